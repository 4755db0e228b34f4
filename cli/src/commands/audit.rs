use std::path::PathBuf;

use clap::Args;
use prga_replay::audit;

use crate::report::views::audit as view;
use crate::shell::failure::{Result, Status};
use crate::shell::presenter::Presenter;
use crate::shell::progress::open_trace;

/// Check the paper's properties P1 to P5 on a trace
#[derive(Args, Debug)]
#[command(after_help = "\
Example:
  prga run --system c0-only --set faults.stale=0.1 -o ungated.prga
  prga audit ungated.prga        exits 1, and names each stale commit")]
pub(crate) struct Audit {
    /// The recorded run
    trace: PathBuf,
    /// How many violations to list; all are counted
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    list: usize,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Audit {
    pub(super) fn execute(self) -> Result<Status> {
        let trace = open_trace(&self.trace)?;
        let found = audit(&trace, self.list)?;
        Presenter::new(self.json).present(&found, &view::report(&found, trace.name()))?;
        Ok(Status::of_check(found.passed))
    }
}
