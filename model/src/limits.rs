//! The largest inputs that are accepted. Each is far above real use, and bounds memory or time.

use prga_sim::Time;

/// Cells in a network.
pub const CELLS: usize = 100_000;
/// Slices on a carrier.
pub const SLICES: usize = 1_024;
/// Neighbours of one cell.
pub const NEIGHBOURS: usize = 256;
/// Keys and values in a scenario file, counted by the marks between them.
pub const SCENARIO_VALUES: usize = 2_000_000;
/// Surges and outages in a scenario.
pub const EVENTS: usize = 10_000;
/// Intents that the built-in planner proposes in one epoch.
pub const INTENTS_PER_EPOCH: u32 = 100_000;
/// Intents from the oldest that still lacks its verdict or label to the newest.
pub const INTENTS_IN_FLIGHT: usize = 250_000;
/// Committed actions whose hold has not ended.
pub const HOLDS: usize = 1_000_000;
/// Entries in one list of an intent, such as its targets.
pub const LIST_ENTRIES: usize = 4_096;
/// Epochs in a run. The run must also end within [`Time::HORIZON`].
pub const EPOCHS: u64 = 1_000_000_000;
/// Any one latency, in milliseconds.
pub const LATENCY_MS: u32 = 3_600_000;
/// How long a spent rollback handle or an idempotency key is remembered at least.
pub const MEMORY_WINDOW: Time = Time::from_secs(86_400);
/// Changes with a hold, and intents that have not yet taken effect, on one lasting setting.
pub const STACKED: usize = 4_096;
