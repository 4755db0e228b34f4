//! The paper's cells or slices, under the actions whose holds have not ended.

use super::cells::Cells;
use crate::records::{Label, NetworkState, RandomDraws, Share};
use crate::world::slices::Slices;
use crate::world::verifiers::{Judgement, findings, forecasts};
use crate::world::{Act, CellKpis, InForce, ScaledLoad};
use crate::{Scenario, UseCase};

/// The load of the epoch in which an intent arrives: all that the executor and verifiers see.
#[derive(Clone, Copy)]
pub(crate) struct PresentLoad<'a>(pub(crate) &'a [Share]);

/// The load of the epoch that begins. Only a boundary has one, and no decision is made there.
#[derive(Clone, Copy)]
pub(crate) struct TrueLoad<'a>(pub(crate) &'a [Share]);

#[derive(Clone, Debug)]
pub(crate) enum EpochNetwork {
    Cells(Cells),
    Slices(Slices),
}

impl EpochNetwork {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        match scenario.use_case() {
            UseCase::EnergySaving => Self::Cells(Cells::new(scenario)),
            UseCase::SliceProtection => Self::Slices(Slices::new(scenario)),
        }
    }

    pub(crate) fn in_force(&self, object: u32) -> InForce {
        match self {
            Self::Cells(cells) => cells.in_force(object),
            Self::Slices(slices) => slices.in_force(object),
        }
    }

    /// A boundary has come.
    pub(crate) fn begin_epoch(&mut self, epoch: u64) {
        if let Self::Cells(cells) = self {
            cells.begin_epoch(epoch);
        }
    }

    /// Puts an action in force. `serial` counts the actions applied so far, from 1.
    pub(crate) fn apply(&mut self, act: &Act, serial: u64) {
        match self {
            Self::Cells(cells) => cells.change(act, serial, 1),
            Self::Slices(slices) => slices.change(act, 1),
        }
    }

    /// Ends the action that was applied with this `serial`.
    pub(crate) fn lift(&mut self, act: &Act, serial: u64) {
        match self {
            Self::Cells(cells) => cells.change(act, serial, -1),
            Self::Slices(slices) => slices.change(act, -1),
        }
    }

    /// The utilization of the action's busiest target, as the executor measures it.
    pub(crate) fn utilization(&mut self, act: &Act, load: PresentLoad<'_>) -> f64 {
        let load = ScaledLoad::scaled(load.0, 1.0);
        let busiest = match self {
            Self::Cells(cells) => cells.busiest_target(act, load),
            Self::Slices(slices) => slices.busiest_target(act, load),
        };
        Share::from_fraction(busiest).fraction()
    }

    /// The utilization of the busiest object that the action affects, with the action in force.
    pub(crate) fn headroom(&mut self, act: &Act, load: PresentLoad<'_>) -> Share {
        let load = ScaledLoad::scaled(load.0, 1.0);
        Share::from_fraction(match self {
            Self::Cells(cells) => cells.readings(act, [load; 2])[0],
            Self::Slices(slices) => slices.busiest_with(act, load),
        })
    }

    /// The paper's verifiers blame an action for all that is wrong around it.
    pub(crate) fn verify(
        &mut self,
        act: &Act,
        load: PresentLoad<'_>,
        draws: &RandomDraws,
        scenario: &Scenario,
    ) -> [Judgement; 2] {
        let forecasts = forecasts(draws, scenario).map(|factor| ScaledLoad::scaled(load.0, factor));
        let readings = match self {
            Self::Cells(cells) => cells.readings(act, forecasts),
            Self::Slices(slices) => slices.readings(act, forecasts),
        };
        findings(readings.map(|reading| (reading, true)), draws, scenario)
    }

    /// Each object's KPIs.
    pub(crate) fn all_kpis(&mut self, load: &[Share]) -> Vec<CellKpis> {
        let (objects, load) = (0..load.len() as u32, ScaledLoad::scaled(load, 1.0));
        match self {
            Self::Cells(cells) => objects.map(|cell| cells.kpis(cell, load)).collect(),
            Self::Slices(slices) => slices.all_kpis(load),
        }
    }

    /// The ground truth about an action, which is left unapplied.
    pub(crate) fn judge(&mut self, intent: u64, act: &Act, load: TrueLoad<'_>) -> Label {
        let load = ScaledLoad::scaled(load.0, 1.0);
        match self {
            Self::Cells(cells) => cells.judge(intent, act, load),
            Self::Slices(slices) => slices.judge(intent, act, load),
        }
    }

    /// Fills in each object's state and the KPIs.
    pub(crate) fn fill_state(&mut self, load: TrueLoad<'_>, state: &mut NetworkState) {
        let load = ScaledLoad::scaled(load.0, 1.0);
        state.objects.clear();
        match self {
            Self::Cells(cells) => cells.fill_state(load, state),
            Self::Slices(slices) => slices.fill_state(load, state),
        }
    }
}
