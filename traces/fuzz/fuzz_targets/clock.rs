#![no_main]

use prga_fuzz::{SCENARIOS, assert_taken, saved};
use prga_replay::Files;

// The load comes before a `@`, and the log after it.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(split) = bytes.iter().position(|byte| *byte == b'@') else { return };
    let (load, log) = (saved(&bytes[..split]), saved(&bytes[split + 1..]));
    let mut files = Files::default();
    (files.load, files.intents) = (vec![load.path().into()], Some(log.path().into()));
    let (bits, options) = (bytes.len(), &mut files.load_options);
    options.notation.zone = (bits & 2 > 0).then(|| "Europe/Berlin".to_owned());
    options.stamp = (bits & 12 == 12).then(|| "end".parse().unwrap());
    options.notation.time_unit = (bits & 48 == 48).then(|| "15min".to_owned());
    assert_taken(&SCENARIOS[2 * (bits & 1)], &files, 1);
});
