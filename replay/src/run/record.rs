//! Running a subject from start to end.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use prga_model::records::{Input, Sink};
use prga_traces::Task;

use super::provenance::InputsEnd;
use super::recorder::Recorder;
use super::simulation::Simulation;
use super::supply::Supply;
use crate::{Error, Setup, Subject, Summary};

const EPOCHS_BETWEEN_REPORTS: u64 = 256;

impl Subject {
    /// Runs it into a sink, asking at the end of each epoch whether to go on.
    pub(crate) fn simulate<S: Sink>(
        &self,
        supply: Supply,
        sink: S,
        mut goes_on: impl FnMut(&mut S, u64) -> Result<bool, Error>,
    ) -> Result<(Simulation<S>, InputsEnd), Error> {
        let mut simulation: Simulation<S> = Simulation::of(self, sink);
        let mut after = |simulation: &mut Simulation<S>, input: &Input| match input.epoch() {
            Some(epochs @ 1..) => goes_on(&mut simulation.sink, epochs),
            _ => Ok(true),
        };
        let end = match self {
            Self::Setup(setup) if supply == Supply::Ahead && setup.monitor.threads() > 1 => setup
                .each_input_ahead(|input, prepared| {
                    prepared.into_iter().for_each(|it| simulation.engine.take_prepared(it));
                    simulation.feed(input)?;
                    after(&mut simulation, input)
                }),
            _ => simulation.run(self, after),
        };
        Ok((simulation, end?))
    }

    /// Says that a pass over its inputs has done so many epochs. A trace reports its own reading.
    pub(crate) fn report_progress(&self, epochs: u64) {
        if let Self::Setup(setup) = self {
            setup.monitor.report(Task::Running, epochs, Some(setup.epochs));
        }
    }

    /// Once `stop` is set the run ends at the next boundary, marked as partial.
    pub(crate) fn record(
        &self,
        supply: Supply,
        out: &mut dyn Write,
        stop: &AtomicBool,
    ) -> Result<Summary, Error> {
        self.record_observed(supply, (out, ()), stop).map(|(summary, ())| summary)
    }

    /// The same, with an observer of its records.
    pub(crate) fn record_observed<O: Sink>(
        &self,
        supply: Supply,
        (out, observer): (&mut dyn Write, O),
        stop: &AtomicBool,
    ) -> Result<(Summary, O), Error> {
        let recorder = Recorder::new(self.header(), out, observer)?;
        let (simulation, end) = self.simulate(supply, recorder, |recorder, epochs| {
            recorder.check()?;
            // The runs of a study are counted, and not their epochs.
            if supply == Supply::Ahead && epochs.is_multiple_of(EPOCHS_BETWEEN_REPORTS) {
                self.report_progress(epochs);
            }
            Ok(!stop.load(Ordering::Relaxed))
        })?;
        simulation.close(&end).map(|(_, observer, summary)| (summary, observer))
    }
}

/// Simulates a run and writes its trace.
pub fn record(setup: &Setup, out: impl Write) -> Result<Summary, Error> {
    record_until(setup, out, &AtomicBool::new(false))
}

/// As [`record`], but once `stop` is set the run ends at the next boundary, marked as partial.
pub fn record_until(
    setup: &Setup,
    mut out: impl Write,
    stop: &AtomicBool,
) -> Result<Summary, Error> {
    Subject::from(setup.clone()).record(Supply::Ahead, &mut out, stop)
}
