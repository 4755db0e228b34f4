//! The runs whose map and timeline a page shows.

use prga_replay::{HarmMap, Subject, harm_map};

use crate::error::Result;

/// A run's map, with its name.
pub(crate) type Named = (&'static str, HarmMap);

/// They are made side by side.
pub(crate) fn of(runs: [(&'static str, Subject); 2]) -> Result<Vec<Named>> {
    let (first, second) = rayon::join(|| harm_map(&runs[0].1), || harm_map(&runs[1].1));
    Ok(runs.iter().zip([first?, second?]).filter_map(|(run, it)| Some((run.0, it?))).collect())
}
