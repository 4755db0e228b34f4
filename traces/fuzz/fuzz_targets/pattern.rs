#![no_main]

use prga_fuzz::{SCENARIOS, assert_taken, saved};
use prga_replay::Files;

const PATTERNS: [&str; 3] = [
    r"step at (?P<time>\S+)(?: of (?P<episode>\w+))?",
    r"do: (?P<action>\S+) ?(?P<target>\S+)?(?: by (?P<amount>\S+))?(?: for (?P<hold>\S+))?",
    r"^(?P<time>\S+ \S+) INFO prbs \[(?P<embb>[^,]*), (?P<urllc>[^,]*), (?P<mmtc>[^\]]*)",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = saved(bytes);
    let mut files = Files::default();
    files.intents = Some(file.path().into());
    files.capture_options.patterns = PATTERNS.map(str::to_owned).into();
    files.capture_options.unit = Some("prb".parse().unwrap());
    assert_taken(&SCENARIOS[2 + bytes.len() % 2], &files, 4);
});
