//! Which counter is the load, and what repeated rows and blanks stand for.

use prga_traces::{Blank, Repeats};

use crate::support::*;

/// Two minutes of each of the rows, under a time column.
fn table(header: &str, rows: &[&str]) -> String {
    let rows =
        [0, 60].into_iter().flat_map(|time| rows.iter().map(move |row| format!("{time},{row}\n")));
    format!("time,{header}\n{}", String::from_iter(rows))
}

#[track_caller]
fn assert_series(text: &str, expected: &[(&str, u16)]) {
    let load = load(text);
    let found = Vec::from_iter(load.names.iter().map(String::as_str).zip(load.values));
    assert_eq!(found, expected, "{text}");
}

#[test]
fn downlink_prb_use_is_preferred() {
    for (header, row) in [
        ("RRU.PrbTotUl,RRU.PrbTotDl,RRU.PrbUsedDl,RRU.PrbAvailDl", "9,40,3,100"),
        (
            "RRU.PrbUsedUl,RRU.PrbUsedDl,RRU.PrbAvailUl,RRU.PrbAvailDl,RRU.MaxPrbUsedDl",
            "1,20,10,50,44",
        ),
        ("L.ChMeas.PRB.DL.Avail,L.ChMeas.PRB.DL.Used.Avg", "25,10"),
        ("pmPrbUsedDlBcch,pmPrbUsedDlDtch,pmPrbAvailDl", "5,36000000,90000000"),
        ("Avg PRB usage per TTI UL,E-UTRAN Avg PRB usage per TTI DL,RB SR", "9,40,99"),
        ("UL PRB Utilization Rate,DL PRB Utilization Rate,RRC Success Rate (%)", "9%,40%,99"),
        ("CPU load,Max DL PRB util,DLPRBUtil", "0.9,0.8,0.4"),
        ("上行PRB平均利用率,下行PRB平均利用率,无线利用率", "0.1,0.4,0.2"),
    ] {
        assert_series(&table(&format!("cell,{header}"), &[&format!("a,{row}")]), &[("a", 4000)]);
    }
}

#[test]
fn what_is_not_clearly_the_load_is_offered_with_its_range() {
    let text =
        "time,cell,system_load,throughput,Load Balancing Att\n0,a,0.1,0.3,0\n60,a,0.2,0.9,1\n";
    assert_refused(try_load(text), &["`--load-value throughput` (0.3 to 0.9)", "system_load"]);
    assert_refused(try_load(table("cell,cpu_load", &["a,0.3"])), &["--load-value cpu_load"]);
    for used in ["45", "1"] {
        assert_refused(
            try_load(table("cell,RRU.PrbUsedDl", &[&format!("a,{used}")])),
            &["count PRBs", "--load-capacity"],
        );
    }
}

#[test]
fn any_column_can_be_what_is_available() {
    let over = options(|options| {
        (options.value, options.available) = (Some("busy".into()), Some("3".into()))
    });
    let load = load_with("time,busy,all\n0,3,4\n60,,0\n120,1,\n", &over).unwrap();
    assert_eq!((load.values, load.report.missing), (vec![7500, 0], 1));
}

#[test]
fn rows_of_one_time_are_told_apart_or_count_once() {
    let layers = table("cell,band,load", &["a,L800,0.2", "a,L2100,0.6"]);
    assert_series(&layers, &[("a/L800", 2000), ("a/L2100", 6000)]);
    assert_series(&table("site,Objekt,load", &["s,a,0.2", "s,b,0.6"]), &[("a", 2000), ("b", 6000)]);
    assert_series(
        &table("site,cell,load", &["s,1,0.2", "t,1,0.6"]),
        &[("s/1", 2000), ("t/1", 6000)],
    );
    assert_series(&table("cell,link,load", &["a,UL,0.2", "a,DL,0.6"]), &[("a", 6000)]);
    assert_series(&table("cell,imsi,load", &["a,1,0.45", "a,2,0.45"]), &[("a", 4500)]);
    assert_series(&table("cell,load", &["a,0.45", "a,0.45"]), &[("a", 4500)]);
    assert_series(&table("cell,kpi,value", &["a,users,9", "a,DL PRB util (%),1"]), &[("a", 100)]);
    assert_series(
        &table("cell,ue,PRB used,PRB available", &["a,1,5,50", "a,2,10,50"]),
        &[("a", 3000)],
    );

    let both = [
        ("low.csv", &*table("cell,band,load", &["a,L800,0.2"])),
        ("high.csv", &*table("cell,band,load", &["a,L2100,0.6"])),
    ];
    assert_eq!(load_files(&both, &options(|_| ())).unwrap().names, ["a/L800", "a/L2100"]);
}

#[test]
fn shares_are_added_only_when_asked() {
    let text = table("cell,load", &["a,0.2", "a,0.6"]);
    assert_refused(try_load(&text), &["several shares", "--load-repeats"]);
    for (way, value) in [(Repeats::Sum, 8000), (Repeats::Mean, 4000), (Repeats::Max, 6000)] {
        let load = load_with(&text, &options(|options| options.repeats = Some(way))).unwrap();
        assert_eq!(load.values, [value; 2]);
    }
    let runs = table("cell,run,load", &["a,1,0.2", "a,2,0.6"]);
    assert_refused(try_load(&runs), &["`--load-id cell,run`", "`--load-where run=1`"]);
    let only = |run: &str| {
        load_with(&runs, &options(|it| it.only_where = vec![("Run".into(), run.into())]))
    };
    assert_eq!(only("2").unwrap().values, [6000; 2]);
    assert_refused(only("3"), &["no row is left", "\"1\", \"2\""]);
}

#[test]
fn a_blank_is_zero_only_in_a_cell_that_is_off() {
    let text = |column: &str, field: &str| {
        format!("time,cell,load,{column}\n0,a,0.4,1\n60,a,,{field}\n120,a,0.4,1\n")
    };
    for (column, field, expected) in [
        ("Cell Avail", "2.5", 0),
        ("Cell Avail", "100", 4000),
        ("state", "off", 0),
        ("isEnergySaving", "1", 0),
        ("isEnergySaving", "0", 4000),
        ("DL volume", "0", 0),
        ("DL volume", "7", 4000),
        ("remark", "0", 4000),
    ] {
        let load = load(text(column, field));
        assert_eq!(load.values[1], expected, "{column} {field}");
        assert_says(&load.caveats, &["1 blank", "--load-blank"]);
    }
    for (blank, field, expected) in [(Blank::Zero, "on", 0), (Blank::Previous, "off", 4000)] {
        let told = options(|options| options.blank = Some(blank));
        assert_eq!(load_with(text("state", field), &told).unwrap().values[1], expected);
    }
}

#[test]
fn a_running_total_is_noticed() {
    let text = |name: &str| {
        let totals = [10, 20, 50, 60, 70, 80, 90, 100, 5, 25];
        format!("time,{name}\n")
            + &String::from_iter(
                (0..).zip(totals).map(|(it, total)| format!("{},{total}\n", it * 60)),
            )
    };
    let read = |name, cumulative| {
        load_with(
            text(name),
            &options(|it| (it.capacity, it.cumulative) = (Some(100.0), cumulative)),
        )
        .unwrap()
    };
    let differences = [1000, 3000, 1000, 1000, 1000, 1000, 1000, 1000, 2000];
    assert_eq!(read("bytes_total", None).values, differences);
    assert_says(&read("bytes_total", None).caveats, &["cumulative", "1 left out"]);
    assert_eq!(read("sent", Some(true)).values, differences);
    assert_eq!(read("bytes_total", Some(false)).values[2], 5000);
    assert_says(&read("sent", None).caveats, &["look cumulative"]);
    assert_refused(try_load(text("sent")), &["--load-cumulative yes"]);
    assert_eq!(load(text("load")).caveats, [""; 0]);
}

#[test]
fn a_dashboards_names_and_units_are_read() {
    let text = table(
        "\"rate{job=\"\"x\"\", slice=\"\"a\"\"}\",\"rate{job=\"\"y\"\", slice=\"\"b\"\"}\"",
        &["1.5 Mb/s,125 kB/s"],
    );
    assert_refused(try_load(&text), &["1.5 Mb/s", "--load-capacity"]);
    let load = load_with(&text, &options(|options| options.capacity = Some(2.0))).unwrap();
    assert_eq!((load.names, &load.values[..2]), (vec!["a".into(), "b".into()], &[7500, 5000][..]));
    assert_refused(try_load("time,rate\n0,1 Mb/s\n60,3 MB\n"), &["line 3", "units of two kinds"]);
}

#[test]
fn a_file_with_no_rows_is_a_note_among_others() {
    let files = [("empty.csv", "time,cell,load\n"), ("day.csv", LONG)];
    assert_says(&load_files(&files, &options(|_| ())).unwrap().notes, &["no rows", "empty.csv"]);
    assert_refused(load_files(&files[..1], &options(|_| ())), &["no rows"]);
}
