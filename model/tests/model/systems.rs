//! What sets the seven systems apart, and P5.

use prga_model::records::Action::{CellSleep, RfPowerReduce};
use prga_model::{Preset, System};
use serde_json::json;

use crate::support::*;

#[test]
fn p5_ours_and_fb_inv_decide_and_act_alike_on_every_preset() {
    for (preset, seed) in Preset::ALL.iter().flat_map(|preset| [(preset, 1), (preset, u64::MAX)]) {
        let scenario = scenario(preset.name(), &[]);
        let [ours, eager] =
            [System::Ours, System::FbInv].map(|system| generated(&scenario, system, seed, 1500));
        let endings = |log: &Log| {
            let verdicts = log.decisions().into_iter().map(|decision| decision.verdict);
            Vec::from_iter(verdicts.map(|verdict| (verdict.outcome, verdict.reject_reason)))
        };
        assert!(endings(&ours) == endings(&eager), "{preset}");
        assert!(ours.states() == eager.states(), "{preset}");
        assert!(ours.standings() == eager.standings(), "{preset}");
        assert_eq!(eager.tally.counts().c0_commits, 0);
        // A share's class alone gives it a risk of 0.24, so under `slicing` all meet the verifiers.
        assert!(ours.tally.counts().c0_commits > 0 || scenario.name() == "slicing", "{preset}");
    }
}

#[test]
fn a_verdict_that_crosses_a_boundary_parts_the_trajectories() {
    let applied_at = |system| {
        let script = Script::new(&scenario("uc1", &[]), system);
        let log = script.send(59.9, &c0(RfPowerReduce, "cell-1", 59.9)).until(60.0).finish();
        log.states().iter().position(|state| !state.applied.is_empty())
    };
    assert_eq!([System::Ours, System::FbInv].map(applied_at), [Some(1), Some(2)]);
}

#[test]
fn each_layer_adds_its_time_and_bytes() {
    let cost = |system, upgrade: bool| {
        let intent = patched(c0(RfPowerReduce, "cell-1", 1.0), json!({"needs_upgrade": upgrade}));
        let log = Script::new(&scenario("uc1", &[]), system).send(1.0, &intent).finish();
        let metrics = log.tally.metrics();
        (metrics.ttfsa_ms.unwrap(), metrics.bytes_per_commit.unwrap())
    };
    assert_eq!(cost(System::Ours, false), (10.0, 391.0));
    assert_eq!(cost(System::Ours, true), (10.0 + 500.0 + 100.0, 391.0 + 238.0));
    assert_eq!(cost(System::FbInv, false), (610.0 + 20.0, 629.0 + 607.0));
}

#[test]
fn only_the_controls_and_no_wireless_commit_a_stale_intent() {
    let stale = case(RfPowerReduce, json!({"intent": {"state_epoch": 0}}));
    let commits = |system: &&System| ruling(**system, &stale) == "commit c0";
    let careless = Vec::from_iter(System::ALL.iter().filter(commits).map(|system| system.name()));
    assert_eq!(careless, ["bl4-legacy", "c0-only", "no-wireless"]);
}

#[test]
fn the_systems_differ_on_a_medium_action_at_low_load() {
    let vetoed = case(CellSleep, json!({"votes": ["approve", "veto"]}));
    assert_eq!(ruling(System::Ours, &vetoed), "commit c0");
    assert_eq!(ruling(System::FbInv, &vetoed), "commit c1");
    assert_eq!(ruling(System::StInv, &vetoed), "reject c1 mid-risk veto");
    let upgraded = patched(vetoed, json!({"intent": {"needs_upgrade": true}}));
    assert_eq!(
        ruling(System::NoC1, &upgraded),
        "reject degraded planner-upgrade evidence-unavailable"
    );
}

#[test]
fn anything_short_of_unanimous_approval_goes_to_a_human_unless_vetoed() {
    let outcome = |votes: &[&str]| {
        let case = case(CellSleep, json!({"intent": {"needs_upgrade": true}, "votes": votes}));
        ruling(System::Ours, &case)
    };
    assert_eq!(outcome(&["approve", "abstain"]), "human-gate c1 planner-upgrade");
    assert_eq!(outcome(&[]), "human-gate c1 planner-upgrade");
    assert_eq!(outcome(&["abstain", "veto"]), "reject c1 planner-upgrade veto");
}
