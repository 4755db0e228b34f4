//! The regime map: how the gaps between the systems move under stress.

use std::collections::BTreeMap;

use prga_model::{System, UseCase};
use serde::Serialize;

use super::runs::{Condition, Runs, USE_CASES};
use crate::study::series;
use crate::study::stats::{self, Paired};

/// The paper's least delta of deltas that counts as material.
const MATERIAL_MS: f64 = 10.0;

/// The six faults that the paper varies, in the order of [`Slice::faults`].
const FAULT_KEYS: [&str; 6] = [
    "faults.stale",
    "faults.conflict",
    "faults.deadline_squeeze",
    "faults.verifier",
    "faults.risk_divergence",
    "faults.rollback_corruption",
];

/// Fault probabilities that replace a preset's, in both use cases alike.
pub(super) struct Slice {
    pub(super) name: &'static str,
    faults: [f64; 6],
    /// Whether it is also run on every seed, at twice the length.
    pub(super) dense: bool,
}

const fn coarse(name: &'static str, faults: [f64; 6]) -> Slice {
    Slice { name, faults, dense: false }
}

const fn dense(name: &'static str, faults: [f64; 6]) -> Slice {
    Slice { name, faults, dense: true }
}

/// The place of the slice that the others are held against.
const BENIGN: usize = 0;

/// The benign slice, each fault alone at three levels, and all six together at three.
///
/// The paper names four and gives one setting, the 0.30 of `risk-p30`. `benign`, `conflict-high`
/// and `composite-severe` are each fitted to their gap from FB-INV alone.
#[rustfmt::skip]
pub(super) const SLICES: [Slice; 22] = [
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

impl Slice {
    pub(super) fn settings(&self) -> BTreeMap<&'static str, f64> {
        FAULT_KEYS.into_iter().zip(self.faults).collect()
    }
}

/// `ours` against its two comparators, on one slice of one use case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Regime {
    /// The preset.
    pub use_case: UseCase,
    /// The slice's name.
    pub slice: &'static str,
    /// Whether it had every seed and 1000 epochs, and not three seeds and 500.
    pub dense: bool,
    /// The keys that it sets.
    pub settings: BTreeMap<&'static str, f64>,
    /// TTFSA, less FB-INV's.
    pub ttfsa_vs_fb_inv: Paired,
    /// Bytes for each commit, less FB-INV's.
    pub bytes_vs_fb_inv: Paired,
    /// TTFSA, less ST-INV's.
    pub ttfsa_vs_st_inv: Paired,
    /// How far that last gap has closed since the benign slice.
    pub delta_of_deltas: Paired,
    /// Whether it has closed by 10 ms or more, with an interval above zero. None without one.
    pub material: Option<bool>,
}

impl Regime {
    fn new(runs: &Runs, use_case: UseCase, place: usize, dense: bool) -> Self {
        let condition = if dense { Condition::Dense } else { Condition::Coarse };
        let values =
            |place, system, metric| series(runs.of(use_case, condition(place), system), metric);
        let gap = |other, metric| {
            stats::paired(&values(place, System::Ours, metric), &values(place, other, metric))
        };
        let [[a, b], [c, d]] = [place, BENIGN]
            .map(|place| [System::Ours, System::StInv].map(|it| values(place, it, "ttfsa_ms")));
        let closing = stats::delta_of_deltas([&a, &b], [&c, &d]);
        let material = closing.difference.zip(closing.interval);
        Self {
            use_case,
            slice: SLICES[place].name,
            dense,
            settings: SLICES[place].settings(),
            ttfsa_vs_fb_inv: gap(System::FbInv, "ttfsa_ms"),
            bytes_vs_fb_inv: gap(System::FbInv, "bytes_per_commit"),
            ttfsa_vs_st_inv: gap(System::StInv, "ttfsa_ms"),
            delta_of_deltas: closing,
            material: material.map(|(mean, [low, _])| mean >= MATERIAL_MS && low > 0.0),
        }
    }

    /// Whether both intervals against FB-INV lie below zero. None without them.
    pub(super) fn is_cheaper(&self) -> Option<bool> {
        Some(self.ttfsa_vs_fb_inv.interval?[1] < 0.0 && self.bytes_vs_fb_inv.interval?[1] < 0.0)
    }
}

pub(super) fn all(runs: &Runs) -> Vec<Regime> {
    let mut regimes = Vec::new();
    for dense in [true, false] {
        for use_case in USE_CASES {
            let places = (0..SLICES.len()).filter(|place| SLICES[*place].dense || !dense);
            regimes.extend(places.map(|place| Regime::new(runs, use_case, place, dense)));
        }
    }
    regimes
}
