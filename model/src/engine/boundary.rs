//! An epoch boundary: holds end, intents are labelled, and commits reach the network.

use std::cmp::Ordering;
use std::mem;

use super::{Engine, Stage};
use crate::records::{Boundary, Epoch, List, Output, ResourceKey, Sink};
use crate::world::{Act, TrueLoad};
use crate::{RecordError, limits};

/// A committed action in force.
#[derive(Clone, Debug)]
pub(super) struct Hold {
    ends_at_epoch: u64,
    intent: u64,
    serial: u64,
    act: Act,
    keys: List<ResourceKey>,
}

impl Engine {
    pub(super) fn cross(&mut self, boundary: &Boundary, sink: &mut dyn Sink) {
        if let Some(lasting) = &mut self.lasting {
            lasting.cross(boundary, &mut self.active, sink);
        }
        self.labelled = self.order.intents;
        self.flights.discard_while(|flight| flight.stage == Stage::Done);
    }

    pub(super) fn begin_epoch(
        &mut self,
        epoch: &Epoch,
        sink: &mut dyn Sink,
    ) -> Result<(), RecordError> {
        let truth = TrueLoad(&epoch.load);
        self.network.begin_epoch(epoch.epoch);
        self.state.epoch = epoch.epoch;
        self.state.lapsed.clear();
        self.state.applied.clear();

        while self.holds.peek().is_some_and(|hold| hold.ends_at_epoch <= epoch.epoch) {
            let Some(hold) = self.holds.pop() else { break };
            self.network.lift(&hold.act, hold.serial);
            self.active.remove(hold.intent, &hold.keys);
            self.state.lapsed.push(hold.intent);
        }

        self.late_commits.sort_unstable();
        for place in 0..self.late_commits.len() {
            self.apply_if_committed(self.late_commits[place]);
        }
        self.late_commits.clear();
        // Each intent is judged on the network as the commits before it have left it.
        for intent in self.labelled + 1..=self.order.intents {
            if let Some(act) = self.flights.get_mut(intent).and_then(|flight| flight.act.as_ref()) {
                sink.output(&Output::Labelled(self.network.judge(intent, act, truth)));
            }
            self.apply_if_committed(intent);
        }
        self.labelled = self.order.intents;
        self.flights.discard_while(|flight| flight.stage == Stage::Done);
        if self.holds.len() > limits::HOLDS {
            let limit = limits::HOLDS;
            return Err(RecordError(format!(
                "more actions are in force than the limit of {limit}; shorten their holds"
            )));
        }

        self.network.fill_state(truth, &mut self.state);
        let record = Output::Network(mem::take(&mut self.state));
        sink.output(&record);
        if let Output::Network(state) = record {
            self.state = state;
        }
        self.load.clone_from(&epoch.load);
        Ok(())
    }

    fn apply_if_committed(&mut self, intent: u64) {
        let Some(flight) =
            self.flights.get_mut(intent).filter(|flight| flight.stage == Stage::Committed)
        else {
            return;
        };
        flight.stage = Stage::Done;
        let Some(act) = flight.act.take() else { return };
        self.actions_applied += 1;
        self.network.apply(&act, self.actions_applied);
        self.state.applied.push((intent, act.action));
        let hold = act.hold.unwrap_or(self.scenario.settings().network.default_hold_s);
        let epochs = self.scenario.clock().epochs_in(hold).max(1);
        self.holds.push(Hold {
            ends_at_epoch: self.state.epoch.saturating_add(epochs),
            intent,
            serial: self.actions_applied,
            act,
            keys: mem::take(&mut flight.keys),
        });
    }
}

/// Reversed, so that the hold that ends first is on top.
impl Ord for Hold {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.ends_at_epoch, other.intent).cmp(&(self.ends_at_epoch, self.intent))
    }
}

impl PartialOrd for Hold {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Hold {
    fn eq(&self, other: &Self) -> bool {
        self.intent == other.intent
    }
}

impl Eq for Hold {}
