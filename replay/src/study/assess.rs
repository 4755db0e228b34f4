//! What a planner would have saved and broken, with the gate and without, beside the usual rule.

mod advice;
mod answer;
mod criteria;
mod findings;
mod row;
mod rows;
mod threshold_search;

use prga_model::{Caveat, CaveatKind};
use serde::Serialize;

use self::advice::Search;
pub use self::answer::grouped;
pub use self::findings::{GateAdvice, Recommendation, Tried};
pub use self::row::Row;
pub use self::rows::Rows;
use super::search::{self, GateSetting, Sensitivity};
use crate::run::caveats::TypedCaveats;
use crate::run::error::refuse;
use crate::run::supply::Supply;
use crate::{Error, Setup, Study, Subject, Summary};

/// Thresholds are tried in steps of 1/20.
const STEPS: u32 = 20;
/// Up to so many values of load, such as a week of 1,400 cells, every setting is tried.
const MOST_VALUES_IN_FULL: u64 = 1_000_000;

/// The answer to "what would this planner have done, and how should the gate be set?".
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Assessment {
    /// What the planner does alone, what the gate makes of that, and what to do: a sentence each.
    pub answer: [String; 3],
    /// The same load under several regimes.
    pub rows: Rows,
    /// How to set the gate.
    pub recommendation: Recommendation,
    /// What each assumed figure does to that, low and high.
    pub sensitivity: Vec<Sensitivity>,
    /// Every setting that was tried, by weights and then by rising τ_commit.
    pub searched: Vec<Tried>,
    /// Each warning and assumption that bears on the answer.
    pub caveats: Vec<String>,
    /// The run under the gate as it is configured.
    pub summary: Summary,
    #[serde(skip)]
    typed_caveats: TypedCaveats,
}

impl Assessment {
    /// The [`caveats`](Self::caveats), each with its kind.
    pub fn typed_caveats(&self) -> Vec<Caveat> {
        self.typed_caveats.of(&self.caveats)
    }

    /// Puts a caveat before all others.
    #[doc(hidden)]
    pub fn lead_with(&mut self, caveat: Caveat) {
        let caveats = [vec![caveat], self.typed_caveats()].concat();
        (self.typed_caveats, self.caveats) = TypedCaveats::new(caveats);
    }
}

impl Study {
    /// Assesses a planner on a network whose settings last, and writes the trace of the run under
    /// the gate as it is configured. `budget_min` is the harm that is accepted for each day, and is
    /// otherwise a tenth more than with everything verified.
    pub fn assess(
        &self,
        setup: &Setup,
        budget_min: Option<f64>,
        mut trace: impl std::io::Write,
    ) -> Result<Assessment, Error> {
        let Some(reading) = setup.scenario.world().reading else {
            return refuse(
                "harm and energy need settings that last; assess under `energy` or \
                 `slicing`, or use `prga tune`",
            );
        };
        if let Some(budget) = budget_min.filter(|it| !(0.0..f64::INFINITY).contains(it)) {
            return refuse(format!(
                "--budget-min is {budget}; give the minutes of harm that you accept in a \
                 day, 0 or more"
            ));
        }
        let subject = Subject::from(setup.clone());
        let thresholds = search::thresholds(&subject, STEPS)?;
        let summary = subject.record(Supply::Ahead, &mut trace, &self.stop)?;
        let readings = setup.epochs / setup.scenario.clock().epochs_in(reading);
        let values = readings.saturating_mul(setup.scenario.directory().names().len() as u64);
        let search =
            Search::new(self, &subject, &thresholds, budget_min, values <= MOST_VALUES_IN_FULL)?;
        let mut recommendation = search.recommend();
        let sensitivity = search.try_assumptions(&recommendation, &summary.sources)?;
        let mut caveats = summary.typed_caveats();
        let rows = Rows::new(self, setup, &search, &recommendation, &mut caveats)?;
        if let Some(sentence) = Sensitivity::summary(&sensitivity) {
            recommendation.reason += &format!(" {sentence}");
            caveats.push(CaveatKind::Advice.saying(sentence));
        }
        let has_log = setup.provenance.capture.is_some();
        if has_log {
            caveats.push(CaveatKind::Log.saying(
                "A log cannot show how its planner would have reacted to what this gate \
                 refused or undid.",
            ));
        }
        if setup.provenance.load.is_none() {
            let text = "No load was given, so the load is made up: the scenario generates it.";
            caveats.insert(0, CaveatKind::Load.saying(text));
        }
        let (typed_caveats, caveats) = TypedCaveats::new(caveats);
        let current = GateSetting::of(&setup.scenario);
        let answer = answer::sentences(&rows, &recommendation, current, has_log);
        Ok(Assessment {
            answer,
            rows,
            recommendation,
            sensitivity,
            searched: search.tried(),
            caveats,
            summary,
            typed_caveats,
        })
    }
}

impl Setup {
    /// The same run with every proposal applied, and none undone.
    #[doc(hidden)]
    pub fn ungated(&self) -> Result<Subject, Error> {
        Subject::from(self.clone())
            .with(prga_model::System::C0Only, &[("executor.rollback", "false")])
    }
}
