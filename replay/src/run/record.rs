//! Running a subject from start to end.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use prga_model::records::Sink;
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
        let mut simulation = Simulation::of(self, sink);
        let end = simulation.run(self, supply, |simulation, input| match input.epoch() {
            Some(epochs @ 1..) => goes_on(&mut simulation.sink, epochs),
            _ => Ok(true),
        })?;
        Ok((simulation, end))
    }

    /// Once `stop` is set the run ends at the next boundary, marked as partial.
    pub(crate) fn record(
        &self,
        supply: Supply,
        out: &mut dyn Write,
        stop: &AtomicBool,
    ) -> Result<Summary, Error> {
        let recorder = Recorder::new(self.header(), out, ())?;
        let (simulation, end) = self.simulate(supply, recorder, |recorder, epochs| {
            recorder.check()?;
            // The runs of a study are counted, and not their epochs.
            if supply == Supply::Ahead && epochs.is_multiple_of(EPOCHS_BETWEEN_REPORTS) {
                self.monitor().report(Task::Running, epochs, Some(self.epochs()));
            }
            Ok(!stop.load(Ordering::Relaxed))
        })?;
        simulation.close(&end).map(|(_, (), summary)| summary)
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
