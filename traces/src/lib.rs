//! The files of prga: traces, planner captures, load measurements and exports. This crate reads
//! and writes. It never decides or simulates.
//!
//! A [`TraceWriter`] takes a run's records as they come, and a [`Trace`] gives them back.
//!
//! ```
//! use prga_model::{Engine, Feed, Inputs, Scenario, System, Tally};
//! use prga_traces::{Header, Sources, Trace, TraceWriter};
//!
//! let scenario = Scenario::preset("uc2")?;
//! let mut writer = TraceWriter::new(Vec::new(), &Header::new(&scenario, System::Ours, 42))?;
//! let mut inputs = Inputs::new(&scenario, 42, 100, &Feed::default())?;
//! let mut engine = Engine::new(&scenario, System::Ours);
//! while let Some(input) = inputs.next_input() {
//!     engine.feed(input, &mut writer)?;
//! }
//! engine.finish(&mut writer)?;
//! let (bytes, written) = writer.finish(false, &Sources::default())?;
//!
//! let trace = Trace::from_bytes("example", bytes);
//! let mut tally = Tally::new(&scenario);
//! assert_eq!(trace.reader()?.drain(&mut tally)?, written);
//! assert_eq!(tally.counts().intents, 100);
//!
//! let mut csv = Vec::new();
//! prga_traces::export::decisions(&trace, &mut csv)?;
//! assert_eq!(String::from_utf8(csv)?.lines().count(), 1 + 100);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`read_capture`] and [`read_load`] read users' own files.

pub mod export;
mod format;
mod import;

pub use export::output_file::{OutputFile, WriteError};
pub use format::{
    Closing, Ending, FORMAT_VERSION, Hashes, Header, Record, Sources, Trace, TraceError,
    TraceFault, TraceReader, TraceWriter, Verified,
};
pub use import::capture::{Capture, CaptureOptions, CaptureReport, SettingUnit, read_capture};
pub use import::clock::DateOrder;
pub use import::load::{Blank, Load, LoadOptions, LoadReport, PeriodStamp, Repeats, read_load};
pub use import::notation::Notation;
pub use import::text::ReadError;

// For prga's other crates alone, and free to change in any release.
#[doc(hidden)]
pub use {
    format::inert::{inert_cell, inert_json, inert_text},
    format::meter::{Step, heed, is_called_off, watch_steps},
    format::{Lockstep, Mismatch},
    import::capture::{Turn, read_log, read_turn},
    import::clock::{Origin, read_instant},
    import::frame::{Column, Frame},
    import::load::{Periods, is_of_slices, read_periods},
    import::table::check_sheets,
    import::text::{JsonLines, files_in, read_text},
    import::topology::{CellFacts, Tables, read_topology},
};
