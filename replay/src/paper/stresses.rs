//! The mixes of faults that the paper runs under, which it calls slices.

use std::collections::BTreeMap;

/// The six faults that the paper varies, in the order of [`Stress::faults`].
const FAULT_KEYS: [&str; 6] = [
    "faults.stale",
    "faults.conflict",
    "faults.deadline_squeeze",
    "faults.verifier",
    "faults.risk_divergence",
    "faults.rollback_corruption",
];

/// Fault probabilities that replace a preset's, in both use cases alike.
pub(super) struct Stress {
    pub(super) name: &'static str,
    faults: [f64; 6],
    /// Whether it is also run on every seed, at twice the length.
    pub(super) dense: bool,
}

const fn coarse(name: &'static str, faults: [f64; 6]) -> Stress {
    Stress { name, faults, dense: false }
}

const fn dense(name: &'static str, faults: [f64; 6]) -> Stress {
    Stress { name, faults, dense: true }
}

/// The place of the stress that the others are held against.
pub(super) const BENIGN: usize = 0;

/// The benign mix, each fault alone at three levels, and all six together at three.
///
/// The paper names four and gives one setting, the 0.30 of `risk-p30`. `benign`, `conflict-high`
/// and `composite-severe` are each fitted to their gap from FB-INV alone.
#[rustfmt::skip]
pub(super) const STRESSES: [Stress; 22] = [
    //                            stale conflict deadline verifier risk rollback
    dense( "benign",             [0.00, 0.10,    0.00,    0.02,    0.00, 0.00]),
    coarse("stale-p10",          [0.10, 0.10,    0.00,    0.02,    0.00, 0.00]),
    coarse("stale-p20",          [0.20, 0.10,    0.00,    0.02,    0.00, 0.00]),
    coarse("stale-p30",          [0.30, 0.10,    0.00,    0.02,    0.00, 0.00]),
    coarse("deadline-p10",       [0.00, 0.10,    0.10,    0.02,    0.00, 0.00]),
    coarse("deadline-p30",       [0.00, 0.10,    0.30,    0.02,    0.00, 0.00]),
    coarse("deadline-p50",       [0.00, 0.10,    0.50,    0.02,    0.00, 0.00]),
    coarse("verifier-p10",       [0.00, 0.10,    0.00,    0.10,    0.00, 0.00]),
    coarse("verifier-p20",       [0.00, 0.10,    0.00,    0.20,    0.00, 0.00]),
    coarse("verifier-p30",       [0.00, 0.10,    0.00,    0.30,    0.00, 0.00]),
    coarse("rollback-p10",       [0.00, 0.10,    0.00,    0.02,    0.00, 0.10]),
    coarse("rollback-p20",       [0.00, 0.10,    0.00,    0.02,    0.00, 0.20]),
    coarse("rollback-p30",       [0.00, 0.10,    0.00,    0.02,    0.00, 0.30]),
    coarse("risk-p10",           [0.00, 0.10,    0.00,    0.02,    0.10, 0.00]),
    coarse("risk-p20",           [0.00, 0.10,    0.00,    0.02,    0.20, 0.00]),
    dense( "risk-p30",           [0.00, 0.10,    0.00,    0.02,    0.30, 0.00]),
    coarse("conflict-low",       [0.00, 0.20,    0.00,    0.02,    0.00, 0.00]),
    coarse("conflict-medium",    [0.00, 0.30,    0.00,    0.02,    0.00, 0.00]),
    dense( "conflict-high",      [0.00, 0.44,    0.00,    0.02,    0.00, 0.00]),
    coarse("composite-mild",     [0.05, 0.20,    0.03,    0.04,    0.10, 0.05]),
    coarse("composite-moderate", [0.10, 0.35,    0.06,    0.07,    0.20, 0.10]),
    dense( "composite-severe",   [0.20, 0.54,    0.10,    0.10,    0.30, 0.15]),
];

impl Stress {
    pub(super) fn settings(&self) -> BTreeMap<&'static str, f64> {
        FAULT_KEYS.into_iter().zip(self.faults).collect()
    }
}
