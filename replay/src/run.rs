//! Making runs: from a scenario and files, from a trace, or for a live planner.

pub(crate) mod difference;
pub(crate) mod episode;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod helm;
pub(crate) mod job;
pub(crate) mod live;
pub(crate) mod planned;
pub(crate) mod recorded;
pub(crate) mod recover;
pub(crate) mod replay;
pub(crate) mod summary;
pub(crate) mod whatif;
