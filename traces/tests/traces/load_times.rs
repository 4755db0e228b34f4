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
        "2024-03-13 11:00 CET",
        "2024-03-13T19:00+09:00[Asia/Tokyo]",
        "2024年3月13日 10:00",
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
    assert_eq!(start_ns("date;hour", "2024-03-13 00:00:00;10"), Some(START_NS));
    assert_eq!(start_ns("time (UTC+8)", "2024-03-13 18:00"), Some(START_NS));
    assert_eq!(start_ns("Time [America/New_York]", "2024-03-13 06:00"), Some(START_NS));
    assert_eq!(start_ns("time;tz", "2024-03-13 11:00;Europe/Berlin"), Some(START_NS));
    assert_eq!(
        start_ns("start time;end time", "2024-03-13 10:00;2024-03-13 11:00"),
        Some(START_NS)
    );
    assert_eq!(start_ns("end time;period (min)", "2024-03-13 10:15;15"), Some(START_NS));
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
        (["2024-03-13 10:00 CST", "2024-03-13 11:00 CST"], "--zone"),
        (["2024-03-13 10:00 XYZ", "2024-03-13 11:00 XYZ"], "not a time"),
        (["10:00-11:00", "11:00-12:00"], "not a time"),
        (["1.71032E+12", "1.71032E+12"], "rounded"),
        (["45364.25", "45364.5"], "time_s or date"),
        (["1710324000", "60"], "mixed"),
        (["9999-01-01", "9999-01-02"], "years"),
    ] {
        assert_refused(try_load(format!("time,load\n{},0\n{},0\n", times[0], times[1])), &[cause]);
    }
}

fn hourly(rows: &[(&str, f64)], zone: Option<&str>) -> Result<Vec<u16>, prga_traces::ReadError> {
    let rows = String::from_iter(rows.iter().map(|(time, load)| format!("{time},{load}\n")));
    let zoned = options(|options| options.notation.zone = zone.map(str::to_owned));
    let load = load_with(format!("time,load\n{rows}"), &zoned)?;
    Ok(load.values.into_iter().step_by(60).map(|it| it / 1000).collect())
}

#[test]
fn the_hour_that_is_there_twice_follows_the_order_of_rows() {
    let day = |hour: u8| format!("2025-10-26 0{hour}:00");
    let times = [0, 1, 2, 2, 3, 4].map(day);
    let mut rows =
        Vec::from_iter(times.iter().map(String::as_str).zip([0.1, 0.2, 0.3, 0.4, 0.5, 0.6]));
    assert_eq!(hourly(&rows, Some("Europe/Berlin")).unwrap(), [1, 2, 3, 4, 5, 6]);
    assert_refused(hourly(&rows, None), &["daylight saving", "--zone"]);
    rows.reverse();
    assert_eq!(hourly(&rows, Some("Europe/Berlin")).unwrap(), [1, 2, 3, 4, 5, 6]);
}

#[test]
fn the_hour_that_is_skipped_leaves_no_gap() {
    let rows = [("2025-03-30 01:00", 0.1), ("2025-03-30 03:00", 0.2), ("2025-03-30 04:00", 0.3)];
    assert_eq!(hourly(&rows, Some("Europe/Berlin")).unwrap(), [1, 2, 3]);
    assert_refused(
        hourly(&[("2025-03-30 02:30", 0.1)], Some("Europe/Berlin")),
        &["line 2", "skip"],
    );
    assert_refused(
        hourly(&rows, Some("Europe/Berln")),
        &["--zone", "did you mean \"Europe/Berlin\""],
    );
}

#[test]
fn times_of_day_pass_midnight_and_come_round_again() {
    assert_eq!(hourly(&[("23:00", 0.1), ("0:00", 0.2), ("1:00", 0.3)], None).unwrap(), [1, 2, 3]);
    assert_eq!(hourly(&[("1:00", 0.3), ("0:00", 0.2), ("23:00", 0.1)], None).unwrap(), [1, 2, 3]);
    assert_eq!(hourly(&[("3:00", 0.3), ("1:00", 0.1), ("2:00", 0.2)], None).unwrap(), [1, 2, 3]);
    let days = hourly(&[("0:00", 0.1), ("1:00", 0.2), ("0:00", 0.3), ("1:00", 0.4)], None).unwrap();
    assert_eq!((days.len(), &days[23..]), (26, &[2, 3, 4][..]));
    let late =
        load("time,cell,load\n23:59,a,0.1\n0:00,a,0.2\n0:00,b,0.3\n0:01,a,0.2\n0:01,b,0.4\n");
    assert_eq!(late.values, [1000, 3000, 2000, 3000, 2000, 4000]);
}

#[test]
fn numbers_with_no_unit_say_how_they_were_taken() {
    let text = "timestamp,load\n0,0.1\n500,0.2\n1000,0.3\n";
    assert_says(&load(text).caveats, &["taken for seconds", "--time-unit ms"]);
    let told = load_with(text, &options(|options| options.notation.time_unit = Some("ms".into())))
        .unwrap();
    assert_eq!(told.values, [2000]);
}
