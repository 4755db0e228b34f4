//! Looking into recorded runs.

pub(crate) mod audit;
pub(crate) mod cells;
pub(crate) mod diff;
pub(crate) mod harm_map;
mod history;
pub(crate) mod profile;
pub(crate) mod story;
