//! A seed fixes the inputs, and a setting moves only the draws that are its own.

use std::collections::BTreeSet;

use prga_model::{Scenario, System};
use serde_json::{Value, json};

use crate::support::*;

/// The inputs as JSON, with each intent in C0's own field names.
fn inputs(scenario: &Scenario, seed: u64) -> Value {
    let log = generated(scenario, System::C0Only, seed, 200);
    let arrivals = log.arrivals().into_iter().map(|arrival| {
        let mut fields = json!(arrival);
        fields["proposal"] = arrival.proposal.to_json(scenario.directory());
        fields
    });
    json!({"epochs": log.epochs(), "arrivals": Vec::from_iter(arrivals)})
}

/// The names of the fields that differ. A rollback handle counts as one field.
fn differing(name: &str, left: &Value, right: &Value, found: &mut BTreeSet<String>) {
    match (left, right) {
        _ if left == right => {}
        (Value::Object(left), Value::Object(_)) if name != "rollback_handle" => {
            left.iter().for_each(|(key, inner)| differing(key, inner, &right[key], found));
        }
        (Value::Array(left), Value::Array(right)) if left.len() == right.len() => {
            left.iter().zip(right).for_each(|(left, right)| differing(name, left, right, found));
        }
        _ => drop(found.insert(name.to_owned())),
    }
}

fn moved_by(preset: &str, key: &str, value: &str) -> Vec<String> {
    let [plain, changed] = [&[][..], &[(key, value)]].map(|set| inputs(&scenario(preset, set), 7));
    let mut found = BTreeSet::new();
    differing("", &plain, &changed, &mut found);
    Vec::from_iter(found)
}

#[test]
fn turning_a_fault_up_moves_no_other_draw() {
    let own_fields: [(&str, &[&str]); 8] = [
        ("faults.stale", &["state_epoch"]),
        ("faults.conflict", &["rival_intents"]),
        // A handle outlives its intent by a fixed time.
        ("faults.deadline_squeeze", &["expires_at", "rollback_handle"]),
        ("faults.bandwidth_squeeze", &["bandwidth_bytes"]),
        ("faults.verifier", &["fault"]),
        // The planner asks for an upgrade by its score.
        ("faults.risk_divergence", &["needs_upgrade", "risk_score"]),
        ("faults.rollback_corruption", &["rollback_handle"]),
        ("faults.c1_loss", &["fetch_lost"]),
    ];
    for preset in ["uc1", "uc2"] {
        for (fault, fields) in own_fields {
            assert_eq!(moved_by(preset, fault, "0.6"), fields, "{fault} on {preset}");
        }
    }
}

#[test]
fn a_key_of_the_engine_moves_no_input() {
    let changes = [
        ("executor.tau_commit", "0.6"),
        ("executor.max_staleness_s", "3"),
        ("executor.trust_tolerance", "0.01"),
        ("executor.weights.action", "0.9"),
        ("executor.policy_digest", "d2"),
        ("verifiers.margin", "0"),
        ("network.sla_limit", "0.5"),
    ];
    for (key, value) in changes {
        assert!(Scenario::is_engine_key(key));
        assert_eq!(moved_by("uc1", key, value), [""; 0], "{key}");
    }
}

#[test]
fn a_longer_run_begins_with_the_shorter_one() {
    for (preset, intents) in [("uc1", "1"), ("uc2", "5")] {
        let scenario = scenario(preset, &[("planner.intents_per_epoch", intents)]);
        let [short, long] = [50, 80].map(|epochs| generated(&scenario, System::Ours, 7, epochs));
        assert_eq!(short.epochs().len(), 51);
        assert!(long.epochs().starts_with(&short.epochs()));
        assert!(long.arrivals().starts_with(&short.arrivals()));
    }
}

#[test]
fn equal_seeds_give_equal_inputs_and_others_do_not() {
    let scenario = scenario("uc1", &[]);
    assert!(inputs(&scenario, 7) == inputs(&scenario, 7));
    assert!(inputs(&scenario, 7) != inputs(&scenario, 8));
}

#[test]
fn an_injected_gap_always_exceeds_delta() {
    for preset in ["uc1", "uc2"] {
        let stale = |probability| {
            let scenario = scenario(preset, &[("faults.stale", probability)]);
            tallied(&scenario, System::C0Only, 7, 1000).counts().stale_intents
        };
        assert_eq!([stale("0"), stale("1")], [0, 1000]);
    }
}
