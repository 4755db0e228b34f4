//! Growth, surges and outages, on made-up load.

use crate::support::{MADE_UP_DAY, Sandbox, UNGATED, assert_caveat, assert_figures, figure};

const SECTOR: &str = "run energy --load load.csv --topology sites.csv --intents log.csv";
const NIGHT: &str = "2026-01-06 02:00..04:00";

/// One sector of two like cells, each at a load of 0.2 for two days of hours.
pub(crate) fn flat(log: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let rows =
        (0..48).map(|hour| format!("2026-01-{:02} {:02}:00,0.2,0.2\n", 5 + hour / 24, hour % 24));
    sandbox.write("load.csv", format!("time,low,high\n{}", String::from_iter(rows)));
    sandbox.write("sites.csv", "cell,site,frequency_mhz\nlow,oak,800\nhigh,oak,2100\n");
    write_log(&sandbox, "log.csv", log);
    sandbox
}

/// Each row is a day and a time, an action and a cell, and rows have `;` between them.
pub(crate) fn write_log(sandbox: &Sandbox, name: &str, log: &str) {
    let rows = log.split(';').map(|row| format!("2026-01-{row}\n"));
    sandbox.write(name, format!("time,action,target\n{}", String::from_iter(rows)));
}

#[test]
fn a_cell_that_is_out_hands_on_its_traffic_and_cannot_be_woken() {
    let sandbox = flat("06 02:30,wake,low");
    let summary = sandbox.json(&format!("{SECTOR} --outage 'low@{NIGHT}' -o run.prga"));
    // The coverage cell loses a tenth of its traffic for 2 of the 96 cell-hours, planner or not.
    let figures = [("harm_min", 0.0), ("asleep_min", 0.0), ("network_energy_saving_pct", 0.0)];
    assert_figures(&summary, &figures);
    assert_figures(&summary, &[("served_pct", 99.79), ("sla_violation_min", 120.0)]);
    assert_caveat(&summary, "under stress");
    let cells = sandbox.exported("run.prga", "cells", "cell utilization lost out");
    assert_eq!(
        cells[52..58].join(", "),
        ["high 0.38 0 0, low 0 0.1 1"; 2].join(", ") + ", high 0.2 0 0, low 0.2 0 0"
    );
    sandbox.ok("replay run.prga");
}

#[test]
fn the_watch_wakes_a_sleeper_as_soon_as_its_coverage_cell_is_out() {
    let sandbox = flat("05 01:00,sleep,high");
    let harm = |flags: &str| {
        let outage = "--outage 'low@2026-01-06 02:20..04:00'";
        figure(&sandbox.json(&format!("{SECTOR} {outage} {flags} -o run.prga")), "harm_min")
    };
    // The users of both cells have no service.
    assert_eq!(harm(UNGATED), 2.0 * 100.0);
    // Rollback alone waits for the reading's end.
    assert_eq!(harm("--set executor.watch=false"), 2.0 * 41.0);
    assert_eq!(harm("--set network.wake_delay_s=120"), 2.0 * 3.0);
    assert_eq!(harm(""), 2.0);
    assert_eq!(sandbox.json("audit run.prga")["invalid_rollbacks"], 0);
    sandbox.ok("show run.prga --intent 1");
}

#[test]
fn a_dark_sector_is_harm_even_if_its_sleeper_had_no_traffic() {
    let sandbox = flat("05 01:00,sleep,high");
    sandbox.write("load.csv", sandbox.text("load.csv").replace("0.2,0.2", "0.2,0"));
    let summary = sandbox.json(&format!("{SECTOR} --outage 'low@{NIGHT}' {UNGATED} -o run.prga"));
    assert_figures(&summary, &[("harm_min", 120.0), ("unsafe_commits", 1.0)]);
}

#[test]
fn traffic_moves_in_an_outage_as_it_does_in_a_sleep() {
    let sandbox = Sandbox::new();
    let start = sandbox.text("day/load.csv").lines().nth(1).unwrap()[..10].to_owned();
    let rows = |log: &str, flags: &str| {
        sandbox
            .write("log.csv", format!("time,action,target\n{start} 01:00,sleep,ash-a-2100\n{log}"));
        let files = "--load day/load.csv --topology day/sites.csv --intents log.csv";
        sandbox.ok(&format!("run energy {files} {UNGATED} {flags} -o run.prga"));
        sandbox.exported("run.prga", "cells", "cell utilization lost power")
    };
    let cells = ["oak-a-800", "oak-a-2100", "ash-a-800"];
    let set = |time: &str, action: &str| {
        cells.map(|it| format!("{start} {time},{action},{it}\n")).concat()
    };
    let slept = rows(&(set("09:06", "sleep") + &set("17:59", "wake")), "");
    assert_eq!(rows("", &format!("--outage '{}@09:07..18:00'", cells.join(","))), slept);
    assert_ne!(rows("", ""), slept);
}

#[test]
fn a_surge_is_not_foreseen_and_harms_only_through_a_change() {
    let sandbox = flat("05 01:00,sleep,high");
    let harm =
        |flags: &str| figure(&sandbox.json(&format!("{SECTOR} {flags} -o run.prga")), "harm_min");
    assert_eq!(harm(&format!("--surge 'oak@{NIGHT}=2' {UNGATED}")), 120.0);
    assert_eq!(harm(&format!("--surge '@{NIGHT}=2'")), 61.0);
    let cells = sandbox.exported("run.prga", "cells", "load forecast");
    assert_eq!(cells[52], "0.4 0.2");
    // Half an hour of it raises that reading by half.
    assert_eq!(harm("--surge 'oak@2026-01-06 02:00..02:30=2'"), 0.0);
    assert_eq!(sandbox.exported("run.prga", "cells", "load")[52], "0.3");
    write_log(&sandbox, "log.csv", "05 01:00,wake,high");
    assert_eq!(harm(&format!("--surge 'oak@{NIGHT}=9'")), 0.0);
}

#[test]
fn growth_is_the_same_as_a_file_with_more_load() {
    let sandbox = flat("05 01:00,sleep,high");
    let scaled = sandbox.json(&format!("{SECTOR} --load-scale 2 {UNGATED} -o run.prga"));
    sandbox.write("load.csv", sandbox.text("load.csv").replace("0.2", "0.4"));
    let measured = sandbox.json(&format!("{SECTOR} {UNGATED} -o run.prga"));
    assert_eq!(scaled["hashes"]["trajectory"], measured["hashes"]["trajectory"]);
    assert!(figure(&scaled, "harm_min") > 0.0);
}

#[test]
fn a_what_if_under_stress_has_the_bytes_of_the_direct_run() {
    let sandbox = Sandbox::new();
    let rule = "energy --load day/load.csv --topology day/sites.csv";
    let all = "--load-scale 1.2 --surge 'oak@02:10..05:00=2' --outage 'ash-a-800@03:00..04:30'";
    let cases = [
        (MADE_UP_DAY, all, false),
        (&format!("{MADE_UP_DAY} --zone Asia/Kolkata"), all, false),
        (rule, all, true),
        (rule, "--set planner.sleep_below=0.2 --tau-commit 0.1", true),
        ("energy --epochs 300", "--load-scale 1.5", true),
        ("slicing --epochs 300", "--surge embb@600..7200=3", true),
        ("uc1-busy --epochs 100", "--load-scale 1.2", true),
        ("uc1 --intents planner.csv", "--load-scale 3", false),
    ];
    for (run, stress, runs_again) in cases {
        sandbox.ok(&format!("run {run} -o calm.prga"));
        sandbox.ok(&format!("run {run} {stress} -o direct.prga"));
        let answer = sandbox.json(&format!("whatif calm.prga {stress} -o whatif.prga"));
        assert!(sandbox.read("direct.prga") == sandbox.read("whatif.prga"), "{run} {stress}");
        assert_eq!(answer["planner_ran_again"], runs_again);
        assert_ne!(
            answer["before"]["hashes"]["trajectory"],
            answer["after"]["hashes"]["trajectory"]
        );
        sandbox.ok("replay whatif.prga");
        if !stress.contains("tau") {
            sandbox.ok("whatif direct.prga --load-scale 1 --set events=[] -o back.prga");
            assert!(sandbox.read("calm.prga") == sandbox.read("back.prga"), "{run} {stress}");
        }
    }
    sandbox.ok(&format!("run {rule} -o calm.prga"));
    let direct = sandbox.json(&format!("run {rule} --load-scale 1.5 -o direct.prga"));
    let swept = sandbox.json("sweep calm.prga --vary network.load_scale=1,1.5");
    assert_eq!(swept["runs"][1]["hashes"], direct["hashes"]);
}

#[test]
fn a_sweep_does_not_give_one_runs_growth_as_that_of_all() {
    let sandbox = flat("");
    let caveats = |vary: &str| {
        let sweep = format!("sweep energy --load load.csv --topology sites.csv --seeds 1 {vary}");
        Vec::from_iter(sandbox.ok(&sweep).split_whitespace()).join(" ")
    };
    let varied = caveats("--vary network.load_scale=1.5,2");
    assert!(varied.contains("what the changes add. Other runs have other numbers."), "{varied}");
    assert_eq!(varied.matches("all load is multiplied").count(), 1);
    let fixed = caveats("--load-scale 1.5 --vary executor.tau_commit=0.1,0.2");
    assert!(fixed.contains("multiplied by 1.5") && !fixed.contains("Other runs"), "{fixed}");
}

#[test]
fn an_event_ends_at_the_first_such_time_after_its_start_and_is_said_back() {
    let sandbox = flat("05 01:00,sleep,high");
    for (span, said) in [
        ("2026-01-05 23:00..02:00", "from 2026-01-05 23:00 to 2026-01-06 02:00"),
        ("2025-12-20 01:00..05:00", "from 2025-12-20 01:00 to 2025-12-20 05:00"),
        ("2025-12-20 01:00..05:00", "outside the run"),
        ("2026-01-06T03:00+02:00..05:00", "from 2026-01-06 01:00 to 2026-01-06 03:00"),
        ("2026-01-06 01:00..24:00", "from 2026-01-06 01:00 to 2026-01-07 00:00"),
    ] {
        assert_caveat(&sandbox.json(&format!("{SECTOR} --outage 'low@{span}' -o run.prga")), said);
    }
}

#[test]
fn a_key_that_the_files_or_a_sweep_replace_says_so() {
    let sandbox = flat("05 01:00,sleep,high");
    sandbox
        .exits(0, &format!("{SECTOR} --set network.cells=6 -o run.prga"))
        .says("`network.cells` is not as you set it");
    sandbox
        .exits(0, "sweep run.prga --load-scale 2 --vary network.load_scale=1,1.2")
        .says("both set and varied");
}

#[test]
fn a_wrong_event_is_refused_with_its_cause() {
    let sandbox = flat("05 01:00,sleep,high");
    for (flags, words) in [
        ("--outage low", "write it as in --outage"),
        ("--surge low@01:00..02:00", "write it as in --surge"),
        ("--outage lwo@01:00..02:00", "did you mean `low`"),
        ("--outage @01:00..02:00", "names no cell"),
        ("--outage low@7200..3600", "does not end after it begins"),
        ("--surge low@01:00..02:00=-1", "`factor` from 0 to 100"),
        ("--outage 'low@06/01/2026 01:00..02:00'", "write it as in 2026-03-04 01:00"),
        (
            "--set 'events=[{kind=\"outage\",cells=[\"low\"],from_s=0,until_s=9,factor=0.5}]'",
            "takes no `factor`",
        ),
        ("--load-scale -1", "`network.load_scale` is -1"),
        ("--set 'events=[{kind=\"outage\",cells=[\"elm\"],from_s=0,until_s=9}]'", "`events`"),
        ("--set load.growth=1.2", "did you mean `network.load_scale`"),
    ] {
        sandbox.exits(2, &format!("{SECTOR} {flags} -o run.prga")).says(words);
    }
    sandbox.exits(2, "run uc1 --outage cell-1@0..60 -o run.prga").says("under `energy`");
    sandbox.ok(&format!("{SECTOR} -o run.prga"));
    sandbox.exits(2, "whatif run.prga --set load.mean=0.5 -o other.prga").says("--load-scale");
}

#[test]
fn a_key_that_cannot_act_says_so_and_does_not_act() {
    let sandbox = Sandbox::new();
    let cases = [
        (MADE_UP_DAY, "load.mean=0.9", "network.load_scale"),
        (MADE_UP_DAY, "planner.sleep_below=0.1", "your own"),
        (MADE_UP_DAY, "verifiers.margin=2", "`verifiers.confidence` is 0"),
        (MADE_UP_DAY, "network.radio.active_power=900", "no watts"),
        (MADE_UP_DAY, "planner.intents_per_epoch=7", "paper's network"),
        ("slicing --epochs 100", "planner.wake_above=0.9", "only on cells"),
        ("uc1 --epochs 50", "network.radio.sleep_share=0.1", "act only under `energy`"),
        ("uc1 --epochs 50 --system c0-only", "executor.tau_commit=0.01", "this system"),
        (
            "energy --epochs 60",
            "'events=[{kind=\"surge\",from_s=9e4,until_s=1e5,factor=3}]'",
            "outside the run",
        ),
    ];
    for (run, key, words) in cases {
        let [plain, set] = [String::new(), format!("--set {key}")]
            .map(|flag| sandbox.json(&format!("run {run} {flag} -o run.prga")));
        assert!(!plain["caveats"].to_string().contains("no effect"), "{run}");
        assert_caveat(&set, words);
        assert_eq!(plain["metrics"], set["metrics"], "{key}");
    }
    let generated = sandbox.json("run energy --epochs 60 --set load.mean=0.9 -o run.prga");
    assert!(!generated["caveats"].to_string().contains("no effect"));
}

#[test]
fn an_assessment_tries_three_bad_days() {
    let sandbox = flat("05 01:00,sleep,high");
    let files = "--load load.csv --topology sites.csv";
    let answer = sandbox.json(&format!("assess log.csv {files}"));
    let harms = answer["stress"].as_array().unwrap().iter().map(|it| {
        format!("{} {} {}", it["name"], it["proposed"]["harm_min"], it["recommended"]["harm_min"])
    });
    assert_eq!(
        Vec::from_iter(harms),
        ["\"growth\" 0.0 0.0", "\"surge\" 240.0 61.0", "\"outage\" 480.0 2.0"]
    );
    assert_eq!(
        answer["stress"][2]["description"],
        "From 2026-01-06 20:00 to 2026-01-07 00:00, low is out."
    );
}
