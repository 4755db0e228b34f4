//! A simulation that is steered from outside, a turn at a time. A live server, a planner in the
//! loop and an episode of learning all step one.

mod planner_view;
mod turns;

use prga_model::records::{Input, Proposal, Share};
use prga_model::{Engine, Environment, Feed, Log, Scenario, Time, Turns};
use prga_traces::{Record, TraceReader};

pub(crate) use self::planner_view::PlannerView;
pub(crate) use self::turns::layout;
use super::error::refuse;
use super::simulation::{Machine, Simulation, feed};
use crate::{Error, Subject};

/// A simulation whose intents come from outside.
pub(super) type Stepped<S, E = Engine> = Simulation<S, Stepper, E>;

/// Makes a simulation's inputs as they are asked for.
#[derive(Clone)]
pub(crate) struct Stepper {
    scenario: Scenario,
    environment: Environment,
    turns: Turns,
    /// The trace that the load comes from, if it is not made anew.
    recorded: Option<Box<TraceReader>>,
    /// That trace's first boundary, once it has been read and until it is crossed.
    first_boundary: Option<Input>,
    epoch: u64,
}

impl Stepper {
    fn new(subject: &Subject) -> Result<Self, Error> {
        let (seed, feed, recorded) = match subject {
            Subject::Setup(setup) => (setup.seed, setup.feed.clone(), None),
            Subject::Recorded { trace, header, .. } => {
                (header.seed(), Feed::default(), Some(Box::new(trace.reader()?)))
            }
        };
        let scenario = subject.scenario().clone();
        let environment = Environment::new(&scenario, seed, &feed)?;
        Ok(Self {
            turns: Turns::new(&scenario, seed),
            scenario,
            environment,
            recorded,
            first_boundary: None,
            epoch: 0,
        })
    }

    /// The next of a trace's readings from before its run, if there is one.
    fn next_earlier(&mut self) -> Result<Option<Input>, Error> {
        let Some(reader) = &mut self.recorded else { return Ok(None) };
        let input = read_load(reader)?;
        if input.epoch().is_none() {
            return Ok(Some(input));
        }
        self.first_boundary = Some(input);
        Ok(None)
    }

    fn next_boundary(&mut self) -> Result<&Input, Error> {
        let boundary = match &mut self.recorded {
            Some(reader) => {
                let boundary = self.first_boundary.take().map_or_else(|| read_load(reader), Ok)?;
                self.environment.follow(boundary)
            }
            None => self.environment.next_epoch(),
        };
        self.epoch = boundary.epoch().unwrap_or_default();
        Ok(boundary)
    }
}

impl<S, E: Machine<S>> Stepped<S, E> {
    /// In the first epoch of a subject's load and seed, without the subject's intents.
    pub(super) fn start(subject: &Subject, sink: S) -> Result<Self, Error> {
        let Simulation { sink, engine, monitor, .. } = Simulation::of(subject, sink);
        let mut stepped = Self { sink, engine, inputs: Stepper::new(subject)?, monitor };
        match subject {
            Subject::Setup(setup) => {
                setup.feed.history().iter().try_for_each(|it| stepped.feed(it))?
            }
            Subject::Recorded { .. } => {
                while let Some(earlier) = stepped.inputs.next_earlier()? {
                    stepped.feed(&earlier)?;
                }
            }
        }
        stepped.cross_boundary()?;
        Ok(stepped)
    }

    pub(super) fn scenario(&self) -> &Scenario {
        &self.inputs.scenario
    }

    pub(super) fn environment(&self) -> &Environment {
        &self.inputs.environment
    }

    /// The epoch in progress.
    pub(super) fn epoch(&self) -> u64 {
        self.inputs.epoch
    }

    /// When an action that is given next will arrive.
    pub(super) fn next_arrival(&self) -> Time {
        let clock = self.scenario().clock();
        let (start, latest) = (clock.start_of(self.epoch()), self.engine.now());
        if latest > start { latest } else { start.saturating_add(clock.arrival_offset_s) }
    }

    /// The load that a planner sees at its turn.
    pub(super) fn seen_load(&self) -> &[Share] {
        self.environment().telemetry(self.next_arrival()).1
    }

    /// Gives the actions another seed, before the first of them.
    pub(super) fn seed_turns(&mut self, seed: u64) {
        self.inputs.turns = Turns::new(self.scenario(), seed);
    }

    pub(super) fn cross_boundary(&mut self) -> Result<(), Error> {
        feed(&mut self.engine, &mut self.sink, &self.monitor, self.inputs.next_boundary()?)
    }

    /// Lets time pass until a reading ends, or epoch `end` begins.
    pub(super) fn pass_reading(&mut self, end: u64) -> Result<(), Error> {
        self.cross_boundary()?;
        while self.epoch() < end && !self.environment().has_reading_ended() {
            self.cross_boundary()?;
        }
        Ok(())
    }

    /// One intent arrives, at the time of the last input or event.
    pub(super) fn submit(&mut self, proposal: Proposal) -> Result<(), Error> {
        let arrival = self.inputs.environment.arrival(self.engine.now(), proposal);
        self.feed(&arrival)
    }

    /// A turn's actions arrive together.
    pub(super) fn propose(&mut self, turn: Log) -> Result<(), Error> {
        let (at, Stepper { turns, environment, .. }) = (self.next_arrival(), &mut self.inputs);
        Ok(turns.propose(at, turn, environment, &mut |it| self.engine.feed(it, &mut self.sink))?)
    }

    /// See [`Turns::state`].
    pub(super) fn state(&mut self, values: &[f64]) -> Result<(), Error> {
        let (at, Stepper { turns, environment, .. }) = (self.next_arrival(), &mut self.inputs);
        Ok(turns.state(at, values, environment, &mut |it| self.engine.feed(it, &mut self.sink))?)
    }
}

/// The position of every cell or slice.
pub(super) fn all_objects(scenario: &Scenario) -> Vec<u32> {
    (0..scenario.directory().names().len() as u32).collect()
}

fn read_load(reader: &mut TraceReader) -> Result<Input, Error> {
    while let Some(record) = reader.next_record()? {
        if let Record::Input(input) = record
            && (input.epoch().is_some() || matches!(input, Input::Earlier { .. }))
        {
            return Ok(input);
        }
    }
    refuse("the trace has no more load")
}
