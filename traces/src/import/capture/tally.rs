//! Counts what a capture skips or gets wrong, so that each kind is reported once.

use std::collections::{BTreeMap, BTreeSet};

use prga_model::{Log, Scenario, nearest};

use super::{Capture, CaptureReport};
use crate::import::clock::Origin;
use crate::import::text::{
    OUT_OF_MEMORY, ReadError, counted, has_spare_memory, listed, name, quoted,
};

pub(super) const MAX_ROWS: usize = 10_000_000;
const ROWS_BETWEEN_MEMORY_CHECKS: usize = 16_384;
/// Of each kind of fault, this many different ones get a warning of their own.
const MAX_NAMED: usize = 20;

/// Why a row is not an intent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Skip {
    pub(super) reason: &'static str,
    pub(super) explanation: &'static str,
}

#[derive(Clone, Copy)]
struct Count {
    rows: u64,
    first_line: u64,
}

impl Count {
    fn add<K: Ord>(counts: &mut BTreeMap<K, Self>, key: K, line: u64) {
        counts.entry(key).or_insert(Self { rows: 0, first_line: line }).rows += 1;
    }

    fn show(self, noun: &str) -> String {
        format!("{}, first on line {}", counted(self.rows, noun), self.first_line)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    Target,
    Action,
    Other,
}

pub(super) struct RowCounts<'a> {
    file: String,
    scenario: &'a Scenario,
    skipped: BTreeMap<Skip, Count>,
    /// `None` gathers the faults past those that are named.
    faults: BTreeMap<Fault, BTreeMap<Option<String>, Count>>,
    doubts: BTreeMap<&'static str, Count>,
    rows: u64,
    leftovers: u64,
    pub(super) notes: Vec<String>,
    warnings: Vec<String>,
    file_warnings: Vec<String>,
    caveats: Vec<String>,
    pub(super) origin: Option<Origin>,
    /// How many rows have a fault, and the latest one's number.
    faulty: (u64, u64),
    /// The actions that are not modelled, in whatever episode.
    unmodelled: BTreeSet<String>,
    /// Whether the planner's words are taken as written.
    pub(super) is_c0: bool,
    /// Whether the rows are one turn of a planner, which is too little to infer anything from.
    pub(super) is_one_turn: bool,
}

impl<'a> RowCounts<'a> {
    pub(super) fn new(file: &str, scenario: &'a Scenario) -> Self {
        Self {
            file: file.to_owned(),
            scenario,
            skipped: BTreeMap::new(),
            faults: BTreeMap::new(),
            doubts: BTreeMap::new(),
            rows: 0,
            leftovers: 0,
            notes: Vec::new(),
            warnings: Vec::new(),
            file_warnings: Vec::new(),
            caveats: Vec::new(),
            origin: None,
            faulty: (0, 0),
            unmodelled: BTreeSet::new(),
            is_c0: false,
            is_one_turn: false,
        }
    }

    pub(super) fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::new(&self.file, message)
    }

    pub(super) fn error_at(&self, line: u64, message: impl Into<String>) -> ReadError {
        ReadError::at(&self.file, line, message)
    }

    pub(super) fn note(&mut self, message: &str) {
        self.notes.push(format!("{}: {message}", self.file));
    }

    /// Warns of how the file was saved. A trace does not keep that.
    pub(super) fn warn_of_file(&mut self, warning: Option<String>) {
        self.warnings.extend(warning.clone());
        self.file_warnings.extend(warning);
    }

    pub(super) fn warn(&mut self, message: &str) {
        self.warnings.push(format!("{}: {message}", self.file));
        // Lines move when a file is saved another way, and a trace must not.
        let place =
            [", first on line ", ", before line "].iter().find_map(|it| message.rsplit_once(it));
        let (before, after) = place.unwrap_or((message, ""));
        self.caveats
            .push(before.to_owned() + after.trim_start_matches(|c: char| c.is_ascii_digit()));
    }

    /// Fails unless one more than so many rows is within the limit and the memory there is.
    pub(super) fn check_room(&self, rows: usize) -> Result<(), ReadError> {
        if rows == MAX_ROWS {
            return Err(self.error("more rows than the limit of 10 million; split it"));
        } else if rows > 0 && rows.is_multiple_of(ROWS_BETWEEN_MEMORY_CHECKS) && !has_spare_memory()
        {
            return Err(self.error(OUT_OF_MEMORY));
        }
        Ok(())
    }

    /// Adds to `rows`, if there is room.
    pub(super) fn keep<T>(&self, rows: &mut Vec<T>, row: T) -> Result<(), ReadError> {
        self.check_room(rows.len())?;
        rows.try_reserve(1).map_err(|_| self.error(OUT_OF_MEMORY))?;
        rows.push(row);
        Ok(())
    }

    /// Counts a data row, and gives its number.
    pub(super) fn next_row(&mut self) -> u64 {
        self.rows += 1;
        self.rows
    }

    pub(super) fn rows(&self) -> u64 {
        self.rows
    }

    pub(super) fn skip(&mut self, skip: Skip, line: u64) {
        Count::add(&mut self.skipped, skip, line);
    }

    /// Counts a total, a summary or a remark, which is not a row.
    pub(super) fn leftover(&mut self) {
        self.leftovers += 1;
    }

    /// Counts an intent that is kept although the user should look at it.
    pub(super) fn doubt(&mut self, message: &'static str, line: u64) {
        Count::add(&mut self.doubts, message, line);
    }

    /// Reports `target` if the network lacks it, and says whether it does.
    pub(super) fn lacks(&mut self, target: &str, line: u64) -> bool {
        let is_unknown = self.scenario.directory().find(target).is_none();
        if is_unknown {
            self.fault(Fault::Target, target.to_owned(), line);
        }
        is_unknown
    }

    pub(super) fn unknown_action(&mut self, action: &str, line: u64) {
        self.unmodelled(action);
        self.fault(Fault::Action, action.to_owned(), line);
    }

    pub(super) fn unmodelled(&mut self, action: &str) {
        if self.unmodelled.len() < MAX_NAMED {
            self.unmodelled.insert(action.to_owned());
        }
    }

    pub(super) fn breaks_schema(&mut self, how: String, line: u64) {
        self.fault(Fault::Other, how, line);
    }

    fn fault(&mut self, kind: Fault, detail: String, line: u64) {
        self.faulty = (self.faulty.0 + u64::from(self.faulty.1 != self.rows), self.rows);
        let (counts, detail) = (self.faults.entry(kind).or_default(), Some(detail));
        let is_named = counts.len() < MAX_NAMED || counts.contains_key(&detail);
        Count::add(counts, detail.filter(|_| is_named), line);
    }

    fn describe(&self, kind: Fault, detail: Option<&str>) -> String {
        let names = self.scenario.directory().names();
        match (kind, detail) {
            (Fault::Target, Some(target)) => {
                let mut hint = name::suggestion(target, names);
                if hint.is_empty() {
                    let key = if self.scenario.slices().is_empty() { "cells" } else { "slices" };
                    hint = format!(" (it has {}; `network.{key}` names yours)", listed(names));
                }
                format!("the network has no target {}{hint}", quoted(target))
            }
            (Fault::Action, Some(action)) => {
                // The nearest name to "cell_off" is its opposite, so only a slip gets a guess.
                let known = Vec::from_iter(self.scenario.actions().iter().map(|it| it.name()));
                let spellings = known.iter().map(|name| ((*name).to_owned(), name));
                let hint = match nearest(&action.to_uppercase(), spellings, |edits, _| edits <= 2) {
                    Some(name) => format!("did you mean {}?", quoted(name)),
                    None => format!("the actions are {}", known.join(", ")),
                };
                let own = if self.is_c0 { "" } else { ", to which --action can give a meaning" };
                format!("unknown action {} ({hint}){own}", quoted(action))
            }
            (Fault::Other, Some(how)) => how.replace(char::is_control, " "),
            (Fault::Target, None) => "further targets that the network lacks".to_owned(),
            (Fault::Action, None) => "further unknown actions".to_owned(),
            (Fault::Other, None) => "further faults".to_owned(),
        }
    }

    /// Where settings last, a log that is mostly rejected unread would pass for a harmless one.
    fn require_understanding(&self, entries: u64) -> Result<(), ReadError> {
        let early = self
            .skipped
            .iter()
            .filter(|(skip, _)| skip.reason == "before-load")
            .map(|(_, count)| count.rows);
        let (all, faulty) = (entries + early.sum::<u64>(), self.faulty.0);
        if !self.scenario.is_lasting() || faulty * 2 <= all {
            return Ok(());
        }
        let others = self.faults.iter().filter(|(kind, _)| **kind != Fault::Action);
        let mut causes = Vec::from_iter(others.flat_map(|(kind, counts)| {
            counts.keys().flatten().take(2).map(|detail| self.describe(*kind, Some(detail)))
        }));
        if self.faults.contains_key(&Fault::Action) {
            let actions =
                Vec::from_iter(self.scenario.actions().iter().map(|it| it.name())).join(", ");
            let own = if self.is_c0 {
                ""
            } else {
                "; say what a word means with `--action WORD=ACTION`, or skip it with \
                 `--action WORD=ignore`"
            };
            causes.insert(
                0,
                format!(
                    "these actions are not modelled: {} (the actions are {actions}{own})",
                    listed(&self.unmodelled)
                ),
            );
        }
        Err(self.error(format!(
            "only {} of its {} can be understood, which is less than half; {}",
            all.saturating_sub(faulty),
            counted(all, "action"),
            causes.join("; ")
        )))
    }

    fn skips(&self) -> Vec<String> {
        let skip = |(skip, count): (&Skip, &Count)| {
            format!("skipped {}: {}", count.show("row"), skip.explanation)
        };
        self.skipped.iter().map(skip).collect()
    }

    /// Warns of each kind of skip, fault and doubt.
    fn report(&mut self) {
        let mut warnings = self.skips();
        for (&kind, counts) in &self.faults {
            for (detail, count) in counts.iter().rev() {
                let fault = self.describe(kind, detail.as_deref());
                warnings
                    .push(format!("{fault}: {}, will be rejected as schema", count.show("intent")));
            }
        }
        warnings.extend(
            self.doubts.iter().map(|(doubt, count)| format!("{}: {doubt}", count.show("intent"))),
        );
        warnings.iter().for_each(|warning| self.warn(warning));
    }

    /// The warnings, without their lines. To do nothing for a turn is no fault.
    pub(super) fn finish_turn(mut self) -> Vec<String> {
        self.skipped.retain(|skip, _| skip.reason != "no-op");
        self.report();
        self.caveats
    }

    pub(super) fn finish(
        mut self,
        format: &'static str,
        log: Log,
    ) -> Result<(Capture, Log), ReadError> {
        let (entries, skips) = (&log.rows, self.skips());
        if entries.is_empty() {
            let why =
                if skips.is_empty() { "check the export".to_owned() } else { skips.join("; ") };
            return Err(self.error(format!("it holds no intent; {why}")));
        }
        self.require_understanding(entries.len() as u64)?;
        self.report();
        if self.leftovers > 0 {
            self.note(&format!(
                "passed over {} of summaries or remarks",
                counted(self.leftovers, "line")
            ));
        }

        let skipped_by_reason: BTreeMap<_, _> =
            self.skipped.iter().map(|(skip, count)| (skip.reason, count.rows)).collect();
        let (intents, skipped) = (entries.len() as u64, skipped_by_reason.values().sum());
        let report = CaptureReport { format, rows: self.rows, intents, skipped, skipped_by_reason };
        let Self { notes, warnings, file_warnings, caveats, origin, .. } = self;
        let origin_unix_ns = origin.and_then(Origin::unix_ns);
        let entries = Vec::new();
        Ok((
            Capture {
                entries,
                report,
                notes,
                warnings,
                file_warnings,
                caveats,
                origin_unix_ns,
                origin,
            },
            log,
        ))
    }
}
