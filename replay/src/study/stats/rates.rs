//! Intervals and tests for counts. All results but Fisher's are percentages.
//!
//! The exact tails are summed here. statrs 0.19 gives Fisher's p as 0.951 for the paper's table,
//! where it is 0.902, and its beta quantile drifts for counts in the millions.

use std::iter::successors;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, Normal};

/// A count out of a total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// How many.
    pub count: u64,
    /// Out of how many.
    pub of: u64,
    /// As a percentage.
    pub pct: Option<f64>,
    /// Its Clopper–Pearson interval.
    pub interval: Option<[f64; 2]>,
}

impl Rate {
    /// `count` out of `of`.
    pub fn new(count: u64, of: u64) -> Self {
        let pct = (of > 0).then(|| 100.0 * count as f64 / of as f64);
        Self { count, of, pct, interval: clopper_pearson(count, of) }
    }
}

/// Of the probabilities of the counts from `low` to `high`, the share that `is_counted` picks.
/// `step` is the next count's probability over this one's. They are found outwards from the mode,
/// until they fall below `negligible` of its own.
fn share(
    [low, mode, high]: [u64; 3],
    negligible: f64,
    step: impl Fn(f64) -> f64,
    is_counted: impl Fn(u64, f64) -> bool,
) -> f64 {
    let up = successors(Some((mode, 1.0)), |&(count, weight)| {
        (count < high && weight > negligible).then(|| (count + 1, weight * step(count as f64)))
    });
    let down = successors(Some((mode, 1.0)), |&(count, weight)| {
        (count > low && weight > negligible).then(|| (count - 1, weight / step(count as f64 - 1.0)))
    });
    let (mut counted, mut total) = (0.0, 0.0);
    for (count, weight) in up.chain(down.skip(1)).filter(|(_, weight)| *weight > negligible) {
        total += weight;
        counted += if is_counted(count, weight) { weight } else { 0.0 };
    }
    counted / total
}

/// The exact interval for `count` out of `of`.
pub fn clopper_pearson(count: u64, of: u64) -> Option<[f64; 2]> {
    if of == 0 || count > of {
        return None;
    }
    // The rate, between the observed one and `far`, at which a count this extreme has 2.5%.
    let end = |mut far: f64, is_extreme: fn(&u64, &u64) -> bool| {
        let mut near = count as f64 / of as f64;
        while (near - far).abs() > 1e-11 * near.max(far) {
            let rate = near.midpoint(far);
            let mode = (((of as f64 + 1.0) * rate) as u64).min(of);
            let step = |at: f64| (of as f64 - at) * rate / ((at + 1.0) * (1.0 - rate));
            let tail = share([0, mode, of], 1e-14, step, |at, _| is_extreme(&at, &count));
            *(if tail > 0.025 { &mut near } else { &mut far }) = rate;
        }
        100.0 * near
    };
    Some([end(0.0, u64::ge), end(1.0, u64::le)])
}

/// The two-sided p-value of Fisher's exact test, for two counts with their totals.
pub fn fisher_exact((a, of_a): (u64, u64), (b, of_b): (u64, u64)) -> Option<f64> {
    if of_a == 0 || of_b == 0 || a > of_a || b > of_b {
        return None;
    }
    let both = a.checked_add(b)?;
    let [drawn, first, second] = [both, of_a, of_b].map(|count| count as f64);
    let (low, high) = (both.saturating_sub(of_b), both.min(of_a));
    let mode = (((drawn + 1.0) * (first + 1.0) / (first + second + 2.0)) as u64).clamp(low, high);
    let step = |at: f64| (first - at) * (drawn - at) / ((at + 1.0) * (second - drawn + at + 1.0));
    let weigh = |weight: f64, at: u64| {
        let next = if a > mode {
            weight * step(at as f64)
        } else {
            weight / step((a + mode - 1 - at) as f64)
        };
        (next > f64::MIN_POSITIVE).then_some(next)
    };
    let observed = (a.min(mode)..a.max(mode)).try_fold(1.0, weigh).unwrap_or_default();
    // Tables that are equally likely must not be told apart by rounding.
    let is_as_rare = |_, weight: f64| weight <= observed * (1.0 + 1e-9);
    Some(share([low, mode, high], f64::MIN_POSITIVE, step, is_as_rare))
}

/// The Agresti–Caffo interval for the first rate less the second, in percentage points.
pub fn agresti_caffo(a: (u64, u64), b: (u64, u64)) -> Option<[f64; 2]> {
    let adjusted = |(count, of): (u64, u64)| {
        let total = of as f64 + 2.0;
        let rate = (count as f64 + 1.0) / total;
        (of > 0 && count <= of).then_some((rate, rate * (1.0 - rate) / total))
    };
    let ((a, variance_a), (b, variance_b)) = (adjusted(a)?, adjusted(b)?);
    let reach = Normal::standard().inverse_cdf(0.975) * (variance_a + variance_b).sqrt();
    Some([a - b - reach, a - b + reach].map(|end| 100.0 * end.clamp(-1.0, 1.0)))
}
