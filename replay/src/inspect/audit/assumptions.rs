//! Which of the paper's assumptions a run keeps to.

use prga_model::Scenario;
use prga_model::records::{Arrival, Input, Output, Sink};
use serde::Serialize;

/// One thing that the paper's benchmark assumes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Assumption {
    /// A short name that does not change.
    pub name: &'static str,
    /// What is assumed.
    pub claim: &'static str,
    /// Whether the run keeps to it.
    pub holds: bool,
    /// How often it does not.
    pub exceptions: u64,
}

pub(super) struct Assumptions {
    scenario: Scenario,
    /// The last intent that came written in full.
    written: u64,
    /// The first intent of the epoch in progress that went to the gate, and how many have.
    first: u64,
    triaged: u64,
    crowded: u64,
    late: u64,
    lost: u64,
    long: u64,
    undone: u64,
}

impl Assumptions {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self {
            scenario: scenario.clone(),
            written: 0,
            first: 0,
            triaged: 0,
            crowded: 0,
            late: 0,
            lost: 0,
            long: 0,
            undone: 0,
        }
    }

    pub(super) fn finish(self) -> Vec<Assumption> {
        let revalidates = u64::from(self.scenario.executor().revalidate);
        let all = [
            ("one-an-epoch", "at most one intent goes to the gate in an epoch", self.crowded),
            ("settled-in-epoch", "each verdict comes inside its intent's epoch", self.late),
            ("no-lost-fetch", "no C1 fetch is lost", self.lost),
            ("no-revalidation", "nothing is checked again at the commit", revalidates),
            ("one-epoch-changes", "a change lasts one epoch", self.long),
            ("no-rollback", "no rollback is carried out", self.undone),
        ];
        all.map(|(name, claim, exceptions)| Assumption {
            name,
            claim,
            holds: exceptions == 0,
            exceptions,
        })
        .into()
    }

    fn arrived(&mut self, arrival: &Arrival) {
        self.triaged += 1;
        self.first = self.first.min(arrival.intent);
    }
}

impl Sink for Assumptions {
    fn input(&mut self, input: &Input) {
        if let Input::Arrival(arrival) = input {
            self.written = arrival.intent;
            self.arrived(arrival);
        } else if input.epoch().is_some() {
            self.crowded += u64::from(self.triaged > 1);
            (self.first, self.triaged) = (u64::MAX, 0);
        }
    }

    fn output(&mut self, output: &Output) {
        match output {
            Output::Bridged(bridged) => self.arrived(&bridged.arrival),
            // Only a written intent is counted before it turns out to be unchanged.
            Output::Unchanged { intent, .. } if self.written == *intent => self.triaged -= 1,
            Output::Decided(decision) => self.late += u64::from(decision.intent < self.first),
            Output::TimedOut { .. } => self.lost += 1,
            Output::Rollback(_) => self.undone += 1,
            Output::Ended(life) => self.long += u64::from(life.until_epoch > life.from_epoch + 1),
            _ => {}
        }
    }
}
