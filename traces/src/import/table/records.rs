//! Lines split into fields, at a delimiter or at spaces.

use super::Row;
use crate::import::clock;
use crate::import::text::lines::is_code_fence;
use crate::import::text::{Lines, ReadError, name};

const MAX_ROW_BYTES: usize = 16 << 20;
pub(super) const OPEN_QUOTE: &str =
    "a quote opens in this row and is not closed in it; close or remove it";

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

/// The `csv` crate accepts a quote that is never closed, does not see one that comes after a space,
/// and would copy each line twice more. So the fields are split here.
pub(super) struct Records {
    lines: Lines,
    delimiter: u8,
    spaced_width: Option<usize>,
    /// A line that has quotes.
    quoted: String,
}

impl Records {
    /// `width` is the number of columns, which matters only between spaces.
    pub(super) fn new(lines: Lines, delimiter: u8, width: usize) -> Self {
        Self {
            lines,
            delimiter: if delimiter == b' ' { b'\t' } else { delimiter },
            spaced_width: (delimiter == b' ').then_some(width),
            quoted: String::new(),
        }
    }

    pub(super) fn lines(&self) -> &Lines {
        &self.lines
    }

    pub(super) fn plain_lines(&mut self) -> Option<(&mut Lines, u8)> {
        self.spaced_width.is_none().then_some((&mut self.lines, self.delimiter))
    }

    pub(super) fn delimiter(&self) -> u8 {
        self.delimiter
    }

    pub(super) fn read(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        row.ends.clear();
        loop {
            if !self.lines.read(&mut row.text)? {
                return Ok(false);
            }
            row.line = self.lines.number();
            if row.text.len() >= MAX_ROW_BYTES {
                return Err(self.error(row, "the row is longer than the limit of 16 MiB"));
            } else if is_code_fence(&row.text) {
                continue;
            } else if let Some(width) = self.spaced_width {
                row.text = tabbed(&row.text, width);
            }
            if !row.text.is_empty() {
                break;
            }
        }
        for (at, byte) in row.text.bytes().enumerate() {
            if byte == self.delimiter {
                row.ends.push(at);
            } else if byte == b'"' {
                return self.read_quoted(row).map(|()| true);
            }
        }
        row.ends.push(row.text.len());
        Ok(true)
    }

    /// Takes the line in `row` again, with as many more as its quotes span.
    fn read_quoted(&mut self, row: &mut Row) -> Result<(), ReadError> {
        std::mem::swap(&mut self.quoted, &mut row.text);
        row.set(row.line, [""; 0]);
        let mut in_quotes = false;
        loop {
            in_quotes = unquote(&self.quoted, self.delimiter.into(), in_quotes, row);
            if !in_quotes {
                row.end_field();
                return Ok(());
            }
            row.text.push('\n');
            if !self.lines.read(&mut self.quoted)?
                || row.text.len() + self.quoted.len() >= MAX_ROW_BYTES
            {
                return Err(self.error(row, OPEN_QUOTE));
            } else if let Some(width) = self.spaced_width {
                self.quoted = tabbed(&self.quoted, width);
            }
        }
    }

    pub(super) fn error(&self, row: &Row, message: &str) -> ReadError {
        ReadError::at(self.lines.name(), row.line, message)
    }
}

/// The fields of a line on its own. Spaces must have been made tabs.
pub(super) fn split_line(line: &str, delimiter: u8) -> Row {
    let mut row = Row::default();
    unquote(line, if delimiter == b' ' { '\t' } else { delimiter.into() }, false, &mut row);
    row.end_field();
    row
}

/// Adds a line's fields to `row`, and says whether it ends inside quotes. A quote opens only where
/// no more than spaces come before it in its field.
fn unquote(line: &str, delimiter: char, mut in_quotes: bool, row: &mut Row) -> bool {
    let mut blank_since = (!in_quotes).then_some(row.text.len());
    let mut has_just_closed = false;
    for c in line.chars() {
        let is_doubled = std::mem::replace(&mut has_just_closed, c == '"' && in_quotes);
        match (c, blank_since) {
            ('"', _) if in_quotes => in_quotes = false,
            ('"', Some(start)) => {
                row.text.truncate(start);
                (in_quotes, blank_since) = (true, None);
            }
            _ if c == delimiter && !in_quotes => {
                row.end_field();
                blank_since = Some(row.text.len());
            }
            _ => {
                row.text.push(c);
                in_quotes |= c == '"' && is_doubled;
                blank_since = blank_since.filter(|_| name::is_blank(c));
            }
        }
    }
    in_quotes
}
