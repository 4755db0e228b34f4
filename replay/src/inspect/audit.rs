//! Checking the paper's properties on a trace.

mod assumptions;
mod properties;
mod rollbacks;
mod twin;
mod witness;

use prga_model::records::{Input, Output, Sink};
use prga_model::{IntentRecords, Scenario, System};
use prga_traces::Trace;
use serde::Serialize;

pub use self::assumptions::Assumption;
use self::assumptions::Assumptions;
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
    /// The intents that went to the gate.
    pub intents: u64,
    /// The commits among them, each of which was checked.
    pub commits: u64,
    /// The paper's five properties.
    pub violations: Violations,
    /// Verdicts that waited or paid for C2. None for FB-INV, which does so by design.
    pub separation: Option<u64>,
    /// Commits whose idempotency key an earlier commit had spent.
    pub repeated_keys: u64,
    /// Rollbacks of a change that had no valid handle. None unless settings last.
    pub invalid_rollbacks: Option<u64>,
    /// Which of the paper's assumptions hold in the run, where settings last.
    pub assumptions: Vec<Assumption>,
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
    /// Epochs in which `ours` and `fb-inv` differ. None for the other systems, and where
    /// the two part because an assumption of P5 fails.
    pub p5: Option<u64>,
}

/// One violation by one intent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// `p1` to `p4`, `separation`, `repeated-key` or `rollback`.
    pub property: &'static str,
    /// The intent.
    pub intent: u64,
    /// The epoch of its arrival.
    pub epoch: u64,
    /// What was wrong, with its numbers.
    pub detail: String,
}

/// Joins the records, and shows them to each check.
struct Checks<'a> {
    scenario: &'a Scenario,
    intent_records: IntentRecords,
    auditor: Auditor,
    rollbacks: Vec<Finding>,
}

impl Sink for Checks<'_> {
    fn input(&mut self, input: &Input) {
        self.intent_records.input(input);
        if let Input::Arrival(arrival) = input {
            self.auditor.arrived(arrival);
        }
    }

    fn output(&mut self, output: &Output) {
        if let Some(before) = output.intent().and_then(|intent| self.intent_records.get(intent)) {
            self.rollbacks.extend(rollbacks::finding(output, before, self.scenario));
        }
        self.auditor.see(output, self.intent_records.join(output));
        self.intent_records.retire();
    }
}

/// Checks P1 to P4 and audit separation from the records alone, and P5 by running the twin system
/// on the recorded inputs. Every violation is counted, and the first `listed` are named.
pub fn audit(trace: &Trace, listed: usize) -> Result<Audit, Error> {
    let reader = trace.reader()?;
    let (scenario, auditor) =
        (reader.header().scenario().clone(), Auditor::new(reader.header(), listed));
    let checks = Checks {
        scenario: &scenario,
        intent_records: IntentRecords::default(),
        auditor,
        rollbacks: Vec::new(),
    };
    let mut sink = (checks, Assumptions::new(&scenario));
    let ending = reader.drain(&mut sink)?;
    let (Checks { auditor, rollbacks: findings, .. }, assumptions) = sink;
    let mut audit = auditor.finish();
    if scenario.is_lasting() {
        (audit.invalid_rollbacks, audit.assumptions) =
            (Some(findings.len() as u64), assumptions.finish());
        let room = listed.saturating_sub(audit.findings.len());
        audit.findings.extend(findings.into_iter().take(room));
    }
    if ending.closing.epochs > 0 {
        audit.isolation = twin::compare(trace)?;
    }
    let applying = audit.isolation.as_ref().filter(|it| it.assumption.is_none());
    audit.violations.p5 = applying.map(|isolation| isolation.differing_epochs);
    let Violations { p1, p2, p3, p4, p5 } = audit.violations;
    let others = [
        p5.unwrap_or(0),
        audit.separation.unwrap_or(0),
        audit.repeated_keys,
        audit.invalid_rollbacks.unwrap_or(0),
    ];
    audit.passed = [p1, p2, p3, p4].iter().chain(&others).all(|count| *count == 0);
    Ok(audit)
}
