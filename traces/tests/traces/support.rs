use std::io::Write;
use std::path::PathBuf;

use prga_model::{BareAction, Proposed, Scenario, Time};
use prga_traces::{Capture, CaptureOptions, Load, LoadOptions, ReadError, read_capture, read_load};
use tempfile::TempDir;

pub(crate) const SECOND_NS: i64 = 1_000_000_000;
pub(crate) const MINUTE_NS: i64 = 60 * SECOND_NS;
/// 2024-03-13T10:00:00Z.
pub(crate) const START_NS: i64 = 1_710_324_000 * SECOND_NS;

pub(crate) const LONG: &str = "time,cell,load
2024-03-13 10:00:00,north,0.25
2024-03-13 10:00:00,Süd,0.125
2024-03-13 10:01:00,north,0.5
2024-03-13 10:01:00,Süd,0.75
";

/// Saves `bytes` in a folder that lasts as long as the first of the pair.
#[track_caller]
pub(crate) fn saved(bytes: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("sample");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

pub(crate) fn options(set: impl FnOnce(&mut LoadOptions)) -> LoadOptions {
    let mut options = LoadOptions::default();
    set(&mut options);
    options
}

pub(crate) fn load_files(files: &[(&str, &str)], options: &LoadOptions) -> Result<Load, ReadError> {
    let folder = TempDir::new().unwrap();
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.path().join(name)).collect();
    for (path, (_, text)) in paths.iter().zip(files) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    read_load(&paths, options, MINUTE_NS)
}

pub(crate) fn load_with(bytes: impl AsRef<[u8]>, options: &LoadOptions) -> Result<Load, ReadError> {
    let (_folder, path) = saved(bytes);
    read_load(&[path], options, MINUTE_NS)
}

pub(crate) fn try_load(bytes: impl AsRef<[u8]>) -> Result<Load, ReadError> {
    load_with(bytes, &LoadOptions::default())
}

#[track_caller]
pub(crate) fn load(bytes: impl AsRef<[u8]>) -> Load {
    try_load(bytes).unwrap()
}

/// A preset with the clock and carrier that these tests count on.
pub(crate) fn scenario(preset: &str) -> Scenario {
    let fixed =
        [("clock.epoch_s", "60"), ("clock.arrival_offset_s", "5"), ("bridge.carrier_mhz", "120")];
    Scenario::preset(preset).unwrap().with(&fixed).unwrap()
}

pub(crate) fn capture_with(
    preset: &str,
    bytes: impl AsRef<[u8]>,
    options: &CaptureOptions,
) -> Result<Capture, ReadError> {
    read_capture(&saved(bytes).1, &scenario(preset), options)
}

pub(crate) fn try_capture(preset: &str, bytes: impl AsRef<[u8]>) -> Result<Capture, ReadError> {
    capture_with(preset, bytes, &CaptureOptions::default())
}

#[track_caller]
pub(crate) fn capture(preset: &str, bytes: impl AsRef<[u8]>) -> Capture {
    try_capture(preset, bytes).unwrap()
}

pub(crate) fn measured_from(origin_unix_ns: i64) -> CaptureOptions {
    let mut options = CaptureOptions::default();
    options.origin_unix_ns = Some(origin_unix_ns);
    options
}

pub(crate) fn bare_actions(capture: &Capture) -> Vec<&BareAction> {
    let actions = capture.entries.iter().map(|entry| match &entry.proposed {
        Proposed::Bare(bare) => &**bare,
        other => panic!("{other:?} is not a bare action"),
    });
    actions.collect()
}

/// Each entry's row, and its arrival in seconds.
pub(crate) fn arrivals(capture: &Capture) -> Vec<(u64, Option<f64>)> {
    capture.entries.iter().map(|entry| (entry.row, entry.at.map(Time::as_secs_f64))).collect()
}

/// Asserts that `bytes` read exactly as [`LONG`] should.
#[track_caller]
pub(crate) fn assert_reads_as_long(bytes: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let load = try_load(bytes).unwrap_or_else(|error| panic!("{error}\n{shown}"));
    assert_eq!(load.names, ["north", "Süd"], "{shown}");
    assert_eq!(load.values, [2500, 1250, 5000, 7500], "{shown}");
    assert_eq!(load.start_unix_ns, Some(START_NS), "{shown}");
    assert_eq!((load.report.missing, load.report.mean), (0, 0.40625), "{shown}");
}

#[track_caller]
pub(crate) fn assert_refused<T: std::fmt::Debug>(result: Result<T, ReadError>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(!message.contains('\n'), "{message}");
    assert_says(&[message], parts);
}

/// Asserts that one of `remarks` has all the `parts`.
#[track_caller]
pub(crate) fn assert_says(remarks: &[String], parts: &[&str]) {
    let says = |remark: &String| parts.iter().all(|part| remark.contains(part));
    assert!(remarks.iter().any(says), "{parts:?} in none of {remarks:#?}");
}

pub(crate) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}
