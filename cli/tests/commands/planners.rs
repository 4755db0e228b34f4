//! Several planners on one network.

use serde_json::json;

use crate::stress::{flat, write_log};
use crate::support::{UNGATED, figure};

const RUN: &str = "run energy --load load.csv --topology sites.csv";

#[test]
fn two_logs_run_on_one_clock_and_their_conflicts_are_counted() {
    let sandbox =
        flat("05 01:00,sleep,high;05 05:00,sleep,high;05 05:30,sleep,high;05 09:00,sleep,low");
    write_log(&sandbox, "other/guard.csv", "05 03:00,wake,high");
    let summary = sandbox.json(&format!(
        "{RUN} --intents log.csv --intents other/guard.csv --tau-commit 0 -o run.prga"
    ));
    let decisions = sandbox.exported("run.prga", "decisions", "planner row outcome");
    let expected = [
        "log.csv 1 commit",
        "guard.csv 1 commit",
        "log.csv 2 commit",
        "log.csv 3 unchanged",
        "log.csv 4 reject",
    ];
    assert_eq!(decisions, expected);
    let keys = ["planner", "intents", "commits", "conflicts", "undid", "was_undone"];
    let figures = [0, 1].map(|place| keys.map(|key| summary["planners"][place][key].clone()));
    assert_eq!(json!(figures), json!([["guard.csv", 1, 1, 1, 1, 1], ["log.csv", 3, 2, 1, 1, 1]]));
    let saved =
        [0, 1].map(|it| summary["planners"][it]["network_energy_saving_pct"].as_f64().unwrap());
    assert_eq!(saved, [0.0, figure(&summary, "network_energy_saving_pct")]);
    assert_eq!(summary["capture"]["intents"], 5);

    assert_eq!(sandbox.json("show run.prga"), summary);
    assert!(sandbox.ok("show run.prga").contains("undid another's change"));
    assert!(!String::from_utf8_lossy(&sandbox.read("run.prga")).contains("other/"));
    sandbox.ok("replay run.prga");
    sandbox.ok("whatif run.prga --tau-commit 0.5 -o whatif.prga");
    sandbox.ok(&format!(
        "{RUN} --intents log.csv --intents other/guard.csv --tau-commit 0.5 -o direct.prga"
    ));
    assert!(sandbox.read("whatif.prga") == sandbox.read("direct.prga"));
}

#[test]
fn intents_at_one_instant_conflict_at_the_gate() {
    let sandbox = flat("05 01:00,sleep,high");
    write_log(&sandbox, "wake.csv", "05 01:00,wake,high");
    let summary = sandbox.json(&format!("{RUN} --intents log.csv --intents wake.csv -o run.prga"));
    assert_eq!(sandbox.exported("run.prga", "decisions", "gate_reason")[1], "local-conflict");
    assert_eq!(summary["planners"][1]["conflicts_committed_later"], 1);
}

#[test]
fn a_logs_own_column_names_its_planners_and_each_answers_for_its_harm() {
    let sandbox = flat("05 01:00,sleep,high");
    let rows = "2026-01-05 01:00,sleep,high,saver\n2026-01-06 22:59,sleep,low,reckless\n";
    sandbox.write("log.csv", format!("time,action,target,planner\n{rows}"));
    let summary = sandbox.json(&format!("{RUN} --intents log.csv {UNGATED} -o run.prga"));
    assert_eq!(
        sandbox.exported("run.prga", "decisions", "planner harm_min"),
        ["saver 60", "reckless 60"]
    );
    assert_eq!([0, 1].map(|it| summary["planners"][it]["harm_min"] == 60.0), [true; 2]);
    let [reckless, saver] =
        [0, 1].map(|it| summary["planners"][it]["network_energy_saving_pct"].as_f64().unwrap());
    assert!((saver / reckless - 2819.0 / 60.0).abs() < 1e-9);
}

#[test]
fn with_no_load_the_clock_starts_with_the_earliest_log() {
    let sandbox = flat("05 03:00,sleep,cell-2");
    write_log(&sandbox, "early/log.csv", "05 01:00,sleep,cell-4");
    for preset in ["energy", "uc1"] {
        sandbox.ok(&format!("run {preset} --intents log.csv --intents early/log.csv -o run.prga"));
        assert_eq!(
            sandbox.exported("run.prga", "decisions", "planner at_s"),
            ["log.csv (2) 0", "log.csv 7200"]
        );
    }
}
