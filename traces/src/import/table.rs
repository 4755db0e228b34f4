//! Rows under named columns, from delimited text or from JSON objects.

mod delimited;
mod header;
mod objects;
mod time_column;

use csv::StringRecord;

use self::delimited::Delimited;
use self::objects::Objects;
pub(crate) use self::time_column::TimeColumn;
use super::text::{JsonLines, Lines, ReadError, counted, name, quoted};

/// A wide table at the limit of series, with room for its other columns.
const MAX_COLUMNS: usize = 101_000;

#[derive(Default)]
pub(crate) struct Row {
    pub(crate) line: u64,
    fields: StringRecord,
}

impl Row {
    /// The trimmed field, which is empty past the row's end.
    pub(crate) fn get(&self, column: usize) -> &str {
        name::trim(self.fields.get(column).unwrap_or_default())
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(name::trim)
    }

    /// A copy without the spare room that a reused row has gathered.
    pub(crate) fn compact(&self) -> Self {
        let mut fields = StringRecord::with_capacity(self.fields.as_slice().len(), self.width());
        fields.extend(&self.fields);
        Self { line: self.line, fields }
    }

    pub(crate) fn width(&self) -> usize {
        self.fields.len()
    }
}

pub(crate) struct Table {
    /// With JSON it grows as new keys turn up.
    columns: Vec<String>,
    rows: Rows,
}

enum Rows {
    Delimited(Box<Delimited>),
    Objects(Box<Objects>),
}

impl Table {
    /// `is_known` says which names the caller looks for, which tells the header from a title.
    pub(crate) fn open(
        mut lines: Lines,
        is_known: &dyn Fn(&str) -> bool,
    ) -> Result<Self, ReadError> {
        if lines.holds_json()? {
            return Ok(Self::of_objects(JsonLines::new(lines), Vec::new()));
        }
        let (rows, columns) = Delimited::open(lines, is_known)?;
        let table = Self { columns, rows: Rows::Delimited(Box::new(rows)) };
        table.check_width()?;
        Ok(table)
    }

    /// The table of the values `taken` from `json` and of those still in it.
    pub(crate) fn of_objects(json: JsonLines, taken: Vec<(u64, serde_json::Value)>) -> Self {
        Self { columns: Vec::new(), rows: Rows::Objects(Box::new(Objects::new(json, taken))) }
    }

    pub(crate) fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Replaces `row` with the next that is neither empty nor a repeat of the header.
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, ReadError> {
        let found = match &mut self.rows {
            Rows::Delimited(rows) => rows.read(row, &self.columns)?,
            Rows::Objects(rows) => rows.read(row, &mut self.columns)?,
        };
        self.check_width()?;
        Ok(found)
    }

    pub(crate) fn is_json(&self) -> bool {
        matches!(self.rows, Rows::Objects(_))
    }

    pub(crate) fn delimiter(&self) -> u8 {
        match &self.rows {
            Rows::Delimited(rows) => rows.delimiter(),
            Rows::Objects(_) => b',',
        }
    }

    pub(crate) fn lines(&self) -> &Lines {
        match &self.rows {
            Rows::Delimited(rows) => rows.lines(),
            Rows::Objects(rows) => rows.lines(),
        }
    }

    pub(crate) fn title_note(&self) -> Option<String> {
        let Rows::Delimited(rows) = &self.rows else { return None };
        let above = Some(rows.lines_above()).filter(|&above| above > 0)?;
        Some(format!("{}: skipped {} above the header", self.name(), counted(above, "line")))
    }

    pub(crate) fn name(&self) -> &str {
        self.lines().name()
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::new(self.name(), message)
    }

    pub(crate) fn field_error(&self, row: &Row, column: usize, message: &str) -> ReadError {
        let message = format!("in the column {}, {message}", quoted(&self.columns[column]));
        ReadError::at(self.name(), row.line, message)
    }

    fn check_width(&self) -> Result<(), ReadError> {
        if self.columns.len() > MAX_COLUMNS {
            return Err(self.error("more than the limit of 101,000 columns; export fewer"));
        }
        Ok(())
    }
}
