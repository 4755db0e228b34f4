//! The paper's world.

pub(super) mod cells;
