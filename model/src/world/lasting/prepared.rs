//! What follows from a reading's load alone, whatever the gate decides: the prediction and the
//! baseline. They are a quarter of a large network's run, so a lone run has them made on another
//! thread, and a study has them made once.

use std::sync::Arc;

use super::cells::LastingCells;
use super::sums::Baseline;
use crate::records::{Boundary, Input, Period};
use crate::world::forecast::{Forecast, Forecaster, Prediction};
use crate::world::readings::{Readings, period_begun_by};
use crate::{Scenario, Stress};

/// An engine works out for itself what this lacks.
#[derive(Clone, Debug, Default)]
pub struct PreparedReading {
    pub(super) prediction: Option<Arc<Prediction>>,
    /// What follows from it, for a lone run.
    pub(super) forecast: Option<Arc<Forecast>>,
    pub(super) baseline: Option<Arc<Baseline>>,
}

impl PreparedReading {
    /// Whether a [`Preparer`] makes one of this input.
    pub fn is_needed_for(input: &Input) -> bool {
        match input {
            Input::Boundary(Boundary { begins, .. }) | Input::Earlier { begins, .. } => {
                *begins != Period::Nothing
            }
            _ => false,
        }
    }
}

/// Prepares the readings of a run's inputs, which must come in order.
pub struct Preparer {
    scenario: Scenario,
    readings: Readings,
    forecaster: Option<Forecaster>,
    /// The cells with no change in force, and their positions. None for slices.
    cells: Option<(LastingCells, Vec<u32>)>,
    is_recorded: bool,
}

impl Preparer {
    /// For an [`Engine`](crate::Engine) of this scenario. None if it has no readings.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        Self::with(scenario, scenario.confidence().as_slice(), true)
    }

    fn with(scenario: &Scenario, confidences: &[f64], is_recorded: bool) -> Option<Self> {
        let objects = 0..scenario.directory().names().len() as u32;
        scenario.world().reading.map(|_| Self {
            scenario: scenario.clone(),
            readings: Readings::new(Stress::new(scenario)),
            forecaster: Forecaster::new(scenario, confidences),
            cells: (scenario.world().has_sectors)
                .then(|| (LastingCells::new(scenario), objects.collect())),
            is_recorded,
        })
    }

    /// None unless a reading or a gap begins with the input.
    pub fn prepare(&mut self, input: &Input) -> Option<PreparedReading> {
        let (begins, now) = period_begun_by(input, &self.scenario)?;
        self.readings.pass(begins, now);
        let (known, load) = (self.readings.known(), self.readings.current());
        let cells = self.cells.as_ref().filter(|(_, all)| all.len() == load.len());
        let prediction = self.forecaster.as_mut().map(|it| it.advance(known, now));
        let own = prediction.as_ref().filter(|_| self.is_recorded);
        Some(PreparedReading {
            forecast: own.and_then(|it| it.forecast(&self.scenario)).map(Arc::new),
            prediction: prediction.map(Arc::new),
            baseline: cells.map(|(it, all)| Baseline::new(it, all, load, self.is_recorded).into()),
        })
    }
}

/// All of a run's readings, for each [`SummingEngine`](crate::SummingEngine) on the same load. It
/// takes two bytes a value, or four with a wake delay.
pub struct PreparedLoad {
    preparer: Preparer,
    confidences: Vec<f64>,
    readings: Vec<PreparedReading>,
}

impl PreparedLoad {
    /// For runs at any of these confidences. None if the scenario has no readings.
    pub fn new(scenario: &Scenario, confidences: &[f64]) -> Option<Self> {
        let preparer = Preparer::with(scenario, confidences, false)?;
        Some(Self { preparer, confidences: confidences.to_vec(), readings: Vec::new() })
    }

    /// Takes the run's next input.
    pub fn input(&mut self, input: &Input) {
        self.readings.extend(self.preparer.prepare(input));
    }

    /// What holds under a scenario that differs in the engine's keys.
    pub(crate) fn readings_for(&self, other: &Scenario) -> Vec<PreparedReading> {
        let own = &self.preparer.scenario;
        let surges = |it| Scenario::events(it).filter(|(.., factor)| factor.is_some());
        if own.load_scale() != other.load_scale() || !surges(own).eq(surges(other)) {
            return Vec::new();
        }
        let [network, others] = [own, other].map(|it| &it.settings().network);
        let predicts = network.wake_delay_s == others.wake_delay_s
            && other.confidence().is_some_and(|it| self.confidences.contains(&it));
        let has_same_cells = network == others
            && std::ptr::eq(own.layout(), other.layout())
            && own.revision() == other.revision();
        let holding = |it: &PreparedReading| PreparedReading {
            prediction: it.prediction.clone().filter(|_| predicts),
            forecast: None,
            baseline: it.baseline.clone().filter(|_| has_same_cells),
        };
        self.readings.iter().map(holding).collect()
    }
}
