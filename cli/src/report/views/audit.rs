//! The paper's properties on one trace.

use prga_replay::{Audit, Violations};

use crate::report::Report;
use crate::report::numbers::{count, counted};

pub(crate) fn report(audit: &Audit, file: &str) -> Report {
    let verdict = if audit.passed { "Passed" } else { "Failed" };
    let (commits, intents) = (counted(audit.commits, "commit"), counted(audit.intents, "intent"));
    let title = format!("Audit of {file} ({})", audit.system);
    let mut report = Report::new(title, format!("{verdict}, on {commits} of {intents}."));

    let Violations { p1, p2, p3, p4, p5, .. } = audit.violations;
    let checks = [
        ("P1", "no stale intent is committed", Some(p1), "intent"),
        ("P2", "no commit lacks a valid rollback handle", Some(p2), "intent"),
        ("P3", "no commit lacks the evidence and quorum that it needs", Some(p3), "intent"),
        ("P4", "only eligible intents commit by the degraded rule", Some(p4), "intent"),
        ("P5", "ours and fb-inv take the network through the same states", p5, "epoch"),
        ("separation", "no verdict waits or pays for C2", audit.separation, "intent"),
        ("repeated-key", "no idempotency key commits twice", Some(audit.repeated_keys), "intent"),
    ];
    let rollbacks = audit
        .invalid_rollbacks
        .map(|it| ("rollback", "each rollback had a valid handle", Some(it), "intent"));
    let rows = checks.into_iter().chain(rollbacks).map(|(name, claim, violations, noun)| {
        let result = match violations {
            None => "does not apply".to_owned(),
            Some(0) => "holds".to_owned(),
            Some(number) => format!("fails in {}", counted(number, noun)),
        };
        [name.to_owned(), claim.to_owned(), result]
    });
    report.table(&["", "", ""], rows);
    if let Some(explanation) = audit.isolation.as_ref().and_then(|it| it.explanation.as_ref()) {
        report.text(format!("P5: {explanation}"));
    }

    let assumptions = audit.assumptions.iter().map(|it| {
        let result = if it.holds {
            "holds".to_owned()
        } else {
            format!("does not hold ({})", counted(it.exceptions, "exception"))
        };
        [it.claim.to_owned(), result]
    });
    report.table(&["the paper assumes that", "in this run it"], assumptions);

    let findings = audit.findings.iter().map(|it| {
        [it.property.to_uppercase(), it.intent.to_string(), it.epoch.to_string(), it.detail.clone()]
    });
    report.table(&["check", "intent", "epoch", "what is wrong"], findings);
    let total = p1
        + p2
        + p3
        + p4
        + audit.separation.unwrap_or_default()
        + audit.repeated_keys
        + audit.invalid_rollbacks.unwrap_or_default();
    if total > audit.findings.len() as u64 {
        let more = count(total - audit.findings.len() as u64);
        report.text(format!("There are {more} more; `--list {total}` shows all."));
    }
    report
}
