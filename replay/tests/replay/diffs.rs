use prga_model::System;
use prga_replay::{Layer, diff, replay};
use serde_json::json;

use crate::support::{at_threshold, relabelled, run};

const LAYERS: [Layer; 4] = [Layer::Trace, Layer::Inputs, Layer::Decisions, Layer::Trajectory];

#[test]
fn each_layer_differs_only_when_its_part_does() {
    let base = run("uc1-busy", System::Ours, 200, &[]);
    let cases = [
        (run("uc1-busy", System::Ours, 200, &[]), [true; 4]),
        (run("uc1-busy", System::Ours, 200, &[("name", "other")]), [false, true, true, true]),
        (run("uc1-busy", System::FbInv, 200, &[]), [false, true, true, true]),
        (run("uc1-busy", System::C0Only, 200, &[]), [false, true, false, false]),
        (run("uc1-busy", System::Ours, 201, &[]), [false; 4]),
        (run("uc2", System::Ours, 200, &[]), [false; 4]),
    ];
    for (other, expected) in cases {
        let found = diff(&base.trace, &other.trace).unwrap();
        assert_eq!(LAYERS.map(|layer| found.is_identical(layer)), expected);
        assert!(found.layers.iter().all(|layer| layer.identical == layer.first.is_none()));
    }
}

#[test]
fn the_first_differing_decision_is_the_whatifs_first_changed_outcome() {
    let base = run("uc1-busy", System::Ours, 300, &[]);
    let (answer, bolder) = at_threshold(&base.trace, 0.6);
    let mut changes = answer.changed.intents.iter();
    let expected =
        changes.find(|it| it.before.verdict.outcome != it.after.verdict.outcome).unwrap();
    let first = diff(&base.trace, &bolder).unwrap().layers.remove(2).first.unwrap();
    assert_eq!((first.intent, first.epoch), (Some(expected.intent), Some(expected.epoch)));
    let field = &first.fields[0];
    assert_eq!(field.field, "outcome");
    assert_eq!(
        [&field.a, &field.b],
        [expected.before, expected.after].map(|it| json!(it.verdict.outcome)).each_ref()
    );
}

#[test]
fn a_failed_replay_names_the_intent_the_field_and_both_values() {
    let base = run("uc1-busy", System::Ours, 100, &[]);
    let expected = at_threshold(&base.trace, 0.33).0.changed.intents.remove(0);
    let forged = relabelled(&base.trace, System::Ours, &[("executor.tau_commit", "0.33")]);
    let found = replay(&forged).unwrap().difference.unwrap();
    assert_eq!((found.intent, found.epoch), (Some(expected.intent), Some(expected.epoch)));
    let field = &found.fields[0];
    assert_eq!(
        json!([field.field, field.a, field.b]),
        json!(["triage", {"gate": "mid-risk"}, "commit"])
    );
}
