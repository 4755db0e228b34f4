use std::path::PathBuf;

use clap::Args;
use prga_replay::{Error, replay};
use serde_json::json;

use super::flags::JobsFlag;
use super::verify::Checklist;
use crate::embedded::traces_at;
use crate::report::views::replay::lines;
use crate::shell::failure::{Result, Status};

/// Run recorded inputs again, and compare the result byte for byte
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga replay night.prga
  prga replay golden/        in CI: a line a trace, and exit 1 if any differs or is damaged")]
pub(crate) struct Replay {
    /// Traces, or folders to search for .prga files
    #[arg(required = true, value_name = "TRACE|DIR")]
    traces: Vec<PathBuf>,
    #[command(flatten)]
    threads: JobsFlag,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Replay {
    pub(super) fn execute(self) -> Result<Status> {
        let found: Vec<_> =
            self.traces.iter().map(|it| traces_at(it)).collect::<crate::error::Result<_>>()?;
        let mut checklist = Checklist::new(self.json);
        for path in found.iter().flatten() {
            match self.threads.open(path).map_err(Error::from).and_then(|trace| replay(&trace)) {
                Ok(replayed) => {
                    let is_identical = replayed.difference.is_none();
                    let word = if is_identical { "identical" } else { "differs" };
                    let status = Status::of_check(is_identical);
                    checklist.add(path, word, status, &lines(&replayed), json!(replayed))?;
                }
                Err(error) => checklist.add_error(path, &error)?,
            }
        }
        checklist.finish()
    }
}
