//! A check of a run, in each form that a CI wants.

use std::sync::Arc;

use prga_replay::{Check, Subject};
use prga_traces::Trace;

use crate::error::Result;
use crate::report::views::check as view;
use crate::report::{Report, command_line, maps};
use crate::run::Run;

/// What [`Run::check`] found. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Checked {
    check: Arc<Check>,
    trace: Trace,
    against: Option<Trace>,
}

impl Run {
    /// Holds it to requirements such as `harm_min<=100`, as `prga check` does. Against an earlier run
    /// and with no requirement, harm may rise by 5% and the gain may fall by 2%.
    pub fn check(&self, against: Option<&Self>, requirements: &[&str]) -> Result<Checked> {
        let against = against.map(|it| it.trace().clone().monitored(self.trace().monitor()));
        Checked::of(self.trace().clone(), against, requirements)
    }
}

impl Checked {
    pub(crate) fn of(
        trace: Trace,
        against: Option<Trace>,
        requirements: &[impl AsRef<str>],
    ) -> Result<Self> {
        let check = prga_replay::check(&trace, against.as_ref(), requirements)?.into();
        Ok(Self { check, trace, against })
    }

    /// The result, as `prga check --json` prints it.
    pub fn check(&self) -> &Check {
        &self.check
    }

    fn title(&self) -> String {
        let against = self.against.iter().map(|it| format!(" against {}", it.name()));
        format!("Check of {}{}", self.trace.name(), String::from_iter(against))
    }

    pub(crate) fn report(&self, has_timelines: bool) -> Result<Report> {
        let mut runs = Vec::new();
        if has_timelines {
            runs.push(("in this run", Subject::recorded(&self.trace)?));
            if let Some(against) = &self.against {
                runs.push(("in the earlier run", Subject::recorded(against)?));
            }
        }
        Ok(view::report(&self.check, self.title(), &maps::of(&runs)?))
    }

    /// What the command prints.
    pub fn text(&self) -> String {
        view::report(&self.check, self.title(), &[]).to_plain_text()
    }

    /// A JUnit report, with a test for each requirement.
    pub fn junit(&self) -> String {
        view::junit(&self.check, &self.title())
    }

    /// A short comment for a pull request.
    pub fn markdown(&self) -> String {
        view::markdown(&self.check)
    }

    /// A page with both runs' timelines.
    pub fn page(&self) -> Result<String> {
        let mut arguments = vec![self.trace.name().into()];
        arguments.extend(self.against.iter().map(|it| format!("--against={}", it.name()).into()));
        let requirements = self.check.requirements.iter();
        arguments.extend(requirements.map(|it| format!("--require={}", it.requirement).into()));
        self.report(true)?.to_html(&command_line("prga check", &arguments))
    }
}
