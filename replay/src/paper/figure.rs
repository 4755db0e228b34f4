//! The paper's figures, and when ours count as agreeing with them.

use prga_model::UseCase;
use serde::{Deserialize, Serialize};

use super::measure::Estimate;
use crate::Error;

/// Keeps the last bit of a mean from deciding a figure that must be exact.
const ROUNDING: f64 = 1e-9;

/// What agreement with a figure shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// It was read out of the paper and put into a preset, so agreement shows nothing.
    Given,
    /// The environment was tuned to it, so agreement shows only that a fit exists.
    Fitted,
    /// Nothing was tuned to it.
    Predicted,
    /// The paper does not define it well enough for a verdict.
    Context,
}

impl Role {
    /// How it is written.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Given => "given",
            Self::Fitted => "fitted",
            Self::Predicted => "predicted",
            Self::Context => "context",
        }
    }
}

/// How ours stands to a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Agreement {
    /// In tolerance.
    Match,
    /// Out of it.
    Miss,
    /// The runs were too few or too short to give it.
    Unmeasured,
}

/// One figure of the paper, with ours beside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figure {
    /// The experiment's name, followed in the regime map by `/` and the slice's.
    pub experiment: String,
    /// The preset.
    pub use_case: UseCase,
    /// A system, or one against another.
    pub subject: String,
    /// What is measured, with its unit last.
    pub metric: String,
    /// The paper's value, unless it gives only a bound.
    pub paper: Option<f64>,
    /// How far ours may be from that.
    pub tolerance: Option<f64>,
    /// The bound that ours must be under, for a figure without a tolerance.
    pub below: Option<f64>,
    /// What agreement shows.
    pub role: Role,
    /// How to read it.
    pub note: Option<String>,
    /// Our value.
    #[serde(skip_deserializing)]
    pub ours: Option<f64>,
    /// Its 95% interval, where it has one.
    #[serde(skip_deserializing)]
    pub interval: Option<[f64; 2]>,
    /// None for [`Role::Context`].
    #[serde(skip_deserializing)]
    pub verdict: Option<Agreement>,
    /// The likely cause, if it is not a match.
    #[serde(skip_deserializing)]
    pub reason: Option<String>,
}

/// Every figure, with nothing of ours yet.
pub(super) fn published() -> Result<Vec<Figure>, Error> {
    csv::Reader::from_reader(include_str!("figures.csv").as_bytes())
        .deserialize()
        .collect::<Result<_, _>>()
        .map_err(|error| Error::Request(format!("the paper's figures cannot be read: {error}")))
}

impl Figure {
    pub(super) fn judge(&mut self, Estimate { value, interval }: Estimate) {
        (self.ours, self.interval) = (value, interval);
        self.verdict = self.accepted().map(|[low, high]| match value {
            Some(value) if (low..=high).contains(&value) => Agreement::Match,
            Some(_) => Agreement::Miss,
            None => Agreement::Unmeasured,
        });
    }

    /// The least and the greatest value that match.
    fn accepted(&self) -> Option<[f64; 2]> {
        if let Some(bound) = self.below {
            return Some([f64::NEG_INFINITY, bound.next_down()]);
        }
        let (paper, reach) = (self.paper?, self.tolerance? + ROUNDING);
        Some([paper - reach, paper + reach])
    }
}

#[cfg(test)]
mod tests {
    use super::Agreement::{Match, Miss, Unmeasured};
    use super::*;

    fn verdicts<const N: usize>(metric: &str, values: [Option<f64>; N]) -> [Option<Agreement>; N] {
        let mut figure = published().unwrap().into_iter().find(|it| it.metric == metric).unwrap();
        values.map(|value| {
            figure.judge(Estimate { value, interval: None });
            figure.verdict
        })
    }

    #[test]
    fn a_tolerance_includes_its_ends() {
        let around = [2.279, 2.28, 3.68, 3.681].map(Some);
        assert_eq!(verdicts("unsafe_pct", around), [Miss, Match, Match, Miss].map(Some));
    }

    #[test]
    fn a_bound_leaves_itself_out() {
        let around = [-3.0, 0.499, 0.5].map(Some);
        assert_eq!(verdicts("unsafe_upper_bound_pp", around), [Match, Match, Miss].map(Some));
    }

    #[test]
    fn no_value_is_no_match_and_context_has_no_verdict() {
        assert_eq!(verdicts("ttfsa_ms", [None, Some(f64::NAN)]), [Unmeasured, Miss].map(Some));
        assert_eq!(verdicts("jain_fairness", [None, Some(0.782)]), [None, None]);
    }
}
