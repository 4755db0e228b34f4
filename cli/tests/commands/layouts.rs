//! Site and relation tables, and measured power. All are made up.

use serde_json::Value;

use crate::support::{Sandbox, UNGATED, assert_caveat, assert_figures};

const RUN: &str = "run energy --load load.csv --topology table.csv --intents log.csv -o run.prga";

/// Cells `a` to `d` at a load of 0.2, of which `a` sleeps from the second minute.
fn with_table(table: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", "time,a,b,c,d\n0,0.2,0.2,0.2,0.2\n900,0.2,0.2,0.2,0.2\n");
    sandbox.write("log.csv", "time,action,target\n0,sleep,a\n");
    sandbox.write("table.csv", table.replace(' ', "\n").replace('_', " "));
    sandbox
}

/// The utilization of `b`, `c` and `d` while `a` sleeps, and the summary.
#[track_caller]
fn takers(table: &str) -> (String, Value) {
    let sandbox = with_table(table);
    let summary = sandbox.json(&format!("{RUN} {UNGATED}"));
    (sandbox.exported("run.prga", "cells", "utilization")[5..].join(" "), summary)
}

#[test]
fn traffic_goes_to_the_sector_by_capacity() {
    let table = "cell,site,azimuth,bandwidth a,s,350,20 b,s,20,10 c,s,5,30 d,s,120,10";
    assert_eq!(takers(table).0, "0.3 0.3 0.2");
    assert_eq!(takers(&table.replacen(' ', " ,,deg,MHz ", 1)).0, "0.3 0.3 0.2");
    let (shares, summary) = takers("cell,site a,s b,s c,t d,t");
    assert_eq!(shares, "0.4 0.2 0.2");
    assert_caveat(&summary, "With no azimuth");
}

#[test]
fn a_cell_alone_hands_over_to_the_cell_that_faces_it() {
    let metres = "cell,x,y,azimuth a,0,0,90 b,900,0,270 c,900,0,90 d,-500,0,90";
    let degrees =
        "Cell_Name;Latitude;Longitude;Azimuth a;50;8;90 b;50;8,01;270 c;50;8,01;90 d;50;7,99;90";
    assert_eq!([takers(metres).0, takers(degrees).0], ["0.4 0.2 0.2"; 2]);
}

#[test]
fn relations_have_weights_ways_and_bars() {
    assert_eq!(takers("cell,neighbour,weight a,b,3 a,c,1").0, "0.35 0.25 0.2");
    assert_eq!(takers("cell,neighbour b,a c,d").0, "0.4 0.2 0.2");
    assert_eq!(takers("cell,neighbour b,a a,c c,a").0, "0.2 0.4 0.2");
    assert_eq!(takers("source,target,barred a,b,true a,d,false").0, "0.2 0.2 0.4");
}

#[test]
fn bands_go_by_name_or_channel() {
    let harm = |header: &str, own: &str, mate: &str| {
        let summary = takers(&format!("cell,site,{header} a,s,{own} b,s,{mate}")).1;
        summary["metrics"]["harm_min"].as_f64().unwrap()
    };
    for (header, low, high) in [
        ("band", "L800", "n78"),
        ("earfcn", "6300", "1300"),
        ("frequency", "0.7", "3500"),
        ("frequency", "800", "\"2,100\""),
    ] {
        assert_eq!([harm(header, low, high), harm(header, high, low)], [29.0, 0.0], "{header}");
    }
    let summary = takers("cell,site,band,earfcn a,s,L2600,6300 b,s,L1800,1300").1;
    assert_figures(&summary, &[("harm_min", 0.0)]);
    assert_caveat(&summary, "the name was taken");
}

#[test]
fn cells_that_a_table_adds_or_leaves_out_are_named() {
    let summary = takers("cell,neighbour a,b a,elsewhere").1;
    assert_caveat(&summary, "left out: elsewhere");
    assert_caveat(&summary, "all that they shed is lost: c, d");
    let sandbox = with_table("cell,neighbour a,b");
    assert_caveat(
        &sandbox.json("run energy --load load.csv --topology table.csv"),
        "proposes nothing",
    );
}

#[test]
fn a_table_that_cannot_be_used_says_why() {
    let cases = [
        ("cell,site a,s a,t", "line 3: in the column \"site\", \"t\" contradicts"),
        ("cell,neighbour,weight a,b,1 a,b,2", "contradicts an earlier row about \"a to b\""),
        ("cell,site,azimuth a,s,north", "\"north\" is not"),
        ("cell,site,azimuth a,s,400", "not an azimuth"),
        ("cell,x,y a,1,", "only one of a position's two numbers"),
        ("cell,site aa,s", "did you mean `a`"),
        ("cell,colour a,red", "neither a site table"),
        ("cell,site,band ,s,800 ,t,900 ,u,700 ,v,700", "name is empty"),
        ("cell,site", "no rows"),
    ];
    for (table, words) in cases {
        with_table(table).exits(2, RUN).says(words);
    }
    with_table("cell,site a,s").exits(2, "run slicing --topology table.csv").says("use `energy`");
}

#[test]
fn the_papers_presets_take_neighbours_from_a_table() {
    for (table, unsafe_commits) in [("cell,neighbour a,b", 0.0), ("cell,neighbour b,c", 1.0)] {
        let summary =
            with_table(table).json(&format!("{} --system c0-only", RUN.replace("energy", "uc1")));
        assert_figures(&summary, &[("unsafe_commits", unsafe_commits)]);
    }
}

#[test]
fn watts_are_fitted_to_the_load_files_power() {
    let sandbox = with_table("cell,site a,s b,s");
    let rows = [(0, 0.1), (900, 0.4), (1800, 0.2)].map(|(at, load)| {
        format!(
            "{at},a,{load},{}\n{at},b,{load},{}\n",
            1000.0 + 2000.0 * load,
            500.0 + 1000.0 * load
        )
    });
    for (column, option) in [("PEE.AvgPower", ""), ("draw", "--load-power draw")] {
        sandbox.write("load.csv", format!("time,cell,load,{column}\n{}", rows.concat()));
        sandbox.ok(&format!("{RUN} {UNGATED} {option}"));
        let powers = sandbox.exported("run.prga", "cells", "power");
        let powers = powers[2..4].iter().map(|it| it.parse::<f64>().unwrap().round());
        assert_eq!(Vec::from_iter(powers), [520.0, 1300.0]);
    }
    assert_eq!(takers("cell,site a,s b,s").1["metrics"]["energy_kwh"], Value::Null);
}

#[test]
fn the_rule_sleeps_the_idlest_cell_but_never_the_lowest_band() {
    let sandbox = with_table("cell,site,band a,s,800 b,s,1800 c,s,2600");
    let loads = [0.01, 0.01, 0.01, 0.5, 0.5, 0.5].into_iter().zip(0..);
    let rows =
        loads.map(|(load, at)| format!("{},{load},{},{}\n", at * 900, load + 0.1, load + 0.05));
    sandbox.write("load.csv", format!("time,a,b,c\n{}", String::from_iter(rows)));
    sandbox.ok(&format!("run energy --load load.csv --topology table.csv {UNGATED} -o run.prga"));
    let mut rows = sandbox.exported("run.prga", "decisions", "outcome epoch intent_type target");
    rows.retain(|row| row.starts_with("commit"));
    let expected = ["15 CELL_SLEEP c", "30 CELL_SLEEP b", "60 CELL_WAKE b", "75 CELL_WAKE c"];
    assert_eq!(rows, expected.map(|it| format!("commit {it}")));
}
