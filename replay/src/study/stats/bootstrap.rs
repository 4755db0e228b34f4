//! The paired percentile bootstrap, over seeds.

use prga_sim::Stream;
use serde::Serialize;

use super::mean;

/// How often the pairs are drawn again.
pub const RESAMPLES: usize = 10_000;

/// The fewest pairs that get an interval. The paper's coarse grid has this many.
pub const LEAST_PAIRS: usize = 3;

/// How one series differs from another, pair by pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Paired {
    /// The pairs that have both values.
    pub pairs: usize,
    /// The mean of the first less the second.
    pub difference: Option<f64>,
    /// Its two-sided interval.
    pub interval: Option<[f64; 2]>,
    /// Its one-sided upper bound, for non-inferiority.
    pub upper_bound: Option<f64>,
    /// The difference as a percentage of the second's mean.
    pub change_pct: Option<f64>,
}

/// Bootstraps the mean of `a − b`. The resamples are seeded, so equal data give equal intervals.
pub fn paired(a: &[Option<f64>], b: &[Option<f64>]) -> Paired {
    let (differences, bases): (Vec<f64>, Vec<f64>) =
        a.iter().zip(b).filter_map(|(a, b)| Some(((*a)? - (*b)?, (*b)?))).unzip();
    let (pairs, difference) = (differences.len(), mean(&differences));
    let base = mean(&bases).filter(|base| *base != 0.0);
    let quantiles = (pairs >= LEAST_PAIRS).then(|| resampled(&differences, [0.025, 0.95, 0.975]));
    Paired {
        pairs,
        difference,
        interval: quantiles.map(|[low, _, high]| [low, high]),
        upper_bound: quantiles.map(|[_, bound, _]| bound),
        change_pct: difference.zip(base).map(|(difference, base)| 100.0 * difference / base.abs()),
    }
}

/// Bootstraps how much `a − b` under stress exceeds `a − b` in the reference, seed by seed.
pub fn delta_of_deltas(stressed: [&[Option<f64>]; 2], reference: [&[Option<f64>]; 2]) -> Paired {
    let deltas = |[a, b]: [&[Option<f64>]; 2]| -> Vec<Option<f64>> {
        a.iter().zip(b).map(|(a, b)| Some((*a)? - (*b)?)).collect()
    };
    paired(&deltas(stressed), &deltas(reference))
}

fn resampled(values: &[f64], levels: [f64; 3]) -> [f64; 3] {
    let first = values[0];
    if values.iter().all(|value| *value == first) {
        return [first; 3];
    }
    let (mut stream, count) = (Stream::new(0, "bootstrap"), values.len());
    let mut resample = || (0..count).map(|_| values[stream.below(count as u64) as usize]).sum();
    let mut sums: Vec<f64> = (0..RESAMPLES).map(|_| resample()).collect();
    levels.map(|level| {
        let rank = (level * (RESAMPLES - 1) as f64).round() as usize;
        *sums.select_nth_unstable_by(rank, f64::total_cmp).1 / count as f64
    })
}
