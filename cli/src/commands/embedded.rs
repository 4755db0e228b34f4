//! The commands for a program that embeds them. It passes the same flags, and so gets the same
//! runs, messages and pages. Nothing here prints, or touches the process's signals.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, PoisonError};

use clap::{Arg, ArgGroup, Args, Command, FromArgMatches, value_parser};
use prga_model::{Scenario, System};
use prga_replay::{Assessment, Diff, Remarks, Replayed, Setup, Study, Subject, Summary};
use prga_traces::{CaptureOptions, Frame, Trace};

use super::assess::{Assess, Case};
use super::options::{Host, RunOptions, ScenarioOptions};
use super::{replay, show};
use crate::report::{Report, summary};
pub use crate::shell::failure::Failure;
use crate::shell::failure::Result;
use crate::shell::invocation;

/// What a command is given.
pub struct Call {
    /// Each is `--flag=value`. The scenario is `--scenario`.
    pub flags: Vec<OsString>,
    /// Tables in memory, each with the path that stands for it in the flags.
    pub frames: Vec<(PathBuf, Frame)>,
}

/// A run that is ready to be made.
pub struct Prepared {
    /// The run.
    pub setup: Setup,
    /// How its files were understood.
    pub remarks: Remarks,
    /// How to read a planner's actions.
    pub words: CaptureOptions,
    /// The files that no output may replace.
    pub inputs: Vec<PathBuf>,
}

/// An assessment, with what its page needs.
pub struct Assessed {
    /// The answer.
    pub assessment: Assessment,
    /// How its files were understood.
    pub remarks: Remarks,
    case: Case,
    command: String,
}

impl Call {
    /// Also gives `--scenario`, where `T` has no such flag of its own.
    fn parse<T: Args + FromArgMatches>(
        &self,
        adapt: fn(Command) -> Command,
    ) -> Result<(T, Option<PathBuf>)> {
        let command = adapt(T::augment_args(Command::new("prga").no_binary_name(true)));
        let parsed = command.try_get_matches_from(&self.flags).and_then(|matches| {
            let scenario = matches.try_get_one("scenario").ok().flatten().cloned();
            Ok((T::from_arg_matches(&matches)?, scenario))
        });
        parsed.map_err(|error| {
            let text = error.render().to_string();
            let lines = text.trim_start_matches("error: ").lines().take_while(|it| !it.is_empty());
            Failure::Message(Vec::from_iter(lines.map(str::trim)).join(" "))
        })
    }

    fn host(&self, options: &mut RunOptions) -> impl FnOnce() -> Remarks + use<> {
        let host = Arc::new(Host { frames: self.frames.clone(), ..Host::default() });
        options.host = Some(Arc::clone(&host));
        move || host.remarks.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Reads the files of `prga run`. With a planner in the loop, the flags of a log need no log.
    pub fn prepare(&self, has_planner: bool) -> Result<Prepared> {
        let (mut options, scenario) =
            self.parse::<RunOptions>(if has_planner { for_planner } else { with_scenario })?;
        let remarks = self.host(&mut options);
        let scenario = options.scenario_name(scenario);
        let (setup, words) = (options.setup(&scenario)?, options.files_with(None).capture_options);
        Ok(Prepared { setup, remarks: remarks(), words, inputs: options.inputs(&scenario) })
    }

    /// A trace's inputs under the settings of `prga whatif`.
    pub fn vary(&self, trace: &Trace) -> Result<Subject> {
        let ((settings, _), recorded) =
            (self.parse::<ScenarioOptions>(|it| it)?, Subject::recorded(trace)?);
        Ok(recorded.with(settings.system.unwrap_or(recorded.system()), &settings.changes()?)?)
    }

    /// The executor of `prga decide`.
    pub fn executor(&self) -> Result<(Scenario, System)> {
        let (settings, scenario) = self.parse::<ScenarioOptions>(with_scenario)?;
        Ok((settings.scenario(&scenario.unwrap_or_default())?, settings.system()))
    }

    /// Carries out `prga assess`, and writes the trace of the gate's run.
    pub fn assess(&self, stop: Arc<AtomicBool>, trace: &mut dyn Write) -> Result<Assessed> {
        let (mut command, _) = self.parse::<Assess>(|it| it)?;
        let remarks = self.host(&mut command.options);
        let (case, mut study) = (command.read()?, Study::default());
        (study.jobs, study.stop) = (command.jobs.unwrap_or_default(), stop);
        let mut assessment = study.assess(&case.setup, command.budget_min, trace)?;
        case.add_caveat(&mut assessment);
        Ok(Assessed {
            assessment,
            remarks: remarks(),
            case,
            command: invocation::quoted("prga assess", &self.flags),
        })
    }
}

fn with_scenario(command: Command) -> Command {
    command.arg(Arg::new("scenario").long("scenario").value_parser(value_parser!(PathBuf)))
}

fn for_planner(command: Command) -> Command {
    let free =
        |group: ArgGroup| ArgGroup::new(group.get_id()).args(group.get_args()).multiple(true);
    with_scenario(command).mut_group("LogOptions", free)
}

fn plain(report: &Report) -> String {
    anstream::adapter::strip_str(&report.to_text()).to_string()
}

impl Assessed {
    /// The files that no output may replace.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.case.inputs
    }

    /// What the command prints.
    pub fn text(&self) -> Result<String> {
        Ok(plain(&self.case.report(&self.assessment, false)?))
    }

    /// Its page.
    pub fn page(&self) -> Result<String> {
        self.case.report(&self.assessment, true)?.to_html(&self.command)
    }
}

/// What `prga show` prints.
pub fn run_text(summary: &Summary) -> String {
    plain(&summary::report(summary, None))
}

/// Its page.
pub fn run_page(trace: &Trace, summary: &Summary) -> Result<String> {
    show::page(trace, summary)?.to_html(&invocation::quoted("prga show", &[trace.name().into()]))
}

/// What `prga diff` prints.
pub fn diff_text(found: &Diff, names: [&str; 2]) -> String {
    plain(&crate::report::views::diff::report(found, names))
}

/// What `prga replay` says of one trace.
pub fn replay_text(replayed: &Replayed) -> String {
    replay::lines(replayed).join("\n")
}

/// The traces that `prga replay` finds at a path.
pub fn traces_at(path: &Path) -> Result<Vec<PathBuf>> {
    replay::traces_at(path)
}
