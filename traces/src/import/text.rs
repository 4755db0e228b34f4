//! Bytes become [`Lines`] or [`JsonLines`], and fields become names and numbers. Whatever a file
//! leaves open is an error here, never a guess.

mod code_page;
mod decode;
pub(crate) mod distinguished;
mod error;
mod json;
mod lexicon;
pub(crate) mod lines;
mod memory;
pub(crate) mod name;
pub(crate) mod number;
pub(crate) mod quantity;
mod source;
pub(crate) mod state;

use std::path::Path;

pub(crate) use decode::Container;
pub use error::ReadError;
pub(crate) use error::{advice, counted, listed, quoted};
pub use json::JsonLines;
pub(crate) use lexicon::{Lexicon, Memo};
pub(crate) use lines::{Bookmark, Lines};
pub(crate) use memory::{OUT_OF_MEMORY, has_room_for, has_spare_memory};
pub(crate) use source::Source;
pub use source::files_in;

const MAX_TEXT_BYTES: usize = 16 << 20;

/// Reads a small text file, such as a scenario, in whatever encoding it was saved.
///
/// Every line of the result ends in LF. No-break spaces become plain ones, and the code fence
/// around a pasted file becomes empty lines, so line numbers stay true.
///
/// # Errors
///
/// When the file cannot be read, is not text, or holds more than 16 MiB.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let mut lines = Lines::open(path)?;
    let (mut text, mut line) = (String::new(), String::new());
    while lines.read(&mut line)? {
        if text.len() + line.len() > MAX_TEXT_BYTES {
            return Err(ReadError::new(
                lines.name(),
                "the text is longer than the limit of 16 MiB; check that this is the right file",
            ));
        }
        if !lines::is_code_fence(&line) {
            text.extend(line.chars().map(|c| if name::is_no_break_space(c) { ' ' } else { c }));
        }
        text.push('\n');
    }
    Ok(text)
}

/// A hash map that keeps its keys in the order of their coming, whatever the hashes are.
pub(crate) type Map<K, V> = indexmap::IndexMap<K, V, foldhash::fast::RandomState>;

/// The same for keys alone.
pub(crate) type Set<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

/// A user's regular expression, or words to follow it that say what is wrong.
pub(crate) fn regex(pattern: &str) -> Result<regex::Regex, String> {
    regex::Regex::new(pattern).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
        format!("is not a regular expression ({cause})")
    })
}
