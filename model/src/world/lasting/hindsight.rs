//! The least energy with which each sector could have carried all its own traffic.

use crate::Scenario;
use crate::records::Share;
use crate::world::power::{Line, Strength};
use crate::world::{TOLERANCE, least};

/// In a larger sector, cells go to sleep one at a time, since trying every set would take too long.
const MOST_TRIED_IN_FULL: usize = 12;

#[derive(Clone, Debug)]
struct Member {
    cell: usize,
    capacity: f64,
    line: Line,
    /// Whether it may be the one that stays awake for coverage.
    is_lowest: bool,
    never_sleeps: bool,
}

/// Chooses the cells to sleep, knowing the load of the very reading that they sleep through.
#[derive(Clone, Debug)]
pub struct Hindsight {
    sectors: Vec<Vec<Member>>,
}

impl Hindsight {
    /// For a network of cells.
    pub fn new(scenario: &Scenario) -> Self {
        let (layout, lines) = (scenario.layout(), Line::of_cells(scenario));
        let has_band = |cell: u32| layout.sites[cell as usize].frequency_mhz.is_some();
        let member = |&cell: &u32| Member {
            cell: cell as usize,
            capacity: layout.capacities[cell as usize],
            line: lines[cell as usize],
            is_lowest: layout
                .mates(cell)
                .all(|mate| layout.covers(cell, mate).unwrap_or(!has_band(mate))),
            never_sleeps: layout.never_sleeps[cell as usize],
        };
        Self {
            sectors: layout
                .sectors
                .iter()
                .map(|sector| sector.iter().map(member).collect())
                .collect(),
        }
    }

    /// Whether every set of sleeping cells is tried, so that no less power can do.
    pub fn is_exact(&self) -> bool {
        self.sectors.iter().all(|sector| sector.len() <= MOST_TRIED_IN_FULL)
    }

    /// For one reading: the least power, the power with every cell awake, the traffic served, and
    /// the traffic offered.
    pub fn of(&self, load: &[Share]) -> [f64; 4] {
        let mut sums = [0.0; 4];
        for sector in &self.sectors {
            let awake = self.power(sector, load, |_| false).unwrap_or_default();
            let traffic = |most: f64| {
                sector.iter().map(|it| least(load[it.cell].fraction(), most) * it.capacity).sum()
            };
            let own =
                [self.least_power(sector, load, awake), awake, traffic(1.0), traffic(f64::MAX)];
            sums.iter_mut().zip(own).for_each(|(sum, part)| *sum += part);
        }
        sums
    }

    fn least_power(&self, sector: &[Member], load: &[Share], awake: f64) -> f64 {
        if sector.len() <= MOST_TRIED_IN_FULL {
            let sets = 1..1_u32 << sector.len();
            return sets
                .filter_map(|set| self.power(sector, load, |place| set >> place & 1 == 1))
                .fold(awake, least);
        }
        let (mut asleep, mut power) = (vec![false; sector.len()], awake);
        let mut idlest_first = Vec::from_iter(0..sector.len());
        idlest_first.sort_by_key(|&place| load[sector[place].cell]);
        for next in idlest_first {
            if let Some(less) =
                self.power(sector, load, |it| it == next || asleep[it]).filter(|it| *it < power)
            {
                (asleep[next], power) = (true, less);
            }
        }
        power
    }

    /// None if these cells may not sleep, or the others would lose some of their traffic.
    fn power(
        &self,
        sector: &[Member],
        load: &[Share],
        sleeps: impl Fn(usize) -> bool,
    ) -> Option<f64> {
        let members = |is_asleep: bool| {
            let places = (0..sector.len()).filter({
                let sleeps = &sleeps;
                move |&place| sleeps(place) == is_asleep
            });
            places.map(|place| &sector[place])
        };
        let shed: f64 = members(true).map(|it| load[it.cell].fraction() * it.capacity).sum();
        let added = shed / members(false).map(|it| it.capacity).sum::<f64>();
        let utilization = |it: &Member| load[it.cell].fraction() + added;
        let is_allowed = members(false).any(|it| it.is_lowest)
            && !members(true).any(|it| it.never_sleeps)
            && (shed == 0.0 || members(false).all(|it| utilization(it) <= 1.0 + TOLERANCE));
        let awake: f64 =
            members(false).map(|it| it.line.awake(utilization(it), &Strength::WHOLE)).sum();
        is_allowed.then(|| awake + members(true).map(|it| it.line.asleep).sum::<f64>())
    }
}
