//! The process's surroundings: exit codes, signals, the terminal and output files.

pub(crate) mod destination;
pub(crate) mod failure;
pub(crate) mod interrupt;
pub(crate) mod invocation;
pub(crate) mod presenter;
pub(crate) mod progress;
pub(crate) mod terminal;
