//! Our value of each figure. Nothing here reads the paper's.

use prga_model::{Counts, System};

use super::runs::{Runs, Variant};
use super::{Experiment, Figure, Regime, Threshold};
use crate::run::error::refuse;
use crate::study::series;
use crate::study::stats::{self, Paired, Rate, Spread};
use crate::{Error, Summary};

/// The paper's network outcomes, of both use cases.
const KPIS: [&str; 5] = [
    "energy_saving_pct",
    "sla_violation_min",
    "sla_violation_pct",
    "jain_fairness",
    "throughput_change_pct",
];

/// A value, with its 95% interval where it has one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub(super) value: Option<f64>,
    pub(super) interval: Option<[f64; 2]>,
}

impl Estimate {
    fn bare(value: Option<f64>) -> Self {
        Self { value, interval: None }
    }

    fn difference(paired: Paired) -> Self {
        Self { value: paired.difference, interval: paired.interval }
    }

    /// As a percentage of the baseline's mean, which the interval takes as known.
    fn change_pct(paired: Paired) -> Self {
        let scale = paired.change_pct.zip(paired.difference).filter(|(_, it)| *it != 0.0);
        let interval = scale
            .zip(paired.interval)
            .map(|((change, difference), ends)| ends.map(|end| end * change / difference));
        Self { value: paired.change_pct, interval }
    }
}

pub(super) struct Results<'a> {
    pub(super) runs: &'a Runs,
    pub(super) regimes: &'a [Regime],
    pub(super) tau_sweep: &'a [Threshold],
}

impl Results<'_> {
    pub(super) fn measure(&self, figure: &Figure) -> Result<Estimate, Error> {
        let estimate = if let Some(slice) = figure.experiment.strip_prefix("regime/") {
            self.of_regime(figure, slice)
        } else if Experiment::TauSweep.holds(figure) {
            self.of_sweep(&figure.metric).map(Estimate::bare)
        } else {
            self.of_systems(figure)
        };
        match estimate {
            Some(estimate) => Ok(estimate),
            None => refuse(format!("nothing measures `{}` of {}", figure.metric, figure.subject)),
        }
    }

    fn of_systems(&self, figure: &Figure) -> Option<Estimate> {
        let stale_ablation =
            Experiment::Ablation.holds(figure) && figure.metric == "stale_rejected_pct";
        let condition = if Experiment::StaleCampaign.holds(figure) || stale_ablation {
            Variant::Stale
        } else if Experiment::Captured.holds(figure) {
            Variant::Captured
        } else {
            Variant::Nominal
        };
        let runs = |name: &str| {
            let (name, condition) = match name.strip_suffix(" without C2") {
                Some(name) => (name, Variant::WithoutC2),
                None => (name, condition),
            };
            let runs = self.runs.of(figure.use_case, condition, name.parse::<System>().ok()?);
            Some(runs).filter(|runs| !runs.is_empty())
        };
        match figure.subject.split_once(" vs ") {
            Some((subject, baseline)) => between(runs(subject)?, runs(baseline)?, &figure.metric),
            None => Some(alone(runs(&figure.subject)?, &figure.metric)),
        }
    }

    fn of_regime(&self, figure: &Figure, slice: &str) -> Option<Estimate> {
        let grid = |dense| {
            self.regimes
                .iter()
                .filter(move |it| (it.use_case, it.dense) == (figure.use_case, dense))
        };
        let count = |holds: fn(&Regime) -> Option<bool>| {
            Estimate::bare(grid(false).map(|regime| holds(regime).map(f64::from)).sum())
        };
        let dense = || grid(true).find(|regime| regime.slice == slice);
        Some(match (figure.metric.as_str(), figure.subject.as_str()) {
            ("slices_with_both_intervals_below_zero", _) => count(Regime::is_cheaper),
            ("material_slices", _) => count(|regime| regime.material),
            ("delta_of_deltas_ms", _) => Estimate::difference(dense()?.delta_of_deltas),
            ("ttfsa_change_pct", "ours vs fb-inv") => {
                Estimate::change_pct(dense()?.ttfsa_vs_fb_inv)
            }
            ("ttfsa_change_pct", "ours vs st-inv") => {
                Estimate::change_pct(dense()?.ttfsa_vs_st_inv)
            }
            _ => return None,
        })
    }

    fn of_sweep(&self, metric: &str) -> Option<Option<f64>> {
        let points = self.tau_sweep;
        let ttfsa_at = |tau| points.iter().find(|point| point.tau_commit == tau)?.ttfsa_ms.mean;
        let pairs = || points.iter().flat_map(|a| points.iter().map(move |b| (a, b)));
        Some(match metric {
            "largest_ttfsa_rise_ms" => largest(
                points.windows(2).map(|it| Some(it[1].ttfsa_ms.mean? - it[0].ttfsa_ms.mean?)),
            ),
            "ttfsa_difference_0.4_to_0.5_ms" => {
                ttfsa_at(0.5).zip(ttfsa_at(0.4)).map(|(high, low)| high - low)
            }
            "unsafe_range_pp" => {
                largest(pairs().map(|(a, b)| Some(a.unsafe_pct.mean? - b.unsafe_pct.mean?)))
            }
            _ => return None,
        })
    }
}

/// At least zero, and None if any value is.
fn largest(mut values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    values.try_fold(0.0, |largest: f64, value| Some(largest.max(value?)))
}

/// As in the paper, a rate of rare events is pooled over the seeds, and the rest are their means.
fn alone(runs: &[Summary], metric: &str) -> Estimate {
    let pooled = |count: fn(&Counts) -> u64, of: fn(&Counts) -> u64| {
        let [count, of] = [count, of].map(|part| runs.iter().map(|run| part(&run.counts)).sum());
        let rate = Rate::new(count, of);
        Estimate { value: rate.pct, interval: rate.interval }
    };
    match metric {
        "unsafe_pct" => pooled(|it| it.unsafe_commits, |it| it.commits),
        "stale_rejected_pct" => {
            pooled(|it| it.stale_intents - it.stale_commits, |it| it.stale_intents)
        }
        "degraded_entries_pct" => pooled(|it| it.degraded_entries, |it| it.intents),
        "degraded_commits_pct" => pooled(|it| it.degraded_commits, |it| it.intents),
        _ => {
            let spread = Spread::of(series(runs, metric));
            Estimate { value: spread.mean, interval: spread.interval }
        }
    }
}

fn between(subject: &[Summary], baseline: &[Summary], metric: &str) -> Option<Estimate> {
    let paired = |metric| stats::paired(&series(subject, metric), &series(baseline, metric));
    Some(match metric {
        "ttfsa_change_pct" => Estimate::change_pct(paired("ttfsa_ms")),
        "bytes_change_pct" => Estimate::change_pct(paired("bytes_per_commit")),
        "ttfsa_change_ms" => Estimate::difference(paired("ttfsa_ms")),
        "bytes_change" => Estimate::difference(paired("bytes_per_commit")),
        "yield_change_pp" => Estimate::difference(paired("yield_pct")),
        "unsafe_change_pp" => Estimate::difference(paired("unsafe_pct")),
        "upgrade_freq_change" => Estimate::difference(paired("upgrade_freq")),
        "unsafe_upper_bound_pp" => Estimate::bare(paired("unsafe_pct").upper_bound),
        "largest_kpi_difference" => {
            let values = KPIS
                .iter()
                .flat_map(|kpi| series(subject, kpi).into_iter().zip(series(baseline, kpi)))
                .filter(|(a, b)| a.is_some() || b.is_some());
            Estimate::bare(largest(values.map(|(a, b)| Some((a? - b?).abs()))))
        }
        _ => return None,
    })
}
