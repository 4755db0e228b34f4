//! Carries the PRGA contract between a live planner and a [`Live`] run, over the Model Context
//! Protocol or Agent2Agent. Both offer the same five calls, and neither decides anything.
//!
//! ```no_run
//! use prga_model::Scenario;
//! use prga_replay::{Live, Setup};
//! use prga_traces::OutputFile;
//!
//! let setup = Setup::new(&Scenario::preset("uc1")?);
//! let live = Live::start(&setup, OutputFile::create("agent.prga".as_ref(), &[])?)?;
//! let (file, summary) = prga_carriers::serve_mcp(live)?.finish()?;
//! file.commit()?;
//! eprintln!("{} commits", summary.counts.commits);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod a2a;
mod mcp;
mod planner;
mod serving;

#[cfg(doc)]
use prga_replay::Live;

pub use self::a2a::{A2aOptions, A2aServer};
pub use self::mcp::serve_mcp;
pub use self::serving::ServeError;

/// The longest request, in bytes.
const REQUEST_BYTES: usize = 1024 * 1024;
