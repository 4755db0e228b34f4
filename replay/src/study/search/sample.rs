//! Sums over a run, or over some of its days.

use std::iter::Sum;

use prga_model::{Correction, Scenario, Tally};

/// Declares the sums, so that they can be added and taken apart field by field.
macro_rules! sums {
    ($($(#[$doc:meta])* $name:ident,)+) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub(crate) struct Sample {
            $($(#[$doc])* pub(crate) $name: f64,)+
        }

        impl Sample {
            /// With `other` added (`sign` 1) or taken out (`sign` -1).
            pub(super) fn with(self, sign: f64, other: Self) -> Self {
                Self { $($name: self.$name + sign * other.$name,)+ }
            }
        }
    };
}

sums! {
    /// Those that count in the figures.
    minutes,
    intents,
    unchanged,
    /// Intents that broke the schema, and so say nothing of any threshold.
    malformed,
    commits,
    unsafe_commits,
    /// Commits that failed, where those are not safe ones.
    failed,
    fetches,
    latency_ms,
    bytes,
    recovery_cost,
    /// The minutes in which harm was measured, which in the paper's world are none.
    judged_min,
    harm_min,
    /// In breach, with or without a change in force.
    breach_min,
    /// In watts or relative units, times epochs.
    saved,
    /// The same less the whole energy of lost traffic, idle power included, so that to lose traffic
    /// is never a gain. For slices, the commits that took effect.
    gain,
    /// What the operator's own sleeps save, in the same unit.
    saved_today,
    /// The energy that would have been used with no change in force, in the same unit.
    baseline,
}

impl Sample {
    pub(super) fn of(tally: &Tally, scenario: &Scenario) -> Self {
        let (epoch_min, slices) = (scenario.clock().minutes(1), scenario.slices().len());
        let (counts, metrics) = (tally.counts(), tally.metrics());
        let (commits, minutes) = (counts.commits as f64, tally.counted_epochs() as f64 * epoch_min);
        // Both are sums of whole numbers, so rounding takes away only the mean's error.
        let sum = |mean: Option<f64>| (mean.unwrap_or_default() * commits).round();
        let of_slices = metrics.sla_violation_pct.map(|pct| pct / 100.0 * minutes * slices as f64);
        Self {
            minutes,
            intents: counts.intents as f64,
            unchanged: counts.unchanged as f64,
            malformed: tally.reasons().refused.get("schema").copied().unwrap_or_default() as f64,
            commits,
            unsafe_commits: counts.unsafe_commits as f64,
            failed: f64::from(scenario.corrects(Correction::FailureIsNoYield))
                * counts.failed as f64,
            saved_today: tally.saved_today().0,
            fetches: counts.c1_fetches as f64,
            latency_ms: sum(metrics.ttfsa_ms),
            bytes: sum(metrics.bytes_per_commit),
            recovery_cost: metrics.recovery_cost.unwrap_or_default(),
            judged_min: metrics.harm_min.map_or(0.0, |_| minutes),
            harm_min: metrics.harm_min.unwrap_or_default(),
            breach_min: metrics.sla_violation_min.or(of_slices).unwrap_or_default(),
            saved: tally.energy_saved(),
            gain: match metrics.network_energy {
                Some(_) => tally.energy_saved() - tally.energy_of_unserved(),
                None => commits - counts.failed as f64,
            },
            baseline: tally.energy_saved()
                + metrics.network_energy.unwrap_or_default() * 60.0 / epoch_min,
        }
    }

    pub(crate) fn saving_pct(self) -> Option<f64> {
        (self.baseline > 0.0).then(|| 100.0 * self.saved / self.baseline)
    }

    pub(crate) fn verified_pct(self) -> Option<f64> {
        (self.intents > 0.0).then(|| 100.0 * self.fetches / self.intents)
    }
}

impl Sum for Sample {
    fn sum<I: Iterator<Item = Self>>(samples: I) -> Self {
        samples.fold(Self::default(), |sum, sample| sum.with(1.0, sample))
    }
}
