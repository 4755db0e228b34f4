//! A run that is steered from outside, a turn at a time. A live server, a planner in the loop and
//! an episode of learning all stand on this.

mod observation;
mod planner_view;

use prga_model::records::{Input, Sink};
use prga_model::{Engine, Environment, Feed, Log, Scenario, System, Time, Turns};
use prga_traces::{Record, Sources, TraceReader};

pub(crate) use self::observation::layout;
pub(crate) use self::planner_view::PlannerView;
use super::error::refuse;
use super::files::is_about_a_planner;
use crate::{Error, Subject};

pub(crate) struct Helm {
    pub(super) scenario: Scenario,
    pub(super) environment: Environment,
    pub(super) engine: Engine,
    turns: Turns,
    /// The trace that the load comes from, if it is not made anew.
    recorded: Option<Box<TraceReader>>,
    epoch: u64,
}

impl Helm {
    /// Before the first boundary.
    pub(super) fn new(
        scenario: &Scenario,
        system: System,
        seed: u64,
        feed: &Feed,
    ) -> Result<Self, Error> {
        Ok(Self {
            scenario: scenario.clone(),
            environment: Environment::new(scenario, seed, feed)?,
            engine: Engine::new(scenario, system),
            turns: Turns::new(scenario, seed),
            recorded: None,
            epoch: 0,
        })
    }

    /// On a subject's load and seed, without its intents.
    pub(super) fn of(subject: &Subject) -> Result<Self, Error> {
        match subject {
            Subject::Setup(it) => Self::new(&it.scenario, it.system, it.seed, &it.feed),
            Subject::Recorded { trace, .. } => {
                let header = subject.header();
                let helm =
                    Self::new(header.scenario(), header.system(), header.seed(), &Feed::default())?;
                Ok(Self { recorded: Some(Box::new(trace.reader()?)), ..helm })
            }
        }
    }

    /// The epoch in progress.
    pub(super) fn epoch(&self) -> u64 {
        self.epoch
    }

    /// When an action that is given next will arrive.
    pub(super) fn now(&self) -> Time {
        let clock = self.scenario.clock();
        let (start, latest) = (clock.start_of(self.epoch), self.engine.now());
        if latest > start { latest } else { start.saturating_add(clock.arrival_offset_s) }
    }

    pub(super) fn cross_boundary(&mut self, sink: &mut impl Sink) -> Result<(), Error> {
        let boundary = match &mut self.recorded {
            Some(reader) => self.environment.follow(next_boundary(reader)?),
            None => self.environment.next_epoch(),
        };
        self.epoch = boundary.epoch().unwrap_or_default();
        Ok(self.engine.feed(boundary, sink)?)
    }

    /// Lets time pass until a reading ends, or epoch `end` begins.
    pub(super) fn pass_reading(&mut self, end: u64, sink: &mut impl Sink) -> Result<(), Error> {
        self.cross_boundary(sink)?;
        while self.epoch < end && !self.environment.has_reading_ended() {
            self.cross_boundary(sink)?;
        }
        Ok(())
    }

    pub(super) fn propose(&mut self, turn: Log, sink: &mut impl Sink) -> Result<(), Error> {
        let (at, engine) = (self.now(), &mut self.engine);
        Ok(self.turns.propose(at, turn, &mut self.environment, &mut |it| engine.feed(it, sink))?)
    }

    /// See [`Turns::state`].
    pub(super) fn state(&mut self, values: &[f64], sink: &mut impl Sink) -> Result<(), Error> {
        let (at, engine) = (self.now(), &mut self.engine);
        Ok(self.turns.state(at, values, &mut self.environment, &mut |it| engine.feed(it, sink))?)
    }
}

/// The position of every cell or slice.
pub(super) fn all_objects(scenario: &Scenario) -> Vec<u32> {
    (0..scenario.directory().names().len() as u32).collect()
}

fn next_boundary(reader: &mut TraceReader) -> Result<Input, Error> {
    while let Some(record) = reader.next_record()? {
        if let Record::Input(input) = record
            && input.epoch().is_some()
        {
            return Ok(input);
        }
    }
    refuse("the trace has no more load")
}

/// Those of a steered run on the load of another.
pub(super) fn steered_sources(of_load: &Sources) -> Sources {
    let mut sources = Sources::default();
    (sources.load, sources.live) = (of_load.load.clone(), true);
    sources
        .file_caveats
        .extend(of_load.file_caveats.iter().filter(|it| !is_about_a_planner(it)).cloned());
    sources
}
