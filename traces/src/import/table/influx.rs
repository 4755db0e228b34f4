//! InfluxDB's annotated CSV: several tables, each under its own annotations and header.

use super::records::Records;
use super::{Row, Rows};
use crate::import::text::{Lines, Map, ReadError, quoted};

/// These describe the query, and not a reading.
const QUERY_COLUMNS: [&str; 5] = ["", "result", "table", "_start", "_stop"];

pub(super) fn recognises(first_lines: &[String]) -> bool {
    let openings = ["#group,", "#datatype,", "#default,", ",result,table,"];
    let first = first_lines.iter().find(|line| !line.is_empty());
    first.is_some_and(|line| {
        openings.iter().any(|opening| line.replace('"', "").starts_with(opening))
    })
}

pub(super) struct Annotated {
    records: Records,
    record: Row,
    defaults: Row,
    /// For each field of the present table, its column. Empty before a header.
    places: Vec<Option<usize>>,
    column_of: Map<String, usize>,
    is_error: bool,
}

impl Annotated {
    pub(super) fn new(lines: Lines) -> Self {
        Self {
            records: Records::new(lines, b',', 0),
            record: Row::default(),
            defaults: Row::default(),
            places: Vec::new(),
            column_of: Map::default(),
            is_error: false,
        }
    }

    fn take_header(&mut self, columns: &mut Vec<String>) {
        self.is_error = self.record.get(1) == "error" && self.record.get(2) == "reference";
        let place = |name: &str| {
            (!QUERY_COLUMNS.contains(&name)).then(|| {
                *self.column_of.entry(name.to_owned()).or_insert_with(|| {
                    columns.push(name.to_owned());
                    columns.len() - 1
                })
            })
        };
        self.places = self.record.fields().map(place).collect();
    }
}

impl Rows for Annotated {
    fn read(&mut self, row: &mut Row, columns: &mut Vec<String>) -> Result<bool, ReadError> {
        while self.records.read(&mut self.record)? {
            let record = &self.record;
            if record.fields().all(str::is_empty) {
                continue;
            } else if record.get(0).starts_with('#') {
                if record.get(0) == "#default" {
                    self.defaults = record.clone();
                }
                self.places.clear();
            } else if self.places.is_empty()
                || (record.get(1), record.get(2)) == ("result", "table")
            {
                self.take_header(columns);
            } else if self.is_error {
                let message =
                    format!("the query failed with {}; run it again", quoted(record.get(1)));
                return Err(self.records.error(record, &message));
            } else if record.width() != self.places.len() {
                let message = "the row does not have the fields of its header; export it again";
                return Err(self.records.error(record, message));
            } else {
                let mut fields = vec![""; columns.len()];
                for (place, (column, field)) in self.places.iter().zip(record.fields()).enumerate()
                {
                    if let Some(column) = column {
                        fields[*column] =
                            if field.is_empty() { self.defaults.get(place) } else { field };
                    }
                }
                row.set(record.line, fields);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn lines(&self) -> Option<&Lines> {
        Some(self.records.lines())
    }
}
