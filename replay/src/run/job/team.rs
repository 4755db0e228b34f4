//! Several runs on one stream of inputs.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use prga_model::{Engine, Tally};
use prga_traces::{Header, TraceWriter};

use crate::{Error, Subject, Summary};

/// The summaries of runs that have the same inputs, which are made or read only once.
pub(crate) fn summarize_together(
    subjects: &[Subject],
    stop: &AtomicBool,
) -> Result<Vec<Summary>, Error> {
    let (mut outs, mut runs) = (vec![std::io::sink(); subjects.len()], Vec::new());
    for (subject, out) in subjects.iter().zip(&mut outs) {
        let (header, out): (_, &mut dyn Write) = (subject.header(), out);
        let sink = (TraceWriter::new(out, &header)?, Tally::new(subject.scenario()));
        runs.push((subject.engine(), sink, header));
    }
    let Some(first) = subjects.first() else { return Ok(Vec::new()) };
    let (partial, sources) = first.each_batch(&mut |batch| {
        for (engine, sink, _) in &mut runs {
            batch.iter().try_for_each(|input| engine.feed(input, sink))?;
        }
        if stop.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(true) }
    })?;
    let finish = |(mut engine, mut sink, header): (Engine, (TraceWriter<_>, Tally), Header)| {
        engine.finish(&mut sink)?;
        Ok(Summary::new(&header, &sink.1, sink.0.finish(partial, &sources)?.1))
    };
    runs.into_iter().map(finish).collect()
}
