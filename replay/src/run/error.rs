//! The one error of this crate.

use prga_model::{RecordError, ScenarioError};
use prga_traces::{ReadError, TraceError, WriteError};

/// Why a job could not be done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scenario, or a change to one, cannot be used.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    /// A capture or a load file cannot be used.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A trace cannot be read.
    #[error(transparent)]
    Trace(#[from] TraceError),
    /// The inputs go past a limit of the engine, or are out of order.
    #[error(transparent)]
    Run(#[from] RecordError),
    /// The caller's destination failed.
    #[error("cannot write the trace: {0}")]
    Destination(#[from] std::io::Error),
    /// A named file cannot be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// What was asked for makes no sense, or goes past a limit.
    #[error("{0}")]
    Request(String),
    /// The caller asked for a stop.
    #[error("interrupted")]
    Interrupted,
}

pub(crate) fn refuse<T>(reason: impl Into<String>) -> Result<T, Error> {
    Err(Error::Request(reason.into()))
}
