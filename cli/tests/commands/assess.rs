use serde_json::{Value, json};

use crate::support::{Sandbox, UNGATED, assert_caveat, reference_folder};

const LOAD: &str = "--load export/kpi.csv --topology export/sites.csv";
const DAY: &str = "assess day/planner.csv --load day/load.csv --topology day/sites.csv";
const SAVING: &str = "network_energy_saving_pct";
const FIGURES: [&str; 4] = ["harm_min", "served_pct", SAVING, "energy_saved_kwh"];

fn about(figure: &Value, expected: f64) -> bool {
    (figure.as_f64().unwrap() - expected).abs() < 0.0051
}

fn says(text: &Value, words: &str) -> bool {
    text.as_str().unwrap().contains(words)
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn as_flags(settings: &Value) -> String {
    settings
        .as_object()
        .unwrap()
        .iter()
        .map(|(key, value)| format!(" --set {key}={value}"))
        .collect()
}

#[test]
fn each_row_of_the_sample_is_the_run_that_it_names() {
    let sandbox = Sandbox::new();
    let assessment = sandbox.json("assess -o assessed.prga");
    assert_caveat(&assessment, "made up");
    assert_caveat(&assessment, "our choice");
    let (advised, files) =
        (&assessment["recommendation"], format!("--intents export/planner.csv {LOAD}"));
    sandbox.write("gate.toml", advised["toml"].as_str().unwrap());
    sandbox.write("always.csv", sandbox.text("export/planner.csv").replace("wake", "sleep"));
    let best =
        format!("--tau-commit 0 --set verifiers.confidence={}", assessment["best_confidence"]);
    for (row, run) in [
        ("proposed", format!("energy {files} {UNGATED}")),
        ("verified", format!("energy {files} --tau-commit 0")),
        ("recommended", format!("gate.toml {files}")),
        ("recommended", format!("energy {files}{}", as_flags(&advised["settings"]))),
        ("rule", format!("energy {LOAD}")),
        ("tuned", format!("energy {LOAD} {UNGATED}{}", as_flags(&assessment["thresholds"]))),
        ("best", format!("energy --intents always.csv {LOAD} {best}")),
        ("gate", format!("energy {files}")),
    ] {
        let summary = sandbox.json(&format!("run {run} -o run.prga"));
        for figure in FIGURES {
            let expected = summary["metrics"][figure].as_f64().unwrap();
            assert!(about(&assessment["rows"][row][figure], expected), "{row}: {figure}");
        }
    }
    assert_eq!(sandbox.read("assessed.prga"), sandbox.read("run.prga"));
    assert_eq!(
        json!([
            assessment["verdict"],
            advised["confirmed"],
            advised["searched_days"],
            advised["tested_days"]
        ]),
        json!(["safe-behind-gate", true, [1, 2, 3, 4], [5, 6, 7, 8]])
    );
    for row in ["recommended", "tuned", "best"] {
        assert!(assessment["rows"][row]["harm_min"].as_f64().unwrap() <= 3.0 * 18.0 * 8.0, "{row}");
    }
    for key in ["rows", "recommendation", "verdict"] {
        assert_eq!(sandbox.json("assess assessed.prga")[key], assessment[key]);
    }
}

#[test]
fn no_other_confidence_saves_more_and_the_next_threshold_adds_harm() {
    let sandbox = Sandbox::new();
    let advised = sandbox.json("assess")["recommendation"]["settings"].take();
    let on_earlier_days = |change: String| {
        let keys = as_flags(&advised) + &change;
        let run = format!(
            "run energy --intents export/planner.csv {LOAD} --until '2026-03-06 00:00' {keys}"
        );
        let metrics = sandbox.json(&run)["metrics"].take();
        ["harm_min", SAVING].map(|key| metrics[key].as_f64().unwrap())
    };
    let [harm, saving] = on_earlier_days(String::new());
    for confidence in [0.8, 0.9, 0.94, 0.95, 0.97, 0.99] {
        let [other_harm, other] =
            on_earlier_days(format!(" --set verifiers.confidence={confidence}"));
        assert!(other_harm > 3.0 * 18.0 * 4.0 || other <= 1.01 * saving, "{confidence}");
    }
    let tau_commit = advised["executor.tau_commit"].as_f64().unwrap();
    let [verified, bolder] = [0.0, tau_commit + 0.05]
        .map(|it| on_earlier_days(format!(" --set executor.tau_commit={it}"))[0]);
    assert!(harm <= verified && bolder > verified, "{harm}, {verified}, {bolder}");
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
    assert!(says(&advised["reason"], "takes 4 whole days, and there is 1"));
}

#[test]
fn the_budget_decides_the_verdict_and_the_exit_code() {
    let sandbox = Sandbox::new();
    let stuck = format!("{DAY} --set executor.rollback=false");
    let none = sandbox.json(&format!("{stuck} --budget-min 0"));
    assert_eq!(json!([none["verdict"], none["rows"]["recommended"]]), json!(["unsafe", null]));
    let reason = none["recommendation"]["reason"].as_str().unwrap();
    let least = format!("{stuck} {}", reason.split('`').nth(1).unwrap());
    for (arguments, code, verdict) in [
        (format!("{stuck} --budget-min 0"), 1, "Unsafe:"),
        (least, 0, "Safe behind the gate:"),
        (format!("{DAY} --budget-min 100000"), 0, "Safe:"),
        (format!("{DAY} --until 23:00"), 1, "Unknown:"),
    ] {
        sandbox.exits(code, &format!("{arguments} --strict")).says(verdict);
        sandbox.ok(&arguments);
    }
}

/// A week of two cells of one sector, by the hour, with a log of sleeps of `high` at these hours.
fn with_week(load_at: impl Fn(u32) -> f64, hours: &[u32]) -> Sandbox {
    let sandbox = Sandbox::new();
    let rows = (0..168).map(|hour| format!("{},{1},{1}\n", 3600 * hour, load_at(hour)));
    sandbox.write("load.csv", format!("time,low,high\n{}", String::from_iter(rows)));
    sandbox.write("pair.csv", "cell,site,band\nlow,s,800\nhigh,s,2100\n");
    let rows = hours.iter().map(|hour| format!("{},sleep,high\n", 3600 * hour));
    sandbox.write("log.csv", format!("time,action,cell\n{}", String::from_iter(rows)));
    sandbox
}

const PAIR: &str = "assess log.csv --load load.csv --topology pair.csv";

#[test]
fn every_measured_day_counts_and_only_days_with_intents_confirm() {
    let busy_weekend = with_week(|hour| if hour < 120 { 0.1 } else { 0.6 }, &[1]);
    let silent = busy_weekend.json(&format!("{PAIR} --set executor.rollback=false"));
    assert_eq!(
        json!([silent["verdict"], silent["recommendation"]["confirmed"]]),
        json!(["unsafe", false])
    );

    let restated =
        with_week(|_| 0.1, &[1, 25, 49, 73, 97, 121, 145]).json(&format!("{PAIR} --tau-commit 0"));
    assert_eq!(
        json!([restated["verdict"], restated["recommendation"]["confirmed"]]),
        json!(["safe", false])
    );
    assert!(says(&restated["recommendation"]["reason"], "too few of them had an intent"));
}

#[test]
fn a_pick_that_fails_on_later_days_is_made_again_and_not_confirmed() {
    // The load grows more erratic in the week's second half.
    let swing = |hour: u32| f64::from(hour * hour * 37 % 101) / 101.0;
    let load_at = |hour| 0.2 + swing(hour) * if hour < 96 { 0.14 } else { 0.25 };
    let assessment =
        with_week(load_at, &Vec::from_iter(1..168)).json(&format!("{PAIR} --budget-min 30"));
    let advised = &assessment["recommendation"];
    assert!(
        advised["confirmed"] == false && says(&advised["reason"], "chosen on all the days"),
        "{advised}"
    );
    assert!(
        says(&assessment["answer"][2], "unconfirmed, so assess again"),
        "{}",
        assessment["answer"]
    );
    assert!(assessment["rows"]["recommended"]["harm_min"].as_f64().unwrap() <= 7.0 * 30.0);
}

#[test]
fn files_that_cannot_tell_say_why_and_what_to_give_in_the_first_sentence() {
    let sandbox = with_week(|_| 0.1, &[1]);
    let load = sandbox.text("load.csv");
    let every = |step: usize| {
        String::from_iter(load.lines().skip(1).step_by(step).map(|it| format!("{it}\n")))
    };
    sandbox.write("coarse.csv", format!("time,low,high\n{}", every(3)));
    sandbox.write("two-hours.csv", format!("time,low,high\n{}", every(2)));
    sandbox.write("one.csv", "time,cell,load\n0,only,0.1\n3600,only,0.1\n");
    sandbox.write("apart.csv", "cell,site,azimuth,band\nlow,s,0,800\nhigh,s,120,800\n");
    for (arguments, words) in [
        ("log.csv --load load.csv", "`--topology`"),
        ("--load one.csv", "nobody to take its traffic"),
        ("log.csv --load load.csv --topology apart.csv", "no cell can sleep"),
        ("log.csv --load coarse.csv --topology pair.csv", "readings of 3 hours"),
        ("log.csv --topology pair.csv --epochs 1440", "`--load`"),
        ("log.csv --load load.csv --topology pair.csv --epochs 1439", "less than a day"),
    ] {
        let assessment = sandbox.json(&format!("assess {arguments}"));
        assert!(
            assessment["verdict"] == "unknown" && says(&assessment["answer"][0], words),
            "{arguments}"
        );
        sandbox.exits(0, &format!("assess {arguments}")).says("not to be relied on");
    }
    assert_eq!(
        sandbox.json("assess log.csv --load two-hours.csv --topology pair.csv --epochs 1440")["verdict"],
        "safe"
    );
}

#[test]
fn the_saving_has_a_range_and_money_only_with_watts() {
    let sandbox = with_week(|_| 0.1, &[0]);
    let watts = "--set network.radio.idle_w=100 --set network.radio.slope_w=0";
    let saving = sandbox.json(&format!("{PAIR} {watts} --price 0.5"))["saving"].take();
    // One of two cells sleeps all week but the first minute, and saves 48 W.
    let share = 10_079.0 / 10_080.0;
    for (found, expected) in [
        (&saving["pct"], 24.0),
        (&saving["range_pct"][0], 18.0),
        (&saving["range_pct"][1], 26.0),
        (&saving["yearly_kwh"], 0.048 * 8760.0),
        (&saving["yearly_money"], 0.024 * 8760.0),
    ] {
        assert!(about(found, share * expected), "{saving}");
    }
    let without = sandbox.json(&format!("{PAIR} --price 0.5"));
    assert!(
        without["saving"]["yearly_kwh"].is_null() && without["saving"]["yearly_money"].is_null()
    );
    assert_caveat(&without, "The price is not used");
    for (keys, words) in [(watts, "worth 210 at your price"), ("", "The price is not used")] {
        let text = sandbox.ok(&format!("{PAIR} {keys} --price 0.5"));
        assert!(on_one_line(&text).contains(words), "{text}");
    }
}

#[test]
fn each_assumed_figure_has_the_harm_of_its_own_run() {
    let sandbox = with_week(|_| 0.1, &[0]);
    for (cell, harm_moves) in [("high", false), ("low", true)] {
        sandbox.write("log.csv", format!("time,action,cell\n0,sleep,{cell}\n"));
        let tried = sandbox.json(&format!("{PAIR} --budget-min 1e6"))["sensitivity"].take();
        let tried = tried.as_array().unwrap();
        for it in tried {
            let run = format!(
                "run energy --intents log.csv --load load.csv --topology pair.csv {UNGATED} \
                 --set {}={} -o run.prga",
                it["key"].as_str().unwrap(),
                it["value"]
            );
            let metrics = sandbox.json(&run)["metrics"].take();
            assert_eq!([&it["harm_min"], &it[SAVING]], [&metrics["harm_min"], &metrics[SAVING]]);
        }
        assert_eq!(tried[0]["harm_min"] != tried[1]["harm_min"], harm_moves, "{cell}");
    }
}

#[test]
fn no_trace_depends_on_the_jobs() {
    let sandbox = Sandbox::new();
    let traces = ["1", "2"].map(|jobs| {
        sandbox.ok(&format!("run energy --intents export/planner.csv {LOAD} -j {jobs} -o a.prga"));
        let changed = sandbox.json(&format!("whatif a.prga --tau-commit 0.6 -j {jobs} -o b.prga"));
        assert!(changed["changed"]["total"].as_u64() > Some(0));
        let looks = ["replay a.prga", "show a.prga --intent 3", "diff a.prga b.prga"];
        let looks = looks.map(|look| sandbox.run(&format!("{look} -j {jobs}")).out);
        assert!(looks[0].starts_with("identical") && looks[2].contains("harm"), "{looks:?}");
        (sandbox.read("a.prga"), sandbox.read("b.prga"), changed, looks)
    });
    assert!(traces[0] == traces[1]);
}

#[test]
fn with_no_log_the_answer_is_the_gain_over_today_and_the_thresholds() {
    let (sandbox, command) = (Sandbox::new(), format!("assess {LOAD}"));
    let (assessment, text) = (sandbox.json(&command), on_one_line(&sandbox.ok(&command)));
    let below = assessment["thresholds"]["planner.sleep_below"].as_f64().unwrap();
    assert!(says(&assessment["answer"][0], "more than today's"));
    let tuned = assessment["rows"]["tuned"]["network_energy_saving_pct"].as_f64().unwrap();
    assert!(says(&assessment["answer"][2], &format!("no gate to save {tuned:.1}%")));
    assert!(says(&assessment["answer"][2], &format!("under {:.0}% load", 100.0 * below)));
    // The tuned rule saves 6.0% against the gate's 5.8%, but on a tight budget 3.6% against 4.8%.
    let tight = on_one_line(&sandbox.ok(&format!("{command} --budget-min 5")));
    let words = "saves more than tuning the rule does. The advice is `--set";
    assert!(tight.contains(words) && !text.contains("The advice is"), "{text}\n{tight}");
}

#[test]
fn advice_that_adds_harm_says_what_that_buys() {
    let sandbox = Sandbox::new();
    sandbox.write("careful.toml", "extends = 'energy'\n[verifiers]\nconfidence = 0.99\n");
    let command = format!("assess careful.toml --intents export/planner.csv {LOAD}");
    let (text, rows) = (on_one_line(&sandbox.ok(&command)), sandbox.json(&command)["rows"].take());
    let [gain, harm] = [SAVING, "harm_min"].map(|figure| {
        rows["recommended"][figure].as_f64().unwrap() - rows["gate"][figure].as_f64().unwrap()
    });
    assert!(
        text.contains(&format!("saves {gain:.1} points more for {harm} minutes more")),
        "{text}"
    );
    assert!(text.contains("The budget of 54 minutes a day"), "{text}");
}

#[test]
fn the_answer_fits_one_screen_and_nothing_is_said_twice() {
    let sandbox = Sandbox::new();
    let files = "--intents export/planner.csv --load export/kpi.csv";
    assert!(sandbox.ok(&format!("assess {files}")).lines().count() <= 24);
    for command in ["assess", "assess --details", "run energy"] {
        let ran = sandbox.exits(0, &format!("{command} {files}"));
        let all = on_one_line(&(ran.err + &ran.out));
        for words in ["gives no hold_s", "come from the cells' names", "224 blanks"] {
            assert_eq!(all.matches(words).count(), 1, "{command}: {words}");
        }
    }
}

#[test]
fn a_trace_with_no_gate_is_assessed_behind_one() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run energy --intents export/planner.csv {LOAD} {UNGATED} -o run.prga"));
    assert_eq!(sandbox.json("assess run.prga")["rows"], sandbox.json("assess")["rows"]);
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
        ("run.prga", "settings that last"),
        ("run.prga --load day/load.csv", "has fixed its inputs"),
        ("--price -1", "0 or more"),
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
        [&json!([5, 6, 7, 8]), &json!(true)]
    );
    assert_eq!(assessment["rows"]["rule"], assessment["rows"]["gate"]);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn the_reference_answers() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&reference_folder().join("cases/answers"), ".");
    sandbox.copy_in(&reference_folder().join("cases/engine/pair.csv"), "equal.csv");
    sandbox.copy_in(&reference_folder().join("cases/files/pair.csv"), "pair.csv");
    let no_rollback = "--budget-min 0 --set executor.rollback=false";
    for (arguments, verdict) in [
        (
            &*format!(
                "silent-days.csv --load busy-weekend-load.csv --topology equal.csv {no_rollback}"
            ),
            "unsafe",
        ),
        ("restated.csv --load quiet-week-load.csv --topology equal.csv --tau-commit 0", "safe"),
        ("no-layout/log.csv --load no-layout/load.csv", "unknown"),
        ("--load one-cell/load.csv", "unknown"),
        ("daily-means/log.csv --load daily-means/daily.csv --topology pair.csv", "unknown"),
    ] {
        let assessment = sandbox.json(&format!("assess {arguments}"));
        assert!(
            assessment["verdict"] == verdict && assessment["recommendation"]["confirmed"] == false,
            "{arguments}"
        );
    }
    let rows = &sandbox
        .json("assess --load advice-adds-harm/load.csv --topology pair.csv --budget-min 1000")["rows"];
    assert!(rows["recommended"]["harm_min"].as_f64() <= rows["gate"]["harm_min"].as_f64());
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
