//! A lost C1 fetch times out at the deadline, and one that comes in time cancels its timer.

use prga_model::records::Action::CellSleep;
use prga_model::records::Luck;
use prga_model::{System, Time};
use serde_json::{Value, json};

use crate::support::*;

/// An intent of middling risk that arrives at 1 s and expires at 11 s, on a lossy link.
fn gated(changes: Value, luck: Luck) -> Log {
    let scenario = scenario("uc1", &[("faults.c1_loss", "0.5"), ("executor.tau_commit", "0")]);
    let intent = patched(patched(c0(CellSleep, "cell-1", 1.0), json!({"expires_at": 11})), changes);
    Script::new(&scenario, System::Ours).send_with(1.0, &intent, luck).finish()
}

#[test]
fn a_lost_fetch_meets_the_degraded_rule_at_the_deadline() {
    let log = gated(json!({}), lost_fetch());
    let decision = log.decisions()[0];
    assert_eq!(log.verdicts(), ["commit degraded mid-risk"]);
    assert_eq!((decision.at, decision.deadline_left), (Time::from_secs(11), Some(Time::ZERO)));
    assert_eq!((decision.bytes, log.tally.counts().c1_timeouts), (391, 1));
}

#[test]
fn a_lost_fetch_rejects_an_intent_that_needs_evidence() {
    let log = gated(json!({"needs_upgrade": true}), lost_fetch());
    assert_eq!(log.verdicts(), ["reject degraded planner-upgrade evidence-unavailable"]);
}

#[test]
fn evidence_counts_up_to_and_on_the_deadline() {
    // The fetch starts 10 ms after the arrival.
    let endings = [500, 9990, 9991].map(|fetch_ms| {
        let log = gated(json!({}), fetch_of(fetch_ms));
        (log.verdicts().join(", "), log.tally.counts().c1_timeouts)
    });
    let verified = ("commit c1 mid-risk".to_owned(), 0);
    assert_eq!(endings, [verified.clone(), verified, ("commit degraded mid-risk".to_owned(), 1)]);
}

#[test]
fn every_system_settles_every_intent_on_a_lossy_crowded_link() {
    let changes = [
        ("faults.c1_loss", "0.3"),
        ("planner.intents_per_epoch", "8"),
        ("messages.measured", "true"),
    ];
    for (preset, &system) in ["uc1", "uc2"].into_iter().cycle().zip(System::ALL) {
        let log = generated(&scenario(preset, &changes), system, 3, 60);
        let counts = log.tally.counts();
        assert_eq!(counts.commits + counts.rejects + counts.human_gates, 480, "{system}");
        assert_eq!(counts.c1_timeouts > 0, counts.c1_fetches > 0, "{system}");
    }
}
