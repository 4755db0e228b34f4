//! Finds a table's delimiter and header among its first lines.

use std::cmp::Reverse;

use csv::StringRecord;

use crate::import::clock;
use crate::import::text::lines::is_code_fence;
use crate::import::text::{name, number};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const MAX_ROWS_ABOVE: usize = 50;
const ROWS_COMPARED: usize = 5;
/// The header of even the widest table shows in its first fields.
const FIELDS_JUDGED: usize = 256;

pub(super) struct Header {
    pub(super) delimiter: u8,
    /// The index of the header's first line.
    pub(super) index: usize,
}

/// How much a row looks like the header. Earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    has_known_name: bool,
    has_several_fields: bool,
    covers_next_rows: bool,
    known_names: usize,
    filled_fields: usize,
    precedes_data: bool,
    earliness: Reverse<(usize, usize)>,
}

pub(super) fn reader<R: std::io::Read>(delimiter: u8, input: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(input)
}

pub(super) fn find(lines: &[String], is_known: &dyn Fn(&str) -> bool) -> Option<Header> {
    let declared = lines.iter().take(2).find_map(|line| declared_delimiter(line));
    let delimiters = declared.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
    let mut best: Option<(Score, Header)> = None;
    for (rank, &delimiter) in delimiters.iter().enumerate() {
        // Each line is split alone, so that a stray quote in a title hides nothing.
        let rows: Vec<(usize, StringRecord)> = lines
            .iter()
            .enumerate()
            .filter(|(_, line)| declared_delimiter(line).is_none() && !is_code_fence(line))
            .filter_map(|(index, line)| Some((index, split(line, delimiter)?)))
            .take(MAX_ROWS_ABOVE + ROWS_COMPARED)
            .collect();
        for (place, (index, row)) in rows.iter().enumerate().take(MAX_ROWS_ABOVE) {
            let next_rows = || rows[place + 1..].iter().take(ROWS_COMPARED).map(|(_, row)| row);
            let known_names = filled(row).filter(|field| is_known(field)).count();
            if filled(row).any(clock::is_calendar) || filled(row).all(is_data) {
                continue;
            }
            let overruns = next_rows().filter(|next| extent(next) > row.len()).count();
            let score = Score {
                has_known_name: known_names > 0,
                has_several_fields: filled(row).count() > 1,
                covers_next_rows: overruns * 2 <= next_rows().count(),
                known_names,
                filled_fields: filled(row).count(),
                precedes_data: next_rows().next().is_some_and(|next| filled(next).any(is_data)),
                earliness: Reverse((*index, rank)),
            };
            if best.as_ref().is_none_or(|(best, _)| score > *best) {
                best = Some((score, Header { delimiter, index: *index }));
            }
        }
    }
    // Unsplit, every row of a table without a header would pass for a name.
    let is_plausible = |(score, header): &(Score, Header)| {
        score.has_known_name
            || score.has_several_fields
            || !lines[header.index].bytes().any(|byte| DELIMITERS.contains(&byte))
    };
    best.filter(is_plausible).map(|(_, header)| header)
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
    let row = reader(delimiter, judged.as_bytes()).into_records().next()?.ok()?;
    let row: StringRecord = row.iter().take(FIELDS_JUDGED).map(name::trim).collect();
    (extent(&row) > 0).then_some(row)
}

fn filled(row: &StringRecord) -> impl Iterator<Item = &str> {
    row.iter().filter(|field| !field.is_empty())
}

/// The number of fields up to the last one that is filled.
pub(super) fn extent(row: &StringRecord) -> usize {
    row.len() - row.iter().rev().take_while(|field| name::trim(field).is_empty()).count()
}

fn is_data(field: &str) -> bool {
    number::is_number(field) || clock::is_calendar(field) || clock::is_time_of_day(field)
}
