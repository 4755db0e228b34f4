//! What is inferred from one KPI export, and users' speed. All files are made up.

use serde_json::Value;

use crate::support::{MADE_UP_EXPORT, Sandbox, UNGATED, assert_caveat, assert_figures, figure};

/// Two hours of one site's cells at a load of 0.2.
fn with_cells(names: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let rows = [0, 3600]
        .map(|at| String::from_iter(names.split(' ').map(|it| format!("{at},s,{it},0.2\n"))));
    sandbox.write("kpi.csv", format!("time,site,cell,load\n{}", rows.concat()));
    sandbox
}

/// What the trace holds of each cell under one key.
fn stored(sandbox: &Sandbox, key: &str) -> String {
    let trace = prga_traces::Trace::open(&sandbox.path("run.prga")).unwrap();
    let sites = serde_json::json!(trace.header().unwrap().scenario().sites());
    let values = sites.as_array().unwrap().iter().map(|it| it[key].to_string().replace('"', ""));
    Vec::from_iter(values).join(" ")
}

#[test]
fn sectors_and_coverage_come_from_the_names() {
    for (names, sectors, coverage, words) in [
        ("s1 s2 s3 s4 s5 s6", "1 2 3 1 2 3", "true true true false false false", "4 to 6"),
        ("s1 s2 s3", "1 2 3", "true true true", "nothing can sleep"),
        ("sA1 sA2 sB1 sB2", "A A B B", "true false true false", "`A1`"),
        ("s-11 s-12 s-21 s-22", "1 2 1 2", "true true false false", "`12`"),
        ("hi_S1 hi_S2 lo_S1 lo_S2", "1 2 1 2", "null null null null", "`_S1`"),
        ("east north west", "null null null", "null null null", "one sector"),
        ("east north south west", "east north south west", "true true true true", "--topology"),
    ] {
        let sandbox = with_cells(names);
        assert_caveat(&sandbox.json("run energy --load kpi.csv -o run.prga"), words);
        assert_eq!(
            [stored(&sandbox, "sector"), stored(&sandbox, "gives_coverage")],
            [sectors, coverage]
        );
        sandbox.ok("run energy-r1 --load kpi.csv -o run.prga");
        assert!(stored(&sandbox, "sector").split(' ').all(|it| it == "null"));
    }
}

#[test]
fn a_pattern_or_a_site_table_overrules_the_names() {
    let sandbox = with_cells("s1 s2 s3 s4 s5 s6");
    let run = "run energy --load kpi.csv -o run.prga";
    sandbox.ok(&format!(r"{run} --cell-pattern '(?<layer>s)(?<sector>\d)'"));
    assert_eq!(stored(&sandbox, "sector"), "1 2 3 4 5 6");
    let table = (1..=6).map(|it| format!("s{it},{}\n", (it - 1) / 2 * 120));
    sandbox.write("sites.csv", format!("cell,azimuth\n{}", String::from_iter(table)));
    sandbox.ok(&format!("{run} --topology sites.csv"));
    assert_eq!(stored(&sandbox, "sector"), "null null null null null null");
    for (pattern, words) in [
        ("(", "--cell-pattern"),
        ("(?<side>s)", "only groups named"),
        ("(?<sector>z)", "fits no cell"),
    ] {
        sandbox.exits(2, &format!("{run} --cell-pattern '{pattern}'")).says(words);
    }
}

/// One sector for four hours. The second layer has half the capacity, and twice the top speed.
fn with_speeds() -> Sandbox {
    let sandbox = Sandbox::new();
    let rows = (0..).zip([0.2, 0.4, 0.6, 0.2]).map(|(hour, load): (i32, f64)| {
        let (at, speed) = (3600 * hour, 1.0 - 0.95 * load);
        let row = |cell, top: f64, size: f64| {
            format!("{at},s,{cell},{load},{},99,{}\n", top * speed, size * load)
        };
        row("A1", 20e3, 8.0) + &row("A2", 40e3, 4.0)
    });
    let header =
        "time,site,cell,load,DL user throughput (kbps),DL cell throughput (Mbps),DL volume (GB)";
    sandbox.write("kpi.csv", format!("{header}\n{}", String::from_iter(rows)));
    sandbox.write("log.csv", "time,action,cell\n0,sleep,A2\n");
    sandbox
}

fn slept(sandbox: &Sandbox, options: &str) -> Value {
    sandbox.json(&format!(
        "run energy --load kpi.csv --intents log.csv {UNGATED} {options} -o run.prga"
    ))
}

#[test]
fn a_cell_is_slow_long_before_it_is_in_breach() {
    let sandbox = with_speeds();
    let summary = slept(&sandbox, "");
    assert_eq!(
        [stored(&sandbox, "top_mbps"), stored(&sandbox, "capacity")],
        ["20.0 40.0", "8.0 4.0"]
    );
    // The first layer carries 0.3, 0.6, 0.9 and 0.3.
    assert_figures(&summary, &[("harm_min", 60.0), ("slow_min", 60.0), ("served_pct", 100.0)]);
    assert_eq!(sandbox.exported("run.prga", "cells", "slow_min speed")[4..6], ["60 2.9", "0"]);
    let time_awake = |load: f64| (8.0 / 20.0 + 4.0 / 40.0) * load / (1.0 - 0.95 * load);
    let before = 12.0 * 1.4 / [0.2, 0.4, 0.6, 0.2].map(time_awake).iter().sum::<f64>();
    assert!((figure(&summary, "user_mbps_before") - before).abs() < 1e-6);
    let change = 100.0 * (figure(&summary, "user_mbps") / before - 1.0);
    assert!(change < -50.0 && (figure(&summary, "speed_change_pct") - change).abs() < 1e-6);
    let story = sandbox.ok("show run.prga --intent 1").replace('\n', " ");
    assert!(story.contains("from 8.6 to 2.9 Mb/s"), "{story}");

    for (options, slow_min) in [
        ("--set network.busy_above=0.6", 60.0),
        ("--set network.busy_above=0.59", 120.0),
        ("--set network.busy_above=0.59 --set network.slow_limit=0.31", 60.0),
        ("--min-mbps 8.6", 60.0),
        ("--min-mbps 8.7", 120.0),
    ] {
        assert_figures(&slept(&sandbox, options), &[("slow_min", slow_min)]);
    }
}

#[test]
fn a_floor_in_mbps_needs_throughput() {
    let sandbox = with_cells("A1 A2");
    assert_eq!(sandbox.json("run energy --load kpi.csv")["metrics"]["user_mbps"], Value::Null);
    sandbox.exits(2, "run energy --load kpi.csv --min-mbps 5").says("--load-throughput");
}

#[test]
fn the_operators_own_sleeps_are_todays_saving() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json(&format!("run {MADE_UP_EXPORT} -o run.prga"));
    assert_caveat(&summary, "switches off only the others");
    let rows = sandbox.exported("run.prga", "cells", "was_off load");
    let (mut off, mut awake) = (0.0, 0.0);
    for (was_off, load) in rows.iter().map(|it| it.split_once(' ').unwrap()) {
        off += f64::from(was_off == "1");
        awake += 1.0 + 1.3 * load.parse::<f64>().unwrap();
    }
    let blanks = sandbox.text("export/kpi.csv").matches(",,,0").count();
    let today = &sandbox.json("assess --load export/kpi.csv")["rows"]["today"];
    let found = today["network_energy_saving_pct"].as_f64().unwrap();
    assert!(off == blanks as f64 && (found - 100.0 * 0.48 * off / awake).abs() < 1e-6, "{found}");
}

#[test]
fn rows_that_are_absent_while_the_log_has_the_cell_asleep_are_0() {
    let sandbox = with_speeds();
    let rows = (0..6).map(|hour| {
        let second = if (2..4).contains(&hour) {
            String::new()
        } else {
            format!("{},s,A2,0.5\n", 3600 * hour)
        };
        format!("{},s,A1,0.5\n{second}", 3600 * hour)
    });
    sandbox.write("kpi.csv", format!("time,site,cell,load\n{}", String::from_iter(rows)));
    for (log, loads) in [("7200,sleep,A2\n14400,wake,A2", "0"), ("0,wake,A2", "0.5")] {
        sandbox.write("log.csv", format!("time,action,cell\n{log}\n"));
        slept(&sandbox, "");
        let all = sandbox.exported("run.prga", "cells", "load");
        assert_eq!([&all[5], &all[7], &all[9]], [loads, loads, "0.5"]);
    }
}

#[test]
fn power_that_is_stamped_a_reading_early_is_noticed_and_can_be_shifted() {
    let sandbox = Sandbox::new();
    let load = |hour: u32| f64::from(hour * 7 % 10) / 10.0;
    let rows = (0..30)
        .map(|it| format!("{},a,{},{}\n", 3600 * it, load(it), 100.0 + 200.0 * load(it + 1)));
    sandbox.write("kpi.csv", format!("time,cell,load,PEE.AvgPower\n{}", String::from_iter(rows)));
    let run = "run energy --load kpi.csv -o run.prga";
    assert_caveat(&sandbox.json(run), "`--load-power-shift 1`");
    let shifted = sandbox.json(&format!("{run} --load-power-shift 1"));
    assert!(!shifted["caveats"].to_string().contains("--load-power-shift"));
    assert_eq!(
        sandbox.exported("run.prga", "cells", "power")[..2]
            .iter()
            .map(|it| it.parse::<f64>().unwrap().round())
            .collect::<Vec<_>>(),
        [100.0, 240.0]
    );
}
