//! The rows of a CSV file, with the checks that keep a slip from shifting or swallowing fields.

use std::io::{self, Cursor, Read};

use super::{MAX_COLUMNS, Row, header};
use crate::import::text::lines::is_code_fence;
use crate::import::text::{Lines, ReadError, counted, name};

const MAX_ROW_BYTES: usize = 16 << 20;
const OPEN_QUOTE: &str = "a quote opens in this row and is not closed in it; close or remove it";

pub(super) struct Delimited {
    reader: csv::Reader<Feed>,
    lines_above: u64,
    header_bytes: usize,
}

impl Delimited {
    pub(super) fn open(
        mut lines: Lines,
        is_known: &dyn Fn(&str) -> bool,
    ) -> Result<(Self, Vec<String>), ReadError> {
        let first_lines = lines.peek()?;
        let Some(found) = header::find(first_lines, is_known) else {
            let message = if first_lines.iter().all(|line| name::trim(line).is_empty()) {
                "the file is empty; export it again"
            } else {
                "no row names the columns; add a header, and keep times in a column, not in it"
            };
            return Err(ReadError::new(lines.name(), message));
        };
        let mut line = String::new();
        for _ in 0..found.index {
            lines.read(&mut line)?;
        }
        let feed = Feed {
            lines,
            delimiter: found.delimiter,
            line: Cursor::default(),
            row_line: 0,
            row_bytes: 0,
            in_quotes: false,
            error: None,
        };
        let reader = header::reader(found.delimiter, feed);
        let mut rows = Self { reader, lines_above: found.index as u64, header_bytes: 0 };
        let mut header = Row::default();
        rows.read_any(&mut header)?;
        rows.header_bytes = header.fields().map(str::len).sum();
        Ok((rows, header.fields().take(MAX_COLUMNS + 1).map(str::to_owned).collect()))
    }

    pub(super) fn lines(&self) -> &Lines {
        &self.reader.get_ref().lines
    }

    pub(super) fn delimiter(&self) -> u8 {
        self.reader.get_ref().delimiter
    }

    pub(super) fn lines_above(&self) -> u64 {
        self.lines_above
    }

    pub(super) fn read(&mut self, row: &mut Row, columns: &[String]) -> Result<bool, ReadError> {
        while self.read_any(row)? {
            let extent = header::extent(&row.fields);
            if extent == 0 || self.repeats_header(row, columns)? {
                continue;
            }
            if extent > columns.len() {
                let message = format!(
                    "the row has {extent} fields and the header {}; put quotes around a field \
                     that holds the separator, such as a number with a decimal comma",
                    counted(columns.len() as u64, "column"),
                );
                return Err(self.error(row, &message));
            }
            if self.lines().number() > row.line && self.swallows_rows(row, columns.len()) {
                return Err(self.error(row, OPEN_QUOTE));
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn read_any(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        let result = self.reader.read_record(&mut row.fields);
        let feed = self.reader.get_mut();
        row.line = feed.row_line;
        match feed.error.take() {
            Some(error) => Err(error),
            None => result.map_err(|error| self.error(row, &error.to_string().to_lowercase())),
        }
    }

    /// Joined exports repeat their header. One in another order would swap the columns below it.
    fn repeats_header(&self, row: &Row, columns: &[String]) -> Result<bool, ReadError> {
        if row.fields().map(str::len).sum::<usize>() != self.header_bytes
            || !columns.iter().any(|column| column.eq_ignore_ascii_case(row.get(0)))
        {
            return Ok(false);
        }
        let mut found: Vec<_> = row.fields().take(columns.len()).map(name::fold).collect();
        let mut expected: Vec<_> = columns.iter().map(|column| name::fold(column)).collect();
        if found == expected {
            return Ok(true);
        }
        found.sort();
        expected.sort();
        if found == expected {
            let message = "a second header has the columns in another order; split the file here";
            return Err(self.error(row, message));
        }
        Ok(false)
    }

    /// Whether a field of several lines holds what look like whole rows, between two stray quotes.
    fn swallows_rows(&self, row: &Row, width: usize) -> bool {
        let delimiter = char::from(self.delimiter());
        let is_row = |line: &str| line.matches(delimiter).count() + 1 >= width.max(3);
        row.fields().any(|field| field.lines().skip(1).any(is_row))
    }

    fn error(&self, row: &Row, message: &str) -> ReadError {
        ReadError::at(self.lines().name(), row.line, message)
    }
}

/// Hands the CSV reader one line at a time, and follows the quotes, because that reader
/// accepts an unclosed quote and does not see one that comes after a space.
struct Feed {
    lines: Lines,
    delimiter: u8,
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
