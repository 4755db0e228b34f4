//! The command as it was typed, which a page repeats.

use std::ffi::OsString;
use std::sync::OnceLock;

use crate::report::command_line;

static TYPED: OnceLock<String> = OnceLock::new();

pub(crate) fn remember(arguments: &[OsString]) {
    TYPED.get_or_init(|| command_line("prga", arguments));
}

pub(crate) fn typed() -> &'static str {
    TYPED.get().map_or("prga", String::as_str)
}
