#![no_main]

use prga_fuzz::{SCENARIOS, accepted, assert_round_trip, saved};
use prga_replay::{Files, Setup};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = saved(bytes);
    let mut files = Files::default();
    files.load = vec![file.path().into()];
    // The length picks the options, so that a seed stays a plain file.
    let options = bytes.len();
    files.load_options.capacity = (options & 2 > 0).then_some(100.0);
    files.load_options.date_order = (options & 4 > 0).then(|| "dmy".parse().unwrap());
    let setup = Setup::new(&SCENARIOS[options & 1 | options >> 2 & 2]);
    if let Some((setup, _)) = accepted(setup.with_files(&files, Some(1))) {
        assert_round_trip(&setup);
    }
});
