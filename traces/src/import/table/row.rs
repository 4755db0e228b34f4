//! One row of fields, and what every format is to a table.

use csv::StringRecord;

use crate::import::text::{Lines, ReadError, name};

#[derive(Default)]
pub(crate) struct Row {
    pub(crate) line: u64,
    pub(super) fields: StringRecord,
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

    pub(super) fn set(&mut self, line: u64, fields: impl IntoIterator<Item = impl AsRef<str>>) {
        self.line = line;
        self.fields.clear();
        self.fields.extend(fields);
    }
}

/// A file format.
pub(super) trait Rows {
    /// Replaces `row` with the next, and adds to `columns` any that are new. False at the end.
    fn read(&mut self, row: &mut Row, columns: &mut Vec<String>) -> Result<bool, ReadError>;

    /// The text that is being read, if the format is read line by line.
    fn lines(&self) -> Option<&Lines> {
        None
    }
}
