//! Looking into recorded runs.

pub(crate) mod atlas;
pub(crate) mod audit;
pub(crate) mod cells;
pub(crate) mod diff;
mod history;
pub(crate) mod profile;
pub(crate) mod story;
