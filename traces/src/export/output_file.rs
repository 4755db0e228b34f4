//! Output files that are whole or absent, never half written.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file being written. A regular one takes its name only at [`Self::commit`], and until then
/// grows beside it as `NAME.XXXXXX.unfinished`. A device or a pipe is written directly.
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    target: Target,
}

#[derive(Debug)]
enum Target {
    Direct(File),
    Staged(NamedTempFile),
}

/// A file that cannot be written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: cannot write it: {cause}", .path.display())]
pub struct WriteError {
    path: PathBuf,
    cause: String,
}

impl WriteError {
    /// Writing to `path` failed with `error`.
    pub fn new(path: &Path, error: &io::Error) -> Self {
        let text = error.to_string();
        // The temporary file's name would only distract from the one that the user gave.
        let cause = text.split(" at path ").next().unwrap_or_default().to_lowercase();
        Self { path: path.to_owned(), cause }
    }
}

impl OutputFile {
    /// Starts a file, unless it is one of `inputs` under any name.
    pub fn create(path: &Path, inputs: &[PathBuf]) -> Result<Self, WriteError> {
        let is_it = |input: &PathBuf| {
            input.is_file() && same_file::is_same_file(input, path).unwrap_or_default()
        };
        let opened = if path.is_file() && inputs.iter().any(is_it) {
            Err(io::Error::other("it is an input of this command; choose another name"))
        } else {
            Self::open(path)
        };
        opened.map_err(|error| WriteError::new(path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::other("it is a folder; give a file's name"));
        }
        let existing = fs::metadata(path).ok();
        // These lead to an open descriptor, and renaming over its file would lose what it holds.
        let is_descriptor =
            ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name));
        if is_descriptor || existing.as_ref().is_some_and(|found| !found.is_file()) {
            let file = OpenOptions::new().append(true).open(path)?;
            return Ok(Self { path: path.to_owned(), target: Target::Direct(file) });
        }
        let path = if path.is_symlink() { fs::canonicalize(path)? } else { path.to_owned() };
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let prefix: String = name.chars().take(48).chain(['.']).collect();
        let folder = path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
        // The builder's own files are private to their owner, which a result should not be.
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .suffix(".unfinished")
            .make_in(folder, |path| File::create_new(path))?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { path, target: Target::Staged(file) })
    }

    /// Writes a whole file at once.
    pub fn write_whole(mut self, bytes: &[u8]) -> Result<PathBuf, WriteError> {
        self.write_all(bytes).map_err(|error| WriteError::new(&self.path, &error))?;
        self.commit()
    }

    /// The name that it will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The name that it has until then, unless it is written directly.
    pub fn unfinished_path(&self) -> Option<&Path> {
        match &self.target {
            Target::Direct(_) => None,
            Target::Staged(file) => Some(file.path()),
        }
    }

    /// Changes the name that it will have, within its folder.
    pub fn rename(&mut self, file_name: &str) {
        self.path.set_file_name(file_name);
    }

    /// Waits until what was written is on disk.
    pub fn sync(&mut self) -> io::Result<()> {
        match &self.target {
            Target::Direct(_) => Ok(()),
            Target::Staged(file) => file.as_file().sync_data(),
        }
    }

    /// Gives the file its name.
    pub fn commit(mut self) -> Result<PathBuf, WriteError> {
        // Only a file that replaces another can lose something in a power cut.
        if self.path.exists() {
            self.sync().map_err(|error| WriteError::new(&self.path, &error))?;
        }
        if let Target::Staged(file) = self.target {
            file.persist(&self.path).map_err(|error| WriteError::new(&self.path, &error.error))?;
        }
        Ok(self.path)
    }

    /// Leaves what was written under its temporary name, and gives that name. Dropping the file
    /// instead removes it.
    pub fn abandon(self) -> Option<PathBuf> {
        match self.target {
            Target::Direct(_) => None,
            Target::Staged(file) => file.keep().ok().map(|(_, path)| path),
        }
    }

    fn file(&mut self) -> &mut File {
        match &mut self.target {
            Target::Direct(file) => file,
            Target::Staged(file) => file.as_file_mut(),
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file().flush()
    }
}
