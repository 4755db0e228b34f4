//! JSON objects as rows, with a column for each key.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::Row;
use crate::import::text::{JsonLines, Lines, ReadError, name, quoted};

pub(super) struct Objects {
    taken: std::vec::IntoIter<(u64, Value)>,
    json: JsonLines,
    column_of: BTreeMap<String, usize>,
}

impl Objects {
    pub(super) fn new(json: JsonLines, taken: Vec<(u64, Value)>) -> Self {
        Self { taken: taken.into_iter(), json, column_of: BTreeMap::new() }
    }

    pub(super) fn lines(&self) -> &Lines {
        self.json.lines()
    }

    pub(super) fn read(
        &mut self,
        row: &mut Row,
        columns: &mut Vec<String>,
    ) -> Result<bool, ReadError> {
        let Some(item) = self.taken.next().map(Ok).or_else(|| self.json.next()) else {
            return Ok(false);
        };
        let (line, value) = item?;
        let Value::Object(object) = value else {
            let found = quoted(&value.to_string());
            let message = format!("{found} is not a JSON object; write each row as one");
            return Err(ReadError::at(self.lines().name(), line, message));
        };
        let mut fields = Vec::new();
        for (key, value) in flatten(object) {
            let column = *self.column_of.entry(name::fold(&key)).or_insert_with(|| {
                columns.push(name::trim(&key).to_owned());
                columns.len() - 1
            });
            fields.resize(fields.len().max(column + 1), String::new());
            fields[column] = field(value);
        }
        row.line = line;
        row.fields.clear();
        row.fields.extend(fields);
        Ok(true)
    }
}

/// The keys of an inner object become columns such as `params.amount`.
fn flatten(object: Map<String, Value>) -> Vec<(String, Value)> {
    let mut flat = Vec::new();
    for (key, value) in object {
        match value {
            Value::Object(inner) => {
                // Every inner key repeats the outer one, so that must stay short.
                let outer = &key[..key.floor_char_boundary(64)];
                flat.extend(
                    inner.into_iter().map(|(key, value)| (format!("{outer}.{key}"), value)),
                );
            }
            value => flat.push((key, value)),
        }
    }
    flat
}

fn field(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        Value::Array(mut items) if items.len() <= 1 => items.pop().map(field).unwrap_or_default(),
        other => other.to_string(),
    }
}
