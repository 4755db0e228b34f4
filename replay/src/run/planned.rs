//! A run with a planner in the loop, which takes a turn at the start and after each reading.

use std::io::Write;

use prga_traces::{CaptureOptions, read_turn};
use serde_json::Value;

use super::error::refuse;
use super::provenance::Provenance;
use super::recorder::Recorder;
use super::stepper::{PlannerView, Stepped, all_objects, layout};
use crate::{Error, Subject, Summary};

/// A run that waits for its planner's next turn.
pub struct Planned<W> {
    simulation: Stepped<Recorder<W, PlannerView>>,
    provenance: Provenance,
    epochs: u64,
    words: CaptureOptions,
}

impl<W: Write> Planned<W> {
    /// Takes the subject's load, seed, length and settings. `words` says how to read the actions.
    pub fn start(subject: &Subject, words: CaptureOptions, out: W) -> Result<Self, Error> {
        if subject.epochs() == 0 {
            return refuse("the trace is partial and holds no whole epoch to run again");
        }
        let simulation = Stepped::with_planner(subject, out)?;
        Ok(Self { simulation, provenance: subject.provenance()?, epochs: subject.epochs(), words })
    }

    fn is_over(&self) -> bool {
        self.simulation.epoch() >= self.epochs
    }

    /// The part of every observation that never changes.
    pub fn layout(&self) -> Value {
        let scenario = self.simulation.scenario();
        layout(scenario, &all_objects(scenario))
    }

    /// The rest of what the planner sees, unless the run is over.
    pub fn observation(&self) -> Option<Value> {
        let objects = all_objects(self.simulation.scenario());
        (!self.is_over()).then(|| self.simulation.observation(&objects))
    }

    /// The actions arrive together, and time passes until the next reading ends. If they cannot be
    /// read, the run is as it was.
    pub fn act(&mut self, actions: &[Value]) -> Result<(), Error> {
        if self.is_over() {
            return refuse("the run is over");
        }
        let turn = read_turn(actions, self.simulation.scenario(), &self.words)?;
        self.simulation.take_turn(turn, self.epochs)?;
        self.simulation.sink.observer.gather(drop);
        self.simulation.sink.check()
    }

    /// Ends the run, which is partial if it has turns left.
    pub fn finish(self) -> Result<(W, Summary), Error> {
        let partial = !self.is_over();
        self.simulation.close_steered(&self.provenance, partial)
    }
}
