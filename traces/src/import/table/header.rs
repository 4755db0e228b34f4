//! Finds a table's delimiter and header among its first lines.

use std::cmp::Reverse;

use csv::StringRecord;

use super::{IsKnown, records};
use crate::import::clock;
use crate::import::text::lines::is_code_fence;
use crate::import::text::{name, number};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MAX_ROWS_ABOVE: usize = 50;
const MAX_NAME_BYTES: usize = 256;
const ROWS_COMPARED: usize = 5;
/// The header of even the widest table shows in its first fields.
const FIELDS_JUDGED: usize = 256;

pub(super) struct Header {
    pub(super) delimiter: u8,
    /// The index of the header's first line.
    pub(super) index: usize,
    pub(super) width: usize,
    /// Whether there is no header, and this is the first row.
    pub(super) is_data: bool,
}

/// How much a row looks like the header. Earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    has_known_name: bool,
    has_several_fields: bool,
    covers_next_rows: bool,
    is_as_wide_as_next: bool,
    known_names: usize,
    filled_fields: usize,
    precedes_data: bool,
    earliness: Reverse<(usize, usize)>,
}

pub(super) fn find(lines: &[String], is_known: IsKnown) -> Option<Header> {
    let declared = lines.iter().take(2).find_map(|line| declared_delimiter(line));
    let delimiters = declared.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
    let is_known = &|field: &str| field.len() <= MAX_NAME_BYTES && is_known(field);
    let named = |delimiters| named(lines, delimiters, is_known);
    let unnamed = |delimiter: &u8| unnamed(lines, *delimiter, is_known);
    let found = named(delimiters);
    if let Some((score, _)) = &found
        && score.has_known_name
        && score.has_several_fields
    {
        return found.map(|(_, header)| header);
    }
    // Spaces are the last resort, since names and dates have them too.
    let spaced = named(b" ").filter(|(score, header)| {
        declared.is_none() && score.is_as_wide_as_next && header.width > 1
    });
    let is_split = found.as_ref().is_some_and(|(score, _)| score.has_several_fields);
    let is_one_column = found.as_ref().is_some_and(|(score, _)| score.has_known_name);
    match spaced {
        Some((score, header)) if score.has_known_name && !is_split => Some(header),
        _ if is_one_column => found.map(|(_, header)| header),
        spaced => {
            (delimiters.iter().filter_map(unnamed).max_by_key(|header| header.delimiter != b','))
                .or_else(|| unnamed(&b' ').filter(|_| !is_split))
                .or(spaced
                    .filter(|(score, _)| !is_split && score.precedes_data)
                    .or(found)
                    .map(|(_, header)| header))
        }
    }
}

/// Each line is split alone, so that a stray quote in a title hides nothing.
fn rows(lines: &[String], delimiter: u8) -> Vec<(usize, StringRecord)> {
    lines
        .iter()
        .enumerate()
        .filter(|(_, line)| declared_delimiter(line).is_none() && !is_code_fence(line))
        .filter_map(|(index, line)| Some((index, split(line, delimiter)?)))
        .take(MAX_ROWS_ABOVE + ROWS_COMPARED)
        .collect()
}

/// The first row, if it holds data just as those below it do.
fn unnamed(lines: &[String], delimiter: u8, is_known: IsKnown) -> Option<Header> {
    let mut rows = rows(lines, delimiter);
    rows.drain(..rows.iter().take_while(|(_, row)| row[0].starts_with('#')).count());
    let (index, first) = rows.first()?;
    let is_alike = |(_, row): &(usize, StringRecord)| {
        let agree = |(one, other): (&str, &str)| {
            is_data(one) == is_data(other) || number::is_missing(one) || number::is_missing(other)
        };
        extent(row) > 1 && first.iter().zip(row).all(agree)
    };
    // Above a column of dates, an empty corner belongs to a header.
    let is_data = !first[0].is_empty()
        && filled(first).any(is_data)
        && !filled(first).any(|field| !is_data(field) && is_known(field))
        && rows.iter().take(ROWS_COMPARED).all(is_alike);
    let width = rows.iter().map(|(_, row)| row.len()).max()?;
    is_data.then_some(Header { delimiter, index: *index, width, is_data })
}

fn named(lines: &[String], delimiters: &[u8], is_known: IsKnown) -> Option<(Score, Header)> {
    let mut best: Option<(Score, Header)> = None;
    for (rank, &delimiter) in delimiters.iter().enumerate() {
        let rows = rows(lines, delimiter);
        for (place, (index, row)) in rows.iter().enumerate().take(MAX_ROWS_ABOVE) {
            let next_rows = || rows[place + 1..].iter().take(ROWS_COMPARED).map(|(_, row)| row);
            let known_names = filled(row).filter(|field| is_known(field)).count();
            let data = filled(row).filter(|field| is_data(field)).count();
            let is_data_row =
                data == filled(row).count() || (known_names == 0 && data * 2 > filled(row).count());
            if is_data_row || filled(row).any(clock::is_calendar) {
                continue;
            }
            let overruns = next_rows().filter(|next| extent(next) > row.len()).count();
            let score = Score {
                has_known_name: known_names > 0,
                has_several_fields: filled(row).count() > 1,
                covers_next_rows: overruns * 2 <= next_rows().count(),
                // Between spaces, any sentence has many fields.
                is_as_wide_as_next: delimiter == b' '
                    && next_rows().next().is_some_and(|next| {
                        next.len() > 1 && (next.len()..=next.len() + 1).contains(&row.len())
                    }),
                known_names,
                filled_fields: filled(row).count(),
                precedes_data: next_rows().next().is_some_and(|next| filled(next).any(is_data)),
                earliness: Reverse((*index, rank)),
            };
            if best.as_ref().is_none_or(|(best, _)| score > *best) {
                best = Some((
                    score,
                    Header { delimiter, index: *index, width: row.len(), is_data: false },
                ));
            }
        }
    }
    // Unsplit, every row of a table without a header would pass for a name.
    let is_plausible = |(score, header): &(Score, Header)| {
        score.has_known_name
            || score.has_several_fields
            || !lines[header.index].bytes().any(|byte| DELIMITERS.contains(&byte))
    };
    best.filter(is_plausible)
}

/// Excel's `sep=;` line.
fn declared_delimiter(line: &str) -> Option<u8> {
    match line.trim_start_matches('"').as_bytes().split_at_checked(4)? {
        (prefix, [delimiter, ..]) if prefix.eq_ignore_ascii_case(b"sep=") => {
            Some(*delimiter).filter(|&byte| byte.is_ascii() && byte != b'"')
        }
        _ => None,
    }
}

fn split(line: &str, delimiter: u8) -> Option<StringRecord> {
    let judged = &line[..line.floor_char_boundary(64 << 10)];
    let judged = if delimiter == b' ' { &records::tabbed(judged, 0) } else { judged };
    let row = records::split_line(judged, delimiter);
    let row: StringRecord = row.fields().take(FIELDS_JUDGED).collect();
    (extent(&row) > 0).then_some(row)
}

fn filled(row: &StringRecord) -> impl Iterator<Item = &str> {
    row.iter().filter(|field| !field.is_empty())
}

/// The number of fields up to the last one that is filled.
fn extent(row: &StringRecord) -> usize {
    row.len() - row.iter().rev().take_while(|field| name::trim(field).is_empty()).count()
}

fn is_data(field: &str) -> bool {
    number::is_number(field) || clock::is_calendar(field) || clock::is_time_of_day(field)
}
