//! Looking into recorded runs.

pub(crate) mod audit;
pub(crate) mod cells;
pub(crate) mod check;
pub(crate) mod diff;
pub(crate) mod divergence;
pub(crate) mod harm_map;
pub(crate) mod history;
pub(crate) mod profile;
pub(crate) mod story;
