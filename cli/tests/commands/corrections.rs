//! What revision 2 corrects, on made-up files, each beside what revision 1 makes of it.

use serde_json::Value;

use crate::support::{Sandbox, UNGATED, assert_figures, figure, reference_folder};

const PAIR: &str = "--topology pair.csv --load load.csv --intents log.csv";

/// Each load lasts a quarter of an hour.
fn with_files(names: &str, loads: &[&str], log: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let rows = (0..).zip(loads).map(|(place, load)| format!("{},{load}\n", 900 * place));
    sandbox.write("load.csv", format!("time,{names}\n{}", String::from_iter(rows)));
    sandbox.write("pair.csv", "cell,site,azimuth\nx,s,0\ny,s,0\n");
    sandbox.write(
        "log.csv",
        format!("time,action,target,amount,hold_s\n{}\n", log.replace(' ', "\n")),
    );
    sandbox
}

/// Revision 1's summary, and then revision 2's, whose trace is `run.prga`.
fn both(sandbox: &Sandbox, preset: &str, options: &str) -> [Value; 2] {
    ["-r1", ""].map(|it| sandbox.json(&format!("run {preset}{it} {options} -o run.prga")))
}

#[test]
fn a_cut_in_two_steps_answers_for_both() {
    let loads = ["0.1,0.1", "0.1,0.1", "0.1,0.1", "0.9,0.95", "0.9,0.95", "0.9,0.95"];
    let sandbox = with_files("x,y", &loads, "900,RF_POWER_SET,x,0.3, 1800,RF_POWER_SET,x,0.4,");
    let [old, new] = both(&sandbox, "energy", &format!("{PAIR} --system c0-only"));
    assert_figures(&old, &[("harm_min", 45.0), ("unsafe_commits", 0.0), ("rollbacks", 0.0)]);
    assert_figures(&new, &[("harm_min", 16.0), ("unsafe_commits", 1.0), ("rollbacks", 1.0)]);
    assert_eq!(sandbox.exported("run.prga", "cells", "utilization")[10..], ["0.9", "0.95"]);
}

#[test]
fn a_rollback_stops_at_the_latest_value_that_does_no_harm_and_can_go_on() {
    let loads = ["0.1,0.1", "0.1,0.1", "0.6,0.6", "0.6,0.6", "0.9,0.9", "0.9,0.9", "0.9,0.9"];
    let sandbox = with_files("x,y", &loads, "0,RF_POWER_SET,x,0.9, 900,RF_POWER_SET,x,0.2,");
    let options = "--system c0-only --set executor.watch=false";
    let summary = sandbox.json(&format!("run energy {PAIR} {options} -o run.prga"));
    assert_figures(&summary, &[("rollbacks", 2.0), ("unsafe_commits", 1.0), ("harm_min", 32.0)]);
    sandbox.exits(0, "show run.prga --intent 2").says("intent 1 had set");
    let taken = sandbox.exported("run.prga", "cells", "utilization");
    assert_eq!([&taken[9], &taken[13]], ["0.945", "0.9"]);
    sandbox.ok("audit run.prga");
}

#[test]
fn verifiers_know_that_a_waking_cell_carries_nothing_yet() {
    let sandbox = with_files("x,y", &["0.1,0.1"; 4], "0,sleep,x,, 900,wake,x,, 900,sleep,y,,");
    let options = format!("{PAIR} --tau-commit 0 --set network.wake_delay_s=600");
    let [old, new] = both(&sandbox, "energy", &options);
    assert_figures(&old, &[("rejects", 0.0), ("harm_min", 20.0)]);
    assert_figures(&new, &[("rejects", 1.0), ("harm_min", 0.0)]);
}

#[test]
fn an_awake_cell_never_draws_less_than_a_sleeping_one() {
    let sandbox =
        with_files("x,y", &["0,0"; 2], "0,RF_RECONFIG,x,0.9, 0,RF_POWER_SET,x,0.1, 0,sleep,y,,");
    for (preset, is_less) in [("energy-r1", true), ("energy", false)] {
        sandbox.ok(&format!("run {preset} {PAIR} {UNGATED} -o run.prga"));
        let powers = sandbox.exported("run.prga", "cells", "power");
        let [awake, asleep] = [2, 3].map(|it| powers[it].parse::<f64>().unwrap());
        assert_eq!(awake < asleep, is_less, "{preset}");
    }
}

const SLICES: &str = "--load load.csv --intents log.csv --system c0-only";

#[test]
fn shares_take_effect_together_and_a_failure_is_no_yield() {
    let rise_first = "900,set_share,urllc,0.8, 901,set_share,embb,0.1,";
    let sandbox = with_files("embb,urllc,mmtc", &["0.1,0.1,0.1"; 3], rise_first);
    let [old, new] = both(&sandbox, "slicing", &format!("{SLICES} --set clock.epoch_s=60"));
    assert_figures(&old, &[("failed", 1.0), ("yield_pct", 100.0)]);
    assert_figures(&new, &[("failed", 0.0), ("yield_pct", 100.0)]);
    sandbox.write("log.csv", "time,urllc,embb\n900,0.8,0.3\n");
    assert_figures(&both(&sandbox, "slicing", SLICES)[1], &[("failed", 1.0), ("yield_pct", 50.0)]);
}

#[test]
fn the_order_of_a_logs_columns_changes_no_decision() {
    let sandbox = with_files("embb,urllc,mmtc", &["1.1,0.1,0.1"; 3], "");
    for (name, log) in [
        ("first", "time,embb,urllc,mmtc\n900,0.9,0.05,0.05\n"),
        ("last", "time,mmtc,urllc,embb\n900,0.05,0.05,0.9\n"),
    ] {
        sandbox.write("log.csv", log);
        let summary =
            sandbox.json(&format!("run slicing --load load.csv --intents log.csv -o {name}.prga"));
        assert_figures(&summary, &[("failed", 0.0), ("intents", 3.0)]);
    }
    sandbox.ok("diff first.prga last.prga --layer trajectory");
}

/// The greatest sum of the minimum ratios that the O1 calls set, in percent.
fn most_guaranteed(sandbox: &Sandbox) -> u64 {
    let (mut minimums, mut most) = ([40, 15, 5], 0);
    for line in sandbox.ok("export run.prga --format o1").lines() {
        let slice = ["embb", "urllc", "mmtc"].iter().position(|it| line.contains(it)).unwrap();
        let (_, rest) = line.split_once("\"rRMPolicyMinRatio\":").unwrap();
        minimums[slice] = rest.split([',', '}']).next().unwrap().parse().unwrap();
        most = most.max(minimums.iter().sum());
    }
    most
}

#[test]
fn a_hold_that_ends_restores_only_what_fits() {
    let log = "0,set_share,embb,0.1,600 120,set_share,urllc,0.8,";
    let sandbox = with_files("embb,urllc,mmtc", &["0.1,0.1,0.1"; 2], log);
    for (preset, most) in [("slicing-r1", 125), ("slicing", 100)] {
        sandbox.ok(&format!("run {preset} {SLICES} --set executor.rollback=false -o run.prga"));
        assert_eq!(most_guaranteed(&sandbox), most);
    }
}

#[test]
fn a_whatif_can_raise_the_revision_and_says_what_it_keeps() {
    let sandbox = with_files("x,y", &["0.4,0.4"; 3], "0,sleep,x,,");
    let old = sandbox.json(&format!("run energy-r1 {PAIR} {UNGATED} -o old.prga"));
    let keys = "--set revision=2 --set network.radio.slowdown=0.95";
    sandbox.exits(0, &format!("whatif old.prga {keys} -o asked.prga")).says("layout");
    let asked = sandbox.json("show asked.prga");
    assert_eq!([figure(&old, "harm_min"), figure(&asked, "slow_min")], [0.0, 44.0]);
    assert_eq!([&old["model_revision"], &asked["model_revision"]], [1, 2]);
    sandbox.ok("replay asked.prga");
    sandbox.exits(2, "run energy --set revision=3").says("from 1 to 2");
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn the_reference_cases_of_the_engine() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&reference_folder().join("cases/engine"), ".");
    let run = |arguments: &str| sandbox.json(&format!("run {arguments} -o run.prga"));
    let cells = |log: &str, rest: &str| {
        run(&format!("energy --topology pair.csv --intents {log}.csv {rest}"))
    };
    let [one, two] =
        ["one-step", "two-steps"].map(|it| cells(it, "--load steps-load.csv --system c0-only"));
    for key in ["harm_min", "unsafe_commits", "rollbacks"] {
        assert!(figure(&one, key) > 0.0 && figure(&one, key) == figure(&two, key), "{key}");
    }
    let waking = "--load flat-load.csv --tau-commit 0 --set network.wake_delay_s=600";
    assert_figures(&cells("swap-while-waking", waking), &[("harm_min", 0.0)]);
    assert_eq!(sandbox.exported("run.prga", "decisions", "reject_reason")[2], "veto");
    let rise =
        run("slicing --load shares-load.csv --intents shares-rise-first.csv --system c0-only");
    assert_figures(&rise, &[("failed", 0.0)]);
    run(&format!("slicing --load idle-slices.csv --intents hold-ends.csv {UNGATED}"));
    assert_eq!(most_guaranteed(&sandbox), 100);
}
