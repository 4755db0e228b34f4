//! The sums over a network whose settings last, kept up to date one object at a time.

use super::harm::Fares;
use super::sectors::{Flow, Sectors};
use super::standing::{LastingNetwork, Plant};
use super::{Fare, ScaledLoad, mixed};
use crate::records::{Loads, Power, Share, Totals};

/// Sums are whole steps of this, so that taking a term out again leaves nothing behind.
const STEPS: f64 = (1_u64 << 30) as f64;

fn steps(value: f64) -> i64 {
    (value * STEPS + 0.5) as i64
}

#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    offered: i128,
    unserved: i128,
    used: i128,
    baseline: i128,
    of_lost_traffic: i128,
    utilization: i64,
    breaches: i64,
    harmed: i64,
    asleep: i64,
    hash: u64,
}

impl Sums {
    /// Adds an object (`sign` 1) or takes it out (`sign` -1), but for what [`Self::add_utilization`]
    /// does with the utilization that this gives.
    #[inline(always)]
    fn add_fare(
        &mut self,
        sign: i64,
        object: u32,
        [fare, unchanged]: [&Fare; 2],
        cells: Option<&Sectors>,
    ) -> u16 {
        let signed = |value: f64| i128::from(sign * steps(value));
        self.offered += signed(unchanged.traffic);
        self.used += signed(fare.power);
        self.baseline += signed(unchanged.power);
        self.asleep += sign * i64::from(fare.is_asleep);
        let utilization = Share::from_fraction(fare.utilization).0;
        // Few objects lose anything.
        if fare.unserved > 0.0 || fare.lost > 0.0 || unchanged.lost > 0.0 {
            self.unserved += signed(fare.unserved);
            self.breaches += sign * i64::from(fare.is_in_breach);
            self.harmed += sign * i64::from(fare.is_in_breach && !unchanged.is_in_breach);
            if let Some(cells) = cells {
                let per_traffic = cells.power_per_traffic(object);
                self.of_lost_traffic +=
                    signed(fare.lost * per_traffic) - signed(unchanged.lost * per_traffic);
            }
            self.add_hash(-sign, object, utilization, 0);
            self.add_hash(sign, object, utilization, steps(fare.lost));
        }
        utilization
    }

    /// The hash is that of an object which loses nothing.
    fn add_utilization(&mut self, sign: i64, object: u32, utilization: u16) {
        self.utilization += sign * i64::from(utilization);
        self.add_hash(sign, object, utilization, 0);
    }

    fn add_hash(&mut self, sign: i64, object: u32, utilization: u16, lost: i64) {
        let hash = mixed(object.into(), [utilization.into(), lost.cast_unsigned()]);
        self.hash = self.hash.wrapping_add(hash.wrapping_mul(sign.cast_unsigned()));
    }

    fn add(&mut self, sign: i64, object: u32, fares: [&Fare; 2], cells: Option<&Sectors>) -> u16 {
        let utilization = self.add_fare(sign, object, fares, cells);
        self.add_utilization(sign, object, utilization);
        utilization
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    /// The network with no change in force, and for slices how each fares in it.
    untouched: Plant,
    untouched_slices: Fares,
    /// All objects, unless the run is about a few.
    pub(crate) objects: Vec<u32>,
    load: Loads,
    /// An object's flow and fare are kept only if they differ from the untouched network's.
    is_kept: Vec<bool>,
    flows: Vec<Flow>,
    fares: Vec<Fare>,
    utilizations: Vec<u16>,
    max_utilization: u16,
    fairness: Option<f64>,
    sums: Sums,
}

impl Survey {
    /// `settings` has no change in force yet.
    pub(crate) fn new(settings: &mut LastingNetwork, objects: usize) -> Self {
        Self {
            untouched: settings.present().0.clone(),
            untouched_slices: Fares::new(),
            objects: (0..objects as u32).collect(),
            load: Loads::default(),
            is_kept: vec![false; objects],
            flows: vec![Flow::default(); objects],
            fares: vec![Fare::default(); objects],
            utilizations: vec![0; objects],
            max_utilization: 0,
            fairness: None,
            sums: Sums::default(),
        }
    }

    /// Works out every object on a new load, and gives those in breach.
    pub(crate) fn renew(
        &mut self,
        settings: &mut LastingNetwork,
        touched: &[u32],
        load: &Loads,
    ) -> Vec<u32> {
        let (plant, _) = settings.present();
        touched.iter().for_each(|&object| self.follow(plant, object));
        (self.load, self.sums) = (load.clone(), Sums::default());
        let (load, mut in_breach) = (ScaledLoad::scaled(load, 1.0), Vec::new());
        if let Plant::Cells(cells) = plant {
            self.sum_cells(cells, load, &mut in_breach);
        } else {
            let slices;
            (slices, self.fairness) = plant.fares(&self.objects, load);
            self.untouched_slices = self.untouched.fares(&self.objects, load).0;
            for (slice, fare) in (0..).zip(slices) {
                self.put(slice, fare, None);
                in_breach.extend(fare.is_in_breach.then_some(slice));
            }
        }
        self.find_busiest();
        in_breach
    }

    /// This is a quarter of a large network's run. Several short loops are faster than one long
    /// one, and all that they call is inlined.
    #[inline(never)]
    fn sum_cells(&mut self, cells: &Sectors, load: ScaledLoad<'_>, in_breach: &mut Vec<u32>) {
        let Self { objects, is_kept, flows, fares, utilizations, .. } = self;
        let (mut sums, utilizations) = (Sums::default(), &mut utilizations[..]);
        let (mut kept, mut plain) = (vec![0; objects.len()], vec![0; objects.len()]);
        let mut counts = [0; 2];
        for &cell in &*objects {
            (kept[counts[0]], plain[counts[1]]) = (cell, cell);
            counts[usize::from(!is_kept[cell as usize])] += 1;
        }
        for &cell in &plain[..counts[1]] {
            let fare = cells.untouched_fare(cell, load);
            utilizations[cell as usize] = sums.add_fare(1, cell, [&fare; 2], Some(cells));
            if fare.is_in_breach {
                in_breach.push(cell);
            }
        }
        for &cell in &kept[..counts[0]] {
            fares[cell as usize] = cells.fare(cell, &flows[cell as usize], load);
        }
        for &cell in &kept[..counts[0]] {
            let (fare, untouched) = (&fares[cell as usize], cells.untouched_fare(cell, load));
            utilizations[cell as usize] = sums.add_fare(1, cell, [fare, &untouched], Some(cells));
            if fare.is_in_breach {
                in_breach.push(cell);
            }
        }
        objects.iter().for_each(|&cell| sums.add_utilization(1, cell, utilizations[cell as usize]));
        self.sums = sums;
    }

    fn follow(&mut self, plant: &Plant, object: u32) {
        if let Plant::Cells(cells) = plant {
            let flow = cells.flow(object);
            self.is_kept[object as usize] = !flow.is_untouched();
            self.flows[object as usize] = flow;
        }
    }

    /// Keeps the fare of an object that is not in the sums, and adds it to them.
    fn put(&mut self, object: u32, fare: Fare, cells: Option<&Sectors>) {
        let untouched = self.untouched_fare(object);
        self.utilizations[object as usize] = self.sums.add(1, object, [&fare, &untouched], cells);
        self.fares[object as usize] = fare;
        self.is_kept[object as usize] |= cells.is_none();
    }

    /// Works out some objects again, on the same load.
    pub(crate) fn update(&mut self, settings: &mut LastingNetwork, objects: &[u32]) {
        let (plant, _) = settings.present();
        let fares;
        (fares, self.fairness) = plant.fares(objects, ScaledLoad::scaled(&self.load, 1.0));
        let cells = if let Plant::Cells(cells) = &*plant { Some(cells) } else { None };
        let mut is_busiest_relieved = false;
        for (&object, fare) in objects.iter().zip(fares) {
            let old = self.utilizations[object as usize];
            self.sums.add(-1, object, [&self.fare(object), &self.untouched_fare(object)], cells);
            self.follow(plant, object);
            self.put(object, fare, cells);
            let new = self.utilizations[object as usize];
            is_busiest_relieved |= old == self.max_utilization && new < old;
            self.max_utilization = self.max_utilization.max(new);
        }
        if is_busiest_relieved {
            self.find_busiest();
        }
    }

    fn find_busiest(&mut self) {
        self.max_utilization = self.utilizations.iter().fold(0, |most, it| most.max(*it));
    }

    pub(crate) fn fare(&self, object: u32) -> Fare {
        let place = object as usize;
        if self.is_kept[place] { self.fares[place] } else { self.untouched_fare(object) }
    }

    pub(crate) fn is_in_breach(&self, object: u32) -> bool {
        self.fare(object).is_in_breach
    }

    pub(crate) fn untouched_fare(&self, object: u32) -> Fare {
        match &self.untouched {
            Plant::Cells(cells) => {
                cells.untouched_fare(object, ScaledLoad::scaled(&self.load, 1.0))
            }
            Plant::Slices(_) => self.untouched_slices[object as usize],
        }
    }

    /// Fills the sums into what happened at a boundary.
    pub(crate) fn total(&self, settings: &mut LastingNetwork, happened: Totals) -> Totals {
        let (sums, (plant, settings_hash)) = (&self.sums, settings.present());
        let value = |steps: i128| steps as f64 / STEPS;
        let objects = self.fares.len() as i64;
        Totals {
            offered: value(sums.offered),
            served: value((sums.offered - sums.unserved).max(0)),
            breaches: sums.breaches as u32,
            harmed: sums.harmed as u32,
            asleep: sums.asleep as u32,
            mean_utilization: Share(((sums.utilization + objects / 2) / objects) as u16),
            max_utilization: Share(self.max_utilization),
            power: matches!(plant, Plant::Cells(_)).then(|| Power {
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
