//! What a planner would have saved and broken, what the gate makes of that, and how to set it.

mod sample;

use std::io::Write;
use std::sync::Arc;

use prga_model::CaveatKind;
use prga_replay::{Assessment, Monitor, Study};

use crate::error::Result;
use crate::options::{Options, Prepared, is_preset};
use crate::report::{Report, command_line, maps, views};
use crate::run::{Run, spool};

/// What is to be assessed, with its files read.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) prepared: Prepared,
    /// With those of the scenario file.
    pub(crate) options: Options,
    name: String,
    is_customised: bool,
    is_sample: bool,
}

/// An assessment, with its text, its page and the run that it is of. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Assessed {
    assessment: Arc<Assessment>,
    run: Run,
    case: Case,
    command: String,
}

/// Assesses a planner's log, as `prga assess` does. With no log it assesses the built-in rule, and
/// with no file and no scenario a made-up week.
pub fn assess(options: &Options) -> Result<Assessed> {
    let (case, mut out) = (Case::read(options)?, spool());
    let assessment = case.assess(&case.options.study(), &mut out)?;
    Ok(Assessed {
        run: Run::spooled(out, assessment.summary.clone(), (&case.prepared).into()),
        assessment: assessment.into(),
        case,
        command: command_line("prga assess", &options.flags()),
    })
}

impl Assessed {
    /// The answer, as `prga assess --json` prints it.
    pub fn assessment(&self) -> &Assessment {
        &self.assessment
    }

    /// The run under the gate as it is set.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// What the command prints.
    pub fn text(&self) -> String {
        self.case.report(&self.assessment, &[]).to_plain_text()
    }

    /// The page that `prga assess --html` writes.
    pub fn page(&self) -> Result<String> {
        self.case.report(&self.assessment, &self.case.maps()?).to_html(&self.command)
    }

    /// A copy whose work reports to `monitor`, and can be cancelled through it.
    #[must_use]
    pub fn monitored(&self, monitor: &Monitor) -> Self {
        let mut copy = Self { run: self.run.monitored(monitor), ..self.clone() };
        copy.case.prepared.setup.monitor = monitor.clone();
        copy
    }
}

impl Case {
    pub(crate) fn read(given: &Options) -> Result<Self> {
        let mut resolved = given.resolve()?;
        let has_own_keys =
            resolved.has_scenario() && given.scenario.as_deref().is_some_and(|it| !is_preset(it));
        let is_customised = has_own_keys || !given.changes()?.is_empty();
        let first = resolved.options.paths().next();
        let mut name = first.and_then(|it| it.file_name()).map(|it| it.display().to_string());
        let is_sample = first.is_none() && !resolved.has_scenario();
        let folder = is_sample.then(sample::unpack).transpose()?;
        if let Some(folder) = &folder {
            let Options { intents, load, topology, .. } = &mut resolved.options;
            [*intents, *load, *topology] = sample::paths(folder).map(|it| vec![it]);
            name = Some("a made-up week".to_owned());
        }
        let mut prepared = resolved.prepare_by_files()?;
        if is_sample {
            prepared.remarks = Default::default();
            prepared.remarks.notes.push(sample::NOTE.to_owned());
        }
        let name = name.unwrap_or_else(|| prepared.setup.scenario.name().to_owned());
        Ok(Self { prepared, options: resolved.options, name, is_customised, is_sample })
    }

    /// Also writes the trace of the run under the gate as it is set.
    pub(crate) fn assess(
        &self,
        study: &Study,
        trace: &mut dyn Write,
    ) -> Result<Assessment, prga_replay::Error> {
        let mut assessment = study.assess(&self.prepared.setup, self.options.budget_min, trace)?;
        if self.is_sample {
            assessment.lead_with(CaveatKind::MadeUp.saying(sample::CAVEAT));
        }
        Ok(assessment)
    }

    /// The runs whose map and timeline a page shows.
    pub(crate) fn maps(&self) -> Result<Vec<maps::Named>> {
        let setup = &self.prepared.setup;
        maps::of([("with the gate", setup.clone().into()), ("with no gate", setup.ungated()?)])
    }

    pub(crate) fn report(&self, assessment: &Assessment, maps: &[maps::Named]) -> Report {
        views::assess::report(assessment, &self.name, self.is_customised, maps)
    }
}
