//! The arguments that several commands share.

mod files;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use clap::Args;
use prga_model::{Preset, Scenario, System};
use prga_replay::{Files, Remarks, Seeds, Setup, Study, Subject};
use prga_traces::{Frame, Trace, files_in, read_text};

use self::files::FileOptions;
use crate::shell::failure::{Failure, Result, refuse};
use crate::shell::presenter::Presenter;
use crate::shell::{interrupt, progress, terminal};

const DEFAULT_SCENARIO: &str = "uc1";

/// Changes to a scenario.
#[derive(Args, Clone, Debug, Default)]
pub(crate) struct ScenarioOptions {
    /// The gate: ours (the paper's PRGA, and the default), fb-inv, st-inv, bl4-legacy, c0-only, no-c1 or no-wireless
    #[arg(long, value_name = "SYSTEM")]
    pub(crate) system: Option<System>,
    /// The local risk up to which an intent commits at once, from 0 to 1
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    tau_commit: Option<String>,
    /// Change a scenario key; `prga scenario NAME` shows a preset's
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_value)]
    changes: Vec<(String, String)>,
}

pub(crate) fn key_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

impl ScenarioOptions {
    pub(crate) fn changes(&self) -> Result<Vec<(&str, &str)>> {
        const KEY: &str = "executor.tau_commit";
        if self.tau_commit.is_some()
            && self.changes.iter().any(|(key, _)| key.eq_ignore_ascii_case(KEY))
        {
            return refuse(format!("--tau-commit and --set {KEY} set the same key; give one"));
        }
        let changes = self.changes.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        Ok(changes.chain(self.tau_commit.as_deref().map(|it| (KEY, it))).collect())
    }

    pub(crate) fn system(&self) -> System {
        self.system.unwrap_or(System::Ours)
    }

    /// A preset or a file, with the changes made.
    pub(crate) fn scenario(&self, name: &Path) -> Result<Scenario> {
        Ok(read_scenario(name)?.with(&self.changes()?)?)
    }
}

pub(crate) fn is_preset(name: &Path) -> bool {
    name.to_string_lossy().parse::<Preset>().is_ok()
}

pub(crate) fn is_scenario(name: &Path) -> bool {
    is_preset(name) || name.extension().is_some_and(|it| it == "toml")
}

/// A preset's name wins over a file's, so that a folder's contents cannot change what `uc1` means.
pub(crate) fn read_scenario(name: &Path) -> Result<Scenario> {
    let is_bare_word = name.extension().is_none() && name.components().count() <= 1;
    if is_preset(name) || (is_bare_word && !name.exists()) {
        return Ok(Scenario::preset(&name.to_string_lossy())?);
    }
    let file = name.display();
    if Trace::is_at(name) {
        return refuse(format!("{file}: this is a trace, not a scenario; try `prga whatif`"));
    }
    let table_extensions = ["csv", "tsv", "jsonl", "json", "xlsx", "ods", "xml", "parquet"];
    if name.extension().is_some_and(|it| table_extensions.iter().any(|known| it == *known)) {
        return refuse(format!(
            "{file}: a scenario is a preset or a TOML file; give a log with --intents, and \
             measured load with --load"
        ));
    }
    Scenario::from_toml(&read_text(name)?).map_err(|it| Failure::Message(format!("{file}: {it}")))
}

/// All that describes a run.
#[derive(Args, Clone, Debug, Default)]
pub(crate) struct RunOptions {
    #[command(flatten)]
    pub(crate) settings: ScenarioOptions,
    /// The seed of the generated load, intents and luck [default: 42]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(crate) seed: Option<u64>,
    /// The run's length [default: 1000, or that of the load or the log]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(crate) epochs: Option<u64>,
    #[command(flatten)]
    pub(crate) files: FileOptions,
    /// The files are a sample of ours, so how they were read is of no interest.
    #[arg(skip)]
    pub(crate) is_sample: bool,
    /// What a program that embeds the command gives, and is told in place of the terminal.
    #[arg(skip)]
    pub(crate) host: Option<Arc<Host>>,
}

/// A program that embeds the command.
#[derive(Debug, Default)]
pub(crate) struct Host {
    pub(crate) frames: Vec<(PathBuf, Frame)>,
    pub(crate) remarks: Mutex<Remarks>,
}

impl RunOptions {
    /// `--load` and `--topology` take every word up to the next flag, so the scenario may be a last
    /// one.
    pub(crate) fn trailing_scenario(&mut self) -> Option<PathBuf> {
        let FileOptions { load, topology, .. } = &mut self.files;
        load.pop_if(|it| is_scenario(it)).or_else(|| topology.pop_if(|it| is_scenario(it)))
    }

    pub(crate) fn scenario_name(&mut self, given: Option<PathBuf>) -> PathBuf {
        let named = given.or_else(|| self.trailing_scenario());
        let FileOptions { intents, load, topology, .. } = &self.files;
        if named.is_none() && [intents, load, topology].iter().any(|files| !files.is_empty()) {
            self.note(
                "with no scenario this is `uc1`, the paper's benchmark, where a change lasts one \
                 epoch; your own files belong under `energy` (cells) or `slicing` (slices)",
            );
        }
        named.unwrap_or(DEFAULT_SCENARIO.into())
    }

    fn tell(&self, remarks: Remarks) {
        let Some(host) = &self.host else { return terminal::remarks(&remarks) };
        let mut told = host.remarks.lock().unwrap_or_else(PoisonError::into_inner);
        told.notes.extend(remarks.notes);
        told.warnings.extend(remarks.warnings);
    }

    pub(crate) fn note(&self, note: &str) {
        let mut remarks = Remarks::default();
        remarks.notes.push(note.to_owned());
        self.tell(remarks);
    }

    /// The files, with one of their captures or none.
    pub(crate) fn files_with(&self, capture: Option<&PathBuf>) -> Files {
        let mut files = self.files.files(capture);
        files
            .load_options
            .notation
            .frames
            .extend(self.host.iter().flat_map(|it| it.frames.clone()));
        files
    }

    /// The files that no output may replace.
    pub(crate) fn inputs(&self, scenario: &Path) -> Vec<PathBuf> {
        let FileOptions { intents, load, topology, .. } = &self.files;
        let given = [intents, load, topology].into_iter().flatten();
        let files = given.flat_map(|path| files_in(std::slice::from_ref(path)).unwrap_or_default());
        files.chain([scenario.to_owned()]).collect()
    }

    pub(crate) fn setup(&self, scenario: &Path) -> Result<Setup> {
        match self.files.intents.as_slice() {
            [] | [_] => self.setup_with(scenario, self.files.intents.first()),
            _ => refuse("a run takes one --intents; `prga compare` holds several side by side"),
        }
    }

    /// As [`Self::setup`], under whichever of `energy` and `slicing` the files belong to.
    pub(crate) fn setup_by_files(&self) -> Result<Setup> {
        let presets = self.files_with(self.files.intents.first()).likely_presets();
        let mut setups = presets.iter().map(|preset| self.setup(preset.to_string().as_ref()));
        let likeliest = setups.next().unwrap_or_else(|| refuse("the files fit no preset"));
        likeliest.or_else(|failure| setups.find(Result::is_ok).unwrap_or(Err(failure)))
    }

    /// Reads the files, and says how they were understood.
    pub(crate) fn setup_with(&self, scenario: &Path, capture: Option<&PathBuf>) -> Result<Setup> {
        let mut setup = Setup::new(&self.settings.scenario(scenario)?);
        setup.system = self.settings.system();
        setup.monitor = progress::monitor();
        setup.seed = self.seed.unwrap_or(setup.seed);
        let (setup, remarks) = setup.with_files(&self.files_with(capture), self.epochs)?;
        if !self.is_sample {
            self.tell(remarks);
        }
        Ok(setup)
    }

    /// A trace's inputs if `name` is a trace, or else a run to make.
    pub(crate) fn subject(&self, name: &Path, study: &StudyOptions) -> Result<Subject> {
        if is_preset(name) || !(Trace::is_at(name) || name.extension() == Some("prga".as_ref())) {
            return Ok(self.setup(name)?.into());
        }
        let is_seeded = self.seed.is_some() || study.seeds.is_some();
        if is_seeded || self.epochs.is_some() || self.files != FileOptions::default() {
            return refuse(format!(
                "{}: a trace has fixed its inputs, so it takes no --seed, --seeds, --epochs, \
                 --intents, --load, --topology, --from or --until; give a scenario to change those",
                name.display()
            ));
        }
        let recorded = Subject::recorded(&crate::shell::progress::open_trace(name)?)?;
        let system = self.settings.system.unwrap_or(recorded.system());
        Ok(recorded.with(system, &self.settings.changes()?)?)
    }
}

/// How to make many runs, and where their result goes.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "The study")]
pub(crate) struct StudyOptions {
    /// Seeds and ranges of them, such as 7,42-51 [default: 42-51]
    #[arg(long, value_name = "SEEDS", conflicts_with = "seed")]
    seeds: Option<Seeds>,
    /// Threads; the result is the same for any number [default: one a core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<usize>,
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

impl StudyOptions {
    pub(crate) fn seeds(&self, run: &RunOptions) -> Result<Seeds> {
        let lone = run.seed.map(|seed| Seeds::new([seed])).transpose()?;
        Ok(self.seeds.clone().or(lone).unwrap_or_default())
    }

    pub(crate) fn presenter(&self, json: bool, inputs: &[PathBuf]) -> Result<Presenter> {
        Presenter::with_files(json, self.html.as_deref(), self.output.as_deref(), inputs)
    }

    pub(crate) fn carry_out<T>(
        &self,
        job: impl FnOnce(&mut Study) -> std::result::Result<T, prga_replay::Error>,
    ) -> Result<T> {
        with_study(self.jobs, |study| {
            study.keep.clone_from(&self.keep);
            job(study)
        })
    }
}

/// Gives `job` a study that shows its progress and stops on Ctrl-C.
pub(crate) fn with_study<T>(
    jobs: Option<usize>,
    job: impl FnOnce(&mut Study) -> std::result::Result<T, prga_replay::Error>,
) -> Result<T> {
    let mut study = Study::default();
    study.jobs = jobs.unwrap_or_default();
    study.stop = interrupt::flag();
    let count = |done, total| {
        progress::monitor().report(prga_traces::Task::Studying, done as u64, Some(total as u64))
    };
    study.progress = Some(Arc::new(count));
    count(0_usize, 1_usize);
    let result = job(&mut study);
    progress::clear();
    Ok(result?)
}
