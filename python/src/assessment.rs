//! `prga assess`.

use prga::Assessed;
use pyo3::prelude::*;

use crate::options::Options;
use crate::run::Run;
use crate::work::{long, short};

/// An assessment, and the run under the gate as it is set.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Assessment(Assessed);

#[pymethods]
impl Assessment {
    /// Of `run`, if that is given, and then `options` has only the gate's settings and the budget.
    #[new]
    fn new(py: Python<'_>, options: &Options, run: Option<&Run>) -> PyResult<Self> {
        let (options, run) = (options.for_work(), run.map(|it| it.0.clone()));
        long(py, move |monitor| {
            let options = options(monitor);
            Ok(Self(run.map_or_else(|| prga::assess(&options), |run| run.assess(&options))?))
        })
    }

    #[getter]
    fn run(&self) -> Run {
        Run(self.0.run().clone())
    }

    fn json(&self) -> PyResult<String> {
        short(|| Ok(serde_json::to_string(self.0.assessment())?))
    }

    fn text(&self) -> PyResult<String> {
        short(|| Ok(self.0.text()))
    }

    fn page(&self, py: Python<'_>) -> PyResult<String> {
        let assessed = self.0.clone();
        long(py, move |monitor| Ok(assessed.monitored(&monitor).page()?))
    }
}
