use std::io::Write;
use std::path::PathBuf;

use prga_traces::{Load, LoadOptions, ReadError, read_load};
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
