use std::path::PathBuf;

use clap::Args;
use prga_replay::Safety;

use super::flags::{AssessFlags, with_study};
use crate::assess::Case;
use crate::options::is_scenario;
use crate::shell::destination::{Recording, check_distinct};
use crate::shell::failure::{Result, Status, refuse};
use crate::shell::presenter::{Presenter, to_json};
use crate::shell::terminal;

/// Whether a planner is safe, what it saves, and how to set the gate
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga assess --html answer.html                a made-up week
  prga assess --load cells.xlsx                 how much more could be saved than today
  prga assess planner.csv --load cells.csv --topology sites.csv --html answer.html
  prga assess day.prga --strict                 a trace; exits 1 unless it is safe

It advises the confidence that saves the most within the budget of harm, and then the highest
τ_commit that adds none. It searches on earlier days and confirms on later ones, which takes four.")]
pub(crate) struct Assess {
    /// A planner's log, a trace or a scenario [default: none, so the built-in rule is assessed]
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
    /// Also print every row, the caveats, and how the advice was found
    #[arg(long)]
    details: bool,
    /// Exit with code 1 if the verdict is unsafe or unknown
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    flags: AssessFlags,
}

impl Assess {
    pub(super) fn execute(mut self) -> Result<Status> {
        // `run` takes its scenario with no flag, so people will do the same here.
        let scenario = self.scenario.or_else(|| self.log.take_if(|it| is_scenario(it)));
        let mut options = self.flags.with_scenario(scenario.as_ref());
        if self.log.is_some() && !options.intents.is_empty() {
            return refuse(
                "a log before the options cannot be used with --intents; give each log there",
            );
        }
        options.intents.extend(self.log);
        let case = Case::read(&options)?;
        let repeated = if self.details && !self.json { case.caveats() } else { Vec::new() };
        terminal::remarks_besides(&case.origin.remarks, &repeated);

        let (inputs, output) = (&case.origin.inputs, self.output.as_deref());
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
        let maps = if presenter.wants_page() { case.maps(&assessment)? } else { Vec::new() };
        let whole = case.report(&assessment, &maps);
        let text = match (self.json, self.details) {
            (true, _) => to_json(&assessment)?,
            (_, true) => whole.to_text(),
            _ => case.short_report(&assessment).to_text(),
        };
        presenter.present_text(&text, &whole)?;
        if let Some(path) = path.filter(|path| path.is_file()) {
            terminal::note(&format!("recorded the gate's run as {}", path.display()));
        }
        let is_safe = matches!(assessment.verdict, Safety::Safe | Safety::SafeBehindGate);
        Ok(Status::of_check(is_safe || !self.strict))
    }
}
