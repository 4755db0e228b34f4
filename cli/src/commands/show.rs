use std::path::PathBuf;

use clap::Args;
use prga_replay::{account, summarize};
use rayon::ThreadPoolBuilder;

use super::flags::JobsFlag;
use crate::report::summary;
use crate::report::views::story;
use crate::shell::failure::{Result, Status};
use crate::shell::presenter::Presenter;

/// Print a trace's summary, or the story of one intent
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga show night.prga --html night.html
  prga show night.prga --intent 17        why it went as it did, and what would change that")]
pub(crate) struct Show {
    /// The recorded run
    trace: PathBuf,
    /// An intent's number, counted from 1; `prga export --format decisions` lists them
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    intent: Option<u64>,
    #[command(flatten)]
    threads: JobsFlag,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Also write a page with figures
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Show {
    pub(super) fn execute(self) -> Result<Status> {
        let trace = self.threads.open(&self.trace)?;
        let presenter =
            Presenter::with_files(self.json, self.html.as_deref(), None, &[self.trace])?;
        if let Some(intent) = self.intent {
            let wants_summary = presenter.wants_page() || !self.json;
            let pool =
                ThreadPoolBuilder::new().num_threads(trace.monitor().threads().min(3)).build()?;
            let (account, summary) =
                pool.join(|| account(&trace, intent), || wants_summary.then(|| summarize(&trace)));
            let account = account?;
            let mut report = story::report(&account);
            if let Some(summary) = summary.transpose()? {
                report.caveats(&summary.caveats);
                report.hash("trace", summary.hashes.trace);
            }
            presenter.present(&account, &report)?;
        } else {
            let summary = summarize(&trace)?;
            let report = if presenter.wants_page() {
                summary::with_figures(&trace, &summary)?
            } else {
                summary::report(&summary, None)
            };
            presenter.present(&summary, &report)?;
        }
        Ok(Status::Done)
    }
}
