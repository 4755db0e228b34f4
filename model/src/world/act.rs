//! What an intent asks of the network.

use prga_sim::Time;

use super::{sorted, steps_of};
use crate::Scenario;
use crate::records::{Action, Intent, List, Request, Target};

/// A schema-valid intent's action, with its defaults filled in.
#[derive(Clone, Debug)]
pub(crate) struct Act {
    pub(crate) action: Action,
    /// None if the intent states no hold.
    pub(crate) hold: Option<Time>,
    pub(super) targets: List<u32>,
    pub(super) to: Option<u32>,
    pub(super) amount: i64,
}

impl Act {
    pub(crate) fn new(intent: &Intent, scenario: &Scenario) -> Self {
        let targets = match *intent.target_scope {
            [Target::Managed(only)] => List::one(only),
            ref scope => {
                sorted(scope.iter().filter_map(Target::managed).collect()).into_iter().collect()
            }
        };
        Self {
            action: intent.action,
            hold: intent.hold,
            targets,
            to: intent.to.as_ref().and_then(Target::managed),
            amount: steps_of(intent.amount.map_or(scenario.default_amount(), f64::from)),
        }
    }

    pub(crate) fn requested(request: &Request, scenario: &Scenario) -> Self {
        Self {
            action: request.action,
            hold: request.hold,
            targets: List::one(request.target),
            to: request.to,
            amount: steps_of(request.amount.map_or(scenario.default_amount(), f64::from)),
        }
    }
}
