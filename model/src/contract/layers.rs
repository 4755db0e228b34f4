//! C1, the coordination evidence, and C2, the provenance digest. Both are built from records, and
//! no decision reads either one's text.

use serde_json::{Value, json};

use crate::Scenario;
use crate::records::{Arrival, Token, View, Vote};

/// C1. `votes` holds each verifier's answer and reading, in the use case's order.
pub(crate) fn evidence(
    scenario: &Scenario,
    arrival: &Arrival,
    view: &View,
    votes: &[(Vote, Option<f64>)],
) -> Value {
    let intent = arrival.proposal.intent();
    let contested =
        intent.filter(|_| view.overlapping > 0).map_or(&[][..], |intent| &intent.resource_keys);
    let open = intent.map_or(&[][..], |intent| &intent.blocking_req);
    let votes = scenario.use_case().verifiers().into_iter().zip(votes).map(|(verifier, (vote, reading))| {
        json!({"verifier": verifier, "vote": vote, "reading": reading, "limit": scenario.verifier_limit(verifier)})
    });
    json!({
        "constraint_summary": {
            "utilization": view.utilization,
            "deadline_s": intent.map(|intent| intent.expires_at.saturating_sub(arrival.at)),
            "bandwidth_bytes": arrival.bandwidth_bytes,
        },
        "conflict_candidates": {
            "active_intents": view.overlapping,
            "resource_keys": Vec::from_iter(contested.iter().map(|key| scenario.directory().key_name(key))),
        },
        "missing_information": Vec::from_iter(open.iter().map(Token::to_string)),
        "verifier_votes": Vec::from_iter(votes),
    })
}

/// C2, with the paper's nine fields. Each dependency hash is the BLAKE3 of that thing's compact JSON.
pub(crate) fn provenance(
    scenario: &Scenario,
    arrival: &Arrival,
    evidence: Option<&Value>,
) -> Value {
    let hash = |value: &Value| blake3::hash(value.to_string().as_bytes()).to_hex().to_string();
    let mut hashes = json!({
        "scenario": scenario.hash().to_hex().as_str(),
        "c0": hash(&arrival.proposal.to_json(scenario.directory())),
    });
    let mut uris = vec![format!("prga://intents/{}/c0", arrival.intent)];
    if let Some(evidence) = evidence {
        hashes["c1"] = hash(evidence).into();
        uris.push(format!("prga://intents/{}/c1", arrival.intent));
    }
    let revision = scenario.revision();
    let planner_snapshot =
        arrival.proposal.intent().map(|intent| format!("planner@{}s", intent.state_epoch));
    json!({
        "telemetry_snapshot_ids": Vec::from_iter(planner_snapshot.into_iter().chain([format!("executor@{}s", arrival.at)])),
        "tool_version": format!("prga/{revision}"),
        "model_version": format!("{}/{revision}", scenario.use_case()),
        "policy_version": scenario.executor().policy_version,
        "verifier_version": scenario.use_case().verifiers().map(|verifier| format!("{verifier}/{revision}")),
        "dependency_hashes": hashes,
        "signature": null,
        "evidence_uris": uris,
        "retention_class": if evidence.is_some() { "verified-commit" } else { "degraded-commit" },
    })
}
