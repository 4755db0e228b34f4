//! A slider for τ_commit, over runs that were made beforehand.

#[derive(Debug)]
pub(crate) struct Slider {
    /// The names of a stop's figures. The first is the threshold.
    pub(crate) header: Vec<String>,
    pub(crate) stops: Vec<Vec<String>>,
    /// The stop that shows at first, and without scripts.
    pub(crate) start: usize,
}
