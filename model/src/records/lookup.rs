//! The one kind of hash map that the model may use.

/// A map that is only looked up, or whose keys are sorted before anything depends on their order.
#[expect(clippy::disallowed_types, reason = "its order never shows")]
pub(crate) type Lookup<K, V> = std::collections::HashMap<K, V, rustc_hash::FxBuildHasher>;
