//! A run with a planner in the loop. Python calls the planner, so its exceptions need no carrying.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use prga_replay::Remarks;

use prga_traces::CaptureOptions;
use pyo3::prelude::*;
use serde_json::Value;
use tempfile::SpooledTempFile;

use crate::call::Call;
use crate::run::{Run, spool};
use crate::work::{Outcome, locked, long, refusal, short};

type Underway = Box<prga_replay::Planned<SpooledTempFile>>;

/// A run that waits for its planner's next turn.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Planned {
    underway: Mutex<Option<Underway>>,
    remarks: Remarks,
    inputs: Vec<PathBuf>,
    words: Arc<CaptureOptions>,
}

impl Planned {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Option<Underway>) -> Option<Outcome<T>> + Send,
    ) -> PyResult<T> {
        py.detach(|| {
            short(|| {
                work(&mut locked(&self.underway))
                    .unwrap_or_else(|| Err(refusal("the run has ended")))
            })
        })
    }
}

#[pymethods]
impl Planned {
    /// On the load of `earlier`, if that is given, and then `call` has only the gate's settings.
    #[new]
    fn new(py: Python<'_>, call: &Call, earlier: Option<&Run>) -> PyResult<Self> {
        let (call, earlier) = (Arc::clone(&call.0), earlier.cloned());
        long(py, move |_| {
            let (subject, words, remarks, inputs) = match earlier {
                Some(run) => {
                    (call.vary(&run.trace)?, run.words, Remarks::default(), run.inputs.to_vec())
                }
                None => call
                    .prepare(true)
                    .map(|it| (it.setup.into(), it.words.into(), it.remarks, it.inputs))?,
            };
            let underway =
                prga_replay::Planned::start(&subject, CaptureOptions::clone(&words), spool())?;
            Ok(Self { underway: Some(Box::new(underway)).into(), remarks, inputs, words })
        })
    }

    fn layout(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |underway| Some(Ok(underway.as_ref()?.layout().to_string())))
    }

    /// None once the run is over.
    fn observation(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.with(py, |underway| {
            Some(Ok(underway.as_ref()?.observation().map(|it| it.to_string())))
        })
    }

    fn act(&self, py: Python<'_>, actions: &str) -> PyResult<()> {
        let actions: Vec<Value> = short(|| {
            serde_json::from_str(actions)
                .map_err(|error| refusal(format!("the planner's actions cannot be read: {error}")))
        })?;
        self.with(py, |underway| Some(underway.as_mut()?.act(&actions).map_err(Into::into)))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Run> {
        let (out, summary) =
            self.with(py, |underway| Some(underway.take()?.finish().map_err(Into::into)))?;
        Ok(Run::new(out, summary, self.remarks.clone(), &self.inputs).speaking(&self.words))
    }
}
