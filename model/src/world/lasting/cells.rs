//! Real cells, each with a capacity and a power of its own, under their settings and a load.

use std::sync::Arc;

use smallvec::SmallVec;

use super::offload::{self, Inflow, Outlet};
use super::offload_graph::OffloadGraph;

use crate::Scenario;
use crate::records::{Lookup, SettingKind};
use crate::scenario::Radio;
use crate::world::power::{Line, Strength};
use crate::world::settings::{Level, Setting};
use crate::world::speed::SpeedRules;
use crate::world::{CellKpis, Objects, ScaledLoad, least, most, ratio, share_of, those_where};

#[derive(Debug)]
struct Rating {
    capacity: f64,
    top_speed: f64,
    line: Line,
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
    redirect: Level { amount: 0, share: None, sent: Vec::new(), withheld: 0 },
    incoming: Vec::new(),
};

/// Where an awake cell's own traffic goes.
struct Split {
    kept: f64,
    /// What goes to its takers.
    shed: f64,
    /// What each unit of a redirect's amount comes to.
    per_amount: f64,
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

impl Flow {
    /// That of a cell with this outlet, less its inflows.
    #[inline(always)]
    fn of(outlet: &Outlet, has_cuts: bool) -> Self {
        let (uncovered, is_stranded) = (outlet.uncovered, outlet.is_stranded());
        Self { uncovered, is_stranded, has_cuts, inflows: SmallVec::new() }
    }

    /// Whether the cell has the KPIs that it would with no change in force.
    pub(super) fn is_untouched(&self) -> bool {
        self.uncovered.is_none() && !self.has_cuts && self.inflows.is_empty()
    }
}

/// The cells that are out of service.
#[derive(Debug)]
pub(super) struct Outage {
    /// In order.
    pub(super) cells: Vec<u32>,
    /// The flows that it alters, with no change in force.
    pub(super) flows: Lookup<u32, Flow>,
}

#[derive(Clone, Debug)]
pub(super) struct LastingCells {
    radio: Radio,
    sla_limit: f64,
    speeds: SpeedRules,
    ratings: Arc<[Rating]>,
    /// None for a cell that has never had any.
    cuts: Vec<Option<Box<Cuts>>>,
    has_had_cuts: bool,
    /// Whether any cell has ever lacked coverage, if only in a trial.
    pub(super) has_been_uncovered: bool,
    /// Kept up to date, since a change is tried far more often than one is made.
    outlets: Vec<Outlet>,
    /// Each cell's own setting. For the graph, a cell that is out sleeps too.
    sleeps: Vec<bool>,
    outage: Option<Arc<Outage>>,
    pub(super) graph: OffloadGraph,
}

impl LastingCells {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let (network, layout) = (&scenario.settings().network, scenario.layout());
        let rating = |(cell, line): (usize, Line)| Rating {
            capacity: layout.capacities[cell],
            top_speed: layout.top_speeds[cell],
            line,
        };
        Self {
            radio: network.radio.unwrap_or_default(),
            sla_limit: network.sla_limit,
            speeds: SpeedRules::new(scenario),
            ratings: Line::of_cells(scenario).into_iter().enumerate().map(rating).collect(),
            cuts: vec![None; layout.sites.len()],
            has_had_cuts: false,
            has_been_uncovered: false,
            outlets: vec![Outlet::default(); layout.sites.len()],
            sleeps: vec![false; layout.sites.len()],
            outage: None,
            graph: OffloadGraph::new(layout.surroundings(), layout.sites.len()),
        }
    }

    fn cuts(&self, cell: u32) -> &Cuts {
        self.cuts[cell as usize].as_deref().unwrap_or(&NO_CUTS)
    }

    fn cuts_mut(&mut self, cell: u32) -> &mut Cuts {
        self.has_had_cuts = true;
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

        match kind {
            SettingKind::Sleep => self.sleeps[object as usize] = to.amount > 0,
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
        self.reroute(object);
    }

    pub(super) fn set_outage(&mut self, outage: Option<Arc<Outage>>) {
        let earlier = std::mem::replace(&mut self.outage, outage.clone());
        earlier.iter().chain(&outage).flat_map(|it| &it.cells).for_each(|&it| self.reroute(it));
    }

    pub(super) fn has_outage(&self) -> bool {
        self.outage.is_some()
    }

    fn is_out(&self, cell: u32) -> bool {
        self.outage.as_ref().is_some_and(|it| it.cells.binary_search(&cell).is_ok())
    }

    /// A cell's flow with no change in force, if an outage alters that.
    #[inline(always)]
    fn baseline_flow(&self, cell: u32) -> Option<&Flow> {
        self.outage.as_ref()?.flows.get(&cell)
    }

    /// Works out again where the traffic goes that depends on a cell's state.
    fn reroute(&mut self, object: u32) {
        let (cuts, is_asleep) =
            (self.cuts(object), self.sleeps[object as usize] || self.is_out(object));
        self.graph.set(object, is_asleep || cuts.power > 0 || cuts.redirect.amount > 0, is_asleep);
        self.outlets[object as usize] = self.outlet(object);
        self.has_been_uncovered |= self.outlets[object as usize].lacks_coverage;
        for source in self.graph.sources(object) {
            if self.outlets[source.cell as usize].depends_on_taker(source) {
                self.outlets[source.cell as usize] = self.outlet(source.cell);
                self.has_been_uncovered |= self.outlets[source.cell as usize].lacks_coverage;
            }
        }
    }

    fn outlet(&self, cell: u32) -> Outlet {
        if !self.graph.sheds(cell) {
            return Outlet::default();
        }
        Outlet::new(&self.graph.around, cell, self.radio.coverage_loss, |it| {
            self.graph.is_asleep(it)
        })
    }

    fn takers(&self, cell: u32, spills: bool) -> impl Iterator<Item = u32> {
        offload::takers(&self.graph.around, cell, spills, |it| self.graph.is_asleep(it))
            .map(|taker| taker.cell)
    }

    /// A cell's flow, less its inflows.
    #[inline(always)]
    fn own_flow(&self, cell: u32) -> Flow {
        Flow::of(&self.outlets[cell as usize], self.cuts[cell as usize].is_some())
    }

    /// What a cell takes from others, if it is awake.
    #[inline(always)]
    fn inflows(&self, cell: u32) -> impl Iterator<Item = Inflow> {
        self.graph.sources(cell).iter().filter_map(|it| self.outlets[it.cell as usize].inflow(it))
    }

    pub(super) fn flow(&self, cell: u32) -> Flow {
        let mut flow = self.own_flow(cell);
        if flow.uncovered.is_none() {
            self.inflows(cell).for_each(|inflow| flow.inflows.push(inflow));
        }
        flow
    }

    /// Whether a cell's KPIs follow from its flow and the load alone.
    pub(super) fn has_only_sleeps(&self) -> bool {
        !self.has_had_cuts && self.outage.is_none()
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

    /// A cell's KPIs with no change in force.
    #[inline(always)]
    pub(super) fn baseline_kpis(&self, cell: u32, load: ScaledLoad<'_>) -> CellKpis {
        match self.baseline_flow(cell) {
            Some(flow) => self.kpis(cell, flow, load),
            None => self.awake(cell, &Strength::WHOLE, self.traffic(cell, load), 0.0),
        }
    }

    /// The same, if no cell is out and this one loses nothing.
    #[inline(always)]
    pub(super) fn lossless_kpis(&self, cell: u32, load: ScaledLoad<'_>) -> Option<CellKpis> {
        let kpis = self.awake(cell, &Strength::WHOLE, self.traffic(cell, load), 0.0);
        (self.outage.is_none() && kpis.lost == 0.0).then_some(kpis)
    }

    #[inline(always)]
    pub(super) fn kpis(&self, cell: u32, flow: &Flow, load: ScaledLoad<'_>) -> CellKpis {
        self.kpis_from(cell, flow, flow.inflows.iter().copied(), load)
    }

    /// The KPIs of a sector's cells, if those at some of its places slept and no other change were
    /// in force. One must stay awake.
    pub(super) fn sector_kpis(
        &self,
        sector: &[u32],
        sleeps: impl Fn(usize) -> bool,
        load: ScaledLoad<'_>,
    ) -> impl Iterator<Item = CellKpis> {
        let (around, place) = (&self.graph.around, |cell| sector.partition_point(|it| *it < cell));
        let is_asleep = |cell| sleeps(place(cell));
        let outlet = |&cell: &u32| match is_asleep(cell) {
            true => Outlet::new(around, cell, self.radio.coverage_loss, is_asleep),
            false => Outlet::default(),
        };
        let outlets: SmallVec<[Outlet; 4]> = sector.iter().map(outlet).collect();
        sector.iter().enumerate().map(move |(own, &cell)| {
            let mates = around.sources(cell, true).iter();
            let inflows = mates.filter_map(|it| outlets[place(it.cell)].inflow(it));
            self.kpis_from(cell, &Flow::of(&outlets[own], false), inflows, load)
        })
    }

    /// The KPIs of some cells under the settings as they stand, without a stored flow.
    pub(super) fn kpis_now(&self, cells: &[u32], load: ScaledLoad<'_>) -> Vec<CellKpis> {
        cells
            .iter()
            .map(|&cell| self.kpis_from(cell, &self.own_flow(cell), self.inflows(cell), load))
            .collect()
    }

    /// Those of some cells that are slow or in breach. The watch asks this of every cell at each
    /// reading, and for most it takes no KPI to tell.
    pub(super) fn degraded(&self, cells: &[u32], load: ScaledLoad<'_>) -> Vec<u32> {
        let mut suspects = those_where(cells, |cell| {
            let has_cuts = self.has_had_cuts && self.cuts[cell as usize].is_some();
            let is_strained = has_cuts | self.graph.may_take(cell) | (load.of(cell as usize) > 1.0);
            let outlet = &self.outlets[cell as usize];
            !outlet.sleeps_without_loss() & (is_strained | self.graph.sheds(cell))
        });
        suspects.retain(|&cell| {
            self.kpis_from(cell, &self.own_flow(cell), self.inflows(cell), load).is_degraded()
        });
        suspects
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
                is_asleep: !self.is_out(cell),
                is_out: self.is_out(cell),
                ..CellKpis::default()
            };
            return kpis.judged(self.sla_limit);
        }
        let kpis = match flow.has_cuts {
            true => self.kpis_with_cuts(cell, flow, inflows, load),
            false => self.awake(cell, &Strength::WHOLE, self.with_inflows(own, inflows, load), 0.0),
        };
        let Rating { top_speed, capacity, .. } = self.ratings[cell as usize];
        let unchanged = self.baseline_flow(cell).map_or(load.of(cell as usize), |flow| {
            self.with_inflows(own, flow.inflows.iter().copied(), load) / capacity
        });
        CellKpis {
            slowed_by: self.speeds.slowed_by(top_speed, kpis.utilization, unchanged),
            ..kpis
        }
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
        let speed = self.speeds.speed(rating.top_speed, utilization);
        CellKpis { traffic, lost, unserved: lost, utilization, power, speed, ..CellKpis::default() }
            .judged(self.sla_limit)
    }

    /// What a cell draws for each unit of traffic.
    pub(super) fn power_per_traffic(&self, cell: u32) -> f64 {
        self.ratings[cell as usize].line.slope / self.ratings[cell as usize].capacity
    }

    /// The cells that would take a cell's traffic now.
    pub(super) fn takers_of(&self, cell: u32) -> impl Iterator<Item = u32> {
        self.takers(cell, offload::spills(&self.graph.around, cell, |it| self.graph.is_asleep(it)))
    }

    fn add_redirected(&self, cell: u32, found: &mut Objects) {
        if let Some(cuts) = &self.cuts[cell as usize] {
            found.extend(cuts.redirect.receivers().chain(cuts.incoming.iter().map(|it| it.0)));
        }
    }

    /// Adds the cells whose KPIs depend on a setting of `cell` as things stand. Called before a
    /// change and after it, this finds every cell that the change alters.
    pub(super) fn add_involved(&self, cell: u32, found: &mut Objects) {
        self.add_redirected(cell, found);
        found.push(cell);
        self.takers_of(cell).for_each(|taker| found.push(taker));
        for source in self.graph.sources(cell) {
            let outlet = &self.outlets[source.cell as usize];
            if outlet.depends_on_taker(source) {
                found.push(source.cell);
                self.takers(source.cell, outlet.spills).for_each(|taker| found.push(taker));
            }
        }
    }

    /// Adds the cells whose KPIs a setting of `cell` can change, whichever of the tracked changes
    /// are made. A cell that sleeps or wakes also changes how its sources divide their traffic.
    pub(super) fn add_affected(&self, cell: u32, found: &mut Objects) {
        self.add_redirected(cell, found);
        self.graph.add_with_takers(cell, found);
        self.graph.each_source(cell, |source| {
            if self.graph.sheds(source) {
                self.graph.add_with_takers(source, found);
            }
        });
    }

    /// Adds the cells whose settings can change the KPIs of `cell`.
    pub(super) fn add_affecting(&self, cell: u32, found: &mut Objects) {
        self.graph.each_source(cell, |source| found.push(source));
        self.add_affected(cell, found);
    }
}
