//! An export as columns that NumPy can take as they are.

use std::io;

use indexmap::IndexSet;
use prga_traces::export::grid::{Field, Grid, Kind};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rustc_hash::FxBuildHasher;

/// Stands for no value in a column of integers, as it does among NumPy's times.
const MISSING: i64 = i64::MIN;

/// A column's name and kind, its 64-bit values, and the texts whose places those may be.
pub(crate) type Packed = (&'static str, &'static str, Py<PyByteArray>, Vec<String>);

struct Column {
    name: &'static str,
    kind: Kind,
    values: Vec<[u8; 8]>,
    texts: IndexSet<String, FxBuildHasher>,
}

#[derive(Default)]
pub(crate) struct Columns(Vec<Column>);

impl Grid for Columns {
    fn begin(&mut self, columns: &[(&'static str, Kind)]) -> io::Result<()> {
        let empty =
            |&(name, kind)| Column { name, kind, values: Vec::new(), texts: IndexSet::default() };
        self.0 = columns.iter().map(empty).collect();
        Ok(())
    }

    fn row(&mut self, fields: &mut dyn Iterator<Item = Field>) -> io::Result<()> {
        for (column, field) in self.0.iter_mut().zip(fields) {
            column.values.try_reserve(1)?;
            column.values.push(match field {
                Field::Missing if column.kind == Kind::Number => f64::NAN.to_ne_bytes(),
                Field::Missing => MISSING.to_ne_bytes(),
                Field::Whole(count) => count.to_ne_bytes(),
                Field::Number(value) => value.to_ne_bytes(),
                Field::Seconds(at) => (at.as_nanos() as f64 / 1e9).to_ne_bytes(),
                Field::Flag(flag) => i64::from(flag).to_ne_bytes(),
                Field::Text(text) => (column.texts.insert_full(text).0 as i64).to_ne_bytes(),
                Field::Instant(unix_ms) => unix_ms.to_ne_bytes(),
            });
        }
        Ok(())
    }
}

impl Columns {
    pub(crate) fn pack(self, py: Python<'_>) -> Vec<Packed> {
        let pack = |Column { name, kind, values, texts }| {
            let kind = match kind {
                Kind::Whole => "whole",
                Kind::Number => "number",
                Kind::Flag => "flag",
                Kind::Category => "category",
                Kind::Text => "text",
                Kind::Instant => "instant",
            };
            (
                name,
                kind,
                PyByteArray::new(py, values.as_flattened()).unbind(),
                Vec::from_iter(texts),
            )
        };
        self.0.into_iter().map(pack).collect()
    }
}
