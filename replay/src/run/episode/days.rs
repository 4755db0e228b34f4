//! A load cut into days, each of which can be an episode.

use std::ops::Range;
use std::sync::OnceLock;

use prga_model::{Caveat, Feed, Time};

use crate::run::error::refuse;
use crate::run::stepper::{all_objects, layout};
use crate::{Error, Setup};

const DAY: Time = Time::from_secs(86_400);

/// The days of a measured load, or one endless supply of generated ones.
pub struct Days {
    whole: Setup,
    /// Each day's rows of the load, and its run once that has been asked for.
    days: Vec<(Range<usize>, OnceLock<Setup>)>,
}

impl Days {
    /// A day is 24 hours, counted from the start of the figures. One with under half the readings
    /// of the fullest is left out. Generated load lasts a day, unless `has_length`.
    pub fn new(mut whole: Setup, has_length: bool) -> Result<Self, Error> {
        let clock = whole.scenario.clock().clone();
        if whole.scenario.world().reading.is_none() {
            return refuse("an environment needs settings that last; use `energy` or `slicing`");
        }
        let mut days = Vec::new();
        if let Some(load) = whole.feed.load() {
            let end = clock.start_of(whole.epochs);
            let starts =
                std::iter::successors(Some(clock.from_s), |it| Some(it.saturating_add(DAY)));
            let rows = |from: Time| load.rows_in([from, from.saturating_add(DAY).min(end)]);
            days.extend(starts.take_while(|from| *from < end).map(rows));
            let fullest = days.iter().map(Range::len).max().unwrap_or_default();
            if fullest == 0 {
                return refuse("no reading of the load begins in the span that was asked for");
            }
            days.retain(|rows| 2 * rows.len() >= fullest);
        } else if !has_length {
            whole.epochs = clock.first_counted_epoch() + clock.epochs_in(DAY);
        }
        Ok(Self { whole, days: days.into_iter().map(|rows| (rows, OnceLock::new())).collect() })
    }

    /// The run that they are cut from.
    pub fn whole(&self) -> &Setup {
        &self.whole
    }

    /// How its cells lie, or what its slices have contracted.
    pub fn layout(&self) -> serde_json::Value {
        layout(&self.whole.scenario, &all_objects(&self.whole.scenario))
    }

    /// How many the measured load has, or 0.
    pub fn count(&self) -> usize {
        self.days.len()
    }

    /// What bears on every episode.
    pub fn caveats(&self) -> Vec<Caveat> {
        self.whole.provenance.steered().caveats(&self.whole.scenario)
    }

    /// The run of one day, counted from 0. Generated load has only the seed to go by.
    pub fn setup(&self, day: usize, seed: u64) -> Result<Setup, Error> {
        let Some(load) = self.whole.feed.load() else {
            return Ok(Setup { seed, ..self.whole.clone() });
        };
        let Some((rows, known)) = self.days.get(day) else {
            return refuse(format!(
                "there is no day {day}; the load has {}, counted from 0",
                self.count()
            ));
        };
        if let Some(setup) = known.get() {
            return Ok(Setup { seed, ..setup.clone() });
        }
        let load = load.slice(&self.whole.scenario, rows.clone())?;
        let (scenario, feed) = (load.scenario().clone(), Feed::default().with_load(load));
        let epochs = feed.load_epochs().unwrap_or_default();
        let setup = known.get_or_init(|| Setup { scenario, feed, epochs, ..self.whole.clone() });
        Ok(Setup { seed, ..setup.clone() })
    }
}
