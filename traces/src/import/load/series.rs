//! Readings gathered by series, in an order that the order of rows and files cannot change.

use std::collections::BTreeMap;

use super::LoadRemarks;
use super::cells::CellNotes;
use crate::import::text::{listed, name, quoted};

const MAX_SERIES: usize = 100_000;
const MAX_SPELLINGS: usize = 10 * MAX_SERIES;
const MAX_NAME_BYTES: usize = 200;
const MAX_VALUES: u64 = 250_000_000;

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) time_ns: i64,
    pub(super) value: f64,
}

#[derive(Default)]
pub(super) struct Series {
    pub(super) name: String,
    /// The index of the first file that has it.
    pub(super) file: usize,
    pub(super) readings: Vec<Reading>,
    pub(super) cell: CellNotes,
    rows: i64,
}

impl Series {
    /// Leaves one reading, the sum, at each instant. Returns the first instant that had more.
    pub(super) fn add_simultaneous(&mut self) -> Option<i64> {
        let mut first = None;
        self.readings.dedup_by(|later, kept| {
            let is_simultaneous = later.time_ns == kept.time_ns;
            if is_simultaneous {
                kept.value += later.value;
                first.get_or_insert(kept.time_ns);
            }
            is_simultaneous
        });
        first
    }

    /// Each pair of neighbouring readings as its two times.
    pub(super) fn intervals(&self) -> impl Iterator<Item = (i64, i64)> {
        self.readings.windows(2).map(|pair| (pair[0].time_ns, pair[1].time_ns))
    }
}

#[derive(Default)]
pub(super) struct Readings {
    pub(super) rows: u64,
    pub(super) missing: u64,
    values: u64,
    is_unix: Option<bool>,
    series: Vec<Series>,
    by_spelling: BTreeMap<String, usize>,
    by_folded_name: BTreeMap<String, usize>,
}

impl Readings {
    pub(super) fn is_unix(&self) -> bool {
        self.is_unix == Some(true)
    }

    pub(super) fn count_row(&mut self, is_unix: bool) -> Result<(), String> {
        self.rows += 1;
        if *self.is_unix.get_or_insert(is_unix) != is_unix {
            return Err("calendar or Unix times are mixed with times counted from the start; \
                 use one kind in every row and file"
                .into());
        }
        Ok(())
    }

    /// The index of the series that `spelling` names, which is added if it is new.
    pub(super) fn series(&mut self, spelling: &str, file: usize) -> Result<usize, String> {
        if let Some(&index) = self.by_spelling.get(spelling) {
            return Ok(index);
        }
        if spelling.len() > MAX_NAME_BYTES
            || spelling.contains(|c: char| c.is_control() && !c.is_whitespace())
        {
            return Err(format!(
                "the id {} has control characters or passes the limit of 200 bytes; check --load-id",
                quoted(spelling)
            ));
        }
        let tidy = name::tidy_id(spelling);
        let index = *self.by_folded_name.entry(tidy.to_lowercase()).or_insert(self.series.len());
        if index == MAX_SERIES || self.by_spelling.len() == MAX_SPELLINGS {
            return Err("more than the limit of 100,000 series; check --load-id".into());
        }
        match self.series.get_mut(index) {
            // Of several spellings the greatest is kept, so that their order does not matter.
            Some(series) => series.name = tidy.max(std::mem::take(&mut series.name)),
            None => self.series.push(Series { name: tidy, file, ..Series::default() }),
        }
        self.by_spelling.insert(spelling.to_owned(), index);
        Ok(index)
    }

    pub(super) fn cell(&mut self, series: usize) -> &mut CellNotes {
        &mut self.series[series].cell
    }

    /// The time of a series' next row in a file that has no times.
    pub(super) fn next_epoch(&self, series: usize, epoch_ns: i64) -> i64 {
        self.series[series].rows.saturating_mul(epoch_ns).min(i64::MAX / 2)
    }

    pub(super) fn push(
        &mut self,
        series: usize,
        time_ns: i64,
        value: Option<f64>,
    ) -> Result<(), String> {
        let series = &mut self.series[series];
        series.rows += 1;
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err("more than the limit of 250 million values; export a shorter span".into());
        }
        match value {
            Some(value) => {
                let no_room = |_| "there is not enough memory for more values; export fewer";
                series.readings.try_reserve(1).map_err(no_room)?;
                series.readings.push(Reading { time_ns, value });
            }
            None => self.missing += 1,
        }
        Ok(())
    }

    /// The series that have values, in natural order, each sorted by time and then value.
    pub(super) fn into_series(mut self, remarks: &mut LoadRemarks) -> Vec<Series> {
        let mut order: Vec<_> = self.by_folded_name.into_iter().collect();
        order.sort_by(|a, b| name::natural_order(&a.0, &b.0));
        let (empty, mut filled): (Vec<_>, Vec<_>) = order
            .into_iter()
            .map(|(_, index)| std::mem::take(&mut self.series[index]))
            .partition(|series| series.readings.is_empty());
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
