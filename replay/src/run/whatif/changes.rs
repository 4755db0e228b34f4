//! Which intents a what-if changed, and whether the setting itself changed them.

use std::collections::{BTreeMap, VecDeque};

use prga_model::records::{Input, Outcome, Path, Verdict};
use prga_model::{Dossier, Examiner, Scenario, Time};
use prga_traces::Header;
use serde::Serialize;

use super::nearest::{Nearest, NearestSearch};
use super::route;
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
    /// Those that are unchanged in one of the two runs. They count as knock-on, and are not listed.
    pub repeats: u64,
    /// The first of the others, in order.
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
    /// For how many minutes it did harm, or would have, where settings last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harm_min: Option<f64>,
}

pub(super) struct Comparer {
    scenario: Scenario,
    examiner: Examiner,
    /// Whether a setting changes what the verifiers or the executor read from the network.
    moves_readings: bool,
    listed: usize,
    /// The intents that have been run again. A partial trace may hold more.
    fed: u64,
    /// Each run's intents that are yet to be compared. One that is unchanged is missing.
    recorded: VecDeque<Dossier>,
    made: Option<Dossier>,
    changes: Changes,
    moves: BTreeMap<[Option<(Path, Outcome)>; 2], u64>,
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
            fed: 0,
            recorded: VecDeque::new(),
            made: None,
            changes: Changes::default(),
            moves: BTreeMap::new(),
            nearest: NearestSearch::new(after)?,
        })
    }

    pub(super) fn add(&mut self, inputs: &[Input], recorded: Vec<Dossier>) {
        for input in inputs {
            match input {
                Input::Arrival(_) => self.fed += 1,
                Input::Asked(asked) => self.fed += asked.intents(),
                _ => {}
            }
        }
        self.recorded.extend(recorded);
    }

    /// Compares intents for as long as both runs have finished with them.
    pub(super) fn catch_up(&mut self, mut next_made: impl FnMut() -> Option<Dossier>) {
        while let Some(next) = self.recorded.front().map(|it| it.arrival.intent)
            && let Some(after) = self.made.take().or_else(&mut next_made)
        {
            let intent = next.min(after.arrival.intent);
            let before = self.recorded.pop_front_if(|_| next == intent);
            if after.arrival.intent == intent {
                self.compare(before.as_ref(), Some(&after));
            } else {
                self.compare(before.as_ref(), None);
                self.made = Some(after);
            }
        }
    }

    fn compare(&mut self, before: Option<&Dossier>, after: Option<&Dossier>) {
        let Some(arrival) = after.or(before).map(|it| &it.arrival) else { return };
        let is_unsettled = |it: &Dossier| it.decision.is_none() && !it.is_unchanged;
        let [old, new] = [before, after].map(|it| it?.verdict());
        if arrival.intent > self.fed
            || before.is_some_and(is_unsettled)
            || self.scenario.clock().is_history(arrival.at)
        {
            return;
        } else if old.map(route) == new.map(route) {
            if let (Some(after), 0) = (after, self.changes.total) {
                self.nearest.consider(after);
            }
            return;
        }
        let both = before.zip(old).zip(after.zip(new));
        let is_direct =
            both.is_some_and(|((before, old), (after, _))| self.is_direct(before, old, after));
        let changes = &mut self.changes;
        changes.total += 1;
        changes.direct += u64::from(is_direct);
        changes.knock_on += u64::from(!is_direct);
        changes.repeats += u64::from(both.is_none());
        changes.outcomes += u64::from(old.map(|it| it.outcome) != new.map(|it| it.outcome));
        *self.moves.entry([old, new].map(|it| it.map(|it| (it.path, it.outcome)))).or_default() +=
            1;
        let Some((before, after)) = both.filter(|_| changes.intents.len() < self.listed) else {
            return;
        };
        let course = |(dossier, verdict): (&Dossier, Verdict)| Course {
            verdict,
            local_risk: dossier.triaged.and_then(|triaged| triaged.local_risk).map(f64::from),
            latency_ms: dossier.latency().map(Time::as_millis_f64),
            is_unsafe: dossier.is_unsafe(),
            harm_min: dossier.harm_min(&self.scenario),
        };
        changes.intents.push(Change {
            intent: arrival.intent,
            epoch: self.scenario.clock().epoch_of(arrival.at),
            row: after.0.origin.as_ref().map(|origin| origin.row),
            intent_type: after.0.action_name(&self.scenario),
            target: after.0.target_names(&self.scenario),
            cause: if is_direct { Cause::Direct } else { Cause::KnockOn },
            before: course(before),
            after: course(after),
        });
    }

    fn is_direct(&self, before: &Dossier, old: Verdict, after: &Dossier) -> bool {
        let (Some(met), Some(meets)) = (&before.triaged, &after.triaged) else { return true };
        let (old_votes, new_votes) = (before.votes(), after.votes());
        let same_votes = old_votes.zip(new_votes).is_none_or(|(old, new)| old == new);
        let same_view = met.view == meets.view
            && before.headroom.zip(after.headroom).is_none_or(|(old, new)| old == new);
        // The first change can have no other cause.
        if (same_view && (same_votes || self.moves_readings))
            || (self.changes.total == 0 && self.moves_readings)
        {
            return true;
        }
        let mut on_old_view = after.clone();
        (on_old_view.triaged, on_old_view.headroom) =
            (before.triaged, before.headroom.or(after.headroom));
        let again = self.examiner.verdict(&on_old_view, old_votes.or(new_votes));
        let revalidated = |dossier: &Dossier| dossier.decision.is_some_and(|it| it.late);
        again.map(route) != Some(route(old))
            || (self.scenario.executor().revalidate && revalidated(before) && revalidated(after))
    }

    /// Takes the rest of the new run's intents, now that both runs have ended.
    pub(super) fn finish(
        mut self,
        mut next_made: impl FnMut() -> Option<Dossier>,
    ) -> (Changes, Nearest) {
        self.catch_up(&mut next_made);
        while let Some(before) = self.recorded.pop_front() {
            self.compare(Some(&before), None);
        }
        while let Some(after) = self.made.take().or_else(&mut next_made) {
            self.compare(None, Some(&after));
        }
        let name = |it: Option<(Path, Outcome)>| {
            it.map_or("unchanged".to_owned(), |(path, outcome)| format!("{path} {outcome}"))
        };
        let moves = self.moves.into_iter().map(|(ends, count)| (ends.map(name).join(" → "), count));
        self.changes.moves = moves.collect();
        (self.changes, self.nearest.finish())
    }
}
