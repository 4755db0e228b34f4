//! Cells whose settings last, on made-up files that are small enough to work out by hand.

use serde_json::Value;

use crate::support::{MADE_UP_DAY, Sandbox, UNGATED, assert_caveat, assert_figures};

const SITES: &str = "cell,site,azimuth,frequency_mhz,idle_w,slope_w
low,oak,0,800,100,200
high,oak,0,2100,100,200
";

/// One sector of two cells, each with the same load in each quarter of an hour from midnight.
fn sector(loads: &[f64], log: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let rows = loads.iter().enumerate().map(|(place, load)| {
        format!("2026-01-05 {:02}:{:02},{load},{load}\n", place / 4, place % 4 * 15)
    });
    sandbox.write("load.csv", format!("time,low,high\n{}", String::from_iter(rows)));
    sandbox.write("sites.csv", SITES);
    let log = log.split(' ').map(|row| format!("2026-01-05 {row}\n"));
    sandbox
        .write("log.csv", format!("time,action,target,amount,hold_s\n{}", String::from_iter(log)));
    sandbox
}

#[track_caller]
fn run(sandbox: &Sandbox, options: &str) -> Value {
    let files = "--load load.csv --topology sites.csv --intents log.csv";
    sandbox.json(&format!("run energy {files} {options} -o run.prga"))
}

#[track_caller]
fn lives(sandbox: &Sandbox) -> Vec<String> {
    sandbox.exported("run.prga", "decisions", "outcome in_force_min harm_min ended_by")
}

const RISES: [f64; 8] = [0.2, 0.2, 0.7, 0.7, 0.7, 0.7, 0.2, 0.2];

#[test]
fn a_sleep_lasts_until_its_wake_and_is_judged_over_its_life() {
    let sandbox = sector(&RISES, "00:09,sleep,high,, 00:20,Sleep,high,, 00:59,wake_cell,high,,");
    let summary = run(&sandbox, UNGATED);
    // Asleep it saves 48 W. Overloaded, the other cell leaves out 0.4 of traffic, which is 80 W.
    let saved_kwh = (48.0 * 50.0 + 80.0 * 30.0) / 60e3;
    assert!((summary["metrics"]["energy_saved_kwh"].as_f64().unwrap() - saved_kwh).abs() < 1e-9);
    let figures = [("asleep_min", 50.0), ("harm_min", 30.0), ("switches", 2.0), ("intents", 2.0)];
    assert_figures(&summary, &figures);
    assert_figures(&summary, &[("saving_from_loss_pct", 50.0)]);
    assert_eq!(lives(&sandbox), ["commit 50 30 change", "unchanged", "commit 60 0 end-of-run"]);

    let story = sandbox.ok("show run.prga --intent 1").replace('\n', " ");
    for words in ["overloaded low", "from 2026-01-05 00:30 to 2026-01-05 01:00", "intent 3"] {
        assert!(story.contains(words), "{words}: {story}");
    }
    let cells =
        sandbox.exported("run.prga", "cells", "time cell load utilization asleep breach_min");
    assert_eq!(
        cells[4..6],
        ["2026-01-05T00:30:00Z high 0.7 0 1 0", "2026-01-05T00:30:00Z low 0.7 1.4 0 15"]
    );
}

#[test]
fn a_rollback_comes_when_the_reading_ends_and_its_repeat_meets_the_verifiers() {
    let sandbox = sector(&RISES, "00:00,sleep,high,, 00:50,sleep,high,,");
    assert_figures(
        &run(&sandbox, ""),
        &[("rollbacks", 1.0), ("harm_min", 16.0), ("safe_refused", 0.0)],
    );
    assert_eq!(lives(&sandbox), ["commit 45 16 rollback", "reject 0 39 end-of-run"]);
    let gates = sandbox.exported("run.prga", "decisions", "gate_reason reject_reason");
    assert_eq!(gates, ["mid-risk", "local-conflict veto"]);
    sandbox.exits(0, "audit run.prga").says("each rollback had a valid handle");

    let without_handles = "--system c0-only --set faults.rollback_corruption=1";
    assert_figures(&run(&sandbox, without_handles), &[("rollbacks", 0.0), ("harm_min", 60.0)]);
}

#[test]
fn verifiers_know_only_the_reading_that_has_ended() {
    for (at, outcome) in [("00:44", "commit"), ("00:45", "reject")] {
        let sandbox = sector(&RISES, &format!("{at},sleep,high,,"));
        run(&sandbox, "--tau-commit 0");
        assert!(lives(&sandbox)[0].starts_with(outcome), "{at}");
    }
}

#[test]
fn verifiers_look_past_a_hold_that_ends_inside_their_horizon() {
    // The redirect makes room for the antenna cut, until it ends at 00:21.
    let log = "00:00,redirect,low,0.3,1200 00:02,RF_RECONFIG,low,0.6,";
    let sandbox = sector(&[0.55; 3], log);
    for (horizon_s, outcome) in [(1080, "commit"), (1140, "reject")] {
        let keys = format!(
            "--set verifiers.horizon_s={horizon_s} --tau-commit 0 --set link.forecast_error=0 \
             --set verifiers.confidence=0 --set network.radio.slowdown=0"
        );
        run(&sandbox, &keys);
        assert!(lives(&sandbox)[1].starts_with(outcome), "{horizon_s}: {:?}", lives(&sandbox));
    }
}

#[test]
fn the_headroom_term_sees_the_cell_that_takes_the_traffic() {
    let sandbox = sector(&[0.4, 0.4], "00:15,sleep,high,,");
    // The taker would be at 0.8 on the latest reading, and full on the bound.
    for (weight, confidence, risk) in
        [(0.0, 0.9, "0.23 c0"), (0.1, 0.0, "0.31 c1"), (0.1, 0.9, "0.33 c1")]
    {
        let keys =
            format!("executor.weights.headroom={weight} --set verifiers.confidence={confidence}");
        run(&sandbox, &format!("--set {keys}"));
        assert_eq!(sandbox.exported("run.prga", "decisions", "local_risk path"), [risk]);
    }
}

#[test]
fn a_repeated_cut_is_one_cut_unless_it_has_a_hold() {
    for (hold, intents, utilization) in [("", 1.0, "0.476190476"), ("3600", 2.0, "0.588235294")] {
        let log = format!("00:00,RF_RECONFIG,low,0.2,{hold} 00:05,RF_RECONFIG,low,0.2,{hold}");
        let sandbox = sector(&[0.4, 0.4], &log);
        assert_figures(&run(&sandbox, UNGATED), &[("intents", intents)]);
        assert_eq!(sandbox.exported("run.prga", "cells", "utilization")[3], utilization);
    }
}

#[test]
fn the_lowest_band_asleep_loses_coverage() {
    let sandbox = sector(&[0.1, 0.1], "00:00,sleep,low,,");
    let summary = run(&sandbox, UNGATED);
    assert_figures(&summary, &[("harm_min", 29.0)]);
    assert_caveat(&summary, "network.radio.coverage_loss");
    let small_cells = format!("{UNGATED} --set network.radio.coverage_loss=0");
    assert_figures(&run(&sandbox, &small_cells), &[("harm_min", 0.0)]);
}

#[test]
fn operators_can_bar_a_sleep_and_slow_a_wake() {
    let sandbox = sector(&[0.1, 0.1], "00:00,sleep,high,, 00:10,wake,high,,");
    let barred = run(&sandbox, "--set 'network.never_sleep=[\"high\"]'");
    assert_figures(&barred, &[("failed", 1.0), ("asleep_min", 0.0)]);
    assert_figures(&run(&sandbox, "--set network.wake_delay_s=300"), &[("asleep_min", 15.0)]);
}

#[test]
fn history_is_run_and_counts_in_no_figure() {
    let sandbox = sector(&RISES, "00:00,sleep,high,,");
    let summary = run(&sandbox, &format!("{UNGATED} --from 00:40 --until '2026-01-05 01:00'"));
    assert_figures(&summary, &[("intents", 0.0), ("asleep_min", 20.0), ("harm_min", 20.0)]);
    assert_caveat(&summary, "still standing");
    let files = "run energy --load load.csv";
    sandbox.exits(2, &format!("{files} --from 01:00 --until 00:30")).says("--from is not before");
    sandbox.exits(2, &format!("{files} --until soon")).says("--until");
}

#[test]
fn a_gap_in_the_whole_load_counts_in_no_figure() {
    let sandbox = sector(&[0.7; 12], "00:00,sleep,high,,");
    let load = sandbox.text("load.csv");
    let kept = load.lines().enumerate().filter(|(line, _)| !(4..10).contains(line));
    sandbox.write("load.csv", String::from_iter(kept.map(|(_, row)| format!("{row}\n"))));
    let summary = run(&sandbox, UNGATED);
    assert_figures(&summary, &[("harm_min", 89.0), ("asleep_min", 89.0)]);
    assert_caveat(&summary, "gap");
}

#[test]
fn load_that_already_holds_a_sleep_is_a_caveat() {
    let sandbox = sector(&[0.3, 0.0, 0.0, 0.3], "00:15,sleep,high,, 00:45,wake,high,,");
    assert_caveat(&run(&sandbox, ""), "The load of high is 0");
}

#[test]
fn powers_in_dbm_are_shares_of_full_power() {
    let sandbox = sector(&[0.1, 0.1], "");
    sandbox.write("log.csv", "time,cell,tx_power_dbm\n0,low,46\n60,low,43\n120,low,43\n");
    assert_caveat(&run(&sandbox, ""), "46 dBm");
    let rows = sandbox.exported("run.prga", "decisions", "outcome intent_type amount");
    let rows = Vec::from_iter(rows.iter().map(|row| &row[..row.len().min(24)]));
    assert_eq!(
        rows,
        ["unchanged RF_POWER_SET 1", "commit RF_POWER_SET 0.50", "unchanged RF_POWER_SET 0"]
    );
    assert_figures(&run(&sandbox, "--set network.radio.full_power_dbm=49"), &[("intents", 2.0)]);
    sandbox.exits(2, "run uc1 --intents log.csv").says("`energy`");
}

#[test]
fn editing_one_row_moves_no_other_rows_luck() {
    let latency = |log: &str| {
        let sandbox = sector(&[0.1, 0.1], log);
        run(&sandbox, "--tau-commit 0");
        sandbox.exported("run.prga", "decisions", "latency_ms").pop().unwrap()
    };
    let alone = latency("00:10,sleep,high,,");
    assert_eq!(alone, latency("00:02,RF_RECONFIG,low,0.1, 00:10,sleep,high,,"));
    assert_ne!(alone, latency("00:11,sleep,high,,"));
}

#[test]
fn a_whatif_is_the_direct_run_and_keeps_its_caveats() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run {MADE_UP_DAY} --until 20:00 -o day.prga"));
    let others = [
        UNGATED,
        "--tau-commit 0",
        "--system fb-inv --set executor.weights.headroom=0.2",
        "--set network.radio.sleep_share=0.3 --set network.wake_delay_s=120",
    ];
    for options in others {
        let direct =
            sandbox.json(&format!("run {MADE_UP_DAY} --until 20:00 {options} -o direct.prga"));
        sandbox.ok(&format!("whatif day.prga {options} -o asked.prga"));
        assert!(sandbox.read("asked.prga") == sandbox.read("direct.prga"), "{options}");
        assert_eq!(sandbox.json("show asked.prga")["caveats"], direct["caveats"]);
        assert_caveat(&direct, "later intents are left out");
        sandbox.ok("replay asked.prga");
    }
    sandbox.exits(2, "whatif day.prga --set network.lasting=false").says("network.lasting");
}

#[test]
fn a_cut_recording_is_recovered_and_every_export_reads_it() {
    let sandbox = Sandbox::new();
    sandbox.ok("run energy --epochs 40000 -o whole.prga");
    sandbox.write("cut.prga", &sandbox.read("whole.prga")[..400_000]);
    sandbox.exits(1, "verify cut.prga --recover part.prga");
    for command in ["replay", "audit", "show", "whatif --tau-commit 0"] {
        sandbox.ok(&format!("{command} part.prga"));
    }
    for format in ["decisions", "epochs", "cells", "intents", "records", "perfetto", "prov", "a1"] {
        assert!(sandbox.ok(&format!("export part.prga --format {format}")).lines().count() > 100);
    }
}

#[test]
fn a_reallocation_from_a_slice_to_itself_changes_nothing() {
    let sandbox = Sandbox::new();
    let shrunk = "time,action,target,amount,to,hold_s\n0,set_share,embb,0.3,,\n";
    sandbox.write("plain.csv", shrunk);
    sandbox.write(
        "own.csv",
        format!("{shrunk}120,realloc,embb,0.2,embb,\n240,realloc,urllc,0.2,urllc,600\n"),
    );
    let run = |log: &str| {
        sandbox.json(&format!(
            "run slicing --system c0-only --epochs 14 --intents {log}.csv -o {log}.prga"
        ))
    };
    assert_eq!([&run("plain")["counts"]["unchanged"], &run("own")["counts"]["unchanged"]], [0, 2]);
    sandbox.ok("diff plain.prga own.prga --layer trajectory");
}

#[test]
fn a_key_that_release_1_lacks_can_be_set_and_is_stored_only_if_it_is() {
    let sandbox = Sandbox::new();
    let hash = |options: &str| {
        sandbox.json(&format!("run uc1 --epochs 9 {options} -o run.prga"))["hashes"]["trace"].take()
    };
    assert_eq!(hash(""), hash("--set executor.weights.headroom=0 --set executor.rollback=false"));
    sandbox.ok("whatif run.prga --set executor.weights.headroom=0.2 -o asked.prga");
    assert_ne!(hash(""), hash("--set executor.weights.headroom=0.2"));
    sandbox.ok("diff run.prga asked.prga");
}
