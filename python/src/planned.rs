//! A run with a planner in the loop. Python calls the planner, so its exceptions need no carrying.

use std::sync::Mutex;

use prga::embedded::{Origin, spool};
use pyo3::prelude::*;
use serde_json::Value;
use tempfile::SpooledTempFile;

use crate::options::Options;
use crate::run::Run;
use crate::work::{Outcome, locked, long, refusal, short};

type Underway = Box<prga_replay::Planned<SpooledTempFile>>;

/// A run that waits for its planner's next turn.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Planned {
    underway: Mutex<Option<Underway>>,
    origin: Origin,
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
    /// On the load of `earlier`, if that is given, and then `options` has only the gate's settings.
    #[new]
    fn new(py: Python<'_>, options: &Options, earlier: Option<&Run>) -> PyResult<Self> {
        let (options, earlier) = (options.for_work(), earlier.map(|it| it.0.clone()));
        long(py, move |monitor| {
            let options = options(monitor);
            let (origin, subject) = match earlier {
                Some(run) => (run.origin().derived(), options.vary(run.trace())?),
                None => options.prepare_for_planner().map(|it| ((&it).into(), it.setup.into()))?,
            };
            let underway = prga_replay::Planned::start(&subject, origin.words.clone(), spool())?;
            Ok(Self { underway: Some(Box::new(underway)).into(), origin })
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
        Ok(Run(prga::Run::spooled(out, summary, self.origin.clone())))
    }
}
