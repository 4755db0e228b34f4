//! The sums over a network whose settings last, kept up to date one object at a time.

use super::standing::{LastingNetwork, Plant};
use super::{Fare, ScaledLoad, mixed};
use crate::records::{Power, Share, Totals};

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
    /// Adds an object (`sign` 1) or takes it out (`sign` -1).
    fn add(&mut self, sign: i64, object: u32, [fare, unchanged]: [&Fare; 2], plant: &Plant) {
        let signed = |value: f64| i128::from(sign * steps(value));
        self.offered += signed(unchanged.traffic);
        self.unserved += signed(fare.unserved);
        self.used += signed(fare.power);
        self.baseline += signed(unchanged.power);
        if let Plant::Cells(cells) = plant {
            let power = |fare: &Fare| signed(fare.lost * cells.power_per_traffic(object));
            self.of_lost_traffic += power(fare) - power(unchanged);
        }
        let utilization = Share::from_fraction(fare.utilization).0;
        self.utilization += sign * i64::from(utilization);
        self.breaches += sign * i64::from(fare.is_in_breach);
        self.harmed += sign * i64::from(fare.is_in_breach && !unchanged.is_in_breach);
        self.asleep += sign * i64::from(fare.is_asleep);
        let hash = mixed(object.into(), [utilization.into(), steps(fare.lost).cast_unsigned()]);
        self.hash = self.hash.wrapping_add(hash.wrapping_mul(sign.cast_unsigned()));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    /// The network with no change in force.
    untouched: Plant,
    everything: Vec<u32>,
    fares: Vec<Fare>,
    untouched_fares: Vec<Fare>,
    utilizations: Vec<Share>,
    fairness: Option<f64>,
    sums: Sums,
}

impl Survey {
    /// `settings` has no change in force yet.
    pub(crate) fn new(settings: &mut LastingNetwork, objects: usize) -> Self {
        Self {
            untouched: settings.present().0.clone(),
            everything: (0..objects as u32).collect(),
            fares: Vec::new(),
            untouched_fares: Vec::new(),
            utilizations: Vec::new(),
            fairness: None,
            sums: Sums::default(),
        }
    }

    /// Works out every object on a new load.
    pub(crate) fn renew(&mut self, settings: &mut LastingNetwork, load: &[Share]) {
        let ((plant, _), load) = (settings.present(), ScaledLoad::scaled(load, 1.0));
        (self.fares, self.fairness) = plant.fares(&self.everything, load);
        self.untouched_fares = self.untouched.fares(&self.everything, load).0;
        self.utilizations =
            self.fares.iter().map(|it| Share::from_fraction(it.utilization)).collect();
        self.sums = Sums::default();
        for (object, (fare, untouched)) in (0..).zip(self.fares.iter().zip(&self.untouched_fares)) {
            self.sums.add(1, object, [fare, untouched], plant);
        }
    }

    /// Works out some objects again, on the same load.
    pub(crate) fn update(
        &mut self,
        settings: &mut LastingNetwork,
        objects: &[u32],
        load: &[Share],
    ) {
        let (plant, _) = settings.present();
        let (fares, fairness) = plant.fares(objects, ScaledLoad::scaled(load, 1.0));
        self.fairness = fairness;
        for (&object, fare) in objects.iter().zip(fares) {
            let (place, untouched) = (object as usize, &self.untouched_fares[object as usize]);
            self.sums.add(-1, object, [&self.fares[place], untouched], plant);
            self.sums.add(1, object, [&fare, untouched], plant);
            (self.fares[place], self.utilizations[place]) =
                (fare, Share::from_fraction(fare.utilization));
        }
    }

    pub(crate) fn fares(&self) -> &[Fare] {
        &self.fares
    }

    pub(crate) fn untouched_fares(&self) -> &[Fare] {
        &self.untouched_fares
    }

    pub(crate) fn in_breach(&self) -> Vec<u32> {
        (0..)
            .zip(&self.fares)
            .filter(|(_, fare)| fare.is_in_breach)
            .map(|(object, _)| object)
            .collect()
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
            max_utilization: Share(self.utilizations.iter().fold(0, |most, it| it.0.max(most))),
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
