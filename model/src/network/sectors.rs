//! Real cells: each has a capacity and a band, and hands its traffic to its own sector first.

use super::power::{Line, Strength};
use super::settings::{Level, Setting};
use super::{Fare, ScaledLoad, least, most, ratio, share_of};
use crate::Scenario;
use crate::records::Knob;
use crate::scenario::Radio;

/// A cell that may take another's traffic.
#[derive(Clone, Copy, Debug)]
struct Taker {
    cell: u32,
    /// Its capacity times the pair's weight.
    pull: f64,
    /// Whether it is on the other's band or a lower one, or may be.
    covers: bool,
}

/// What the layout says of a cell.
#[derive(Debug)]
struct Place {
    capacity: f64,
    line: Line,
    has_band: bool,
    mates: Vec<Taker>,
    neighbours: Vec<Taker>,
    /// The cells that have this one as a mate or a neighbour.
    sources: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Cell {
    is_asleep: bool,
    power_cut: i64,
    antenna_cut: i64,
    strength: Strength,
    redirect: Level,
    /// The cells that redirect load to this one by name, and how much.
    incoming: Vec<(u32, i64)>,
}

/// Where a cell's own traffic goes.
struct Split {
    kept: f64,
    /// To its takers.
    shed: f64,
    /// Out of coverage.
    uncovered: f64,
    /// What each unit of a redirect's amount comes to.
    per_amount: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Sectors {
    radio: Radio,
    sla_limit: f64,
    places: std::sync::Arc<[Place]>,
    cells: Vec<Cell>,
    /// Whether each cell hands traffic to its takers. Every cell's fare looks here for its sources.
    sheds: Vec<bool>,
}

impl Place {
    fn all(scenario: &Scenario) -> Vec<Self> {
        let layout = scenario.layout();
        let place = |(cell, line): (u32, Line)| {
            let taker = |other: u32, weight: Option<f64>| Taker {
                cell: other,
                pull: layout.capacities[other as usize] * weight.unwrap_or(1.0),
                covers: layout.covers(other, cell) != Some(false),
            };
            let weight = |other: u32| layout.weight(cell, other);
            // Weights are on a scale of their own, so they serve only if each mate has one.
            let are_weighed = layout.mates(cell).all(|mate| weight(mate) > Some(0.0));
            Self {
                capacity: layout.capacities[cell as usize],
                line,
                has_band: layout.sites[cell as usize].frequency_mhz.is_some(),
                mates: layout
                    .mates(cell)
                    .map(|it| taker(it, weight(it).filter(|_| are_weighed)))
                    .collect(),
                neighbours: scenario
                    .neighbours(cell)
                    .iter()
                    .map(|&it| taker(it, weight(it)))
                    .collect(),
                sources: Vec::new(),
            }
        };
        let mut places = Vec::from_iter((0..).zip(Line::of_cells(scenario)).map(place));
        for cell in 0..places.len() as u32 {
            for other in layout.mates(cell).chain(scenario.neighbours(cell).iter().copied()) {
                let sources = &mut places[other as usize].sources;
                if sources.last() != Some(&cell) {
                    sources.push(cell);
                }
            }
        }
        places
    }

    /// Every cell that may take its traffic, some of them twice.
    fn reach(&self) -> impl Iterator<Item = u32> {
        self.mates.iter().chain(&self.neighbours).map(|taker| taker.cell)
    }
}

impl Sectors {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (network, places) = (&scenario.settings().network, Place::all(scenario));
        let radio = network.radio.unwrap_or_default();
        let cell = Cell {
            is_asleep: false,
            power_cut: 0,
            antenna_cut: 0,
            strength: Strength::new(&radio, 0, 0),
            redirect: Level::default(),
            incoming: Vec::new(),
        };
        let (cells, sheds) = (vec![cell; places.len()], vec![false; places.len()]);
        Self { radio, sla_limit: network.sla_limit, places: places.into(), cells, sheds }
    }

    pub(super) fn shift(&mut self, Setting { object, knob }: Setting, from: &Level, to: &Level) {
        for receiver in from.receivers() {
            self.cells[receiver as usize].incoming.retain(|(sender, _)| *sender != object);
        }
        for &(receiver, amount) in &to.sent {
            let incoming = &mut self.cells[receiver as usize].incoming;
            incoming.insert(incoming.partition_point(|(it, _)| *it < object), (object, amount));
        }
        let cell = &mut self.cells[object as usize];
        match knob {
            Knob::Sleep => cell.is_asleep = to.amount > 0,
            Knob::Power => cell.power_cut = to.amount,
            Knob::Antennas => cell.antenna_cut = to.amount,
            Knob::Redirect => cell.redirect = to.clone(),
            Knob::Priority | Knob::Admission | Knob::Share | Knob::Balance | Knob::Minimum => {}
        }
        cell.strength = Strength::new(&self.radio, cell.power_cut, cell.antenna_cut);
        self.sheds[object as usize] =
            cell.is_asleep || cell.power_cut > 0 || cell.redirect.amount > 0;
    }

    fn is_awake(&self, taker: &&Taker) -> bool {
        !self.cells[taker.cell as usize].is_asleep
    }

    /// The awake cells of its sector or, if there are none, its awake neighbours.
    fn takers(&self, cell: u32) -> impl Iterator<Item = &Taker> + Clone {
        let place = &self.places[cell as usize];
        let has_mate = place.mates.iter().any(|mate| self.is_awake(&mate));
        if has_mate { &place.mates } else { &place.neighbours }
            .iter()
            .filter(|it| self.is_awake(it))
    }

    fn split(&self, number: u32, load: ScaledLoad<'_>) -> Split {
        let (cell, place) = (&self.cells[number as usize], &self.places[number as usize]);
        let own = load.of(number as usize) * place.capacity;
        if cell.is_asleep {
            let is_covered =
                !place.has_band || place.mates.iter().any(|it| it.covers && self.is_awake(&it));
            let uncovered = if is_covered { 0.0 } else { own * self.radio.coverage_loss };
            return Split { kept: 0.0, shed: own - uncovered, uncovered, per_amount: 0.0 };
        }
        let reached = own * cell.strength.reach;
        let sent: i64 = cell.redirect.sent.iter().map(|(_, amount)| amount).sum();
        let asked = share_of(cell.redirect.amount + sent);
        let moved = least(asked * place.capacity, reached);
        let per_amount = ratio(moved, asked);
        let shed = own - reached + per_amount * share_of(cell.redirect.amount);
        Split { kept: reached - moved, shed, uncovered: 0.0, per_amount }
    }

    /// What a shedding cell hands to one other.
    fn handed(&self, from: u32, to: u32, load: ScaledLoad<'_>) -> f64 {
        let takers = self.takers(from);
        let Some(taker) = takers.clone().find(|taker| taker.cell == to) else { return 0.0 };
        self.split(from, load).shed * ratio(taker.pull, takers.map(|taker| taker.pull).sum())
    }

    pub(super) fn fare(&self, number: u32, load: ScaledLoad<'_>) -> Fare {
        let (cell, place) = (&self.cells[number as usize], &self.places[number as usize]);
        let own = self.split(number, load);
        let mut stranded = own.uncovered;
        if self.sheds[number as usize] && self.takers(number).all(|taker| taker.pull == 0.0) {
            stranded += own.shed;
        }
        if cell.is_asleep {
            let (traffic, power) = (own.shed + own.uncovered, place.line.asleep);
            let fare = Fare {
                traffic,
                lost: stranded,
                unserved: stranded,
                power,
                is_asleep: true,
                ..Fare::default()
            };
            return fare.judged(self.sla_limit);
        }
        for &(receiver, amount) in &cell.redirect.sent {
            if self.cells[receiver as usize].is_asleep {
                stranded += own.per_amount * share_of(amount);
            }
        }
        let mut carried = own.kept;
        for &source in place.sources.iter().filter(|&&source| self.sheds[source as usize]) {
            carried += self.handed(source, number, load);
        }
        for &(sender, amount) in &cell.incoming {
            carried += self.split(sender, load).per_amount * share_of(amount);
        }
        let capacity = place.capacity * cell.strength.capacity;
        let (lost, utilization) =
            (most(carried - capacity, 0.0) + stranded, ratio(carried, capacity));
        let power = place.line.awake(utilization, &cell.strength);
        Fare {
            traffic: carried + stranded,
            lost,
            unserved: lost,
            utilization,
            power,
            ..Fare::default()
        }
        .judged(self.sla_limit)
    }

    /// What a cell draws for each unit of traffic.
    pub(super) fn power_per_traffic(&self, cell: u32) -> f64 {
        self.places[cell as usize].line.slope / self.places[cell as usize].capacity
    }

    /// The cells that would take a cell's traffic now.
    pub(super) fn takers_of(&self, cell: u32) -> impl Iterator<Item = u32> {
        self.takers(cell).map(|taker| taker.cell)
    }

    fn shedding_sources(&self, cell: u32) -> impl Iterator<Item = u32> {
        self.places[cell as usize].sources.iter().copied().filter(|&it| self.sheds[it as usize])
    }

    fn partners(&self, cell: u32) -> impl Iterator<Item = u32> {
        let cell = &self.cells[cell as usize];
        cell.redirect.receivers().chain(cell.incoming.iter().map(|(sender, _)| *sender))
    }

    /// Adds the cells whose fare a setting of `cell` can change. A cell that sleeps or wakes also
    /// changes how its shedding sources divide their traffic.
    pub(super) fn add_affected(&self, cell: u32, found: &mut Vec<u32>) {
        found.extend(self.partners(cell));
        for shedder in self.shedding_sources(cell).chain([cell]) {
            found.extend(self.places[shedder as usize].reach().chain([shedder]));
        }
    }

    /// The reverse: adds the cells whose settings can change the fare of `cell`.
    pub(super) fn add_affecting(&self, cell: u32, found: &mut Vec<u32>) {
        found.extend(&self.places[cell as usize].sources);
        self.add_affected(cell, found);
    }
}
