use std::path::PathBuf;

use clap::Args;
use prga_replay::paper::{Experiment, Programme};

use super::flags::{JobsFlag, StudyFlags};
use crate::options::Options;
use crate::report::views::paper as view;
use crate::shell::failure::{Result, Status};
use crate::shell::{progress, terminal};

/// Run every experiment of the paper, and set each result beside the paper's
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga paper --html paper.html
  prga paper --only main,tau-sweep --seeds 5000-5099
  prga paper --only captured --intents network_slicing_results.csv

A figure is given (copied into a preset), fitted (the preset was tuned to it) or predicted (nothing
was). A miss is a result, so the exit code is still 0.")]
pub(crate) struct Paper {
    /// Some of main, outcomes, stale-campaign, regime, ablation, tau-sweep and captured
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    only: Vec<Experiment>,
    /// A planner's log for the experiment `captured` [default: a made-up stream]
    #[arg(long, value_name = "FILE")]
    intents: Option<PathBuf>,
    /// One seed, in place of --seeds
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<u64>,
    #[command(flatten)]
    threads: JobsFlag,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    study: StudyFlags,
}

impl Paper {
    pub(super) fn execute(self) -> Result<Status> {
        let mut programme = Programme::default();
        let options = Options {
            seed: self.seed,
            jobs: self.threads.jobs,
            monitor: progress::monitor(),
            ..Options::default()
        };
        if !self.only.is_empty() {
            programme.experiments = self.only;
        }
        programme.seeds = self.study.seeds(&options)?;
        programme.intents = self.intents;
        let presenter = self.study.presenter(self.json, programme.intents.as_slice())?;
        let reproduction = self.study.carry_out(&options, |study| study.paper(&programme))?;
        terminal::remarks(&reproduction.remarks);
        presenter.present(&reproduction, &view::report(&reproduction))?;
        Ok(Status::Done)
    }
}
