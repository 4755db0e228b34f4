//! From options to a run that is ready to be made.

use std::path::PathBuf;
use std::sync::Arc;

use prga_model::{Preset, Scenario, System};
use prga_replay::{Inspection, Monitor, Remarks, Setup, Study, Subject, with_event};
use prga_traces::{CaptureOptions, Task, Trace, files_in};

use super::{Options, Section, scenario_file};
use crate::error::{Result, refuse};

/// Options with their scenario read, and with those of a scenario file added.
#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub(crate) options: Options,
    /// None if no preset and no key was given.
    base: Option<Scenario>,
}

/// A run whose files have been read.
#[derive(Clone, Debug)]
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

impl Options {
    pub(crate) fn resolve(&self) -> Result<Resolved> {
        let read = self.scenario.as_deref().map(scenario_file::read).transpose()?;
        let (base, mut of_file) = read.unwrap_or_default();
        // Both end the run, so either one here overrules both there.
        if self.epochs.is_some() || self.until.is_some() {
            (of_file.epochs, of_file.until) = (None, None);
        }
        Ok(Resolved { options: self.clone().over(of_file), base })
    }

    /// The scenario keys that `set` and the options that stand for a key change.
    pub(crate) fn changes(&self) -> Result<Vec<(String, String)>> {
        let mut changes = self.set.clone();
        let own = [
            ("--tau-commit", "executor.tau_commit", self.tau_commit),
            ("--min-mbps", "network.min_mbps", self.min_mbps),
            ("--load-scale", "network.load_scale", self.load_scale),
        ];
        for (flag, key, value) in own {
            let Some(value) = value else { continue };
            if changes.iter().any(|(it, _)| it.eq_ignore_ascii_case(key)) {
                return refuse(format!("{flag} and --set {key} set the same key; give one"));
            }
            changes.push((key.to_owned(), value.to_string().to_lowercase()));
        }
        Ok(changes)
    }

    /// Adds the surges and outages, to a scenario that has its cells and its calendar.
    fn with_events(&self, scenario: Scenario) -> Result<Scenario> {
        let notation = self.files(&[]).load_options;
        let surges = self.surge.iter().map(|it| (it, true));
        let mut events = surges.chain(self.outage.iter().map(|it| (it, false)));
        Ok(events.try_fold(scenario, |it, (text, is_surge)| {
            with_event(&it, text, is_surge, &notation)
        })?)
    }

    /// A trace's scenario under these settings of the gate, and this stress.
    pub(crate) fn applied_to(&self, recorded: &Scenario) -> Result<Scenario> {
        self.with_events(recorded.with(&self.changes()?)?)
    }

    /// A trace's inputs under the same.
    #[doc(hidden)]
    pub fn vary(&self, trace: &Trace) -> Result<Subject> {
        let fixed = [Section::Run, Section::Files, Section::Notation, Section::Load, Section::Log];
        if self.scenario.is_some() || fixed.iter().any(|it| self.first_of(*it).is_some()) {
            return refuse(format!(
                "{}: a trace has fixed its inputs, so it takes no --seed, --seeds, --epochs, \
                 --intents, --load, --topology, --from or --until; give a scenario to change those",
                trace.name()
            ));
        }
        let recorded = Subject::recorded(&trace.clone().monitored(&self.limited_monitor()))?;
        let system = self.system.unwrap_or(recorded.system());
        Ok(recorded.under(system, self.applied_to(recorded.scenario())?)?)
    }

    /// The scenario with its changes, and the system.
    #[doc(hidden)]
    pub fn executor(&self) -> Result<(Scenario, System)> {
        self.resolve()?.executor(Preset::Uc1)
    }

    /// Reads the files for a planner in the loop, whose words the options of a log then explain.
    #[doc(hidden)]
    pub fn prepare_for_planner(&self) -> Result<Prepared> {
        let resolved = self.resolve()?;
        resolved.prepare_with(Preset::Uc1, &[]).map(|it| resolved.noted(it))
    }

    /// Its monitor, which also holds the work to `jobs`.
    pub(crate) fn limited_monitor(&self) -> Monitor {
        self.jobs.into_iter().fold(self.monitor.clone(), Monitor::with_jobs)
    }

    /// A study that tells the monitor how far it has come.
    pub(crate) fn study(&self) -> Study {
        let (mut study, monitor) = (Study::default(), self.monitor.clone());
        study.jobs = self.jobs.unwrap_or_default();
        study.progress = Some(Arc::new(move |done, total| {
            monitor.report(Task::Studying, done as u64, Some(total as u64));
        }));
        study
    }
}

impl Resolved {
    /// Whether a preset or a scenario's keys were given.
    pub(crate) fn has_scenario(&self) -> bool {
        self.base.is_some()
    }

    /// What to say if a user's files are about to run under the paper's benchmark.
    pub(crate) fn default_note(&self) -> Option<&'static str> {
        (self.base.is_none() && self.options.paths().next().is_some()).then_some(
            "with no scenario this is `uc1`, the paper's benchmark, where a change lasts one \
             epoch; your own files belong under `energy` (cells) or `slicing` (slices)",
        )
    }

    /// With the [`Self::default_note`] first among its remarks.
    pub(crate) fn noted(&self, mut prepared: Prepared) -> Prepared {
        prepared.remarks.notes.splice(..0, self.default_note().map(str::to_owned));
        prepared
    }

    fn executor(&self, default: Preset) -> Result<(Scenario, System)> {
        let base = self.base.clone().map_or_else(|| Scenario::preset(default.name()), Ok)?;
        Ok((base.with(&self.options.changes()?)?, self.options.system.unwrap_or(System::Ours)))
    }

    /// The files that no output may replace.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let within = |path| files_in(std::slice::from_ref(path)).unwrap_or_default();
        self.options.paths().flat_map(within).chain(self.options.scenario.clone()).collect()
    }

    /// Reads the files, under `default` if there is no scenario.
    pub(crate) fn prepare(&self, default: Preset) -> Result<Prepared> {
        self.refuse_idle(Section::Log)?;
        self.prepare_with(default, &self.options.intents)
    }

    /// Refuses an option of the load or of the log, if there is no such file.
    fn refuse_idle(&self, section: Section) -> Result<()> {
        let (paths, what, flag) = match section {
            Section::Log => (&self.options.intents, "log", "--intents"),
            _ => (&self.options.load, "load", "--load"),
        };
        match self.options.first_of(section).filter(|_| paths.is_empty()) {
            Some(field) => {
                refuse(format!("--{} is about a {what}; give one with {flag}", field.long()))
            }
            None => Ok(()),
        }
    }

    /// Reads the files under the preset that [`Self::prepare_by_files`] would take.
    pub(crate) fn inspect(&self) -> Result<Inspection> {
        [Section::Load, Section::Log].into_iter().try_for_each(|it| self.refuse_idle(it))?;
        let files = self.options.files(&self.options.intents);
        let presets =
            if self.has_scenario() { vec![Preset::Energy] } else { files.likely_presets() };
        let mut tries = presets.into_iter().map(|preset| {
            let mut setup = Setup::new(&self.executor(preset)?.0);
            setup.monitor = self.options.limited_monitor();
            Ok(setup.inspect(&files, self.options.epochs))
        });
        let is_settled = |it: &Result<Inspection>| it.as_ref().is_ok_and(|it| it.open.is_empty());
        let likeliest = tries.next().unwrap_or_else(|| refuse("the files fit no preset"));
        if is_settled(&likeliest) { likeliest } else { tries.find(is_settled).unwrap_or(likeliest) }
    }

    /// The likelier of `energy` and `slicing`, for its files.
    pub(crate) fn likely_preset(&self) -> Preset {
        let presets = self.options.files(&self.options.intents).likely_presets();
        presets.first().copied().unwrap_or(Preset::Energy)
    }

    /// With no scenario, it takes whichever of `energy` and `slicing` the files belong to.
    pub(crate) fn prepare_by_files(&self) -> Result<Prepared> {
        if self.has_scenario() {
            return self.prepare(Preset::Energy);
        }
        let presets = self.options.files(&self.options.intents).likely_presets();
        let mut tries = presets.into_iter().map(|preset| self.prepare(preset));
        let likeliest = tries.next().unwrap_or_else(|| refuse("the files fit no preset"));
        likeliest.or_else(|failure| tries.find(Result::is_ok).unwrap_or(Err(failure)))
    }

    /// With some of its logs.
    pub(crate) fn prepare_with(&self, default: Preset, logs: &[PathBuf]) -> Result<Prepared> {
        let options = &self.options;
        self.refuse_idle(Section::Load)?;
        let (scenario, system) = self.executor(default)?;
        let (mut setup, files) = (Setup::new(&scenario), options.files(logs));
        (setup.system, setup.seed) = (system, options.seed.unwrap_or(setup.seed));
        setup.monitor = options.limited_monitor();
        let (mut setup, mut remarks) = setup.with_files(&files, options.epochs)?;
        if options.set.iter().any(|(key, _)| !Scenario::is_engine_key(key)) {
            let replaced = scenario.differences(&setup.scenario).into_iter().map(|it| it.0);
            let replaced = replaced.filter(|key| options.set.iter().any(|it| it.0 == *key));
            let warning = |key| format!("`{key}` is not as you set it, since the files settle it");
            remarks.warnings.extend(replaced.map(warning));
        }
        setup.scenario = options.with_events(setup.scenario)?;
        Ok(Prepared { setup, remarks, words: files.capture_options, inputs: self.inputs() })
    }
}
