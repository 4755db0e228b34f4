//! The `prga` command.

use std::process::ExitCode;

/// With the system's allocator, a run of a large network takes a fifth longer.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    prga::main(std::env::args_os().skip(1).collect()).into()
}
