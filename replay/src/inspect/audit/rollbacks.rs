//! Each rollback had a valid handle, judged from the records alone.

use std::collections::BTreeMap;

use prga_model::records::{Arrival, EndedBy, Input, Output, Reversibility, Sink};
use prga_model::{Scenario, Time};

use super::Finding;
use super::witness::handle_fault;

pub(super) struct Rollbacks {
    scenario: Scenario,
    /// The intents whose life has not ended, each with whether its rollback has been decided.
    living: BTreeMap<u64, (Arrival, bool)>,
    findings: Vec<Finding>,
}

impl Rollbacks {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self { scenario: scenario.clone(), living: BTreeMap::new(), findings: Vec::new() }
    }

    pub(super) fn finish(self) -> Vec<Finding> {
        self.findings
    }

    fn fault(&self, arrival: &Arrival, at: Time) -> Option<String> {
        let intent = arrival.proposal.intent()?;
        if intent.action.reversibility() == Reversibility::Irreversible {
            return Some("undone though it is irreversible".to_owned());
        }
        Some(format!(
            "undone at {at} s with {}",
            handle_fault(intent, self.scenario.executor(), at)?
        ))
    }

    fn report(&mut self, intent: u64, arrived: Time, detail: String) {
        self.findings.push(Finding {
            property: "rollback",
            intent,
            epoch: self.scenario.clock().epoch_of(arrived),
            detail,
        });
    }
}

impl Sink for Rollbacks {
    fn input(&mut self, input: &Input) {
        if let Input::Arrival(arrival) = input {
            self.living.insert(arrival.intent, (arrival.clone(), false));
        }
    }

    fn output(&mut self, output: &Output) {
        match output {
            Output::Bridged(it) => {
                drop(self.living.insert(it.arrival.intent, (it.arrival.clone(), false)))
            }
            Output::Unchanged { intent, .. } => drop(self.living.remove(intent)),
            Output::Rollback(rollback) => {
                let Some((arrival, was_decided)) = self.living.remove(&rollback.intent) else {
                    return;
                };
                let twice = was_decided.then(|| "undone twice with one handle".to_owned());
                if let Some(detail) = twice.or_else(|| self.fault(&arrival, rollback.at)) {
                    self.report(rollback.intent, arrival.at, detail);
                }
                self.living.insert(rollback.intent, (arrival, true));
            }
            Output::Ended(life) => {
                if let Some((arrival, false)) = self.living.remove(&life.intent)
                    && life.ended_by == EndedBy::Rollback
                {
                    self.report(
                        life.intent,
                        arrival.at,
                        "undone with no decision to do so".to_owned(),
                    );
                }
            }
            _ => {}
        }
    }
}
