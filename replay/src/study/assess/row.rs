//! The figures of one regime.

use serde::Serialize;

use crate::study::search::Trial;

/// What one regime made of the whole load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The minutes of harm, over all cells or slices.
    pub harm_min: f64,
    /// Traffic served, of traffic offered.
    pub served_pct: Option<f64>,
    /// How far the energy is below that with no change in force.
    pub network_energy_saving_pct: Option<f64>,
    /// The same in kWh, where watts are known.
    pub energy_saved_kwh: Option<f64>,
    /// The share of that saving which came from traffic that was lost.
    pub saving_from_loss_pct: Option<f64>,
    /// Intents that fetched C1, of intents.
    pub verified_pct: Option<f64>,
    /// Intents that were committed.
    pub commits: Option<u64>,
    /// The minutes of harm that only slowness adds.
    pub slow_min: Option<f64>,
    /// Users' speed against that with no change in force. Below 0 is slower.
    pub speed_change_pct: Option<f64>,
    /// How often a cell fell asleep or woke.
    pub switches: Option<f64>,
}

impl Row {
    /// Its saving without what came from lost traffic, which is never a gain.
    pub fn net_saving_pct(self) -> Option<f64> {
        let from_loss = self.saving_from_loss_pct.unwrap_or_default();
        Some(self.network_energy_saving_pct? * (1.0 - from_loss / 100.0))
    }
    pub(super) fn of(trial: &Trial) -> Self {
        let metrics = &trial.metrics;
        Self {
            harm_min: trial.whole.harm_min,
            slow_min: metrics.slow_min,
            switches: metrics.switches,
            speed_change_pct: metrics.speed_change_pct,
            served_pct: metrics.served_pct,
            network_energy_saving_pct: metrics.network_energy_saving_pct,
            energy_saved_kwh: metrics.energy_saved_kwh,
            saving_from_loss_pct: metrics.saving_from_loss_pct,
            verified_pct: trial.whole.verified_pct(),
            commits: Some(trial.whole.commits as u64),
        }
    }
}
