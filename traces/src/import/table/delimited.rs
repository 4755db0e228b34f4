//! The rows of a CSV file, with the checks that keep a slip from shifting or swallowing fields.

use super::header::{self, Header};
use super::records::{OPEN_QUOTE, Records};
use super::{IsKnown, MAX_COLUMNS, Row, Rows};
use crate::import::text::{Lines, ReadError, counted, name};

pub(super) struct Delimited {
    records: Records,
    /// None without a header.
    header_bytes: Option<usize>,
    /// The first row, if it was read in place of a header.
    first: Option<Row>,
}

impl Delimited {
    pub(super) fn open(
        mut lines: Lines,
        is_known: IsKnown,
    ) -> Result<(Self, Vec<String>, Header), ReadError> {
        let first_lines = lines.peek()?;
        let Some(found) = header::find(first_lines, is_known) else {
            if first_lines.iter().all(|line| name::trim(line).is_empty()) {
                return Err(ReadError::empty(lines.name(), "the file is empty; export it again"));
            }
            let message =
                "no row names the columns; add a header, and keep times in a column, not in it";
            return Err(ReadError::new(lines.name(), message));
        };
        let mut line = String::new();
        for _ in 0..found.index {
            lines.read(&mut line)?;
        }
        let (mut records, mut row) =
            (Records::new(lines, found.delimiter, found.width), Row::default());
        records.read(&mut row)?;
        if found.is_data {
            let numbers =
                (1..=row.width().max(found.width).min(MAX_COLUMNS + 1)).map(|it| it.to_string());
            return Ok((
                Self { records, header_bytes: None, first: Some(row) },
                numbers.collect(),
                found,
            ));
        }
        let rows =
            Self { records, header_bytes: Some(row.fields().map(str::len).sum()), first: None };
        Ok((rows, row.fields().take(MAX_COLUMNS + 1).map(str::to_owned).collect(), found))
    }

    pub(super) fn header_bytes(&self) -> Option<usize> {
        self.header_bytes
    }

    /// The rows of lines that come somewhere below the header.
    pub(super) fn below(lines: Lines, shape: &super::Resumption) -> Self {
        let records = Records::new(lines, shape.delimiter, shape.width);
        Self { records, header_bytes: shape.header_bytes, first: None }
    }

    /// Joined exports repeat their header. One in another order would swap the columns below it.
    fn repeats_header(&self, row: &Row, columns: &[String]) -> Result<bool, ReadError> {
        let first = row.get(0);
        if !columns.iter().any(|column| column.eq_ignore_ascii_case(first))
            || Some(row.fields().map(str::len).sum()) != self.header_bytes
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
            return Err(self.records.error(row, message));
        }
        Ok(false)
    }

    /// Whether a field of several lines holds what look like whole rows, between two stray quotes.
    fn swallows_rows(&self, row: &Row, width: usize) -> bool {
        let delimiter = char::from(self.records.delimiter());
        let is_row = |line: &str| line.matches(delimiter).count() + 1 >= width.max(3);
        row.fields().any(|field| field.lines().skip(1).any(is_row))
    }
}

impl Rows for Delimited {
    fn read(&mut self, row: &mut Row, columns: &mut Vec<String>) -> Result<bool, ReadError> {
        if let Some(first) = self.first.take() {
            *row = first;
            return Ok(true);
        }
        while self.records.read(row)? {
            let extent = row.width() - row.fields().rev().take_while(|it| it.is_empty()).count();
            if extent == 0 || self.repeats_header(row, columns)? {
                continue;
            }
            if extent > columns.len() {
                let message = format!(
                    "the row has {extent} fields and the header {}; put quotes around a field \
                     that holds the separator, such as a number with a decimal comma",
                    counted(columns.len() as u64, "column"),
                );
                return Err(self.records.error(row, &message));
            }
            if self.records.lines().number() > row.line && self.swallows_rows(row, columns.len()) {
                return Err(self.records.error(row, OPEN_QUOTE));
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn lines(&self) -> Option<&Lines> {
        Some(self.records.lines())
    }

    fn plain_lines(&mut self) -> Option<(&mut Lines, u8)> {
        self.records.plain_lines().filter(|_| self.first.is_none())
    }
}
