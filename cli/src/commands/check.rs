use std::path::PathBuf;

use clap::Args;

use super::flags::JobsFlag;
use crate::check::Checked;
use crate::shell::destination::{Destination, check_distinct};
use crate::shell::failure::{Result, Status};
use crate::shell::presenter::Presenter;

/// Fail if a run harms too much or saves too little, alone or against an earlier run
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga check new.prga --against old.prga      harm may rise by 5%, and the saving fall by 2%
  prga check new.prga --require 'harm_min<=400' --require 'network_energy_saving_pct>=5'
  prga check new.prga --against old.prga --require 'harm_min<=+30' --junit check.xml

A key is any of the summary's metrics or counts. With --against, a limit with a sign is a change,
so write a negative one in brackets: 'speed_change_pct>=(-2)'.")]
pub(crate) struct Check {
    /// The run to check
    trace: PathBuf,
    /// An earlier run of the same load and layout
    #[arg(long, value_name = "TRACE")]
    against: Option<PathBuf>,
    /// KEY<=X or KEY>=X, in quotes; repeatable
    #[arg(long, value_name = "REQUIREMENT")]
    require: Vec<String>,
    /// Also write a JUnit report, with a test for each requirement
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a short comment for a pull request
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Also write a page with both runs' timelines
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    threads: JobsFlag,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub(super) fn execute(self) -> Result<Status> {
        let (trace, against) = (
            self.threads.open(&self.trace)?,
            self.against.as_deref().map(|it| self.threads.open(it)),
        );
        let inputs = Vec::from_iter([self.trace].into_iter().chain(self.against));
        let [junit, markdown, html] =
            [&self.junit, &self.markdown, &self.html].map(Option::as_deref);
        for (one, other) in [(junit, markdown), (junit, html), (markdown, html)] {
            check_distinct(one, other)?;
        }
        let open = |path: Option<_>| path.map(|_| Destination::open(path, &inputs)).transpose();
        let (junit, markdown) = (open(junit)?, open(markdown)?);
        let presenter = Presenter::with_files(self.json, html, None, &inputs)?
            .yielding_stdout(junit.iter().chain(&markdown).any(Destination::is_stdout));

        let checked = Checked::of(trace, against.transpose()?, &self.require)?;
        junit.map(|file| file.write_whole(&checked.junit())).transpose()?;
        markdown.map(|file| file.write_whole(&checked.markdown())).transpose()?;
        let report = checked.report(presenter.wants_page())?;
        presenter.present(checked.check(), &report)?;
        Ok(Status::of_check(checked.check().passed))
    }
}
