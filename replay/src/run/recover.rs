//! Saving what is good of a damaged trace.

use std::io::Write;

use prga_model::Tally;
use prga_model::records::Input;
use prga_traces::{Record, Sources, Trace, TraceWriter};

use crate::{Error, Summary};

/// Writes the records before the first damage as a trace marked as partial. A trace with no
/// damage is written as it is.
pub fn recover(trace: &Trace, out: impl Write) -> Result<Summary, Error> {
    let mut reader = trace.reader()?;
    let header = reader.header().clone();
    let mut sink = (TraceWriter::new(out, &header)?, Tally::new(header.scenario()));
    // The closing record may be lost, but only a live run flushes.
    let mut evident = Sources::default();
    let ending = loop {
        match reader.next_record() {
            Ok(Some(record)) => {
                evident.live |= matches!(record, Record::Input(Input::Flush { .. }));
                record.send(&mut sink);
            }
            Ok(None) => break reader.finish(),
            Err(error) => break Err(error),
        }
    };
    let (partial, sources) = match ending {
        Ok(ending) => (ending.closing.partial, ending.closing.sources),
        Err(error) if error.whole_epochs().is_some() => (true, evident),
        Err(error) => return Err(error.into()),
    };
    let (_, ending) = sink.0.finish(partial, &sources)?;
    Ok(Summary::new(&header, &sink.1, ending))
}
