//! Records as bytes. This is the only module that knows bincode.

use bincode::config::{Configuration, Limit, LittleEndian, Varint};
use bincode::error::{DecodeError, EncodeError};
use prga_model::records::{Input, Output, Sink};
use serde::{Deserialize, Serialize};

use super::MAX_CHUNK_BYTES;

pub(super) const INPUT_TAG: u8 = 0;
pub(super) const OUTPUT_TAG: u8 = 1;

/// bincode counts a short integer at its full width, so the limit is above a chunk's.
const DECODING: Configuration<LittleEndian, Varint, Limit<{ 2 * MAX_CHUNK_BYTES }>> =
    bincode::config::standard().with_limit();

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

struct Appender<'a>(&'a mut Vec<u8>);

impl bincode::enc::write::Writer for Appender<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }
}

#[inline]
pub(super) fn encode(tag: u8, body: &impl Serialize, bytes: &mut Vec<u8>) {
    bytes.push(tag);
    let written =
        bincode::serde::encode_into_writer(body, Appender(bytes), bincode::config::standard());
    // Appending cannot fail, and every list in a record knows its length.
    debug_assert!(written.is_ok());
}

/// The body of the record that `bytes` begins with, and the whole record's length.
#[inline]
pub(super) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, usize), String> {
    match bincode::serde::borrow_decode_from_slice(bytes.get(1..).unwrap_or_default(), DECODING) {
        Ok((body, length)) => Ok((body, 1 + length)),
        Err(error) => Err(plain_words(&error)),
    }
}

pub(super) fn decode_record(bytes: &[u8]) -> Result<(Record, usize), String> {
    match bytes.first() {
        Some(&INPUT_TAG) => decode(bytes).map(|(input, length)| (Record::Input(input), length)),
        Some(&OUTPUT_TAG) => decode(bytes).map(|(output, length)| (Record::Output(output), length)),
        _ => Err(UNKNOWN_TAG.to_owned()),
    }
}

pub(super) const UNKNOWN_TAG: &str = "a record is neither an input nor an output";

#[cold]
fn plain_words(error: &DecodeError) -> String {
    match error {
        DecodeError::UnexpectedEnd { .. } => "a record runs past the end of its chunk".to_owned(),
        DecodeError::LimitExceeded => "a record claims a length past the limit".to_owned(),
        DecodeError::Utf8 { .. } => "a record holds text that is not UTF-8".to_owned(),
        DecodeError::OtherString(complaint) if complaint.contains("variant index") => {
            "a record holds an unknown variant; a newer release may have written it".to_owned()
        }
        DecodeError::OtherString(complaint) => format!("a record cannot be read: {complaint}"),
        _ => "a record holds a value that its field cannot take".to_owned(),
    }
}
