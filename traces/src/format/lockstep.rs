//! Holding an engine's outputs against the stored ones, byte for byte and without decoding them.

use prga_model::records::{Input, Output, Sink};

use super::chunks::Chunks;
use super::codec::{self, Buffer, INPUT_TAG};
use super::counts::RecordCounts;
use super::{Header, Record, TraceError, Verified};

/// A [`Sink`] that expects the stored outputs, and a source of the stored inputs.
pub struct Lockstep {
    chunks: Chunks,
    header: Header,
    counts: RecordCounts,
    /// The input that was handed out, until the engine takes it: its length, and whether it is a
    /// flush. The engine may first run events that the stored run did not.
    offered: Option<(usize, bool)>,
    scratch: Buffer,
    halt: Option<Result<Mismatch, TraceError>>,
}

/// The next stored record.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for each input")]
pub enum Due {
    /// An input, which the engine must be fed.
    Input(Input),
    /// An output, which the engine must make by itself.
    Output,
}

/// The first place where the engine and the trace part.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mismatch {
    /// What the trace holds, unless it has ended.
    pub stored: Option<Record>,
    /// What the engine made, unless it had nothing to do.
    pub replayed: Option<Record>,
}

impl Lockstep {
    pub(super) fn new(chunks: Chunks, header: Header) -> Self {
        let counts = RecordCounts::new(header.system());
        Self { chunks, header, counts, offered: None, scratch: Buffer::default(), halt: None }
    }

    /// The run's settings.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// What the engine must do next. None at the trace's end, or after a mismatch.
    pub fn next_due(&mut self) -> Result<Option<Due>, TraceError> {
        if self.halt.is_some() || !self.chunks.has_record()? {
            return Ok(None);
        }
        let bytes = self.chunks.rest();
        if bytes[0] != INPUT_TAG {
            return Ok(Some(Due::Output));
        }
        let (input, length) =
            codec::decode::<Input>(bytes).map_err(|it| self.chunks.undecodable(&it))?;
        self.offered = Some((1 + length, matches!(input, Input::Flush { .. })));
        Ok(Some(Due::Input(input)))
    }

    /// Notes that the engine has nothing left to make the output that is due.
    pub fn miss_output(&mut self) {
        self.part(None);
    }

    /// The first mismatch, or the trace's end if there was none. A partial trace may stop anywhere.
    pub fn finish(self) -> Result<Result<Verified, Mismatch>, TraceError> {
        match self.halt.transpose()? {
            Some(mismatch) if mismatch.stored.is_some() => Ok(Err(mismatch)),
            halt => {
                let verified = self.chunks.closed(&self.counts)?;
                Ok(halt.filter(|_| !verified.closing.partial).map_or(Ok(verified), Err))
            }
        }
    }

    #[cold]
    fn part(&mut self, replayed: Option<&Output>) {
        let bytes = self.chunks.rest();
        let stored = (!bytes.is_empty()).then(|| codec::decode_record(bytes)).transpose();
        self.halt = Some(match stored {
            Ok(stored) => Ok(Mismatch { stored, replayed: replayed.cloned().map(Record::Output) }),
            Err(cause) => Err(self.chunks.impossible(cause)),
        });
    }

    fn expect(&mut self, output: &Output) -> Result<(), TraceError> {
        self.chunks.has_record()?;
        self.scratch.truncate(0);
        if !self.chunks.rest().starts_with(self.scratch.output(output)) {
            self.part(Some(output));
            return Ok(());
        }
        self.counts.output(output);
        self.chunks.take(self.scratch.len(), false, &self.counts)
    }
}

impl Sink for Lockstep {
    fn input(&mut self, input: &Input) {
        if let (None, Some((length, is_flush))) = (&self.halt, self.offered.take()) {
            self.counts.input(input);
            if let Err(error) = self.chunks.take(length, is_flush, &self.counts) {
                self.halt = Some(Err(error));
            }
        }
    }

    fn output(&mut self, output: &Output) {
        if self.halt.is_none()
            && let Err(error) = self.expect(output)
        {
            self.halt = Some(Err(error));
        }
    }
}
