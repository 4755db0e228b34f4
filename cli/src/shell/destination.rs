//! Where a command writes: a file that is whole or absent, or standard output.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use prga_replay::{Error, Summary};
use prga_traces::{OutputFile, WriteError};

use super::failure::{Failure, Result, refuse};

const RUNS: &str = "runs";

#[derive(Debug)]
pub(crate) enum Destination {
    Stdout(io::Stdout),
    File(OutputFile),
}

pub(crate) fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name))
}

/// Two outputs under one name would leave only the second.
pub(crate) fn check_distinct(first: Option<&Path>, second: Option<&Path>) -> Result<()> {
    let (Some(first), Some(second)) = (first, second) else { return Ok(()) };
    let place = |path: &Path| {
        let absolute = std::path::absolute(path).ok()?;
        let in_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(path.file_name()?));
        absolute.canonicalize().ok().or_else(in_folder)
    };
    let is_one_file = place(first).is_some_and(|it| Some(it) == place(second))
        && (first.is_file() || !first.exists());
    if is_one_file || (is_stdout(first) && is_stdout(second)) {
        return refuse(format!("{} is given for two outputs; name each its own", second.display()));
    }
    Ok(())
}

impl Destination {
    /// Standard output if there is no path. It refuses to replace one of `inputs`.
    pub(crate) fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        match path.filter(|path| !is_stdout(path)) {
            Some(path) => Ok(Self::File(OutputFile::create(path, inputs)?)),
            None => Ok(Self::Stdout(io::stdout())),
        }
    }

    pub(crate) fn is_stdout(&self) -> bool {
        matches!(self, Self::Stdout(_))
    }

    /// What to report when writing failed.
    pub(crate) fn failure(&self, error: &io::Error) -> Failure {
        match self {
            Self::Stdout(_) if error.kind() == io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            Self::Stdout(_) => WriteError::new(Path::new("standard output"), error).into(),
            Self::File(file) => WriteError::new(file.path(), error).into(),
        }
    }

    /// Gives a file its name, and says what that is.
    pub(crate) fn commit(mut self) -> Result<Option<PathBuf>> {
        self.flush().map_err(|error| self.failure(&error))?;
        match self {
            Self::Stdout(_) => Ok(None),
            Self::File(file) => Ok(Some(file.commit()?)),
        }
    }

    pub(crate) fn write_whole(mut self, text: &str) -> Result<Option<PathBuf>> {
        self.write_all(text.as_bytes()).map_err(|error| self.failure(&error))?;
        self.commit()
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(out) => out.write(bytes),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout(out) => out.flush(),
            Self::File(file) => file.flush(),
        }
    }
}

/// A trace being written. Without a path it goes under `runs/`, named after the run and its hash.
#[derive(Debug)]
pub(crate) struct Recording {
    destination: Destination,
    is_named: bool,
}

impl Recording {
    pub(crate) fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let unnamed = Path::new(RUNS).join("run.prga");
        if path.is_none() {
            fs::create_dir_all(RUNS).map_err(|error| WriteError::new(Path::new(RUNS), &error))?;
        }
        let inputs = if path.is_some() { inputs } else { &[] };
        let destination = Destination::open(Some(path.unwrap_or(&unnamed)), inputs)?;
        if destination.is_stdout() && io::stdout().is_terminal() {
            return refuse("a trace is binary; give -o a file, or redirect standard output");
        }
        Ok(Self { destination, is_named: path.is_some() })
    }

    pub(crate) fn is_stdout(&self) -> bool {
        self.destination.is_stdout()
    }

    /// Lets `job` write the trace, and gives its result with the file's name.
    pub(crate) fn write<T>(
        mut self,
        job: impl FnOnce(&mut Destination) -> std::result::Result<T, Error>,
        summary: impl FnOnce(&T) -> &Summary,
    ) -> Result<(T, Option<PathBuf>)> {
        let result = match job(&mut self.destination) {
            Err(Error::Destination(error)) => return Err(self.salvage(&error)),
            result => result?,
        };
        if let (Destination::File(file), false) = (&mut self.destination, self.is_named) {
            file.rename(&summary(&result).file_name());
        }
        Ok((result, self.destination.commit()?))
    }

    /// As [`Self::write`], for a live run, which must own the file to put each call on disk.
    #[cfg(feature = "serve")]
    pub(crate) fn lend(
        self,
        job: impl FnOnce(OutputFile) -> Result<(OutputFile, Summary)>,
    ) -> Result<(Summary, PathBuf)> {
        let Destination::File(file) = self.destination else {
            return refuse("a live trace cannot go to standard output; give -o a file");
        };
        let unfinished = file.unfinished_path().map(Path::to_owned);
        let (mut file, summary) = job(file).map_err(|failure| match failure {
            Failure::Message(message) => {
                with_recovery(message, unfinished.filter(|it| it.exists()))
            }
            other => other,
        })?;
        if !self.is_named {
            file.rename(&summary.file_name());
        }
        Ok((summary, file.commit()?))
    }

    /// After a full disk, what was written is still good up to its last whole chunk.
    fn salvage(self, error: &io::Error) -> Failure {
        match (self.destination.failure(error), self.destination) {
            (Failure::Message(message), Destination::File(file)) => {
                with_recovery(message, file.abandon())
            }
            (failure, _) => failure,
        }
    }
}

fn with_recovery(message: String, kept: Option<PathBuf>) -> Failure {
    let advice = kept.map(|kept| {
        format!("; `prga verify {} --recover FILE` saves what was written", kept.display())
    });
    Failure::Message(message + &advice.unwrap_or_default())
}
