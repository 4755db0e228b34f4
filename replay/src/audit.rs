//! Checking the paper's properties on a trace.

mod properties;
mod twin;
mod witness;

use prga_model::System;
use prga_traces::Trace;
use serde::Serialize;

use self::properties::Auditor;
pub use self::twin::Isolation;
use crate::Error;

/// What an audit found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// Whether nothing was violated.
    pub passed: bool,
    /// The executor that was audited.
    pub system: System,
    /// The intents that arrived.
    pub intents: u64,
    /// The commits among them, each of which was checked.
    pub commits: u64,
    /// The paper's five properties.
    pub violations: Violations,
    /// Verdicts that waited or paid for C2. None for FB-INV, which does so by design.
    pub separation: Option<u64>,
    /// Commits whose idempotency key an earlier commit had spent.
    pub repeated_keys: u64,
    /// The first violations, in the order of their verdicts.
    pub findings: Vec<Finding>,
    /// How the twin run went, for `ours` and `fb-inv`.
    pub isolation: Option<Isolation>,
}

/// How often each property was violated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Violations {
    /// Stale intents that were committed.
    pub p1: u64,
    /// Commits without a valid rollback handle.
    pub p2: u64,
    /// Commits that needed evidence and an approving quorum, and lacked one.
    pub p3: u64,
    /// Degraded commits that were not eligible.
    pub p4: u64,
    /// Epochs in which `ours` and `fb-inv` differ. None for the other systems.
    pub p5: Option<u64>,
}

/// One violation by one intent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// `p1` to `p4`, `separation` or `repeated-key`.
    pub property: &'static str,
    /// The intent.
    pub intent: u64,
    /// The epoch of its arrival.
    pub epoch: u64,
    /// What was wrong, with its numbers.
    pub detail: String,
}

/// Checks P1 to P4 and audit separation from the records alone, and P5 by running the twin system
/// on the recorded inputs. Every violation is counted, and the first `listed` are named.
pub fn audit(trace: &Trace, listed: usize) -> Result<Audit, Error> {
    let reader = trace.reader()?;
    let mut auditor = Auditor::new(reader.header(), listed);
    let ending = reader.drain(&mut auditor)?;
    let mut audit = auditor.finish();
    if ending.closing.epochs > 0 {
        audit.isolation = twin::compare(trace)?;
    }
    audit.violations.p5 = audit.isolation.as_ref().map(|isolation| isolation.differing_epochs);
    let Violations { p1, p2, p3, p4, p5 } = audit.violations;
    let others = [p5.unwrap_or(0), audit.separation.unwrap_or(0), audit.repeated_keys];
    audit.passed = [p1, p2, p3, p4].iter().chain(&others).all(|count| *count == 0);
    Ok(audit)
}
