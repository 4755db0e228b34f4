//! Each of `uc1`'s thresholds: just below it, on it, and just above it.

use prga_model::records::Action::{self, CellSleep, RfPowerReduce, RfReconfig};
use prga_model::{System, decide};
use serde_json::{Value, json};

use crate::support::*;

fn around(action: Action, threshold: f64, step: f64, case_at: fn(f64) -> Value) -> [String; 3] {
    [threshold - step, threshold, threshold + step]
        .map(|value| ruling(System::Ours, &case(action, case_at(value))))
}

const C0: &str = "commit c0";
const VERIFIED: &str = "commit c1 mid-risk";
const DEGRADED: &str = "commit degraded mid-risk";

#[test]
fn a_risk_on_tau_commit_commits_at_once() {
    // 0.15 + 0.2 × 0.75 is above 0.30 in floating point.
    let rulings = around(CellSleep, 0.75, 1e-6, |full| json!({"view": {"utilization": full}}));
    assert_eq!(rulings, [C0, C0, VERIFIED]);
}

#[test]
fn a_risk_on_tau_reject_is_rejected() {
    // 0.24 + 0.3 + 0.1 + 0.2 × 0.8
    let rulings = around(RfReconfig, 0.8, 1e-6, |full| {
        json!({
            "intent": {"state_epoch": 70, "risk_score": 0.8},
            "view": {"utilization": full, "active": [["cell-1/antenna"], ["cell-1/antenna"]]},
        })
    });
    let floor = "reject c0 risk-floor";
    assert_eq!(rulings, ["commit c1 local-conflict", floor, floor]);
}

#[test]
fn a_risk_on_tau_degraded_commits_without_evidence() {
    // 0.15 + 0.2 + 0.2 × 0.75
    let rulings = around(CellSleep, 0.75, 1e-6, |full| {
        json!({
            "intent": {"state_epoch": 80, "risk_score": 0.5},
            "view": {"utilization": full, "bandwidth_bytes": 0},
        })
    });
    assert_eq!(rulings, [DEGRADED, DEGRADED, "reject degraded mid-risk degraded-ineligible"]);
}

#[test]
fn a_snapshot_as_old_as_delta_is_fresh_on_either_side_of_now() {
    let dated = |epoch| json!({"intent": {"state_epoch": epoch, "risk_score": 0.42}});
    let stale = "reject c0 stale";
    assert_eq!(around(RfPowerReduce, 70.0, 1e-9, dated), [stale, VERIFIED, VERIFIED]);
    assert_eq!(around(RfPowerReduce, 130.0, 1e-9, dated), [VERIFIED, VERIFIED, stale]);
}

#[test]
fn an_intent_that_expires_now_is_still_valid() {
    let rulings = around(RfPowerReduce, 100.0, 1e-9, |at| json!({"intent": {"expires_at": at}}));
    assert_eq!(rulings, ["reject c0 expired", C0, C0]);
}

#[test]
fn a_handle_that_expires_now_is_still_valid() {
    let expiring = |at| json!({"intent": {"rollback_handle": {"expires_at": at}}});
    assert_eq!(around(RfPowerReduce, 100.0, 1e-9, expiring), ["reject c0 rollback", C0, C0]);
}

#[test]
fn a_fetch_needs_more_than_the_least_deadline() {
    let expiring = |at| json!({"intent": {"expires_at": at}, "view": {"utilization": 0.8}});
    assert_eq!(around(CellSleep, 105.0, 1e-9, expiring), [DEGRADED, DEGRADED, VERIFIED]);
}

#[test]
fn a_fetch_needs_more_than_the_least_bandwidth() {
    let budget = |bytes| json!({"view": {"bandwidth_bytes": bytes, "utilization": 0.8}});
    assert_eq!(around(CellSleep, 2048.0, 1.0, budget), [DEGRADED, DEGRADED, VERIFIED]);
}

#[test]
fn a_score_epsilon_away_is_trusted_in_either_direction() {
    // The local risk is 0.21.
    let scored = |score| json!({"intent": {"risk_score": score}});
    let diverged = "commit c1 risk-divergence";
    assert_eq!(around(CellSleep, 0.36, 1e-6, scored), [C0, C0, diverged]);
    assert_eq!(around(CellSleep, 0.06, 1e-6, scored), [diverged, C0, C0]);
}

#[test]
fn the_legacy_control_trusts_only_scores_below_its_threshold() {
    let scenario = scenario("uc1", &[("executor.legacy_threshold", "0.4")]);
    let rulings = [0.399_999, 0.4, 0.400_001].map(|score| {
        let case = case(CellSleep, json!({"intent": {"risk_score": score}}));
        words(decide(&scenario, System::Bl4Legacy, &case).unwrap().verdict)
    });
    assert_eq!(rulings, [C0, VERIFIED, VERIFIED]);
}

#[test]
fn conflict_and_contention_stop_growing_at_one() {
    let risk = |overlapping: usize, full: f64| {
        let view = json!({"active": vec![["cell-1/power"]; overlapping], "utilization": full});
        let case = case(RfPowerReduce, json!({ "view": view }));
        *decide(&scenario("uc1", &[]), System::Ours, &case).unwrap().local_risk.unwrap()
    };
    assert_eq!([3, 4, 5].map(|overlapping| risk(overlapping, 0.0)), [0.21, 0.26, 0.26]);
    assert_eq!([0.9, 1.0, 1.1].map(|full| risk(0, full)), [0.24, 0.26, 0.26]);
}
