//! Every action changes the network by its rule, and stops doing so when its hold ends.

use prga_model::System;
use prga_model::records::Action::{self, *};
use prga_model::records::NetworkState;
use serde_json::{Value, json};

use crate::support::*;

/// The state before an action with a hold of two epochs, and while it holds.
#[track_caller]
fn effect(action: Action, target: &str, parameters: Value, load: &[f64]) -> [NetworkState; 2] {
    let parameters = patched(json!({"hold_s": 120}), parameters);
    let intent = patched(c0(action, target, 1.0), json!({"proposed_action": parameters}));
    let script = Script::new(&scenario(action.use_case().name(), &[]), System::C0Only);
    let log = script.load(load).send(1.0, &intent).until(120.0).finish();
    let states = log.states();
    assert_eq!(states[1].applied, [(1, action)]);
    assert_eq!(states[1].objects, states[2].objects, "it holds");
    assert_eq!(states[3], &NetworkState { epoch: 3, lapsed: vec![1], ..states[0].clone() });
    [states[0].clone(), states[1].clone()]
}

fn utilization(state: &NetworkState) -> Vec<f64> {
    state.objects.iter().map(|object| object.utilization.fraction()).collect()
}

fn capacity(state: &NetworkState) -> Vec<f64> {
    state.objects.iter().map(|object| object.capacity.fraction()).collect()
}

fn power(state: &NetworkState) -> f64 {
    state.energy.map_or(f64::NAN, |energy| (energy.used * 1e6).round() / 1e6)
}

#[test]
fn a_sleeping_cell_sheds_all_its_load_to_its_neighbours() {
    let [before, after] = effect(CellSleep, "cell-1", json!({}), &[0.4; 7]);
    assert_eq!(utilization(&after), [0.0, 0.5, 0.5, 0.4, 0.4, 0.5, 0.5]);
    // An awake cell draws 55 + 225 × (0.4 + 0.6 × utilization), and light sleep 25.
    assert_eq!(power(&before), 7.0 * 199.0);
    assert_eq!(power(&after), 25.0 + 2.0 * 199.0 + 4.0 * 212.5);
}

#[test]
fn a_wake_ends_an_earlier_sleep_but_not_a_later_one() {
    let held = |action, at, hold_s: u32| {
        patched(c0(action, "cell-1", at), json!({"proposed_action": {"hold_s": hold_s}}))
    };
    let log = Script::new(&scenario("uc1", &[]), System::C0Only)
        .send(1.0, &held(CellSleep, 1.0, 240))
        .send(61.0, &held(CellWake, 61.0, 60))
        .send(181.0, &held(CellSleep, 181.0, 120))
        .until(300.0)
        .finish();
    let awake = Vec::from_iter(log.states().iter().map(|state| capacity(state)[0]));
    assert_eq!(awake, [1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0]);
    assert_eq!(log.states()[3].lapsed, [2]);
    assert_eq!(power(log.states()[4]) - power(log.states()[5]), 24.0, "light, then deep sleep");
}

#[test]
fn a_power_cut_sheds_the_edge_and_costs_capacity() {
    let [before, after] = effect(RfPowerReduce, "cell-1", json!({"amount": 0.5}), &[0.4; 7]);
    assert_eq!(capacity(&after)[0], 0.85);
    assert_eq!(utilization(&after)[..2], [0.3529, 0.425]);
    assert!(power(&after) < power(&before));
}

#[test]
fn fewer_antennas_cost_capacity_and_shed_nothing() {
    let [before, after] = effect(RfReconfig, "cell-1", json!({"amount": 0.25}), &[0.4; 7]);
    assert_eq!(capacity(&after)[0], 0.8);
    assert_eq!(utilization(&after)[..2], [0.5, 0.4]);
    assert!(power(&after) < power(&before));
}

#[test]
fn a_redirect_moves_no_more_load_than_there_is() {
    let moved = |parameters| utilization(&effect(LoadRedirect, "cell-1", parameters, &[0.4; 7])[1]);
    assert_eq!(moved(json!({"amount": 0.2})), [0.2, 0.45, 0.45, 0.4, 0.4, 0.45, 0.45]);
    assert_eq!(moved(json!({"amount": 0.9, "to": "cell-4"})), [0.0, 0.4, 0.4, 0.8, 0.4, 0.4, 0.4]);
}

#[test]
fn a_boost_wins_a_larger_part_of_a_contested_carrier() {
    // After the minimum ratios and URLLC's want, 0.2 is left. mMTC needs 0.13 of it to keep its
    // SLA, and gets a half, or with the boost two thirds. eMBB falls short either way.
    let [before, after] = effect(SlicePriorityBoost, "mmtc", json!({}), &[1.0; 3]);
    assert_eq!([before.violations, after.violations], [2, 1]);
}

#[test]
fn a_restriction_turns_traffic_away() {
    let [before, after] =
        effect(SliceAdmissionRestrict, "embb", json!({"amount": 0.15}), &[0.5; 3]);
    assert_eq!(utilization(&after), [0.4, 0.5, 0.5]);
    assert!((before.served - after.served - 0.075).abs() < 1e-9);
}

#[test]
fn a_reallocation_moves_ratios() {
    let after = |parameters| effect(SliceResourceRealloc, "embb", parameters, &[0.5; 3])[1].clone();
    assert_eq!(capacity(&after(json!({"amount": 0.1}))), [0.5, 0.15, 0.05]);
    let given_away = after(json!({"amount": 0.15, "to": "urllc"}));
    assert_eq!(capacity(&given_away), [0.25, 0.3, 0.05]);
    assert_eq!(utilization(&given_away), [0.625, 0.35, 0.5]);
}

#[test]
fn load_balancing_moves_demand() {
    let moved =
        |parameters| utilization(&effect(LoadBalanceUpdate, "embb", parameters, &[0.5; 3])[1]);
    assert_eq!(moved(json!({"amount": 0.075, "to": "mmtc"})), [0.4, 0.5, 0.875]);
    assert_eq!(moved(json!({"amount": 0.14})), [0.3133, 0.7, 0.85]);
}

#[test]
fn an_escalation_raises_the_guarantee() {
    let [before, after] = effect(SlaEscalate, "mmtc", json!({"amount": 0.15}), &[1.0, 0.5, 1.0]);
    assert_eq!([capacity(&before)[2], capacity(&after)[2]], [0.05, 0.2]);
}

#[test]
fn a_refused_action_changes_nothing() {
    let stale = patched(c0(CellSleep, "cell-1", 1.0), json!({"state_epoch": -99}));
    let log = Script::new(&scenario("uc1", &[]), System::Ours).send(1.0, &stale).finish();
    assert_eq!(log.states()[1], &NetworkState { epoch: 1, ..log.states()[0].clone() });
    assert_eq!(log.tally.counts().safe_refused, 1);
}
