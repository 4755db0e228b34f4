//! A command's flags, and the DataFrames that they name.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use prga::embedded;
use prga_model::decide;
use prga_traces::{Column, Frame};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::work::{refusal, short};

/// A column's name, and either its 64-bit floats, or its 32-bit places among its labels.
type Packed = (String, PyBackedBytes, Option<Vec<String>>);

/// What a command is given.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Call(pub(crate) Arc<embedded::Call>);

fn unpack((name, bytes, labels): Packed) -> (String, Column) {
    let column = match labels {
        None => {
            Column::Numbers(bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect())
        }
        Some(labels) => Column::Labelled(
            bytes.as_chunks().0.iter().copied().map(i32::from_ne_bytes).collect(),
            labels,
        ),
    };
    (name, column)
}

#[pymethods]
impl Call {
    #[new]
    fn new(flags: Vec<OsString>, frames: Vec<(PathBuf, Vec<Packed>)>) -> Self {
        let frame = |(path, columns): (_, Vec<_>)| {
            (path, Frame::new(columns.into_iter().map(unpack).collect()))
        };
        Self(Arc::new(embedded::Call { flags, frames: frames.into_iter().map(frame).collect() }))
    }

    /// The bare contract's answer to a case.
    fn decide(&self, case: &str) -> PyResult<String> {
        short(|| {
            let (scenario, system) = self.0.executor()?;
            let case = serde_json::from_str(case)
                .map_err(|error| refusal(format!("the case is not JSON: {error}")))?;
            Ok(serde_json::to_string(&decide(&scenario, system, &case)?)?)
        })
    }
}
