//! Lines split into fields, at a delimiter or at spaces.

use std::io::{self, Cursor, Read};

use super::Row;
use crate::import::clock;
use crate::import::text::lines::is_code_fence;
use crate::import::text::{Lines, ReadError, name};

const MAX_ROW_BYTES: usize = 16 << 20;
pub(super) const OPEN_QUOTE: &str =
    "a quote opens in this row and is not closed in it; close or remove it";

pub(super) fn reader<R: Read>(delimiter: u8, input: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(if delimiter == b' ' { b'\t' } else { delimiter })
        .has_headers(false)
        .flexible(true)
        .from_reader(input)
}

/// Puts a tab between the fields that spaces set apart. A date keeps the time behind it, if the
/// line would have more than `width` fields otherwise.
pub(super) fn tabbed(line: &str, width: usize) -> String {
    let mut in_quotes = false;
    let is_between = |c: char| {
        in_quotes ^= c == '"';
        !in_quotes && name::is_blank(c)
    };
    let fields = Vec::from_iter(line.split(is_between).filter(|field| !field.is_empty()));
    let mut tabbed = String::with_capacity(line.len());
    for (place, field) in fields.iter().enumerate() {
        if let Some(before) = place.checked_sub(1).map(|it| fields[it]) {
            let joins =
                fields.len() > width && clock::is_time_of_day(field) && clock::is_calendar(before);
            tabbed.push(if joins { ' ' } else { '\t' });
        }
        tabbed.push_str(field);
    }
    tabbed
}

pub(super) struct Records(csv::Reader<Feed>);

impl Records {
    /// `width` is the number of columns, which matters only between spaces.
    pub(super) fn new(lines: Lines, delimiter: u8, width: usize) -> Self {
        let feed = Feed {
            lines,
            delimiter: if delimiter == b' ' { b'\t' } else { delimiter },
            spaced_width: (delimiter == b' ').then_some(width),
            line: Cursor::default(),
            row_line: 0,
            row_bytes: 0,
            in_quotes: false,
            error: None,
        };
        Self(reader(delimiter, feed))
    }

    pub(super) fn lines(&self) -> &Lines {
        &self.0.get_ref().lines
    }

    pub(super) fn delimiter(&self) -> u8 {
        self.0.get_ref().delimiter
    }

    pub(super) fn read(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        let result = self.0.read_record(&mut row.fields);
        let feed = self.0.get_mut();
        row.line = feed.row_line;
        match feed.error.take() {
            Some(error) => Err(error),
            None => result.map_err(|error| self.error(row, &error.to_string().to_lowercase())),
        }
    }

    pub(super) fn error(&self, row: &Row, message: &str) -> ReadError {
        ReadError::at(self.lines().name(), row.line, message)
    }
}

/// Hands the CSV reader one line at a time, and follows the quotes, because that reader
/// accepts an unclosed quote and does not see one that comes after a space.
struct Feed {
    lines: Lines,
    delimiter: u8,
    spaced_width: Option<usize>,
    line: Cursor<String>,
    row_line: u64,
    row_bytes: usize,
    in_quotes: bool,
    error: Option<ReadError>,
}

impl Feed {
    fn next_line(&mut self) -> Result<(), ReadError> {
        let mut line = std::mem::take(&mut self.line).into_inner();
        if !self.lines.read(&mut line)? {
            return if self.in_quotes { Err(self.error(OPEN_QUOTE)) } else { Ok(()) };
        }
        if !self.in_quotes {
            (self.row_line, self.row_bytes) = (self.lines.number(), 0);
            if is_code_fence(&line) {
                line.clear();
            }
        }
        self.row_bytes += line.len() + 1;
        if self.row_bytes > MAX_ROW_BYTES {
            let too_long = "the row is longer than the limit of 16 MiB";
            return Err(self.error(if self.in_quotes { OPEN_QUOTE } else { too_long }));
        }
        if let Some(width) = self.spaced_width {
            line = tabbed(&line, width);
        }
        if line.contains('"') {
            line = self.follow_quotes(&line);
        }
        line.push('\n');
        self.line = Cursor::new(line);
        Ok(())
    }

    /// Drops the spaces before each opening quote.
    fn follow_quotes(&mut self, line: &str) -> String {
        let mut kept = String::with_capacity(line.len() + 1);
        let mut blank_since = (!self.in_quotes).then_some(0);
        let mut just_closed = false;
        for c in line.chars() {
            let closes = c == '"' && self.in_quotes;
            if c == '"' {
                if let Some(start) = blank_since {
                    kept.truncate(start);
                }
                self.in_quotes = blank_since.is_some() || just_closed;
            }
            kept.push(c);
            if c == char::from(self.delimiter) && !self.in_quotes {
                blank_since = Some(kept.len());
            } else if !name::is_blank(c) {
                blank_since = None;
            }
            just_closed = closes;
        }
        kept
    }

    fn error(&self, message: &str) -> ReadError {
        ReadError::at(self.lines.name(), self.row_line, message)
    }
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            self.error = self.next_line().err();
        }
        self.line.read(buffer)
    }
}
