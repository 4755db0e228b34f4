//! Writing a trace as a stream.

use std::io::{self, Write};

use prga_model::records::{Input, Output, Sink};

use super::codec::Buffer;
use super::counts::RecordCounts;
use super::fingerprints::Fingerprints;
use super::{
    CHUNK_BYTES, ChunkKind, Closing, Ending, FORMAT_VERSION, FRAME_BYTES, Header, MAGIC,
    MAX_CHUNK_BYTES, Sources,
};

/// A [`Sink`] that writes a trace. A sink cannot fail, so the first error is kept until
/// [`Self::check`] or [`Self::finish`] asks for it, and nothing is written after it.
pub struct TraceWriter<W> {
    out: W,
    hasher: blake3::Hasher,
    /// Room for the frame, and then the payload.
    chunk: Buffer,
    counts: RecordCounts,
    fingerprints: Fingerprints,
    failure: Option<io::Error>,
}

impl<W: Write> TraceWriter<W> {
    /// Writes the magic bytes, the format version and the header.
    pub fn new(mut out: W, header: &Header) -> io::Result<Self> {
        let preamble = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes()].concat();
        out.write_all(&preamble)?;
        let mut hasher = blake3::Hasher::new();
        hasher.update(&preamble);
        let mut writer = Self {
            out,
            hasher,
            chunk: Buffer::default(),
            counts: RecordCounts::new(header.system()),
            fingerprints: Fingerprints::default(),
            failure: None,
        };
        writer.chunk.extend(&[0; FRAME_BYTES]);
        writer.chunk.extend(header.as_bytes());
        writer.write_chunk(ChunkKind::Header)?;
        Ok(writer)
    }

    /// Whether everything so far was written.
    pub fn check(&self) -> io::Result<()> {
        match &self.failure {
            Some(error) => Err(io::Error::new(error.kind(), error.to_string())),
            None => Ok(()),
        }
    }

    /// The destination. After an [`Input::Flush`] it has been given every record.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.out
    }

    /// Writes the last records and the closing record.
    pub fn finish(mut self, partial: bool, sources: &Sources) -> io::Result<(W, Ending)> {
        if self.chunk.len() > FRAME_BYTES {
            self.end_records();
        }
        self.check()?;
        let RecordCounts { whole_epochs: epochs, events, .. } = self.counts;
        let closing = Closing { epochs, events, partial, sources: sources.clone() };
        self.chunk.extend(&serde_json::to_vec(&closing)?);
        let hash = self.write_chunk(ChunkKind::Closing)?;
        self.out.flush()?;
        Ok((self.out, Ending { closing, hashes: self.fingerprints.finish(hash) }))
    }

    #[cold]
    fn end_records(&mut self) {
        if self.failure.is_none() {
            self.failure = self.write_chunk(ChunkKind::Records).err();
        }
        self.chunk.truncate(FRAME_BYTES);
    }

    fn write_chunk(&mut self, kind: ChunkKind) -> io::Result<blake3::Hash> {
        let length = self.chunk.len() - FRAME_BYTES;
        if length > MAX_CHUNK_BYTES {
            return Err(io::Error::other(format!(
                "a record or the scenario takes {length} bytes, past the limit of 16 MiB"
            )));
        }
        let chunk = self.chunk.bytes_mut();
        chunk[..4].copy_from_slice(&(length as u32).to_le_bytes());
        chunk[4] = kind as u8;
        chunk[5..FRAME_BYTES].copy_from_slice(&self.counts.whole_epochs.to_le_bytes());
        let hash = self.hasher.update(chunk).finalize();
        self.hasher.update(hash.as_bytes());
        self.chunk.extend(hash.as_bytes());
        self.out.write_all(self.chunk.bytes_mut())?;
        self.chunk.truncate(FRAME_BYTES);
        Ok(hash)
    }

    fn is_full(&self) -> bool {
        self.chunk.len() >= FRAME_BYTES + CHUNK_BYTES
    }
}

impl<W: Write> Sink for TraceWriter<W> {
    fn input(&mut self, input: &Input) {
        self.fingerprints.input(input, self.chunk.input(input));
        self.counts.input(input);
        if self.is_full() || matches!(input, Input::Flush { .. }) {
            self.end_records();
        }
    }

    fn output(&mut self, output: &Output) {
        self.fingerprints.output(output, self.chunk.output(output));
        self.counts.output(output);
        if self.is_full() {
            self.end_records();
        }
    }
}
