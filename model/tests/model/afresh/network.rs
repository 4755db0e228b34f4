//! Cells as the manual describes them. Nothing is kept from one question to the next.

use std::collections::BTreeMap;

const SLA_LIMIT: f64 = 0.05;
pub(crate) const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub(crate) site: usize,
    pub(crate) position: [f64; 2],
    pub(crate) azimuth: Option<f64>,
    pub(crate) band_mhz: Option<f64>,
    pub(crate) capacity: f64,
    pub(crate) idle_w: f64,
    pub(crate) slope_w: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) cells: Vec<Cell>,
    /// The weight of each pair. If there is any, positions give no neighbours.
    pub(crate) relations: BTreeMap<(usize, usize), f64>,
    /// Whether the model is of revision 2, and not of revision 1.
    pub(crate) is_revised: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Knob {
    Sleep,
    Power,
    Antennas,
    Redirect,
}

/// Hundredths, by the cell that they go to if they go to one. A starting value is empty.
pub(crate) type Value = BTreeMap<Option<usize>, u32>;
pub(crate) type Values = BTreeMap<(usize, Knob), Value>;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Kpis {
    traffic: f64,
    pub(crate) lost: f64,
    pub(crate) utilization: f64,
    pub(crate) watts: f64,
    pub(crate) is_asleep: bool,
    pub(crate) is_slow: bool,
    /// The traffic that it serves, over its users' speed.
    pub(crate) time: f64,
}

impl Kpis {
    pub(crate) fn is_in_breach(&self) -> bool {
        self.lost > (SLA_LIMIT + TOLERANCE) * self.traffic
    }
}

/// Some cell in breach loses more, and so does the whole network. Or a slow cell is fuller.
pub(crate) fn does_harm(without: &[Kpis], with: &[Kpis]) -> bool {
    let extra =
        || without.iter().zip(with).map(|(before, after)| (after.lost - before.lost, after));
    let is_fuller = |(before, after): (&Kpis, &Kpis)| {
        after.is_slow && after.utilization > before.utilization + TOLERANCE
    };
    let loses_more = extra().map(|(lost, _)| lost).sum::<f64>() > TOLERANCE
        && extra().any(|(lost, after)| lost > TOLERANCE && after.is_in_breach());
    loses_more || without.iter().zip(with).any(is_fuller)
}

fn apart(one: f64, other: f64) -> f64 {
    ((one - other + 180.0).rem_euclid(360.0) - 180.0).abs()
}

impl Layout {
    fn at_site(&self, site: usize) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(move |&it| self.cells[it].site == site)
    }

    fn mates(&self, cell: usize) -> Vec<usize> {
        let is_mate = |other: &usize| match [cell, *other].map(|it| self.cells[it].azimuth) {
            [Some(own), Some(theirs)] => apart(own, theirs) <= 30.0,
            [own, theirs] => own == theirs,
        };
        self.at_site(self.cells[cell].site).filter(|it| *it != cell).filter(is_mate).collect()
    }

    fn neighbours(&self, cell: usize) -> Vec<usize> {
        if !self.relations.is_empty() {
            return self.relations.keys().filter(|it| it.0 == cell).map(|it| it.1).collect();
        }
        let own = &self.cells[cell];
        let sites = BTreeMap::from_iter(self.cells.iter().map(|it| (it.site, it.position)));
        let others =
            sites.into_iter().filter(|(site, _)| *site != own.site).map(|(site, [x, y])| {
                let (east, north) = (x - own.position[0], y - own.position[1]);
                (east * east + north * north, libm::atan2(east, north).to_degrees(), site)
            });
        let is_faced = |bearing: f64| own.azimuth.is_none_or(|it| apart(it, bearing) <= 60.0);
        let mut faced = Vec::from_iter(others.filter(|it| is_faced(it.1)));
        faced.sort_by(|one, other| one.0.total_cmp(&other.0));
        faced.truncate(if own.azimuth.is_some() { 2 } else { 3 });
        let facing = faced.into_iter().filter_map(|(_, bearing, site)| {
            self.at_site(site).min_by_key(|&it| {
                let Cell { azimuth, band_mhz, .. } = self.cells[it];
                let turn = azimuth.map_or(60.0, |it| apart(it, bearing + 180.0));
                let bands = band_mhz.zip(own.band_mhz).map_or(0.0, |(a, b)| (a - b).abs());
                ((turn * 1e6).round() as u64, bands as u64)
            })
        });
        self.at_site(own.site).filter(|it| *it != cell).chain(facing).collect()
    }

    /// The cells that take what one sheds, each with its pull.
    fn takers(&self, cell: usize, is_awake: impl Fn(&usize) -> bool) -> Vec<(usize, f64)> {
        let (weight, mates) = (|it: usize| self.relations.get(&(cell, it)), self.mates(cell));
        let (takers, are_weighed) = if mates.iter().any(&is_awake) {
            (mates.clone(), mates.iter().all(|&it| weight(it).is_some()))
        } else {
            (self.neighbours(cell), true)
        };
        let pull = |it: usize| {
            self.cells[it].capacity * weight(it).filter(|_| are_weighed).unwrap_or(&1.0)
        };
        takers.into_iter().filter(is_awake).map(|it| (it, pull(it))).collect()
    }

    pub(crate) fn kpis(&self, values: &Values, load: &[f64]) -> Vec<Kpis> {
        let value =
            |cell: usize, knob: Knob| values.get(&(cell, knob)).cloned().unwrap_or_default();
        let total = |cell, knob| f64::from(value(cell, knob).values().sum::<u32>()) / 100.0;
        let cut = |cell, knob| total(cell, knob).min(0.9);
        let is_awake = |cell: &usize| value(*cell, Knob::Sleep).is_empty();
        let (mut carried, mut stranded) = (vec![0.0; load.len()], vec![0.0; load.len()]);
        for (number, cell) in self.cells.iter().enumerate() {
            let own = load[number] * cell.capacity;
            let mut shed = own;
            if is_awake(&number) {
                let reached = own * (1.0 - 0.5 * cut(number, Knob::Power));
                let asked = total(number, Knob::Redirect);
                let moved = reached.min(asked * cell.capacity);
                carried[number] += reached - moved;
                shed -= reached;
                for (to, hundredths) in value(number, Knob::Redirect) {
                    let sent = moved * f64::from(hundredths) / 100.0 / asked;
                    match to {
                        None => shed += sent,
                        Some(to) if is_awake(&to) => carried[to] += sent,
                        Some(_) => stranded[number] += sent,
                    }
                }
            } else if let Some(band) = cell.band_mhz {
                let covers = |it: usize| self.cells[it].band_mhz.is_none_or(|it| it <= band);
                if !self.mates(number).into_iter().filter(is_awake).any(covers) {
                    stranded[number] += 0.1 * own;
                    shed -= 0.1 * own;
                }
            }
            let takers = if shed > 0.0 { self.takers(number, is_awake) } else { Vec::new() };
            let pull: f64 = takers.iter().map(|it| it.1).sum();
            takers.iter().for_each(|(taker, own_pull)| carried[*taker] += shed * own_pull / pull);
            stranded[number] += if takers.is_empty() { shed } else { 0.0 };
        }
        let of_cell = |(number, cell): (usize, &Cell)| {
            let (carried, lost) = (carried[number], stranded[number]);
            let asleep_w = cell.idle_w * if self.is_revised { 0.52 } else { 0.63 };
            if !is_awake(&number) {
                let traffic = load[number] * cell.capacity;
                return Kpis { traffic, lost, watts: asleep_w, is_asleep: true, ..Kpis::default() };
            }
            let (power_cut, antenna_cut) = (cut(number, Knob::Power), cut(number, Knob::Antennas));
            let room = cell.capacity * (1.0 - 0.3 * power_cut) * (1.0 - 0.8 * antenna_cut);
            let micro_sleep_w = cell.idle_w * 55.0 / (55.0 + 0.4 * (280.0 - 55.0));
            let floor = if self.is_revised { asleep_w } else { micro_sleep_w };
            let speed = |utilization: f64| cell.capacity * (1.0 - 0.95 * utilization.min(1.0));
            let loss = 1.0 - speed(carried / room) / speed(load[number]);
            let carrying = cell.slope_w * (carried / room).min(1.0) * (1.0 - power_cut);
            Kpis {
                traffic: carried + lost,
                lost: lost + (carried - room).max(0.0),
                utilization: carried / room,
                watts: floor + (1.0 - antenna_cut) * (cell.idle_w - floor + carrying),
                is_asleep: false,
                is_slow: self.is_revised
                    && carried / room > 0.7 + TOLERANCE
                    && loss > 0.1 + TOLERANCE,
                time: carried.min(room) / speed(carried / room),
            }
        };
        self.cells.iter().enumerate().map(of_cell).collect()
    }
}
