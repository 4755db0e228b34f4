//! The paper's statistics. Every interval is at 95%, and is `None` where the data cannot bear one.

mod bootstrap;
mod bounds;
mod rates;

use serde::Serialize;

pub use self::bootstrap::{LEAST_PAIRS, Paired, RESAMPLES, delta_of_deltas, paired};
pub(crate) use self::bounds::pooled;
#[doc(hidden)]
pub use self::bounds::{ratio_change, unsafe_change};
pub use self::rates::{Rate, agresti_caffo, clopper_pearson, fisher_exact};

/// A figure over several runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The runs that have the figure.
    pub runs: usize,
    /// Its mean.
    pub mean: Option<f64>,
    /// Its sample standard deviation, from two runs.
    pub sd: Option<f64>,
    /// Student's interval for the mean, from [`LEAST_PAIRS`] runs.
    pub interval: Option<[f64; 2]>,
}

impl Spread {
    /// Of the values that are there.
    pub fn of(values: impl IntoIterator<Item = Option<f64>>) -> Self {
        use statrs::distribution::{ContinuousCDF, StudentsT};
        let values: Vec<f64> = values.into_iter().flatten().collect();
        let (runs, mean) = (values.len(), mean(&values));
        let sd = mean.filter(|_| runs > 1).map(|mean| {
            let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
            (squares / (runs - 1) as f64).sqrt()
        });
        let student = StudentsT::new(0.0, 1.0, runs as f64 - 1.0).ok();
        let reach = student.zip(sd).filter(|_| runs >= LEAST_PAIRS);
        let reach = reach.map(|(it, sd)| it.inverse_cdf(0.975) * sd / (runs as f64).sqrt());
        let interval = mean.zip(reach).map(|(mean, reach)| [mean - reach, mean + reach]);
        Self { runs, mean, sd, interval }
    }
}

/// Measured from the first value, so that equal values have exactly that mean.
fn mean(values: &[f64]) -> Option<f64> {
    let first = values.first()?;
    Some(first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64)
}

/// The commits that a margin on the unsafe rate needs. With fewer, even a sample that shows no
/// extra harm at all leaves room for more than the margin: its exact bound is about 3 in n.
pub(crate) fn commits_needed(margin_pp: f64) -> u64 {
    (300.0 / margin_pp).floor() as u64 + 1
}
