//! Whether a new planner is worse, and how planners rank.

use std::fs;

use serde_json::{Value, json};

use crate::stress::{flat, write_log};
use crate::support::{Sandbox, UNGATED, repository};

const FILES: &str = "--load load.csv --topology sites.csv";
const NIGHTS: &str =
    "05 01:00,sleep,high;05 07:00,wake,high;06 01:00,sleep,high;06 07:00,wake,high";

/// The second morning is busy from 06:00 to 09:00. `old.prga` wakes the cell an hour into that.
fn planners() -> Sandbox {
    let sandbox = flat(NIGHTS);
    let busy =
        ["06 06:00", "06 07:00", "06 08:00"].iter().fold(sandbox.text("load.csv"), |text, at| {
            text.replace(&format!("{at},0.2,0.2"), &format!("{at},0.45,0.45"))
        });
    sandbox.write("load.csv", busy);
    record(&sandbox, "old", NIGHTS);
    sandbox
}

fn record(sandbox: &Sandbox, name: &str, log: &str) {
    write_log(sandbox, &format!("{name}.csv"), log);
    sandbox.ok(&format!("run energy {FILES} --intents {name}.csv {UNGATED} -o {name}.prga"));
}

fn failed(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.exits(1, &format!("check {arguments} --json")).out).unwrap()
}

#[test]
fn a_planner_that_restates_or_improves_passes() {
    let sandbox = planners();
    record(&sandbox, "restates", &format!("{NIGHTS};06 03:00,sleep,high"));
    record(
        &sandbox,
        "improves",
        &NIGHTS.replace("06 07:00", "06 05:00").replace("06 01:00", "05 22:00"),
    );
    for name in ["restates", "improves"] {
        sandbox.exits(1, &format!("diff old.prga {name}.prga"));
        let found = sandbox.json(&format!("check {name}.prga --against old.prga"));
        assert_eq!(found["passed"], true);
        assert_eq!(found["differences"] == json!([]), name == "restates");
    }
}

#[test]
fn one_that_harms_more_fails_with_the_cell_and_the_time() {
    let sandbox = planners();
    record(&sandbox, "new", &NIGHTS.replace("06 07:00", "06 08:59"));
    let found = failed(&sandbox, "new.prga --against old.prga");
    let harm = &found["requirements"][0];
    assert_eq!(
        json!([harm["key"], harm["value"], harm["limit"], harm["passed"]]),
        json!(["harm_min", 180.0, 64.05, false])
    );
    assert_eq!(found["requirements"][1]["passed"], true);
    let first = &found["differences"][0];
    assert_eq!(
        json!([first["cell"], first["from"], first["until"], first["harm_min"]]),
        json!(["low", "2026-01-06T07:00:00Z", "2026-01-06T09:00:00Z", 119.0])
    );
    let flags = "--junit a.xml --markdown a.md --html a.html";
    sandbox
        .exits(1, &format!("check new.prga --against old.prga {flags}"))
        .says("115.95 over its limit");
    assert!(sandbox.text("a.xml").contains(r#"tests="2" failures="1""#));
    assert!(
        sandbox.text("a.md").contains("| `low` | 2026-01-06 07:00 | 2026-01-06 09:00 | +119.0 |")
    );
    assert!(
        ["in this run", "in the earlier run"].iter().all(|it| sandbox.text("a.html").contains(it))
    );
    sandbox.ok("check new.prga --against old.prga --require 'harm_min<=+119'");
    sandbox.exits(1, "check new.prga --against old.prga --require 'harm_min<=+118'");

    let diff = sandbox.exits(1, "diff old.prga new.prga");
    diff.says("2026-01-06 07:00").says("low");
}

#[test]
fn times_are_shown_on_the_clock_of_the_files() {
    let sandbox = planners();
    write_log(&sandbox, "new.csv", &NIGHTS.replace("06 07:00", "06 08:59"));
    for name in ["old", "new"] {
        let run = format!("run energy {FILES} --intents {name}.csv {UNGATED} --zone Asia/Tokyo");
        sandbox.ok(&format!("{run} -o {name}.prga"));
    }
    let found = failed(&sandbox, "new.prga --against old.prga");
    assert_eq!(found["differences"][0]["from"], "2026-01-06T07:00:00+09:00");
    sandbox.exits(1, "diff old.prga new.prga").says("of high at 2026-01-06 07:00+09:00");
    sandbox.exits(0, "show old.prga --intent 1").says("(2026-01-05 01:00+09:00,");
    sandbox.ok("show old.prga --html a.html");
    assert!(sandbox.text("a.html").contains("From 2026-01-05 00:00+09:00"));
}

#[test]
fn diff_names_the_first_action_that_differs_and_counts_epochs() {
    let sandbox = planners();
    record(&sandbox, "new", &NIGHTS.replace("05 07:00,wake,high", "05 07:00,wake,low"));
    let found = sandbox.exits(1, "diff old.prga new.prga --json").out;
    let layers = &serde_json::from_str::<Value>(&found).unwrap()["layers"];
    let first = &layers[1]["first"];
    assert_eq!(json!([first["epoch"], first["intent"], first["cell"]]), json!([420, 2, "high"]));
    let target = json!({"field": "target", "a": "high", "b": "low"});
    for layer in [1, 2] {
        assert!(layers[layer]["first"]["fields"].as_array().unwrap().contains(&target));
    }
    // Totals are recorded only as they change: at the missed wake, at the 18 readings for which the
    // cell sleeps on, at the next sleep, and as that sleep ends.
    assert_eq!(layers[3]["differing"], 21);
}

#[test]
fn other_settings_and_the_wrong_preset_are_said_in_every_report() {
    let sandbox = planners();
    sandbox.ok("whatif old.prga --set network.radio.sleep_share=0.1 -o new.prga");
    let said = "settings that differ: network.radio.sleep_share";
    sandbox.exits(0, "check new.prga --against old.prga --markdown a.md --junit a.xml").says(said);
    assert!(sandbox.text("a.md").contains(said));
    assert!(sandbox.text("a.xml").contains("<system-out>Some of the difference"));
    assert!(sandbox.json("compare old.prga new.prga")["notes"][0].as_str().unwrap().contains(said));

    sandbox.ok(&format!("run {FILES} --intents old.csv -o paper.prga"));
    sandbox.copy_in(&sandbox.path("paper.prga"), "copy.prga");
    assert!(sandbox.ok("compare paper.prga copy.prga").starts_with("Wrong preset"));
    let check = sandbox.json("check paper.prga --against copy.prga");
    assert!(check["caveats"][0].as_str().unwrap().ends_with("Record them under `energy`."));
}

#[test]
fn one_that_saves_less_fails() {
    let sandbox = planners();
    record(&sandbox, "new", &NIGHTS.replace("05 07:00", "05 03:00"));
    let found = failed(&sandbox, "new.prga --against old.prga");
    assert_eq!([0, 1].map(|it| found["requirements"][it]["passed"] == true), [true, false]);
    assert_eq!(
        json!([found["differences"][0]["cell"], found["differences"][0]["asleep_min"]]),
        json!(["high", -240.0])
    );
}

#[test]
fn requirements_stand_alone_and_bad_ones_are_refused() {
    let sandbox = planners();
    sandbox.ok("check old.prga --require 'harm_min <= 61' --require 'counts.commits>=4'");
    sandbox.exits(1, "check old.prga --require 'harm_min<=60'").says("1 over its limit of 60");
    sandbox.exits(1, "check old.prga --require 'energy_kwh<=60'").says("has no value");
    for (arguments, words) in [
        ("", "nothing to check"),
        ("--require 'harm<=60'", "did you mean `harm_min`"),
        ("--require 'saved>=5'", "are `harm_min` and `network_energy_saving_pct`"),
        ("--require 'harm_min<60'", "KEY<=X"),
        ("--require 'harm_min<=+5%'", "--against"),
        ("--require 'harm_min<=1' --junit old.prga", "input"),
        ("--require 'harm_min<=1' --junit a --markdown a", "two outputs"),
    ] {
        sandbox.exits(2, &format!("check old.prga {arguments}")).says(words);
    }
}

#[test]
fn runs_of_another_load_or_layout_are_refused() {
    let sandbox = planners();
    for (flags, words) in [
        ("--load-scale 1.1", "the load of `high` is 0.2 in one and 0.22 in the other"),
        ("--until '2026-01-06 12:00'", "different times from 2026-01-06 12:00"),
        ("--set network.sites.low.capacity=9", "`network.sites` differs"),
        ("--outage low@01:00..02:00", "outages differ"),
    ] {
        sandbox.ok(&format!("run energy {FILES} --intents old.csv {flags} -o new.prga"));
        sandbox.exits(2, "check new.prga --against old.prga").says(words);
    }
}

#[test]
fn a_cells_name_stays_text_in_every_report() {
    let sandbox = planners();
    let name = "<b>@x|`y&";
    for file in ["load.csv", "sites.csv"] {
        sandbox.write(file, sandbox.text(file).replace("low", name));
    }
    record(&sandbox, "old", NIGHTS);
    record(&sandbox, "new", "05 01:00,sleep,high");
    sandbox
        .exits(1, "check new.prga --against old.prga --junit a.xml --markdown a.md --html a.html");
    assert!(sandbox.text("a.md").contains("| `<b>@x¦'y&` |"));
    assert!(sandbox.text("a.xml").contains("&#60;b&#62;@x|`y&#38;"));
    assert!(!sandbox.text("a.html").contains("<b>@x"));
}

#[test]
fn the_workflow_for_ci_passes_the_same_planner_and_fails_a_worse_one() {
    let sandbox = Sandbox::new();
    let workflow = fs::read_to_string(repository().join("docs/planner-ci.yml")).unwrap();
    let commands =
        Vec::from_iter(workflow.lines().filter_map(|it| it.trim().strip_prefix("run: prga ")));
    let [replay, run, check] = commands[..] else { panic!("{commands:?}") };
    sandbox.write("kpi.csv", sandbox.read("export/kpi.csv"));
    sandbox.write("planner.csv", sandbox.read("export/planner.csv"));
    sandbox.ok(&run.replace("new.prga", "baseline.prga"));
    [replay, run, check].iter().for_each(|it| drop(sandbox.ok(it)));

    let log = sandbox.text("planner.csv");
    sandbox.write(
        "planner.csv",
        Vec::from_iter(log.lines().filter(|it| !it.contains("oak"))).join("\n"),
    );
    sandbox.ok(run);
    sandbox.exits(1, check);
    assert!(sandbox.text("check.md").contains("Failed: `network_energy_saving_pct`"));
}

#[test]
fn planners_rank_by_their_saving_within_the_budget() {
    let sandbox = planners();
    record(&sandbox, "idle", "05 01:00,wake,high");
    record(&sandbox, "good", &NIGHTS.replace("06 07:00", "06 06:01"));
    let ranked = sandbox.json("compare idle.prga good.prga old.prga");
    assert_eq!(
        [&ranked["ranks"], &ranked["budget"]["within"]],
        [&json!([2, 1, 3]), &json!([true, true, false])]
    );
    assert_eq!(
        sandbox.json("compare idle.prga good.prga old.prga --budget-min 60")["ranks"],
        json!([3, 2, 1])
    );
    let logs = "--intents idle.csv --intents good.csv --intents old.csv";
    let made = sandbox.json(&format!("compare energy {FILES} {logs} {UNGATED}"));
    assert_eq!([&made["ranks"], &made["runs"]], [&ranked["ranks"], &ranked["runs"]]);

    let wrong = sandbox.ok(&format!("compare {logs} --load load.csv --epochs 50 --seed 1"));
    let first = wrong.lines().next().unwrap();
    assert!(first.starts_with("Wrong preset") && first.contains("`energy`"), "{first}");
    sandbox.exits(2, "compare idle.prga good.prga --tau-commit 0.1").says("as they were recorded");
    sandbox.exits(2, "compare load.csv good.prga --load load.csv").says("`--intents` before each");
    sandbox.ok("run energy --epochs 60 -o other.prga");
    sandbox.exits(2, "compare idle.prga other.prga").says("same load");
}

#[test]
fn more_seeds_of_one_log_add_no_evidence() {
    let sandbox = Sandbox::new();
    let line =
        "compare energy --intents export/planner.csv --load export/kpi.csv --systems ours,c0-only";
    let [one, many] = ["", "--seeds 42-45"].map(|seeds| sandbox.json(&format!("{line} {seeds}")));
    assert_eq!([&one["contrasts"], &one["days"]], [&many["contrasts"], &json!(8)]);
    let harm = &one["contrasts"][0]["metrics"]["harm_min"];
    let [low, high] = [0, 1].map(|end| harm["interval"][end].as_f64().unwrap());
    assert!(
        harm["pairs"] == 8 && (low..high).contains(&harm["difference"].as_f64().unwrap()),
        "{harm}"
    );

    let line = "compare uc1-busy --intents planner.csv --systems ours,c0-only";
    let [one, many] = ["--seed 42", ""].map(|seeds| sandbox.json(&format!("{line} {seeds}")));
    let fisher = |it: &Value| it["contrasts"][0]["unsafe"]["fisher_p"].as_f64().unwrap();
    assert_eq!(fisher(&one), fisher(&many));
}
