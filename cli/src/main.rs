//! The `prga` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    prga::main(std::env::args_os().skip(1).collect()).into()
}
