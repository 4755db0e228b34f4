//! P1 to P4 on random cases. Each is stated on what the case was made from, so that none leans on
//! the contract's own account of it.

use std::cell::Cell;

use prga_model::records::{Action, Outcome, Path, Reversibility, Verdict};
use prga_model::{System, UseCase, decide};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use proptest::{array, bool::weighted, option, sample};
use serde_json::{Value, json};

use crate::support::*;

/// Risks are in thousandths, so that the test's arithmetic is exact.
#[derive(Clone, Debug)]
struct Draw {
    action: Action,
    age_s: i32,
    deadline_s: i32,
    bandwidth_bytes: u32,
    utilization_pct: i32,
    overlapping: i32,
    score_error: i32,
    upgrade: bool,
    blocked: bool,
    handle_fault: Option<usize>,
    votes: Vec<&'static str>,
}

prop_compose! {
    fn draws()(
        action in sample::select(UseCase::EnergySaving.actions()),
        (age_s, deadline_s) in (-35..=35, -1..=14),
        bandwidth_bytes in sample::select(&[512, 2048, 2049, 8192][..]),
        (utilization_pct, overlapping) in (0..=120, option::weighted(0.2, 1..=5)),
        score_error in -180..=180,
        [upgrade, blocked] in array::uniform(weighted(0.15)),
        handle_fault in option::weighted(0.2, 0..6_usize),
        votes in prop::collection::vec(
            prop_oneof![4 => Just("approve"), 1 => Just("veto"), 1 => Just("abstain")], 0..=2),
    ) -> Draw {
        let overlapping = overlapping.unwrap_or(0);
        Draw {
            action, age_s, deadline_s, bandwidth_bytes, utilization_pct, overlapping, score_error,
            upgrade, blocked, handle_fault, votes,
        }
    }
}

impl Draw {
    fn local_risk(&self) -> i32 {
        (300.0 * self.action.class_risk()).round() as i32
            + 10 * self.age_s.abs().min(30)
            + 50 * self.overlapping.min(4)
            + 2 * self.utilization_pct.min(100)
    }

    fn score(&self) -> i32 {
        (self.local_risk() + self.score_error).clamp(0, 1000)
    }

    fn needs_evidence(&self) -> bool {
        (self.score() - self.local_risk()).abs() > 150 || self.upgrade || self.overlapping > 0
    }

    fn can_fetch(&self) -> bool {
        self.deadline_s > 5 && self.bandwidth_bytes > 2048
    }

    fn case(&self) -> Value {
        let handle = match self.handle_fault {
            None => json!({}),
            Some(0) => json!(null),
            Some(1) => json!({"scope": "elsewhere"}),
            Some(2) => json!({"policy_version": "p0"}),
            Some(3) => json!({"expires_at": 99}),
            Some(4) => json!({"procedure": "reboot"}),
            Some(_) => json!({"id": "spent"}),
        };
        let changes = json!({
            "intent": {
                "state_epoch": 100 - self.age_s,
                "expires_at": 100 + self.deadline_s,
                "risk_score": f64::from(self.score()) / 1e3,
                "needs_upgrade": self.upgrade,
                "blocking_req": vec!["window"; self.blocked.into()],
                "rollback_handle": handle,
                "resource_keys": ["key"],
            },
            "view": {
                "utilization": f64::from(self.utilization_pct) / 1e2,
                "bandwidth_bytes": self.bandwidth_bytes,
                "active": vec![["key"]; self.overlapping as usize],
                "consumed_handles": ["spent"],
            },
            "votes": self.votes,
        });
        case(self.action, changes)
    }
}

const WITH_INVARIANTS: [System; 4] = [System::Ours, System::FbInv, System::StInv, System::NoC1];

/// Holds `conclusion` wherever `premise` is true, which must be often enough to mean something.
#[track_caller]
fn assert_implies(
    systems: &[System],
    premise: fn(&Draw, Verdict) -> bool,
    conclusion: fn(&Draw, Verdict) -> bool,
) {
    let scenario = scenario("uc1", &[]);
    let config = Config { cases: 2000, failure_persistence: None, ..Config::default() };
    let seeded = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let met = Cell::new(0);
    let result = TestRunner::new_with_rng(config, seeded).run(&draws(), |draw| {
        let case = draw.case();
        for &system in systems {
            let verdict = decide(&scenario, system, &case)?.verdict;
            if premise(&draw, verdict) {
                met.set(met.get() + 1);
                prop_assert!(conclusion(&draw, verdict), "{system} says {}", words(verdict));
            }
        }
        Ok(())
    });
    assert!(result.is_ok(), "{result:?}");
    assert!(met.get() >= 100, "the premise held only {} times", met.get());
}

fn is_rejected(_: &Draw, verdict: Verdict) -> bool {
    verdict.outcome == Outcome::Reject
}

#[test]
fn p1_a_stale_intent_is_rejected() {
    assert_implies(&WITH_INVARIANTS, |draw, _| draw.age_s.abs() > 30, is_rejected);
}

#[test]
fn p2_an_undoable_action_without_a_valid_handle_is_rejected() {
    assert_implies(&WITH_INVARIANTS, |draw, _| draw.handle_fault.is_some(), is_rejected);
}

#[test]
fn p3_an_intent_that_needs_evidence_commits_only_on_a_full_quorum() {
    assert_implies(
        &WITH_INVARIANTS,
        |draw, verdict| draw.needs_evidence() && verdict.outcome == Outcome::Commit,
        |draw, verdict| {
            verdict.path == Path::C1
                && draw.can_fetch()
                && !draw.votes.is_empty()
                && draw.votes.iter().all(|vote| *vote == "approve")
        },
    );
}

#[test]
fn p4_only_an_eligible_intent_commits_in_degraded_mode() {
    assert_implies(
        &[System::Ours, System::FbInv],
        |_, verdict| (verdict.outcome, verdict.path) == (Outcome::Commit, Path::Degraded),
        |draw, _| {
            !(draw.can_fetch() || draw.needs_evidence() || draw.blocked)
                && draw.action.reversibility() == Reversibility::Reversible
                && draw.local_risk() <= 500
        },
    );
}
