use std::path::{Path, PathBuf};

use clap::Args;
use prga_model::Preset;
use prga_replay::record_until;
use serde::Serialize;

use super::flags::{RunFlags, resolve};
use crate::options::Prepared;
use crate::report::summary;
use crate::shell::destination::Recording;
use crate::shell::failure::{Result, Status};
use crate::shell::presenter::Presenter;
use crate::shell::{interrupt, terminal};

/// Simulate a run and record it as a trace
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga run uc2 --seed 7 --epochs 5000
  prga run energy --intents planner.csv --load cells.csv --topology sites.csv -o night.prga

An action log is a CSV with the columns action and target, and if you have them time, amount and
risk. Ctrl-C ends the run with a valid partial trace.")]
pub(crate) struct Run {
    /// A preset or a TOML file; your own files belong under energy or slicing [default: uc1]
    scenario: Option<PathBuf>,
    /// The trace to write [default: under runs/, named after the run and its hash]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: RunFlags,
}

/// A result with the name that was chosen for its trace, which a script could not know otherwise.
#[derive(Serialize)]
pub(super) struct Filed<'a, T> {
    #[serde(flatten)]
    result: &'a T,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
}

impl<'a, T> Filed<'a, T> {
    pub(super) fn new(result: &'a T, asked: Option<&Path>, written: Option<&Path>) -> Self {
        let chosen = written.filter(|_| asked.is_none());
        Self { result, file: chosen.map(|path| path.display().to_string()) }
    }
}

impl Run {
    pub(super) fn execute(self) -> Result<Status> {
        let resolved = resolve(&self.flags.with_scenario(self.scenario.as_ref()))?;
        let Prepared { setup, remarks, .. } = resolved.prepare(Preset::Uc1)?;
        terminal::remarks_besides(&remarks, &if self.json { Vec::new() } else { setup.caveats() });
        let stop = interrupt::flag();
        let recording = Recording::open(self.output.as_deref(), &resolved.inputs())?;
        let presenter = Presenter::new(self.json).yielding_stdout(recording.is_stdout());
        let (summary, path) = recording.write(|out| record_until(&setup, out, &stop), |it| it)?;

        let mut report = summary::report(&summary, None);
        if let Some(path) = path.as_ref().filter(|path| path.is_file()) {
            report.text(format!("Recorded as `{}`", path.display()));
        }
        presenter
            .present(&Filed::new(&summary, self.output.as_deref(), path.as_deref()), &report)?;
        if summary.partial {
            let epochs = summary.epochs;
            terminal::warning(&format!("interrupted after {epochs} epochs; the trace is partial"));
            return Ok(Status::Interrupted);
        }
        Ok(Status::Done)
    }
}
