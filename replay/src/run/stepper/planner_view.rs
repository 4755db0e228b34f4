//! What a planner may know of a run's records: its verdicts, and what became of its commits.

use std::collections::BTreeMap;

use prga_model::records::{EndedBy, Input, Outcome, Output, Proposal, Rollback, Sink, Vote};
use prga_model::{Caveat, CaveatKind, Examiner, IntentRecord, IntentRecords, Scenario, System};
use prga_traces::Turn;
use serde_json::{Map, Value, json};

/// A planner that errs anew at every turn does not fill the trace with caveats.
const MOST_CAVEATS: usize = 20;

pub(crate) struct PlannerView {
    scenario: Scenario,
    examiner: Examiner,
    intent_records: IntentRecords,
    /// The commits whose change has not ended.
    pub(in crate::run) active: BTreeMap<u64, Proposal>,
    /// These three are since the planner's last turn.
    pub(super) verdicts: Vec<Value>,
    pub(super) undone: Vec<Value>,
    pub(super) warnings: Vec<String>,
    pub(super) caveats: Vec<Caveat>,
    last_preempted: u64,
}

impl PlannerView {
    pub(in crate::run) fn new(scenario: &Scenario, system: System) -> Self {
        Self {
            scenario: scenario.clone(),
            examiner: Examiner::new(scenario, system),
            intent_records: IntentRecords::with_unchanged(scenario),
            active: BTreeMap::new(),
            verdicts: Vec::new(),
            undone: Vec::new(),
            warnings: Vec::new(),
            caveats: Vec::new(),
            last_preempted: 0,
        }
    }

    /// Forgets the last turn's news.
    pub(in crate::run) fn begin_turn(&mut self, turn: &Turn) {
        (self.verdicts, self.undone) = Default::default();
        self.warnings = Vec::from_iter(
            turn.unread.iter().map(|key| format!("the key `{key:.60}` is not read")),
        );
        self.warnings.extend(turn.warnings.iter().cloned());
        for warning in &self.warnings {
            let caveat =
                CaveatKind::Planner.saying(format!("In a turn of the planner, {warning}."));
            if self.caveats.len() < MOST_CAVEATS && !self.caveats.contains(&caveat) {
                self.caveats.push(caveat);
            }
        }
    }

    /// Notes each verdict that has come, in order, and hands on its record.
    pub(in crate::run) fn gather(&mut self, mut keep: impl FnMut(IntentRecord)) {
        while let Some(record) = self.intent_records.next_decided() {
            self.verdicts.push(self.verdict(&record));
            keep(record);
        }
    }

    fn named(
        &self,
        intent: u64,
        proposal: &Proposal,
        rest: impl IntoIterator<Item = (&'static str, Value)>,
    ) -> Value {
        let directory = self.scenario.directory();
        let names = [
            ("intent", intent.into()),
            ("action", proposal.action_name(directory).into()),
            ("target", proposal.target_names(directory).into()),
        ];
        Map::from_iter(names.into_iter().chain(rest).map(|(key, value)| (key.to_owned(), value)))
            .into()
    }

    fn verdict(&self, record: &IntentRecord) -> Value {
        let verdict = record.verdict();
        let refusal = verdict.filter(|it| it.outcome != Outcome::Commit);
        let reason =
            refusal.map(|it| it.reject_reason.map_or(it.gate_reason.name(), |it| it.name()));
        let rest = [
            ("outcome", verdict.map_or("unchanged", |it| it.outcome.name()).into()),
            ("reason", json!(reason)),
            ("detail", json!(refusal.map(|_| self.detail(record)))),
        ];
        self.named(record.arrival.intent, &record.arrival.proposal, rest)
    }

    /// The votes that did not approve, or else the checks that failed.
    fn detail(&self, record: &IntentRecord) -> String {
        let ballots = self.scenario.use_case().verifiers().into_iter().zip(record.ballots);
        let mut found = Vec::from_iter(ballots.filter_map(|(verifier, ballot)| {
            let (ballot, limit) = (ballot?, self.scenario.verifier_limit(verifier));
            match (ballot.vote, ballot.reading) {
                (Vote::Veto, Some(reading)) => Some(format!(
                    "the {verifier} verifier forecast {reading:.3}, and its limit is {limit}"
                )),
                (Vote::Veto, None) => Some("the executor is undoing this very change".to_owned()),
                (Vote::Abstain, _) => Some(format!("the {verifier} verifier abstained")),
                _ => None,
            }
        }));
        if let Some(explanation) = self.examiner.explain(record).filter(|_| found.is_empty()) {
            let failed =
                explanation.checks.iter().chain(&explanation.budget).filter(|it| !it.passed);
            found.extend(failed.map(|check| format!("{}: {}", check.name, check.detail)));
        }
        found.join("; ")
    }

    fn undo(&mut self, intent: u64, reason: EndedBy) {
        let undone =
            self.active.get(&intent).map(|it| self.named(intent, it, [("reason", json!(reason))]));
        self.undone.extend(undone);
    }
}

impl Sink for PlannerView {
    fn input(&mut self, input: &Input) {
        self.intent_records.input(input);
    }

    fn output(&mut self, output: &Output) {
        match output {
            // These three hold the truth about an action.
            Output::Labelled(_) | Output::Slowed { .. } => return,
            Output::Ended(life) => {
                if life.ended_by == EndedBy::Failed {
                    self.undo(life.intent, EndedBy::Failed);
                }
                return drop(self.active.remove(&life.intent));
            }
            // It also holds what the change would really have done.
            Output::Preempted(preempted) => return self.last_preempted = preempted.intent,
            Output::Rollback(Rollback { intent, .. }) if *intent == self.last_preempted => {
                self.undo(*intent, EndedBy::Preempted)
            }
            Output::Rollback(rollback) => self.undo(rollback.intent, EndedBy::Rollback),
            Output::Network(state) => {
                state.lapsed.iter().for_each(|it| drop(self.active.remove(it)))
            }
            _ => {}
        }
        if let (Some(record), Output::Decided(decision)) =
            (self.intent_records.join(output), output)
            && decision.verdict.outcome == Outcome::Commit
        {
            self.active.insert(decision.intent, record.arrival.proposal.clone());
        }
    }
}
