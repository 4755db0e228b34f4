//! Which intents a what-if changed, and whether the setting itself changed them.

use std::collections::{BTreeMap, VecDeque};

use prga_model::records::{Input, Life, Outcome, Path, Verdict};
use prga_model::{Examiner, IntentRecord, Scenario, Time};
use prga_traces::Header;
use serde::Serialize;

use super::nearest::{Nearest, NearestSearch};
use super::route;
use super::side::News;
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
    pub intents: Vec<ChangedIntent>,
}

/// One intent that changed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangedIntent {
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
    waiting: [VecDeque<IntentRecord>; 2],
    changes: Changes,
    moves: BTreeMap<[Option<(Path, Outcome)>; 2], u64>,
    nearest: NearestSearch,
}

impl Comparer {
    pub(super) fn new(after: &Header, settings: &[Field], listed: usize) -> Result<Self, Error> {
        let is_reading = |it: &Field| {
            it.field.starts_with("verifiers.")
                || it.field.starts_with("network.")
                || matches!(it.field.as_str(), "executor.conflict_max" | "events")
        };
        Ok(Self {
            scenario: after.scenario().clone(),
            examiner: Examiner::new(after.scenario(), after.system()),
            moves_readings: settings.iter().any(is_reading),
            listed,
            fed: 0,
            waiting: Default::default(),
            changes: Changes::default(),
            moves: BTreeMap::new(),
            nearest: NearestSearch::new(after)?,
        })
    }

    /// Takes the news of the recorded run and of the new one, and compares intents for as long as
    /// both have finished with them.
    pub(super) fn add(&mut self, inputs: &[Input], news: [News; 2]) {
        self.fed += inputs.iter().map(Input::intents).sum::<u64>();
        for (side, News { intents, lives }) in news.into_iter().enumerate() {
            // The records are large, so they stay where they are if they can.
            match &mut self.waiting[side] {
                waiting if waiting.is_empty() => *waiting = intents.into(),
                waiting => waiting.extend(intents),
            }
            lives.into_iter().for_each(|life| self.add_life(side, life));
        }
        while self.waiting.iter().all(|it| !it.is_empty()) {
            self.compare_next();
        }
    }

    fn add_life(&mut self, side: usize, life: Life) {
        let (waiting, listed) = (&mut self.waiting[side], &mut self.changes.intents);
        if let Ok(place) = waiting.binary_search_by_key(&life.intent, |it| it.arrival.intent) {
            waiting[place].life = Some(life);
        } else if let Ok(place) = listed.binary_search_by_key(&life.intent, |it| it.intent) {
            let ChangedIntent { before, after, .. } = &mut listed[place];
            let course = if side == 0 { before } else { after };
            course.is_unsafe = Some(life.harm.is_some());
            course.harm_min =
                Some(self.scenario.clock().minutes(life.harm.map_or(0, |it| it.epochs)));
        }
    }

    fn compare_next(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        let next = waiting.iter().filter_map(|it| Some(it.front()?.arrival.intent)).min();
        let pair =
            waiting.each_ref().map(|it| it.front().filter(|it| Some(it.arrival.intent) == next));
        self.compare(pair[0], pair[1]);
        let counts = pair.map(|it| usize::from(it.is_some()));
        waiting.iter_mut().zip(counts).for_each(|(side, count)| drop(side.drain(..count)));
        self.waiting = waiting;
    }

    fn compare(&mut self, before: Option<&IntentRecord>, after: Option<&IntentRecord>) {
        let Some(arrival) = after.or(before).map(|it| &it.arrival) else { return };
        let is_unsettled = |it: &IntentRecord| it.decision.is_none() && !it.is_unchanged;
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
        let course = |(record, verdict): (&IntentRecord, Verdict)| Course {
            verdict,
            local_risk: record.triaged.and_then(|triaged| triaged.local_risk).map(f64::from),
            latency_ms: record.latency().map(Time::as_millis_f64),
            is_unsafe: record.is_unsafe(),
            harm_min: record.harm_min(&self.scenario),
        };
        changes.intents.push(ChangedIntent {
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

    fn is_direct(&self, before: &IntentRecord, old: Verdict, after: &IntentRecord) -> bool {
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
        let revalidated = |record: &IntentRecord| record.decision.is_some_and(|it| it.late);
        again.map(route) != Some(route(old))
            || (self.scenario.executor().revalidate && revalidated(before) && revalidated(after))
    }

    /// Takes the rest of the new run's intents, now that both runs have ended.
    pub(super) fn finish(mut self, made: News) -> (Changes, Nearest) {
        self.add(&[], [News::default(), made]);
        while self.waiting.iter().any(|it| !it.is_empty()) {
            self.compare_next();
        }
        let name = |it: Option<(Path, Outcome)>| {
            it.map_or("unchanged".to_owned(), |(path, outcome)| format!("{path} {outcome}"))
        };
        let moves = self.moves.into_iter().map(|(ends, count)| (ends.map(name).join(" → "), count));
        self.changes.moves = moves.collect();
        (self.changes, self.nearest.finish())
    }
}
