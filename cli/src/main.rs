//! The `prga` command.

fn main() {}
