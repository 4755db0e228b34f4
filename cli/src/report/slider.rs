//! A slider for τ_commit, over runs that were made beforehand.

use super::figure::Figure;

#[derive(Debug)]
pub(crate) struct Slider {
    /// The name of each set of weights. All have as many stops.
    pub(crate) sweeps: Vec<String>,
    /// The names of a stop's figures. The first is the threshold.
    pub(crate) header: Vec<String>,
    /// Those of one set of weights after another.
    pub(crate) stops: Vec<Vec<String>>,
    /// The stop that shows at first, and without scripts.
    pub(crate) start: usize,
    /// Plots that mark each stop.
    pub(crate) figures: Vec<Figure>,
}

impl Slider {
    pub(super) fn thresholds(&self) -> usize {
        (self.stops.len() / self.sweeps.len().max(1)).max(1)
    }
}
