//! All that happens around a planner: the load, and each intent's random draws.

use std::sync::Arc;

use prga_sim::{Stream, Time};

use super::bundle::Occasion;
use super::load::LoadGenerator;
use super::{Feed, MeasuredLoad, draws};
use crate::records::{Boundary, Epoch, Input, Period, Proposal, Share, Target};
use crate::scenario::Clock;
use crate::world::readings::Readings;
use crate::{Scenario, ScenarioError};

/// Makes the inputs of a run whose intents come from somewhere else.
pub struct Environment {
    scenario: Scenario,
    seed: u64,
    generator: LoadGenerator,
    measured: Option<Arc<MeasuredLoad>>,
    draws: Stream,
    boundaries: u64,
    intents: u64,
    /// The boundary of the epoch in progress.
    epoch: Input,
    previous_load: Vec<Share>,
    /// Where settings last: the readings, and the number of the period in progress.
    readings: Readings,
    period: Option<u64>,
}

impl Environment {
    /// An environment before its first boundary. Only the feed's load is used.
    pub fn new(scenario: &Scenario, seed: u64, feed: &Feed) -> Result<Self, ScenarioError> {
        feed.check(scenario, 1)?;
        let objects = scenario.directory().names().len();
        Ok(Self {
            scenario: scenario.clone(),
            seed,
            generator: LoadGenerator::new(
                &scenario.settings().load,
                scenario.clock().start_of_day(),
                objects,
                seed,
            ),
            measured: feed.load.clone(),
            draws: Stream::new(seed, "luck"),
            boundaries: 0,
            intents: 0,
            epoch: Input::Epoch(Epoch { epoch: 0, load: vec![Share(0); objects] }),
            previous_load: vec![Share(0); objects],
            readings: Readings::default(),
            period: None,
        })
    }

    /// The next boundary.
    pub fn next_epoch(&mut self) -> &Input {
        let start = self.clock().start_of(self.boundaries);
        if self.scenario.is_lasting() {
            let boundary = Boundary { epoch: self.boundaries, begins: self.period_at(start) };
            self.readings.pass(&boundary.begins, start);
            self.epoch = Input::Boundary(boundary);
        } else if let Input::Epoch(Epoch { epoch, load }) = &mut self.epoch {
            *epoch = self.boundaries;
            std::mem::swap(load, &mut self.previous_load);
            fill(&mut self.generator, self.measured.as_deref(), *epoch, start, load);
            if *epoch == 0 {
                self.previous_load.clone_from(load);
            }
        }
        self.boundaries += 1;
        &self.epoch
    }

    /// Takes the next boundary from a recorded run, in place of making it.
    #[doc(hidden)]
    pub fn follow(&mut self, boundary: Input) -> &Input {
        let (start, earlier) =
            (self.clock().start_of(self.boundaries), std::mem::replace(&mut self.epoch, boundary));
        match (&self.epoch, earlier) {
            (Input::Boundary(boundary), _) => drop(self.readings.pass(&boundary.begins, start)),
            (Input::Epoch(first), _) if first.epoch == 0 => {
                self.previous_load.clone_from(&first.load)
            }
            (_, Input::Epoch(earlier)) => self.previous_load = earlier.load,
            _ => {}
        }
        self.boundaries += 1;
        &self.epoch
    }

    /// Whether a reading ended at the last boundary. In the paper's network each epoch is one.
    #[doc(hidden)]
    pub fn has_reading_ended(&self) -> bool {
        !self.scenario.is_lasting() || self.readings.ended_at() == Some(self.epoch_start())
    }

    /// How many intents have arrived.
    #[doc(hidden)]
    pub fn intents(&self) -> u64 {
        self.intents
    }

    /// A period of the load begins at the first boundary that it covers.
    fn period_at(&mut self, start: Time) -> Period {
        let measured = self.measured.as_deref();
        let length = measured.map_or(self.scenario.reading(), MeasuredLoad::period);
        let period = (start.as_nanos() / length.as_nanos()).cast_unsigned();
        if self.period.replace(period) == Some(period)
            || measured.is_some_and(|it| it.has_ended(period))
        {
            return Period::Nothing;
        }
        match measured.map_or(Some(0), |measured| measured.row_of(period)) {
            Some(row) => {
                fill(&mut self.generator, measured, row, start, &mut self.previous_load);
                Period::Reading(self.previous_load[..].into())
            }
            None if self.readings.is_in_gap() => Period::Nothing,
            None => Period::Gap,
        }
    }

    /// The next intent's arrival, with its random draws drawn.
    pub fn arrival(&mut self, at: Time, proposal: Proposal) -> Input {
        self.intents += 1;
        Input::Arrival(if self.scenario.is_lasting() {
            draws::own_arrival(&self.scenario, self.seed, self.intents, at, proposal)
        } else {
            draws::arrival(&mut self.draws, &self.scenario, self.intents, at, proposal)
        })
    }

    /// What a live planner sees at `now`: the time of its snapshot, and the load offered then.
    /// Where settings last, that is the latest reading that has ended.
    pub fn telemetry(&self, now: Time) -> (Time, &[Share]) {
        if self.scenario.is_lasting() {
            return (self.readings.snapshot(now), self.readings.known());
        }
        let taken_at = now.saturating_sub(self.scenario.settings().planner.live_lag_s);
        (taken_at, self.load_at(taken_at))
    }

    /// Whether a C1 fetch can be lost, so that its intent waits until it expires.
    pub fn loses_fetches(&self) -> bool {
        self.scenario.times_fetches()
    }

    /// A snapshot from before this epoch shows the one before it.
    pub(super) fn load_at(&self, taken_at: Time) -> &[Share] {
        match &self.epoch {
            Input::Epoch(epoch) if taken_at >= self.epoch_start() => &epoch.load,
            Input::Epoch(_) => &self.previous_load,
            _ => self.readings.known(),
        }
    }

    /// The circumstances of the next intent.
    pub(super) fn occasion(&self, target: &Target, at: Time, snapshot: Time) -> Occasion {
        let load =
            target.managed().map_or(0.0, |it| self.load_at(snapshot)[it as usize].fraction());
        Occasion { intent: self.intents + 1, at, snapshot, load }
    }

    /// Bare actions have taken these numbers.
    pub(super) fn count_intents(&mut self, count: u64) {
        self.intents += count;
    }

    pub(super) fn readings(&self) -> &Readings {
        &self.readings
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

fn fill(
    generator: &mut LoadGenerator,
    measured: Option<&MeasuredLoad>,
    row: u64,
    start: Time,
    load: &mut [Share],
) {
    if !measured.is_some_and(MeasuredLoad::covers_all) {
        generator.fill(start, load);
    }
    if let Some(measured) = measured {
        measured.fill(row, load);
    }
}
