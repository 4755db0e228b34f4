//! What a planner would have saved and broken, what the gate makes of that, and how to set it.

mod sample;

use std::io::Write;
use std::sync::Arc;

use prga_model::{CaveatKind, System};
use prga_replay::{Assessment, Monitor, Study, Subject};
use prga_traces::Trace;

use crate::error::{Result, refuse};
use crate::options::{Options, is_preset};
use crate::report::{Report, command_line, maps, views};
use crate::run::{Origin, Run, spool};

/// What is to be assessed, with its files read.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    subject: Subject,
    pub(crate) origin: Origin,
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

/// Assesses a planner's log or a trace, as `prga assess` does. With neither it assesses the built-in
/// rule, and with no file and no scenario a made-up week.
pub fn assess(options: &Options) -> Result<Assessed> {
    Assessed::new(Case::read(options)?, options)
}

impl Run {
    /// Assesses its planner on its inputs. `options` may change the gate, the budget and the price.
    pub fn assess(&self, options: &Options) -> Result<Assessed> {
        let case = Case::of_trace(self.trace(), self.origin().clone(), options)?;
        Assessed::new(
            case,
            &Options { intents: vec![self.trace().name().into()], ..options.clone() },
        )
    }
}

impl Assessed {
    fn new(case: Case, given: &Options) -> Result<Self> {
        let mut out = spool();
        let assessment = case.assess(&case.options.study(), &mut out)?;
        Ok(Self {
            run: Run::spooled(out, assessment.summary.clone(), case.origin.clone()),
            assessment: assessment.into(),
            case,
            command: command_line("prga assess", &given.flags()),
        })
    }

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
        self.case.short_report(&self.assessment).to_plain_text()
    }

    /// The page that `prga assess --html` writes.
    pub fn page(&self) -> Result<String> {
        let maps = self.case.maps(&self.assessment)?;
        self.case.report(&self.assessment, &maps).to_html(&self.command)
    }

    /// A copy whose work reports to `monitor`, and can be cancelled through it.
    #[must_use]
    pub fn monitored(&self, monitor: &Monitor) -> Self {
        let monitor = &self.case.options.jobs.into_iter().fold(monitor.clone(), Monitor::with_jobs);
        let mut copy = Self { run: self.run.monitored(monitor), ..self.clone() };
        match &mut copy.case.subject {
            Subject::Setup(setup) => setup.monitor = monitor.clone(),
            Subject::Recorded { trace, .. } => *trace = trace.clone().monitored(monitor),
            _ => {}
        }
        copy
    }
}

fn check_price(options: &Options) -> Result<()> {
    match options.price.filter(|it| !(0.0..f64::INFINITY).contains(it)) {
        Some(price) => refuse(format!("--price is {price}; give the price of a kWh, 0 or more")),
        None => Ok(()),
    }
}

impl Case {
    pub(crate) fn read(given: &Options) -> Result<Self> {
        if let [path] = &given.intents[..]
            && path.is_file()
            && Trace::is_at(path)
        {
            let origin = Origin { inputs: vec![path.clone()], ..Origin::default() };
            let options = Options { intents: Vec::new(), ..given.clone() };
            return Self::of_trace(&Trace::open(path)?, origin, &options);
        }
        let mut resolved = given.resolve()?;
        check_price(&resolved.options)?;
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
        let (origin, subject) = ((&prepared).into(), prepared.setup.into());
        Ok(Self { subject, origin, options: resolved.options, name, is_customised, is_sample })
    }

    fn of_trace(trace: &Trace, mut origin: Origin, options: &Options) -> Result<Self> {
        check_price(options)?;
        let mut options = options.clone();
        if options.system.is_none() && trace.header()?.system().is_control() {
            let note = "the trace was made with no gate, so the gate here is `ours`, with rollback";
            origin.remarks.notes.push(note.to_owned());
            options.system = Some(System::Ours);
            options.set.insert(0, ("executor.rollback".to_owned(), "true".to_owned()));
        }
        let (subject, name) = (options.vary(trace)?, trace.name().to_owned());
        Ok(Self { subject, origin, options, name, is_customised: true, is_sample: false })
    }

    /// Those that are known before it is assessed.
    pub(crate) fn caveats(&self) -> Vec<String> {
        if let Subject::Setup(setup) = &self.subject { setup.caveats() } else { Vec::new() }
    }

    /// Also writes the trace of the run under the gate as it is set.
    pub(crate) fn assess(
        &self,
        study: &Study,
        trace: &mut dyn Write,
    ) -> Result<Assessment, prga_replay::Error> {
        let mut assessment = study.assess_subject(&self.subject, self.options.budget_min, trace)?;
        self.options.price.into_iter().for_each(|price| assessment.set_price(price));
        if self.is_sample {
            assessment.lead_with(CaveatKind::MadeUp.saying(sample::CAVEAT));
        }
        Ok(assessment)
    }

    /// The runs whose map and timeline a page shows.
    pub(crate) fn maps(&self, assessment: &Assessment) -> Result<Vec<maps::Named>> {
        let keys = assessment.recommendation.settings.keys().into_iter();
        let keys = Vec::from_iter(keys.map(|(key, value)| (key, value.to_string())));
        let name = if assessment.rows.recommended.is_some() {
            "with the gate as advised"
        } else {
            "with the gate"
        };
        let gated = self.subject.with(self.subject.system(), &keys)?;
        maps::of(&[(name, gated), ("with no gate", self.subject.ungated()?)])
    }

    pub(crate) fn short_report(&self, assessment: &Assessment) -> Report {
        views::assess::short(assessment, &self.name, self.options.price.is_some())
    }

    pub(crate) fn report(&self, assessment: &Assessment, maps: &[maps::Named]) -> Report {
        views::assess::report(assessment, &self.name, self.is_customised, maps)
    }
}
