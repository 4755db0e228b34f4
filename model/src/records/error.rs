//! The error of the engine, and of the check of a stored run.

/// A record that no run could hold, or one that goes past a limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RecordError(pub(crate) String);
