//! Reading a trace record by record, with every check.

use prga_model::RecordCheck;
use prga_model::records::{Input, Output, Sink};

use super::chunks::Chunks;
use super::codec::{self, INPUT_TAG, OUTPUT_TAG, UNKNOWN_TAG};
use super::fingerprints::Fingerprints;
use super::progress::Progress;
use super::{Ending, Header, Record, TraceError};

/// Gives out a trace's records, each after its hash and its plausibility have been checked.
pub struct TraceReader {
    chunks: Chunks,
    header: Header,
    check: RecordCheck,
    progress: Progress,
    fingerprints: Fingerprints,
}

impl TraceReader {
    pub(super) fn new(chunks: Chunks, header: Header) -> Self {
        Self {
            chunks,
            check: RecordCheck::new(header.scenario()),
            progress: Progress::new(header.system()),
            fingerprints: Fingerprints::default(),
            header,
        }
    }

    /// The run's settings.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The next record, or none at the end.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record>, TraceError> {
        if !self.chunks.has_record()? {
            return Ok(None);
        }
        let (bytes, chunks) = (self.chunks.rest(), &self.chunks);
        let (record, length) = match bytes[0] {
            INPUT_TAG => {
                let (input, length): (Input, _) =
                    codec::decode(bytes).map_err(|cause| chunks.impossible(cause))?;
                self.check.input(&input).map_err(|cause| chunks.impossible(cause))?;
                self.fingerprints.input(&input, &bytes[..length]);
                self.progress.input(&input);
                (Record::Input(input), length)
            }
            OUTPUT_TAG => {
                let (output, length): (Output, _) =
                    codec::decode(bytes).map_err(|cause| chunks.impossible(cause))?;
                self.check.output(&output).map_err(|cause| chunks.impossible(cause))?;
                self.fingerprints.output(&output, &bytes[..length]);
                self.progress.output(&output);
                (Record::Output(output), length)
            }
            _ => return Err(chunks.impossible(UNKNOWN_TAG)),
        };
        let is_flush = matches!(record, Record::Input(Input::Flush { .. }));
        self.chunks.take(length, is_flush, &self.progress)?;
        Ok(Some(record))
    }

    /// Hands the remaining records to a sink, and checks that the trace ends as it should.
    pub fn drain(mut self, sink: &mut impl Sink) -> Result<Ending, TraceError> {
        while let Some(record) = self.next_record()? {
            record.send(sink);
        }
        let closing = self.chunks.closed(&self.progress)?.closing;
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
