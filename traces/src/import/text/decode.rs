//! From a file's bytes to UTF-8: gzip, UTF-16 and UTF-32.

use std::io::{self, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

const GZIP: &[u8] = b"\x1F\x8B";
pub(super) const BUFFER_BYTES: usize = 64 << 10;
pub(super) const HEAD_BYTES: usize = 512;

/// A file that is not text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    /// A workbook, or any other zip archive.
    Zip,
    /// An Excel 97 workbook.
    Compound,
    Parquet,
}

impl Container {
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        match head {
            [b'P', b'K', 3, 4, ..] => Some(Self::Zip),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Some(Self::Compound),
            [b'P', b'A', b'R', b'1', ..] => Some(Self::Parquet),
            _ => None,
        }
    }
}

const OTHER_FORMATS: [(&[u8], &str); 3] = [
    (b"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it, or use gzip"),
    (b"\xFD7zXZ", "compressed with xz; unpack it, or use gzip"),
    (b"BZh91AY", "compressed with bzip2; unpack it, or use gzip"),
];

/// Undoes gzip, and gives the first bytes with a reader that still holds them.
pub(super) fn unpack(input: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let (head, input) = peek(input)?;
    if head.starts_with(GZIP) {
        return peek(Box::new(Gzip(MultiGzDecoder::new(input))));
    }
    Ok((head, input))
}

/// Unpacks `input` and turns wide encodings into UTF-8. Text in a code page passes unchanged.
pub(super) fn narrow(input: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    let (head, mut input) = unpack(input)?;
    if Container::of(&head).is_some() {
        return Err(damaged("it is a workbook, an archive or a Parquet file, and not text"));
    }
    if let Some((_, what)) = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(damaged(format!("it is {what}")));
    }
    if let Some(unit) = CodeUnit::detect(&head) {
        input = Box::new(Wide { input, unit, undecoded: Vec::new(), decoded: Cursor::default() });
    } else if head.iter().filter(|&&byte| byte < b'\t').count() * 50 > head.len().max(100) {
        return Err(damaged("it holds binary data, not text; check that this is the right file"));
    }
    Ok(input)
}

/// Whether [`narrow`] leaves the bytes of a file that starts so as they are.
pub(super) fn is_verbatim(head: &[u8]) -> bool {
    !head.starts_with(GZIP) && CodeUnit::detect(head).is_none()
}

/// An error whose text is already a message for the user.
fn damaged(message: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message.into())
}

/// The first bytes, and a reader that still holds them. A pipe is never made to wait for more
/// than it takes to tell the encodings apart.
fn peek(mut input: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    while head.len() < 2 || (head.len() < 4 && (head.contains(&0) || head.contains(&0xFF))) {
        if append(&mut input, &mut head, HEAD_BYTES)? == 0 {
            break;
        }
    }
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

fn append(input: &mut dyn Read, bytes: &mut Vec<u8>, most: usize) -> io::Result<usize> {
    let start = bytes.len();
    bytes.resize(start + most, 0);
    let count = loop {
        match input.read(&mut bytes[start..]) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => break result,
        }
    };
    bytes.truncate(start + count.as_ref().map_or(0, |&count| count));
    count
}

struct Gzip(MultiGzDecoder<Box<dyn Read>>);

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::InvalidInput | ErrorKind::InvalidData | ErrorKind::UnexpectedEof => {
                damaged("its gzip data is damaged or cut short; copy or pack the file again")
            }
            _ => error,
        })
    }
}

#[derive(Clone, Copy)]
struct CodeUnit {
    bytes: usize,
    big_endian: bool,
}

impl CodeUnit {
    /// Without a byte-order mark, wide text shows in the zero bytes of its ASCII characters.
    fn detect(head: &[u8]) -> Option<Self> {
        let units = [(4, false), (4, true), (2, false), (2, true)]
            .map(|(bytes, big_endian)| Self { bytes, big_endian });
        let marked = |unit: &Self| unit.values(head).next() == Some(0xFEFF);
        let mostly_ascii = |unit: &Self| {
            let ascii = unit.values(head).filter(|value| (9..0x7F).contains(value)).count();
            ascii * 2 > head.len() / unit.bytes
        };
        units.into_iter().find(marked).or_else(|| units.into_iter().find(mostly_ascii))
    }

    fn values(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let push = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        bytes.chunks_exact(self.bytes).map(move |unit| {
            if self.big_endian { unit.iter().fold(0, push) } else { unit.iter().rfold(0, push) }
        })
    }
}

/// UTF-16 or UTF-32 as a stream of UTF-8. `encoding_rs` has no UTF-32, so both are done here.
struct Wide {
    input: Box<dyn Read>,
    unit: CodeUnit,
    undecoded: Vec<u8>,
    decoded: Cursor<String>,
}

impl Wide {
    fn decode(&mut self) -> Option<String> {
        let mut values: Vec<u32> = self.unit.values(&self.undecoded).collect();
        // The first half of a surrogate pair waits for its second.
        values.pop_if(|last| (0xD800..0xDC00).contains(last));
        self.undecoded.drain(..values.len() * self.unit.bytes);
        if self.unit.bytes == 4 {
            values.into_iter().map(char::from_u32).collect()
        } else {
            char::decode_utf16(values.into_iter().map(|value| value as u16))
                .map(Result::ok)
                .collect()
        }
    }
}

impl Read for Wide {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let broken = || damaged("its wide characters are damaged or cut short; save it again");
        loop {
            let count = self.decoded.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if append(&mut self.input, &mut self.undecoded, BUFFER_BYTES)? == 0 {
                return if self.undecoded.is_empty() { Ok(0) } else { Err(broken()) };
            }
            self.decoded = Cursor::new(self.decode().ok_or_else(broken)?);
        }
    }
}
