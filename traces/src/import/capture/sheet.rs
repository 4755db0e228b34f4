//! A capture that is a table: its columns by name, its numbers and its times.

use prga_model::{Scenario, nearest};
use unicode_normalization::UnicodeNormalization;

use super::CaptureOptions;
use super::tally::RowCounts;
use crate::import::clock::{self, Stamp, TimeFormat, TimeSurvey};
use crate::import::table::{Row, Table, TimeColumn};
use crate::import::text::number::{self, Mark, MarkSurvey, Number};
use crate::import::text::{ReadError, listed, name, quoted};

/// A time under such a name is not an arrival.
const OTHER_TIMES: &str = "expires expiry deadline until end hold";
const SAMPLE_ROWS: usize = 100;
/// Every row is kept, and one from JSON is as wide as all the keys seen before it.
const MAX_COLUMNS: usize = 1_000;

pub(super) struct Sheet {
    table: Table,
    pub(super) rows: Vec<Row>,
    /// What each column that is read stands for.
    roles: Vec<(&'static str, usize)>,
    mark: Option<Mark>,
    time: Option<(TimeColumn, TimeFormat)>,
    /// An epoch's number does not say when in the epoch an intent arrived.
    offset_ns: i64,
}

pub(super) fn has(columns: &[String], names: &str) -> bool {
    columns.iter().any(|column| name::rank(column, names).is_some())
}

/// A field that is a name, or nothing if the file lacks its column.
pub(super) fn text(row: &Row, column: Option<usize>) -> String {
    column.map(|column| name::tidy(row.get(column))).unwrap_or_default()
}

/// A field of free text, as written but for how its accents are stored.
pub(super) fn note(row: &Row, column: Option<usize>) -> String {
    column.map(|column| row.get(column).nfc().collect()).unwrap_or_default()
}

/// Says which of `columns` may be a slip for `wanted`.
pub(super) fn misspelling(columns: &[String], wanted: &str) -> Option<String> {
    let spellings = columns.iter().map(|column| (name::key(column), column));
    nearest(wanted, spellings, |edits, _| (1..=wanted.len() / 3).contains(&edits))
        .map(|column| format!("should {} be \"{wanted}\"?", quoted(column)))
}

impl Sheet {
    pub(super) fn read(mut table: Table, tally: &mut RowCounts) -> Result<Self, ReadError> {
        let (mut rows, mut row) = (Vec::new(), Row::default());
        while table.read(&mut row)? {
            if table.columns().len() > MAX_COLUMNS {
                return Err(table.error("more than the limit of 1,000 columns; export fewer"));
            }
            tally.keep(&mut rows, row.compact())?;
        }
        if rows.is_empty() {
            return Err(table.error("there are no rows of data; export it again"));
        }
        tally.notes.extend(table.title_note());
        tally.warnings.extend(table.lines().code_page_warning());
        Ok(Self { table, rows, roles: Vec::new(), mark: None, time: None, offset_ns: 0 })
    }

    pub(super) fn columns(&self) -> &[String] {
        self.table.columns()
    }

    /// The column whose name comes first in `names`.
    pub(super) fn find(
        &mut self,
        role: &'static str,
        names: &str,
    ) -> Result<Option<usize>, ReadError> {
        let columns = self.table.columns();
        let mut found: Vec<_> = self
            .unused()
            .filter_map(|column| Some((name::rank(&columns[column], names)?, column)))
            .collect();
        found.sort_unstable();
        match found[..] {
            [] => Ok(None),
            [(a, first), (b, second), ..] if a == b => Err(self.too_many(role, [first, second])),
            [(_, column), ..] => {
                self.roles.push((role, column));
                Ok(Some(column))
            }
        }
    }

    /// The first unused column whose name passes a test.
    pub(super) fn find_where(
        &mut self,
        role: &'static str,
        test: fn(&str) -> bool,
    ) -> Option<usize> {
        let column = self.unused().find(|&column| test(&self.columns()[column]))?;
        self.roles.push((role, column));
        Some(column)
    }

    /// Finds the time and the decimal mark, once the other columns are found.
    pub(super) fn survey(
        &mut self,
        numeric: &[Option<usize>],
        scenario: &Scenario,
        options: &CaptureOptions,
    ) -> Result<(), ReadError> {
        let time = self.find_time()?;
        let mut marks = MarkSurvey::default();
        for row in &self.rows {
            numeric.iter().flatten().for_each(|&column| marks.see(row.get(column)));
        }
        self.sample().iter().flat_map(Row::fields).for_each(|field| marks.see_other(field));
        self.mark = marks.mark(self.table.delimiter());
        let Some(time) = time else { return Ok(()) };

        let (name, clock) = (&self.table.columns()[time.column], scenario.clock());
        let mut times = TimeSurvey::new(name, options.date_order, clock.epoch_s.as_nanos());
        self.rows.iter().for_each(|row| times.see(&time.field(row)));
        if name::is_one_of(name, clock::EPOCH_COUNTERS) {
            self.offset_ns = clock.arrival_offset_s.as_nanos();
        }
        self.time = Some((time, times.format(self.mark)));
        self.roles.extend(
            [time.column].into_iter().chain(time.time_of_day).map(|column| ("time", column)),
        );
        Ok(())
    }

    fn find_time(&self) -> Result<Option<TimeColumn>, ReadError> {
        let columns = self.columns();
        let eligible: Vec<_> =
            self.unused().filter(|&c| !name::has_word(&columns[c], OTHER_TIMES)).collect();
        let mut found = TimeColumn::candidates(columns, &eligible, self.sample());
        // Small numbers under "response time" are durations.
        found.retain(|time| {
            let is_instant = |row| {
                let field = time.field(row);
                clock::is_time_of_day(&field)
                    || clock::is_calendar(&field)
                    || TimeFormat::seconds(None).parse(&field).is_ok_and(Stamp::is_unix)
            };
            name::words(&columns[time.column]).len() == 1
                || TimeColumn::is_usual_name(&columns[time.column])
                || self.sample().iter().any(is_instant)
        });
        match found[..] {
            [] => Ok(None),
            [time] => Ok(Some(time)),
            [first, second, ..] => Err(self.too_many("time", [first.column, second.column])),
        }
    }

    /// Whether the row has something like a time, which no total or remark has.
    pub(super) fn is_timed(&self, row: &Row) -> bool {
        self.time.is_some_and(|(time, format)| format.parse(&time.field(row)).is_ok())
    }

    pub(super) fn time(&self, row: &Row) -> Result<Option<Stamp>, ReadError> {
        let Some((time, format)) = self.time else { return Ok(None) };
        let field = time.field(row);
        match format.parse(&field) {
            Ok(Stamp::Clock(ns)) => Ok(Some(Stamp::Clock(ns.saturating_add(self.offset_ns)))),
            Ok(stamp) => Ok(Some(stamp)),
            Err(_) if number::is_missing(&field) => Ok(None),
            Err(message) => Err(self.error(row, time.column, &message)),
        }
    }

    /// The number in a column, which may have `unit` after it.
    pub(super) fn number(
        &self,
        row: &Row,
        column: usize,
        unit: &str,
    ) -> Result<Option<Number>, ReadError> {
        let field = row.get(column);
        let digits = match field.split_at_checked(field.len().saturating_sub(unit.len())) {
            Some((digits, last)) if last.eq_ignore_ascii_case(unit) => name::trim(digits),
            _ => field,
        };
        number::parse(digits, self.mark).map_err(|message| self.error(row, column, &message))
    }

    pub(super) fn error(&self, row: &Row, column: usize, message: &str) -> ReadError {
        self.table.field_error(row, column, message)
    }

    /// Which column stands for what, and how the times are read.
    pub(super) fn describe(&self) -> String {
        let role = |&(role, column): &(&str, usize)| {
            format!("{role} from {}", quoted(&self.columns()[column]))
        };
        let roles = self.roles.iter().map(role).collect::<Vec<_>>().join(", ");
        match self.time.zip(self.rows.iter().find(|row| self.is_timed(row))) {
            Some(((time, format), row)) => {
                format!("{roles} ({})", format.describe(&time.field(row)))
            }
            None => roles,
        }
    }

    pub(super) fn unused_names(&self) -> Vec<String> {
        self.unused()
            .map(|column| self.columns()[column].clone())
            .filter(|name| !name.is_empty())
            .collect()
    }

    fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.columns().len()).filter(|column| self.roles.iter().all(|(_, used)| used != column))
    }

    fn sample(&self) -> &[Row] {
        &self.rows[..self.rows.len().min(SAMPLE_ROWS)]
    }

    fn too_many(&self, role: &str, columns: [usize; 2]) -> ReadError {
        let names = listed(columns.map(|column| &self.columns()[column]));
        self.table
            .error(format!("the columns {names} could each be the {role}; rename or remove one"))
    }
}
