//! The runs whose map and timeline a page shows.

use prga_replay::{HarmMap, Subject, harm_map};
use rayon::prelude::*;

use crate::error::Result;

/// A run's map, with its name.
pub(crate) type Named = (&'static str, HarmMap);

/// They are made side by side.
pub(crate) fn of(runs: &[(&'static str, Subject)]) -> Result<Vec<Named>> {
    let named = |(name, subject): &(_, Subject)| Ok(harm_map(subject)?.map(|it| (*name, it)));
    runs.par_iter().filter_map(|run| named(run).transpose()).collect()
}
