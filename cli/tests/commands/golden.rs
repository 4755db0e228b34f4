//! The stored traces. snapshots/README.md says which may be renewed, and how.

use std::fs;

use prga_model::System;
use serde_json::{Value, json};

use crate::support::{
    MADE_UP_DAY, MADE_UP_EXPORT, Sandbox, assert_snapshot, reference_folder, repository,
};

const FAULTS: &str = "--set faults.stale=0.1 --set faults.conflict=0.1 --set faults.verifier=0.2 \
    --set faults.deadline_squeeze=0.2 --set faults.risk_divergence=0.1 \
    --set faults.rollback_corruption=0.1";

const HALF_LOAD: &str = "--set load.mean=0.5 --set load.daily_swing=0 --set load.level_spread=0 \
    --set load.noise=0 --set load.burst_probability=0 --set faults.conflict=0 \
    --set executor.tau_reject=0.6";

/// An intent exactly on each threshold, so that even `<` in place of `<=` changes a golden trace.
/// At half load the risk is 0.3 φ + 0.1, and 0.01 for each second of the snapshot's age.
fn edge_capture() -> String {
    // The action, its age, its deadline, its handle's life and its score.
    let cases = [
        ("CELL_WAKE", 14, 20, 900, 0.30),
        ("CELL_WAKE", 30, 20, 900, 0.46),
        ("CELL_WAKE", 1, 0, 900, 0.17),
        ("CELL_WAKE", 1, 20, 0, 0.17),
        ("CELL_WAKE", 1, 20, 900, 0.32),
        ("CELL_SLEEP", 25, 5, 900, 0.50),
        ("RF_RECONFIG", 26, 20, 900, 0.60),
    ];
    let line = |(number, (action, age, deadline, life, score)): (
        i32,
        (&str, i32, i32, i32, f64),
    )| {
        let at = 100 + 180 * number;
        let class = if action == "RF_RECONFIG" { "costly-reversible" } else { "reversible" };
        let intent = json!({
            "at": at, "intent_type": action, "proposed_action": {}, "target_scope": ["cell-1"],
            "resource_keys": ["cell-1/power"], "state_epoch": at - age, "expires_at": at + deadline,
            "reversibility_class": class, "risk_score": score, "needs_upgrade": false,
            "blocking_req": [],
            "rollback_handle": {"id": format!("rb-{number}"), "scope": "cell-1",
                "policy_version": "p1", "expires_at": at + life, "procedure": "restore"},
        });
        format!("{intent}\n")
    };
    (0..).zip(cases).map(line).collect()
}

fn recipes() -> Vec<(String, String)> {
    let mut recipes = Vec::new();
    for (preset, system) in
        ["uc1", "uc2"].iter().flat_map(|it| System::ALL.iter().map(move |system| (it, system)))
    {
        let arguments = format!("{preset} --system {system} --epochs 60 {FAULTS}");
        recipes.push((format!("{preset}-{system}"), arguments));
    }
    let crowded = "--epochs 12 --set planner.intents_per_epoch=12 --set clock.epoch_s=10 \
        --set faults.c1_loss=0.2 --set executor.revalidate=true --set messages.measured=true";
    let eager = "--set network.cells=12 --set planner.sleep_below=0.9 --set planner.wake_above=1.2";
    let day = MADE_UP_DAY.replacen("energy", "energy-r1", 1);
    let others = [
        ("uc1-busy-capture", "uc1-busy --intents planner.csv --epochs 80".to_owned()),
        ("edges", format!("uc1-busy --intents edges.jsonl {HALF_LOAD}")),
        (
            "edges-narrow",
            format!("uc1-busy --intents edges.jsonl {HALF_LOAD} --set link.bandwidth_bytes=2048"),
        ),
        ("uc1-busy-crowded", format!("uc1-busy {crowded} {FAULTS}")),
        ("uc2-busy-crowded", format!("uc2-busy {crowded} {FAULTS}")),
        ("energy", format!("energy-r1 --epochs 600 {eager} {FAULTS}")),
        ("energy-day", format!("{day} --from 01:00 --set executor.weights.headroom=0.3")),
        ("slicing", format!("slicing-r1 --epochs 200 {FAULTS}")),
        (
            "energy-r2",
            format!("energy --epochs 2400 {eager} --set network.wake_delay_s=120 {FAULTS}"),
        ),
        ("energy-r2-export", format!("{MADE_UP_EXPORT} --until '2026-03-04 12:00'")),
        ("slicing-r2", format!("slicing --epochs 800 {FAULTS}")),
    ];
    recipes.extend(others.map(|(name, arguments)| (name.to_owned(), arguments)));
    recipes
}

#[test]
fn every_stored_trace_replays_byte_for_byte() {
    let folder = repository().join("snapshots");
    let ran = Sandbox::new().exits(0, &format!("replay '{}'", folder.display()));
    assert!(ran.out.lines().count() > recipes().len(), "{}", ran.out);
}

#[test]
fn a_seed_still_makes_the_golden_bytes() {
    let (sandbox, mut listing) = (Sandbox::new(), String::new());
    sandbox.write("edges.jsonl", edge_capture());
    for (name, arguments) in recipes() {
        let summary = sandbox.json(&format!("run {arguments} -o new.prga"));
        let stored = repository().join(format!("snapshots/golden/{name}.prga"));
        if std::env::var_os("PRGA_RENEW_GOLDEN").is_some() {
            fs::write(&stored, sandbox.read("new.prga")).unwrap();
        }
        sandbox.ok(&format!("diff '{}' new.prga", stored.display()));
        let hashes = summary["hashes"].as_object().unwrap().values();
        let hashes = Vec::from_iter(hashes.map(|hash| &hash.as_str().unwrap()[..16]));
        listing += &format!("{name:<18}{}\n", hashes.join("  "));
    }
    assert_snapshot("golden-hashes", &listing);
}

#[test]
fn the_presets_of_release_1_keep_its_hashes() {
    let listed = fs::read_to_string(repository().join("snapshots/release-1/hashes.txt")).unwrap();
    let sandbox = Sandbox::new();
    assert_eq!(listed.lines().count(), 4 * 7);
    for (hash, arguments) in listed.lines().map(|line| line.split_once("  ").unwrap()) {
        assert_eq!(
            sandbox.json(&format!("{arguments} -o run.prga"))["hashes"]["trace"],
            hash,
            "{arguments}"
        );
    }
}

/// Later releases may add keys, but must keep these with their values.
fn assert_keeps(now: &Value, then: &Value, path: &str) {
    match then.as_object() {
        Some(keys) => {
            keys.iter().for_each(|(key, it)| assert_keeps(&now[key], it, &format!("{path}.{key}")))
        }
        None => assert_eq!(now, then, "{path}"),
    }
}

#[test]
fn the_traces_of_each_release_open_whole() {
    ["format-1", "release-2"].into_iter().for_each(assert_opens_whole);
}

fn assert_opens_whole(release: &str) {
    let (sandbox, folder) = (Sandbox::new(), repository().join("snapshots").join(release));
    let summaries: Value =
        serde_json::from_slice(&fs::read(folder.join("summaries.json")).unwrap()).unwrap();
    assert!(summaries.as_object().unwrap().len() >= 5);
    for (name, then) in summaries.as_object().unwrap() {
        sandbox.copy_in(&folder.join(name), "old.prga");
        assert_keeps(&sandbox.json("show old.prga"), then, name);
        sandbox.ok("whatif old.prga -o same.prga");
        assert!(
            then["partial"] == true || sandbox.read("same.prga") == sandbox.read("old.prga"),
            "{name}"
        );
    }
}

#[test]
fn a_scenario_of_format_1_still_makes_its_trace() {
    let (sandbox, folder) = (Sandbox::new(), repository().join("snapshots/format-1"));
    sandbox.copy_in(&folder.join("scenario.toml"), "scenario.toml");
    sandbox.copy_in(&folder.join("scenario.prga"), "old.prga");
    sandbox.ok("run scenario.toml --epochs 40 -o new.prga");
    sandbox.ok("diff old.prga new.prga");
}

#[test]
fn the_scenarios_that_release_2_printed_still_make_its_traces() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&repository().join("snapshots/release-2"), ".");
    let runs = sandbox.text("runs.txt");
    assert_eq!(runs.lines().count(), 5);
    for (trace, arguments) in runs.lines().map(|line| line.split_once("  ").unwrap()) {
        sandbox.ok(&format!("{arguments} -o new.prga"));
        sandbox.ok(&format!("diff {trace} new.prga"));
    }
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn the_reference_day_keeps_the_hashes_of_release_2() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&repository().join("snapshots/release-2"), ".");
    sandbox.copy_in(&reference_folder().join("data/viavi-day"), ".");
    let then: Value = serde_json::from_slice(&sandbox.read("reference-day.json")).unwrap();
    let day = "--load CellReports.csv --intents proposals.csv --until '2023-01-01 11:45'";
    assert_eq!(sandbox.json(&format!("run energy.toml {day} -o run.prga"))["hashes"], then);
}
