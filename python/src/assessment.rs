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
    #[new]
    fn new(py: Python<'_>, options: &Options) -> PyResult<Self> {
        let options = options.for_work();
        long(py, move |monitor| Ok(Self(prga::assess(&options(monitor))?)))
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
