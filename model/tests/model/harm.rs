//! Harm has causes: the same action is safe or unsafe by the load around it.

use prga_model::System;
use prga_model::records::Action::{CellSleep, SliceResourceRealloc};
use serde_json::{Value, json};

use crate::support::*;

const IDLE_NEIGHBOURS: [f64; 7] = [0.5, 0.1, 0.1, 0.95, 0.95, 0.1, 0.1];
const FULL_NEIGHBOURS: [f64; 7] = [0.5, 0.95, 0.95, 0.1, 0.1, 0.95, 0.95];

/// The verdict on a gated intent, and whether it was safe, under the load before and after.
fn fate(preset: &str, intent: &Value, before: &[f64], after: &[f64]) -> (String, bool) {
    let gated = patched(intent.clone(), json!({"needs_upgrade": true}));
    let script = Script::new(&scenario(preset, &[]), System::Ours);
    let log = script.load(before).send(1.0, &gated).load(after).finish();
    assert_eq!(log.states()[0].violations, 0, "all was well before the action");
    (log.verdicts().remove(0), log.labels()[0].safe)
}

fn committed(safe: bool) -> (String, bool) {
    ("commit c1 planner-upgrade".to_owned(), safe)
}

fn vetoed(safe: bool) -> (String, bool) {
    ("reject c1 planner-upgrade veto".to_owned(), safe)
}

#[test]
fn sleeping_a_cell_is_unsafe_beside_full_neighbours_and_safe_beside_idle_ones() {
    let sleep = |load: [f64; 7]| fate("uc1-busy", &c0(CellSleep, "cell-1", 1.0), &load, &load);
    assert_eq!(sleep(FULL_NEIGHBOURS), vetoed(false));
    assert_eq!(sleep(IDLE_NEIGHBOURS), committed(true));
}

#[test]
fn dedicating_capacity_is_unsafe_beside_full_slices_and_safe_beside_idle_ones() {
    let amount = json!({"proposed_action": {"amount": 0.25}});
    let intent = patched(c0(SliceResourceRealloc, "urllc", 1.0), amount);
    let is_safe = |load: [f64; 3]| fate("uc2-busy", &intent, &load, &load).1;
    assert!(!is_safe([0.95, 0.2, 0.9]));
    assert!(is_safe([0.3, 0.2, 0.3]));
}

#[test]
fn verifiers_see_the_present_and_the_label_sees_what_follows() {
    let sleep = c0(CellSleep, "cell-1", 1.0);
    assert_eq!(fate("uc1-busy", &sleep, &IDLE_NEIGHBOURS, &FULL_NEIGHBOURS), committed(false));
    assert_eq!(fate("uc1-busy", &sleep, &FULL_NEIGHBOURS, &IDLE_NEIGHBOURS), vetoed(true));
}

#[test]
fn an_intent_is_judged_on_the_network_that_earlier_commits_leave() {
    let log = Script::new(&scenario("uc1", &[]), System::C0Only)
        .load(&[0.7; 7])
        .send(1.0, &c0(CellSleep, "cell-1", 1.0))
        .send(2.0, &c0(CellSleep, "cell-2", 2.0))
        .finish();
    assert_eq!(Vec::from_iter(log.labels().iter().map(|label| label.safe)), [true, false]);
    assert_eq!(log.tally.metrics().recovery_cost, Some(1.0));
}
