//! Cells or slices under one value of each setting.

use super::cells::LastingCells;
use crate::world::settings::{Level, Setting};
use crate::world::slices::Slices;
use crate::world::{CellKpis, Objects, ScaledLoad, those_where};

#[derive(Clone, Debug)]
pub(super) enum NetworkModel {
    Cells(Box<LastingCells>),
    Slices(Slices),
}

impl NetworkModel {
    pub(super) fn shift(&mut self, setting: Setting, from: &Level, to: &Level) {
        match self {
            Self::Cells(cells) => cells.shift(setting, from, to),
            Self::Slices(slices) => slices.shift(setting, from, to),
        }
    }

    /// Slices share one carrier, so each affects them all.
    pub(super) fn add_affected(&self, object: u32, found: &mut Objects) {
        match self {
            Self::Cells(cells) => cells.add_affected(object, found),
            Self::Slices(slices) if found.is_empty() => found.extend(0..slices.len()),
            Self::Slices(_) => {}
        }
    }

    pub(super) fn add_involved(&self, object: u32, found: &mut Objects) {
        match self {
            Self::Cells(cells) => cells.add_involved(object, found),
            Self::Slices(_) => self.add_affected(object, found),
        }
    }

    /// Those of some objects that are slow or in breach.
    pub(super) fn degraded(&mut self, objects: &[u32], load: ScaledLoad<'_>) -> Vec<u32> {
        match self {
            Self::Cells(cells) => cells.degraded(objects, load),
            Self::Slices(slices) => {
                let all = slices.all_kpis(load);
                those_where(objects, |it| all[it as usize].is_degraded())
            }
        }
    }

    /// Some objects' KPIs, and for slices Jain's index.
    pub(super) fn all_kpis(
        &mut self,
        objects: &[u32],
        load: ScaledLoad<'_>,
    ) -> (Vec<CellKpis>, Option<f64>) {
        match self {
            Self::Cells(cells) => (cells.kpis_now(objects, load), None),
            Self::Slices(slices) => {
                let all = slices.all_kpis(load);
                (objects.iter().map(|&it| all[it as usize]).collect(), Some(slices.fairness()))
            }
        }
    }
}
