//! A text log, read through regular expressions whose named groups are its columns.

use std::collections::VecDeque;
use std::sync::LazyLock;

use regex::Regex;

use super::{IsKnown, Row, Rows};
use crate::import::text::{Lines, ReadError, counted, listed, quoted};

const MAX_MATCHES_IN_A_LINE: usize = 100_000;
/// A field that holds for the rows below is copied into each.
const MAX_FIELD_BYTES: usize = 4_096;

/// A saved terminal has its colours in it.
static COLOUR: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new("\x1b\\[[0-9;]*[A-Za-z]").ok());

static PADDING: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"(\S)\s+").ok());

/// A match's fields, each with its column.
type Fields = Vec<(usize, String)>;

pub(super) struct Patterned {
    lines: Lines,
    /// Each with the column of each named group, by the group's number.
    patterns: Vec<(Regex, Vec<(usize, usize)>)>,
    makes_a_row: Vec<bool>,
    held: Vec<String>,
    waiting: VecDeque<Fields>,
    has_rows: bool,
    /// The first line that only its spacing keeps from matching, and how many there are.
    near_misses: Option<(u64, u64)>,
}

impl Patterned {
    pub(super) fn new(
        lines: Lines,
        written: &[String],
        makes_a_row: IsKnown,
    ) -> Result<(Self, Vec<String>), ReadError> {
        let (mut patterns, mut columns) = (Vec::new(), Vec::<String>::new());
        for pattern in written {
            let refuse =
                |why: &str| ReadError::new("--pattern", format!("{} {why}", quoted(pattern)));
            let regex = crate::import::text::regex(pattern).map_err(|why| refuse(&why))?;
            let mut groups = Vec::new();
            for (group, name) in
                regex.capture_names().enumerate().filter_map(|(it, name)| Some((it, name?)))
            {
                let column = columns.iter().position(|it| it == name).unwrap_or(columns.len());
                columns.extend((column == columns.len()).then(|| name.to_owned()));
                groups.push((group, column));
            }
            if groups.is_empty() {
                return Err(refuse("has no named group; write one as (?P<action>\\w+)"));
            }
            patterns.push((regex, groups));
        }
        let makes_a_row = Vec::from_iter(columns.iter().map(|it| makes_a_row(it)));
        if !makes_a_row.contains(&true) {
            return Err(ReadError::new(
                "--pattern",
                format!(
                    "none of the groups {} is an action or a setting; name one \"action\" or \
                     \"state\", or after a cell or slice, or name it \"amount\" and give \
                     --intents-unit",
                    listed(&columns)
                ),
            ));
        }
        let held = vec![String::new(); columns.len()];
        Ok((
            Self {
                lines,
                patterns,
                makes_a_row,
                held,
                waiting: VecDeque::new(),
                has_rows: false,
                near_misses: None,
            },
            columns,
        ))
    }

    /// Programs pad their words into columns, which a pattern with plain spaces then misses.
    fn matches_without_padding(&self, line: &str) -> bool {
        let Some(padding) =
            PADDING.as_ref().filter(|_| line.trim_start().contains("  ") || line.contains('\t'))
        else {
            return false;
        };
        let plain = padding.replace_all(line, "$1 ");
        self.patterns.iter().any(|(regex, _)| regex.is_match(&plain))
    }

    fn take(&mut self, line: &str) -> Result<(), ReadError> {
        let (mut rows, mut has_match) = (Vec::new(), false);
        for (regex, groups) in &self.patterns {
            for found in regex.captures_iter(line) {
                has_match = true;
                let field = |&(group, column): &(usize, usize)| {
                    let text = found.get(group)?.as_str();
                    Some((column, text[..text.floor_char_boundary(MAX_FIELD_BYTES)].to_owned()))
                };
                let fields = Fields::from_iter(groups.iter().filter_map(field));
                if !fields
                    .iter()
                    .any(|(column, text)| self.makes_a_row[*column] && !text.is_empty())
                {
                    fields.into_iter().for_each(|(column, text)| self.held[column] = text);
                } else if rows.len() < MAX_MATCHES_IN_A_LINE {
                    rows.push((found.get_match().start(), fields));
                } else {
                    let message =
                        "the line has more than the limit of 100,000 matches; check --pattern";
                    return Err(ReadError::at(self.lines.name(), self.lines.number(), message));
                }
            }
        }
        if !has_match && self.matches_without_padding(line) {
            self.near_misses.get_or_insert((self.lines.number(), 0)).1 += 1;
        }
        // Of two patterns that match at one place, the first counts.
        rows.sort_by_key(|(start, _)| *start);
        rows.dedup_by(|later, first| {
            later.0 == first.0 && later.1.iter().all(|it| first.1.iter().any(|own| own.0 == it.0))
        });
        self.waiting.extend(rows.into_iter().map(|(_, fields)| fields));
        Ok(())
    }
}

impl Rows for Patterned {
    fn read(&mut self, row: &mut Row, _: &mut Vec<String>) -> Result<bool, ReadError> {
        let mut line = String::new();
        while self.waiting.is_empty() && self.lines.read(&mut line)? {
            self.take(
                &COLOUR.as_ref().map_or(line.as_str().into(), |it| it.replace_all(&line, "")),
            )?;
        }
        let Some(own) = self.waiting.pop_front() else {
            let message =
                "no line matches --pattern with an action or a setting; check it against one";
            return if self.has_rows {
                Ok(false)
            } else {
                Err(ReadError::new(self.lines.name(), message))
            };
        };
        let mut fields = Vec::from_iter(self.held.iter().map(String::as_str));
        own.iter().for_each(|(column, text)| fields[*column] = text);
        row.set(self.lines.number(), fields);
        self.has_rows = true;
        Ok(true)
    }

    fn doubt(&self) -> Option<String> {
        let (first, count) = self.near_misses?;
        Some(format!(
            "--pattern misses {} only by the spacing, first on line {first}; write `\\s+` for \
             each space",
            counted(count, "line")
        ))
    }

    fn lines(&self) -> Option<&Lines> {
        Some(&self.lines)
    }
}
