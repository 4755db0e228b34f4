//! Which intents a what-if changed, and whether the setting itself changed them.

use std::collections::{BTreeMap, VecDeque};

use prga_model::records::{Arrival, Input, Outcome, Path, RejectReason, Verdict};
use prga_model::{Examiner, Scenario};
use prga_traces::Header;
use serde::Serialize;

use super::endings::Ending;
use super::nearest::{Nearest, NearestSearch};
use crate::{Error, Field};

/// The intents whose path, outcome or reject reason changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// How many.
    pub total: u64,
    /// Those that the setting itself changed.
    pub direct: u64,
    /// Those that changed only because earlier intents did.
    pub knock_on: u64,
    /// Those whose outcome changed.
    pub outcomes: u64,
    /// How many went each way, under keys such as `c1 reject → c0 commit`.
    pub moves: BTreeMap<String, u64>,
    /// The first of them, in order.
    pub intents: Vec<Change>,
}

/// One intent that changed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// Its number.
    pub intent: u64,
    /// The epoch of its arrival.
    pub epoch: u64,
    /// Its row in its capture.
    pub row: Option<u64>,
    /// Its action.
    pub intent_type: String,
    /// Its targets.
    pub target: String,
    /// Why it changed.
    pub cause: Cause,
    /// In the recorded run.
    pub before: Course,
    /// Under the new settings.
    pub after: Course,
}

/// Why an intent changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// It changes even on the view that it met in the recorded run.
    Direct,
    /// Earlier intents went otherwise, so it met another network, conflict or spent handle.
    KnockOn,
}

/// How an intent went in one run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Course {
    /// How it ended.
    #[serde(flatten)]
    pub verdict: Verdict,
    /// Its local risk, unless triage ended before it.
    pub local_risk: Option<f64>,
    /// From its arrival to its verdict.
    pub latency_ms: Option<f64>,
    /// The truth about its action, committed or not.
    #[serde(rename = "unsafe")]
    pub is_unsafe: Option<bool>,
}

pub(super) fn ending(verdict: Verdict) -> (Path, Outcome, Option<RejectReason>) {
    (verdict.path, verdict.outcome, verdict.reject_reason)
}

fn course(arrival: &Arrival, ending: &Ending, verdict: Verdict) -> Course {
    Course {
        verdict,
        local_risk: ending.triaged.and_then(|triaged| triaged.local_risk).map(f64::from),
        latency_ms: ending.decision.map(|it| it.at.saturating_sub(arrival.at).as_millis_f64()),
        is_unsafe: ending.is_unsafe,
    }
}

pub(super) struct Comparer {
    scenario: Scenario,
    examiner: Examiner,
    /// Whether a setting changes what the verifiers or the executor read from the network.
    moves_readings: bool,
    listed: usize,
    /// The batches that hold intents yet to be compared, and how far the first has been.
    inputs: VecDeque<Vec<Input>>,
    place: usize,
    recorded: VecDeque<Ending>,
    changes: Changes,
    moves: BTreeMap<[(Path, Outcome); 2], u64>,
    nearest: NearestSearch,
}

impl Comparer {
    pub(super) fn new(after: &Header, settings: &[Field], listed: usize) -> Result<Self, Error> {
        let is_reading = |it: &Field| {
            it.field.starts_with("verifiers.")
                || it.field.starts_with("network.")
                || it.field == "executor.conflict_max"
        };
        Ok(Self {
            scenario: after.scenario().clone(),
            examiner: Examiner::new(after.scenario(), after.system()),
            moves_readings: settings.iter().any(is_reading),
            listed,
            inputs: VecDeque::new(),
            place: 0,
            recorded: VecDeque::new(),
            changes: Changes::default(),
            moves: BTreeMap::new(),
            nearest: NearestSearch::new(after)?,
        })
    }

    pub(super) fn add(&mut self, inputs: Vec<Input>, recorded: &[Ending]) {
        self.inputs.push_back(inputs);
        self.recorded.extend(recorded);
    }

    /// Compares intents for as long as both runs have finished with them, and gives each batch
    /// that is done to `spent`.
    pub(super) fn catch_up(
        &mut self,
        mut next_new: impl FnMut() -> Option<Ending>,
        spent: impl Fn(Vec<Input>),
    ) {
        while let Some(batch) = self.inputs.pop_front() {
            while let Some(input) = batch.get(self.place) {
                if let Input::Arrival(arrival) = input {
                    let Some((before, after)) =
                        self.recorded.front().and_then(|it| Some((*it, next_new()?)))
                    else {
                        return self.inputs.push_front(batch);
                    };
                    self.recorded.pop_front();
                    self.compare(arrival, &batch[..self.place], &before, &after);
                }
                self.place += 1;
            }
            self.place = 0;
            spent(batch);
        }
    }

    #[inline]
    fn compare(&mut self, arrival: &Arrival, earlier: &[Input], before: &Ending, after: &Ending) {
        let (Some(old), Some(new)) = (before.decision, after.decision) else { return };
        let (old, new) = (old.verdict, new.verdict);
        if ending(old) == ending(new) {
            if self.changes.total == 0 {
                self.nearest.consider(arrival, after);
            }
            return;
        }
        let cause = if self.is_direct(arrival, before, old, after) {
            Cause::Direct
        } else {
            Cause::KnockOn
        };
        let changes = &mut self.changes;
        changes.total += 1;
        changes.direct += u64::from(cause == Cause::Direct);
        changes.knock_on += u64::from(cause == Cause::KnockOn);
        changes.outcomes += u64::from(old.outcome != new.outcome);
        *self.moves.entry([old, new].map(|it| (it.path, it.outcome))).or_default() += 1;
        if changes.intents.len() < self.listed {
            changes.intents.push(Change {
                intent: arrival.intent,
                epoch: self.scenario.clock().epoch_of(arrival.at),
                row: match earlier.last() {
                    Some(Input::Origin(origin)) => Some(origin.row),
                    _ => None,
                },
                intent_type: arrival.proposal.action_name(self.scenario.directory()),
                target: arrival.proposal.target_names(self.scenario.directory()),
                cause,
                before: course(arrival, before, old),
                after: course(arrival, after, new),
            });
        }
    }

    fn is_direct(&self, arrival: &Arrival, before: &Ending, old: Verdict, after: &Ending) -> bool {
        let (Some(met), Some(meets)) = (&before.triaged, &after.triaged) else { return true };
        let (old_votes, new_votes) = (before.votes(), after.votes());
        let same_votes = old_votes.zip(new_votes).is_none_or(|(old, new)| old == new);
        // The first change can have no other cause.
        if (met.view == meets.view && (same_votes || self.moves_readings))
            || (self.changes.total == 0 && self.moves_readings)
        {
            return true;
        }
        let votes = old_votes.or(new_votes);
        let again = self.examiner.verdict(arrival, met, votes.as_ref().map(|it| &it[..]));
        let revalidated = |ending: &Ending| ending.decision.is_some_and(|it| it.late);
        ending(again) != ending(old)
            || (self.scenario.executor().revalidate && revalidated(before) && revalidated(after))
    }

    pub(super) fn finish(mut self) -> (Changes, Nearest) {
        let name = |[(path, outcome), (new_path, new_outcome)]: [(Path, Outcome); 2]| {
            format!("{path} {outcome} → {new_path} {new_outcome}")
        };
        self.changes.moves = self.moves.into_iter().map(|(key, n)| (name(key), n)).collect();
        (self.changes, self.nearest.finish())
    }
}
