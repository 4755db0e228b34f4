//! Decisions as A1 calls. `carriers/tests/test_a1.py` holds the bodies to their JSON Schemas.

use prga_model::records::Proposal;
use prga_model::{Engine, Environment, Feed, Scenario, System, Time};
use prga_traces::export::{A1Options, Plmn, a1};
use prga_traces::{Header, Sources, Trace, TraceWriter};
use serde_json::{Value, json};

const OWN: &str = "/A1-P/v2/policytypes/PRGA_SliceAction_1.0.0/policies/intent-1";
const STANDARD: &str = "/A1-P/v2/policytypes/ORAN_SliceSLATarget_1.0.0/policies/intent-1";

/// The calls for one reallocation to `urllc` at 1 s, with some fields changed.
fn calls(system: System, changes: Value, options: &A1Options) -> Vec<Value> {
    let mut c0 = json!({
        "intent_type": "SLICE_RESOURCE_REALLOC", "proposed_action": {"amount": 0.05, "hold_s": 120},
        "target_scope": ["urllc"], "resource_keys": ["urllc/prb"], "state_epoch": 0, "expires_at": 30,
        "reversibility_class": "costly-reversible", "risk_score": 0.3, "needs_upgrade": false,
        "blocking_req": [],
    });
    c0.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let scenario = Scenario::preset("uc2").unwrap();
    let mut writer = TraceWriter::new(Vec::new(), &Header::new(&scenario, system, 1)).unwrap();
    let mut environment = Environment::new(&scenario, 1, &Feed::default()).unwrap();
    let mut engine = Engine::new(&scenario, system);
    engine.feed(environment.next_epoch(), &mut writer).unwrap();
    let proposal = Proposal::from_json(&c0, scenario.directory());
    engine.feed(&environment.arrival(Time::from_secs(1), proposal), &mut writer).unwrap();
    (0..4).for_each(|_| engine.feed(environment.next_epoch(), &mut writer).unwrap());
    let (bytes, _) = writer.finish(false, &Sources::default()).unwrap();
    let mut text = Vec::new();
    a1(&Trace::from_bytes("one intent", bytes), options, &mut text).unwrap();
    serde_json::Deserializer::from_slice(&text).into_iter().map(Result::unwrap).collect()
}

#[test]
fn a_commit_is_a_put_and_its_lapse_a_delete() {
    let mut options = A1Options::default();
    (options.plmn, options.capacity_mbps) = ("999-123".parse().unwrap(), Some(1000.0));
    // The slice's ratios are 0.15 and 0.35, and the hold runs from the boundary at 60 s.
    let body = json!({
        "scope": {"sliceId": {"sst": 2, "sd": "000002", "plmnId": {"mcc": "999", "mnc": "123"}}},
        "sliceSlaObjectives": {"guaDlThptPerSlice": 200_000, "maxDlThptPerSlice": 400_000},
    });
    assert_eq!(
        calls(System::C0Only, json!({}), &options),
        [
            json!({"time": 60.0, "intent": 1, "to": "ric", "method": "PUT", "path": STANDARD, "body": body}),
            json!({"time": 180.0, "intent": 1, "to": "ric", "method": "DELETE", "path": STANDARD, "body": null}),
        ]
    );
}

#[test]
fn a_transfer_between_slices_takes_our_own_type() {
    let transfer = json!({"proposed_action": {"to": "embb"}});
    let calls = calls(System::C0Only, transfer, &A1Options::default());
    assert_eq!([&calls[0]["path"], &calls[1]["path"]], [OWN, OWN]);
    let statement = json!({"action": "SLICE_RESOURCE_REALLOC", "amount": 0.04, "to": "embb"});
    assert_eq!(
        calls[0]["body"],
        json!({"scope": {"sliceNames": ["urllc"]}, "statement": statement})
    );
}

#[test]
fn a_rejection_is_a_status_with_one_of_three_reasons() {
    for (changes, path, reason, own_reason) in [
        (json!({"target_scope": ["nowhere"]}), OWN, "SCOPE_NOT_APPLICABLE", "schema"),
        (json!({"intent_type": "NAP"}), OWN, "STATEMENT_NOT_APPLICABLE", "schema"),
        (json!({"state_epoch": -60}), STANDARD, "OTHER_REASON", "stale"),
    ] {
        let status = json!({"enforceStatus": "NOT_ENFORCED", "enforceReason": reason});
        let expected = json!({
            "time": 1.01, "intent": 1, "to": "notificationDestination", "method": "POST",
            "path": format!("{path}/status"),
            "body": status, "reject_reason": own_reason,
        });
        assert_eq!(calls(System::Ours, changes, &A1Options::default()), [expected]);
    }
}

#[test]
fn a_plmn_has_a_fixed_form() {
    assert_eq!("001-01".parse(), Ok(Plmn::default()));
    for wrong in ["00101", "01-01", "001-1", "001-0001", "00a-01", "001-01-"] {
        assert!(wrong.parse::<Plmn>().is_err(), "{wrong}");
    }
}
