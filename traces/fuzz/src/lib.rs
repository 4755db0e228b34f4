//! What the fuzz targets share. `run.sh` runs them.

use std::fmt::Display;
use std::io::Write;
use std::sync::LazyLock;

use prga_model::Scenario;
use prga_replay::{Files, Setup, record, replay, summarize};
use prga_traces::Trace;
use tempfile::NamedTempFile;

/// Cells and slices, as in the paper and with settings that last.
pub static SCENARIOS: LazyLock<[Scenario; 4]> =
    LazyLock::new(|| ["uc1", "uc2", "energy", "slicing"].map(|name| Scenario::preset(name).unwrap()));

pub fn saved(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// The value, or nothing if it was refused. A refusal must fit a line.
pub fn accepted<T>(result: Result<T, impl Display>) -> Option<T> {
    let check = |message: String| assert!(!message.contains(char::is_control), "{message:?}");
    result.map_err(|error| check(error.to_string())).ok()
}

/// Whatever was accepted and recorded must read back and replay.
pub fn assert_round_trip(setup: &Setup) {
    let mut bytes = Vec::new();
    let Some(summary) = accepted(record(setup, &mut bytes)) else { return };
    let trace = Trace::from_bytes("fuzz", bytes);
    assert_eq!(summarize(&trace).unwrap().hashes, summary.hashes);
    assert_eq!(replay(&trace).unwrap().difference, None);
}

/// Runs whatever of `files` is accepted, for a few epochs.
pub fn assert_taken(scenario: &Scenario, files: &Files, epochs: u64) {
    if let Some((setup, _)) = accepted(Setup::new(scenario).with_files(files, Some(epochs))) {
        assert_round_trip(&setup);
    }
}
