//! The one error of the library.

/// Why something could not be done, in the words that the command would print.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error(message.into()))
}

macro_rules! caused_by {
    ($($cause:ty),+) => {$(
        impl From<$cause> for Error {
            fn from(cause: $cause) -> Self {
                Self(cause.to_string())
            }
        }
    )+};
}

caused_by!(
    prga_model::ScenarioError,
    prga_replay::Error,
    prga_traces::ReadError,
    prga_traces::TraceError,
    prga_traces::WriteError,
    std::io::Error
);

/// Words the failure of a crate whose types are no part of our interface.
pub(crate) fn worded(cause: impl std::error::Error) -> Error {
    Error(cause.to_string())
}
