//! The settings in force, as a planner may know them.

use serde::Serialize;

use super::AMOUNT_STEPS;

/// The settings of one cell or slice.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum InForce {
    /// A cell's.
    Cell {
        /// Whether it sleeps.
        asleep: bool,
        /// The share of its full power.
        power: f64,
        /// The share of its antennas that are on.
        antennas: f64,
        /// The share of its capacity that it hands to other cells.
        redirected: f64,
    },
    /// A slice's. The ratios are shares of the carrier.
    Slice {
        /// What it holds even if it is idle.
        dedicated_ratio: f64,
        /// What it is guaranteed.
        min_ratio: f64,
        /// What it may use.
        max_ratio: f64,
        /// Its weight in the contest for the rest.
        priority: f64,
        /// The share of its traffic that is let in.
        admitted: f64,
    },
}

impl InForce {
    /// The cuts and the redirected load are in steps of an amount.
    pub(super) fn cell(asleep: bool, [power_cut, antenna_cut, redirected]: [i64; 3]) -> Self {
        let left = |cut: i64| (AMOUNT_STEPS - cut as f64).max(0.0) / AMOUNT_STEPS;
        let redirected = redirected as f64 / AMOUNT_STEPS;
        Self::Cell { asleep, power: left(power_cut), antennas: left(antenna_cut), redirected }
    }
}
