//! Reading a trace record by record, with every check.

use prga_model::records::{Input, Output, Sink};
use prga_model::{IntentRecord, IntentRecords, RecordCheck};

use super::chunks::Chunks;
use super::codec::{self, INPUT_TAG, OUTPUT_TAG, UNKNOWN_TAG};
use super::counts::RecordCounts;
use super::fingerprints::Fingerprints;
use super::{Ending, Header, Record, TraceError};

/// Gives out a trace's records, each after its hash and its plausibility have been checked.
#[derive(Clone)]
pub struct TraceReader {
    chunks: Chunks,
    header: Header,
    check: RecordCheck,
    counts: RecordCounts,
    fingerprints: Fingerprints,
}

impl TraceReader {
    pub(super) fn new(chunks: Chunks, header: Header) -> Self {
        Self {
            chunks,
            check: RecordCheck::new(header.scenario()),
            counts: RecordCounts::new(header.system()),
            fingerprints: Fingerprints::default(),
            header,
        }
    }

    /// The run's settings.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The next record, or none at the end.
    pub fn next_record(&mut self) -> Result<Option<Record>, TraceError> {
        let (mut input, mut output) = (None, None);
        self.read(&mut (), |it| input = Some(it), |it| output = Some(it))?;
        Ok(input.map(Record::Input).or(output.map(Record::Output)))
    }

    /// The next intent that `intent_records` gives out. One that a partial trace leaves unsettled comes too.
    #[doc(hidden)]
    pub fn next_intent(
        &mut self,
        intent_records: &mut IntentRecords,
    ) -> Result<Option<IntentRecord>, TraceError> {
        loop {
            if let Some(record) = intent_records.next_complete() {
                return Ok(Some(record));
            } else if !self.pass(intent_records, drop)? {
                return Ok(intent_records.next_remaining());
            }
        }
    }

    /// Shows the next record to a sink, and gives it to `keep` if it is an input. False at the
    /// end. This copies less than [`Self::next_record`].
    #[doc(hidden)]
    pub fn pass(
        &mut self,
        sink: &mut impl Sink,
        keep: impl FnOnce(Input),
    ) -> Result<bool, TraceError> {
        self.read(sink, keep, drop)
    }

    fn read(
        &mut self,
        sink: &mut impl Sink,
        keep_input: impl FnOnce(Input),
        keep_output: impl FnOnce(Output),
    ) -> Result<bool, TraceError> {
        if !self.chunks.has_record()? {
            return Ok(false);
        }
        let (bytes, chunks) = (self.chunks.rest(), &self.chunks);
        match bytes[0] {
            INPUT_TAG => {
                let decoded = codec::decode::<Input>(bytes);
                let (input, length) = decoded.as_ref().map_err(|it| chunks.undecodable(it))?;
                self.check.input(input).map_err(|cause| chunks.impossible(cause))?;
                self.fingerprints.input(input, &bytes[..1 + length]);
                self.counts.input(input);
                self.chunks.take(1 + length, matches!(input, Input::Flush { .. }), &self.counts)?;
                sink.input(input);
                if let Ok((input, _)) = decoded {
                    keep_input(input);
                }
            }
            OUTPUT_TAG => {
                let decoded = codec::decode::<Output>(bytes);
                let (output, length) = decoded.as_ref().map_err(|it| chunks.undecodable(it))?;
                self.check.output(output).map_err(|cause| chunks.impossible(cause))?;
                self.fingerprints.output(output, &bytes[..1 + length]);
                self.counts.output(output);
                self.chunks.take(1 + length, false, &self.counts)?;
                sink.output(output);
                if let Ok((output, _)) = decoded {
                    keep_output(output);
                }
            }
            _ => return Err(chunks.impossible(UNKNOWN_TAG)),
        }
        Ok(true)
    }

    /// Hands the remaining records to a sink, and checks that the trace ends as it should.
    pub fn drain(mut self, sink: &mut impl Sink) -> Result<Ending, TraceError> {
        while self.pass(sink, drop)? {}
        let closing = self.chunks.closed(&self.counts)?.closing;
        if !closing.partial {
            self.check.finished().map_err(|cause| self.chunks.impossible(cause))?;
        }
        Ok(Ending { closing, hashes: self.fingerprints.finish(self.chunks.hash()) })
    }

    /// Checks the remaining records and the trace's end.
    pub fn finish(self) -> Result<Ending, TraceError> {
        self.drain(&mut ())
    }
}
