//! Picking one intent out of a trace.

use prga_model::records::{Input, Output, Sink};
use prga_model::{Dossier, Dossiers, Lead};
use prga_traces::{Closing, Trace};

use crate::Error;
use crate::run::error::refuse;

pub(super) struct Found {
    pub(super) dossier: Dossier,
    /// The inputs up to it, where settings last.
    pub(super) lead: Option<Lead>,
    pub(super) closing: Closing,
}

/// Joins the records of one intent, and of no other.
struct Picker {
    intent: u64,
    intents: u64,
    dossiers: Dossiers,
}

impl Sink for Picker {
    fn input(&mut self, input: &Input) {
        if self.intents < self.intent {
            self.dossiers.next_remaining();
            self.dossiers.input(input);
        }
        self.intents += input.intents();
    }

    fn output(&mut self, output: &Output) {
        match *output {
            Output::Unchanged { intent, count }
                if (intent..intent + count).contains(&self.intent) =>
            {
                self.dossiers.output(&Output::Unchanged { intent: self.intent, count: 1 });
            }
            _ if output.intent() == Some(self.intent) => self.dossiers.output(output),
            _ => {}
        }
    }
}

pub(super) fn find(trace: &Trace, intent: u64) -> Result<Found, Error> {
    let mut reader = trace.reader()?;
    let scenario = reader.header().scenario();
    let mut lead = scenario.is_lasting().then(|| Lead::new(intent));
    let mut picker = Picker { intent, intents: 0, dossiers: Dossiers::with_unchanged(scenario) };
    while reader.pass(&mut picker, |input| lead.as_mut().map_or((), |it| it.push(input)))? {}
    let closing = reader.finish()?.closing;
    match (
        picker.dossiers.next_remaining().filter(|it| it.arrival.intent == intent),
        picker.intents,
    ) {
        (Some(dossier), _) => Ok(Found { dossier, lead, closing }),
        (None, 0) => refuse(format!("{} has no intents", trace.name())),
        (None, last) if (1..=last).contains(&intent) => {
            refuse(format!("the trace is partial, and ends before intent {intent}'s verdict"))
        }
        (None, last) => {
            refuse(format!("{} has no intent {intent}; give one from 1 to {last}", trace.name()))
        }
    }
}
