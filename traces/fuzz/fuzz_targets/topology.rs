#![no_main]

use prga_fuzz::{SCENARIOS, accepted, assert_round_trip, saved};
use prga_replay::{Files, Setup};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = saved(bytes);
    let mut files = Files::default();
    files.topology = vec![file.path().into()];
    // Both scenarios of cells, for long enough that the rule planner acts.
    let setup = Setup::new(&SCENARIOS[bytes.len() & 2]);
    if let Some((setup, _)) = accepted(setup.with_files(&files, Some(20))) {
        assert_round_trip(&setup);
    }
});
