use std::path::PathBuf;

use clap::Args;
use prga_replay::{Layer, diff};
use prga_traces::Trace;

use super::flags::JobsFlag;
use crate::report::views::diff as view;
use crate::shell::failure::{Result, Status};
use crate::shell::presenter::Presenter;

/// Show where two traces part, field by field, and what followed
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga diff before.prga after.prga
  prga diff ours.prga fb-inv.prga --layer decisions     exit 0 if every intent ends alike")]
pub(crate) struct Diff {
    /// One trace
    a: PathBuf,
    /// The other
    b: PathBuf,
    /// The layer that sets the exit code: trace, inputs, decisions or trajectory
    #[arg(long, default_value = "trace")]
    layer: Layer,
    #[command(flatten)]
    threads: JobsFlag,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Diff {
    pub(super) fn execute(self) -> Result<Status> {
        let traces = [self.threads.open(&self.a)?, self.threads.open(&self.b)?];
        let found = diff(&traces[0], &traces[1])?;
        let report = view::report(&found, traces.each_ref().map(Trace::name));
        Presenter::new(self.json).present(&found, &report)?;
        Ok(Status::of_check(found.is_identical(self.layer)))
    }
}
