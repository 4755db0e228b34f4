//! The paper's network as a run's records say that it stood.

use std::collections::BTreeMap;

use super::network::EpochNetwork;
use crate::Scenario;
use crate::records::{Action, SettingKind};
use crate::world::{Commit, Enforcement, InForce};

/// The holds that have not ended.
pub(in crate::world) struct Holds {
    network: EpochNetwork,
    /// For each hold, how many actions had been applied up to and including it.
    serials: BTreeMap<u64, u64>,
    actions_applied: u64,
}

impl Holds {
    pub(in crate::world) fn new(scenario: &Scenario) -> Self {
        Self { network: EpochNetwork::new(scenario), serials: BTreeMap::new(), actions_applied: 0 }
    }
}

impl Enforcement for Holds {
    fn begin(&mut self, commit: &Commit) {
        self.actions_applied += 1;
        self.serials.insert(commit.number, self.actions_applied);
        self.network.apply(&commit.act, self.actions_applied);
    }

    fn end(&mut self, commit: &Commit) {
        self.network.lift(&commit.act, self.serials.remove(&commit.number).unwrap_or_default());
    }

    /// A wake ends a cell's sleeps and power cuts, and a sleep undoes a wake.
    fn overrides(&self, later: Action, earlier: Action) -> bool {
        match later {
            Action::CellWake => {
                earlier == Action::CellSleep || earlier.row().kind == SettingKind::Power
            }
            Action::CellSleep => earlier == Action::CellWake,
            _ => false,
        }
    }

    fn shows(&self, commit: &Commit, _: u32) -> Option<bool> {
        self.serials.contains_key(&commit.number).then_some(true)
    }

    fn in_force(&self, object: u32) -> InForce {
        self.network.in_force(object)
    }
}
