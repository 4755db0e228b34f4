//! Choosing τ_commit on some data, and confirming it on other data.

mod candidate;
mod samples;

use std::str::FromStr;

use prga_traces::Sources;
use serde::Serialize;

pub use self::candidate::Candidate;
use self::samples::Split;
use super::check_margin;
use super::stats::{LEAST_PAIRS, commits_needed};
use crate::run::error::refuse;
use crate::{Error, Seeds, Study, Subject};

/// Thresholds are tried in steps of 1/50.
const STEPS: u32 = 50;

/// Seeds only repeat a capture's intents, and fewer than this say too little of their planner.
const LEAST_CAPTURED: u64 = 100;

/// What the threshold is for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Goal {
    /// The lowest TTFSA whose unsafe rate is within this many points of the current one's.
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
    /// Where the inputs came from.
    #[serde(flatten)]
    pub sources: Sources,
    /// Each warning and assumption about those inputs.
    pub caveats: Vec<String>,
    /// One hash over the traces of all the runs, in their order.
    pub runs_hash: String,
}

impl Study {
    /// Recommends a τ_commit. A scenario is searched on `seeds` and confirmed on as many others.
    /// A trace, or a capture on measured load, would meet the same intents and load under any seed.
    /// Its one run is cut into blocks of time instead, which search and confirm by turns.
    pub fn tune(&self, subject: &Subject, seeds: &Seeds, goal: Goal) -> Result<Tuning, Error> {
        if let Goal::MarginPp(margin_pp) = goal {
            check_margin(margin_pp)?;
        }
        if subject.system().is_control() {
            return refuse(format!("{} never reads τ_commit; tune `ours`", subject.system()));
        }
        let executor = subject.scenario().executor();
        let current = *executor.tau_commit;
        let grid = (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
        let mut thresholds: Vec<f64> = grid.filter(|tau| *tau <= *executor.tau_reject).collect();
        thresholds.push(current);
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();

        let mut split = Split::new(self, subject, seeds);
        let frontier = candidate::rate(&thresholds, &split.search(&thresholds)?, current, goal);
        let [searched_on, confirmed_on] = split.names();
        let mut tuning = Tuning {
            advice: Advice::Keep,
            recommended: Some(current),
            current,
            reason: String::new(),
            goal,
            searched_on,
            confirmed_on,
            frontier,
            confirmation: Vec::new(),
            sources: match subject {
                Subject::Setup(setup) => setup.sources.clone(),
                Subject::Recorded { trace, .. } => trace.verify()?.closing.sources,
            },
            caveats: Vec::new(),
            runs_hash: String::new(),
        };
        tuning.caveats = crate::run::summary::input_caveats(subject.scenario(), &tuning.sources);
        if let Some(lack) = tuning.lack_of_data(split.remedy()) {
            (tuning.advice, tuning.recommended, tuning.reason) =
                (Advice::TooLittleData, None, lack);
        } else {
            tuning.confirm(&mut split)?;
            tuning.reason += &tuning.safer_choice().unwrap_or_default();
        }
        tuning.runs_hash = split.runs_hash();
        Ok(tuning)
    }
}

impl Tuning {
    fn lack_of_data(&self, remedy: &str) -> Option<String> {
        let own = self.frontier.iter().find(|it| it.tau_commit == self.current)?;
        let needed = commits_needed(match self.goal {
            Goal::MarginPp(margin_pp) => margin_pp,
            Goal::Objective(_) => 1.0,
        });
        let captured = self.sources.capture.as_ref().and_then(|report| report["intents"].as_u64());
        let (data, commits) = (&self.searched_on, own.commits);
        let lack = match captured {
            Some(intents @ ..LEAST_CAPTURED) => format!(
                "judging a planner takes {LEAST_CAPTURED} intents, and the capture has {intents}. \
                 Record a longer one."
            ),
            _ if commits == 0 => format!("nothing is committed on {data}. `prga run` shows why."),
            _ if own.ttfsa_ms.runs < LEAST_PAIRS => {
                format!("an interval takes {LEAST_PAIRS} seeds. Give more with --seeds.")
            }
            _ if commits < needed => format!(
                "{data} gave {commits} commits, where telling unsafe rates apart takes {needed}. {remedy}"
            ),
            _ => return None,
        };
        Some(format!("Too little data to tell: {lack}"))
    }

    /// The margin is counted from the current threshold, so it cannot show that this one is bad.
    fn safer_choice(&self) -> Option<String> {
        let Goal::MarginPp(margin_pp) = self.goal else { return None };
        let harm = |it: &Candidate| it.unsafe_pct.mean;
        let least = self.frontier.iter().filter_map(harm).min_by(f64::total_cmp)?;
        let is_safer = |it: &&Candidate| {
            it.unsafe_change.upper_bound.is_some_and(|bound| bound < -margin_pp)
                && harm(it) <= Some(least + margin_pp)
        };
        let safer = self.frontier.iter().rfind(is_safer)?;
        Some(format!(
            " Mind that the current threshold is far from the safest: in the search, {} had an \
             unsafe rate {:.2} points lower, for {:.0} ms more. Tune from there with --tau-commit.",
            safer.tau_commit, -safer.unsafe_change.difference?, safer.ttfsa_change.difference?,
        ))
    }

    /// The thresholds to confirm, from the least gain to the most. Of those with equal gains, the
    /// one nearest to the current threshold stands for all.
    fn shortlist(&self) -> Vec<f64> {
        let gain = |it: &Candidate| it.gain().unwrap_or_default();
        let distance = |it: &Candidate| (it.tau_commit - self.current).abs();
        let mut better: Vec<&Candidate> = self.frontier.iter().filter(|it| it.qualifies).collect();
        better
            .sort_by(|a, b| gain(a).total_cmp(&gain(b)).then(distance(a).total_cmp(&distance(b))));
        better.dedup_by_key(|it| gain(it));
        if let Goal::Objective(_) = self.goal {
            better.drain(..better.len().saturating_sub(1));
        }
        better.iter().map(|it| it.tau_commit).collect()
    }

    /// Testing in a fixed order and stopping at the first failure keeps the error rate of one test.
    fn confirm(&mut self, split: &mut Split<'_>) -> Result<(), Error> {
        let (shortlist, current) = (self.shortlist(), self.current);
        let aim = match self.goal {
            Goal::MarginPp(margin) => {
                format!("faster and within {margin} points of its unsafe rate")
            }
            Goal::Objective(_) => "cheaper by the objective".to_owned(),
        };
        let Some(best) = shortlist.last().copied() else {
            self.reason = format!("Keep τ_commit {current}: no other is shown to be {aim}.");
            return Ok(());
        };
        let thresholds: Vec<f64> = [current].into_iter().chain(shortlist).collect();
        let mut tested =
            candidate::rate(&thresholds, &split.confirm(&thresholds)?, current, self.goal);
        let held = tested[1..].iter().take_while(|it| it.non_inferior != Some(false)).count();
        tested.truncate(held + 2);
        match tested[1..=held].iter().rfind(|it| it.qualifies) {
            Some(choice) => {
                (self.advice, self.recommended) = (Advice::Change, Some(choice.tau_commit));
                self.reason = choice.justify(&tested[0], &self.confirmed_on);
                if choice.tau_commit != best {
                    self.reason += &format!(" The search's own pick, {best}, did not hold there.");
                }
            }
            None => {
                self.reason = format!(
                    "Keep τ_commit {current}: {best} looked {aim} on {}, but no change held on {}.",
                    self.searched_on, self.confirmed_on
                );
            }
        }
        self.confirmation = tested;
        Ok(())
    }
}
