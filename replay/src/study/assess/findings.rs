//! What the search for a setting finds.

use serde::Serialize;

use super::row::Row;
use crate::study::search::GateSetting;

/// What to do with the gate's setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GateAdvice {
    /// Another is better.
    Change,
    /// It works, and no change is worth making.
    Keep,
    /// No setting meets the budget.
    OverBudget,
}

/// How to set the gate.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Recommendation {
    /// What to do.
    pub advice: GateAdvice,
    /// The confidence, τ_commit and each weight, changed or not.
    pub settings: GateSetting,
    /// The same as a scenario file.
    pub toml: String,
    /// Whether it held on days that were not searched.
    pub confirmed: bool,
    /// Why, in a few sentences.
    pub reason: String,
    /// The harm that was accepted, for the whole network and a day.
    pub budget_min: f64,
    /// The days that chose, counted from 1.
    pub searched_days: Vec<usize>,
    /// The days that it was put to the test on.
    pub tested_days: Vec<usize>,
    /// How many whole days there are.
    pub whole_days: usize,
    /// How many it takes to confirm advice.
    pub days_needed: usize,
}

/// One setting of the search.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tried {
    /// Which.
    pub settings: GateSetting,
    /// Its figures on the whole load.
    #[serde(flatten)]
    pub row: Row,
    /// Whether it met the budget on the days that were searched.
    pub works: bool,
}
