//! `prga assess`.

use std::sync::Arc;

use prga::embedded::Assessed;
use pyo3::prelude::*;

use crate::call::Call;
use crate::run::{Run, spool};
use crate::work::{long, short};

/// An assessment, and the run under the gate as it is set.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Assessment {
    assessed: Arc<Assessed>,
    #[pyo3(get)]
    run: Run,
}

#[pymethods]
impl Assessment {
    #[new]
    fn new(py: Python<'_>, call: &Call) -> PyResult<Self> {
        let call = Arc::clone(&call.0);
        long(py, move |stop| {
            let mut out = spool();
            let assessed = call.assess(stop, &mut out)?;
            let (summary, remarks) =
                (assessed.assessment.summary.clone(), assessed.remarks.clone());
            Ok(Self {
                run: Run::new(out, summary, remarks, assessed.inputs()),
                assessed: assessed.into(),
            })
        })
    }

    fn json(&self) -> PyResult<String> {
        short(|| Ok(serde_json::to_string(&self.assessed.assessment)?))
    }

    fn text(&self) -> PyResult<String> {
        short(|| self.assessed.text())
    }

    fn page(&self, py: Python<'_>) -> PyResult<String> {
        let assessed = Arc::clone(&self.assessed);
        long(py, move |_| assessed.page())
    }
}
