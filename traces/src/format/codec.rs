//! Records as bytes. This is the only module that knows bincode.

use bincode::config::standard;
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

/// Nearly every record is shorter than this.
const WINDOW: usize = 1 << 12;

/// Writes with no test of the room left and no error path. It wraps around in its window and
/// counts on, so a record that was too long shows afterwards.
struct Cursor<'a> {
    window: &'a mut [u8; WINDOW + size_of::<u64>()],
    written: usize,
}

impl bincode::enc::write::Writer for Cursor<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        let start = self.written % WINDOW;
        if let Some(place) = self.window.get_mut(start..start + bytes.len()) {
            place.copy_from_slice(bytes);
        }
        self.written += bytes.len();
        Ok(())
    }
}

impl Buffer {
    pub(super) fn len(&self) -> usize {
        self.length
    }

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

    /// Appends an input, and gives its bytes.
    pub(super) fn input(&mut self, input: &Input) -> &[u8] {
        let entries = input.load().map_or(0, <[_]>::len);
        self.encode(INPUT_TAG, input, entries)
    }

    /// Appends an output, and gives its bytes.
    pub(super) fn output(&mut self, output: &Output) -> &[u8] {
        let entries = if let Output::Network(state) = output { state.objects.len() } else { 0 };
        self.encode(OUTPUT_TAG, output, entries)
    }

    fn encode(&mut self, tag: u8, body: &impl Serialize, entries: usize) -> &[u8] {
        let start = self.length;
        // An epoch of many cells is not worth trying in the window first.
        let window = self.room[start..].first_chunk_mut().filter(|_| entries < WINDOW / 8);
        let written = window.map(|window| {
            let mut encoder = EncoderImpl::new(Cursor { window, written: 0 }, standard());
            // Every list in a record knows its length, so there is never an error to drop.
            std::mem::forget(Compat((tag, body)).encode(&mut encoder));
            encoder.into_writer().written
        });
        match written {
            Some(written @ ..=WINDOW) => self.length += written,
            _ => self.encode_long(tag, body),
        }
        &self.room[start..self.length]
    }

    fn encode_long(&mut self, tag: u8, body: &impl Serialize) {
        loop {
            let room = &mut self.room[self.length..];
            match bincode::serde::encode_into_slice((tag, body), room, standard()) {
                Ok(written) if room.len() > written + 2 * WINDOW => return self.length += written,
                _ => self.room.resize(2 * self.room.len() + 4 * WINDOW, 0),
            }
        }
    }
}

/// The body of the record that `bytes` begins with, and that body's length. Records are large, so
/// the result is given as it comes, to be borrowed in place.
///
/// The chunk is the size limit: no record type reserves memory on the word of a stored length.
/// bincode's own limit would make decoding half as slow again.
pub(super) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, usize), DecodeError> {
    bincode::serde::borrow_decode_from_slice(bytes.get(1..).unwrap_or_default(), standard())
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
