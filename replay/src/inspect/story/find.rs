//! Picking one intent out of a trace.

use prga_model::records::{Input, Output, Sink};
use prga_model::{ForecastFollower, IntentRecord, IntentRecords, SubrunBuilder};
use prga_traces::{Closing, Trace};

use crate::Error;
use crate::run::error::refuse;

pub(super) struct Found {
    pub(super) record: IntentRecord,
    /// The inputs up to it, where settings last.
    pub(super) builder: Option<SubrunBuilder>,
    /// As it stood when the intent arrived.
    pub(super) forecasts: ForecastFollower,
    pub(super) closing: Closing,
}

/// Joins the records of one intent, and of no other.
struct Picker {
    intent: u64,
    intents: u64,
    intent_records: IntentRecords,
    forecasts: ForecastFollower,
}

impl Sink for Picker {
    fn input(&mut self, input: &Input) {
        if self.intents < self.intent {
            self.intent_records.next_remaining();
            self.intent_records.input(input);
            self.forecasts.input(input);
        }
        self.intents += input.intents();
    }

    fn output(&mut self, output: &Output) {
        match *output {
            Output::Unchanged { intent, count }
                if (intent..intent + count).contains(&self.intent) =>
            {
                self.intent_records.output(&Output::Unchanged { intent: self.intent, count: 1 });
            }
            _ if output.intent() == Some(self.intent) => self.intent_records.output(output),
            _ => {}
        }
    }
}

pub(super) fn find(trace: &Trace, intent: u64) -> Result<Found, Error> {
    let mut reader = trace.reader()?;
    let scenario = reader.header().scenario();
    let mut builder = SubrunBuilder::new(scenario, intent);
    let mut picker = Picker {
        intent,
        intents: 0,
        intent_records: IntentRecords::with_unchanged(scenario),
        forecasts: ForecastFollower::new(scenario),
    };
    while reader.pass(&mut picker, |input| builder.as_mut().map_or((), |it| it.push(input)))? {}
    let closing = reader.finish()?.closing;
    match (
        picker.intent_records.next_remaining().filter(|it| it.arrival.intent == intent),
        picker.intents,
    ) {
        (Some(record), _) => Ok(Found { record, builder, forecasts: picker.forecasts, closing }),
        (None, 0) => refuse(format!("{} has no intents", trace.name())),
        (None, last) if (1..=last).contains(&intent) => {
            refuse(format!("the trace is partial, and ends before intent {intent}'s verdict"))
        }
        (None, last) => {
            refuse(format!("{} has no intent {intent}; give one from 1 to {last}", trace.name()))
        }
    }
}
