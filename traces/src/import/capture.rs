//! Planner captures: C0 JSON Lines, WirelessAgent results and action logs.

mod action_log;
mod arrivals;
mod c0;
mod power;
mod sheet;
mod tally;
mod wirelessagent;

use std::collections::BTreeMap;
use std::path::Path;

use prga_model::{Captured, Scenario};
use serde::Serialize;
use serde_json::Value;

use self::sheet::Sheet;
use self::tally::RowCounts;
use super::clock::DateOrder;
use super::table::{Table, TimeColumn};
use super::text::{JsonLines, Lines, ReadError, listed};

/// How many JSON values are looked at to tell C0 from an action log.
const VALUES_JUDGED: usize = 100;
/// A parsed value can take forty times the memory of its text, so fewer large ones are.
const BYTES_JUDGED: usize = 1 << 20;

/// What a capture may leave open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CaptureOptions {
    /// `--date-order`.
    pub date_order: Option<DateOrder>,
    /// The instant from which calendar and Unix times are measured, such as a load file's start.
    /// Without it, the start of the epoch-long interval that holds the earliest arrival.
    pub origin_unix_ns: Option<i64>,
}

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
    /// Those of the warnings that are about its contents, without the file's name and lines.
    pub caveats: Vec<String>,
    /// The instant from which its times are measured, if they are calendar or Unix times.
    pub origin_unix_ns: Option<i64>,
}

/// What a capture held. It does not depend on the file's name, encoding or layout.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CaptureReport {
    /// `c0`, `wirelessagent` or `action-log`.
    pub format: &'static str,
    /// Intents and skipped rows. Titles, totals and summary blocks are not rows.
    pub rows: u64,
    /// Rows that became intents, well-formed or not.
    pub intents: u64,
    /// Rows that did not.
    pub skipped: u64,
    /// The skipped rows by their reason.
    pub skipped_by_reason: BTreeMap<&'static str, u64>,
}

/// Reads a capture in the format that its content shows. `docs/input-files.md` has the rules.
///
/// An intent that the planner got wrong is kept, with a warning, for the contract to reject.
///
/// # Errors
///
/// When the file cannot be read, is in no known format, holds no intent, passes a limit, or
/// leaves open something that `options` does not settle.
pub fn read_capture(
    path: &Path,
    scenario: &Scenario,
    options: &CaptureOptions,
) -> Result<Capture, ReadError> {
    let mut lines = Lines::open(path)?;
    let mut tally = RowCounts::new(lines.name(), scenario);
    let table = if lines.holds_json()? {
        let mut json = JsonLines::new(lines);
        let first = first_values(&mut json)?;
        if c0::recognises(&first) {
            let entries = c0::read(first, json, scenario, options, &mut tally)?;
            return tally.finish("c0", entries);
        }
        Table::of_objects(json, first)
    } else {
        Table::open(lines, &|column| {
            action_log::knows(column)
                || wirelessagent::knows(column)
                || TimeColumn::is_usual_name(column)
        })?
    };

    let sheet = Sheet::read(table, &mut tally)?;
    let (format, drafts) = if action_log::recognises(sheet.columns()) {
        ("action-log", action_log::read(sheet, scenario, options, &mut tally)?)
    } else if wirelessagent::recognises(sheet.columns()) {
        ("wirelessagent", wirelessagent::read(sheet, scenario, options, &mut tally)?)
    } else {
        return Err(tally.error(unknown_format(sheet.columns())));
    };
    let entries =
        arrivals::schedule(drafts, scenario, options, &mut tally, |proposed, _| proposed)?;
    tally.finish(format, entries)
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
        "this is no known capture, with the fields {}{}; give C0 objects, an action log with \
         \"action\" and \"target\", or WirelessAgent results with \"Slice\" and \"Bandwidth (MHz)\"",
        listed(columns),
        misspelt.map(|hint| format!(" ({hint})")).unwrap_or_default(),
    )
}
