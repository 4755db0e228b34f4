#![no_main]

use prga_fuzz::{SCENARIOS, assert_taken, saved};
use prga_replay::Files;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = saved(bytes);
    let mut files = Files::default();
    files.intents = Some(file.path().into());
    let units = ["prb", "dbm", "watt", "percent"];
    files.capture_options.unit = units.get(bytes.len() % 16).map(|unit| unit.parse().unwrap());
    SCENARIOS.iter().for_each(|scenario| assert_taken(scenario, &files, 4));
});
