//! The KPIs of one cell or slice.

use super::ratio;

/// The KPIs of one cell or slice in an epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CellKpis {
    /// What it carries, and what it sheds that nothing takes. For a sleeping cell, its own traffic.
    pub traffic: f64,
    /// The part of that which counts against its SLA.
    pub lost: f64,
    /// The part that is not served. For a slice, all that admission turns away is in it.
    pub unserved: f64,
    /// What it carries, over its present capacity.
    pub utilization: f64,
    /// What a cell draws.
    pub power: f64,
    /// The speed of an awake cell's users.
    pub speed: f64,
    /// If a cell is slow, the share of their speed that changes cost its users. Otherwise 0.
    pub slowed_by: f64,
    /// Whether a cell sleeps.
    pub is_asleep: bool,
    /// Whether a cell is out of service. It then does not count as asleep.
    pub is_out: bool,
    /// Whether it loses more than `network.sla_limit` of its traffic.
    pub is_in_breach: bool,
}

impl CellKpis {
    /// The traffic that an awake cell serves, over its users' speed.
    pub fn serving_time(&self) -> f64 {
        ratio(self.traffic - self.lost, self.speed)
    }
    /// The share of its traffic that it loses.
    pub fn shortfall(&self) -> f64 {
        ratio(self.lost, self.traffic)
    }
}

/// The state of one cell or slice between two changes of its load or settings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CellState {
    /// With the settings in force.
    pub kpis: CellKpis,
    /// With no change in force, where settings last.
    pub baseline: CellKpis,
    /// A slice's minimum and maximum ratio in force, where settings last.
    pub ratios: [f64; 2],
}
