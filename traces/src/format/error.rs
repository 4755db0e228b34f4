//! Why a trace cannot be read.

use super::FORMAT_VERSION;

/// A trace that cannot be read to its end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {fault}")]
pub struct TraceError {
    file: String,
    fault: TraceFault,
}

/// What is wrong with a trace.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TraceFault {
    /// The system refused to read it.
    #[error("cannot read it: {0}")]
    Unreadable(String),
    /// It is some other kind of file.
    #[error("this is not a prga trace{0}; record one with `prga run`")]
    NotATrace(&'static str),
    /// A later release wrote it.
    #[error(
        "its format version, {0}, is newer than this build's, {FORMAT_VERSION}; upgrade prga to read it"
    )]
    Newer(u32),
    /// Bytes were changed.
    #[error("damaged: {cause}; {}", last_good(*.whole_epochs))]
    #[non_exhaustive]
    Damaged {
        /// What showed it.
        cause: String,
        /// The epochs before the damage.
        whole_epochs: u64,
    },
    /// It was cut short, or its run never ended.
    #[error("unfinished: it is cut short at byte {length}, {place}; {}", last_good(*.whole_epochs))]
    #[non_exhaustive]
    Unfinished {
        /// The bytes that it has.
        length: u64,
        /// Where in the layout it stops.
        place: &'static str,
        /// The epochs before the cut.
        whole_epochs: u64,
    },
    /// Its hashes hold, but no run could have written it.
    #[error("its hashes hold but its contents are impossible: {0}")]
    Impossible(String),
}

fn last_good(whole_epochs: u64) -> String {
    match whole_epochs.checked_sub(1) {
        Some(epoch) => format!(
            "the last good epoch is {epoch}, and `prga verify --recover FILE` saves the run up to there"
        ),
        None => "there is no last good epoch, as none is whole before that".to_owned(),
    }
}

impl TraceError {
    pub(super) fn new(file: &str, fault: TraceFault) -> Self {
        Self { file: file.to_owned(), fault }
    }

    pub(super) fn io(file: &str, error: &std::io::Error) -> Self {
        Self::new(file, TraceFault::Unreadable(unreadable(error)))
    }

    /// What is wrong.
    pub fn fault(&self) -> &TraceFault {
        &self.fault
    }

    /// For damage or a cut, how many epochs are whole before it.
    pub fn whole_epochs(&self) -> Option<u64> {
        match self.fault {
            TraceFault::Damaged { whole_epochs, .. }
            | TraceFault::Unfinished { whole_epochs, .. } => Some(whole_epochs),
            _ => None,
        }
    }
}

/// Why the system refused a file, and what to do if that is plain.
pub(crate) fn unreadable(error: &std::io::Error) -> String {
    match error.kind() {
        std::io::ErrorKind::NotFound => "no such file or directory; check the path".to_owned(),
        std::io::ErrorKind::IsADirectory => "it is a directory; name a file in it".to_owned(),
        _ => error.to_string().to_lowercase(),
    }
}
