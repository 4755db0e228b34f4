//! How far a run has come, counted from its records.

use prga_model::System;
use prga_model::records::{Input, Output};

#[derive(Clone, Copy, Debug)]
pub(super) struct RecordCounts {
    pub(super) whole_epochs: u64,
    pub(super) events: u64,
    /// Only FB-INV's verdict has an event of its own: the end of its eager C2.
    verdict_is_event: bool,
}

impl RecordCounts {
    pub(super) fn new(system: System) -> Self {
        Self { whole_epochs: 0, events: 0, verdict_is_event: system.is_eager() }
    }

    pub(super) fn input(&mut self, input: &Input) {
        self.events += match input {
            Input::Epoch(_) | Input::Boundary(_) | Input::Arrival(_) => 1,
            Input::Asked(asked) => asked.intents(),
            _ => 0,
        };
    }

    pub(super) fn output(&mut self, output: &Output) {
        match output {
            Output::Triaged(_)
            | Output::Fetched { .. }
            | Output::Voted(_)
            | Output::TimedOut { .. } => self.events += 1,
            Output::Decided(_) => self.events += u64::from(self.verdict_is_event),
            _ => self.whole_epochs = output.epoch().unwrap_or(self.whole_epochs),
        }
    }
}
