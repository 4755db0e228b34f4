//! A stream of JSON values: one a line, pretty-printed, or the items of one array.

use std::io::Read;
use std::path::Path;

use serde_json::Value;

use super::lines::is_filler;
use super::{Lines, ReadError, name, quoted};

const MAX_VALUE_BYTES: usize = 4 << 20;
const MAX_NESTING: usize = 64;
/// A broken line looks like the start of a pretty-printed value until the next few are seen.
const LINES_CHECKED_EARLY: u64 = 3;

/// The JSON values of a file, each with the line on which it starts.
///
/// A value is yielded as soon as its last line has arrived, so a pipe can be answered line by
/// line. The first error ends the stream.
///
/// ```
/// use prga_traces::JsonLines;
///
/// let text = "[\n  {\"id\": 1},\n  {\"id\": 2}\n]";
/// let values: Vec<_> = JsonLines::from_reader("cases", text.as_bytes())?.collect::<Result<_, _>>()?;
/// assert_eq!(values[1], (3, serde_json::json!({"id": 2})));
/// # Ok::<(), prga_traces::ReadError>(())
/// ```
pub struct JsonLines {
    lines: Lines,
    line: String,
    used_bytes: usize,
    place: Place,
    reads_nan: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    AmongLines,
    InArray,
    AfterArray,
    Finished,
}

impl JsonLines {
    /// Opens a file.
    ///
    /// # Errors
    ///
    /// When the file cannot be read or is not text.
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        Lines::open(path).map(Self::new)
    }

    /// Reads from `reader`, which errors call `name`. This waits for its first bytes.
    ///
    /// # Errors
    ///
    /// When the reader fails or does not bring text.
    pub fn from_reader(name: &str, reader: impl Read + 'static) -> Result<Self, ReadError> {
        Lines::new(name, Box::new(reader)).map(Self::new)
    }

    pub(crate) fn new(lines: Lines) -> Self {
        Self { lines, line: String::new(), used_bytes: 0, place: Place::Start, reads_nan: false }
    }

    /// Also takes the `NaN` and `Infinity` that Python writes, for null.
    pub(crate) fn with_nan(lines: Lines) -> Self {
        Self { reads_nan: true, ..Self::new(lines) }
    }

    pub(crate) fn lines(&self) -> &Lines {
        &self.lines
    }

    fn next_line(&mut self) -> Result<bool, ReadError> {
        self.used_bytes = 0;
        self.lines.read(&mut self.line)
    }

    /// Moves past what lies between values. False at the end of the file.
    fn find_value(&mut self) -> Result<bool, ReadError> {
        loop {
            let rest = self.line[self.used_bytes..]
                .trim_start_matches(|c| name::is_blank(c) || c == ',' || c == '\u{1E}');
            self.used_bytes = self.line.len() - rest.len();
            let place = self.place;
            match place {
                Place::Start | Place::AfterArray if rest.starts_with('[') => {
                    self.place = Place::InArray;
                    self.used_bytes += 1;
                }
                Place::InArray if rest.starts_with(']') => {
                    self.place = Place::AfterArray;
                    self.used_bytes += 1;
                }
                _ if !is_filler(rest) => return Ok(true),
                _ if self.next_line()? => {}
                Place::InArray => {
                    let message = "the JSON array is never closed; the file may be cut short";
                    return Err(ReadError::at(self.lines.name(), self.lines.number(), message));
                }
                _ => return Ok(false),
            }
        }
    }

    fn read_value(&mut self) -> Result<(u64, Value), ReadError> {
        let first_line = self.lines.number();
        let mut extent = Extent { reads_nan: self.reads_nan, ..Extent::default() };
        loop {
            let rest = &self.line[self.used_bytes..];
            let end = extent
                .take(rest)
                .map_err(|message| ReadError::at(self.lines.name(), first_line, message))?;
            self.used_bytes += end.unwrap_or(rest.len());
            let is_whole = end.is_some() || extent.depth == 0 || extent.in_string;
            let is_broken = || {
                self.lines.number() - first_line < LINES_CHECKED_EARLY
                    && serde_json::from_str::<Value>(&extent.text).is_err_and(|e| !e.is_eof())
            };
            if is_whole || is_broken() || !self.next_line()? {
                return serde_json::from_str(&extent.text)
                    .map(|value| (first_line, value))
                    .map_err(|error| self.not_json(first_line, &extent.text, &error));
            }
            extent.text.push('\n');
        }
    }

    fn not_json(&self, first_line: u64, text: &str, error: &serde_json::Error) -> ReadError {
        let full = error.to_string();
        let cause = full.split(" at line ").next().unwrap_or(&full);
        let cause = if error.is_eof() { "it ends too soon" } else { cause };
        let place = match error.line() as u64 {
            0 | 1 => format!("column {}", error.column()),
            line => format!("line {}", first_line + line - 1),
        };
        let found = quoted(text.lines().next().unwrap_or_default());
        let message = format!("{found} is not JSON ({cause}, at {place}); correct or remove it");
        ReadError::at(self.lines.name(), first_line, message)
    }
}

impl Iterator for JsonLines {
    type Item = Result<(u64, Value), ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.place == Place::Finished {
            return None;
        }
        let item = match self.find_value() {
            Ok(found) => found.then(|| self.read_value()),
            Err(error) => Some(Err(error)),
        };
        self.place = match item {
            Some(Ok(_)) if self.place == Place::InArray => Place::InArray,
            Some(Ok(_)) => Place::AmongLines,
            _ => Place::Finished,
        };
        item
    }
}

/// Gathers the text of one value by its brackets and quotes; `serde_json` judges the rest.
#[derive(Default)]
struct Extent {
    text: String,
    depth: usize,
    in_string: bool,
    escaped: bool,
    reads_nan: bool,
}

impl Extent {
    fn replace_nan(&mut self) {
        let words = ["NaN", "-Infinity", "Infinity"];
        if let Some(before) = words.iter().find_map(|word| self.text.strip_suffix(word)) {
            self.text.truncate(before.len());
            self.text.push_str("null");
        }
    }

    /// Takes from `line` what belongs to the value, and says where it ended if it did.
    fn take(&mut self, line: &str) -> Result<Option<usize>, &'static str> {
        for (index, mut c) in line.char_indices() {
            let mut closes = false;
            match c {
                _ if self.escaped => self.escaped = false,
                '\\' if self.in_string => self.escaped = true,
                '"' => self.in_string = !self.in_string,
                _ if self.in_string => {}
                '{' | '[' => self.depth += 1,
                ',' | ']' if self.depth == 0 && !self.text.is_empty() => return Ok(Some(index)),
                '}' | ']' => {
                    closes = self.depth <= 1;
                    self.depth = self.depth.saturating_sub(1);
                }
                _ if name::is_blank(c) => c = ' ',
                _ => {}
            }
            self.text.push(c);
            if self.reads_nan && !self.in_string && matches!(c, 'N' | 'y') {
                self.replace_nan();
            }
            if closes {
                return Ok(Some(index + 1));
            } else if self.depth > MAX_NESTING {
                return Err("the JSON value is nested deeper than the limit of 64 levels");
            } else if self.text.len() > MAX_VALUE_BYTES {
                break;
            }
        }
        if self.text.len() > MAX_VALUE_BYTES {
            return Err("the JSON value is longer than the limit of 4 MiB, or is never closed");
        }
        Ok(None)
    }
}
