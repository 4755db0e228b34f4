//! Turning a run's records into its trace and its summary.

use std::io::Write;

use prga_model::Tally;
use prga_model::records::{Input, Output, Sink};
use prga_traces::{Header, TraceWriter};

use super::provenance::InputsEnd;
use crate::{Error, Summary};

/// Writes each record, adds it up, and shows it to an observer.
pub(crate) struct Recorder<W, O = ()> {
    header: Header,
    pub(super) writer: TraceWriter<W>,
    tally: Tally,
    pub(crate) observer: O,
}

impl<W: Write, O> Recorder<W, O> {
    pub(crate) fn new(header: Header, out: W, observer: O) -> Result<Self, Error> {
        let (writer, tally) = (TraceWriter::new(out, &header)?, Tally::new(header.scenario()));
        Ok(Self { header, writer, tally, observer })
    }

    pub(super) fn header(&self) -> &Header {
        &self.header
    }

    /// Fails if a write has.
    pub(super) fn check(&mut self) -> Result<(), Error> {
        Ok(self.writer.check()?)
    }

    /// Writes the closing record.
    pub(super) fn close(self, end: &InputsEnd) -> Result<(W, O, Summary), Error> {
        let (out, ending) = self.writer.finish(end.partial, &end.provenance.to_sources())?;
        Ok((out, self.observer, Summary::new(&self.header, &self.tally, ending, &end.provenance)))
    }
}

impl<W: Write, O: Sink> Sink for Recorder<W, O> {
    fn input(&mut self, input: &Input) {
        self.writer.input(input);
        self.tally.input(input);
        self.observer.input(input);
    }

    fn output(&mut self, output: &Output) {
        self.writer.output(output);
        self.tally.output(output);
        self.observer.output(output);
    }
}
