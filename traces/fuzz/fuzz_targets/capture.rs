#![no_main]

use prga_fuzz::{SCENARIOS, accepted, assert_round_trip, saved};
use prga_replay::{Files, Setup};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = saved(bytes);
    let mut files = Files::default();
    files.intents = Some(file.path().into());
    for scenario in &*SCENARIOS {
        if let Some((setup, _)) = accepted(Setup::new(scenario).with_files(&files, Some(4))) {
            assert_round_trip(&setup);
        }
    }
});
