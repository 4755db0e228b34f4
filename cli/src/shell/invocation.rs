//! The command as it was typed, which a page repeats.

use std::ffi::OsString;
use std::sync::OnceLock;

static TYPED: OnceLock<String> = OnceLock::new();

pub(crate) fn remember(arguments: &[OsString]) {
    TYPED.get_or_init(|| quoted("prga", arguments));
}

pub(crate) fn typed() -> &'static str {
    TYPED.get().map_or("prga", String::as_str)
}

/// A command and its arguments, quoted for a shell.
pub(crate) fn quoted(command: &str, arguments: &[OsString]) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:=,+".contains(c);
    let quoted = arguments.iter().map(|argument| {
        let argument = argument.to_string_lossy().into_owned();
        let needs_quotes = argument.is_empty() || !argument.chars().all(is_plain);
        match shlex::try_quote(&argument) {
            Ok(quoted) if needs_quotes => quoted.into_owned(),
            _ => argument,
        }
    });
    Vec::from_iter([command.to_owned()].into_iter().chain(quoted)).join(" ")
}
