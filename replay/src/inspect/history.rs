//! Each cell's or slice's own history. A trace holds only the totals, so this runs it again.

use prga_model::records::{Boundary, Input, Period, Share, Sink};
use prga_model::{Epochs, Lot};

use crate::run::job::Supply;
use crate::{Error, Subject};

/// The epochs of one reading that count in the figures.
#[derive(Default)]
pub(super) struct Reading {
    pub(super) first_epoch: u64,
    pub(super) epochs: u64,
    pub(super) load: Vec<Share>,
    /// For each object, its latest lot and the epoch from which that holds.
    latest: Vec<(u64, Lot)>,
    earlier: Vec<Spell>,
}

/// Epochs in which the lot of one cell or slice stays the same.
#[derive(Clone, Copy)]
pub(super) struct Spell {
    pub(super) object: usize,
    pub(super) first_epoch: u64,
    pub(super) epochs: u64,
    pub(super) lot: Lot,
}

impl Reading {
    /// Each object's are in order.
    pub(super) fn each_spell(&self, mut visit: impl FnMut(&Spell)) {
        self.earlier.iter().for_each(&mut visit);
        (0..self.latest.len()).filter_map(|it| self.latest_spell(it)).for_each(|it| visit(&it));
    }

    fn latest_spell(&self, object: usize) -> Option<Spell> {
        let (since, lot) = self.latest[object];
        let first_epoch = since.max(self.first_epoch);
        let epochs = (self.first_epoch + self.epochs).saturating_sub(first_epoch);
        (epochs > 0).then_some(Spell { object, first_epoch, epochs, lot })
    }
}

/// Shows a run's readings to `visit` in order, and its records to `observer`.
pub(super) fn walk(
    subject: &Subject,
    observer: impl Sink,
    mut visit: impl FnMut(&Reading) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut sink = (observer, Epochs::new(subject.scenario()));
    let latest = vec![Default::default(); subject.scenario().directory().names().len()];
    let (mut reading, mut counts) = (Reading { latest, ..Reading::default() }, false);
    subject.watch(Supply::InTurn, &mut sink, |engine, input, (_, epochs)| {
        let Some(epoch) = input.epoch() else { return Ok(true) };
        reading.epochs += u64::from(std::mem::replace(&mut counts, epochs.current().counts));
        if !matches!(input, Input::Boundary(Boundary { begins: Period::Nothing, .. })) {
            if reading.epochs > 0 {
                visit(&reading)?;
            }
            reading.epochs = 0;
            reading.earlier.clear();
            input.load().unwrap_or_default().clone_into(&mut reading.load);
        }
        if reading.epochs == 0 {
            reading.first_epoch = epoch;
        }
        engine.each_new_lot(|object, lot| {
            if reading.epochs > 0 {
                reading.earlier.extend(reading.latest_spell(object as usize));
            }
            reading.latest[object as usize] = (epoch, lot);
        });
        Ok(true)
    })?;
    if reading.epochs > 0 { visit(&reading) } else { Ok(()) }
}
