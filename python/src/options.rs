//! The library's options, filled from Python's keywords.

use std::ffi::OsString;
use std::path::PathBuf;

use prga::Monitor;
use prga::embedded::Given;
use prga_model::decide;
use prga_traces::{Column, Frame};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::work::{refusal, short};

/// A column's name, and either its 64-bit floats, or its 32-bit places among its labels.
type Packed = (String, PyBackedBytes, Option<Vec<String>>);

/// One value of a keyword.
#[derive(FromPyObject)]
enum Value {
    Pair(String, String),
    Text(OsString),
}

/// All that describes a run.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Options(prga::Options);

impl Options {
    /// Makes them for one piece of work, which its monitor can cancel.
    pub(crate) fn for_work(&self) -> impl FnOnce(Monitor) -> prga::Options + Send + use<> {
        let mut options = self.0.clone();
        move |monitor| {
            options.monitor = monitor;
            options
        }
    }
}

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
impl Options {
    #[new]
    fn new(
        scenario: Option<PathBuf>,
        values: Vec<(String, Value)>,
        frames: Vec<(PathBuf, Vec<Packed>)>,
    ) -> PyResult<Self> {
        let frame = |(path, columns): (_, Vec<_>)| {
            (path, Frame::new(columns.into_iter().map(unpack).collect()))
        };
        let mut options = prga::Options::default();
        (options.scenario, options.frames) = (scenario, frames.into_iter().map(frame).collect());
        for (name, value) in values {
            let given = match value {
                Value::Pair(key, value) => Given::Pair(key, value),
                Value::Text(text) => Given::Text(text),
            };
            short(|| Ok(options.fill(&name, given)?))?;
        }
        Ok(Self(options))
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
