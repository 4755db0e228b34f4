use std::io::{self, Read};

use prga_traces::{JsonLines, read_load, read_text};

use crate::support::*;

#[test]
fn an_endless_line_is_refused() {
    let mut lines = JsonLines::from_reader("pipe", io::repeat(b'x')).unwrap();
    assert_refused(lines.next().unwrap(), &["line 1", "64 MiB"]);
}

#[test]
fn json_is_limited_in_depth_and_length() {
    let nested = |depth| format!("{}1{}", "{\"a\":".repeat(depth), "}".repeat(depth));
    let first = |text| JsonLines::from_reader("pipe", io::Cursor::new(text)).unwrap().next();
    assert!(first(nested(64)).unwrap().is_ok());
    assert_refused(first(nested(65)).unwrap(), &["64 levels"]);
    let unclosed = "{\"a\":".as_bytes().chain(io::repeat(b'\n'));
    assert_refused(JsonLines::from_reader("pipe", unclosed).unwrap().next().unwrap(), &["4 MiB"]);
}

#[test]
fn a_text_is_limited_after_unpacking() {
    let packed = gzip(format!("{}\n", "x".repeat(1 << 20))).repeat(17);
    assert_refused(read_text(&saved(packed).1), &["16 MiB"]);
}

#[test]
fn series_are_limited() {
    let rows: String = (0..=100_000).map(|cell| format!("0,c{cell},0.5\n")).collect();
    assert_refused(try_load(format!("time,cell,load\n{rows}")), &["line 100002", "100,000 series"]);
}

#[test]
fn a_captures_columns_are_limited() {
    let rows: String = (0..=1_000).map(|key| format!("{{\"key{key}\": 1}}\n")).collect();
    assert_refused(try_capture("uc1", rows), &["1,000 columns"]);
}

#[test]
fn a_grid_too_large_is_refused_before_it_is_made() {
    let (_folder, path) = saved(LONG);
    assert_refused(read_load(&[path], &options(|_| ()), 1), &["limit", "longer epochs"]);
}
