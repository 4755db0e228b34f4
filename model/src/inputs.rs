//! The sources of input records: generated or measured load, and a built-in or captured planner.
//!
//! Each part is handed only its own sections of the scenario, and never `executor.*`. That is why
//! a what-if on recorded inputs equals the direct run.

mod bare;
mod bundle;
mod capture;
mod draws;
mod environment;
mod lasting;
mod load;
mod log;
mod measured;
mod paper;
mod planner;
mod rule;
mod succession;
mod turns;

use std::sync::{Arc, OnceLock};

use prga_sim::Time;

pub(crate) use self::bare::{Bare, Bridger, MOST_ASKS, Packer, Recall};
pub(crate) use self::bundle::Occasion;
use self::capture::Playback;
pub use self::capture::{BareAction, Bridge, Captured, Proposed};
pub use self::environment::Environment;
use self::environment::WorldInputs;
pub use self::log::{Log, LogRow};
pub use self::measured::MeasuredLoad;
use self::planner::Planner;
use self::rule::{Rule, Variant};
pub(crate) use self::succession::Succession;
pub use self::turns::Turns;
use crate::records::{Input, Lookup, Period};
use crate::{Scenario, ScenarioError, Stress, UseCase};

/// What drives a run in place of the generator. Cloning one is cheap.
#[derive(Clone, Debug, Default)]
pub struct Feed {
    capture: Option<(Arc<Log>, Bridge)>,
    load: Option<Arc<MeasuredLoad>>,
    /// Each is an [`Input::Earlier`].
    history: Arc<[Input]>,
    /// A trace's boundaries at which a reading or a gap begins, in place of any other load.
    recorded: Arc<[Input]>,
    variant: Variant,
    /// The scenario whose names and clock the files were read with.
    read_for: Option<Scenario>,
    digest: Arc<OnceLock<blake3::Hash>>,
}

impl Feed {
    /// Takes the intents from a capture that was read for `scenario`.
    pub fn with_capture(self, scenario: &Scenario, entries: Vec<Captured>, bridge: Bridge) -> Self {
        self.with_log(scenario, entries.into(), bridge)
    }

    /// The same, for a capture in its short form.
    #[doc(hidden)]
    pub fn with_log(self, scenario: &Scenario, mut log: Log, bridge: Bridge) -> Self {
        log.put_reductions_first(scenario, &mut Lookup::default());
        let (capture, read_for) = (Some((Arc::new(log), bridge)), Some(scenario.clone()));
        Self { capture, read_for, digest: Arc::default(), ..self }
    }

    /// Takes the load from measurements.
    pub fn with_load(self, load: MeasuredLoad) -> Self {
        let read_for = Some(load.scenario().clone());
        Self { read_for, load: Some(Arc::new(load)), digest: Arc::default(), ..self }
    }

    /// The load of a trace, from its history and the boundaries at which something begins.
    #[doc(hidden)]
    pub fn recorded(mut load: Vec<Input>) -> Self {
        let recorded = load.split_off(load.partition_point(|it| it.epoch().is_none()));
        Self { history: load.into(), recorded: recorded.into(), ..Self::default() }
    }

    /// Puts the readings of `earlier` before the run, where they last for `span`.
    #[doc(hidden)]
    pub fn after(
        self,
        earlier: MeasuredLoad,
        span: Time,
        seed: u64,
    ) -> Result<Self, ScenarioError> {
        let scenario = earlier.scenario().clone();
        let mut environment =
            Environment::new(&scenario, seed, &Self::default().with_load(earlier))?;
        let history = (0..scenario.clock().epochs_in(span)).filter_map(|epoch| {
            let Input::Boundary(boundary) = environment.next_epoch() else { return None };
            let at = scenario.clock().start_of(epoch).saturating_sub(span);
            (boundary.begins != Period::Nothing)
                .then(|| Input::Earlier { at, begins: boundary.begins.clone() })
        });
        Ok(Self { history: history.collect(), digest: Arc::default(), ..self })
    }

    /// The inputs that come before the first boundary.
    #[doc(hidden)]
    pub fn history(&self) -> &[Input] {
        &self.history
    }

    /// The same load under the built-in planner.
    #[doc(hidden)]
    pub fn without_capture(self) -> Self {
        Self { capture: None, digest: Arc::default(), ..self }
    }

    /// The same load under a planner that asks to sleep every cell that may, after each reading.
    #[doc(hidden)]
    pub fn sleeping_all(self) -> Self {
        Self { variant: Variant::SleepsAll, ..self.without_capture() }
    }

    /// The same load under the built-in rule, which states each choice only once. That is enough
    /// where none is refused or undone.
    #[doc(hidden)]
    pub fn never_restating(self) -> Self {
        Self { variant: Variant::NeverRestates, ..self.without_capture() }
    }

    /// The measured load, if there is any.
    #[doc(hidden)]
    pub fn load(&self) -> Option<&MeasuredLoad> {
        self.load.as_deref()
    }

    /// The capture, if there is one.
    #[doc(hidden)]
    pub fn log(&self) -> Option<&Log> {
        self.capture.as_ref().map(|(log, _)| &**log)
    }

    /// Stands for the capture and the load.
    #[doc(hidden)]
    pub fn digest(&self) -> blake3::Hash {
        *self.digest.get_or_init(|| {
            let mut digest = blake3::Hasher::new();
            self.log().iter().for_each(|log| log.add_to(&mut digest));
            self.load.iter().for_each(|load| load.add_to(&mut digest));
            self.history
                .iter()
                .chain(&*self.recorded)
                .for_each(|it| _ = digest.update(format!("{it:?}").as_bytes()));
            digest.update(&[self.variant as u8][..usize::from(self.variant != Variant::Usual)]);
            digest.finalize()
        })
    }

    /// How many epochs the capture spans, if there is one.
    pub fn capture_epochs(&self) -> Option<u64> {
        let (clock, rows) = (self.read_for.as_ref()?.clock(), &self.log()?.rows);
        let timed = rows.iter().rposition(|row| row.at.is_some()).unwrap_or_default();
        let last = rows[timed..].iter().fold(None, |before, row| Some(row.arrival(before, clock)));
        Some(last.map_or(0, |at| clock.epoch_of(at)) + 1)
    }

    /// How many epochs it takes for every stated hold of the capture to run out, if it has any.
    #[doc(hidden)]
    pub fn hold_epochs(&self) -> Option<u64> {
        let clock = self.read_for.as_ref()?.clock();
        let mut previous = None;
        let ends = self.log()?.with(Proposed::hold).filter_map(|(row, hold)| {
            let at = *previous.insert(row.arrival(previous, clock));
            Some(clock.epochs_in(hold?) + clock.epoch_of(at) + 1)
        });
        ends.max()
    }

    /// How many epochs the measured load spans, if there is any.
    pub fn load_epochs(&self) -> Option<u64> {
        Some(self.read_for.as_ref()?.clock().epochs_in(self.load.as_ref()?.span()))
    }

    fn check(&self, scenario: &Scenario, epochs: u64) -> Result<(), ScenarioError> {
        let refuse = |complaint: String| Err(ScenarioError(complaint));
        scenario.check_against_files()?;
        let reading = |it: &Scenario| {
            (
                it.clock().epoch_s,
                it.world().reading,
                (it.carrier_mhz(), it.carrier_prbs()),
                it.full_power_dbm(),
            )
        };
        if self.read_for.as_ref().is_some_and(|own| {
            reading(own) != reading(scenario) || own.directory() != scenario.directory()
        }) {
            return refuse(
                "the epoch's and the reading's length, the carrier, full power and the \
                network's names cannot vary once files are read"
                    .to_owned(),
            );
        }
        if let Some(measured) = self.load_epochs().filter(|measured| *measured < epochs) {
            return refuse(format!(
                "the measured load lasts {measured} epochs, so a run cannot last {epochs}"
            ));
        }
        if matches!(self.capture, Some((_, Bridge::Paper)))
            && scenario.use_case() != UseCase::SliceProtection
        {
            return refuse(
                "the paper's bridge makes slice actions, so it needs a uc2 scenario".to_owned(),
            );
        }
        Ok(())
    }
}

#[derive(Clone)]
enum Proposer {
    BuiltIn(Box<Planner>),
    Rule(Box<Rule>),
    Captured(Box<Playback>),
}

impl Proposer {
    /// Shows it an input that it did not make.
    fn follow<'a>(&mut self, input: &'a Input) -> &'a Input {
        if let Self::Rule(rule) = self {
            rule.follow(input);
        }
        input
    }
}

/// A run's inputs, made one at a time. A longer run begins with a shorter one's.
#[derive(Clone)]
pub struct Inputs {
    environment: Environment,
    proposer: Proposer,
    epochs: u64,
    current: Input,
    history: Arc<[Input]>,
    history_given: usize,
}

impl Inputs {
    /// The inputs of a run of `epochs` whole epochs.
    pub fn new(
        scenario: &Scenario,
        seed: u64,
        epochs: u64,
        feed: &Feed,
    ) -> Result<Self, ScenarioError> {
        scenario.check_length(epochs)?;
        // A log's planner saw no stress, so neither does the bridge that scores its intents.
        let stress = if feed.capture.is_some() { Stress::none } else { Stress::new };
        let environment = Environment::under(stress(scenario), scenario, seed, feed)?;
        feed.check(scenario, epochs)?;
        let proposer = match &feed.capture {
            Some((log, bridge)) => {
                Proposer::Captured(Box::new(Playback::new(scenario, seed, log.clone(), *bridge)))
            }
            None if feed.variant == Variant::Usual => environment.built_in_planner(),
            None => Proposer::Rule(Box::new(Rule::new(scenario, seed).into_variant(feed.variant))),
        };
        Ok(Self {
            environment,
            proposer,
            epochs,
            current: Input::Flush { at: Time::ZERO },
            history: feed.history.clone(),
            history_given: 0,
        })
    }

    /// The next input, until the boundary that ends the run has been given.
    pub fn next_input(&mut self) -> Option<&Input> {
        if let Some(earlier) = self.history.get(self.history_given) {
            self.history_given += 1;
            return Some(self.proposer.follow(earlier));
        }
        let Self { environment, current, .. } = self;
        if environment.boundaries() > self.epochs {
            return None;
        }
        let proposed = environment.boundaries() > 0
            && match &mut self.proposer {
                Proposer::BuiltIn(planner) => planner.propose(environment, current),
                Proposer::Rule(rule) => rule.propose(environment, current),
                Proposer::Captured(playback) => playback.play(environment, current),
            };
        Some(if proposed { current } else { self.proposer.follow(environment.next_epoch()) })
    }
}
