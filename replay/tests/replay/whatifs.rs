use std::io::sink;
use std::sync::atomic::AtomicBool;

use prga_model::System;
use prga_replay::{Cause, WhatIfOptions, profile, record_until, recover, replay, whatif};
use prga_traces::Trace;

use crate::support::{ask, at_threshold, recorded, run, setup};

#[test]
fn no_change_writes_the_same_trace() {
    let recorded = run("uc2", System::Ours, 300, &[]);
    let (answer, _) = ask(&recorded.trace, &[]);
    assert_eq!((&answer.after, answer.changed.total), (&recorded.summary, 0));
}

#[test]
fn a_key_that_shapes_the_inputs_is_refused_and_points_to_run() {
    let recorded = run("uc1", System::Ours, 10, &[]);
    let scenario = setup("uc1", System::Ours, 10, &[("faults.stale", "0.9")]).scenario;
    let error = whatif(&recorded.trace, &scenario, System::Ours, sink(), &WhatIfOptions::default());
    assert!(error.unwrap_err().to_string().contains("prga run --set faults.stale"));
}

#[test]
fn a_change_is_direct_only_when_the_threshold_passes_its_risk() {
    let recorded = run("uc1-busy", System::Ours, 1000, &[]);
    let changed = at_threshold(&recorded.trace, 0.45).0.changed;
    assert!(changed.direct > 100 && changed.knock_on > 0, "{} knock-on", changed.knock_on);
    assert_eq!(changed.intents.len() as u64, changed.direct + changed.knock_on);
    assert_eq!(changed.intents[0].cause, Cause::Direct);
    for change in changed.intents.iter().filter(|it| it.cause == Cause::Direct) {
        let risk = change.before.local_risk.unwrap();
        assert!(risk > 0.3 && risk <= 0.45, "{change:?}");
    }
}

#[test]
fn the_nearest_thresholds_are_the_first_to_change_anything() {
    for preset in ["uc1-busy", "uc2-busy"] {
        let trace = run(preset, System::Ours, 60, &[]).trace;
        let nearest = ask(&trace, &[]).0.nearest_tau_commit.unwrap();
        for (threshold, inward) in [(nearest.below.unwrap(), 1e-9), (nearest.above.unwrap(), -1e-9)]
        {
            assert!(at_threshold(&trace, threshold).0.changed.total > 0, "{preset} {threshold}");
            let (quiet, _) = at_threshold(&trace, threshold + inward);
            assert_eq!(quiet.changed.total, 0, "{preset} {threshold}");
            assert!(quiet.why_unchanged.unwrap().contains(&threshold.to_string()));
        }
    }
}

#[test]
fn a_stopped_run_is_a_partial_trace_that_replays() {
    let mut bytes = Vec::new();
    let stopped = AtomicBool::new(true);
    let summary =
        record_until(&setup("uc1", System::Ours, 1000, &[]), &mut bytes, &stopped).unwrap();
    assert_eq!((summary.partial, summary.epochs), (true, 1));
    let replayed = replay(&Trace::from_bytes("stopped", bytes)).unwrap();
    assert_eq!((replayed.partial, replayed.difference), (true, None));
}

#[test]
fn a_recovered_trace_replays_and_a_whatif_takes_its_whole_epochs() {
    let busy = [("planner.intents_per_epoch", "9"), ("faults.c1_loss", "0.2")];
    let whole = run("uc1-busy", System::Ours, 700, &busy);
    for tenths in [3, 6, 9] {
        let cut = Trace::from_bytes("cut", whole.bytes[..whole.bytes.len() * tenths / 10].to_vec());
        let mut bytes = Vec::new();
        let saved = recover(&cut, &mut bytes).unwrap();
        assert_eq!(Some(saved.epochs), cut.verify().unwrap_err().whole_epochs());
        let trace = Trace::from_bytes("saved", bytes);
        assert!(saved.partial && replay(&trace).unwrap().difference.is_none());

        let shorter = run("uc1-busy", System::Ours, saved.epochs, &busy).summary;
        let after = ask(&trace, &[]).0.after;
        assert_eq!(
            (after.counts, after.hashes.trajectory),
            (shorter.counts, shorter.hashes.trajectory)
        );
    }
}

#[test]
fn a_profile_counts_every_intent_once_in_few_periods() {
    for epochs in [1, 19, 333, 5001] {
        let recorded = run("uc2-busy", System::Ours, epochs, &[]);
        let (shape, counts) = (profile(&recorded.trace).unwrap(), recorded.summary.counts);
        assert!(shape.periods.len() <= 100);
        let by_time = Vec::from_iter(shape.periods.iter().map(|period| period.fates));
        for fates in [by_time, shape.gates.into_values().collect()] {
            let total = |read: fn(&prga_replay::Fates) -> u64| fates.iter().map(read).sum::<u64>();
            assert_eq!(
                total(|it| it.c0_commits + it.gated_commits + it.unsafe_commits),
                counts.commits
            );
            assert_eq!(total(|it| it.unsafe_commits), counts.unsafe_commits);
            assert_eq!(total(|it| it.rejects + it.human_gates), counts.intents - counts.commits);
        }
        assert!(shape.risks[15..].iter().all(|bin| bin.c0_commits == 0), "above τ_commit 0.3");
    }
}

#[test]
fn all_that_comes_of_a_trace_names_its_model_revision() {
    let mut earlier = setup("uc1-busy", System::Ours, 30, &[]);
    earlier.scenario = earlier.scenario.at_revision(0);
    let trace = recorded(&earlier).trace;
    let replayed = replay(&trace).unwrap();
    assert_eq!((replayed.replayed_revision, replayed.difference), (0, None));
    assert_eq!(at_threshold(&trace, 0.1).0.after.model_revision, 0);
    let mut prov = Vec::new();
    prga_traces::export::prov(&trace, None, &mut prov).unwrap();
    let prov = String::from_utf8(prov).unwrap();
    assert!(prov.contains("\"uc1/0\"") && !prov.contains("\"uc1/1\""), "{prov}");
}
