//! The `.prga` file. docs/trace-format.md specifies every byte.

mod chunks;
mod codec;
mod counts;
mod ends;
mod error;
mod fingerprints;
pub(crate) mod inert;
mod lockstep;
pub(crate) mod monitor;
pub(crate) mod oran;
mod reader;
mod source;
mod writer;

pub use codec::Record;
pub use ends::{Closing, Ending, Hashes, Header, Sources};
pub(crate) use error::unreadable;
pub use error::{TraceError, TraceFault};
pub use lockstep::{Due, Lockstep, Mismatch};
pub use monitor::{Monitor, Progress, Task};
pub use reader::TraceReader;
pub use source::{Trace, Verified};
pub use writer::TraceWriter;

/// The version of the file's layout. It is apart from the release and the model revision.
pub const FORMAT_VERSION: u32 = 1;

/// The high bit, the line ending and the end-of-file mark show a transfer in text mode.
const MAGIC: [u8; 8] = *b"\x89PRGA\r\n\x1a";

/// A chunk ends after the record that brings it to this size.
const CHUNK_BYTES: usize = 256 << 10;

/// No chunk is longer, so a damaged length cannot ask for more memory than this.
const MAX_CHUNK_BYTES: usize = 16 << 20;

/// A chunk's length, kind and count of whole epochs.
const FRAME_BYTES: usize = 4 + 1 + 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ChunkKind {
    Header,
    Records,
    Closing,
}
