//! The inputs of the paper's world: a load for each epoch, and one stream of random draws.

use std::mem;

use prga_sim::{Stream, Time};

use super::load::LoadSource;
use super::planner::Planner;
use super::{Proposer, WorldInputs, draws};
use crate::records::{Arrival, Epoch, Input, Proposal, Share};
use crate::{Scenario, Stress};

#[derive(Clone)]
pub(super) struct PaperInputs {
    scenario: Scenario,
    seed: u64,
    draws: Stream,
    /// The boundary of the epoch in progress.
    boundary: Input,
    stress: Stress,
    /// The load that was offered in the epoch before, and in this one.
    offered: [Vec<Share>; 2],
}

impl PaperInputs {
    pub(super) fn new(scenario: &Scenario, seed: u64, stress: Stress) -> Self {
        let load = vec![Share(0); scenario.directory().names().len()];
        Self {
            scenario: scenario.clone(),
            seed,
            draws: Stream::new(seed, "luck"),
            boundary: Input::Epoch(Epoch { epoch: 0, load: load.clone() }),
            stress,
            offered: [load.clone(), load],
        }
    }

    fn take_in_boundary(&mut self) -> &Input {
        let [previous, current] = &mut self.offered;
        mem::swap(previous, current);
        current.clear();
        current.extend_from_slice(&self.stress.offered(&self.boundary).unwrap_or_default());
        if self.boundary.epoch() == Some(0) {
            previous.clone_from(current);
        }
        &self.boundary
    }
}

impl WorldInputs for PaperInputs {
    fn begin(&mut self, next: u64, source: &mut LoadSource) -> &Input {
        if let Input::Epoch(Epoch { epoch, load }) = &mut self.boundary {
            *epoch = next;
            source.fill(next, self.scenario.clock().start_of(next), load);
        }
        self.take_in_boundary()
    }

    fn follow(&mut self, boundary: Input) -> &Input {
        self.boundary = boundary;
        self.take_in_boundary()
    }

    fn has_reading_ended(&self) -> bool {
        true
    }

    fn snapshot_time(&self, _: Time, lagging: Time) -> Time {
        lagging
    }

    /// A snapshot from before this epoch shows the one before it.
    fn load_at(&self, taken_at: Time) -> &[Share] {
        let start = self.scenario.clock().start_of(self.boundary.epoch().unwrap_or_default());
        &self.offered[usize::from(taken_at >= start)]
    }

    fn arrival(&mut self, intent: u64, at: Time, proposal: Proposal) -> Arrival {
        draws::arrival(&mut self.draws, &self.scenario, intent, at, proposal)
    }

    fn built_in_planner(&self) -> Proposer {
        Proposer::BuiltIn(Box::new(Planner::new(&self.scenario, self.seed)))
    }
}
