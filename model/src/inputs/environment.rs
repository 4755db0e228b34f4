//! All that happens around a planner: the load, and each intent's random draws.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use dyn_clone::DynClone;
use prga_sim::Time;

use super::bundle::Occasion;
use super::lasting::LastingInputs;
use super::load::LoadSource;
use super::paper::PaperInputs;
use super::{Feed, Proposer};
use crate::records::{Arrival, Boundary, Input, Period, Proposal, Share, Target};
use crate::scenario::Clock;
use crate::{Scenario, ScenarioError, Stress};

/// How one of the two worlds makes its inputs.
pub(super) trait WorldInputs: DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Makes the boundary at which `epoch` begins.
    fn begin(&mut self, epoch: u64, source: &mut LoadSource) -> &Input;

    /// Takes the next boundary from a recorded run, in place of making it.
    fn follow(&mut self, boundary: Input) -> &Input;

    /// Whether a reading ended at the last boundary.
    fn has_reading_ended(&self) -> bool;

    /// The time of the snapshot that a planner has at `now`, if it would have taken one at `lagging`.
    fn snapshot_time(&self, now: Time, lagging: Time) -> Time;

    /// The offered load in a snapshot of that time.
    fn load_at(&self, taken_at: Time) -> &[Share];

    /// The cells that the operator had switched off in the latest reading that is known.
    fn cells_off(&self) -> &[u32] {
        &[]
    }

    /// An intent's arrival, with its random draws.
    fn arrival(&mut self, intent: u64, at: Time, proposal: Proposal) -> Arrival;

    fn built_in_planner(&self) -> Proposer;
}

dyn_clone::clone_trait_object!(WorldInputs);

/// Makes the inputs of a run whose intents come from somewhere else.
#[derive(Clone)]
pub struct Environment {
    scenario: Scenario,
    source: LoadSource,
    world: Box<dyn WorldInputs>,
    recorded: Arc<[Input]>,
    boundaries: u64,
    intents: u64,
}

impl Environment {
    /// An environment before its first boundary. Only the feed's load is used.
    pub fn new(scenario: &Scenario, seed: u64, feed: &Feed) -> Result<Self, ScenarioError> {
        Self::under(Stress::new(scenario), scenario, seed, feed)
    }

    /// The same, where planners see the load under `stress`. Its boundaries hold none.
    pub(super) fn under(
        stress: Stress,
        scenario: &Scenario,
        seed: u64,
        feed: &Feed,
    ) -> Result<Self, ScenarioError> {
        feed.check(scenario, 1)?;
        Ok(Self {
            scenario: scenario.clone(),
            source: LoadSource::new(scenario, seed, feed.load.clone()),
            world: match scenario.is_lasting() {
                true => Box::new(LastingInputs::new(scenario, seed, stress)),
                false => Box::new(PaperInputs::new(scenario, seed, stress)),
            },
            recorded: feed.recorded.clone(),
            boundaries: 0,
            intents: 0,
        })
    }

    /// The next boundary.
    pub fn next_epoch(&mut self) -> &Input {
        let epoch = self.boundaries;
        self.boundaries += 1;
        if self.recorded.is_empty() {
            return self.world.begin(epoch, &mut self.source);
        }
        self.world.follow(match self.recorded.binary_search_by_key(&Some(epoch), Input::epoch) {
            Ok(place) => self.recorded[place].clone(),
            Err(_) => Input::Boundary(Boundary { epoch, begins: Period::Nothing }),
        })
    }

    /// Takes the next boundary from a recorded run, in place of making it.
    #[doc(hidden)]
    pub fn follow(&mut self, boundary: Input) -> &Input {
        self.boundaries += 1;
        self.world.follow(boundary)
    }

    /// Whether a reading ended at the last boundary. In the paper's network each epoch is one.
    #[doc(hidden)]
    pub fn has_reading_ended(&self) -> bool {
        self.world.has_reading_ended()
    }

    /// How many intents have arrived.
    #[doc(hidden)]
    pub fn intents(&self) -> u64 {
        self.intents
    }

    /// The next intent's arrival, with its random draws.
    pub fn arrival(&mut self, at: Time, proposal: Proposal) -> Input {
        self.intents += 1;
        Input::Arrival(self.world.arrival(self.intents, at, proposal))
    }

    /// What a live planner sees at `now`: the time of its snapshot, and the load offered then.
    /// Where settings last, that is the latest reading that has ended.
    pub fn telemetry(&self, now: Time) -> (Time, &[Share]) {
        let lagging = now.saturating_sub(self.scenario.settings().planner.live_lag_s);
        let taken_at = self.snapshot_time(now, lagging);
        (taken_at, self.load_at(taken_at))
    }

    /// The cells that the operator had switched off in that reading.
    #[doc(hidden)]
    pub fn cells_off(&self) -> &[u32] {
        self.world.cells_off()
    }

    /// Whether a C1 fetch can be lost, so that its intent waits until it expires.
    pub fn loses_fetches(&self) -> bool {
        self.scenario.times_fetches()
    }

    pub(super) fn snapshot_time(&self, now: Time, lagging: Time) -> Time {
        self.world.snapshot_time(now, lagging)
    }

    pub(super) fn load_at(&self, taken_at: Time) -> &[Share] {
        self.world.load_at(taken_at)
    }

    pub(super) fn built_in_planner(&self) -> Proposer {
        self.world.built_in_planner()
    }

    /// The circumstances of the next intent.
    pub(super) fn occasion(&self, target: &Target, at: Time, snapshot: Time) -> Occasion {
        let load =
            target.managed().map_or(0.0, |it| self.load_at(snapshot)[it as usize].fraction());
        Occasion { intent: self.intents + 1, at, snapshot, load }
    }

    /// Gives the next so many intent numbers to bare actions.
    pub(super) fn count_intents(&mut self, count: u64) {
        self.intents += count;
    }

    pub(super) fn epoch_start(&self) -> Time {
        self.clock().start_of(self.boundaries.saturating_sub(1))
    }

    pub(super) fn clock(&self) -> &Clock {
        self.scenario.clock()
    }

    pub(super) fn boundaries(&self) -> u64 {
        self.boundaries
    }
}
