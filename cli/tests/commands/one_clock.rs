//! Whatever kind of time the load and the log each have, an intent meets the load of its own time.

use crate::support::{Sandbox, assert_caveat};

/// Three readings of 0.1, 0.2 and 0.3 at these times, and a wake at each of those.
fn files(load: &str, log: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let (mut load, mut log) = (load.split('|'), log.split('|'));
    let header = format!("{},a,b\n", load.next().unwrap());
    sandbox.write(
        "load.csv",
        header + &String::from_iter(load.zip(1..).map(|(time, it)| format!("{time},0.{it},0.5\n"))),
    );
    let header = format!("{},action,cell\n", log.next().unwrap());
    sandbox
        .write("log.csv", header + &String::from_iter(log.map(|time| format!("{time},wake,a\n"))));
    sandbox
}

const RUN: &str = "run uc1-busy --load load.csv --intents log.csv -o run.prga";
const DATED: &str = "time|2026-03-02 23:00|2026-03-03 00:00|2026-03-03 01:00";

#[test]
fn every_pair_of_clocks_meets() {
    let hours = "time|23:00|00:00|01:00";
    for (load, log, options) in [
        (DATED, "time|2026-03-03 00:30|2026-03-03 01:30", ""),
        (DATED, "time|00:30|01:30", ""),
        (DATED, "time|5400|9000", ""),
        (DATED, "time (UTC+8)|2026-03-03 08:30|2026-03-03 09:30", ""),
        (DATED, "time|2026-03-02T15:30Z|2026-03-02T16:30Z", "--zone Asia/Tokyo"),
        (DATED, "step|1|2", "--time-unit 1h"),
        ("time|1772492400|1772496000|1772499600", "time|19:30|20:30", "--zone -05:00"),
        ("end_time|2026-03-03 00:00|2026-03-03 01:00|2026-03-03 02:00", "time|00:30|01:30", ""),
        (
            "time|2026-03-03 00:00|2026-03-03 01:00|2026-03-03 02:00",
            "time|00:30|01:30",
            "--load-stamp end",
        ),
        (
            "time|2026-03-02 00:00|2026-03-09 00:00|2026-03-09 01:00",
            "time|2026-03-09 00:30|2026-03-09 01:30",
            "",
        ),
        (
            "time|2025-10-25T23:00Z|2025-10-26T00:00Z|2025-10-26T01:00Z",
            "time|2025-10-26 02:50|2025-10-26 02:10",
            "--zone Europe/Berlin",
        ),
        (
            "time|2025-03-29T23:00Z|2025-03-30T00:00Z|2025-03-30T01:00Z",
            "time|01:30|03:30",
            "--zone Europe/Berlin",
        ),
        (hours, "time|00:30|01:30", ""),
        (hours, "time|2026-07-01 00:30|2026-07-01 01:30", ""),
        ("time|600|1200|1800", "time|1260|1860", ""),
        ("step|7|8|9", "step|8|9", ""),
    ] {
        let sandbox = files(load, log);
        sandbox.ok(&format!("{RUN} {options}"));
        assert_eq!(sandbox.loads_met("run.prga"), [0.2, 0.3], "{load} with {log}");
    }
}

#[test]
fn what_had_to_be_assumed_is_a_caveat() {
    for (load, log, caveat) in [
        (DATED, "time|2026-03-03T00:30Z", "only the log states a zone"),
        (DATED, "time|60", "count from the start of the load"),
        ("time|0|60|120", "time|2026-03-03 00:30", "taken to start together"),
        ("time|2026-03-02|2026-03-03|2026-03-04", "time|09:00", "first day on which it fits"),
    ] {
        assert_caveat(&files(load, log).json(RUN), caveat);
    }
}

#[test]
fn where_settings_last_a_step_is_a_reading() {
    let sandbox = files(DATED, "step|1|2");
    assert_caveat(
        &sandbox.json(&RUN.replace("uc1-busy", "energy")),
        "one reading of the load, 60 min",
    );
    assert_eq!(sandbox.exported("run.prga", "decisions", "epoch"), ["60", "120"]);
}

#[test]
fn a_c0_capture_moves_whole_with_the_loads_seconds() {
    let sandbox = files("time|600|1200|1800", "time|1260|1860");
    let direct = sandbox.json(RUN);
    let exported = sandbox.ok("export run.prga --format intents");
    let later = String::from_iter(exported.lines().map(|line| {
        let mut intent: serde_json::Value = serde_json::from_str(line).unwrap();
        for key in [
            "/at",
            "/state_epoch",
            "/expires_at",
            "/rollback_handle/expires_at",
            "/envelope/state_epoch",
            "/envelope/expires_at",
        ] {
            let time = intent.pointer_mut(key).unwrap();
            *time = (time.as_f64().unwrap() + 600.0).into();
        }
        format!("{intent}\n")
    }));
    sandbox.write("log.csv", later);
    assert_eq!(sandbox.json(RUN)["counts"]["commits"], direct["counts"]["commits"]);
    assert_eq!(sandbox.loads_met("run.prga"), [0.2, 0.3]);
}

#[test]
fn a_log_alone_meets_the_generated_load_of_its_own_hour() {
    let steady = "--set load.noise=0 --set load.burst_probability=0 --set network.cells=[\\\"a\\\",\\\"b\\\"]";
    let met = |time: &str| {
        let sandbox = files(DATED, &format!("time|{time}"));
        sandbox.ok(&format!("run uc1-busy --intents log.csv {steady} -o run.prga"));
        sandbox.loads_met("run.prga")[0]
    };
    let (midnight, noon) = (met("0"), met("43200"));
    assert!(noon > 1.2 * midnight, "{midnight} {noon}");
    for time in ["12:00", "2026-03-02 12:00", "2026-03-02T12:00+09:00"] {
        assert_eq!(met(time), noon, "{time}");
    }
}

#[test]
fn counts_are_of_what_ran() {
    let sandbox =
        files(DATED, "time|2026-03-02 22:00|2026-03-02 23:30|2026-03-03 01:30|2026-03-03 02:00");
    for (options, intents, reason, late) in
        [("", 2, "after-load", 1), ("--until 01:00", 1, "after-end", 2)]
    {
        let summary = sandbox.json(&format!("{RUN} {options}"));
        let capture = &summary["capture"];
        assert_eq!([&capture["intents"], &summary["counts"]["intents"]], [intents; 2]);
        assert_eq!(
            capture["skipped_by_reason"],
            serde_json::json!({"before-load": 1, reason: late})
        );
        assert_eq!(capture["skipped"], 4 - intents);
    }
}

#[test]
fn a_log_that_ends_long_before_its_load_is_pointed_out_with_the_option_that_ends_the_run() {
    let hours = String::from_iter((0..9).map(|hour| format!("|2026-03-02 1{hour}:00")));
    let run = "run energy --load load.csv --intents log.csv -o run.prga";
    let is_warned = |summary: serde_json::Value| summary["caveats"].to_string().contains("--until");

    let early = files(&format!("time{hours}"), "time|2026-03-02 11:10");
    assert_caveat(&early.json(run), "7.0 hours before the load ends");
    assert_caveat(&early.json(run), "`--until 2026-03-02T12:00:00Z`");
    let ended = early.json(&format!("{run} --until 2026-03-02T12:00:00Z"));
    assert_eq!(ended["epochs"], 120);
    assert!(!is_warned(ended));

    assert!(!is_warned(files(&format!("time{hours}"), "time|2026-03-02 15:10").json(run)));
}
