//! A day as an episode of reinforcement learning: a step for each reading, in which every cell or
//! slice is given its setting.

mod days;
mod score;

use std::f64::consts::TAU;
use std::io::Write;

use prga_model::{InForce, Tally, UseCase};
use prga_traces::{Header, TraceWriter};

pub use self::days::Days;
use self::score::Scorer;
pub use self::score::{Ruling, Score};
use super::error::refuse;
use super::helm::{Helm, steered_sources};
use crate::{Error, Setup, Summary};

/// Shares are stated in thousandths of the carrier.
const SHARE_STEPS: f64 = 1e3;
/// Covers the error of a 32-bit float.
const SLACK: f64 = 1e-6;

/// An episode in progress. It keeps only its steps' choices, and is run again to be recorded.
pub struct Episode {
    setup: Setup,
    helm: Helm,
    scorer: Scorer,
    /// Each step's value for every object, in thousandths.
    choices: Vec<u16>,
}

impl Episode {
    /// At its first step.
    pub fn start(setup: Setup) -> Result<Self, Error> {
        let (mut helm, mut scorer) = (helm_of(&setup)?, Scorer::new(&setup.scenario));
        helm.engine.skip_lives();
        helm.cross_boundary(&mut scorer)?;
        Ok(Self { setup, helm, scorer, choices: Vec::new() })
    }

    fn objects(&self) -> usize {
        self.setup.scenario.directory().names().len()
    }

    /// Whether it has had a step.
    pub fn has_begun(&self) -> bool {
        !self.choices.is_empty()
    }

    /// Whether it has had its last.
    pub fn is_over(&self) -> bool {
        self.helm.epoch() >= self.setup.epochs
    }

    /// Each object's latest load; then whether each cell is awake, or each slice's minimum and then
    /// its maximum ratio; and last the sine and the cosine of the time of day.
    pub fn observation(&self) -> Vec<f32> {
        let (now, objects) = (self.helm.now(), 0..self.objects() as u32);
        let mut seen = Vec::with_capacity(3 * self.objects() + 2);
        seen.extend(self.helm.environment.telemetry(now).1.iter().map(|it| it.fraction() as f32));
        let mut maxima = Vec::new();
        seen.extend(objects.map(|object| match self.helm.engine.in_force(object) {
            InForce::Cell { asleep, .. } => f32::from(!asleep),
            InForce::Slice { min_ratio, max_ratio, .. } => {
                maxima.push(max_ratio as f32);
                min_ratio as f32
            }
        }));
        let days =
            now.saturating_add(self.setup.scenario.clock().start_of_day()).as_secs_f64() / 86_400.0;
        seen.extend(
            maxima.into_iter().chain([libm::sin, libm::cos].map(|wave| wave(TAU * days) as f32)),
        );
        seen
    }

    /// Takes 1 (awake) or 0 for each cell, or a share for each slice, and lets the reading pass.
    /// Shares that come to more than the carrier are scaled down to fit.
    pub fn step(&mut self, action: &[f64]) -> Result<&Score, Error> {
        let (objects, use_case) = (self.objects(), self.setup.scenario.use_case());
        let (has_cells, noun) = (use_case == UseCase::EnergySaving, use_case.object_noun());
        let fits =
            |it: &f64| if has_cells { [0.0, 1.0].contains(it) } else { (0.0..=1.0).contains(it) };
        if self.is_over() {
            return refuse("the episode is over; call `reset` to start another");
        } else if action.len() != objects {
            return refuse(format!(
                "the action has {} values, for {objects} {noun}s",
                action.len()
            ));
        } else if let Some(odd) = action.iter().find(|it| !fits(it)) {
            let wanted =
                if has_cells { "1 for awake or 0 for asleep" } else { "a share from 0 to 1" };
            return refuse(format!("the action holds {odd}; give each {noun} {wanted}"));
        }
        let whole = if has_cells { 1.0 } else { (action.iter().sum::<f64>() - SLACK).max(1.0) };
        let first = self.choices.len();
        self.choices
            .extend(action.iter().map(|it| ((it / whole + SLACK / 10.0) * SHARE_STEPS) as u16));
        self.scorer.begin_step();
        take_step(&mut self.helm, &self.choices[first..], self.setup.epochs, &mut self.scorer)?;
        Ok(&self.scorer.score)
    }

    /// Writes the trace of the steps so far, which is partial unless the episode is over.
    pub fn record(&self, out: impl Write) -> Result<Summary, Error> {
        let Setup { scenario, system, seed, epochs, sources, .. } = &self.setup;
        let (header, mut helm) = (Header::new(scenario, *system, *seed), helm_of(&self.setup)?);
        let mut records = (TraceWriter::new(out, &header)?, Tally::new(scenario));
        helm.cross_boundary(&mut records)?;
        for choices in self.choices.chunks(self.objects()) {
            take_step(&mut helm, choices, *epochs, &mut records)?;
        }
        helm.engine.finish(&mut records)?;
        let (_, ending) = records.0.finish(!self.is_over(), &steered_sources(sources))?;
        Ok(Summary::new(&header, &records.1, ending))
    }
}

fn helm_of(setup: &Setup) -> Result<Helm, Error> {
    Helm::new(&setup.scenario, setup.system, setup.seed, &setup.feed)
}

fn take_step(
    helm: &mut Helm,
    choices: &[u16],
    end: u64,
    sink: &mut impl prga_model::records::Sink,
) -> Result<(), Error> {
    helm.state(&Vec::from_iter(choices.iter().map(|it| f64::from(*it) / SHARE_STEPS)), sink)?;
    helm.pass_reading(end, sink)
}
