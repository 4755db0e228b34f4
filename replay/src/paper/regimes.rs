//! The regime map: how the gaps between the systems move under stress.

use std::collections::BTreeMap;

use prga_model::{System, UseCase};
use serde::Serialize;

use super::runs::{Runs, USE_CASES, Variant};
use super::stresses::{BENIGN, STRESSES};
use crate::study::series;
use crate::study::stats::{self, Paired};

/// The paper's least delta of deltas that counts as material.
const MATERIAL_MS: f64 = 10.0;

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
        let condition = if dense { Variant::Dense } else { Variant::Coarse };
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
            slice: STRESSES[place].name,
            dense,
            settings: STRESSES[place].settings(),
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
            let places = (0..STRESSES.len()).filter(|place| STRESSES[*place].dense || !dense);
            regimes.extend(places.map(|place| Regime::new(runs, use_case, place, dense)));
        }
    }
    regimes
}
