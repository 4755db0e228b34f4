//! Operators' reports and planners' own logs, from the folder that `PRGA_TEST_DATA` names.

use crate::advice::assert_all_advice_works;
use crate::support::{Sandbox, UNGATED, assert_figures, reference_folder};

fn with(folders: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    folders.iter().for_each(|it| sandbox.copy_in(&reference_folder().join("data").join(it), "."));
    sandbox
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn operators_files_need_no_option() {
    let sandbox = with(&["nokia-lte", "3gpp-pm", "ns-oran", "gbk-lte", "onap"]);
    for (file, series, rows, mean, start) in [
        ("kpi-report.xlsx", 18, 3438, 25.914543, "2025-10-07T15:00:00Z"),
        ("ts28532.xml", 1, 2, 0.0, "2024-12-11T09:33:23Z"),
        ("du-cell-2.txt", 1, 178, 0.0, "2026-05-15T14:11:23.612Z"),
        ("data.csv", 1, 1269, 0.015691, "2018-03-12T00:00:00Z"),
        ("ves-event.json --load-capacity 100", 6, 3, 35.666667, "2020-08-14T11:00:00Z"),
    ] {
        let load =
            &sandbox.json(&format!("run energy --load {file} --epochs 1 -o run.prga"))["load"];
        let found = (load["mean"].as_f64().unwrap() * 1e6).round() / 1e6;
        assert_eq!([&load["series"], &load["rows"]], [series, rows], "{file}");
        assert_eq!((found, load["start"].as_str().unwrap()), (mean, start), "{file}");
    }
    assert_eq!(sandbox.json("run energy --load du-cell-2.txt -o run.prga")["epochs"], 9);
    sandbox
        .exits(2, "run energy --load ts32435.xml")
        .says("`--load-value pmMacRBSymUsedPdschTypeA`");
    assert_all_advice_works(&sandbox, "run energy --load ts32435.xml", 2);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn the_raw_log_gives_the_decisions_of_its_table() {
    let sandbox = with(&["viavi-day"]);
    let run = |log: &str| {
        sandbox.json(&format!("run energy --load CellReports.csv --intents {log} -o run.prga"))
    };
    let patterns = r"--pattern '^ITERATION .*?(?P<time>\d\d:\d\d)' --pattern '^\s+(?P<action>Sleep|Wake)\s+(?P<cell>\S+)'";
    let raw = run(&format!("planner.log {patterns}"));
    assert_eq!(raw["capture"]["intents"], 225);
    assert_eq!(raw["hashes"], run("proposals.csv")["hashes"]);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn other_planners_logs_are_read() {
    let sandbox = with(&["explora", "ns-oran", "nemo-gym"]);
    let pattern =
        r"'^(?P<time>\S+ \S+) .*slice_prb \[(?P<embb>\d+), (?P<mmtc>\d+), (?P<urllc>\d+)'";
    let shares = sandbox.json(&format!("run slicing --intents agent.log --pattern {pattern} --intents-unit prb {UNGATED} -o run.prga"));
    assert_figures(&shares, &[("intents", 3.), ("unchanged", 1374.), ("failed", 0.)]);
    assert_eq!(
        sandbox.exported("run.prga", "decisions", "target amount")[..3],
        ["embb 0.72", "urllc 0.22", "mmtc 0.06"]
    );

    sandbox.ok(&format!("run energy --intents bsState.txt {UNGATED} -o run.prga"));
    let rows = sandbox.exported("run.prga", "decisions", "intent_type outcome");
    let count = |row: &str| rows.iter().filter(|it| *it == row).count();
    assert_eq!((rows.len(), count("CELL_SLEEP commit"), count("CELL_WAKE commit")), (76, 7, 5));

    let unmodelled = "\"set_handover_trigger\", \"set_scheduler_policy\", \"set_ul_power_control\"";
    sandbox.exits(2, "run energy --intents example_rollouts.jsonl").says(unmodelled);
}
