//! A live run is an ordinary run whose inputs came one call at a time.

use std::fs;

use prga_model::records::{Outcome, Path, RejectReason};
use prga_model::{Scenario, System, Time};
use prga_replay::{
    Error, Files, Live, Setup, Summary, WhatIfOptions, audit, record, recover, replay, whatif,
};
use prga_traces::{OutputFile, Trace, export};
use serde_json::{Value, json};
use tempfile::TempDir;

fn setup(changes: &[(&str, &str)]) -> Setup {
    let quiet = [("faults.conflict", "0"), ("faults.verifier", "0")];
    Setup::new(&Scenario::preset("uc1").unwrap().with(&quiet).unwrap().with(changes).unwrap())
}

fn start(setup: &Setup) -> (TempDir, Live) {
    let folder = TempDir::new().unwrap();
    let file = OutputFile::create(&folder.path().join("live.prga"), &[]).unwrap();
    (folder, Live::start(setup, file).unwrap())
}

/// Finishes the run, and holds it to a replay.
fn finish(live: Live) -> (Trace, Summary) {
    let (file, summary) = live.finish().unwrap();
    let trace = Trace::open(&file.commit().unwrap()).unwrap();
    assert_eq!(replay(&trace).unwrap().difference, None);
    (trace, summary)
}

/// A harmless intent, on each of the first cells in turn.
fn wake(live: &Live, needs_upgrade: bool) -> Value {
    let (now, cell) = (live.now().as_secs_f64(), live.intents() as u32 % 4);
    let cell = live.scenario().directory().name(cell);
    json!({
        "intent_type": "CELL_WAKE", "proposed_action": {"hold_s": 60},
        "target_scope": [cell], "resource_keys": [format!("{cell}/power")],
        "state_epoch": live.telemetry().0, "expires_at": now + 100.0,
        "reversibility_class": "reversible", "risk_score": 0.2,
        "rollback_handle": {"id": format!("undo-{}", live.intents()), "scope": cell,
            "policy_version": "p1", "expires_at": now + 900.0, "procedure": "restore"},
        "needs_upgrade": needs_upgrade, "blocking_req": [],
    })
}

fn drive(live: &mut Live, epochs: u64) {
    for epoch in 0..epochs {
        live.submit(&wake(live, epoch % 3 == 0)).unwrap();
        live.advance(1).unwrap();
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, part: &str) {
    match result {
        Err(Error::Request(reason)) => assert!(reason.contains(part), "{reason}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn time_moves_to_the_verdict_and_then_to_the_next_offset() {
    let (_folder, mut live) = start(&setup(&[("clock.arrival_offset_s", "5")]));
    assert_eq!(live.now(), Time::from_secs(5));
    let dossier = live.submit(&wake(&live, true)).unwrap().clone();
    assert_eq!(dossier.arrival.at, Time::from_secs(5));
    assert_eq!(dossier.verdict().unwrap().path, Path::C1);
    assert_eq!(live.now(), dossier.decision.unwrap().at);
    assert_eq!(Vec::from_iter(live.active_commits()), [1]);
    live.advance(2).unwrap();
    assert_eq!((live.epoch(), live.now()), (2, Time::from_secs(125)));
    assert_eq!(live.active_commits().len(), 0);
}

#[test]
fn a_recording_audits_and_takes_a_whatif() {
    let setup = setup(&[]);
    let (_folder, mut live) = start(&setup);
    drive(&mut live, 30);
    let (trace, summary) = finish(live);
    assert!(summary.sources.live && !summary.partial);
    assert_eq!((summary.epochs, summary.counts.intents), (30, 30));
    assert!(audit(&trace, 0).unwrap().passed);

    let again = |scenario: &Scenario| {
        let options = WhatIfOptions::default();
        whatif(&trace, scenario, System::Ours, std::io::sink(), &options).unwrap().after
    };
    assert_eq!(again(&setup.scenario).hashes, summary.hashes);
    let strict = again(&setup.scenario.with(&[("executor.tau_commit", "0.01")]).unwrap());
    assert!(summary.counts.c0_commits > 0);
    assert_eq!((strict.counts.c0_commits, strict.hashes.inputs), (0, summary.hashes.inputs));
}

#[test]
fn its_intents_as_a_capture_make_the_same_run() {
    let setup = setup(&[("faults.conflict", "0.3"), ("faults.verifier", "0.3")]);
    let (folder, mut live) = start(&setup);
    for _ in 0..10 {
        live.submit(&json!({"intent_type": "NAP"})).unwrap();
        live.submit(&wake(&live, true)).unwrap();
        drive(&mut live, 2);
    }
    let (trace, summary) = finish(live);
    let mut files = Files::default();
    let path = files.intents.insert(folder.path().join("intents.jsonl"));
    export::intents(&trace, fs::File::create(path).unwrap()).unwrap();
    let (captured, _) = setup.with_files(&files, None).unwrap();
    let (made, lived) = (record(&captured, std::io::sink()).unwrap().hashes, summary.hashes);
    assert_eq!(
        [made.inputs, made.decisions, made.trajectory],
        [lived.inputs, lived.decisions, lived.trajectory]
    );
}

#[test]
fn finishing_completes_only_an_epoch_that_needs_it() {
    for (advanced, submits, epochs) in [(0, false, 1), (0, true, 1), (3, false, 3), (3, true, 4)] {
        let (_folder, mut live) = start(&setup(&[]));
        (0..advanced).for_each(|_| live.advance(1).unwrap());
        if submits {
            live.submit(&wake(&live, false)).unwrap();
        }
        assert_eq!(finish(live).1.epochs, epochs);
    }
}

#[test]
fn a_verdict_across_boundaries_hides_the_label() {
    let (_folder, mut live) = start(&setup(&[("faults.c1_loss", "1")]));
    let dossier = live.submit(&wake(&live, true)).unwrap();
    assert!(dossier.timed_out_at.is_some());
    assert_eq!(dossier.label, None);
    assert_eq!(live.epoch(), 1);
    let mut endless = wake(&live, true);
    endless["expires_at"] = json!(4e9);
    assert_refused(live.submit(&endless), "too long to wait");
    assert_eq!(finish(live).1.epochs, 2);
}

#[test]
fn a_verdict_on_a_boundary_comes_after_it() {
    let (_folder, mut live) = start(&setup(&[("clock.arrival_offset_s", "59.99")]));
    let dossier = live.submit(&json!({})).unwrap();
    assert_eq!(dossier.verdict().unwrap().reject_reason, Some(RejectReason::Schema));
    assert_eq!((live.now(), live.epoch()), (Time::from_secs(60), 1));
    live.submit(&wake(&live, false)).unwrap();
    assert_eq!(finish(live).1.counts.intents, 2);
}

#[test]
fn a_refused_call_leaves_no_mark() {
    let run = |with_mistakes: bool| {
        let (_folder, mut live) = start(&setup(&[]));
        if with_mistakes {
            assert_refused(live.advance(0), "from 1 to 10000");
            assert_refused(live.advance(Live::EPOCHS_PER_CALL + 1), "from 1 to 10000");
            assert_refused(live.submit(&json!([])), "JSON object");
            assert_refused(live.submit(&json!({"x": "y".repeat(Live::INTENT_BYTES)})), "limit");
            assert_refused(live.dossier(1), "no intent 1");
        }
        drive(&mut live, 3);
        finish(live).1.hashes
    };
    assert_eq!(run(true), run(false));
}

#[test]
fn every_answered_call_outlives_a_run_that_never_finishes() {
    let (folder, mut live) = start(&setup(&[]));
    drive(&mut live, 4);
    let outcome = live.submit(&wake(&live, false)).unwrap().verdict().unwrap().outcome;
    assert_eq!(outcome, Outcome::Commit);
    drop(live);
    let left = fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
    let mut bytes = Vec::new();
    let summary = recover(&Trace::open(&left).unwrap(), &mut bytes).unwrap();
    assert!(summary.partial && summary.sources.live);
    assert_eq!((summary.epochs, summary.counts.intents), (4, 5));
    assert_eq!(replay(&Trace::from_bytes("recovered", bytes)).unwrap().difference, None);
}

#[test]
fn only_the_latest_intents_stay_in_memory() {
    let nowhere = if cfg!(windows) { "NUL" } else { "/dev/null" };
    let file = OutputFile::create(nowhere.as_ref(), &[]).unwrap();
    let mut live = Live::start(&setup(&[]), file).unwrap();
    for _ in 0..=Live::REMEMBERED {
        live.submit(&json!({})).unwrap();
    }
    assert_refused(live.dossier(1), "only in the trace");
    assert_eq!(live.dossier(2).unwrap().arrival.intent, 2);
}

#[test]
fn telemetry_lags_the_measured_load_and_the_run_ends_with_it() {
    let folder = TempDir::new().unwrap();
    let mut files = Files::default();
    files.load = vec![folder.path().join("made-up.csv")];
    let rows = "time,load\n2024-03-13 10:00,0.1\n2024-03-13 10:01,0.2\n2024-03-13 10:02,0.3\n";
    fs::write(&files.load[0], rows).unwrap();
    let (setup, _) = setup(&[]).with_files(&files, None).unwrap();
    let (_folder, mut live) = start(&setup);
    live.advance(2).unwrap();
    let (taken_at, load) = live.telemetry();
    assert_eq!((taken_at, load[0].fraction()), (Time::from_secs(119), 0.2));
    assert_refused(live.advance(2), "lasts 3 epochs");
    live.advance(1).unwrap();
    assert_refused(live.submit(&json!({})), "lasts 3 epochs");
    assert_eq!(finish(live).1.epochs, 3);
}
