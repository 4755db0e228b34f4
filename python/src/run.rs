//! A recorded run, and all that can be asked of one.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use prga::embedded::{self, Failure};
use prga_replay::{
    Remarks, Summary, WhatIfOptions, cell_rows, diff, record_until, replay, summarize, whatif,
};
use prga_traces::export::{decision_rows, epoch_rows};
use prga_traces::{CaptureOptions, OutputFile, Trace, WriteError};
use pyo3::prelude::*;
use serde_json::json;
use tempfile::{SpooledData, SpooledTempFile};

use crate::call::Call;
use crate::grid::{Columns, Packed};
use crate::work::{Outcome, long, short};

/// A longer trace waits in a temporary file. Short ones take no descriptor, so there can be many.
const MOST_BYTES_IN_MEMORY: usize = 16 << 20;

/// Where a trace is written before it has a name.
pub(crate) fn spool() -> SpooledTempFile {
    SpooledTempFile::new(MOST_BYTES_IN_MEMORY)
}

/// A trace with its summary.
#[pyclass(frozen, module = "prga._native")]
#[derive(Clone)]
pub(crate) struct Run {
    pub(crate) trace: Trace,
    summary: Arc<Summary>,
    remarks: Remarks,
    /// The files that it may not be saved over.
    pub(crate) inputs: Arc<[PathBuf]>,
    /// How its planner's actions were read, which a what-if with a planner keeps to.
    pub(crate) words: Arc<CaptureOptions>,
}

impl Run {
    pub(crate) fn new(
        written: SpooledTempFile,
        summary: Summary,
        remarks: Remarks,
        inputs: &[PathBuf],
    ) -> Self {
        let trace = match written.into_inner() {
            SpooledData::InMemory(bytes) => {
                Trace::from_bytes(&summary.file_name(), bytes.into_inner())
            }
            SpooledData::OnDisk(file) => Trace::from_file(&summary.file_name(), file),
        };
        Self {
            trace,
            summary: summary.into(),
            remarks,
            inputs: inputs.into(),
            words: Arc::default(),
        }
    }

    pub(crate) fn speaking(self, words: &Arc<CaptureOptions>) -> Self {
        Self { words: Arc::clone(words), ..self }
    }

    fn of(trace: Trace) -> Outcome<Self> {
        Ok(Self {
            summary: summarize(&trace)?.into(),
            trace,
            remarks: Remarks::default(),
            inputs: Arc::default(),
            words: Arc::default(),
        })
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        ask: impl FnOnce(&Self) -> Outcome<T> + Send + 'static,
    ) -> PyResult<T> {
        let run = self.clone();
        long(py, move |_| ask(&run))
    }
}

#[pymethods]
impl Run {
    #[staticmethod]
    fn record(py: Python<'_>, call: &Call) -> PyResult<Self> {
        let call = Arc::clone(&call.0);
        long(py, move |stop| {
            let (prepared, mut out) = (call.prepare(false)?, spool());
            let summary = record_until(&prepared.setup, &mut out, &stop)?;
            Ok(Self::new(out, summary, prepared.remarks, &prepared.inputs)
                .speaking(&prepared.words.into()))
        })
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        long(py, move |_| Self::of(Trace::open(&path)?))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, name: String, bytes: Vec<u8>) -> PyResult<Self> {
        long(py, move |_| Self::of(Trace::from_bytes(&name, bytes)))
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.ask(py, |run| {
            let mut bytes = Vec::new();
            run.trace.copy::<Failure>(|block| Ok(bytes.write_all(block)?))?;
            Ok(bytes)
        })
    }

    fn name(&self) -> &str {
        self.trace.name()
    }

    fn summary(&self) -> PyResult<String> {
        short(|| Ok(serde_json::to_string(&*self.summary)?))
    }

    /// The notes and the warnings about its files.
    fn remarks(&self) -> (Vec<String>, Vec<String>) {
        (self.remarks.notes.clone(), self.remarks.warnings.clone())
    }

    fn text(&self) -> PyResult<String> {
        short(|| Ok(embedded::run_text(&self.summary)))
    }

    fn page(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |run| embedded::run_page(&run.trace, &run.summary))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.ask(py, move |run| {
            let mut file = OutputFile::create(&path, &run.inputs)?;
            run.trace.copy::<Failure>(|block| {
                Ok(file.write_all(block).map_err(|it| WriteError::new(&path, &it))?)
            })?;
            Ok(file.commit().map(drop)?)
        })
    }

    /// Writes a page, whole or not at all.
    fn save_text(&self, py: Python<'_>, path: PathBuf, text: String) -> PyResult<()> {
        self.ask(py, move |run| {
            Ok(OutputFile::create(&path, &run.inputs)?.write_whole(text.as_bytes()).map(drop)?)
        })
    }

    /// The first difference, if there is one.
    fn replay(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.ask(py, |run| {
            let replayed = replay(&run.trace)?;
            Ok(replayed.difference.is_some().then(|| embedded::replay_text(&replayed)))
        })
    }

    /// The new run, and what changed.
    fn whatif(&self, py: Python<'_>, call: &Call) -> PyResult<(Self, String)> {
        let (run, call) = (self.clone(), Arc::clone(&call.0));
        long(py, move |stop| {
            let (varied, mut options, mut out) =
                (call.vary(&run.trace)?, WhatIfOptions::default(), spool());
            options.stop = stop;
            let answer =
                whatif(&run.trace, varied.scenario(), varied.system(), &mut out, &options)?;
            let changes = json!(answer).to_string();
            Ok((
                Self::new(out, answer.after, Remarks::default(), &run.inputs).speaking(&run.words),
                changes,
            ))
        })
    }

    /// The result as JSON, and as text.
    fn diff(&self, py: Python<'_>, other: &Self) -> PyResult<(String, String)> {
        let other = other.trace.clone();
        self.ask(py, move |run| {
            let found = diff(&run.trace, &other)?;
            Ok((
                json!(found).to_string(),
                embedded::diff_text(&found, [run.trace.name(), other.name()]),
            ))
        })
    }

    /// `decisions`, `epochs` or `cells`.
    fn table(&self, py: Python<'_>, name: String) -> PyResult<Vec<Packed>> {
        let columns = self.ask(py, move |run| {
            let mut columns = Columns::default();
            match name.as_str() {
                "decisions" => decision_rows(&run.trace, &mut columns)?,
                "epochs" => epoch_rows(&run.trace, &mut columns)?,
                _ => cell_rows(&run.trace, &mut columns)?,
            }
            Ok(columns)
        })?;
        Ok(columns.pack(py))
    }
}

/// A trace, or those in and below a folder.
#[pyfunction]
pub(crate) fn traces_at(path: PathBuf) -> PyResult<Vec<PathBuf>> {
    short(|| embedded::traces_at(&path))
}
