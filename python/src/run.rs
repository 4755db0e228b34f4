//! A recorded run, and all that can be asked of one.

use std::io::Write;
use std::path::PathBuf;

use prga::embedded;
use prga_replay::{cell_rows, diff, replay};
use prga_traces::export::{decision_rows, epoch_rows};
use prga_traces::{OutputFile, Trace};
use pyo3::prelude::*;
use serde_json::json;

use crate::grid::{Columns, Packed};
use crate::options::Options;
use crate::work::{Failure, Outcome, long, short};

/// A trace with its summary.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Run(pub(crate) prga::Run);

impl Run {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        ask: impl FnOnce(prga::Run) -> Outcome<T> + Send + 'static,
    ) -> PyResult<T> {
        let run = self.0.clone();
        long(py, move |monitor| ask(run.monitored(&monitor)))
    }
}

#[pymethods]
impl Run {
    #[staticmethod]
    fn record(py: Python<'_>, options: &Options) -> PyResult<Self> {
        let options = options.for_work();
        long(py, move |monitor| Ok(Self(prga::run(&options(monitor))?)))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        long(py, move |monitor| Ok(Self(prga::Run::of(Trace::open(&path)?.monitored(&monitor))?)))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, name: String, bytes: Vec<u8>) -> PyResult<Self> {
        let trace = Trace::from_bytes(&name, bytes);
        long(py, move |monitor| Ok(Self(prga::Run::of(trace.monitored(&monitor))?)))
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.ask(py, |run| {
            let mut bytes = Vec::new();
            run.trace().copy::<Failure>(|block| Ok(bytes.write_all(block)?))?;
            Ok(bytes)
        })
    }

    fn name(&self) -> &str {
        self.0.trace().name()
    }

    fn summary(&self) -> PyResult<String> {
        short(|| Ok(serde_json::to_string(self.0.summary())?))
    }

    /// The notes about its files, and the warnings that are no caveats.
    fn remarks(&self) -> (Vec<String>, Vec<String>) {
        (self.0.remarks().notes.clone(), self.0.remarks().file_warnings.clone())
    }

    fn text(&self) -> PyResult<String> {
        short(|| Ok(self.0.text()))
    }

    fn page(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |run| Ok(run.page()?))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.ask(py, move |run| Ok(run.save(path)?))
    }

    /// Writes a page, whole or not at all.
    fn save_text(&self, py: Python<'_>, path: PathBuf, text: String) -> PyResult<()> {
        self.ask(py, move |run| {
            let file = OutputFile::create(&path, &run.origin().inputs)?;
            Ok(file.write_whole(text.as_bytes()).map(drop)?)
        })
    }

    /// The first difference, if there is one.
    fn replay(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.ask(py, |run| {
            let replayed = replay(run.trace())?;
            Ok(replayed.difference.is_some().then(|| embedded::replay_text(&replayed)))
        })
    }

    /// The new run, and what changed.
    fn whatif(&self, py: Python<'_>, options: &Options) -> PyResult<(Self, String)> {
        let (run, options) = (self.0.clone(), options.for_work());
        long(py, move |monitor| {
            let (after, changes) = run.whatif(&options(monitor))?;
            Ok((Self(after), json!(changes).to_string()))
        })
    }

    /// The result as JSON, and as text.
    fn diff(&self, py: Python<'_>, other: &Self) -> PyResult<(String, String)> {
        let other = other.0.trace().clone();
        self.ask(py, move |run| {
            let found = diff(run.trace(), &other.clone().monitored(run.trace().monitor()))?;
            let text = embedded::diff_text(&found, [run.trace().name(), other.name()]);
            Ok((json!(found).to_string(), text))
        })
    }

    /// `decisions`, `epochs` or `cells`.
    fn table(&self, py: Python<'_>, name: String) -> PyResult<Vec<Packed>> {
        let columns = self.ask(py, move |run| {
            let mut columns = Columns::default();
            match name.as_str() {
                "decisions" => decision_rows(run.trace(), &mut columns)?,
                "epochs" => epoch_rows(run.trace(), &mut columns)?,
                _ => cell_rows(run.trace(), &mut columns)?,
            }
            Ok(columns)
        })?;
        Ok(columns.pack(py))
    }
}

/// A trace, or those in and below a folder.
#[pyfunction]
pub(crate) fn traces_at(path: PathBuf) -> PyResult<Vec<PathBuf>> {
    short(|| Ok(embedded::traces_at(&path)?))
}
