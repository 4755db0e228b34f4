#![no_main]

use prga_fuzz::{accepted, assert_round_trip, saved};
use prga_model::{Scenario, System};
use prga_replay::Setup;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(text) = accepted(prga_traces::read_text(saved(bytes).path())) else { return };
    let Some(scenario) = accepted(Scenario::from_toml(&text)) else { return };
    let mut setup = Setup::new(&scenario);
    setup.system = System::ALL[bytes.len() % System::ALL.len()];
    setup.epochs = 4;
    assert_round_trip(&setup);
});
