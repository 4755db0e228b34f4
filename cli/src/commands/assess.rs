mod sample;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use prga_replay::{Assessment, Setup};
use prga_traces::Trace;

use super::maps;
use super::options::{RunOptions, is_preset, is_scenario, with_study};
use crate::report::Report;
use crate::report::views::assess as view;
use crate::shell::destination::{Recording, check_distinct};
use crate::shell::failure::{Result, Status, refuse};
use crate::shell::presenter::Presenter;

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
#[command(mut_group("LogOptions", for_either_log))]
pub(crate) struct Assess {
    /// A planner's log [default: none, so the built-in rule is assessed]
    log: Option<PathBuf>,
    /// A preset or a TOML file [default: energy or slicing, whichever the files are of]
    #[arg(long, value_name = "SCENARIO")]
    scenario: Option<PathBuf>,
    /// The minutes of harm that you accept in a day [default: 10% above that with all verified]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(super) budget_min: Option<f64>,
    /// Also write a page with the answer, a map and a timeline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the trace of the run under the gate as it is set
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Threads; the result is the same for any number [default: one a core]
    #[arg(long, short, value_name = "N")]
    pub(super) jobs: Option<usize>,
    #[command(flatten)]
    pub(super) options: RunOptions,
}

/// The options of a log require `--intents` elsewhere.
fn for_either_log(group: ArgGroup) -> ArgGroup {
    ArgGroup::new(group.get_id()).args(group.get_args()).multiple(true).requires("either_log")
}

/// What is to be assessed, with its files read.
pub(super) struct Case {
    pub(super) setup: Setup,
    /// The files that no output may replace.
    pub(super) inputs: Vec<PathBuf>,
    name: String,
    is_customised: bool,
    is_sample: bool,
}

impl Case {
    pub(super) fn add_caveat(&self, assessment: &mut Assessment) {
        if self.is_sample {
            assessment.lead_with(prga_model::CaveatKind::MadeUp.saying(sample::CAVEAT));
        }
    }

    pub(super) fn report(&self, assessment: &Assessment, wants_page: bool) -> Result<Report> {
        let mut runs = Vec::new();
        if wants_page {
            runs = maps::of([
                ("with the gate", self.setup.clone().into()),
                ("with no gate", self.setup.ungated()?),
            ])?;
        }
        Ok(view::report(assessment, &self.name, self.is_customised, &runs))
    }
}

impl Assess {
    pub(super) fn read(&mut self) -> Result<Case> {
        // `run` takes its scenario with no flag, so people will do the same here.
        self.scenario = (self.scenario.take())
            .or_else(|| self.log.take_if(|it| is_scenario(it)))
            .or_else(|| self.options.trailing_scenario());
        if let Some(trace) = self.log.as_ref().filter(|it| it.is_file() && Trace::is_at(it)) {
            return refuse(format!(
                "{}: this is a trace; give the log and the load that it was made from, or \
                 try `prga whatif`",
                trace.display()
            ));
        }
        self.options.files.intents.extend(self.log.take());
        let is_customised = self.scenario.as_deref().is_some_and(|it| !is_preset(it))
            || !self.options.settings.changes()?.is_empty();
        let files = &mut self.options.files;
        let given = [&files.intents, &files.load, &files.topology].into_iter().flatten().next();
        let name = given.and_then(|it| it.file_name()).map(|it| it.display().to_string());
        let sample =
            (given.is_none() && self.scenario.is_none()).then(sample::unpack).transpose()?;
        if let Some(folder) = &sample {
            [files.intents, files.load, files.topology] = sample::paths(folder).map(|it| vec![it]);
            self.options.is_sample = true;
            self.options.note(
                "with no files this is a made-up week; `prga assess --help` shows how \
                 to give yours",
            );
        }

        let setup = match &self.scenario {
            Some(scenario) => self.options.setup(scenario)?,
            None => self.options.setup_by_files()?,
        };
        let name = name.or(sample.as_ref().map(|_| "a made-up week".to_owned()));
        Ok(Case {
            name: name.unwrap_or_else(|| setup.scenario.name().to_owned()),
            inputs: self.options.inputs(&self.scenario.clone().unwrap_or_default()),
            setup,
            is_customised,
            is_sample: sample.is_some(),
        })
    }

    pub(super) fn execute(mut self) -> Result<Status> {
        let case = self.read()?;
        let (setup, inputs, output) = (&case.setup, &case.inputs, self.output.as_deref());
        check_distinct(output, self.html.as_deref())?;
        let presenter = Presenter::with_files(self.json, self.html.as_deref(), None, inputs)?;
        let recording = output.map(|_| Recording::open(output, inputs)).transpose()?;
        let presenter =
            presenter.yielding_stdout(recording.as_ref().is_some_and(Recording::is_stdout));

        let (mut assessment, path) = with_study(self.jobs, |study| {
            Ok(match recording {
                Some(recording) => recording
                    .write(|out| study.assess(setup, self.budget_min, out), |it| &it.summary),
                None => Ok((study.assess(setup, self.budget_min, std::io::sink())?, None)),
            })
        })??;
        case.add_caveat(&mut assessment);
        let mut report = case.report(&assessment, presenter.wants_page())?;
        if let Some(path) = path.filter(|path| path.is_file()) {
            report.text(format!("Recorded as `{}`", path.display()));
        }
        presenter.present(&assessment, &report)?;
        Ok(Status::Done)
    }
}
