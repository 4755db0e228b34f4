//! Reading a trace chunk by chunk. No byte is handed on before its hash has been checked.

use blake3::OUT_LEN;

use super::counts::RecordCounts;
use super::{
    CHUNK_BYTES, ChunkKind, Closing, FORMAT_VERSION, FRAME_BYTES, Header, MAGIC, MAX_CHUNK_BYTES,
    Trace, TraceError, TraceFault, Verified,
};

const PREAMBLE_BYTES: usize = MAGIC.len() + 4;

/// Near enough to the magic bytes that the rest is damage.
pub(super) fn resembles_magic(start: &[u8]) -> bool {
    start.iter().zip(MAGIC).filter(|(found, due)| **found == *due).count() >= 5
}

#[derive(Clone)]
pub(super) struct Chunks {
    trace: Trace,
    offset: u64,
    hasher: blake3::Hasher,
    hash: blake3::Hash,
    /// The frame, the payload and the hash, and then whatever a longer chunk left.
    buffer: Vec<u8>,
    /// The part of `buffer` that holds the records not yet taken.
    unread: std::ops::Range<usize>,
    whole_epochs: u64,
    /// Whether this chunk ended at neither its size nor a flush, as only the last may.
    ended_early: bool,
    closing: Option<Closing>,
}

impl Chunks {
    pub(super) fn open(trace: &Trace) -> Result<(Self, Header), TraceError> {
        let mut chunks = Self {
            trace: trace.clone(),
            offset: PREAMBLE_BYTES as u64,
            hasher: blake3::Hasher::new(),
            hash: blake3::Hash::from_bytes([0; OUT_LEN]),
            buffer: vec![0; FRAME_BYTES],
            unread: 0..0,
            whole_epochs: 0,
            ended_early: false,
            closing: None,
        };
        let version = chunks.preamble()?;
        chunks.hasher.update(&MAGIC).update(&FORMAT_VERSION.to_le_bytes());
        let kind = chunks.read_chunk();
        if version != FORMAT_VERSION {
            // A hash that holds for our own version shows that only the number was changed.
            return Err(match kind {
                Err(_) if version > FORMAT_VERSION => chunks.error(TraceFault::Newer(version)),
                _ => chunks.damaged(format!(
                    "it claims the {} format version {version}, which its header's hash denies",
                    if version > FORMAT_VERSION { "newer" } else { "unknown" }
                )),
            });
        }
        if kind? != ChunkKind::Header as u8 || chunks.whole_epochs != 0 {
            return Err(chunks.impossible("it does not begin with a header"));
        }
        let header = trace.parse_header(chunks.rest()).map_err(|cause| chunks.impossible(cause))?;
        chunks.unread = 0..0;
        Ok((chunks, header))
    }

    fn preamble(&self) -> Result<u32, TraceError> {
        let mut bytes = [0; PREAMBLE_BYTES];
        let length = self.trace.read_at(0, &mut bytes)?;
        let [magic @ .., a, b, c, d] = bytes;
        let start = &magic[..length.min(MAGIC.len())];
        match (MAGIC.starts_with(start), length) {
            (_, 0) => Err(self.error(TraceFault::NotATrace(", but an empty file"))),
            (true, PREAMBLE_BYTES) => Ok(u32::from_le_bytes([a, b, c, d])),
            (true, _) => Err(self.unfinished(length as u64, "before its header")),
            _ if resembles_magic(start) => Err(self.damaged("its magic bytes are wrong".into())),
            _ if start.starts_with(b"\x1f\x8b") => {
                Err(self.error(TraceFault::NotATrace(", but a gzip file that needs unpacking")))
            }
            _ => Err(self.error(TraceFault::NotATrace(""))),
        }
    }

    /// Reads and checks the next chunk, and gives its kind.
    fn read_chunk(&mut self) -> Result<u8, TraceError> {
        let start = self.offset;
        let mut frame = [0; FRAME_BYTES];
        match self.trace.read_at(start, &mut frame)? {
            FRAME_BYTES => {}
            0 if start == PREAMBLE_BYTES as u64 => {
                return Err(self.unfinished(start, "before its header"));
            }
            0 => return Err(self.unfinished(start, "with no closing record")),
            got => return Err(self.unfinished(start + got as u64, "inside a chunk")),
        }
        let [a, b, c, d, kind, epochs @ ..] = frame;
        let length = u32::from_le_bytes([a, b, c, d]) as usize;
        if length > MAX_CHUNK_BYTES {
            return Err(self.damaged(format!("the chunk at byte {start} claims {length} bytes")));
        }
        let (hashed, whole) = (FRAME_BYTES + length, FRAME_BYTES + length + OUT_LEN);
        if self.buffer.len() < whole {
            self.buffer.resize(whole, 0);
        }
        let got = self.trace.read_at(start, &mut self.buffer[..whole])?;
        if got < whole {
            let place = "inside a chunk, unless that chunk's length is damaged";
            return Err(self.unfinished(start + got as u64, place));
        }
        self.hash = self.hasher.update(&self.buffer[..hashed]).finalize();
        if self.hash != self.buffer[hashed..whole] {
            return Err(self.damaged(format!("the chunk at byte {start} does not match its hash")));
        }
        self.hasher.update(self.hash.as_bytes());
        self.offset += whole as u64;
        self.unread = FRAME_BYTES..hashed;
        let whole_epochs = u64::from_le_bytes(epochs);
        if whole_epochs < self.whole_epochs {
            return Err(self.impossible("its chunks' counts of epochs go backwards"));
        }
        self.whole_epochs = whole_epochs;
        Ok(kind)
    }

    /// Moves to the next chunk of records. False once the closing record has been read.
    pub(super) fn advance(&mut self) -> Result<bool, TraceError> {
        if self.closing.is_some() {
            return Ok(false);
        }
        let epochs_before = self.whole_epochs;
        let kind = self.read_chunk()?;
        if kind == ChunkKind::Records as u8 && !self.unread.is_empty() && !self.ended_early {
            return Ok(true);
        }
        if kind != ChunkKind::Closing as u8 {
            return Err(self.impossible("a chunk is empty, of an unknown kind or out of place"));
        }
        let closing: Closing = serde_json::from_slice(self.rest())
            .map_err(|error| self.impossible(format!("its closing record is wrong: {error}")))?;
        self.unread = 0..0;
        if closing.epochs != epochs_before || closing.epochs != self.whole_epochs {
            return Err(self.impossible("its closing record and its chunks differ on its length"));
        }
        if self.trace.read_at(self.offset, &mut [0])? > 0 {
            return Err(self.damaged(format!("more bytes follow its end at byte {}", self.offset)));
        }
        self.closing = Some(closing);
        Ok(false)
    }

    /// Whether there is a record at the start of [`Self::rest`], reading on if need be.
    pub(super) fn has_record(&mut self) -> Result<bool, TraceError> {
        if self.unread.is_empty() { self.advance() } else { Ok(true) }
    }

    pub(super) fn rest(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// Passes a record, and checks that the chunk ends where its records say that it must.
    pub(super) fn take(
        &mut self,
        length: usize,
        is_flush: bool,
        counts: &RecordCounts,
    ) -> Result<(), TraceError> {
        self.unread.start += length;
        let must_end = is_flush || self.unread.start >= FRAME_BYTES + CHUNK_BYTES;
        if must_end || self.unread.is_empty() {
            if !self.unread.is_empty() || counts.whole_epochs != self.whole_epochs {
                return Err(self.impossible("a chunk's frame does not fit its records"));
            }
            self.ended_early = !must_end;
        }
        Ok(())
    }

    /// The closing record, which must agree with what the records came to.
    pub(super) fn closed(&self, counts: &RecordCounts) -> Result<Verified, TraceError> {
        let verified = self.verified()?;
        if verified.closing.events != counts.events {
            return Err(self.impossible("its closing record miscounts its events"));
        }
        Ok(verified)
    }

    pub(super) fn verified(&self) -> Result<Verified, TraceError> {
        let closing = self.closing.clone();
        let closing = closing.ok_or_else(|| self.impossible("it holds records past its end"))?;
        Ok(Verified { hash: self.hash.to_hex().to_string(), bytes: self.offset, closing })
    }

    pub(super) fn hash(&self) -> blake3::Hash {
        self.hash
    }

    fn error(&self, fault: TraceFault) -> TraceError {
        TraceError::new(self.trace.name(), fault)
    }

    fn damaged(&self, cause: String) -> TraceError {
        self.error(TraceFault::Damaged { cause, whole_epochs: self.whole_epochs })
    }

    fn unfinished(&self, length: u64, place: &'static str) -> TraceError {
        self.error(TraceFault::Unfinished { length, place, whole_epochs: self.whole_epochs })
    }

    #[cold]
    pub(super) fn undecodable(&self, error: &super::codec::DecodeError) -> TraceError {
        self.impossible(super::codec::plain_words(error))
    }

    #[cold]
    pub(super) fn impossible(&self, cause: impl ToString) -> TraceError {
        self.error(TraceFault::Impossible(cause.to_string()))
    }
}
