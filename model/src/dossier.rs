//! All that a run recorded about one intent, gathered in one place.

use prga_sim::Time;
use serde_json::Value;

use crate::contract::{self, Evidence, Moment, Plan, Rules};
use crate::records::{
    Arrival, Ballot, Decision, Input, Label, Origin, Outcome, Output, Path, Proposal, RejectReason,
    Risk, Sink, Triaged, Verdict, Vote,
};
use crate::{Directory, Explanation, Scenario, System, Window};

/// One intent's records. In a partial trace the later ones may be missing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dossier {
    /// What was proposed, and when.
    pub arrival: Arrival,
    /// Its place in a capture.
    pub origin: Option<Origin>,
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
    /// The truth about its action.
    pub label: Option<Label>,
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

impl Dossier {
    /// How it ended.
    pub fn verdict(&self) -> Option<Verdict> {
        self.decision.map(|decision| decision.verdict)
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

    fn is_complete(&self) -> bool {
        self.verdict().is_some_and(|verdict| {
            self.label.is_some() || verdict.reject_reason == Some(RejectReason::Schema)
        })
    }
}

impl Examiner {
    /// The executor of a scenario and system.
    pub fn new(scenario: &Scenario, system: System) -> Self {
        Self { scenario: scenario.clone(), rules: Rules::new(scenario, system) }
    }

    fn plan(&self, arrival: &Arrival, triaged: &Triaged) -> Plan {
        let moment = Moment {
            now: arrival.at,
            bandwidth_bytes: arrival.bandwidth_bytes,
            view: triaged.view,
        };
        Plan::new(&arrival.proposal, &moment, &self.rules)
    }

    /// Stage 1's checks on the view that the intent met.
    pub fn explain(&self, arrival: &Arrival, triaged: &Triaged) -> Explanation {
        Explanation::new(&self.scenario, self.rules.system, arrival, triaged.view)
    }

    /// What this executor decides on the view that the intent met, given these votes, or none if
    /// the fetch is lost. Revalidation is left out.
    pub fn verdict(&self, arrival: &Arrival, triaged: &Triaged, votes: Option<&[Vote]>) -> Verdict {
        self.plan(arrival, triaged).conclude(votes.map_or(Evidence::Missing, Evidence::Votes))
    }

    /// The lowest τ_commit at which the intent passes Stage 1 on the view that it met. `None` if
    /// something other than that threshold decides.
    #[inline]
    pub fn commit_threshold(&self, arrival: &Arrival, triaged: &Triaged) -> Option<Risk> {
        contract::commit_threshold(triaged, arrival.proposal.intent()?, &self.rules)
    }
}

/// A [`Sink`] that sorts records into [`Dossier`]s, and gives them out in intent order.
#[derive(Clone, Debug, Default)]
pub struct Dossiers {
    open: Window<Dossier>,
    origin: Option<Origin>,
}

impl Dossiers {
    /// The next intent, once it has its verdict and its label.
    pub fn next_complete(&mut self) -> Option<Dossier> {
        self.open.pop_if(Dossier::is_complete)
    }

    /// The next intent as it stands, for when the records have ended.
    pub fn next_remaining(&mut self) -> Option<Dossier> {
        self.open.pop_if(|_| true)
    }

    /// An intent that has not been given out yet.
    pub fn get(&mut self, intent: u64) -> Option<&Dossier> {
        self.open.get_mut(intent).map(|dossier| &*dossier)
    }
}

impl Sink for Dossiers {
    fn input(&mut self, input: &Input) {
        match input {
            Input::Origin(origin) => self.origin = Some(origin.clone()),
            Input::Arrival(arrival) => self.open.push(Dossier {
                arrival: arrival.clone(),
                origin: self.origin.take(),
                triaged: None,
                fetched_at: None,
                timed_out_at: None,
                ballots: [None; 2],
                decision: None,
                label: None,
            }),
            Input::Epoch(_) | Input::Flush { .. } => {}
        }
    }

    fn output(&mut self, output: &Output) {
        let Some(dossier) = output.intent().and_then(|intent| self.open.get_mut(intent)) else {
            return;
        };
        match *output {
            Output::Triaged(triaged) => dossier.triaged = Some(triaged),
            Output::Fetched { at, .. } => dossier.fetched_at = Some(at),
            Output::TimedOut { at, .. } => dossier.timed_out_at = Some(at),
            Output::Voted(ballot) => {
                dossier.ballots[usize::from(ballot.verifier.min(1))] = Some(ballot)
            }
            Output::Decided(decision) => dossier.decision = Some(decision),
            Output::Labelled(label) => dossier.label = Some(label),
            Output::Network(_) => {}
        }
    }
}
