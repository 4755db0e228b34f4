use std::path::PathBuf;

use clap::Args;
use prga_replay::{Goal, Objective, Subject};

use super::flags::{RunFlags, Studied, StudyFlags};
use crate::report::views::tune as view;
use crate::shell::failure::{Result, Status};

/// Recommend a τ_commit, and confirm it on data that did not choose it
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga tune uc1-busy --intents planner.csv --html tau.html
  prga tune night.prga --margin-pp 1
  prga tune uc1-busy --fit-weights
  prga tune uc2-busy --weights 1,0.01,5000,100

It picks the fastest threshold whose unsafe rate is, with 95% confidence, within the margin of the
rate with everything verified. With too little data it recommends nothing. For harm against energy
saved on your own network, use `prga assess`.")]
pub(crate) struct Tune {
    /// A preset, a TOML file or a trace [default: uc1]
    #[arg(value_name = "SCENARIO|TRACE")]
    subject: Option<PathBuf>,
    /// The unsafe rate that you accept above that with everything verified, in percentage points
    #[arg(long, value_name = "X", default_value_t = 0.5, allow_negative_numbers = true)]
    margin_pp: f64,
    /// Minimise the paper's objective instead, with the price of a millisecond, a byte, an unsafe
    /// commit and a unit of recovery cost
    #[arg(long, value_name = "α,β,γ,ω", conflicts_with = "margin_pp", allow_hyphen_values = true)]
    weights: Option<Objective>,
    /// Also fit the weights of the risk, for the lowest TTFSA at the present unsafe rate and yield
    #[arg(long, conflicts_with = "weights")]
    fit_weights: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    study: StudyFlags,
}

impl Tune {
    pub(super) fn execute(self) -> Result<Status> {
        let Studied { subject, options, inputs } =
            self.study.subject(self.flags.with_scenario(self.subject.as_ref()))?;
        let seeds = self.study.seeds(&options)?;
        let goal = self.weights.map_or(Goal::MarginPp(self.margin_pp), Goal::Objective);
        let presenter = self.study.presenter(self.json, &inputs)?;
        let tuning = self.study.carry_out(&options, |study| match self.fit_weights {
            true => study.tune_weights(&subject, &seeds, self.margin_pp),
            false => study.tune(&subject, &seeds, goal),
        })?;
        let scenario = subject.scenario().name();
        let recorded = inputs.first().filter(|_| matches!(subject, Subject::Recorded { .. }));
        let title = match recorded.or(options.intents.first()).and_then(|it| it.file_name()) {
            Some(file) => format!("{} on {scenario}", file.display()),
            None => scenario.to_owned(),
        };
        presenter.present(&tuning, &view::report(&tuning, &title))?;
        Ok(Status::Done)
    }
}
