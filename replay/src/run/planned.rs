//! A run with a planner in the loop, which takes a turn at the start and after each reading.

use std::io::Write;

use prga_model::{Scenario, Tally};
use prga_traces::{CaptureOptions, Header, Sources, TraceWriter, read_turn};
use serde_json::Value;

use super::error::refuse;
use super::helm::{Helm, PlannerView, all_objects, layout, steered_sources};
use crate::{Error, Subject, Summary};

/// A run that waits for its planner's next turn.
pub struct Planned<W> {
    header: Header,
    sources: Sources,
    epochs: u64,
    words: CaptureOptions,
    helm: Helm,
    records: ((TraceWriter<W>, Tally), PlannerView),
}

impl<W: Write> Planned<W> {
    /// Takes the subject's load, seed, length and settings. `words` says how to read the actions.
    pub fn start(subject: &Subject, words: CaptureOptions, out: W) -> Result<Self, Error> {
        let (header, epochs) = (subject.header(), subject.epochs());
        if epochs == 0 {
            return refuse("the trace is partial and holds no whole epoch to run again");
        }
        let (scenario, mut helm) = (header.scenario(), Helm::of(subject)?);
        let kept = (TraceWriter::new(out, &header)?, Tally::new(scenario));
        let mut records = (kept, PlannerView::new(scenario, header.system()));
        helm.cross_boundary(&mut records)?;
        Ok(Self {
            sources: steered_sources(&subject.sources()?),
            header,
            epochs,
            words,
            helm,
            records,
        })
    }

    fn scenario(&self) -> &Scenario {
        self.header.scenario()
    }

    /// The part of every observation that never changes.
    pub fn layout(&self) -> Value {
        layout(self.scenario(), &all_objects(self.scenario()))
    }

    /// The rest of what the planner sees, unless the run is over.
    pub fn observation(&self) -> Option<Value> {
        (self.helm.epoch() < self.epochs)
            .then(|| self.helm.observation(&self.records.1, &all_objects(self.scenario())))
    }

    /// The actions arrive together, and time passes until the next reading ends. If they cannot be
    /// read, the run is as it was.
    pub fn act(&mut self, actions: &[Value]) -> Result<(), Error> {
        if self.helm.epoch() >= self.epochs {
            return refuse("the run is over");
        }
        let turn = read_turn(actions, self.scenario(), &self.words)?;
        self.records.1.begin_turn(&turn);
        self.helm.propose(turn.log, &mut self.records)?;
        self.helm.pass_reading(self.epochs, &mut self.records)?;
        self.records.1.gather(drop);
        Ok(self.records.0.0.check()?)
    }

    /// Ends the run, which is partial if it has turns left.
    pub fn finish(mut self) -> Result<(W, Summary), Error> {
        self.helm.engine.finish(&mut self.records)?;
        let ((writer, tally), planner_view) = self.records;
        planner_view.add_caveats(&mut self.sources);
        let (out, ending) = writer.finish(self.helm.epoch() < self.epochs, &self.sources)?;
        Ok((out, Summary::new(&self.header, &tally, ending)))
    }
}
