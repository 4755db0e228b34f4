//! Records as bytes. This is the only module that knows bincode.

use bincode::enc::{Encode, EncoderImpl};
pub(super) use bincode::error::DecodeError;
use bincode::error::EncodeError;
use bincode::serde::Compat;
use prga_model::records::{Input, Output, Sink};
use serde::{Deserialize, Serialize};

pub(super) const INPUT_TAG: u8 = 0;
pub(super) const OUTPUT_TAG: u8 = 1;

/// One record of a trace.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for each intent")]
pub enum Record {
    /// Something came from outside.
    Input(Input),
    /// The engine did something.
    Output(Output),
}

impl Record {
    /// Hands the record to a sink.
    #[inline]
    pub fn send(&self, sink: &mut impl Sink) {
        match self {
            Self::Input(input) => sink.input(input),
            Self::Output(output) => sink.output(output),
        }
    }

    /// The intent that it is about, if any.
    pub fn intent(&self) -> Option<u64> {
        match self {
            Self::Input(Input::Arrival(arrival)) => Some(arrival.intent),
            Self::Input(_) => None,
            Self::Output(output) => output.intent(),
        }
    }
}

/// Bytes with room behind them. bincode is far faster into a slice than into a growing vector.
#[derive(Debug, Default)]
pub(super) struct Buffer {
    room: Vec<u8>,
    length: usize,
}

/// It counts on past its end and never fails, which lets the compiler drop every error path.
struct Cursor<'a> {
    room: &'a mut [u8],
    written: usize,
}

impl bincode::enc::write::Writer for Cursor<'_> {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        // The mask changes nothing, but shows that the sum cannot overflow.
        let start = self.written & (usize::MAX >> 1);
        self.written = start + bytes.len();
        if let Some(place) = self.room.get_mut(start..self.written) {
            place.copy_from_slice(bytes);
        }
        Ok(())
    }
}

impl Buffer {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.length
    }

    #[inline]
    pub(super) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.room[..self.length]
    }

    pub(super) fn extend(&mut self, bytes: &[u8]) {
        let end = self.length + bytes.len();
        self.room.resize(self.room.len().max(end), 0);
        self.room[self.length..end].copy_from_slice(bytes);
        self.length = end;
    }

    /// Appends a record, and gives its bytes.
    #[inline]
    pub(super) fn encode(&mut self, tag: u8, body: &impl Serialize) -> &[u8] {
        let start = self.length;
        loop {
            let cursor = Cursor { room: &mut self.room, written: start };
            let mut encoder = EncoderImpl::new(cursor, bincode::config::standard());
            let encoded = Compat((tag, body)).encode(&mut encoder);
            // Every list in a record knows its length.
            debug_assert!(encoded.is_ok());
            self.length = encoder.into_writer().written;
            if self.length <= self.room.len() {
                return &self.room[start..self.length];
            }
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.room.resize(2 * self.length, 0);
    }
}

/// The body of the record that `bytes` begins with, and that body's length. Records are large, so
/// the result is given as it comes, to be borrowed in place.
///
/// The chunk is the size limit: no record type reserves memory on the word of a stored length.
/// bincode's own limit would make decoding half as slow again.
#[inline]
pub(super) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, usize), DecodeError> {
    bincode::serde::borrow_decode_from_slice(bytes.get(1..).unwrap_or_default(), bincode::config::standard())
}

pub(super) fn decode_record(bytes: &[u8]) -> Result<Record, String> {
    let record = match bytes.first() {
        Some(&INPUT_TAG) => decode(bytes).map(|(input, _)| Record::Input(input)),
        Some(&OUTPUT_TAG) => decode(bytes).map(|(output, _)| Record::Output(output)),
        _ => return Err(UNKNOWN_TAG.to_owned()),
    };
    record.map_err(|error| plain_words(&error))
}

pub(super) const UNKNOWN_TAG: &str = "a record is neither an input nor an output";

#[cold]
pub(super) fn plain_words(error: &DecodeError) -> String {
    match error {
        DecodeError::UnexpectedEnd { .. } => "a record runs past the end of its chunk".to_owned(),
        DecodeError::Utf8 { .. } => "a record holds text that is not UTF-8".to_owned(),
        DecodeError::OtherString(complaint) if complaint.contains("variant index") => {
            "a record holds an unknown variant; a newer release may have written it".to_owned()
        }
        DecodeError::OtherString(complaint) => format!("a record cannot be read: {complaint}"),
        _ => "a record holds a value that its field cannot take".to_owned(),
    }
}
