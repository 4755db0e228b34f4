//! Where a cell's traffic goes. The simulation, hindsight and the built-in rule all ask here.
//!
//! It goes to the awake cells of its sector or, if there are none, to its awake neighbours, in
//! proportion to their capacity times the pair's weight.

use crate::records::Share;
use crate::scenario::{CellLayout, Source, Surroundings, Taker};
use crate::world::ratio;

/// Where a cell's traffic goes, whatever the load. The default is that of a cell that sheds none.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outlet {
    sheds: bool,
    /// Whether it goes to the neighbours, as no cell of the sector is awake.
    pub(super) spills: bool,
    /// The sum of the takers' pulls.
    pull: f64,
    /// If the cell sleeps, the share of its traffic that is out of coverage.
    pub(super) uncovered: Option<f64>,
    /// Whether it sleeps, and no cell covers it.
    pub(super) lacks_coverage: bool,
}

/// The `part` that a cell takes of what `source` sheds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inflow {
    pub(super) source: u32,
    pub(super) part: f64,
    /// If the source sleeps, the share of its traffic that is out of coverage.
    pub(super) uncovered: Option<f64>,
}

/// Whether a cell's traffic would leave its sector.
pub(crate) fn spills(around: &Surroundings, cell: u32, is_asleep: impl Fn(u32) -> bool) -> bool {
    around.mates(cell).iter().all(|mate| is_asleep(mate.cell))
}

/// The cells that take a cell's traffic.
pub(super) fn takers(
    around: &Surroundings,
    cell: u32,
    spills: bool,
    is_asleep: impl Fn(u32) -> bool,
) -> impl Iterator<Item = &Taker> {
    let candidates = if spills { around.neighbours(cell) } else { around.mates(cell) };
    candidates.iter().filter(move |taker| !is_asleep(taker.cell))
}

impl Outlet {
    /// That of a cell which sheds traffic, asleep or awake.
    pub(super) fn new(
        around: &Surroundings,
        cell: u32,
        coverage_loss: f64,
        is_asleep: impl Fn(u32) -> bool + Copy,
    ) -> Self {
        let spills = spills(around, cell, is_asleep);
        let pull = takers(around, cell, spills, is_asleep).map(|taker| taker.pull).sum();
        let lacks_coverage = is_asleep(cell)
            && around.needs_coverage(cell)
            && !takers(around, cell, false, is_asleep).any(|mate| mate.covers);
        let uncovered = is_asleep(cell).then_some(if lacks_coverage { coverage_loss } else { 0.0 });
        Self { sheds: true, spills, pull, uncovered, lacks_coverage }
    }

    /// Whether nothing takes what the cell sheds.
    pub(super) fn is_stranded(&self) -> bool {
        self.sheds && self.pull == 0.0
    }

    /// Whether the cell sleeps, and all of its traffic reaches others.
    pub(super) fn sleeps_without_loss(&self) -> bool {
        (self.uncovered == Some(0.0)) & (self.pull != 0.0)
    }

    /// Whether this outlet of `source` can change when the cell that it may feed sleeps or wakes.
    pub(super) fn depends_on_taker(&self, source: &Source) -> bool {
        self.spills || (self.sheds && source.as_mate.is_some())
    }

    /// What this outlet of `source` hands to the awake cell that it may feed.
    #[inline(always)]
    pub(super) fn inflow(&self, source: &Source) -> Option<Inflow> {
        let pull = if self.spills { source.as_neighbour } else { source.as_mate };
        let part = ratio(pull.filter(|_| self.sheds)?, self.pull);
        Some(Inflow { source: source.cell, part, uncovered: self.uncovered })
    }
}

/// A sector as one pool, whose traffic spreads over the capacity that is awake. A planner that
/// knows no weights expects that.
#[derive(Clone, Copy)]
pub(crate) struct PooledSector<'a> {
    pub(crate) layout: &'a CellLayout,
    pub(crate) cells: &'a [u32],
    pub(crate) load: &'a [Share],
}

impl PooledSector<'_> {
    pub(crate) fn capacity(self, cell: u32) -> f64 {
        self.layout.capacities[cell as usize]
    }

    /// A cell's own traffic.
    pub(crate) fn traffic(self, cell: u32) -> f64 {
        self.load[cell as usize].fraction() * self.capacity(cell)
    }

    /// The traffic of all its cells, asleep or awake.
    pub(crate) fn offered(self) -> f64 {
        self.cells.iter().map(|&cell| self.traffic(cell)).sum()
    }
}
