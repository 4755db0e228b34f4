//! Where a command writes: a file that is whole or absent, or standard output.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use prga_replay::{Error, Summary};
use prga_traces::{OutputFile, Trace, WriteError};

use super::failure::{Failure, Result, refuse};
use super::terminal;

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
    /// Whether `runs/` was made for it.
    #[cfg(feature = "serve")]
    has_made_folder: bool,
}

impl Recording {
    pub(crate) fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let unnamed = Path::new(RUNS).join("run.prga");
        #[cfg(feature = "serve")]
        let has_made_folder = path.is_none() && !Path::new(RUNS).exists();
        if path.is_none() {
            fs::create_dir_all(RUNS).map_err(|error| WriteError::new(Path::new(RUNS), &error))?;
        }
        let inputs = if path.is_some() { inputs } else { &[] };
        let destination = Destination::open(Some(path.unwrap_or(&unnamed)), inputs)?;
        if destination.is_stdout() && io::stdout().is_terminal() {
            return refuse("a trace is binary; give -o a file, or redirect standard output");
        }
        Ok(Self {
            destination,
            is_named: path.is_some(),
            #[cfg(feature = "serve")]
            has_made_folder,
        })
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
        let summary = summary(&result);
        let path = match self.destination {
            Destination::File(file) => Some(land(file, summary, self.is_named, summary.partial)?),
            stdout => stdout.commit()?,
        };
        Ok((result, path))
    }

    /// As [`Self::write`], for a live run, which must own the file to put each call on disk. The job
    /// gives the file back only if it is to be kept.
    #[cfg(feature = "serve")]
    pub(crate) fn lend(
        self,
        job: impl FnOnce(OutputFile) -> Result<(Option<OutputFile>, Summary)>,
    ) -> Result<(Summary, Option<PathBuf>)> {
        let Destination::File(file) = self.destination else {
            return refuse("a live trace cannot go to standard output; give -o a file");
        };
        let unfinished = file.unfinished_path().map(Path::to_owned);
        let (file, summary) = job(file).map_err(|failure| match failure {
            Failure::Message(message) => {
                with_recovery(message, unfinished.filter(|it| it.exists()))
            }
            other => other,
        })?;
        let path = file.map(|file| land(file, &summary, self.is_named, true)).transpose()?;
        if self.has_made_folder && path.is_none() {
            // It stays if another run has come to use it.
            drop(fs::remove_dir(RUNS));
        }
        Ok((summary, path))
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

/// Gives a trace its name. A partial or a live one must spare the run that has that name now.
fn land(mut file: OutputFile, summary: &Summary, is_named: bool, spares: bool) -> Result<PathBuf> {
    let path = file.path().to_owned();
    if !is_named {
        file.rename(&summary.file_name());
    } else if spares && file.unfinished_path().is_some() && is_worth_keeping(&path, summary) {
        match move_aside(&path) {
            Ok(aside) => terminal::note(&format!(
                "the trace that was at {} is now {}",
                path.display(),
                aside.display()
            )),
            Err(error) => {
                return Err(with_recovery(
                    WriteError::new(&path, &error).to_string(),
                    file.abandon(),
                ));
            }
        }
    }
    file.flush().map_err(|error| WriteError::new(&path, &error))?;
    Ok(file.commit()?)
}

/// An interrupted simulation can be made again. What cannot be checked may be anything.
fn is_worth_keeping(path: &Path, new: &Summary) -> bool {
    Trace::is_at(path)
        && Trace::open(path).and_then(|trace| trace.verify()).ok().is_none_or(|old| {
            old.hash != new.hashes.trace && (!old.closing.partial || old.closing.sources.live)
        })
}

/// `night.prga` becomes `night.earlier-1.prga`, or the first such name that is free.
fn move_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1_u64..).map(|number| path.with_extension(format!("earlier-{number}.prga")));
    let free = names.find(|it| it.symlink_metadata().is_err()).unwrap_or_default();
    fs::rename(path, &free).map(|()| free)
}

fn with_recovery(message: String, kept: Option<PathBuf>) -> Failure {
    let advice = kept.map(|kept| {
        format!("; `prga verify {} --recover FILE` saves what was written", kept.display())
    });
    Failure::Message(message + &advice.unwrap_or_default())
}
