//! A stored trace, which can be read any number of times, from any number of threads.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::chunks::{Chunks, resembles_magic};
use super::monitor::{CANCELLED, Monitor, Task};
use super::{Closing, Header, Lockstep, MAGIC, TraceError, TraceReader};

/// A `.prga` file, or its bytes. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Trace {
    shared: Arc<Shared>,
    monitor: Monitor,
}

#[derive(Debug)]
struct Shared {
    name: String,
    store: Store,
    header: OnceLock<Result<Header, String>>,
}

#[derive(Debug)]
enum Store {
    /// Held open, so that replacing the file cannot change it between two readings.
    File(Mutex<File>),
    Bytes(Vec<u8>),
}

/// A trace whose hashes and framing hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// Its hash, in hexadecimal.
    pub hash: String,
    /// Its length.
    pub bytes: u64,
    /// Its closing record.
    pub closing: Closing,
}

impl Trace {
    /// Opens a file. What comes through a pipe is first copied to a temporary one.
    pub fn open(path: &Path) -> Result<Self, TraceError> {
        let name = path.display().to_string();
        let file = File::open(path)
            .and_then(|file| if file.metadata()?.is_file() { Ok(file) } else { spool(file) })
            .map_err(|error| TraceError::io(&name, &error))?;
        Ok(Self::new(name, Store::File(Mutex::new(file))))
    }

    /// A trace in memory. Errors call it by `name`.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self::new(name.to_owned(), Store::Bytes(bytes))
    }

    /// A trace in a file that is open already, and may have no name of its own.
    #[doc(hidden)]
    pub fn from_file(name: &str, file: File) -> Self {
        Self::new(name.to_owned(), Store::File(Mutex::new(file)))
    }

    /// Hands all its bytes to `take`, a block at a time.
    #[doc(hidden)]
    pub fn copy<E: From<TraceError>>(
        &self,
        mut take: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut block, mut offset) = (vec![0; super::CHUNK_BYTES], 0);
        while let filled @ 1.. = self.read_at(offset, &mut block)? {
            take(&block[..filled])?;
            offset += filled as u64;
        }
        Ok(())
    }

    fn new(name: String, store: Store) -> Self {
        let shared = Arc::new(Shared { name, store, header: OnceLock::new() });
        Self { shared, monitor: Monitor::new() }
    }

    /// The same trace, whose every reading reports to `monitor` and can be cancelled by it.
    #[must_use]
    pub fn monitored(&self, monitor: &Monitor) -> Self {
        Self { shared: Arc::clone(&self.shared), monitor: monitor.clone() }
    }

    /// The monitor that its readings report to.
    #[doc(hidden)]
    pub fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// Whether a regular file begins as a trace does.
    pub fn is_at(path: &Path) -> bool {
        let mut start = [0; MAGIC.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && resembles_magic(&start)
    }

    /// What errors call it.
    pub fn name(&self) -> &str {
        &self.shared.name
    }

    /// Reads the header alone.
    pub fn header(&self) -> Result<Header, TraceError> {
        Chunks::open(self).map(|(_, header)| header)
    }

    /// Checks the hashes and the framing, without decoding a record.
    pub fn verify(&self) -> Result<Verified, TraceError> {
        let (mut chunks, _) = Chunks::open(self)?;
        while chunks.advance()? {}
        chunks.verified()
    }

    /// Starts to read and check the records.
    pub fn reader(&self) -> Result<TraceReader, TraceError> {
        Chunks::open(self).map(|(chunks, header)| TraceReader::new(chunks, header))
    }

    /// Starts to hold an engine's records against the stored ones.
    #[doc(hidden)]
    pub fn lockstep(&self) -> Result<Lockstep, TraceError> {
        Chunks::open(self).map(|(chunks, header)| Lockstep::new(chunks, header))
    }

    /// A header is parsed only once, since that lays out its whole network.
    pub(super) fn parse_header(&self, text: &[u8]) -> Result<Header, String> {
        match self.shared.header.get_or_init(|| Header::parse(text)) {
            Ok(header) if header.as_bytes() == text => Ok(header.clone()),
            // It is damaged, or the file has been written over.
            _ => Header::parse(text),
        }
    }

    /// Fills as much of `buffer` as the trace has from `offset` on, and says how much that was.
    pub(super) fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize, TraceError> {
        let filled = match &self.shared.store {
            _ if self.monitor.is_cancelled() => Err(io::Error::other(CANCELLED)),
            Store::Bytes(bytes) => fill(bytes.get(offset as usize..).unwrap_or_default(), buffer),
            Store::File(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let length = file.metadata().ok().map(|it| it.len());
                self.monitor.report(Task::Reading(self.name()), offset, length);
                file.seek(SeekFrom::Start(offset)).and_then(|_| fill(&mut *file, buffer))
            }
        };
        filled.map_err(|error| TraceError::io(self.name(), &error))
    }
}

fn fill(mut source: impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// An endless stream of something else is not copied: its first bytes are enough to refuse it.
fn spool(mut stream: File) -> io::Result<File> {
    let mut start = [0; MAGIC.len()];
    let length = fill(&mut stream, &mut start)?;
    let mut copy = tempfile::tempfile()?;
    copy.write_all(&start[..length])?;
    if resembles_magic(&start) {
        io::copy(&mut stream, &mut copy)?;
    }
    Ok(copy)
}
