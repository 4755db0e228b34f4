use prga_traces::DateOrder;

use crate::support::*;

fn start_ns(column: &str, time: &str) -> Option<i64> {
    load(format!("{column};load\n{time};0.5\n")).start_unix_ns
}

#[test]
fn one_instant_in_many_spellings() {
    for time in [
        "2024-03-13T10:00:00Z",
        "2024-03-13 15:30:00.000+05:30",
        "2024-03-13T05:00-0500",
        "2024/3/13 10:00 UTC",
        "3/13/24 10:00 AM",
        "13.03.2024 10:00:00",
        "13-Mar-24 10:00",
        "Wed, 13 Mar 2024 10:00:00 GMT",
        "March 13, 2024 10:00",
        "20240313T100000Z",
        "202403131000",
        "1710324000",
        "1710324000000",
        "1710324000000000000",
        "1.710324e9",
        "45364.4166666667",
        "45364,41667",
    ] {
        assert_eq!(start_ns("time", time), Some(START_NS), "{time}");
    }
    assert_eq!(start_ns("time", "1710324000.000000001"), Some(START_NS + 1));
    assert_eq!(start_ns("date;time", "2024-03-13;10:00"), Some(START_NS));
    assert_eq!(start_ns("day;hour", "2024-03-13;10"), Some(START_NS));
}

#[test]
fn small_numbers_count_from_the_start_in_the_columns_unit() {
    for (column, second) in [("t", "120"), ("time_ms", "120000"), ("minute", "2"), ("epoch", "2")] {
        let load = load(format!("{column},load\n0,0.1\n{second},0.2\n"));
        assert_eq!(load.values, [1000, 1000, 2000, 2000], "{column}");
        assert_eq!((load.start_unix_ns, load.report.start), (None, None));
    }
}

#[test]
fn the_date_order_comes_from_any_row_any_file_or_the_option() {
    let open = "time,cell,load\n12/03/2024,a,0.1\n";
    let march_12 = Some("2024-03-12T00:00:00Z".to_owned());
    assert_refused(try_load(open), &["line 2", "--date-order mdy", "--date-order dmy"]);

    let day_first = options(|options| options.date_order = "DMY".parse().ok());
    assert_eq!(load_with(open, &day_first).unwrap().report.start, march_12);
    let late = format!("{open}{}13/03/2024,a,0.1\n", "12/03/2024,b,0\n".repeat(500));
    assert_eq!(load(&late).report.start, march_12);
    let files = [("12.csv", open), ("13.csv", "time,cell,load\n13/03/2024,a,0.1\n")];
    assert_eq!(load_files(&files, &options(|_| ())).unwrap().report.start, march_12);

    let month_first = options(|options| options.date_order = Some(DateOrder::Mdy));
    assert_refused(load_with(&late, &month_first), &["line 503", "month first"]);
}

#[test]
fn doubtful_times_are_refused() {
    for (times, cause) in [
        (["2024-02-30", "2024-03-01"], "not a day"),
        (["2024-03-13 10:00 CET", "2024-03-13 11:00 CET"], "not a time"),
        (["1.71032E+12", "1.71032E+12"], "rounded"),
        (["45364.25", "45364.5"], "time_s or date"),
        (["1710324000", "60"], "mixed"),
        (["9999-01-01", "9999-01-02"], "years"),
    ] {
        assert_refused(try_load(format!("time,load\n{},0\n{},0\n", times[0], times[1])), &[cause]);
    }
}
