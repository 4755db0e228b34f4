//! Record a run of the PRGA simulator, replay it bit for bit, and ask what other settings would
//! have done. This crate never prints.
//!
//! ```
//! use prga_model::{Scenario, System};
//! use prga_replay::{Setup, WhatIfOptions, record, replay, whatif};
//! use prga_traces::Trace;
//!
//! let scenario = Scenario::preset("uc1-busy")?;
//! let mut bytes = Vec::new();
//! let summary = record(&Setup::new(&scenario), &mut bytes)?;
//! let trace = Trace::from_bytes("run", bytes);
//! assert!(replay(&trace)?.difference.is_none());
//!
//! let bolder = scenario.with(&[("executor.tau_commit", "0.6")])?;
//! let answer = whatif(&trace, &bolder, System::Ours, std::io::sink(), &WhatIfOptions::default())?;
//! assert_eq!(answer.after.hashes.inputs, summary.hashes.inputs);
//! assert!(answer.after.counts.c0_commits > summary.counts.c0_commits);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`diff`], [`audit`] and [`story`] look into traces. A [`Study`] makes many runs at once, to
//! compare systems, sweep keys or tune τ_commit.

mod audit;
mod cells;
mod diff;
mod difference;
mod error;
mod files;
mod job;
mod live;
pub mod paper;
mod profile;
mod recorded;
mod recover;
mod replay;
pub mod stats;
mod story;
mod study;
mod summary;
mod tune;
mod whatif;

pub use audit::{Assumption, Audit, Finding, Isolation, Violations, audit};
pub use cells::export_cells;
pub use diff::{Diff, Layer, LayerDiff, diff};
pub use difference::{Difference, Field};
pub use error::Error;
pub use files::{Files, Remarks};
pub use job::{Setup, Subject, record, record_until};
pub use live::Live;
pub use profile::{Fates, Period, Profile, profile};
pub use recover::recover;
pub use replay::{Replayed, replay};
pub use story::{Account, Aftermath, Repeat, Step, Story, Turning, account, story};
pub use study::{
    Axis, Comparison, Contrast, Group, Lineup, Point, Seeds, Shard, Study, Sweep, UnsafeContrast,
};
pub use summary::{Summary, plain_time, summarize};
pub use tune::{Advice, Candidate, Goal, Objective, Tuning};
pub use whatif::{Cause, Change, Changes, Course, Nearest, WhatIf, WhatIfOptions, whatif};
