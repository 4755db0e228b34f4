//! Real cells: each has a capacity and a band, and hands its traffic to its own sector first.

use std::sync::Arc;

use smallvec::SmallVec;

use super::offload_graph::OffloadGraph;
use crate::Scenario;
use crate::records::SettingKind;
use crate::scenario::{Radio, Taker};
use crate::world::power::{Line, Strength};
use crate::world::settings::{Level, Setting};
use crate::world::{CellKpis, Objects, ScaledLoad, least, most, ratio, share_of};

#[derive(Debug)]
struct Rating {
    capacity: f64,
    line: Line,
    has_band: bool,
}

/// A cell's settings other than sleep.
#[derive(Clone, Debug)]
struct Cuts {
    power: i64,
    antennas: i64,
    strength: Strength,
    redirect: Level,
    /// The cells that redirect load to this one by name, and how much.
    incoming: Vec<(u32, i64)>,
}

static NO_CUTS: Cuts = Cuts {
    power: 0,
    antennas: 0,
    strength: Strength::WHOLE,
    redirect: Level { amount: 0, share: None, sent: Vec::new() },
    incoming: Vec::new(),
};

/// Where an awake cell's own traffic goes.
struct Split {
    kept: f64,
    /// To its takers.
    shed: f64,
    /// What each unit of a redirect's amount comes to.
    per_amount: f64,
}

/// Where a cell's traffic goes, if it sheds any. It is kept up to date, since a change is tried far
/// more often than one is made.
#[derive(Clone, Copy, Debug, Default)]
struct Outlet {
    sheds: bool,
    /// Whether it goes to the neighbours, as no mate is awake.
    spills: bool,
    /// The sum of its takers' pulls.
    pull: f64,
    /// If it sleeps, the share of its traffic that is out of coverage.
    uncovered: Option<f64>,
}

/// All that the sleeping and waking around a cell mean for it, whatever the load.
#[derive(Clone, Debug, Default)]
pub(super) struct Flow {
    /// If it sleeps, the share of its traffic that is out of coverage.
    uncovered: Option<f64>,
    /// Whether nothing takes what it sheds.
    is_stranded: bool,
    has_cuts: bool,
    inflows: SmallVec<[Inflow; 1]>,
}

/// A `part` of what another cell sheds.
#[derive(Clone, Copy, Debug)]
struct Inflow {
    source: u32,
    part: f64,
    uncovered: Option<f64>,
}

impl Flow {
    /// Whether the cell KPIs as it would with no change in force.
    pub(super) fn is_untouched(&self) -> bool {
        self.uncovered.is_none() && !self.has_cuts && self.inflows.is_empty()
    }
}

#[derive(Clone, Debug)]
pub(super) struct LastingCells {
    radio: Radio,
    sla_limit: f64,
    ratings: Arc<[Rating]>,
    /// None for a cell that has never had any.
    cuts: Vec<Option<Box<Cuts>>>,
    outlets: Vec<Outlet>,
    pub(super) graph: OffloadGraph,
}

impl LastingCells {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (network, layout) = (&scenario.settings().network, scenario.layout());
        let rating = |(cell, line): (usize, Line)| Rating {
            capacity: layout.capacities[cell],
            line,
            has_band: layout.sites[cell].frequency_mhz.is_some(),
        };
        Self {
            radio: network.radio.unwrap_or_default(),
            sla_limit: network.sla_limit,
            ratings: Line::of_cells(scenario).into_iter().enumerate().map(rating).collect(),
            cuts: vec![None; layout.sites.len()],
            outlets: vec![Outlet::default(); layout.sites.len()],
            graph: OffloadGraph::new(layout.surroundings(), layout.sites.len()),
        }
    }

    fn cuts(&self, cell: u32) -> &Cuts {
        self.cuts[cell as usize].as_deref().unwrap_or(&NO_CUTS)
    }

    fn cuts_mut(&mut self, cell: u32) -> &mut Cuts {
        self.cuts[cell as usize].get_or_insert_with(|| Box::new(NO_CUTS.clone()))
    }

    pub(super) fn shift(&mut self, Setting { object, kind }: Setting, from: &Level, to: &Level) {
        for receiver in from.receivers() {
            self.cuts_mut(receiver).incoming.retain(|(sender, _)| *sender != object);
        }
        for &(receiver, amount) in &to.sent {
            let incoming = &mut self.cuts_mut(receiver).incoming;
            incoming.insert(incoming.partition_point(|(it, _)| *it < object), (object, amount));
        }
        let mut is_asleep = self.graph.is_asleep(object);
        match kind {
            SettingKind::Sleep => is_asleep = to.amount > 0,
            SettingKind::Power => self.cuts_mut(object).power = to.amount,
            SettingKind::Antennas => self.cuts_mut(object).antennas = to.amount,
            SettingKind::Redirect => self.cuts_mut(object).redirect = to.clone(),
            SettingKind::Priority
            | SettingKind::Admission
            | SettingKind::Share
            | SettingKind::Balance
            | SettingKind::Minimum => {}
        }
        if let Some(cuts) = &mut self.cuts[object as usize] {
            cuts.strength = Strength::new(&self.radio, cuts.power, cuts.antennas);
        }
        let cuts = self.cuts(object);
        self.graph.set(object, is_asleep || cuts.power > 0 || cuts.redirect.amount > 0, is_asleep);
        self.outlets[object as usize] = self.outlet(object);
        for source in self.graph.sources(object) {
            let outlet = &self.outlets[source.cell as usize];
            if outlet.spills || (outlet.sheds && source.as_mate.is_some()) {
                self.outlets[source.cell as usize] = self.outlet(source.cell);
            }
        }
    }

    fn outlet(&self, cell: u32) -> Outlet {
        if !self.graph.sheds(cell) {
            return Outlet::default();
        }
        let spills = !self.has_awake_mate(cell);
        let pull = self.awake_takers(cell, spills).map(|taker| taker.pull).sum();
        Outlet { sheds: true, spills, pull, uncovered: self.uncovered(cell) }
    }

    fn is_awake(&self, taker: &&Taker) -> bool {
        !self.graph.is_asleep(taker.cell)
    }

    fn has_awake_mate(&self, cell: u32) -> bool {
        self.graph.around.mates(cell).iter().any(|mate| self.is_awake(&mate))
    }

    fn awake_takers(&self, cell: u32, spills: bool) -> impl Iterator<Item = &Taker> {
        let around = &self.graph.around;
        if spills { around.neighbours(cell) } else { around.mates(cell) }
            .iter()
            .filter(|it| self.is_awake(it))
    }

    fn uncovered(&self, cell: u32) -> Option<f64> {
        self.graph.is_asleep(cell).then(|| {
            let is_covered = !self.ratings[cell as usize].has_band
                || self.graph.around.mates(cell).iter().any(|it| it.covers && self.is_awake(&it));
            if is_covered { 0.0 } else { self.radio.coverage_loss }
        })
    }

    /// All but its inflows.
    #[inline(always)]
    fn own_flow(&self, cell: u32) -> Flow {
        let outlet = &self.outlets[cell as usize];
        Flow {
            uncovered: outlet.uncovered,
            is_stranded: outlet.sheds && outlet.pull == 0.0,
            has_cuts: self.cuts[cell as usize].is_some(),
            inflows: SmallVec::new(),
        }
    }

    /// Of a cell that is awake.
    #[inline(always)]
    fn inflows(&self, cell: u32) -> impl Iterator<Item = Inflow> {
        self.graph.sources(cell).iter().filter_map(|source| {
            let outlet = Some(&self.outlets[source.cell as usize]).filter(|it| it.sheds)?;
            let pull = if outlet.spills { source.as_neighbour } else { source.as_mate }?;
            Some(Inflow {
                source: source.cell,
                part: ratio(pull, outlet.pull),
                uncovered: outlet.uncovered,
            })
        })
    }

    pub(super) fn flow(&self, cell: u32) -> Flow {
        let mut flow = self.own_flow(cell);
        if flow.uncovered.is_none() {
            self.inflows(cell).for_each(|inflow| flow.inflows.push(inflow));
        }
        flow
    }

    fn traffic(&self, cell: u32, load: ScaledLoad<'_>) -> f64 {
        load.of(cell as usize) * self.ratings[cell as usize].capacity
    }

    fn split(&self, cell: u32, load: ScaledLoad<'_>) -> Split {
        let (cuts, own) = (self.cuts(cell), self.traffic(cell, load));
        let reached = own * cuts.strength.reach;
        let sent: i64 = cuts.redirect.sent.iter().map(|(_, amount)| amount).sum();
        let asked = share_of(cuts.redirect.amount + sent);
        let moved = least(asked * self.ratings[cell as usize].capacity, reached);
        let per_amount = ratio(moved, asked);
        let shed = own - reached + per_amount * share_of(cuts.redirect.amount);
        Split { kept: reached - moved, shed, per_amount }
    }

    /// How a cell KPIs with no change in force.
    #[inline(always)]
    pub(super) fn baseline_kpis(&self, cell: u32, load: ScaledLoad<'_>) -> CellKpis {
        self.awake(cell, &Strength::WHOLE, self.traffic(cell, load), 0.0)
    }

    #[inline(always)]
    pub(super) fn kpis(&self, cell: u32, flow: &Flow, load: ScaledLoad<'_>) -> CellKpis {
        self.kpis_from(cell, flow, flow.inflows.iter().copied(), load)
    }

    /// The same for cells whose flow has not been kept.
    pub(super) fn kpis_now(&self, cells: &[u32], load: ScaledLoad<'_>) -> Vec<CellKpis> {
        cells
            .iter()
            .map(|&cell| self.kpis_from(cell, &self.own_flow(cell), self.inflows(cell), load))
            .collect()
    }

    #[inline(always)]
    fn kpis_from(
        &self,
        cell: u32,
        flow: &Flow,
        inflows: impl Iterator<Item = Inflow>,
        load: ScaledLoad<'_>,
    ) -> CellKpis {
        let own = self.traffic(cell, load);
        if let Some(uncovered) = flow.uncovered.map(|share| own * share) {
            let shed = own - uncovered;
            let lost = if flow.is_stranded { uncovered + shed } else { uncovered };
            let (traffic, power) = (shed + uncovered, self.ratings[cell as usize].line.asleep);
            let kpis = CellKpis {
                traffic,
                lost,
                unserved: lost,
                power,
                is_asleep: true,
                ..CellKpis::default()
            };
            return kpis.judged(self.sla_limit);
        } else if flow.has_cuts {
            return self.kpis_with_cuts(cell, flow, inflows, load);
        }
        self.awake(cell, &Strength::WHOLE, self.with_inflows(own, inflows, load), 0.0)
    }

    fn kpis_with_cuts(
        &self,
        cell: u32,
        flow: &Flow,
        inflows: impl Iterator<Item = Inflow>,
        load: ScaledLoad<'_>,
    ) -> CellKpis {
        let (cuts, own) = (self.cuts(cell), self.split(cell, load));
        let mut stranded = if flow.is_stranded { own.shed } else { 0.0 };
        for &(_, amount) in cuts.redirect.sent.iter().filter(|(to, _)| self.graph.is_asleep(*to)) {
            stranded += own.per_amount * share_of(amount);
        }
        let mut carried = self.with_inflows(own.kept, inflows, load);
        for &(sender, amount) in cuts.incoming.iter().filter(|(it, _)| !self.graph.is_asleep(*it)) {
            carried += self.split(sender, load).per_amount * share_of(amount);
        }
        self.awake(cell, &cuts.strength, carried, stranded)
    }

    #[inline(always)]
    fn with_inflows(
        &self,
        mut carried: f64,
        inflows: impl Iterator<Item = Inflow>,
        load: ScaledLoad<'_>,
    ) -> f64 {
        for Inflow { source, part, uncovered } in inflows {
            let own = self.traffic(source, load);
            let shed = uncovered.map_or_else(|| self.split(source, load).shed, |it| own - own * it);
            carried += shed * part;
        }
        carried
    }

    #[inline(always)]
    fn awake(&self, cell: u32, strength: &Strength, carried: f64, stranded: f64) -> CellKpis {
        let rating = &self.ratings[cell as usize];
        let capacity = rating.capacity * strength.capacity;
        let (lost, utilization) =
            (most(carried - capacity, 0.0) + stranded, ratio(carried, capacity));
        let (traffic, power) = (carried + stranded, rating.line.awake(utilization, strength));
        CellKpis { traffic, lost, unserved: lost, utilization, power, ..CellKpis::default() }
            .judged(self.sla_limit)
    }

    /// What a cell draws for each unit of traffic.
    pub(super) fn power_per_traffic(&self, cell: u32) -> f64 {
        self.ratings[cell as usize].line.slope / self.ratings[cell as usize].capacity
    }

    /// The cells that would take a cell's traffic now.
    pub(super) fn takers_of(&self, cell: u32) -> impl Iterator<Item = u32> {
        self.awake_takers(cell, !self.has_awake_mate(cell)).map(|taker| taker.cell)
    }

    fn add_redirected(&self, cell: u32, found: &mut Objects) {
        if let Some(cuts) = &self.cuts[cell as usize] {
            found.extend(cuts.redirect.receivers().chain(cuts.incoming.iter().map(|it| it.0)));
        }
    }

    /// Adds the cells whose KPIs rests on a setting of `cell` as things stand. Taken before a change
    /// and after it, those are all that it alters.
    pub(super) fn add_involved(&self, cell: u32, found: &mut Objects) {
        self.add_redirected(cell, found);
        found.push(cell);
        self.takers_of(cell).for_each(|taker| found.push(taker));
        for source in self.graph.sources(cell) {
            let outlet = &self.outlets[source.cell as usize];
            if outlet.spills || (outlet.sheds && source.as_mate.is_some()) {
                found.push(source.cell);
                self.awake_takers(source.cell, outlet.spills)
                    .for_each(|taker| found.push(taker.cell));
            }
        }
    }

    /// Adds the cells whose KPIs a setting of `cell` can change, whichever attended changes are made.
    /// A cell that sleeps or wakes also
    /// changes how its shedding sources divide their traffic.
    pub(super) fn add_affected(&self, cell: u32, found: &mut Objects) {
        self.add_redirected(cell, found);
        self.graph.add_with_takers(cell, found);
        self.graph.each_source(cell, |source| {
            if self.graph.sheds(source) {
                self.graph.add_with_takers(source, found);
            }
        });
    }

    /// The reverse: adds the cells whose settings can change the KPIs of `cell`.
    pub(super) fn add_affecting(&self, cell: u32, found: &mut Objects) {
        self.graph.each_source(cell, |source| found.push(source));
        self.add_affected(cell, found);
    }
}
