use prga_model::Proposed;
use prga_model::records::Proposal;
use serde_json::{Value, json};

use crate::support::*;

/// An intent whose times are `time` of their seconds on the run's clock.
fn intent(at: f64, time: impl Fn(f64) -> Value) -> Value {
    let (state_epoch, expires_at) = (time(at - 2.0), time(at + 30.0));
    json!({
        "at": time(at), "intent_type": "CELL_WAKE", "proposed_action": {"amount": 0.1 + 0.2},
        "target_scope": ["cell-1"], "resource_keys": ["cell-1/power"],
        "state_epoch": state_epoch, "expires_at": expires_at,
        "reversibility_class": "reversible", "risk_score": 0.1, "needs_upgrade": false, "blocking_req": [],
        "rollback_handle": {"id": "h", "scope": "cell-1", "policy_version": "p1",
                            "expires_at": time(at + 600.0), "procedure": "restore"},
        "envelope": {"transaction_id": "t", "state": "proposed", "sender": "planner", "receiver": "executor",
                     "state_epoch": state_epoch, "expires_at": expires_at, "policy_digest": "d1",
                     "idempotency_key": "k", "visibility_scope": "smo"},
    })
}

fn lines(intents: &[Value]) -> String {
    intents.iter().map(|intent| format!("{intent}\n")).collect()
}

fn written(intent: &Value) -> Proposed {
    Proposed::Written(Box::new(Proposal::from_json(intent, scenario("uc1").directory())))
}

#[test]
fn intents_on_the_runs_clock_are_taken_as_written_however_long_the_run() {
    let times = [0.000000001, 70.123456789, 9e7, 1.5e8];
    let intents = times.map(|at| intent(at, Value::from));
    let capture = capture_with("uc1", lines(&intents), &measured_from(START_NS)).unwrap();
    assert_eq!(capture.report.format, "c0");
    for ((entry, intent), at) in capture.entries.iter().zip(&intents).zip(times) {
        assert_eq!((entry.at.unwrap().as_secs_f64(), &entry.proposed), (at, &written(intent)));
    }
}

#[test]
fn calendar_and_unix_times_all_move_together() {
    let both = |time: fn(f64) -> Value| lines(&[intent(70.25, time), intent(1.5, time)]);
    let clean = capture("uc1", both(Value::from));
    assert_eq!(arrivals(&clean), [(2, Some(1.5)), (1, Some(70.25))]);
    let spellings: [fn(f64) -> Value; 3] = [
        |seconds| json!(1_710_324_000.0 + seconds),
        |seconds| json!(1_710_324_000_000 + (seconds * 1e3) as i64),
        |seconds| {
            let ns = i128::from(START_NS) + (seconds * 1e9) as i128;
            json!(jiff::Timestamp::from_nanosecond(ns).unwrap().to_string())
        },
    ];
    for time in spellings {
        let read = capture("uc1", both(time));
        assert_eq!((read.entries, read.warnings), (clean.entries.clone(), Vec::new()));
    }
}

#[test]
fn an_array_or_other_letter_case_reads_alike() {
    let one = intent(5.0, Value::from);
    let clean = capture("uc1", one.to_string()).entries;
    assert_eq!(capture("uc1", format!("{:#}", json!([one]))).entries, clean);
    let shouted = one.to_string().replace("intent_type", "INTENT_TYPE").replace("cell-1", "Cell-1");
    assert_eq!(capture("uc1", shouted.replace("CELL_WAKE", "cell_wake")).entries, clean);
}

#[test]
fn a_broken_object_is_an_intent_but_a_broken_line_is_an_error() {
    let mut lost = intent(5.0, Value::from);
    lost["target_scope"] = json!(["harbour"]);
    let text = lines(&[lost, json!({"hello": 1})]);
    let capture = capture("uc1", &text);
    assert_eq!(arrivals(&capture), [(1, Some(5.0)), (2, Some(5.0))]);
    assert_eq!(capture.entries[1].proposed, written(&json!({"hello": 1})));
    assert_says(&capture.warnings, &["no target \"harbour\""]);
    assert_says(&capture.warnings, &["intent_type", "missing", "line 2"]);

    assert_refused(try_capture("uc1", format!("{text}{{\"at\": 7,\n")), &["line 3", "not JSON"]);
    assert_refused(try_capture("uc1", format!("oops\n{text}")), &["line 1", "not JSON"]);
    assert_refused(
        try_capture("uc1", format!("{text}{{\"at\": true}}")),
        &["line 3", "not a time"],
    );
}

#[test]
fn without_arrivals_the_other_times_must_be_on_the_runs_clock() {
    let untimed = |at| {
        let mut intent = intent(at, Value::from);
        intent["at"] = Value::Null;
        try_capture("uc1", intent.to_string())
    };
    assert_eq!(arrivals(&untimed(5.0).unwrap()), [(1, None)]);
    assert_refused(untimed(1_710_324_000.0), &["\"at\""]);
}
