//! The inputs of the paper's world: a load for each epoch, and one stream of random draws.

use std::mem;

use prga_sim::{Stream, Time};

use super::load::LoadSource;
use super::planner::Planner;
use super::{Proposer, WorldInputs, draws};
use crate::Scenario;
use crate::records::{Arrival, Epoch, Input, Proposal, Share};

#[derive(Clone)]
pub(super) struct PaperInputs {
    scenario: Scenario,
    seed: u64,
    draws: Stream,
    /// The boundary of the epoch in progress.
    boundary: Input,
    previous_load: Vec<Share>,
}

impl PaperInputs {
    pub(super) fn new(scenario: &Scenario, seed: u64) -> Self {
        let load = vec![Share(0); scenario.directory().names().len()];
        Self {
            scenario: scenario.clone(),
            seed,
            draws: Stream::new(seed, "luck"),
            boundary: Input::Epoch(Epoch { epoch: 0, load: load.clone() }),
            previous_load: load,
        }
    }
}

impl WorldInputs for PaperInputs {
    fn begin(&mut self, next: u64, source: &mut LoadSource) -> &Input {
        if let Input::Epoch(Epoch { epoch, load }) = &mut self.boundary {
            *epoch = next;
            mem::swap(load, &mut self.previous_load);
            source.fill(next, self.scenario.clock().start_of(next), load);
            if next == 0 {
                self.previous_load.clone_from(load);
            }
        }
        &self.boundary
    }

    fn follow(&mut self, boundary: Input) -> &Input {
        match (mem::replace(&mut self.boundary, boundary), &self.boundary) {
            (_, Input::Epoch(first)) if first.epoch == 0 => {
                self.previous_load.clone_from(&first.load)
            }
            (Input::Epoch(earlier), _) => self.previous_load = earlier.load,
            _ => {}
        }
        &self.boundary
    }

    fn has_reading_ended(&self) -> bool {
        true
    }

    fn snapshot_time(&self, _: Time, lagging: Time) -> Time {
        lagging
    }

    /// A snapshot from before this epoch shows the one before it.
    fn load_at(&self, taken_at: Time) -> &[Share] {
        match &self.boundary {
            Input::Epoch(it) if taken_at >= self.scenario.clock().start_of(it.epoch) => &it.load,
            _ => &self.previous_load,
        }
    }

    fn arrival(&mut self, intent: u64, at: Time, proposal: Proposal) -> Arrival {
        draws::arrival(&mut self.draws, &self.scenario, intent, at, proposal)
    }

    fn built_in_planner(&self) -> Proposer {
        Proposer::BuiltIn(Box::new(Planner::new(&self.scenario, self.seed)))
    }
}
