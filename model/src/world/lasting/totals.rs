//! The sums over a network whose settings last, kept up to date one object at a time.

use super::cells::{Flow, LastingCells};
use super::model::NetworkModel;
use super::network::LastingNetwork;
use super::sums::{Baseline, STEPS, Sums};
use crate::records::{Loads, Power, Share, Speeds, Totals};
use crate::world::{CellKpis, ScaledLoad, those_where};

#[derive(Clone, Debug)]
pub(crate) struct KpiTotals {
    /// The network with no change in force, and for slices each one's KPIs in it.
    pub(super) baseline: NetworkModel,
    baseline_slices: Vec<CellKpis>,
    /// The objects that are summed, which are all but in a [`Subrun`](crate::Subrun).
    pub(crate) objects: Vec<u32>,
    /// Those that have been slow or in breach at some time on this load.
    pub(super) degraded: Vec<u32>,
    load: Loads,
    /// An object's flow and KPIs are kept only if they differ from the baseline's.
    is_kept: Vec<bool>,
    flows: Vec<Flow>,
    all_kpis: Vec<CellKpis>,
    utilizations: Vec<u16>,
    max_utilization: u16,
    fairness: Option<f64>,
    sums: Sums,
}

impl KpiTotals {
    /// `settings` has no change in force yet.
    pub(crate) fn new(settings: &mut LastingNetwork, objects: usize) -> Self {
        Self {
            baseline: settings.present().0.clone(),
            baseline_slices: Vec::new(),
            objects: (0..objects as u32).collect(),
            degraded: Vec::new(),
            load: Loads::default(),
            is_kept: vec![false; objects],
            flows: vec![Flow::default(); objects],
            all_kpis: vec![CellKpis::default(); objects],
            utilizations: vec![0; objects],
            max_utilization: 0,
            fairness: None,
            sums: Sums::default(),
        }
    }

    /// Works out every object on a new load, whose baseline may have been `prepared`.
    pub(super) fn renew(
        &mut self,
        settings: &mut LastingNetwork,
        touched: &[u32],
        load: &Loads,
        prepared: Option<&Baseline>,
    ) {
        let (is_recorded, (model, _)) = (settings.follows_lives, settings.present());
        touched.iter().for_each(|&object| self.follow(model, object));
        (self.load, self.sums) = (load.clone(), Sums::default());
        self.degraded.clear();
        let scaled = ScaledLoad::scaled(load, 1.0);
        if let NetworkModel::Cells(cells) = model {
            let baseline = match prepared.filter(|_| !cells.has_outage()) {
                Some(baseline) => baseline,
                None => &Baseline::new(cells, &self.objects, load, is_recorded),
            };
            self.sum_cells(cells, scaled, baseline, is_recorded);
        } else {
            let slices;
            (slices, self.fairness) = model.all_kpis(&self.objects, scaled);
            self.baseline_slices = self.baseline.all_kpis(&self.objects, scaled).0;
            for (slice, kpis) in (0..).zip(slices) {
                self.put(slice, kpis, None);
            }
        }
        self.find_busiest();
    }

    /// Corrects a baseline for the cells that changes alter. Several short loops are faster than one
    /// long one, and all that they call is inlined.
    #[inline(never)]
    fn sum_cells(
        &mut self,
        cells: &LastingCells,
        load: ScaledLoad<'_>,
        baseline: &Baseline,
        is_recorded: bool,
    ) {
        let Self { objects, degraded, is_kept, flows, all_kpis, utilizations, .. } = self;
        let (mut sums, kept) = (baseline.sums, those_where(objects, |it| is_kept[it as usize]));
        for (&cell, &utilization) in objects.iter().zip(&baseline.utilizations) {
            utilizations[cell as usize] = utilization;
        }
        degraded.extend(baseline.breaches.iter().filter(|&&cell| !is_kept[cell as usize]));
        for &cell in &kept {
            all_kpis[cell as usize] = cells.kpis(cell, &flows[cell as usize], load);
        }
        for &cell in &kept {
            let (kpis, unchanged) = (&all_kpis[cell as usize], cells.baseline_kpis(cell, load));
            utilizations[cell as usize] =
                sums.replace(cell, [kpis, &unchanged], cells, is_recorded);
            if kpis.is_degraded() {
                degraded.push(cell);
            }
        }
        self.sums = sums;
    }

    fn follow(&mut self, model: &NetworkModel, object: u32) {
        if let NetworkModel::Cells(cells) = model {
            let flow = cells.flow(object);
            self.is_kept[object as usize] = !flow.is_untouched();
            self.flows[object as usize] = flow;
        }
    }

    /// Keeps the KPIs of an object that is not in the sums, and adds it to them.
    fn put(&mut self, object: u32, kpis: CellKpis, cells: Option<&LastingCells>) {
        let baseline = self.baseline_kpis(object);
        self.utilizations[object as usize] = self.sums.add(1, object, [&kpis, &baseline], cells);
        self.all_kpis[object as usize] = kpis;
        self.degraded.extend(kpis.is_degraded().then_some(object));
        self.is_kept[object as usize] |= cells.is_none();
    }

    /// Works out some objects again, on the same load.
    pub(crate) fn update(&mut self, settings: &mut LastingNetwork, objects: &[u32]) {
        let (is_recorded, (model, _)) = (settings.follows_lives, settings.present());
        let all_kpis;
        (all_kpis, self.fairness) = model.all_kpis(objects, ScaledLoad::scaled(&self.load, 1.0));
        let cells = if let NetworkModel::Cells(cells) = &*model { Some(&**cells) } else { None };
        let mut is_busiest_relieved = false;
        for (&object, kpis) in objects.iter().zip(all_kpis) {
            let old = self.utilizations[object as usize];
            self.sums.add(-1, object, [&self.kpis(object), &self.baseline_kpis(object)], cells);
            self.follow(model, object);
            self.put(object, kpis, cells);
            let new = self.utilizations[object as usize];
            is_busiest_relieved |= old == self.max_utilization && new < old;
            self.max_utilization = self.max_utilization.max(new);
        }
        if is_busiest_relieved && is_recorded {
            self.find_busiest();
        }
    }

    fn find_busiest(&mut self) {
        self.max_utilization = self.utilizations.iter().fold(0, |most, it| most.max(*it));
    }

    pub(crate) fn kpis(&self, object: u32) -> CellKpis {
        self.kept_kpis(object).unwrap_or_else(|| self.baseline_kpis(object))
    }

    /// None if they are those of the baseline.
    pub(crate) fn kept_kpis(&self, object: u32) -> Option<CellKpis> {
        self.is_kept[object as usize].then(|| self.all_kpis[object as usize])
    }

    pub(crate) fn baseline_kpis(&self, object: u32) -> CellKpis {
        match &self.baseline {
            NetworkModel::Cells(cells) => {
                cells.baseline_kpis(object, ScaledLoad::scaled(&self.load, 1.0))
            }
            NetworkModel::Slices(_) => self.baseline_slices[object as usize],
        }
    }

    pub(crate) fn speeds(&self) -> Speeds {
        let (sums, value) = (&self.sums, |steps: i128| steps as f64 / STEPS);
        Speeds {
            slow: sums.only_slow as u32,
            time: value(sums.time),
            baseline_served: value((sums.offered - sums.baseline_unserved).max(0)),
            baseline_time: value(sums.baseline_time),
        }
    }

    /// Fills the sums into what happened at a boundary.
    pub(crate) fn total(&self, settings: &mut LastingNetwork, happened: Totals) -> Totals {
        let (sums, (model, settings_hash)) = (&self.sums, settings.present());
        let value = |steps: i128| steps as f64 / STEPS;
        let objects = self.all_kpis.len() as i64;
        Totals {
            offered: value(sums.offered),
            served: value((sums.offered - sums.unserved).max(0)),
            breaches: sums.breaches as u32,
            harmed: sums.harmed as u32,
            asleep: sums.asleep as u32,
            mean_utilization: Share(((sums.utilization + objects / 2) / objects) as u16),
            max_utilization: Share(self.max_utilization),
            power: matches!(model, NetworkModel::Cells(_)).then(|| Power {
                used: value(sums.used),
                baseline: value(sums.baseline),
                of_lost_traffic: value(sums.of_lost_traffic),
            }),
            fairness: self.fairness,
            state_hash: sums.hash.wrapping_add(settings_hash),
            ..happened
        }
    }
}
