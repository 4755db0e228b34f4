//! Planner captures: C0 JSON Lines, WirelessAgent results and action logs.

mod action_log;
mod amounts;
mod arrivals;
mod c0;
mod calls;
mod episodes;
mod holds;
mod options;
mod oran;
mod packed;
mod sheet;
mod tally;
mod turn;
mod wirelessagent;
mod words;

use std::collections::BTreeMap;
use std::path::Path;

use prga_model::{Captured, Log, Scenario};
use serde::Serialize;
use serde_json::Value;

use self::calls::Calls;
pub use self::options::{CaptureOptions, SettingUnit};
use self::sheet::Sheet;
use self::tally::RowCounts;
pub use self::turn::{Turn, read_turn};
use self::words::Vocabulary;
use super::clock::{Dialect, Origin, STEP_COUNTERS};
use super::table::{self, Row, Table, TimeColumn};
use super::text::{JsonLines, ReadError, Source, listed, name};

/// How many JSON values are looked at to tell C0 from an action log.
const VALUES_JUDGED: usize = 100;
/// A parsed value can take forty times the memory of its text, so fewer large ones are.
const BYTES_JUDGED: usize = 1 << 20;

/// What a planner proposed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capture {
    /// At least one, in order of arrival. Those that arrive together keep the file's order.
    pub entries: Vec<Captured>,
    /// What was read, for the trace and the summary.
    pub report: CaptureReport,
    /// How the file was understood.
    pub notes: Vec<String>,
    /// What the user should check.
    pub warnings: Vec<String>,
    /// Those of the warnings that are about how the file was saved, and so are no caveats.
    #[doc(hidden)]
    pub file_warnings: Vec<String>,
    /// Those of the warnings that are about its contents, without the file's name and lines.
    pub caveats: Vec<String>,
    /// The instant from which its times are measured, if they are calendar or Unix times.
    pub origin_unix_ns: Option<i64>,
    /// Where the run's clock starts, if it has times.
    #[doc(hidden)]
    pub origin: Option<Origin>,
}

/// What a capture held. It does not depend on the file's name, encoding or layout.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CaptureReport {
    /// `c0`, `wirelessagent` or `action-log`.
    pub format: &'static str,
    /// Intents and skipped rows. Titles, totals and summary blocks are not rows, and one that names
    /// several actions or targets counts for each.
    pub rows: u64,
    /// Rows that became intents, well-formed or not.
    pub intents: u64,
    /// Rows that did not.
    pub skipped: u64,
    /// The skipped rows by their reason.
    pub skipped_by_reason: BTreeMap<&'static str, u64>,
}

/// What every reader of a capture goes by.
struct Context<'a> {
    scenario: &'a Scenario,
    options: &'a CaptureOptions,
    dialect: Dialect,
    vocabulary: Vocabulary,
}

impl<'a> Context<'a> {
    fn new(scenario: &'a Scenario, options: &'a CaptureOptions) -> Result<Self, ReadError> {
        let dialect = Dialect::new(options.date_order, &options.notation)?;
        Ok(Self { scenario, options, dialect, vocabulary: Vocabulary::new(&options.actions)? })
    }

    /// What the log is placed against.
    fn load(&self) -> Option<Origin> {
        self.options.load.or(self.options.origin_unix_ns.map(Origin::at_unix_ns))
    }
}

/// Reads a capture in the format that its content shows. `docs/logs.md` has the rules.
///
/// An intent that the planner got wrong is kept, with a warning, for the contract to reject.
///
/// # Errors
///
/// When the file cannot be read, is in no known format, holds no intent or too few that are
/// understood, passes a limit, or
/// leaves open something that `options` does not settle.
pub fn read_capture(
    path: &Path,
    scenario: &Scenario,
    options: &CaptureOptions,
) -> Result<Capture, ReadError> {
    let (capture, log) = read_log(path, scenario, options)?;
    Ok(Capture { entries: log.entries(), ..capture })
}

/// As [`read_capture`], but the entries come apart, in their short form.
///
/// # Errors
///
/// Likewise.
pub fn read_log(
    path: &Path,
    scenario: &Scenario,
    options: &CaptureOptions,
) -> Result<(Capture, Log), ReadError> {
    let context = Context::new(scenario, options)?;
    let is_known = |column: &str| {
        action_log::knows(column, &context)
            || wirelessagent::knows(column)
            || TimeColumn::is_usual_name(column)
            || name::is_one_of(column, STEP_COUNTERS)
    };
    let fits = |columns: &[String], _: &[Row]| {
        action_log::recognises(columns, &context) || wirelessagent::recognises(columns)
    };
    let source = table::source(path, &options.notation, &is_known, &fits)?;
    let mut tally = RowCounts::new(source.name(), scenario);
    let doubts = oran::Doubts::default();
    let table = if !options.patterns.is_empty() {
        Table::of_patterns(source.lines()?, &options.patterns, &|group| {
            action_log::makes_a_row(group, &context)
        })?
    } else if let Some(mut json) = as_json(&source)? {
        let first = first_values(&mut json)?;
        if c0::recognises(&first, &context) {
            let log = c0::read(first, json, &context, &mut tally)?;
            return tally.finish("c0", log);
        }
        let mut calls = Calls::new(scenario);
        let unfold = match oran::recognises(&first) {
            true => oran::unfold(scenario, &doubts),
            false => Box::new(move |object: &_| calls.unfold(object)),
        };
        Table::of_objects(json, first, unfold)?
    } else {
        Table::open(&source, &is_known)?
    };

    let mut sheet = Sheet::read(table, &mut tally)?;
    doubts.borrow().iter().for_each(|doubt| tally.warn(doubt));
    action_log::name_columns(&mut sheet, &context);
    let (format, drafts) = if action_log::recognises(sheet.columns(), &context) {
        ("action-log", action_log::read(&mut sheet, &context, &mut tally)?)
    } else if wirelessagent::recognises(sheet.columns()) {
        ("wirelessagent", wirelessagent::read(&mut sheet, &context, &mut tally)?)
    } else {
        return Err(tally.error(unknown_format(&sheet.unused_names())));
    };
    let zone = sheet.zone();
    drop(sheet);
    let log =
        arrivals::schedule(drafts, zone.as_ref(), false, &context, &mut tally, |proposed, _| {
            proposed
        })?;
    tally.finish(format, log)
}

fn as_json(source: &Source) -> Result<Option<JsonLines>, ReadError> {
    if source.binary().is_some() || source.frame().is_some() {
        return Ok(None);
    }
    let mut lines = source.lines()?;
    Ok(lines.holds_json()?.then(|| JsonLines::with_nan(lines)))
}

fn first_values(json: &mut JsonLines) -> Result<Vec<(u64, Value)>, ReadError> {
    let (mut values, mut bytes) = (Vec::new(), 0);
    while values.len() < VALUES_JUDGED
        && bytes < BYTES_JUDGED
        && let Some((line, value)) = json.next().transpose()?
    {
        bytes += value.to_string().len();
        values.push((line, value));
    }
    Ok(values)
}

fn unknown_format(columns: &[String]) -> String {
    let misspelt = ["action", "target", "slice", "bandwidth"]
        .into_iter()
        .find_map(|wanted| sheet::misspelling(columns, wanted));
    format!(
        "this is no known kind of log, with the fields {}{}; a table needs \
         \"target\" with \"action\" or \"state\", and printed text needs --pattern, as in \
         --pattern '(?P<action>Sleep|Wake)\\s+(?P<cell>\\S+)'. C0 objects are read too, and so \
         are WirelessAgent's results with \"Slice\" and \"Bandwidth (MHz)\"",
        listed(columns),
        misspelt.map(|hint| format!(" ({hint})")).unwrap_or_default(),
    )
}
