//! JSON objects as rows, with a column for each key.

use std::collections::{BTreeMap, VecDeque};

use serde_json::{Map, Value};

use super::nested::{self, Flat, Unfolded};
use super::{Row, Rows};
use crate::import::text::{JsonLines, Lines, ReadError, name, quoted};

/// Gives the rows that an object holds, which may be none or many.
pub(crate) type Unfold = Box<dyn FnMut(&Map<String, Value>) -> Result<Unfolded, String>>;

pub(super) struct Objects {
    taken: VecDeque<(u64, Value)>,
    json: JsonLines,
    unfold: Unfold,
    /// The rows that are left of the value on `line`.
    waiting: std::vec::IntoIter<Flat>,
    line: u64,
    column_of: BTreeMap<String, usize>,
}

impl Objects {
    pub(super) fn new(json: JsonLines, taken: Vec<(u64, Value)>, unfold: Unfold) -> Self {
        let taken = match &taken[..] {
            [(line, Value::Object(only))] if let Some(rows) = nested::of_frame(only) => {
                rows.into_iter().map(|row| (*line, row)).collect()
            }
            _ => taken.into(),
        };
        Self {
            taken,
            json,
            unfold,
            waiting: Vec::new().into_iter(),
            line: 0,
            column_of: BTreeMap::new(),
        }
    }

    fn next_row(&mut self) -> Result<Option<Flat>, ReadError> {
        while self.waiting.len() == 0 {
            let Some(item) = self.taken.pop_front().map(Ok).or_else(|| self.json.next()) else {
                break;
            };
            let value;
            (self.line, value) = item?;
            let unfolded = match &value {
                Value::Object(object) => (self.unfold)(object),
                other => Err(format!(
                    "{} is not a JSON object; write each row as one",
                    quoted(&other.to_string())
                )),
            };
            let failed = |why| ReadError::at(self.json.lines().name(), self.line, why);
            self.waiting = unfolded.map_err(failed)?.rows.into_iter();
        }
        Ok(self.waiting.next())
    }
}

impl Rows for Objects {
    fn read(&mut self, row: &mut Row, columns: &mut Vec<String>) -> Result<bool, ReadError> {
        let Some(Flat(named)) = self.next_row()? else { return Ok(false) };
        let mut fields = Vec::new();
        for (key, field) in named {
            let column = *self.column_of.entry(name::fold(&key)).or_insert_with(|| {
                columns.push(name::trim(&key).to_owned());
                columns.len() - 1
            });
            fields.resize(fields.len().max(column + 1), String::new());
            fields[column] = field;
        }
        row.set(self.line, fields);
        Ok(true)
    }

    fn lines(&self) -> Option<&Lines> {
        Some(self.json.lines())
    }
}
