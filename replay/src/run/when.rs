//! A time in a run, as results give it.

use prga_model::{Scenario, Time};
use prga_traces::export::local_time;
use serde::Serialize;

use crate::plain_time;

/// A time in a run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum When {
    /// In ISO 8601 on the load's own clock, if the run has a calendar.
    Calendar(String),
    /// From its start.
    Seconds(Time),
}

impl When {
    pub(crate) fn of(scenario: &Scenario, at: Time) -> Self {
        local_time(scenario, at).map_or(Self::Seconds(at), Self::Calendar)
    }
}

impl std::fmt::Display for When {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Calendar(time) => f.write_str(&plain_time(time)),
            Self::Seconds(at) => write!(f, "{at} s"),
        }
    }
}
