//! All that a run recorded about one intent, gathered in one place.

use std::sync::Arc;

use prga_sim::Time;
use serde_json::Value;

use crate::contract::{self, Evidence, Moment, Plan, Rules};
use crate::records::{
    Arrival, Ballot, Decision, Label, Life, Origin, Outcome, Path, Preempted, Proposal,
    RejectReason, Risk, Share, Triaged, Verdict, Vote,
};
use crate::{Directory, Explanation, Scenario, System};

/// One intent's records. In a partial trace the later ones may be missing. `A` is all of the
/// arrival, except inside a tally, which would be slowed by copying it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IntentRecord<A = Arrival> {
    /// What was proposed, and when.
    pub arrival: A,
    /// Its place in a capture.
    pub origin: Option<Origin>,
    /// Whose it is, if the run's intents name their planners.
    pub planner: Option<Arc<str>>,
    /// The end of Stage 1.
    pub triaged: Option<Triaged>,
    /// When its evidence came.
    pub fetched_at: Option<Time>,
    /// When the wait for its evidence was given up.
    pub timed_out_at: Option<Time>,
    /// Each verifier's answer, in the use case's order.
    pub ballots: [Option<Ballot>; 2],
    /// How it ended.
    pub decision: Option<Decision>,
    /// The truth about its action, in the paper's network.
    pub label: Option<Label>,
    /// The truth about it where settings last.
    pub life: Option<Life>,
    /// What the risk's headroom term went by, if that has a weight.
    pub headroom: Option<Share>,
    /// When the executor decided to undo it.
    pub rolled_back_at: Option<Time>,
    /// Why, if the watch decided that.
    pub preempted: Option<Box<Preempted>>,
    /// The intent whose value that rollback restored, unless it went back to the starting value.
    pub restored_value_of: Option<u64>,
    /// If its worst harm was a slow cell, that cell's utilization with no change in force.
    pub slowed_from: Option<Share>,
    /// Whether it asked for what its setting would have anyway. It then has no later records.
    pub is_unchanged: bool,
}

/// An executor that can be asked about recorded intents, without a network.
#[derive(Clone, Debug)]
pub struct Examiner {
    scenario: Scenario,
    rules: Rules,
}

impl Proposal {
    /// Its action's name, or what stood in that place if it is malformed.
    pub fn action_name(&self, directory: &Directory) -> String {
        match self.intent() {
            Some(intent) => intent.action.to_string(),
            None => self.to_json(directory)["intent_type"].as_str().unwrap_or_default().to_owned(),
        }
    }

    /// Its targets' names, with a space between them.
    pub fn target_names(&self, directory: &Directory) -> String {
        if let Some(intent) = self.intent() {
            let names = intent.target_scope.iter().map(|target| directory.target_name(target));
            return Vec::from_iter(names).join(" ");
        }
        let c0 = self.to_json(directory);
        let names = c0["target_scope"].as_array().into_iter().flatten().filter_map(Value::as_str);
        Vec::from_iter(names).join(" ")
    }
}

impl<A> IntentRecord<A> {
    pub(super) fn new(arrival: A) -> Self {
        Self {
            arrival,
            origin: None,
            planner: None,
            triaged: None,
            fetched_at: None,
            timed_out_at: None,
            ballots: [None; 2],
            decision: None,
            label: None,
            life: None,
            headroom: None,
            rolled_back_at: None,
            preempted: None,
            restored_value_of: None,
            slowed_from: None,
            is_unchanged: false,
        }
    }

    /// Whether its action was, or would have been, unsafe.
    pub fn is_unsafe(&self) -> Option<bool> {
        self.label.map(|label| !label.safe).or(self.life.map(|life| life.harm.is_some()))
    }

    /// How it ended.
    pub fn verdict(&self) -> Option<Verdict> {
        self.decision.map(|decision| decision.verdict)
    }

    pub(super) fn is_complete(&self) -> bool {
        self.is_unchanged
            || self.verdict().is_some_and(|verdict| {
                self.is_unsafe().is_some() || verdict.reject_reason == Some(RejectReason::Schema)
            })
    }
}

impl IntentRecord {
    /// For how many minutes it did harm, or would have, where settings last.
    pub fn harm_min(&self, scenario: &Scenario) -> Option<f64> {
        Some(scenario.clock().minutes(self.life?.harm.map_or(0, |harm| harm.epochs)))
    }

    /// For how many minutes it was in force, where settings last.
    pub fn in_force_min(&self, scenario: &Scenario) -> Option<f64> {
        let is_committed = self.verdict()?.outcome == Outcome::Commit;
        Some(scenario.clock().minutes(if is_committed { self.life?.counted_epochs } else { 0 }))
    }

    /// Both verifiers' votes, if they came.
    pub fn votes(&self) -> Option<[Vote; 2]> {
        Some([self.ballots[0]?.vote, self.ballots[1]?.vote])
    }

    fn moment(&self) -> Option<Moment> {
        Some(Moment {
            now: self.arrival.at,
            bandwidth_bytes: self.arrival.bandwidth_bytes,
            view: self.triaged?.view,
            headroom: self.headroom.map_or(0.0, Share::fraction),
        })
    }

    /// The time from its arrival to its verdict.
    pub fn latency(&self) -> Option<Time> {
        self.decision.map(|decision| decision.at.saturating_sub(self.arrival.at))
    }

    /// Its action's name, or what stood in that place if it is malformed.
    pub fn action_name(&self, scenario: &Scenario) -> String {
        self.arrival.proposal.action_name(scenario.directory())
    }

    /// Its targets' names, with a space between them.
    pub fn target_names(&self, scenario: &Scenario) -> String {
        self.arrival.proposal.target_names(scenario.directory())
    }

    /// C1, if it was fetched and both verifiers answered.
    pub fn c1(&self, scenario: &Scenario) -> Option<Value> {
        let [first, second] = self.ballots;
        let votes = [first?, second?].map(|ballot| (ballot.vote, ballot.reading));
        Some(contract::evidence(scenario, &self.arrival, &self.triaged?.view, &votes))
    }

    /// The full C2 digest, which Stage-2 and degraded commits get. It is unsigned.
    pub fn c2(&self, scenario: &Scenario) -> Option<Value> {
        self.verdict()
            .filter(|verdict| verdict.outcome == Outcome::Commit && verdict.path != Path::C0)?;
        Some(contract::provenance(scenario, &self.arrival, self.c1(scenario).as_ref()))
    }
}

impl Examiner {
    /// The executor of a scenario and system.
    pub fn new(scenario: &Scenario, system: System) -> Self {
        Self { scenario: scenario.clone(), rules: Rules::new(scenario, system) }
    }

    /// Stage 1's checks on the view that the intent met, if it was triaged.
    pub fn explain(&self, record: &IntentRecord) -> Option<Explanation> {
        Some(Explanation::new(
            &record.arrival.proposal,
            &record.moment()?,
            &self.rules,
            &self.scenario,
        ))
    }

    /// What this executor decides on the view that the intent met, given these votes, or none if
    /// the fetch is lost. Revalidation is left out.
    pub fn verdict(&self, record: &IntentRecord, votes: Option<[Vote; 2]>) -> Option<Verdict> {
        let plan = Plan::new(&record.arrival.proposal, &record.moment()?, &self.rules);
        Some(plan.conclude(votes.as_ref().map_or(Evidence::Missing, |it| Evidence::Votes(it))))
    }

    /// The lowest τ_commit at which the intent passes Stage 1 on the view that it met. `None` if
    /// something other than that threshold decides.
    pub fn commit_threshold(&self, arrival: &Arrival, triaged: &Triaged) -> Option<Risk> {
        contract::commit_threshold(triaged, arrival.proposal.intent()?, &self.rules)
    }
}
