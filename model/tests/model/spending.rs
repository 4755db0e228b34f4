//! Rollback handles and idempotency keys are held, spent, and in the end forgotten.

use prga_model::System;
use prga_model::records::Action::RfPowerReduce;
use serde_json::{Value, json};

use crate::support::*;

const DAY_S: f64 = 86_400.0;
const COMMIT: &str = "commit c0";
const SPENT: &str = "reject c0 rollback";
const SEEN: &str = "reject c0 envelope";

fn script() -> Script {
    Script::new(&scenario("uc1", &[]), System::Ours)
}

/// An intent with a resource key of its own, so that it conflicts with none.
fn lone(at: f64) -> Value {
    let changes = json!({"resource_keys": [at.to_string()], "proposed_action": {"amount": 0}});
    patched(c0(RfPowerReduce, "cell-1", at), changes)
}

fn with_handle(at: f64, id: &str) -> Value {
    patched(lone(at), json!({"rollback_handle": {"id": id}}))
}

#[test]
fn a_commit_spends_its_handle_for_a_day() {
    // The first commit comes at 1.01 s.
    let again = |at| script().send(1.0, &with_handle(1.0, "h")).send(at, &with_handle(at, "h"));
    let second =
        [2.0, DAY_S + 1.01, DAY_S + 1.02].map(|at| again(at).finish().verdicts().remove(1));
    assert_eq!(second, [SPENT, SPENT, COMMIT]);
}

#[test]
fn a_handle_that_lives_longer_stays_spent_until_it_expires() {
    let lasting =
        |at| patched(with_handle(at, "h"), json!({"rollback_handle": {"expires_at": 3.0 * DAY_S}}));
    let log = script().send(1.0, &lasting(1.0)).send(2.0 * DAY_S, &lasting(2.0 * DAY_S)).finish();
    assert_eq!(log.verdicts(), [COMMIT, SPENT]);
}

#[test]
fn a_handle_is_held_in_flight_and_freed_by_a_refusal() {
    let doomed = patched(with_handle(1.0, "h"), json!({"blocking_req": ["window"]}));
    let log = script()
        .send_with(1.0, &doomed, fetch_of(5000))
        .send(2.0, &with_handle(2.0, "h"))
        .send(3.0, &with_handle(3.0, "h"))
        .send(10.0, &with_handle(10.0, "h"))
        .finish();
    assert_eq!(log.verdicts(), ["reject c1 mid-risk blocking", SPENT, SPENT, COMMIT]);
}

#[test]
fn a_key_is_used_up_whatever_the_outcome() {
    let keyed = |at| with_envelope(lone(at), "k");
    let refused = patched(keyed(1.0), json!({"rollback_handle": null}));
    for first in [keyed(1.0), refused] {
        let mut script = script().send(1.0, &first);
        for at in [1.005, 2.0, DAY_S + 1.01, DAY_S + 1.02] {
            script = script.send(at, &keyed(at));
        }
        assert_eq!(script.finish().verdicts()[1..], [SEEN, SEEN, SEEN, COMMIT]);
    }
}

#[test]
fn nothing_is_spent_twice_among_more_tokens_than_a_sweep_allows() {
    const TOKENS: usize = 1500;
    let mut script = script();
    for number in 0..3 * TOKENS {
        let (at, old) = (number as f64 * 10.0, (number % TOKENS).to_string());
        let fresh = format!("fresh-{number}");
        let (handle, key) = if number < 2 * TOKENS { (&old, &fresh) } else { (&fresh, &old) };
        let key = if number < TOKENS { &old } else { key };
        script = script.send(at, &with_envelope(with_handle(at, handle), key));
    }
    let verdicts = script.finish().verdicts();
    assert!(verdicts == [[COMMIT; TOKENS], [SPENT; TOKENS], [SEEN; TOKENS]].concat());
}
