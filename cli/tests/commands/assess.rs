use serde_json::{Value, json};

use crate::support::{Sandbox, UNGATED, assert_caveat, reference_folder, repository};

const WEEK: &str = "--intents export/planner.csv --load export/kpi.csv --topology export/sites.csv";
const DAY: &str =
    "assess --scenario energy-r1 day/planner.csv --load day/load.csv --topology day/sites.csv";
const FIGURES: [&str; 4] =
    ["harm_min", "served_pct", "network_energy_saving_pct", "energy_saved_kwh"];

fn about(figure: &Value, expected: f64) -> bool {
    (figure.as_f64().unwrap() - expected).abs() < 0.0051
}

fn says(text: &Value, words: &str) -> bool {
    text.as_str().unwrap().contains(words)
}

#[test]
fn each_row_of_the_sample_is_the_run_that_it_names() {
    let sandbox = Sandbox::new();

    let assessment = sandbox.json("assess -o assessed.prga");
    assert_caveat(&assessment, "made up");
    let advised = &assessment["recommendation"];
    sandbox.write("gate.toml", advised["toml"].as_str().unwrap());
    let keys = advised["settings"].as_object().unwrap();
    let sets = String::from_iter(keys.iter().map(|(key, value)| format!(" --set {key}={value}")));
    assert_eq!(keys.len(), 6);
    for (row, run) in [
        ("proposed", format!("energy {WEEK} {UNGATED}")),
        ("verified", format!("energy {WEEK} --tau-commit 0")),
        ("recommended", format!("gate.toml {WEEK}")),
        ("recommended", format!("energy {WEEK}{sets}")),
        ("rule", "energy --load export/kpi.csv --topology export/sites.csv".to_owned()),
        ("gate", format!("energy {WEEK}")),
    ] {
        let summary = sandbox.json(&format!("run {run} -o run.prga"));
        for figure in FIGURES {
            let expected = summary["metrics"][figure].as_f64().unwrap();
            assert!(about(&assessment["rows"][row][figure], expected), "{row}: {figure}");
        }
    }
    assert_eq!(sandbox.read("assessed.prga"), sandbox.read("run.prga"));
    assert_eq!((&advised["advice"], &advised["confirmed"]), (&json!("change"), &json!(true)));
    assert_eq!(
        [&advised["searched_days"], &advised["tested_days"]],
        [&json!([1, 3, 5, 7]), &json!([2, 4, 6, 8])]
    );

    let figure = |row: &str, key: &str| assessment["rows"][row][key].as_f64().unwrap();
    assert!(figure("recommended", "harm_min") <= 1.1 * figure("verified", "harm_min"));
    assert!(figure("recommended", FIGURES[3]) >= 0.95 * figure("verified", FIGURES[3]));
    assert!(figure("recommended", "verified_pct") < 90.0);
}

#[test]
fn one_day_gives_unconfirmed_advice_whatever_the_jobs_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    let before = sandbox.names_in(".");
    let assessment = sandbox.json(&format!("{DAY} --jobs 1"));
    assert_eq!(assessment, sandbox.json(&format!("{DAY} --jobs 3")));
    assert_eq!(sandbox.names_in("."), before);
    let advised = &assessment["recommendation"];
    assert_eq!(advised["confirmed"], false);
    assert!(says(&advised["reason"], "takes 4 whole days with intents, and there is 1"));
    let mut tried = Vec::from_iter(
        assessment["sensitivity"].as_array().unwrap().iter().map(|it| &it["figure"]),
    );
    tried.dedup();
    assert_eq!(tried, ["forecast error", "verifier latency", "coverage loss", "sleep share"]);
}

#[test]
fn the_budget_decides_the_advice() {
    let sandbox = Sandbox::new();
    let none = sandbox.json(&format!("{DAY} --budget-min 0"));
    assert_eq!(
        (&none["rows"]["recommended"], &none["recommendation"]["confirmed"]),
        (&Value::Null, &json!(false))
    );
    let reason = none["recommendation"]["reason"].as_str().unwrap();
    assert!(reason.starts_with("No setting meets the budget"), "{reason}");
    let least = sandbox.json(&format!("{DAY} {}", reason.split('`').nth(1).unwrap()));
    assert_ne!(least["recommendation"]["advice"], "over-budget");

    let any = sandbox.json(&format!("{DAY} --budget-min 100000 --tau-commit 0"));
    assert_eq!(any["rows"]["recommended"]["verified_pct"], 0.0);
    let same = sandbox.json(&format!("{DAY} --budget-min 100000 --tau-commit 0.5"));
    assert_eq!(same["recommendation"]["advice"], "keep");
    assert!(says(&same["recommendation"]["reason"], "worth a change"));
}

#[test]
fn a_pick_that_fails_on_other_days_is_tightened_and_not_confirmed() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&repository().join("cli/samples/made-up-week"), ".");
    let files = "planner.csv --load load.csv --topology sites.csv --scenario energy-r1";
    let assessment =
        sandbox.json(&format!("assess {files} --from '2026-03-03 00:00' --budget-min 125"));
    let advised = &assessment["recommendation"];
    assert_eq!(advised["confirmed"], false);
    assert!(says(&advised["reason"], "It does not hold on days 2, 4 and 6"));
    assert!(says(&advised["reason"], "is advised instead"));
    assert!(assessment["rows"]["recommended"]["harm_min"].as_f64().unwrap() <= 6.0 * 125.0);
    assert_caveat(&assessment, "it changes with the coverage loss");
}

#[test]
fn the_files_choose_between_cells_and_slices() {
    let sandbox = Sandbox::new();
    let rows = (0..24).map(|hour| format!("2026-03-02 {hour:02}:00,{}%,10%,5%\n", 20 + 2 * hour));
    sandbox.write("slices.csv", format!("time,embb,urllc,mmtc\n{}", String::from_iter(rows)));
    sandbox.write("shares.csv", "time,action,target,amount\n3600,SLICE_SHARE_SET,embb,0.3\n");
    sandbox.write("own.csv", "time,action,target\n3600,nap,cell-1\n");
    for (arguments, scenario) in [
        ("--load slices.csv", "slicing"),
        ("shares.csv", "slicing"),
        ("slicing --epochs 20", "slicing"),
        ("--load day/load.csv energy", "energy"),
        ("own.csv --action nap=sleep", "energy"),
    ] {
        let assessment = sandbox.json(&format!("assess {arguments}"));
        assert_eq!(assessment["summary"]["scenario"], scenario, "{arguments}");
        assert_eq!(assessment["rows"]["hindsight"].is_null(), scenario == "slicing");
    }
    assert_caveat(&sandbox.json("assess shares.csv"), "the load is made up");
}

#[test]
fn what_cannot_be_assessed_is_refused_and_nothing_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("kept", "before");
    sandbox.ok("run --epochs 1 -o run.prga");
    for (arguments, words) in [
        ("--scenario uc1", "settings that last"),
        ("--budget-min -1", "0 or more"),
        ("--budget-min NaN", "0 or more"),
        ("--system c0-only", "never reads"),
        ("day/planner.csv --intents day/planner.csv", "cannot be used with"),
        ("nowhere.csv", "nowhere.csv"),
        ("run.prga", "this is a trace"),
        ("--html kept", "two outputs"),
    ] {
        sandbox.exits(2, &format!("assess {arguments} -o kept")).says(words);
        assert_eq!(sandbox.text("kept"), "before");
    }
    let log = sandbox.read("day/planner.csv");
    sandbox.exits(2, &format!("{DAY} --html day/planner.csv"));
    assert_eq!(sandbox.read("day/planner.csv"), log);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn the_reference_day_has_the_reference_rows() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&reference_folder().join("data/viavi-day"), ".");
    let assessment =
        sandbox.json("assess proposals.csv --scenario energy-r1 --load CellReports.csv --until '2023-01-01 11:45'");
    let rows = &assessment["rows"];
    assert!(
        about(&rows["proposed"]["harm_min"], 1726.0) && about(&rows["proposed"][FIGURES[3]], 8.53)
    );
    assert!(
        about(&rows["hindsight"][FIGURES[2]], 4.51) && about(&rows["hindsight"]["harm_min"], 0.0)
    );
    assert_eq!(assessment["recommendation"]["confirmed"], false);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn an_operators_week_is_judged_on_days_that_were_not_searched() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&reference_folder().join("data/nokia-lte"), ".");
    let ran = sandbox.exits(0, "assess --load kpi-report.xlsx --json");
    assert!(!ran.err.contains("fewer fields"), "{}", ran.err);
    let assessment: Value = serde_json::from_str(&ran.out).unwrap();
    let advised = &assessment["recommendation"];
    assert_eq!(
        [&advised["tested_days"], &advised["confirmed"]],
        [&json!([2, 4, 6, 8]), &json!(true)]
    );
    assert_eq!(assessment["rows"]["rule"], assessment["rows"]["gate"]);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn neither_empty_days_nor_malformed_rows_are_evidence_for_tune() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&reference_folder().join("cases/tune"), ".");
    for (files, words) in [
        ("one-day-log.csv --load month-load.csv", "the run has 1."),
        ("mostly-malformed.csv --seeds 1-20", "the log has 60"),
    ] {
        let tuning = sandbox.json(&format!("tune uc1-busy --intents {files}"));
        assert!(tuning["advice"] == "too-little-data" && says(&tuning["reason"], words), "{files}");
    }
}
