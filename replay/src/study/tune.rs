//! Choosing τ_commit on some data, and confirming it on other data.

mod candidate;
mod choice;
mod fit;
mod split;

use std::str::FromStr;

use prga_traces::Sources;
use serde::Serialize;

pub use self::candidate::Candidate;
use self::choice::Tuner;
use super::check_margin;
use super::search::{GateSetting, Sensitivity};
use crate::run::error::refuse;
use crate::{Error, Seeds, Study, Subject};

/// What the threshold is for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Goal {
    /// The lowest TTFSA whose unsafe rate is within this many points of that with everything
    /// verified.
    MarginPp(f64),
    /// The lowest cost by the paper's objective.
    Objective(Objective),
}

/// The weights of the paper's objective, which is taken for each commit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Objective {
    /// α, for each millisecond to the verdict.
    pub alpha: f64,
    /// β, for each control-plane byte.
    pub beta: f64,
    /// γ, for an unsafe commit.
    pub gamma: f64,
    /// ω, for each unit of recovery cost.
    pub omega: f64,
}

/// Takes `α,β,γ,ω`.
impl FromStr for Objective {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let weight = |part: &str| part.trim().parse().ok().filter(|it| (0.0..=1e12).contains(it));
        match text.split(',').map(weight).collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[alpha, beta, gamma, omega]) if alpha + beta + gamma + omega > 0.0 => {
                Ok(Self { alpha, beta, gamma, omega })
            }
            _ => refuse(format!("`{text}` is not α,β,γ,ω: four weights from 0 to 1e12, not all 0")),
        }
    }
}

/// What to do with τ_commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Advice {
    /// Another threshold is better, on data that did not choose it too.
    Change,
    /// None is shown to be better.
    Keep,
    /// The data cannot tell.
    TooLittleData,
}

/// The answer to "what should τ_commit be?".
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tuning {
    /// What to do.
    pub advice: Advice,
    /// The threshold to use, unless the data cannot tell.
    pub recommended: Option<f64>,
    /// The threshold in use.
    pub current: f64,
    /// The threshold and the weights to use, as `--set` takes them, unless the data cannot tell.
    pub settings: Option<GateSetting>,
    /// The weights that the frontier is of, if they were fitted and are not those in use.
    pub fitted: Option<GateSetting>,
    /// Why, in a few sentences.
    pub reason: String,
    /// What was aimed at.
    pub goal: Goal,
    /// The data that chose, such as `seeds 42-51`.
    pub searched_on: String,
    /// The data that confirmed.
    pub confirmed_on: String,
    /// Every threshold tried, in rising order, on the data that chose.
    pub frontier: Vec<Candidate>,
    /// The current threshold and those put to the test, on the data that confirmed.
    pub confirmation: Vec<Candidate>,
    /// What each assumed figure does to the search, low and high.
    pub sensitivity: Vec<Sensitivity>,
    /// Where the inputs came from.
    #[serde(flatten)]
    pub sources: Sources,
    /// Each warning and assumption about those inputs.
    pub caveats: Vec<String>,
    /// One hash over the traces of the runs behind the frontier and the confirmation, in their order.
    pub runs_hash: String,
}

impl Study {
    /// Recommends a τ_commit. A scenario is searched on `seeds` and confirmed on as many others.
    /// A trace, or a capture on measured load, would meet the same intents and load under any seed.
    /// Its whole days search and confirm by turns instead.
    pub fn tune(&self, subject: &Subject, seeds: &Seeds, goal: Goal) -> Result<Tuning, Error> {
        if let Goal::MarginPp(margin_pp) = goal {
            check_margin(margin_pp)?;
        }
        Tuner::new(self, subject, seeds, goal)?.tune(false)
    }

    /// As [`Self::tune`], but also fits the risk's weights, for the lowest TTFSA at the present
    /// unsafe rate and yield.
    pub fn tune_weights(
        &self,
        subject: &Subject,
        seeds: &Seeds,
        margin_pp: f64,
    ) -> Result<Tuning, Error> {
        check_margin(margin_pp)?;
        Tuner::new(self, subject, seeds, Goal::MarginPp(margin_pp))?.tune(true)
    }
}
