//! On the busy presets the gate prevents harm, and τ_commit has a price.

use prga_model::System;

use crate::support::*;

/// Mean TTFSA and unsafe rate over ten seeds.
fn means(preset: &str, system: System, tau_commit: Option<&str>, first_seed: u64) -> (f64, f64) {
    let changes = Vec::from_iter(tau_commit.map(|tau| ("executor.tau_commit", tau)));
    let scenario = scenario(preset, &changes);
    (first_seed..first_seed + 10).fold((0.0, 0.0), |(ttfsa_ms, unsafe_pct), seed| {
        let metrics = tallied(&scenario, system, seed, 1000).metrics();
        let tenth = |metric: Option<f64>| metric.unwrap_or(f64::NAN) / 10.0;
        (ttfsa_ms + tenth(metrics.ttfsa_ms), unsafe_pct + tenth(metrics.unsafe_pct))
    })
}

const STUDIES: [(&str, u64); 4] =
    [("uc1-busy", 42), ("uc1-busy", 9000), ("uc2-busy", 42), ("uc2-busy", 9000)];

#[test]
fn committing_everything_is_at_least_three_times_as_unsafe() {
    for (preset, seed) in STUDIES {
        let [(_, gated), (_, ungated)] =
            [System::Ours, System::C0Only].map(|system| means(preset, system, None, seed));
        assert!(gated > 0.0 && ungated >= 3.0 * gated, "{preset}: {gated} and {ungated}");
    }
}

#[test]
fn a_high_threshold_is_quicker_and_less_safe() {
    for (preset, seed) in STUDIES {
        let [low, high] = ["0.1", "0.6"].map(|tau| means(preset, System::Ours, Some(tau), seed));
        assert!(high.0 <= 0.8 * low.0 && high.1 > low.1 + 1.0, "{preset}: {low:?} and {high:?}");
    }
}

#[test]
fn one_step_above_the_preset_is_quicker_at_little_cost() {
    for (preset, seed) in STUDIES {
        let step_up = if preset == "uc1-busy" { "0.35" } else { "0.3" };
        let [own, up] = [None, Some(step_up)].map(|tau| means(preset, System::Ours, tau, seed));
        assert!(up.0 < 0.95 * own.0 && up.1 < own.1 + 0.5, "{preset}: {own:?} and {up:?}");
    }
}
