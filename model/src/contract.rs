//! The PRGA contract: pure functions from an intent and the executor's view to a verdict.

mod c0;
mod case;
mod checks;
mod explain;
mod layers;
mod resolve;
mod risk;
mod systems;
mod triage;

pub use case::{Answer, CaseError, decide};
pub(crate) use checks::{is_expired, is_stale, rollback_fault};
pub use explain::{Check, Explanation, RiskTerm};
pub(crate) use layers::{evidence, provenance};
pub(crate) use risk::{Factors, local_risk};
pub use systems::System;
pub(crate) use systems::{Evidence, Gate, Plan};
pub(crate) use triage::commit_threshold;

use prga_sim::Time;

use crate::UseCase;
use crate::records::{Action, Intent, Token, View};
use crate::scenario::{Executor, Scenario};

/// All that an executor is configured with.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) system: System,
    pub(crate) use_case: UseCase,
    actions: &'static [Action],
    pub(crate) executor: Executor,
    policy_version: Token,
    policy_digest: Token,
    procedures: Vec<Token>,
}

impl Rules {
    pub(crate) fn new(scenario: &Scenario, system: System) -> Self {
        Self::with_executor(scenario.executor().clone(), scenario, system)
    }

    /// How an intent breaks the C0 schema, if it does.
    pub(crate) fn schema_fault(&self, intent: &Intent) -> Option<&'static str> {
        checks::schema_fault(intent, self.use_case, self.actions)
    }

    fn with_executor(executor: Executor, scenario: &Scenario, system: System) -> Self {
        Self {
            system,
            use_case: scenario.use_case(),
            actions: scenario.world().actions,
            policy_version: Token::new(&executor.policy_version),
            policy_digest: Token::new(&executor.policy_digest),
            procedures: executor.procedures.iter().map(|name| Token::new(name)).collect(),
            executor,
        }
    }
}

/// The moment of an intent's arrival. It holds nothing about the load to come, so the contract
/// cannot reach the truth.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub(crate) now: Time,
    pub(crate) bandwidth_bytes: u32,
    pub(crate) view: View,
    /// The utilization of the busiest object that the action would affect, or 0 if it has no weight.
    pub(crate) headroom: f64,
}
