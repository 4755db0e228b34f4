//! Holding an engine's outputs against the stored ones, byte for byte and without decoding them.

use prga_model::records::{Input, Output, Sink};

use super::chunks::Chunks;
use super::codec::{self, INPUT_TAG, OUTPUT_TAG};
use super::progress::Progress;
use super::{Header, Record, TraceError, Verified};

/// A [`Sink`] that expects the stored outputs, and a source of the stored inputs.
pub struct Lockstep {
    chunks: Chunks,
    header: Header,
    progress: Progress,
    /// The input that was handed out, until the engine takes it: its length, and whether it is a
    /// flush. The engine may first run events that the stored run did not.
    offered: Option<(usize, bool)>,
    scratch: Vec<u8>,
    halt: Option<Result<Mismatch, TraceError>>,
}

/// What the trace holds next.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for each intent")]
pub enum Upcoming {
    /// An input, for the engine to take.
    Input(Input),
    /// An output, for the engine to make.
    Output,
    /// Nothing, or nothing that matters after a mismatch.
    End,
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
        let progress = Progress::new(header.system());
        Self { chunks, header, progress, offered: None, scratch: Vec::new(), halt: None }
    }

    /// The run's settings.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Looks at the next stored record.
    #[inline]
    pub fn upcoming(&mut self) -> Result<Upcoming, TraceError> {
        if self.halt.is_some() || !self.chunks.has_record()? {
            return Ok(Upcoming::End);
        }
        let bytes = self.chunks.rest();
        if bytes[0] != INPUT_TAG {
            return Ok(Upcoming::Output);
        }
        let (input, length): (Input, _) =
            codec::decode(bytes).map_err(|cause| self.chunks.impossible(cause))?;
        self.offered = Some((length, matches!(input, Input::Flush { .. })));
        Ok(Upcoming::Input(input))
    }

    /// Notes that the engine has no event left to make the upcoming output.
    pub fn nothing_came(&mut self) {
        self.part(None);
    }

    /// The first mismatch, or the trace's end if there was none. A partial trace may stop anywhere.
    pub fn finish(self) -> Result<Result<Verified, Mismatch>, TraceError> {
        match self.halt.transpose()? {
            Some(mismatch) if mismatch.stored.is_some() => Ok(Err(mismatch)),
            halt => {
                let verified = self.chunks.closed(&self.progress)?;
                Ok(halt.filter(|_| !verified.closing.partial).map_or(Ok(verified), Err))
            }
        }
    }

    #[cold]
    fn part(&mut self, replayed: Option<&Output>) {
        let bytes = self.chunks.rest();
        let stored = (!bytes.is_empty()).then(|| codec::decode_record(bytes)).transpose();
        self.halt = Some(match stored {
            Ok(stored) => Ok(Mismatch {
                stored: stored.map(|(record, _)| record),
                replayed: replayed.cloned().map(Record::Output),
            }),
            Err(cause) => Err(self.chunks.impossible(cause)),
        });
    }

    #[inline]
    fn expect(&mut self, output: &Output) -> Result<(), TraceError> {
        self.chunks.has_record()?;
        self.scratch.clear();
        codec::encode(OUTPUT_TAG, output, &mut self.scratch);
        if !self.chunks.rest().starts_with(&self.scratch) {
            self.part(Some(output));
            return Ok(());
        }
        self.progress.output(output);
        self.chunks.take(self.scratch.len(), false, &self.progress)
    }
}

impl Sink for Lockstep {
    #[inline]
    fn input(&mut self, input: &Input) {
        if let (None, Some((length, is_flush))) = (&self.halt, self.offered.take()) {
            self.progress.input(input);
            if let Err(error) = self.chunks.take(length, is_flush, &self.progress) {
                self.halt = Some(Err(error));
            }
        }
    }

    #[inline]
    fn output(&mut self, output: &Output) {
        if self.halt.is_none()
            && let Err(error) = self.expect(output)
        {
            self.halt = Some(Err(error));
        }
    }
}
