//! What a planner is told about one of its intents.

use prga_model::records::GateReason;
use prga_model::{Examiner, IntentRecord, Time};
use prga_replay::Live;
use serde_json::{Value, json};

use super::{CallError, refuse};

/// The verdict, with the Stage-1 checks that the intent did not get past.
pub(crate) fn decision(live: &Live, intent: u64) -> Result<Value, CallError> {
    let record = live.intent_record(intent)?;
    if record.is_unchanged {
        return Ok(json!({
            "intent": intent, "outcome": "unchanged", "path": null, "gate_reason": null,
            "reject_reason": null, "local_risk": null, "failed_checks": [], "has_evidence": false,
            "latency_ms": null, "decided_at": record.arrival.at,
        }));
    }
    let explanation = Examiner::new(live.scenario(), live.system()).explain(record);
    let (Some(triaged), Some(decision), Some(explanation)) =
        (record.triaged, record.decision, explanation)
    else {
        return refuse(format!("intent {intent} has no verdict"));
    };
    let failed = explanation.checks.iter().chain(&explanation.budget).filter(|check| !check.passed);
    Ok(json!({
        "intent": intent,
        "outcome": decision.verdict.outcome,
        "path": decision.verdict.path,
        "gate_reason": decision.verdict.gate_reason,
        "reject_reason": decision.verdict.reject_reason,
        "local_risk": triaged.local_risk,
        "failed_checks": Vec::from_iter(failed.map(|check| json!({"check": check.name, "detail": check.detail}))),
        "has_evidence": is_gated(record) && record.fetched_at.is_some(),
        "latency_ms": record.latency().map(Time::as_millis_f64),
        "decided_at": decision.at,
    }))
}

/// The intent as the executor read it.
pub(crate) fn c0(live: &Live, intent: u64) -> Result<Value, CallError> {
    Ok(live.intent_record(intent)?.arrival.proposal.to_json(live.scenario().directory()))
}

/// The evidence of a gated intent. FB-INV fetches it for every intent, but the rule is the same.
pub(crate) fn c1(live: &Live, intent: u64) -> Result<Value, CallError> {
    let record = live.intent_record(intent)?;
    if !is_gated(record) {
        return refuse(format!("intent {intent} was not gated, so it has no C1 evidence"));
    }
    record.c1(live.scenario()).ok_or_else(|| {
        CallError::Refused(format!(
            "intent {intent} was gated, but no evidence came and the degraded rule decided"
        ))
    })
}

fn is_gated(record: &IntentRecord) -> bool {
    record.verdict().is_some_and(|verdict| verdict.gate_reason != GateReason::None)
}
