//! Intervals and tests for counts. All results but Fisher's are percentages.

use serde::Serialize;
use statrs::distribution::{Beta, ContinuousCDF, Normal};
use statrs::stats_tests::{Alternative, fishers_exact};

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

/// The exact interval for `count` out of `of`.
pub fn clopper_pearson(count: u64, of: u64) -> Option<[f64; 2]> {
    let rest = of.checked_sub(count).filter(|_| of > 0)?;
    let lower = |count: u64, rest: u64| match Beta::new(count as f64, rest as f64 + 1.0) {
        Ok(beta) => 100.0 * beta.inverse_cdf(0.025),
        Err(_) => 0.0,
    };
    Some([lower(count, rest), 100.0 - lower(rest, count)])
}

/// The two-sided p-value of Fisher's exact test, for two counts with their totals.
pub fn fisher_exact((a, of_a): (u64, u64), (b, of_b): (u64, u64)) -> Option<f64> {
    let table = [a, of_a.checked_sub(a)?, b, of_b.checked_sub(b)?];
    (of_a > 0 && of_b > 0).then(|| fishers_exact(&table, Alternative::TwoSided).ok())?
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
