//! The least energy with which each sector could have carried all its own traffic.

use super::cells::LastingCells;
use super::offload::PooledSector;
use crate::Scenario;
use crate::records::Share;
use crate::world::{ScaledLoad, TOLERANCE, least};

/// In a larger sector, cells go to sleep one at a time, since trying every set would take too long.
const MOST_TRIED_IN_FULL: usize = 12;

/// Chooses the cells to sleep, knowing the load of the very reading that they sleep through.
#[derive(Clone, Debug)]
pub struct Hindsight {
    scenario: Scenario,
    cells: LastingCells,
    /// For each cell, whether it may be the one that stays awake in its sector.
    may_stay_alone: Vec<bool>,
}

/// Sums over the whole network.
#[derive(Clone, Copy, Debug, Default)]
pub struct HindsightSums {
    /// The power with the best choice of sleeping cells.
    pub least_power: f64,
    /// The power with every cell awake.
    pub awake_power: f64,
    /// Traffic served.
    pub served: f64,
    /// Traffic offered.
    pub offered: f64,
}

impl std::ops::AddAssign for HindsightSums {
    fn add_assign(&mut self, other: Self) {
        self.least_power += other.least_power;
        self.awake_power += other.awake_power;
        self.served += other.served;
        self.offered += other.offered;
    }
}

impl Hindsight {
    /// For a network of cells.
    pub fn new(scenario: &Scenario) -> Self {
        let layout = scenario.layout();
        let may_stay_alone = |cell: u32| {
            let mut sector = layout.mates(cell).chain([cell]);
            layout.gives_coverage(cell) || !sector.any(|it| layout.gives_coverage(it))
        };
        Self {
            scenario: scenario.clone(),
            cells: LastingCells::new(scenario),
            may_stay_alone: (0..layout.sites.len() as u32).map(may_stay_alone).collect(),
        }
    }

    /// Whether every set of sleeping cells is tried, so that no less power can do.
    pub fn is_exact(&self) -> bool {
        self.scenario.sectors().iter().all(|sector| sector.len() <= MOST_TRIED_IN_FULL)
    }

    /// The sums for one reading.
    pub fn of(&self, load: &[Share]) -> HindsightSums {
        let (layout, mut sums) = (self.scenario.layout(), HindsightSums::default());
        for cells in &layout.sectors {
            let sector = PooledSector { layout, cells, load };
            let awake_power = self.power(sector, |_| false).unwrap_or_default();
            let served = cells.iter().map(|&it| least(sector.traffic(it), sector.capacity(it)));
            sums += HindsightSums {
                least_power: self.least_power(sector, awake_power),
                awake_power,
                served: served.sum(),
                offered: sector.offered(),
            };
        }
        sums
    }

    fn least_power(&self, sector: PooledSector<'_>, awake_power: f64) -> f64 {
        let count = sector.cells.len();
        if count <= MOST_TRIED_IN_FULL {
            let power_of = |set: u32| self.power(sector, |place| set >> place & 1 == 1);
            return (1..1 << count).filter_map(power_of).fold(awake_power, least);
        }
        let (mut asleep, mut power) = (vec![false; count], awake_power);
        let mut idlest_first = Vec::from_iter(0..count);
        idlest_first.sort_by_key(|&place| sector.load[sector.cells[place] as usize]);
        for next in idlest_first {
            let with_next = self.power(sector, |place| place == next || asleep[place]);
            if let Some(less) = with_next.filter(|it| *it < power) {
                (asleep[next], power) = (true, less);
            }
        }
        power
    }

    /// A sector's power while the cells at some of its places sleep. None if they may not sleep, or
    /// the others would lose some of their traffic.
    fn power(&self, sector: PooledSector<'_>, sleeps: impl Fn(usize) -> bool) -> Option<f64> {
        let cells = || sector.cells.iter().enumerate().map(|(place, &it)| (it, sleeps(place)));
        if !cells().any(|(cell, is_asleep)| !is_asleep && self.may_stay_alone[cell as usize])
            || cells().any(|(cell, is_asleep)| is_asleep && self.scenario.never_sleeps(cell))
        {
            return None;
        }
        let moves_traffic =
            cells().any(|(cell, is_asleep)| is_asleep && sector.traffic(cell) > 0.0);
        let load = ScaledLoad::scaled(sector.load, 1.0);
        let powers = self.cells.sector_kpis(sector.cells, &sleeps, load).map(|kpis| {
            (!moves_traffic || kpis.utilization <= 1.0 + TOLERANCE).then_some(kpis.power)
        });
        powers.sum()
    }
}
