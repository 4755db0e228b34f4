#![no_main]

use prga_fuzz::{SCENARIOS, assert_taken, saved};
use prga_replay::Files;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = saved(bytes);
    let mut files = Files::default();
    files.load = vec![file.path().into()];
    // The length picks the options, so that a seed stays a plain file.
    let (bits, options) = (bytes.len(), &mut files.load_options);
    options.capacity = (bits & 2 > 0).then_some(100.0);
    options.date_order = (bits & 4 > 0).then(|| "dmy".parse().unwrap());
    options.cumulative = (bits & 0x70 == 0x70).then_some(true);
    options.repeats = (bits & 0x70 == 0x60).then(|| "mean".parse().unwrap());
    options.value = (bits & 0x70 == 0x50).then(|| "*".to_owned());
    assert_taken(&SCENARIOS[bits & 1 | bits >> 2 & 2], &files, 1);
});
