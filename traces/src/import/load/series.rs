//! Readings gathered by series, in an order that the order of rows and files cannot change.

use std::collections::BTreeMap;

use super::LoadRemarks;
use super::cells::CellNotes;
use crate::import::clock::{Kind, Stamp};
use crate::import::text::{counted, distinguished, listed, name, quoted};

const MAX_SERIES: usize = 100_000;
const MAX_SPELLINGS: usize = 10 * MAX_SERIES;
const MAX_NAME_BYTES: usize = 200;
const MAX_VALUES: u64 = 250_000_000;

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) time_ns: i64,
    /// NaN if it is missing, until [`Readings::into_series`].
    pub(super) value: f64,
}

#[derive(Default)]
pub(super) struct Series {
    pub(super) name: String,
    /// The id of its first row, and the index of that row's file.
    pub(super) id: String,
    pub(super) file: usize,
    pub(super) readings: Vec<Reading>,
    /// The readings whose time the clocks showed twice, each with the seconds between the two.
    pub(super) in_repeated_hour: Vec<(usize, i32)>,
    pub(super) cell: CellNotes,
    has_rows: bool,
}

impl Series {
    /// Words to follow a time in a message.
    pub(super) fn place(&self) -> String {
        if self.name.is_empty() { String::new() } else { format!(" in {}", quoted(&self.name)) }
    }

    pub(super) fn step_ns(&self) -> Option<i64> {
        median(self.intervals().map(|(from, to)| to - from).filter(|ns| *ns > 0))
    }

    /// Each pair of neighbouring readings as its two times.
    pub(super) fn intervals(&self) -> impl Iterator<Item = (i64, i64)> {
        self.readings.windows(2).map(|pair| (pair[0].time_ns, pair[1].time_ns))
    }
}

/// What the rows have said of their periods.
#[derive(Clone, Copy, Default)]
pub(super) struct StatedPeriods {
    /// The shortest.
    pub(super) length_ns: Option<i64>,
    /// Whether any row is stamped by its start; by its end, with no length; and by its end, with one.
    has_starts: bool,
    has_bare_ends: bool,
    has_placed_ends: bool,
}

impl StatedPeriods {
    /// Moves the readings that are still stamped by their end. Gives how much later than the last
    /// reading's time before that the last stated time is.
    pub(super) fn settle(self, all: &mut [Series], step_ns: i64) -> Result<i64, String> {
        if self.has_bare_ends && (self.has_starts || self.has_placed_ends) {
            return Err("some rows are stamped by the end of a period of no stated length, and \
                others are not; give the files one form, or pass `--load-stamp start` to take \
                all times as they are"
                .into());
        } else if self.has_bare_ends {
            all.iter_mut().flat_map(|it| &mut it.readings).for_each(|it| it.time_ns -= step_ns);
        }
        Ok(if self.has_placed_ends { step_ns } else { 0 })
    }
}

#[derive(Default)]
pub(super) struct Readings {
    pub(super) rows: u64,
    pub(super) missing: u64,
    /// Blanks that no option has settled.
    pub(super) blanks_of_off_cells: u64,
    pub(super) blanks_left: u64,
    values: u64,
    /// The first row's time.
    pub(super) first: Option<Stamp>,
    has_mixed_zones: bool,
    pub(super) periods: StatedPeriods,
    pub(super) series: Vec<Series>,
    by_spelling: BTreeMap<String, usize>,
    by_folded_name: BTreeMap<String, usize>,
}

impl Readings {
    /// Gives the row's time, moved to the start of its period if the row says how long that is.
    pub(super) fn count_row(
        &mut self,
        stamp: Option<Stamp>,
        period_ns: Option<i64>,
        is_end: bool,
    ) -> Result<Option<Stamp>, String> {
        self.rows += 1;
        let own = stamp.unwrap_or(Stamp { kind: Kind::Steps, ..Stamp::default() });
        let first = *self.first.get_or_insert(own);
        if first.is_calendar() != own.is_calendar() {
            return Err("calendar or Unix times are mixed with times counted from the start; \
                 use one kind in every row and file"
                .into());
        }
        self.has_mixed_zones |= first.offset_s.is_some() != own.offset_s.is_some();
        let periods = &mut self.periods;
        periods.length_ns = periods.length_ns.into_iter().chain(period_ns).min();
        let back_ns = period_ns.filter(|_| is_end);
        *match back_ns {
            Some(_) => &mut periods.has_placed_ends,
            None if is_end => &mut periods.has_bare_ends,
            None => &mut periods.has_starts,
        } = true;
        Ok(stamp.map(|it| Stamp { ns: it.ns - back_ns.unwrap_or(0), ..it }))
    }

    /// What was assumed in reading the rows.
    pub(super) fn remarks(&self) -> impl Iterator<Item = String> + use<> {
        let remarks = [
            (self.blanks_of_off_cells > 0).then(|| {
                let blanks = counted(self.blanks_of_off_cells, "blank");
                format!(
                    "0 is taken for {blanks} in rows that show the cell off or without \
                    traffic; `--load-blank previous` changes that"
                )
            }),
            (self.blanks_left > 0).then(|| {
                let blanks = counted(self.blanks_left, "blank or suspect value");
                format!(
                    "the series' previous value stands in for {blanks}; if the cells were \
                    off, pass `--load-blank zero`"
                )
            }),
            self.has_mixed_zones.then(|| {
                "only some times state a zone, so the others are taken as UTC; --zone \
                changes that"
                    .to_owned()
            }),
        ];
        remarks.into_iter().flatten()
    }

    /// The index of the series of an id, and of a wide table's column, which is added if it is new.
    pub(super) fn series(&mut self, id: &str, column: &str, file: usize) -> Result<usize, String> {
        let spelling = match (id, column) {
            (only, "") | ("", only) => only,
            _ => &format!("{id}/{column}"),
        };
        if let Some(&index) = self.by_spelling.get(spelling) {
            return Ok(index);
        }
        if spelling.len() > MAX_NAME_BYTES
            || spelling.contains(|c: char| c.is_control() && !c.is_whitespace())
        {
            return Err(format!(
                "the id {} has control characters or passes the limit of 200 bytes; \
                 check --load-id",
                quoted(spelling)
            ));
        }
        let tidy = name::tidy_id(distinguished::cell_name(spelling));
        let index = *self.by_folded_name.entry(tidy.to_lowercase()).or_insert(self.series.len());
        if index == MAX_SERIES || self.by_spelling.len() == MAX_SPELLINGS {
            return Err("more than the limit of 100,000 series; check --load-id".into());
        }
        match self.series.get_mut(index) {
            // Of several spellings the greatest is kept, so that their order does not matter.
            Some(series) => series.name = tidy.max(std::mem::take(&mut series.name)),
            None => self.series.push(Series {
                name: tidy,
                id: id.to_owned(),
                file,
                ..Series::default()
            }),
        }
        self.by_spelling.insert(spelling.to_owned(), index);
        Ok(index)
    }

    pub(super) fn cell(&mut self, series: usize) -> &mut CellNotes {
        &mut self.series[series].cell
    }

    /// The time of a series' next row in a file that has no times.
    pub(super) fn next_step(&self, series: usize, epoch_ns: i64) -> Stamp {
        let ns =
            (self.series[series].readings.len() as i64).saturating_mul(epoch_ns).min(i64::MAX / 2);
        Stamp { kind: Kind::Steps, ns, ..Stamp::default() }
    }

    pub(super) fn push(
        &mut self,
        series: usize,
        stamp: Stamp,
        value: Option<f64>,
    ) -> Result<(), String> {
        let series = &mut self.series[series];
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err("more than the limit of 250 million values; export a shorter span".into());
        } else if stamp.again_s > 0 {
            series.in_repeated_hour.push((series.readings.len(), stamp.again_s));
        }
        let no_room = |_| "there is not enough memory for more values; export fewer";
        series.readings.try_reserve(1).map_err(no_room)?;
        series.readings.push(Reading { time_ns: stamp.ns, value: value.unwrap_or(f64::NAN) });
        series.has_rows = true;
        self.missing += u64::from(value.is_none());
        Ok(())
    }

    /// The series that have values, in natural order, each sorted by time and then value.
    pub(super) fn into_series(mut self, remarks: &mut LoadRemarks) -> Vec<Series> {
        self.series.iter_mut().for_each(|series| series.readings.retain(|it| !it.value.is_nan()));
        let mut order: Vec<_> = self.by_folded_name.into_iter().collect();
        order.sort_by(|a, b| name::natural_order(&a.0, &b.0));
        let (empty, mut filled): (Vec<_>, Vec<_>) = order
            .into_iter()
            .map(|(_, index)| std::mem::take(&mut self.series[index]))
            .partition(|series| series.readings.is_empty());
        let empty = Vec::from_iter(empty.iter().filter(|it| it.has_rows));
        if !empty.is_empty() {
            let names = listed(empty.iter().map(|series| &series.name));
            remarks.caveats.push(format!("left out, as they have no value at all: {names}"));
        }
        for series in &mut filled {
            series.readings.sort_unstable_by(|a, b| {
                a.time_ns.cmp(&b.time_ns).then(a.value.total_cmp(&b.value))
            });
        }
        filled
    }
}

pub(super) fn mean_and_max(series: &[Series]) -> (f64, f64) {
    let values = || series.iter().flat_map(|series| &series.readings).map(|reading| reading.value);
    (values().sum::<f64>() / values().count() as f64, values().fold(0.0, f64::max))
}

/// The times of the first and the last reading.
pub(super) fn span_ns(series: &[Series]) -> [i64; 2] {
    let ends = || {
        series
            .iter()
            .flat_map(|it| [it.readings.first(), it.readings.last()])
            .flatten()
            .map(|it| it.time_ns)
    };
    [ends().min().unwrap_or_default(), ends().max().unwrap_or_default()]
}

/// The usual time between readings, if any series has two.
pub(super) fn usual_step_ns(series: &[Series]) -> Option<i64> {
    median(series.iter().filter_map(Series::step_ns))
}

/// The lower median.
pub(super) fn median(values: impl Iterator<Item = i64>) -> Option<i64> {
    let mut values: Vec<_> = values.collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable(middle).1)
}

/// The slices of a single cell need no more than their own names.
pub(super) fn name_slices(all: &mut [Series], remarks: &mut LoadRemarks) {
    let cell = all[0].id.clone();
    if all.iter().any(|it| it.id != cell) {
        remarks.assume(
            "each slice of each cell is a series of its own; --load-where chooses one cell"
                .to_owned(),
        );
        return;
    }
    for series in all {
        series.name = series.name.rsplit('/').next().unwrap_or_default().to_owned();
    }
}
