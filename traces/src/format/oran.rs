//! How cells and slices are known to O-RAN's interfaces, for the exports and the reader alike.

use prga_model::{Scenario, Slice};

/// Assumed, since the model has shares of a carrier and no bit rates.
pub(crate) const BITS_PER_HERTZ: f64 = 5.0;
/// An NR cell identity has 36 bits.
const CELL_IDENTITIES: u64 = 1 << 36;

/// The standard values of TS 23.501, or the first of those left to operators.
pub(crate) fn service_type(slice: &Slice) -> u8 {
    match slice.name.to_lowercase().as_str() {
        "embb" => 1,
        "urllc" => 2,
        "mmtc" | "miot" => 3,
        "v2x" => 4,
        _ => 128,
    }
}

/// Each cell's identity: its name if all are such numbers, or else its position from 1.
pub(crate) fn cell_identities(scenario: &Scenario) -> Vec<u64> {
    let names = scenario.directory().names();
    let named = names.iter().map(|name| name.parse().ok().filter(|it| *it < CELL_IDENTITIES));
    named.collect::<Option<_>>().unwrap_or_else(|| (1..=names.len() as u64).collect())
}
