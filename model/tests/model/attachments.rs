//! The schema, and each condition on a rollback handle and on an envelope.

use prga_model::records::Action::{RfPowerReduce, RfReconfig, SlaEscalate};
use prga_model::{System, decide};
use serde_json::{Value, json};

use crate::support::*;

#[track_caller]
fn assert_each_is_rejected(sound: &Value, reason: &str, faults: impl IntoIterator<Item = Value>) {
    assert!(ruling(System::Ours, sound).starts_with("commit"));
    for fault in faults {
        let case = patched(sound.clone(), fault.clone());
        assert_eq!(ruling(System::Ours, &case), format!("reject c0 {reason}"), "{fault}");
    }
}

#[test]
fn each_rollback_condition_rejects_by_itself() {
    let handle = |change| json!({"intent": {"rollback_handle": change}});
    for action in [RfPowerReduce, RfReconfig] {
        let faults = [
            handle(json!({"scope": "cell-99"})),
            handle(json!({"policy_version": "p0"})),
            handle(json!({"expires_at": 99})),
            handle(json!({"procedure": "reboot"})),
            json!({"view": {"consumed_handles": ["handle-100"]}}),
            handle(json!(null)),
            handle(json!({"procedure": null})),
        ];
        assert_each_is_rejected(&case(action, json!({})), "rollback", faults);
    }
}

#[test]
fn a_handle_may_have_a_managed_scope_other_than_the_target() {
    let case = case(RfPowerReduce, json!({"intent": {"rollback_handle": {"scope": "cell-5"}}}));
    assert_eq!(ruling(System::Ours, &case), "commit c0");
}

#[test]
fn an_irreversible_action_needs_no_handle() {
    let intent = patched(c0(SlaEscalate, "urllc", 100.0), json!({"rollback_handle": null}));
    let case = case(SlaEscalate, json!({ "intent": intent }));
    let answer = decide(&scenario("uc2", &[]), System::Ours, &case).unwrap();
    assert_eq!(words(answer.verdict), "commit c0");
}

#[test]
fn each_envelope_condition_rejects_by_itself() {
    let intent = with_envelope(c0(RfPowerReduce, "cell-1", 100.0), "k-1");
    let changes = [
        json!({"transaction_id": ""}),
        json!({"idempotency_key": ""}),
        json!({"visibility_scope": ""}),
        json!({"state": "committed"}),
        json!({"sender": "executor"}),
        json!({"receiver": "planner"}),
        json!({"state_epoch": 99}),
        json!({"expires_at": 131}),
        json!({"policy_digest": "d0"}),
        json!({"sender": null}),
    ];
    let faults = changes.map(|change| json!({"intent": {"envelope": change}}));
    let replayed = json!({"view": {"seen_keys": ["k-1"]}});
    let sound = case(RfPowerReduce, json!({ "intent": intent }));
    assert_each_is_rejected(&sound, "envelope", faults.into_iter().chain([replayed]));
}

#[test]
fn each_schema_condition_rejects_by_itself() {
    let sound = case(RfPowerReduce, json!({}));
    let required = sound["intent"].as_object().unwrap().keys();
    let missing = required.filter(|key| *key != "rollback_handle").map(|key| json!({ key: null }));
    let wrong = [
        json!({"intent_type": "SLICE_PRIORITY_BOOST"}),
        json!({"intent_type": "REBOOT"}),
        json!({"risk_score": 1.01}),
        json!({"risk_score": "low"}),
        json!({"resource_keys": []}),
        json!({"target_scope": []}),
        json!({"target_scope": ["cell-1", "cell-99"]}),
        json!({"reversibility_class": "irreversible", "rollback_handle": null}),
        json!({"proposed_action": {"amount": 1.5}}),
        json!({"proposed_action": {"to": "cell-99"}}),
        json!({"proposed_action": {"hold_s": -1}}),
    ];
    let faults = missing.chain(wrong).map(|change| json!({ "intent": change }));
    assert_each_is_rejected(&sound, "schema", faults);
}
