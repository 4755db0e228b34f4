//! A command's result, as a table, as JSON or as a page.

use std::path::{Path, PathBuf};

use prga_traces::inert_json;
use serde::Serialize;

use crate::report::Report;
use crate::shell::destination::{Destination, check_distinct};
use crate::shell::failure::Result;
use crate::shell::{invocation, terminal};

/// Its files are opened before the work, so that a wrong name costs no time.
#[derive(Debug)]
pub(crate) struct Presenter {
    json: bool,
    page: Option<Destination>,
    file: Option<Destination>,
    stdout_is_taken: bool,
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    Ok(format!("{}\n", inert_json(&serde_json::to_string_pretty(value)?)))
}

impl Presenter {
    pub(crate) fn new(json: bool) -> Self {
        Self { json, page: None, file: None, stdout_is_taken: false }
    }

    /// Also writes a page to `html`, and the table or JSON to `output` in place of standard output.
    pub(crate) fn with_files(
        json: bool,
        html: Option<&Path>,
        output: Option<&Path>,
        inputs: &[PathBuf],
    ) -> Result<Self> {
        check_distinct(output, html)?;
        let open = |path: Option<&Path>| path.map(|_| Destination::open(path, inputs)).transpose();
        let (page, file) = (open(html)?, open(output)?);
        let stdout_is_taken = page.as_ref().is_some_and(Destination::is_stdout);
        Ok(Self { json, page, file, stdout_is_taken })
    }

    /// When a trace goes to standard output, the result goes to standard error.
    pub(crate) fn yielding_stdout(mut self, is_taken: bool) -> Self {
        self.stdout_is_taken |= is_taken;
        self
    }

    pub(crate) fn wants_page(&self) -> bool {
        self.page.is_some()
    }

    pub(crate) fn present(self, value: &impl Serialize, report: &Report) -> Result<()> {
        let text = if self.json { to_json(value)? } else { report.to_text() };
        self.present_text(&text, report)
    }

    /// For a command with a further form of its own, such as CSV.
    pub(crate) fn present_text(self, text: &str, report: &Report) -> Result<()> {
        let page = self
            .page
            .map(|page| page.write_whole(&report.to_html(invocation::typed())?))
            .transpose()?;
        match self.file {
            Some(file) => drop(file.write_whole(&anstream::adapter::strip_str(text).to_string())?),
            None if self.stdout_is_taken => terminal::print_aside(text),
            None => terminal::print(text)?,
        }
        if let Some(path) = page.flatten() {
            terminal::note(&format!("wrote the page {}", path.display()));
        }
        Ok(())
    }
}
