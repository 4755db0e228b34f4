//! A capture that is a table: its columns by name, its numbers and its times.

use std::ops::Range;

use prga_model::nearest;
use unicode_normalization::UnicodeNormalization;

use super::tally::RowCounts;
use super::{Context, calls};
use crate::import::clock::{
    self, Kind, STEP_COUNTERS, Stamp, TimeFormat, TimeSurvey, Zone, show_span,
};
use crate::import::table::{Row, Shape, Table, TimeColumn};
use crate::import::text::number::{self, Mark, MarkSurvey, Number};
use crate::import::text::{ReadError, advice, listed, name, quantity, quoted};

/// A time under such a name is not an arrival.
const OTHER_TIMES: &str = "expires expiry deadline until end hold";
const MAX_DESCRIBED: usize = 12;
const SAMPLE_ROWS: usize = 100;
/// Every row is kept, and one from JSON is as wide as all the keys seen before it.
const MAX_COLUMNS: usize = 1_000;

pub(super) struct Sheet {
    table: Table,
    columns: Vec<String>,
    turn: Option<usize>,
    pub(super) rows: Vec<Row>,
    /// What each column that is read stands for.
    roles: Vec<(&'static str, usize)>,
    pub(super) mark: Option<Mark>,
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
            let what = if table.shape == Shape::Keyed {
                "no actions or tool calls"
            } else {
                "no rows of data"
            };
            return Err(table.error(format!("there are {what}; export it again")));
        }
        tally.notes.extend(table.title_note());
        tally.warnings.extend(table.code_page_warning());
        let columns = table.columns().to_vec();
        let turn = columns.iter().position(|it| it == calls::TURN);
        Ok(Self {
            table,
            columns,
            turn,
            rows,
            roles: Vec::new(),
            mark: None,
            time: None,
            offset_ns: 0,
        })
    }

    pub(super) fn columns(&self) -> &[String] {
        &self.columns
    }

    pub(super) fn shape(&self) -> Shape {
        self.table.shape
    }

    /// The number of the planner's turn that a row is of, if the file's structure shows that.
    pub(super) fn turn(&self, row: &Row) -> Option<u64> {
        row.get(self.turn?).parse().ok()
    }

    /// Gives a name to the first column among some that has only its number, and whose fields mostly
    /// pass a test.
    pub(super) fn name_column(
        &mut self,
        name: &str,
        among: Range<usize>,
        test: &dyn Fn(&str) -> bool,
    ) -> bool {
        let mut unnamed =
            among.take(self.columns.len()).filter(|&it| number::is_number(&self.columns[it]));
        let found = unnamed.find(|&it| self.mostly(it, test));
        found.map(|it| self.columns[it] = name.to_owned()).is_some()
    }

    fn mostly(&self, column: usize, test: &dyn Fn(&str) -> bool) -> bool {
        self.sample().iter().filter(|row| test(row.get(column))).count() * 2 >= self.sample().len()
    }

    /// The column whose name comes first in `names`.
    pub(super) fn find(
        &mut self,
        role: &'static str,
        names: &str,
    ) -> Result<Option<usize>, ReadError> {
        let found = self.ranked(role, &|column| name::rank(column, names))?;
        self.roles.extend(found.first().map(|&column| (role, column)));
        Ok(found.first().copied())
    }

    /// The column of the lowest rank or, where each record has its own keys, all in that order.
    pub(super) fn find_all(
        &mut self,
        role: &'static str,
        rank: &dyn Fn(&str) -> Option<usize>,
    ) -> Result<Vec<usize>, ReadError> {
        let mut found = self.ranked(role, rank)?;
        found.truncate(if self.shape() == Shape::Keyed { usize::MAX } else { 1 });
        self.roles.extend(found.iter().map(|&column| (role, column)));
        Ok(found)
    }

    /// Of equals, an outer key comes before one inside it.
    fn ranked(
        &self,
        role: &str,
        rank: &dyn Fn(&str) -> Option<usize>,
    ) -> Result<Vec<usize>, ReadError> {
        let order = |column: usize| {
            Some((
                (rank(&self.columns[column])?, self.columns[column].matches('.').count()),
                column,
            ))
        };
        let mut found = Vec::from_iter(self.unused().filter_map(order));
        found.sort_unstable();
        let is_in_both = |pair: [usize; 2]| {
            self.rows.iter().any(|row| pair.iter().all(|&it| !row.get(it).is_empty()))
        };
        match found[..] {
            [(a, first), (b, second), ..] if a == b && is_in_both([first, second]) => {
                let names = listed([first, second].map(|column| &self.columns[column]));
                Err(self.table.error(format!(
                    "the columns {names} could each be the {role}; rename or remove one"
                )))
            }
            _ => Ok(found.into_iter().map(|(_, column)| column).collect()),
        }
    }

    /// Every unused column whose name means something.
    pub(super) fn take_where<T>(
        &mut self,
        role: &'static str,
        meaning: impl Fn(&str) -> Option<T>,
    ) -> Vec<(usize, T)> {
        let found =
            Vec::from_iter(self.unused().filter_map(|it| Some((it, meaning(&self.columns[it])?))));
        self.roles.extend(found.iter().map(|(column, _)| (role, *column)));
        found
    }

    /// The first unused column whose name passes one test, and one of whose fields passes another.
    pub(super) fn take_first(
        &mut self,
        role: &'static str,
        is_named: impl Fn(&str) -> bool,
        test: &dyn Fn(&str) -> bool,
    ) -> Option<usize> {
        let column = self.unused().find(|&it| {
            is_named(&self.columns[it]) && self.sample().iter().any(|row| test(row.get(it)))
        })?;
        self.roles.push((role, column));
        Some(column)
    }

    /// Finds the time and the decimal mark, once the other columns are found.
    pub(super) fn survey(
        &mut self,
        numeric: &[usize],
        context: &Context,
        tally: &mut RowCounts,
    ) -> Result<(), ReadError> {
        let time = self.find_time(context)?;
        let mut marks = MarkSurvey::default();
        for row in &self.rows {
            numeric.iter().for_each(|&column| marks.see(quantity::split(row.get(column)).0));
        }
        self.sample().iter().flat_map(Row::fields).for_each(|field| marks.see_other(field));
        self.mark = marks.mark(self.table.delimiter);
        let Some(time) = time.map(|it| it.with_zone(&self.columns, self.sample())) else {
            return Ok(());
        };

        // Where settings last, a planner takes a step for each reading that it is shown.
        let (name, clock) = (&self.columns[time.column], context.scenario.clock());
        let timed_load = context
            .load()
            .filter(|it| it.start.kind != Kind::Steps && context.scenario.is_lasting());
        let reading_ns =
            timed_load.and_then(|it| it.step_ns).filter(|_| !name::is_one_of(name, "epoch"));
        let mut times =
            TimeSurvey::new(name, &context.dialect, reading_ns.unwrap_or(clock.epoch_s.as_nanos()));
        self.rows.iter().for_each(|row| times.see(&time.field(row)));
        self.offset_ns = clock.arrival_offset_s.as_nanos();
        self.time = Some((time, times.format(self.mark)));
        self.roles.extend(time.columns().map(|column| ("time", column)));

        let stamps = Vec::from_iter(self.sample().iter().filter_map(|row| self.time(row).ok()?));
        let (kind, step_ns) = (
            stamps.first().map(|it| it.kind),
            stamps.windows(2).map(|it| it[1].ns - it[0].ns).filter(|it| *it > 0).min(),
        );
        if kind == Some(Kind::Steps) && context.options.notation.time_unit.is_none() {
            let (length, what) = reading_ns.map_or((clock.epoch_s.as_nanos(), "one epoch"), |it| {
                (it, "one reading of the load")
            });
            let remark = format!(
                "a step is taken to last {what}, {}; --time-unit changes that",
                show_span(length)
            );
            if reading_ns.is_some() { tally.warn(&remark) } else { tally.note(&remark) }
        }
        let format = self.time.as_ref().map(|(_, format)| format);
        if let Some(((kind, step_ns), format)) =
            kind.zip(step_ns).zip(format).filter(|_| stamps.len() > 2)
        {
            format.unit_doubt(kind, step_ns).into_iter().for_each(|doubt| tally.warn(&doubt));
        }
        Ok(())
    }

    fn find_time(&self, context: &Context) -> Result<Option<TimeColumn>, ReadError> {
        let columns = self.columns();
        if let Some(wanted) = &context.options.time {
            let found = columns.iter().position(|it| name::fold(it) == name::fold(wanted));
            let hint = name::suggestion(wanted, columns);
            let unknown = || {
                self.table.error(format!(
                    "--intents-time names {}, which is not a column{hint}; the columns are {}",
                    quoted(wanted),
                    listed(self.unused_names())
                ))
            };
            return found.map(|it| Some(TimeColumn::new(it))).ok_or_else(unknown);
        }
        let eligible: Vec<_> =
            self.unused().filter(|&c| !name::has_word(&columns[c], OTHER_TIMES)).collect();
        let is_instant =
            |time: &TimeColumn| self.sample().iter().any(|row| clock::is_instant(&time.field(row)));
        let candidates = |eligible: &[usize]| {
            let mut found = TimeColumn::candidates(columns, eligible, self.sample());
            // Small numbers under "response time" are durations.
            found.retain(|time| {
                name::words(&columns[time.column]).len() == 1
                    || name::is_one_of(&columns[time.column], STEP_COUNTERS)
                    || name::has_word(&columns[time.column], "sim simulation")
                    || TimeColumn::is_usual_name(&columns[time.column])
                    || is_instant(time)
                    || self.sample().iter().any(|row| clock::is_time_of_day(&time.field(row)))
            });
            found
        };
        // Of a log's clocks, that of the load's kind can be placed without a guess.
        let has_dates = context.load().map(|it| it.start.is_calendar());
        let mut found = candidates(&eligible);
        if let Some(has_dates) =
            has_dates.filter(|it| found.len() != 1 || is_instant(&found[0]) != *it)
        {
            let is_alike = |column: &usize| {
                is_instant(&TimeColumn::new(*column)) == has_dates
                    && found.iter().all(|it| it.time_of_day != Some(*column))
            };
            found = Some(candidates(&Vec::from_iter(eligible.iter().copied().filter(is_alike))))
                .filter(|it| it.len() == 1)
                .unwrap_or(found);
        }
        match found[..] {
            [] => Ok(None),
            [time] => Ok(Some(time)),
            _ => {
                let options = Vec::from_iter(
                    found.iter().take(12).map(|it| advice("--intents-time", &columns[it.column])),
                );
                Err(self.table.error(format!(
                    "several columns could each be the time; choose with {}",
                    options.join(" or ")
                )))
            }
        }
    }

    /// That of times which state none.
    pub(super) fn zone(&self) -> Option<Zone> {
        self.time.as_ref()?.1.zone.clone()
    }

    /// Whether the row has something like a time, which no total or remark has.
    pub(super) fn is_timed(&self, row: &Row) -> bool {
        self.time(row).is_ok_and(|it| it.is_some())
    }

    pub(super) fn time(&self, row: &Row) -> Result<Option<Stamp>, ReadError> {
        let Some((time, format)) = &self.time else { return Ok(None) };
        match time.read(row, format) {
            Ok(stamp) if stamp.kind == Kind::Steps => {
                Ok(Some(Stamp { ns: stamp.ns.saturating_add(self.offset_ns), ..stamp }))
            }
            Ok(stamp) => Ok(Some(stamp)),
            Err(_) if number::is_missing(&time.field(row)) => Ok(None),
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
        let roles = self.roles.iter().take(MAX_DESCRIBED).map(role).collect::<Vec<_>>().join(", ");
        match self.time.as_ref().zip(self.rows.iter().find(|row| self.is_timed(row))) {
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
        let is_own = |column: &usize| {
            ![calls::TURN, calls::EPISODE].contains(&self.columns[*column].as_str())
        };
        (0..self.columns.len())
            .filter(is_own)
            .filter(|column| self.roles.iter().all(|(_, used)| used != column))
    }

    fn sample(&self) -> &[Row] {
        &self.rows[..self.rows.len().min(SAMPLE_ROWS)]
    }
}
