//! Holding an engine's outputs against the stored ones, byte for byte and without decoding them.

use prga_model::records::{Input, Output, Sink};
use prga_model::{Engine, RecordError};

use super::chunks::Chunks;
use super::codec::{self, Buffer, INPUT_TAG};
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
    scratch: Buffer,
    halt: Option<Result<Mismatch, TraceError>>,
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
        Self { chunks, header, progress, offered: None, scratch: Buffer::default(), halt: None }
    }

    /// The run's settings.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Has the engine meet every stored record, up to the first mismatch. The outer error is the
    /// trace's, and the inner one the engine's.
    pub fn drive(&mut self, engine: &mut Engine) -> Result<Result<(), RecordError>, TraceError> {
        while self.halt.is_none() && self.chunks.has_record()? {
            let bytes = self.chunks.rest();
            let step = if bytes[0] == INPUT_TAG {
                let decoded = codec::decode::<Input>(bytes);
                let (input, length) = decoded.as_ref().map_err(|it| self.chunks.undecodable(it))?;
                self.offered = Some((1 + length, matches!(input, Input::Flush { .. })));
                engine.feed(input, self)
            } else {
                engine.step(self).map(|stepped| {
                    if !stepped && !engine.conclude(self) {
                        self.part(None);
                    }
                })
            };
            if step.is_err() {
                return Ok(step);
            }
        }
        Ok(Ok(()))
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
        self.progress.output(output);
        self.chunks.take(self.scratch.len(), false, &self.progress)
    }
}

impl Sink for Lockstep {
    fn input(&mut self, input: &Input) {
        if let (None, Some((length, is_flush))) = (&self.halt, self.offered.take()) {
            self.progress.input(input);
            if let Err(error) = self.chunks.take(length, is_flush, &self.progress) {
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
