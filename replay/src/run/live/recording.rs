//! A planner's calls cannot be made again, so a file that holds any outlives a failed run.

use std::io::{self, Write};

use prga_traces::OutputFile;

pub(super) struct Recording {
    pub(super) file: Option<OutputFile>,
    pub(super) has_calls: bool,
}

impl Recording {
    pub(super) fn closed() -> io::Error {
        io::Error::other("it is closed")
    }

    pub(super) fn file(&mut self) -> io::Result<&mut OutputFile> {
        self.file.as_mut().ok_or_else(Self::closed)
    }
}

impl Write for Recording {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file()?.flush()
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        if let Some(file) = self.file.take().filter(|_| self.has_calls) {
            file.abandon();
        }
    }
}
