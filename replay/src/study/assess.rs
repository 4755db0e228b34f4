//! What a planner would have saved and broken, with the gate and without, beside the usual rule.

mod advice;
mod answer;
pub(super) mod budget;
mod findings;
mod own_runs;
mod row;
mod rows;
mod saving;
mod stress;
mod verdict;
mod yardsticks;

use std::sync::Arc;

use prga_model::{Caveat, CaveatKind, PreparedLoad, System};
use serde::Serialize;

pub use self::answer::{grouped, minutes};
use self::budget::{Budget, DAY_MIN};
pub use self::findings::{GateAdvice, Recommendation, Tried};
use self::own_runs::OwnRuns;
pub use self::row::Row;
pub use self::rows::Rows;
pub use self::saving::Saving;
pub use self::stress::Stressed;
pub use self::verdict::{Doubt, Safety};
pub use self::yardsticks::Thresholds;
use self::yardsticks::Yardsticks;
use super::search::{self, DailyTally, Sensitivity, Trial};
use crate::run::caveats::TypedCaveats;
use crate::run::error::refuse;
use crate::run::supply::Supply;
use crate::{Error, Setup, Study, Subject, Summary};

/// The values that are tried.
#[derive(Clone, Copy)]
struct Grids {
    confidences: &'static [f64],
    /// τ_commit goes in so many steps to the unit.
    threshold_steps: u32,
    /// How far the rule's two thresholds are apart, in hundredths.
    gaps: &'static [usize],
    /// About how many runs they take, for a progress bar.
    usual_trials: usize,
}

const FINE: Grids = Grids {
    confidences: &[
        0.5, 0.6, 0.7, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999,
    ],
    threshold_steps: 20,
    gaps: &[0, 2, 5, 10, 15, 20],
    usual_trials: 75,
};
const COARSE: Grids = Grids {
    confidences: &[0.7, 0.9, 0.95, 0.98, 0.995],
    threshold_steps: 10,
    gaps: &[2],
    usual_trials: 32,
};
/// Up to so many values of load, such as a week of 1,400 cells, the fine grids serve.
const MOST_VALUES_FOR_FINE: u64 = 1_000_000;
/// With fewer cells or slices, a prepared reading saves little, and takes more memory than its load.
const FEWEST_FOR_PREPARING: usize = 32;

/// The answer to "is this planner safe, what is it worth, and how should the gate be set?".
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Assessment {
    /// Whether the planner keeps within the budget of harm.
    pub verdict: Safety,
    /// The verdict, what the planner is worth, and what to do: a sentence each.
    pub answer: [String; 3],
    /// Why the verdict is unknown, if it is.
    pub doubts: Vec<Doubt>,
    /// How many days the figures cover.
    pub days: f64,
    /// The key of the row that the answer is about.
    pub headline: &'static str,
    /// That row's saving. None for slices.
    pub saving: Option<Saving>,
    /// The same load under several regimes.
    pub rows: Rows,
    /// Those of the row `tuned`.
    pub thresholds: Option<Thresholds>,
    /// The confidence of the row `best`.
    pub best_confidence: Option<f64>,
    /// How to set the gate.
    pub recommendation: Recommendation,
    /// What each assumed figure does to the headline row, low and high.
    pub sensitivity: Vec<Sensitivity>,
    /// The rows `proposed` and `recommended` on three bad days.
    pub stress: Vec<Stressed>,
    /// Every setting that was tried: by rising confidence, and then by rising τ_commit.
    pub searched: Vec<Tried>,
    /// Each warning and assumption that bears on the answer.
    pub caveats: Vec<String>,
    /// The run under the gate as it is configured.
    pub summary: Summary,
    #[serde(skip)]
    typed_caveats: TypedCaveats,
    #[serde(skip)]
    has_planner: bool,
    #[serde(skip)]
    is_budget_ours: bool,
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

    /// The minutes of harm that are accepted over the whole run.
    pub fn budget_min(&self) -> f64 {
        self.recommendation.budget_min * self.days
    }

    /// Whether that is the default, and not the user's.
    #[doc(hidden)]
    pub fn is_budget_ours(&self) -> bool {
        self.is_budget_ours
    }

    /// False if the built-in rule stands in for a planner.
    #[doc(hidden)]
    pub fn has_planner(&self) -> bool {
        self.has_planner
    }

    /// The row that the answer is about.
    pub fn headline_row(&self) -> Row {
        let named = self.rows.named().into_iter().find(|(name, _)| *name == self.headline);
        named.and_then(|(_, row)| row).unwrap_or(self.rows.gate)
    }

    /// Gives the yearly saving its worth, at this price for a kWh.
    pub fn set_price(&mut self, price: f64) {
        match self.saving.as_mut().filter(|it| it.yearly_kwh.is_some()) {
            Some(saving) => saving.yearly_money = saving.yearly_kwh.map(|kwh| kwh * price),
            None => self.lead_with(CaveatKind::Power.saying(
                "The price is not used, since no watts are known. Give them in the load file or \
                 the site table, or as `network.radio.idle_w` and `network.radio.slope_w`.",
            )),
        }
    }
}

impl Study {
    /// Assesses a planner on a network whose settings last, and writes the trace of the run under
    /// the gate as it is configured. `budget_min` is the harm that is accepted for each day, and is
    /// otherwise 3 minutes for each cell or slice.
    pub fn assess(
        &self,
        setup: &Setup,
        budget_min: Option<f64>,
        trace: impl std::io::Write,
    ) -> Result<Assessment, Error> {
        self.assess_subject(&setup.clone().into(), budget_min, trace)
    }

    /// As [`Self::assess`], for a run to make or for the inputs of a trace.
    pub fn assess_subject(
        &self,
        subject: &Subject,
        budget_min: Option<f64>,
        mut trace: impl std::io::Write,
    ) -> Result<Assessment, Error> {
        let (budget, grids) = plan(subject, budget_min)?;
        let sinks = (&mut trace as &mut dyn std::io::Write, DailyTally::new(subject.scenario()));
        let (summary, tally) = subject.record_observed(Supply::Ahead, sinks, &self.stop)?;
        let (recorded, load) = ((summary, tally.finish()), self.prepare_load(subject, grids));
        let study = Self { load: load?.map(Arc::new), ..self.counting_trials(grids.usual_trials) };
        study.in_pool(|it| it.assess_recorded(subject, recorded, (budget, budget_min), grids))?
    }

    fn prepare_load(&self, subject: &Subject, grids: Grids) -> Result<Option<PreparedLoad>, Error> {
        let scenario = subject.scenario();
        let confidences = [grids.confidences, scenario.confidence().as_slice()].concat();
        let is_large = scenario.directory().names().len() >= FEWEST_FOR_PREPARING;
        let Some(mut load) = PreparedLoad::new(scenario, &confidences).filter(|_| is_large) else {
            return Ok(None);
        };
        subject.each_input(&mut |input| {
            load.input(input);
            input.load().and(input.epoch()).into_iter().for_each(|it| subject.report_progress(it));
            self.goes_on()
        })?;
        Ok(Some(load))
    }

    fn assess_recorded(
        &self,
        subject: &Subject,
        (summary, gate): (Summary, Trial),
        (budget, budget_min): (Budget, Option<f64>),
        grids: Grids,
    ) -> Result<Assessment, Error> {
        let (scenario, provenance) = (subject.scenario(), subject.provenance()?);
        let (mut caveats, rule) = (summary.typed_caveats(), subject.with_built_in_planner()?);
        // The yardsticks are long runs that follow one another, so they start first.
        let (yardsticks, own) = rayon::join(
            || Yardsticks::find(self, &rule, budget, grids),
            || OwnRuns::make(self, (subject, gate), budget, grids),
        );
        let (own, yardsticks) = (own?, yardsticks?);
        let OwnRuns { proposed, gate, recommended, .. } = &own;
        let rows = Rows::new(&own, &yardsticks, provenance.load.is_some(), scenario);
        caveats.extend(yardsticks.caveats(scenario, &caveats));

        let (has_planner, ungated) = (provenance.has_planner(), subject.ungated()?);
        let advised = own.recommendation.settings.on(subject)?;
        let (verdict, mut headline) = match recommended {
            _ if budget.allows(proposed.whole) => (Safety::Safe, ("proposed", &ungated, proposed)),
            Some(trial) => (Safety::SafeBehindGate, ("recommended", &advised, trial)),
            None => (Safety::Unsafe, ("gate", subject, gate)),
        };
        if let Some(tuned) = yardsticks.tuned.as_ref().filter(|_| !has_planner) {
            headline = ("tuned", &tuned.subject, &tuned.trial);
        }
        let (sensitivity, varied) =
            saving::vary(self, (headline.1, headline.2), &summary.sources, budget)?;
        caveats.extend(sensitivity.iter().filter(|it| it.changes_advice).map(|it| {
            let side = if it.tau_commit.is_some() { "within" } else { "over" };
            CaveatKind::Advice.saying(format!(
                "The answer rests on an assumption: with a {} of {} (`{}`), the harm is {side} the budget.",
                it.figure, it.value, it.key
            ))
        }));
        if budget_min.is_none() {
            caveats.push(CaveatKind::Advice.saying(format!(
                "The budget of {} minutes of harm for each {} and day is our choice. --budget-min \
                 gives yours, for the whole network and a day.",
                budget::USUAL_MIN,
                scenario.use_case().object_noun()
            )));
        }
        if has_planner {
            caveats.push(CaveatKind::Log.saying(
                "Every row replays the same proposals, so none shows how the planner would have \
                 reacted to what another gate refused or undid.",
            ));
        }
        if provenance.load.is_none() {
            let text = "No load was given, so the load is made up: the scenario generates it.";
            caveats.insert(0, CaveatKind::Load.saying(text));
        }
        let (doubts, (typed_caveats, caveats)) =
            (verdict::doubts(scenario, &provenance, proposed), TypedCaveats::new(caveats));
        let mut assessment = Assessment {
            verdict: if doubts.is_empty() { verdict } else { Safety::Unknown },
            answer: Default::default(),
            doubts,
            days: gate.whole.minutes / DAY_MIN,
            headline: headline.0,
            saving: Saving::new(headline.2, &varied, scenario),
            rows,
            thresholds: yardsticks.tuned.as_ref().map(|it| it.choice),
            best_confidence: yardsticks.best.as_ref().map(|it| it.choice),
            recommendation: own.recommendation,
            sensitivity,
            stress: own.stress,
            searched: own.searched,
            caveats,
            summary,
            typed_caveats,
            has_planner,
            is_budget_ours: budget_min.is_none(),
        };
        assessment.answer = assessment.sentences();
        Ok(assessment)
    }
}

/// Refuses what cannot be assessed, before any work is done.
fn plan(subject: &Subject, budget_min: Option<f64>) -> Result<(Budget, Grids), Error> {
    let scenario = subject.scenario();
    let Some(reading) = scenario.world().reading else {
        return refuse(
            "harm and energy need settings that last; assess under `energy` or `slicing`, or use \
             `prga tune`",
        );
    };
    let budget = Budget::new(budget_min, scenario)?;
    if subject.epochs() <= scenario.clock().first_counted_epoch() {
        return refuse("the trace is partial, and ends before any figure starts");
    }
    search::thresholds(subject, 1)?;
    let objects = scenario.directory().names().len() as u64;
    let values = (subject.epochs() / scenario.clock().epochs_in(reading)).saturating_mul(objects);

    Ok((budget, if values <= MOST_VALUES_FOR_FINE { FINE } else { COARSE }))
}

impl Subject {
    /// The same run with every proposal applied, and none undone.
    #[doc(hidden)]
    pub fn ungated(&self) -> Result<Self, Error> {
        self.with(System::C0Only, &[("executor.rollback", "false")])
    }
}
