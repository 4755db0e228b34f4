//! A file as numbered lines of UTF-8, whatever its line ends.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use super::code_page::{self, CodePage};
use super::memory::room_to_add;
use super::{OUT_OF_MEMORY, ReadError, decode, has_spare_memory, name};
use crate::format::monitor::{CANCELLED, Monitor, Task};

/// Generous, because a JSON array often comes as one line.
const MAX_LINE_BYTES: usize = 64 << 20;
const MAX_FILE_BYTES: u64 = 16 << 30;
const MAX_PEEKED_LINES: usize = 200;
const MAX_PEEKED_BYTES: usize = 4 << 20;
/// Stops an endless stream of nothing long before the size limit would.
const MAX_EMPTY_LINES_IN_A_ROW: u64 = 10_000_000;

/// The start of a line in a file. In a file that has no lines, both figures count rows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark {
    pub(crate) bytes: u64,
    pub(crate) lines: u64,
    /// An LF may be still to come.
    after_carriage_return: bool,
}

impl Bookmark {
    /// That of the line after an LF. Its lines count from there.
    pub(crate) fn at(bytes: u64) -> Self {
        Self { bytes, ..Self::default() }
    }
}

pub(crate) struct Lines {
    name: String,
    input: BufReader<Box<dyn Read>>,
    peeked: VecDeque<String>,
    lines_decoded: u64,
    bytes_decoded: u64,
    pub(super) file_bytes: Option<u64>,
    empty_lines_in_a_row: u64,
    is_memory_check_due: bool,
    after_carriage_return: bool,
    /// The code page that the user named.
    pub(super) given_page: Option<CodePage>,
    /// That of the first line that is not UTF-8, and that line's number.
    found_page: Option<(CodePage, u64)>,
    pub(super) monitor: Monitor,
}

impl Lines {
    pub(crate) fn open(path: &Path) -> Result<Self, ReadError> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| ReadError::io(&name, &error))?;
        let file_bytes = file.metadata().ok().map(|it| it.len());
        Ok(Self { file_bytes, ..Self::new(&name, Box::new(file))? })
    }

    pub(crate) fn new(name: &str, input: Box<dyn Read>) -> Result<Self, ReadError> {
        let input = decode::narrow(input).map_err(|error| read_error(name, &error))?;
        Ok(Self::from(name, input, Bookmark::default()))
    }

    /// The lines of narrow text, which has been read up to `bookmark`.
    pub(super) fn from(name: &str, input: Box<dyn Read>, bookmark: Bookmark) -> Self {
        Self {
            name: name.to_owned(),
            input: BufReader::with_capacity(decode::BUFFER_BYTES, input),
            peeked: VecDeque::new(),
            lines_decoded: bookmark.lines,
            bytes_decoded: bookmark.bytes,
            empty_lines_in_a_row: 0,
            is_memory_check_due: false,
            after_carriage_return: bookmark.after_carriage_return,
            file_bytes: None,
            given_page: None,
            found_page: None,
            monitor: Monitor::new(),
        }
    }

    /// None once a line has not been UTF-8, since that bears on how later ones are read.
    pub(crate) fn bookmark(&self) -> Option<Bookmark> {
        (self.peeked.is_empty() && self.found_page.is_none()).then_some(Bookmark {
            bytes: self.bytes_decoded,
            lines: self.lines_decoded,
            after_carriage_return: self.after_carriage_return,
        })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The number of the line that was read last.
    pub(crate) fn number(&self) -> u64 {
        self.lines_decoded - self.peeked.len() as u64
    }

    /// Replaces `line` with the next one, without its line end. False at the end of the file.
    pub(crate) fn read(&mut self, line: &mut String) -> Result<bool, ReadError> {
        let has_line = self.next_line(line)?;
        self.check_memory()?;
        Ok(has_line)
    }

    fn next_line(&mut self, line: &mut String) -> Result<bool, ReadError> {
        match self.peeked.pop_front() {
            Some(peeked) => *line = peeked,
            None => return self.decode_line(line),
        }
        Ok(true)
    }

    /// Shows `take` the bytes that are at hand, and the number of the line before them. It says how
    /// many bytes and whole lines it has dealt with, none of which may be empty.
    pub(crate) fn skim(
        &mut self,
        take: impl FnOnce(&[u8], u64) -> (usize, u64),
    ) -> Result<(), ReadError> {
        if self.bookmark().is_none() {
            return Ok(());
        }
        if self.after_carriage_return && self.input.buffer().first() == Some(&b'\n') {
            self.after_carriage_return = false;
            self.consume(1)?;
        }
        let (bytes, lines) = take(self.input.buffer(), self.lines_decoded);
        if lines > 0 {
            (self.after_carriage_return, self.empty_lines_in_a_row) = (false, 0);
        }
        self.lines_decoded += lines;
        self.consume(bytes)?;
        self.check_memory()
    }

    fn consume(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.input.consume(bytes);
        let mebibytes_before = self.bytes_decoded >> 20;
        self.bytes_decoded += bytes as u64;
        if self.bytes_decoded > MAX_FILE_BYTES {
            return Err(self.error("the text is longer than the limit of 16 GiB; split it"));
        } else if self.bytes_decoded >> 20 == mebibytes_before {
            return Ok(());
        } else if self.monitor.is_cancelled() {
            return Err(self.error(CANCELLED));
        }
        // Packed text comes to more than its file's length.
        let length = self.file_bytes.filter(|it| *it >= self.bytes_decoded);
        self.monitor.report(Task::Reading(&self.name), self.bytes_decoded, length);
        self.is_memory_check_due = true;
        Ok(())
    }

    /// Called when a text is whole, so that one past its limit is refused for that, since more
    /// memory would not help it.
    fn check_memory(&mut self) -> Result<(), ReadError> {
        if std::mem::take(&mut self.is_memory_check_due) && !has_spare_memory() {
            return Err(ReadError::at(&self.name, self.lines_decoded, OUT_OF_MEMORY));
        }
        Ok(())
    }

    /// The next lines, enough to recognise a format by, without consuming them.
    pub(crate) fn peek(&mut self) -> Result<&[String], ReadError> {
        let mut bytes: usize = self.peeked.iter().map(String::len).sum();
        let mut line = String::new();
        while self.peeked.len() < MAX_PEEKED_LINES
            && bytes < MAX_PEEKED_BYTES
            && self.decode_line(&mut line)?
        {
            bytes += line.len();
            self.peeked.push_back(std::mem::take(&mut line));
        }
        self.check_memory()?;
        Ok(self.peeked.make_contiguous())
    }

    /// All that is left, with LF line ends and no comments, or nothing if that is more than `most_bytes`.
    pub(crate) fn rest(&mut self, most_bytes: usize) -> Result<Option<String>, ReadError> {
        let (mut text, mut line) = (String::new(), String::new());
        while self.next_line(&mut line)? {
            if text.len() + line.len() > most_bytes {
                return Ok(None);
            }
            text.try_reserve_exact(room_to_add(text.len(), line.len() + 1))
                .map_err(|_| self.error(OUT_OF_MEMORY))?;
            text.extend([if is_filler(name::trim(&line)) { "" } else { &line }, "\n"]);
        }
        self.check_memory()?;
        Ok(Some(text))
    }

    /// Whether the file holds JSON rather than a table.
    pub(crate) fn holds_json(&mut self) -> Result<bool, ReadError> {
        let lines = self.peek()?;
        let mut lines = lines.iter().map(|line| name::trim(line)).filter(|line| !is_filler(line));
        let Some(first) = lines.next() else { return Ok(false) };
        let opens_array = |rest: &str| rest.is_empty() || rest.starts_with(['{', ']']);
        // A broken first line must not turn JSON Lines into a table.
        Ok(first.starts_with('{')
            || first.strip_prefix('[').map(name::trim).is_some_and(opens_array)
            || lines.take(3).any(|line| line.starts_with("{\"")))
    }

    pub(crate) fn code_page_warning(&self) -> Option<String> {
        let (page, line) = self.found_page.filter(|_| self.given_page.is_none())?;
        Some(format!(
            "{}: line {line} is not UTF-8 and was read in the code page {}; \
             if names look wrong, name another with --encoding",
            self.name,
            page.name().replace("windows", "Windows")
        ))
    }

    fn text_of(&mut self, bytes: Vec<u8>) -> Result<String, ReadError> {
        // Some words of the other code pages happen to be UTF-8 too.
        let is_foreign = self.found_page.is_some_and(|(page, _)| page != encoding_rs::WINDOWS_1252);
        let bytes = match String::from_utf8(bytes) {
            Ok(text) if !is_foreign || text.is_ascii() => return Ok(text),
            Ok(text) => text.into_bytes(),
            Err(error) => error.into_bytes(),
        };
        let page = match self.given_page.or(self.found_page.map(|(page, _)| page)) {
            Some(page) => page,
            None => {
                let ahead = self.input.fill_buf().map_err(|it| read_error(&self.name, &it))?;
                code_page::detect(&bytes, ahead)
            }
        };
        self.found_page.get_or_insert((page, self.lines_decoded + 1));
        code_page::decode(&bytes, page, self.given_page.is_some()).ok_or_else(|| {
            self.error(&format!(
                "the encoding is neither UTF-8 nor the code page {}; save the file as UTF-8, or \
                 name its code page with --encoding",
                page.name()
            ))
        })
    }

    fn decode_line(&mut self, line: &mut String) -> Result<bool, ReadError> {
        let mut bytes = std::mem::take(line).into_bytes();
        bytes.clear();
        if !self.split_line(&mut bytes)? {
            return Ok(false);
        }
        *line = self.text_of(bytes)?;
        // Files joined with `cat` have a byte-order mark on later lines too.
        if line.starts_with('\u{FEFF}') {
            *line = line.trim_start_matches('\u{FEFF}').to_owned();
        }
        self.empty_lines_in_a_row = if line.is_empty() { self.empty_lines_in_a_row + 1 } else { 0 };
        if self.empty_lines_in_a_row > MAX_EMPTY_LINES_IN_A_ROW {
            return Err(self.error("more than the limit of 10 million empty lines in a row"));
        }
        self.lines_decoded += 1;
        Ok(true)
    }

    fn split_line(&mut self, line: &mut Vec<u8>) -> Result<bool, ReadError> {
        loop {
            let buffer = match self.input.fill_buf() {
                Ok([]) => return Ok(!line.is_empty()),
                Ok(buffer) => buffer,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(read_error(&self.name, &error)),
            };
            // The LF of a CRLF is dropped here, as waiting for it would stall a pipe.
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.consume(1)?;
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let part = &buffer[..end.unwrap_or(buffer.len())];
            if line.len() + part.len() > MAX_LINE_BYTES {
                return Err(self.error("the line is longer than the limit of 64 MiB; split it"));
            } else if line.try_reserve_exact(room_to_add(line.len(), part.len())).is_err() {
                return Err(self.error(OUT_OF_MEMORY));
            }
            line.extend_from_slice(part);
            self.after_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.consume(used)?;
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    fn error(&self, message: &str) -> ReadError {
        ReadError::at(&self.name, self.lines_decoded + 1, message)
    }
}

pub(super) fn read_error(name: &str, error: &io::Error) -> ReadError {
    match error.kind() {
        ErrorKind::InvalidData => ReadError::new(name, error.to_string()),
        _ => ReadError::io(name, error),
    }
}

pub(crate) fn is_code_fence(line: &str) -> bool {
    line.starts_with("```")
}

/// Whether a trimmed line is empty, a comment or a code fence.
pub(super) fn is_filler(line: &str) -> bool {
    line.is_empty() || line.starts_with('#') || line.starts_with("//") || is_code_fence(line)
}
