//! A run's forecasts, beside the load that came.

use std::sync::Arc;

use super::{Forecast, Forecaster};
use crate::records::{Bounds, Input, Share};
use crate::world::readings::{Readings, period_begun_by};
use crate::{Scenario, Stress};

/// Makes a run's forecasts from its inputs.
#[derive(Clone, Debug)]
pub struct ForecastFollower {
    scenario: Scenario,
    readings: Readings,
    forecaster: Option<Forecaster>,
    forecast: Option<Arc<Forecast>>,
}

impl ForecastFollower {
    /// Before the first input.
    pub fn new(scenario: &Scenario) -> Self {
        let forecaster = Forecaster::new(scenario, scenario.confidence().as_slice());
        Self {
            scenario: scenario.clone(),
            readings: Readings::new(Stress::new(scenario)),
            forecast: forecaster.as_ref().map(|_| Arc::default()),
            forecaster,
        }
    }

    /// Takes the run's next input.
    pub fn input(&mut self, input: &Input) {
        self.follow(input, None);
    }

    /// The same, where the forecast for each reading has been made before, or that for none.
    pub(crate) fn follow(&mut self, input: &Input, made: Option<Arc<Forecast>>) {
        let begun = period_begun_by(input, &self.scenario);
        let (Some((begins, now)), Some(forecaster)) = (begun, &mut self.forecaster) else { return };
        self.readings.pass(begins, now);
        self.forecast = made.or_else(|| {
            forecaster.advance(self.readings.known(), now).forecast(&self.scenario).map(Arc::new)
        });
    }

    /// That of the reading in progress, if the gate looks ahead.
    pub(crate) fn forecast(&self) -> Option<&Forecast> {
        self.forecast.as_deref()
    }

    pub(crate) fn shared(&self) -> Option<Arc<Forecast>> {
        self.forecast.clone()
    }

    /// How its bounds fare, unless it knew the load that it is for, or that is a gap.
    pub(crate) fn checked(&self) -> Option<Bounds> {
        let forecast = self.forecast().filter(|it| it.is_from_ended_readings)?;
        let (load, filled) = (self.readings.current(), self.readings.current_filled());
        (!self.readings.is_in_gap()).then(|| forecast.checked_against(load, filled))
    }

    /// An object's forecast, the gate's bound and its true load, in the reading in progress.
    pub fn of(&self, object: u32) -> Option<(Share, Share, Option<Share>)> {
        let (forecast, place) = (self.forecast()?, object as usize);
        let load = self.readings.current().get(place).filter(|_| !self.readings.is_in_gap());
        Some((*forecast.load.get(place)?, forecast.gate_bound()[place], load.copied()))
    }
}
