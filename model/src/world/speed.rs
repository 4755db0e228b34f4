//! How fast a cell's users are served, and when that counts as slow.

use super::{TOLERANCE, least};
use crate::Scenario;

/// The share of a cell's top speed that its users get.
fn speed_share(slowdown: f64, utilization: f64) -> f64 {
    1.0 - slowdown * least(utilization, 1.0)
}

/// The speed curve, and the two tests of a slow cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct SpeedRules {
    slowdown: f64,
    busy_above: f64,
    slow_limit: f64,
    min_mbps: Option<f64>,
}

impl SpeedRules {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let network = &scenario.settings().network;
        Self {
            slowdown: scenario.slowdown(),
            busy_above: network.busy_above.unwrap_or_default(),
            slow_limit: network.slow_limit.unwrap_or_default(),
            min_mbps: network.min_mbps.filter(|floor| *floor > 0.0),
        }
    }

    #[inline(always)]
    pub(super) fn speed(&self, top: f64, utilization: f64) -> f64 {
        top * speed_share(self.slowdown, utilization)
    }

    /// The share of their speed that a slow cell's users lose, or 0 if it is not slow. With no
    /// change in force its utilization would be `load`.
    #[inline(always)]
    pub(super) fn slowed_by(&self, top: f64, utilization: f64, load: f64) -> f64 {
        let is_poor = match self.min_mbps {
            Some(floor) => self.speed(top, utilization) < floor - TOLERANCE,
            None => utilization > self.busy_above + TOLERANCE,
        };
        if !is_poor {
            return 0.0;
        }
        let loss = 1.0 - speed_share(self.slowdown, utilization) / speed_share(self.slowdown, load);
        if loss > self.slow_limit + TOLERANCE { loss } else { 0.0 }
    }
}

impl Scenario {
    /// `network.radio.slowdown`: the share of their speed that users lose in a full cell.
    #[doc(hidden)]
    pub fn slowdown(&self) -> f64 {
        self.settings().network.radio.map_or(0.0, |radio| radio.slowdown)
    }

    /// Whether its runs work out users' speed.
    #[doc(hidden)]
    pub fn has_speeds(&self) -> bool {
        self.world().has_sectors && (self.slowdown() > 0.0 || self.revision() >= 2)
    }

    /// Whether speeds are in Mb/s, since some cell's top speed is known.
    #[doc(hidden)]
    pub fn has_mbps(&self) -> bool {
        self.has_speeds() && self.layout().has_mbps
    }

    /// The speed of a cell's users at some utilization.
    #[doc(hidden)]
    pub fn speed(&self, cell: u32, utilization: f64) -> f64 {
        SpeedRules::new(self).speed(self.layout().top_speeds[cell as usize], utilization)
    }
}

/// Fits a cell's top speed to its measured user throughput.
#[derive(Clone, Copy, Debug, Default)]
pub struct SpeedFit {
    count: f64,
    logarithms: f64,
}

impl SpeedFit {
    /// In an emptier cell, throughput says more of its few users than of the cell.
    const LEAST_LOAD: f64 = 0.05;

    /// Takes one reading.
    pub fn add(&mut self, slowdown: f64, load: f64, throughput: f64) {
        if load >= Self::LEAST_LOAD - TOLERANCE && throughput > 0.0 {
            self.count += 1.0;
            self.logarithms += libm::log(throughput / speed_share(slowdown, load));
        }
    }

    /// The geometric mean of the top speeds that the readings show, if any does.
    pub fn top(&self) -> Option<f64> {
        (self.count > 0.0).then(|| libm::exp(self.logarithms / self.count))
    }
}
