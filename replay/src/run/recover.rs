//! Saving what is good of a damaged trace.

use std::io::Write;

use prga_model::records::Input;
use prga_traces::{Record, Trace};

use super::provenance::InputsEnd;
use super::recorder::Recorder;
use crate::{Error, Summary};

/// Writes the records before the first damage as a trace marked as partial. A trace with no
/// damage is written as it is.
pub fn recover(trace: &Trace, out: impl Write) -> Result<Summary, Error> {
    let mut reader = trace.reader()?;
    let mut recorder = Recorder::new(reader.header().clone(), out, ())?;
    // The closing record may be lost, but only a live run flushes.
    let mut evident = InputsEnd::cut_short();
    let ending = loop {
        match reader.next_record() {
            Ok(Some(record)) => {
                evident.provenance.live |= matches!(record, Record::Input(Input::Flush { .. }));
                record.send(&mut recorder);
            }
            Ok(None) => break reader.finish(),
            Err(error) => break Err(error),
        }
    };
    let end = match ending {
        Ok(ending) => InputsEnd::of_trace(&ending.closing),
        Err(error) if error.whole_epochs().is_some() => evident,
        Err(error) => return Err(error.into()),
    };
    recorder.close(&end).map(|(_, (), summary)| summary)
}
