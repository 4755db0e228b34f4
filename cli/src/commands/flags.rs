//! The flags that several commands share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use prga_model::Preset;
use prga_replay::{Seeds, Setup, Study, Subject};
use prga_traces::{Task, Trace, TraceError};

use crate::options::{
    FIELDS, Field, Given, Options, Prepared, Resolved, Section, Syntax, is_preset, is_scenario,
};
use crate::shell::failure::Result;
use crate::shell::presenter::Presenter;
use crate::shell::{interrupt, progress, terminal};

/// The library's options as flags, as far as the section `LAST`.
#[derive(Clone, Debug)]
pub(crate) struct Flags<const LAST: u8>(pub(crate) Options);

pub(crate) type GateFlags = Flags<{ Section::Gate as u8 }>;
pub(crate) type WhatIfFlags = Flags<{ Section::Stress as u8 }>;
pub(crate) type RunFlags = Flags<{ Section::Log as u8 }>;
pub(crate) type AssessFlags = Flags<{ Section::Assessment as u8 }>;

impl<const LAST: u8> Flags<LAST> {
    fn fields() -> impl Iterator<Item = &'static Field> {
        FIELDS.iter().filter(|field| field.section as u8 <= LAST)
    }

    /// `--load` and `--topology` take every word up to the next flag, so the scenario may be a last
    /// one.
    pub(crate) fn with_scenario(&self, given: Option<&PathBuf>) -> Options {
        let mut options = self.0.clone();
        let Options { scenario, load, topology, .. } = &mut options;
        *scenario = (given.cloned())
            .or_else(|| load.pop_if(|it| is_scenario(it)))
            .or_else(|| topology.pop_if(|it| is_scenario(it)));
        options
    }
}

fn arg(field: &'static Field) -> Arg {
    let heading = match field.section {
        Section::Gate | Section::Work | Section::Run | Section::Assessment => None,
        Section::Stress => Some("Stress"),
        Section::Files => Some("Your own files"),
        Section::Notation => Some("Where any file leaves it open"),
        Section::Load => Some("Where the load leaves it open"),
        Section::Log => Some("Where the log leaves it open"),
    };
    let checked = |text: OsString| {
        field.fill(&mut Options::default(), Given::Text(text.clone())).map(|()| text)
    };
    let arg = Arg::new(field.name)
        .long(field.long())
        .short((field.section == Section::Work).then_some('j'))
        .value_name(field.value_name)
        .help(field.help)
        .help_heading(heading)
        .action(if field.repeats { ArgAction::Append } else { ArgAction::Set })
        .value_parser(OsStringValueParser::new().try_map(checked));
    match field.syntax {
        Syntax::Number => arg.allow_negative_numbers(true),
        Syntax::AnyText | Syntax::AnyTextPair => arg.allow_hyphen_values(true),
        Syntax::Path => arg.value_hint(clap::ValueHint::AnyPath),
        Syntax::Paths => arg.value_hint(clap::ValueHint::AnyPath).num_args(1..),
        Syntax::Word | Syntax::Commas | Syntax::Pair => arg,
    }
}

impl<const LAST: u8> Args for Flags<LAST> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::fields().map(arg))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const LAST: u8> FromArgMatches for Flags<LAST> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut flags = Self(Options { monitor: progress::monitor(), ..Options::default() });
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        for field in Self::fields() {
            for text in matches.get_many::<OsString>(field.name).into_iter().flatten() {
                let filled = self.0.fill(field.name, Given::Text(text.clone()));
                filled.map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, error))?;
            }
        }
        Ok(())
    }
}

/// Reads the scenario, and says so if a user's files would run under the paper's.
pub(crate) fn resolve(options: &Options) -> Result<Resolved> {
    let resolved = options.resolve()?;
    resolved.default_note().into_iter().for_each(terminal::note);
    Ok(resolved)
}

pub(crate) fn is_trace(path: &Path) -> bool {
    !is_preset(path) && (Trace::is_at(path) || path.extension() == Some("prga".as_ref()))
}

/// Says how a run's files were understood.
pub(crate) fn told(prepared: Prepared) -> Setup {
    terminal::remarks(&prepared.remarks);
    prepared.setup
}

/// The limit on threads, for a command that takes none of a run's options.
#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct JobsFlag {
    /// Threads; the result is the same for any number [default: one a core]
    #[arg(long, short, value_name = "N")]
    pub(crate) jobs: Option<usize>,
}

impl JobsFlag {
    /// Opens a trace whose work keeps to the limit, and shows on the bar.
    pub(crate) fn open(self, path: &Path) -> std::result::Result<Trace, TraceError> {
        Ok(Trace::open(path)?.monitored(&progress::monitor().with_jobs(self.jobs.unwrap_or(0))))
    }
}

/// How to make many runs, and where their result goes.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "The study")]
pub(crate) struct StudyFlags {
    /// Seeds and ranges of them, such as 7,42-51 [default: 42-51]
    #[arg(long, value_name = "SEEDS", conflicts_with = "seed")]
    seeds: Option<Seeds>,

    /// Keep each run's trace in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Write the result to a file in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a page with figures
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// What a study varies, with its options and the files that no output may replace.
pub(crate) struct Studied {
    pub(crate) subject: Subject,
    pub(crate) options: Options,
    pub(crate) inputs: Vec<PathBuf>,
}

impl StudyFlags {
    /// A trace's inputs if the options' scenario is a trace, or else a run to make.
    pub(crate) fn subject(&self, mut options: Options) -> Result<Studied> {
        let Some(path) = options.scenario.take_if(|it| is_trace(it)) else {
            let resolved = resolve(&options)?;
            let subject = told(resolved.prepare(Preset::Uc1)?).into();
            return Ok(Studied { subject, inputs: resolved.inputs(), options: resolved.options });
        };
        // A trace refuses these as it does a lone seed.
        options.seed = options.seed.or(self.seeds.as_ref().map(|_| 0));
        Ok(Studied { subject: options.vary(&Trace::open(&path)?)?, options, inputs: vec![path] })
    }

    pub(crate) fn has_seeds(&self) -> bool {
        self.seeds.is_some()
    }

    pub(crate) fn seeds(&self, options: &Options) -> Result<Seeds> {
        let lone = options.seed.map(|seed| Seeds::new([seed])).transpose()?;
        Ok(self.seeds.clone().or(lone).unwrap_or_default())
    }

    pub(crate) fn presenter(&self, json: bool, inputs: &[PathBuf]) -> Result<Presenter> {
        Presenter::with_files(json, self.html.as_deref(), self.output.as_deref(), inputs)
    }

    pub(crate) fn carry_out<T>(
        &self,
        options: &Options,
        job: impl FnOnce(&mut Study) -> std::result::Result<T, prga_replay::Error>,
    ) -> Result<T> {
        with_study(options, |study| {
            options.monitor.report(Task::Studying, 0, Some(1));
            study.keep.clone_from(&self.keep);
            job(study)
        })
    }
}

/// Gives `job` a study that shows its progress and stops on Ctrl-C.
pub(crate) fn with_study<T>(
    options: &Options,
    job: impl FnOnce(&mut Study) -> std::result::Result<T, prga_replay::Error>,
) -> Result<T> {
    let mut study = options.study();
    study.stop = interrupt::flag();
    let result = job(&mut study);
    progress::clear();
    Ok(result?)
}
