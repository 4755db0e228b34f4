//! The readers' error, and the phrases that their messages share.

use crate::format::unreadable;

const MAX_QUOTED_CHARS: usize = 60;
const MAX_LISTED: usize = 40;

/// Why a user's file cannot be used: one line with the place, what was found and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {message}", .line.map(|line| format!(", line {line}")).unwrap_or_default())]
pub struct ReadError {
    file: String,
    line: Option<u64>,
    message: String,
    is_empty_file: bool,
}

impl ReadError {
    pub(crate) fn new(file: &str, message: impl Into<String>) -> Self {
        Self { file: file.to_owned(), line: None, message: message.into(), is_empty_file: false }
    }

    /// That a file has no rows, which is no fault among files that have some.
    pub(crate) fn empty(file: &str, message: &str) -> Self {
        Self { is_empty_file: true, ..Self::new(file, message) }
    }

    pub(crate) fn is_empty_file(&self) -> bool {
        self.is_empty_file
    }

    pub(crate) fn at(file: &str, line: u64, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(file, message) }
    }

    pub(crate) fn io(file: &str, error: &std::io::Error) -> Self {
        Self::new(file, format!("cannot read it: {}", unreadable(error)))
    }

    /// The line at fault, counted from 1, where a single line is.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

/// The user's own text, cut short and with control characters escaped so that it fits one line.
pub(crate) fn quoted(text: &str) -> String {
    let mut shown = String::from('"');
    for (index, c) in text.chars().enumerate() {
        if index == MAX_QUOTED_CHARS {
            shown.push('…');
            break;
        } else if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown + "\""
}

pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter().filter(|name| !name.as_ref().is_empty());
    let shown: Vec<_> = names.by_ref().take(MAX_LISTED).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An option in backticks, written so that it can be pasted into a shell.
pub(crate) fn advice(flag: &str, value: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_./,=:+-".contains(c);
    let value = value.replace(|c: char| c.is_control() || c == '`', " ");
    if value.starts_with('-') {
        format!("`{flag}='{}'`", value.replace('\'', "'\\''"))
    } else if !value.is_empty() && value.chars().all(is_plain) {
        format!("`{flag} {value}`")
    } else {
        format!("`{flag} '{}'`", value.replace('\'', "'\\''"))
    }
}
