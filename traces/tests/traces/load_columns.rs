use crate::support::*;

#[test]
fn wide_and_json_tables_read_like_the_long_one() {
    assert_reads_as_long(
        ",Süd,north,Total\n2024-03-13 10:00,0.125,0.25,0.375\n2024-03-13 10:01,0.75,0.5,1.25",
    );
    assert_reads_as_long(
        r#"[{"ts": 1710324000, "north": 0.25, "Süd": 0.125}, {"Süd": 0.75, "north": 0.5, "ts": 1710324060}]"#,
    );
}

#[test]
fn names_are_in_natural_order_ignoring_case() {
    let load = load("time,cell-10,Cell-2,cell-1\n0,0.1,0.2,0.3\n");
    assert_eq!(load.names, ["cell-1", "Cell-2", "cell-10"]);
    assert_eq!(load.values, [3000, 2000, 1000]);
    assert_eq!(crate::support::load("time,10,9\n0,0.1,0.2\n").names, ["9", "10"]);
}

#[test]
fn a_lone_series_has_no_name() {
    let load = load("id,time,load,users\n1,0,0.1,7\n2,60,0.2,9\n");
    assert_eq!((load.names, load.values), (vec![String::new()], vec![1000, 2000]));
}

#[test]
fn ids_come_from_several_columns_or_from_the_files_names() {
    let text = "time,site,sector,load\n0,A,1,0.1\n0,A,2.0,0.2\n";
    let both = options(|options| options.id = vec!["SITE".into(), "sector".into()]);
    assert_eq!(load_with(text, &both).unwrap().names, ["A/1", "A/2"]);
    assert_refused(try_load(text), &["--load-id", "\"site\", \"sector\""]);

    let (low, high) = ("time,load\n0,0.1\n", "time,load\n0,0.9\n");
    let load = load_files(&[("b.csv", high), ("a.csv.gz", low)], &options(|_| ())).unwrap();
    assert_eq!((load.names, load.values), (vec!["a".into(), "b".into()], vec![1000, 9000]));
    let load = load_files(&[("x/load.csv", low), ("y/load.csv", high)], &options(|_| ())).unwrap();
    assert_eq!(load.names, ["x/load", "y/load"]);
}

#[test]
fn an_open_column_stops_with_the_choices() {
    let text = "time,prb_dl,prb_ul\n0,0.1,0.2\n";
    assert_refused(
        try_load(text),
        &["`--load-value prb_dl` (always 0.1)", "`--load-value prb_ul`"],
    );
    let value = |name: &str| load_with(text, &options(|options| options.value = Some(name.into())));
    assert_eq!(value("PRB UL").unwrap().values, [2000]);
    assert_eq!(value("*").unwrap().values, [1000, 2000]);
    assert_refused(value("prb_dll"), &["did you mean \"prb_dl\""]);

    let two_times = "sent,received,load\n2024-03-13 10:00,2024-03-13 10:01,0.1\n";
    assert_refused(try_load(two_times), &["`--load-time sent` or `--load-time received`"]);
    assert_refused(try_load("zeit,load\n0,0.1\n"), &["--load-time", "\"zeit\""]);
    assert_refused(try_load("time,zelle,load\n0,1,0.1\n0,2,0.2\n"), &["`--load-id zelle`"]);
    assert_refused(try_load("time,cell,load\n0,,0.1\n"), &["line 2", "id is empty"]);
    assert_refused(try_load("time,a,A\n0,0.1,0.2\n"), &["two columns"]);
}

#[test]
fn the_notes_say_what_was_understood() {
    let notes = load(LONG).notes;
    assert_says(&notes, &["time from \"time\"", "load from \"load\"", "series from \"cell\""]);
    assert_says(&notes, &["fractions"]);
    assert_says(&notes, &["2 series in 4 rows", "2024-03-13T10:01:00Z", "2 epochs"]);
}
