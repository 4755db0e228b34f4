use std::path::PathBuf;

use clap::Args;
use prga_replay::{Axis, Shard};

use super::flags::{RunFlags, Studied, StudyFlags};
use crate::report::runs;
use crate::report::views::sweep as view;
use crate::shell::failure::{Result, Status};
use crate::shell::terminal;

/// Run a grid of settings on a scenario, or on one trace's inputs
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga sweep uc1-busy --vary executor.tau_commit=0.1:0.6:0.05 --html tau.html
  prga sweep night.prga --vary executor.tau_commit=0.2,0.4 --vary system=ours,st-inv --csv
  prga sweep uc2 --vary faults.stale=0:0.5:0.1 --out results --shard 1/4")]
pub(crate) struct Sweep {
    /// A preset, a TOML file or a trace [default: uc1]
    #[arg(value_name = "SCENARIO|TRACE")]
    subject: Option<PathBuf>,
    /// A scenario key, or system, with its values; give several for a grid
    #[arg(long, required = true, value_name = "KEY=FROM:TO:STEP|A,B,C")]
    vary: Vec<Axis>,
    /// Store each finished run here, and skip those that are there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do only the Kth of N parts, counting from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Print CSV, a row a run
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    study: StudyFlags,
}

impl Sweep {
    pub(super) fn execute(self) -> Result<Status> {
        let Studied { subject, options, inputs } =
            self.study.subject(self.flags.with_scenario(self.subject.as_ref()))?;
        for (key, _) in options.changes()? {
            if self.vary.iter().any(|axis| axis.key == key) {
                terminal::warning(&format!("`{key}` is both set and varied, so --vary counts"));
            }
        }
        let seeds = self.study.seeds(&options)?;
        let presenter = self.study.presenter(self.json, &inputs)?;
        let (sweep, reused) = self.study.carry_out(&options, |study| {
            study.store.clone_from(&self.out);
            Ok((study.sweep(&subject, &self.vary, &seeds, self.shard)?, study.reused()))
        })?;
        if let Some(folder) = &self.out {
            let (made, folder) = (sweep.runs.len() - reused, folder.display());
            terminal::note(&format!("{folder}: runs made: {made}; found there already: {reused}"));
        }

        if self.json || self.csv {
            view::idle_keys(&sweep).iter().for_each(|it| terminal::warning(it));
        }
        let report = view::report(&sweep, subject.scenario());
        if self.csv {
            presenter.present_text(&runs::of_sweep(&sweep)?, &report)?;
        } else {
            presenter.present(&sweep, &report)?;
        }
        Ok(Status::Done)
    }
}
