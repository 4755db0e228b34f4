//! Each cell's or slice's own history. A trace holds only the totals, so this runs it again.

use prga_model::records::{Boundary, Input, Output, Period, Share, Sink};
use prga_model::{Epochs, Fare};

use crate::{Error, Subject};

/// Epochs that count in the figures, and in which neither the load nor a setting changes.
#[derive(Default)]
pub(super) struct Stretch {
    /// The first epoch of its reading.
    pub(super) reading: u64,
    pub(super) first_epoch: u64,
    pub(super) epochs: u64,
    pub(super) load: Vec<Share>,
    pub(super) fares: Vec<Fare>,
    /// Where settings last: the same with no change in force, and each slice's two ratios.
    pub(super) untouched: Vec<Fare>,
    pub(super) ratios: Vec<[f64; 2]>,
}

/// Notes whether a boundary changed anything.
struct Stirred(bool);

impl Sink for Stirred {
    fn input(&mut self, _: &Input) {}

    fn output(&mut self, output: &Output) {
        self.0 |= matches!(output, Output::Network(_))
            || matches!(output, Output::Standing(it) if it.totals.is_some());
    }
}

/// Shows a run's stretches to `visit` in order, and its records to `observer`.
pub(super) fn walk(
    subject: &Subject,
    observer: impl Sink,
    mut visit: impl FnMut(&Stretch) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut sink = (observer, (Epochs::new(subject.scenario()), Stirred(false)));
    let (mut stretch, mut counts) = (Stretch::default(), false);
    subject.watch(&mut sink, |engine, input, (_, (epochs, stirred))| {
        let Some(epoch) = input.epoch() else { return Ok(true) };
        stretch.epochs += u64::from(std::mem::replace(&mut counts, epochs.current().counts));
        let is_new_reading =
            !matches!(input, Input::Boundary(Boundary { begins: Period::Nothing, .. }));
        if std::mem::take(&mut stirred.0) || is_new_reading {
            if stretch.epochs > 0 {
                visit(&stretch)?;
            }
            if is_new_reading {
                (stretch.reading, stretch.load) =
                    (epoch, input.load().unwrap_or_default().to_vec());
            }
            (stretch.epochs, stretch.fares, stretch.ratios) = (0, engine.fares(), engine.ratios());
            engine.untouched_fares().clone_into(&mut stretch.untouched);
        }
        if stretch.epochs == 0 {
            stretch.first_epoch = epoch;
        }
        Ok(true)
    })?;
    if stretch.epochs > 0 { visit(&stretch) } else { Ok(()) }
}
