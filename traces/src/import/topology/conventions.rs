//! The usual ways in which a cell's name tells its sector and its layer.

use regex::Regex;

use super::bands;
use crate::import::text::{ReadError, Set, quoted};

/// No site has more sectors than this, so a greater digit is part of a serial number.
const MOST_SECTORS: u32 = 6;

/// What a cell's name says of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Naming {
    pub(super) sector: String,
    pub(super) layer: Option<String>,
}

/// One way of naming a site's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Convention {
    SectorMark,
    Numbered,
    LetterAndDigit,
    TwoDigits,
}

impl Convention {
    pub(super) const ALL: [Self; 4] =
        [Self::SectorMark, Self::Numbered, Self::LetterAndDigit, Self::TwoDigits];

    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::SectorMark => "`_S1` is sector 1",
            Self::Numbered => "cells 1 to 3 are the sectors' first layer, 4 to 6 their second",
            Self::LetterAndDigit => "`A1` is sector A and layer 1",
            Self::TwoDigits => "`12` is layer 1 and sector 2",
        }
    }

    /// What each of a site's names says, if this fits them all. They are in lower case, and without
    /// the site's own name at their start.
    pub(super) fn read(self, names: &[&str]) -> Option<Vec<Naming>> {
        let each = |read: fn(&str) -> Option<Naming>| {
            names.iter().map(|name| read(name)).collect::<Option<Vec<_>>>()
        };
        let are_distinct = |all: &Vec<Naming>| Set::from_iter(all).len() == all.len();
        match self {
            Self::SectorMark => each(sector_mark),
            Self::Numbered => numbered(names).or_else(|| numbered(&without_common_start(names))),
            Self::LetterAndDigit => each(letter_and_digit).filter(are_distinct).filter(|all| {
                // One letter for all may as well end a word, as in `cell1` and `cell2`.
                let stands_alone = |name: &&str| {
                    let mut end = name.chars().rev().skip(1);
                    end.next().is_some_and(|letter| letter <= 'f')
                        && !end.next().is_some_and(char::is_alphabetic)
                };
                all.iter().any(|it| it.sector != all[0].sector) || names.iter().all(stands_alone)
            }),
            Self::TwoDigits => each(two_digits).filter(are_distinct),
        }
    }
}

fn naming(sector: impl ToString, layer: impl ToString) -> Naming {
    Naming { sector: sector.to_string(), layer: Some(layer.to_string()) }
}

fn last_digits(name: &str) -> &str {
    &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..]
}

fn without_common_start<'a>(names: &[&'a str]) -> Vec<&'a str> {
    let is_common = |start: &str| names.iter().all(|name| name.starts_with(start));
    let starts = names[0].char_indices().map(|(at, _)| &names[0][..at]);
    let common = starts.take_while(|start| is_common(start)).last().unwrap_or_default();
    names.iter().map(|name| &name[common.len()..]).collect()
}

fn sector_mark(name: &str) -> Option<Naming> {
    let parts = name.rsplit(['_', '-', '/', ' ', '.']);
    let mut numbers = parts.filter_map(|part| part.strip_prefix('s')?.parse::<u32>().ok());
    let sector = numbers.find(|sector| *sector <= MOST_SECTORS)?;
    let is_marked = ["_s", "-s"].iter().any(|mark| name.contains(&format!("{mark}{sector}")));
    is_marked.then(|| Naming { sector: sector.to_string(), layer: None })
}

fn numbered(names: &[&str]) -> Option<Vec<Naming>> {
    let numbers: Vec<usize> =
        names.iter().map(|name| last_digits(name).parse().ok()).collect::<Option<_>>()?;
    let fits = names.len().is_multiple_of(3)
        && numbers.iter().all(|number| (1..=names.len()).contains(number))
        && Set::from_iter(&numbers).len() == names.len();
    fits.then(|| numbers.iter().map(|it| naming((it - 1) % 3 + 1, (it - 1) / 3 + 1)).collect())
}

fn letter_and_digit(name: &str) -> Option<Naming> {
    let mut end = name.chars().rev();
    let (layer, sector) = (end.next()?.to_digit(10)?, end.next()?);
    sector.is_ascii_alphabetic().then(|| naming(sector.to_ascii_uppercase(), layer))
}

fn two_digits(name: &str) -> Option<Naming> {
    let digits = last_digits(name);
    let number = digits.parse::<u32>().ok().filter(|it| digits.len() == 2 && *it >= 10)?;
    (number % 10 <= MOST_SECTORS).then(|| naming(number % 10, number / 10))
}

/// `--cell-pattern`.
pub(super) struct CellPattern(Regex);

/// What the pattern finds in one name.
#[derive(Default)]
pub(super) struct Matched {
    pub(super) site: Option<String>,
    pub(super) sector: Option<String>,
    pub(super) layer: Option<String>,
    pub(super) frequency_mhz: Option<f64>,
}

impl CellPattern {
    const GROUPS: [&str; 4] = ["site", "sector", "band", "layer"];

    pub(super) fn new(pattern: &str) -> Result<Self, ReadError> {
        let refuse = |why: String| Self::error(format!("{} {why}", quoted(pattern)));
        let regex = crate::import::text::regex(pattern).map_err(refuse)?;
        let groups = Vec::from_iter(regex.capture_names().flatten());
        if groups.is_empty() || groups.iter().any(|group| !Self::GROUPS.contains(group)) {
            let example = r"(?<site>.+)_(?<sector>\d)_(?<band>\d+)";
            return Err(refuse(format!(
                "must have only groups named site, sector, and band or layer, as in `{example}`"
            )));
        }
        Ok(Self(regex))
    }

    pub(super) fn error(message: String) -> ReadError {
        ReadError::new("--cell-pattern", message)
    }

    /// None if the name does not match.
    pub(super) fn read(&self, name: &str) -> Result<Option<Matched>, ReadError> {
        let Some(found) = self.0.captures(name) else { return Ok(None) };
        let [site, sector, band, layer] = Self::GROUPS.map(|group| {
            found.name(group).map(|it| it.as_str().to_owned()).filter(|it| !it.is_empty())
        });
        let frequency = |band: String| {
            bands::of_name(&band).ok_or_else(|| {
                Self::error(format!(
                    "{} in {} is not a band such as L800, n78 or 2100; if it only tells layers \
                     apart, name its group `layer`",
                    quoted(&band),
                    quoted(name)
                ))
            })
        };
        Ok(Some(Matched { site, sector, layer, frequency_mhz: band.map(frequency).transpose()? }))
    }
}
