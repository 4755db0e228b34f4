//! A check of a run.

use pyo3::prelude::*;
use serde_json::json;

use crate::run::Run;
use crate::work::{long, short};

/// What a check found.
#[pyclass(frozen, module = "prga._native")]
pub(crate) struct Check(prga::Checked);

#[pymethods]
impl Check {
    #[new]
    fn new(
        py: Python<'_>,
        run: &Run,
        against: Option<&Run>,
        require: Vec<String>,
    ) -> PyResult<Self> {
        let (run, against) = (run.0.clone(), against.map(|it| it.0.clone()));
        long(py, move |monitor| {
            let require = Vec::from_iter(require.iter().map(String::as_str));
            Ok(Self(run.monitored(&monitor).check(against.as_ref(), &require)?))
        })
    }

    /// As JSON, as text, as JUnit and as Markdown.
    fn forms(&self) -> PyResult<[String; 4]> {
        let checked = &self.0;
        short(|| {
            Ok([
                json!(checked.check()).to_string(),
                checked.text(),
                checked.junit(),
                checked.markdown(),
            ])
        })
    }

    fn page(&self, py: Python<'_>) -> PyResult<String> {
        let checked = self.0.clone();
        long(py, move |_| Ok(checked.page()?))
    }
}
