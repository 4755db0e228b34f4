//! Each result as a report: its sentences, tables and figures.

pub(crate) mod audit;
pub(crate) mod compare;
pub(crate) mod diff;
pub(crate) mod metrics;
pub(crate) mod paper;
pub(crate) mod runs;
mod shape;
pub(crate) mod story;
pub(crate) mod summary;
pub(crate) mod sweep;
pub(crate) mod tune;
pub(crate) mod whatif;
