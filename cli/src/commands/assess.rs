use std::path::PathBuf;

use clap::{ArgGroup, Args};
use prga_traces::Trace;

use super::flags::{AssessFlags, with_study};
use crate::assess::Case;
use crate::options::is_scenario;
use crate::shell::destination::{Recording, check_distinct};
use crate::shell::failure::{Result, Status, refuse};
use crate::shell::presenter::Presenter;
use crate::shell::terminal;

/// What a planner would have saved and broken, what the gate makes of that, and how to set it
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga assess --html answer.html                a made-up week
  prga assess --load cells.xlsx                 the usual threshold rule, on your load
  prga assess planner.csv --load cells.csv --topology sites.csv --html answer.html

It advises the setting that verifies the fewest intents while the harm stays within the budget and
95% of the saving is kept. It searches on some days and confirms on others, which takes four days.")]
#[command(group = ArgGroup::new("either_log").args(["log", "intents"]))]
#[command(mut_arg("jobs", |arg| arg.short('j')))]
pub(crate) struct Assess {
    /// A planner's log [default: none, so the built-in rule is assessed]
    log: Option<PathBuf>,
    /// A preset or a TOML file [default: energy or slicing, whichever the files are of]
    #[arg(long, value_name = "SCENARIO")]
    scenario: Option<PathBuf>,
    /// Also write a page with the answer, a map and a timeline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the trace of the run under the gate as it is set
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: AssessFlags,
}

impl Assess {
    pub(super) fn execute(mut self) -> Result<Status> {
        // `run` takes its scenario with no flag, so people will do the same here.
        let scenario = self.scenario.or_else(|| self.log.take_if(|it| is_scenario(it)));
        if let Some(trace) = self.log.as_ref().filter(|it| it.is_file() && Trace::is_at(it)) {
            return refuse(format!(
                "{}: this is a trace; give the log and the load that it was made from, or \
                 try `prga whatif`",
                trace.display()
            ));
        }
        let mut options = self.flags.with_scenario(scenario.as_ref());
        options.intents.extend(self.log);
        let case = Case::read(&options)?;
        terminal::remarks(&case.prepared.remarks);

        let (inputs, output) = (&case.prepared.inputs, self.output.as_deref());
        check_distinct(output, self.html.as_deref())?;
        let presenter = Presenter::with_files(self.json, self.html.as_deref(), None, inputs)?;
        let recording = output.map(|_| Recording::open(output, inputs)).transpose()?;
        let presenter =
            presenter.yielding_stdout(recording.as_ref().is_some_and(Recording::is_stdout));

        let (assessment, path) = with_study(&case.options, |study| {
            Ok(match recording {
                Some(recording) => recording.write(|out| case.assess(study, out), |it| &it.summary),
                None => Ok((case.assess(study, &mut std::io::sink())?, None)),
            })
        })??;
        let maps = if presenter.wants_page() { case.maps()? } else { Vec::new() };
        let mut report = case.report(&assessment, &maps);
        if let Some(path) = path.filter(|path| path.is_file()) {
            report.text(format!("Recorded as `{}`", path.display()));
        }
        presenter.present(&assessment, &report)?;
        Ok(Status::Done)
    }
}
