//! Measured load: tables of readings in, one value for each series and epoch out.

mod cells;
mod columns;
mod file;
mod periods;
mod series;
mod timeline;
mod unit;

use std::path::PathBuf;

use serde::Serialize;

use self::file::LoadFile;
pub use self::periods::{Periods, read_periods};
use self::series::{Readings, Series};
use self::timeline::Timeline;
use super::clock::{DateOrder, Stamp, show_time};
use super::text::{ReadError, counted, quoted};

/// The most that a stored load can say.
const MAX_CAPACITIES: f64 = 6.5;

/// What the files may leave open. Each field is the command-line flag of that name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// `--load-value`: the column of the load, or `*` when every numeric column is a series.
    pub value: Option<String>,
    /// `--load-time`: the column of the time, or `DATE,TIME` for a pair of columns.
    pub time: Option<String>,
    /// `--load-id`: the columns that name a series. `file` stands for the file's name.
    pub id: Vec<String>,
    /// `--load-capacity`: the value, as the file writes it, that means full load.
    pub capacity: Option<f64>,
    /// `--date-order`.
    pub date_order: Option<DateOrder>,
    /// `--load-power`: the column of each cell's measured watts.
    pub power: Option<String>,
}

/// Load resampled to epochs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// The series, in natural order ignoring case. One file with no id gives one empty name.
    pub names: Vec<String>,
    /// At least 1.
    pub epochs: u64,
    /// `values[epoch * names.len() + series]`, where [`Load::FULL`] is full load.
    pub values: Vec<u16>,
    /// When the first epoch starts, if the files have calendar or Unix times.
    pub start_unix_ns: Option<i64>,
    /// What was read, for the trace and the summary.
    pub report: LoadReport,
    /// How the files were understood.
    pub notes: Vec<String>,
    /// What the user should check.
    pub warnings: Vec<String>,
    /// Those of the warnings that are about the values, and not about how a file was saved.
    pub caveats: Vec<String>,
}

impl Load {
    /// The value that stands for full load.
    pub const FULL: u16 = 10_000;
}

/// What load files held. It does not depend on their names, encoding or order of rows.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LoadReport {
    /// Series with at least one value.
    pub series: u64,
    /// Data rows, with or without a value.
    pub rows: u64,
    /// Values that were empty, marked as missing, or without a time.
    pub missing: u64,
    /// The mean of the other values, in the files' own unit.
    pub mean: f64,
    /// The greatest value, in the files' own unit.
    pub max: f64,
    /// The first value's time in ISO 8601, if the files have calendar or Unix times.
    pub start: Option<String>,
    /// The last value's time, likewise.
    pub end: Option<String>,
}

#[derive(Default)]
struct LoadRemarks {
    notes: Vec<String>,
    /// About how a file was saved.
    warnings: Vec<String>,
    /// About the values, whatever file they are in.
    caveats: Vec<String>,
}

/// The series of some load files, before they are laid on a run's clock.
struct Gathered {
    /// What errors call the files.
    label: String,
    series: Vec<Series>,
    /// The value that means full load.
    capacity: f64,
    stamp: fn(i64) -> Stamp,
    report: LoadReport,
    remarks: LoadRemarks,
}

/// Reads long or wide tables of load and resamples them to epochs of `epoch_ns`.
///
/// Readings of one series at one instant are added. An epoch takes the mean of its instants, or
/// else the series' latest one. `docs/input-files.md` has all the rules.
///
/// # Errors
///
/// When a file cannot be read, passes a limit, or leaves open something that `options` does not
/// settle.
pub fn read_load(
    paths: &[PathBuf],
    options: &LoadOptions,
    epoch_ns: i64,
) -> Result<Load, ReadError> {
    let Gathered { label, series, capacity, stamp, report, mut remarks } =
        gather(paths, options, epoch_ns, false)?;
    let timeline = Timeline::new(&series, epoch_ns, stamp);
    let values = timeline.resample(&series, capacity).map_err(|why| ReadError::new(&label, why))?;
    timeline.remark(&series, &report, &mut remarks);
    Ok(Load {
        names: series.into_iter().map(|series| series.name).collect(),
        epochs: timeline.epochs(),
        values,
        start_unix_ns: report.start.as_ref().map(|_| timeline.start_ns()),
        report,
        notes: remarks.notes,
        warnings: [remarks.warnings, remarks.caveats.clone()].concat(),
        caveats: remarks.caveats,
    })
}

/// With `of_cells`, the columns that describe each cell are read too.
fn gather(
    paths: &[PathBuf],
    options: &LoadOptions,
    epoch_ns: i64,
    of_cells: bool,
) -> Result<Gathered, ReadError> {
    let label = match paths {
        [] => return Err(ReadError::new("--load", "no file was given")),
        [only] => only.display().to_string(),
        [first, rest @ ..] => {
            format!("{} and {}", first.display(), counted(rest.len() as u64, "other file"))
        }
    };
    let error = |message: String| ReadError::new(&label, message);
    if epoch_ns <= 0 {
        return Err(error("an epoch must be longer than zero".into()));
    }
    if let Some(capacity) = options.capacity.filter(|c| !(c.is_finite() && *c > 0.0)) {
        return Err(error(format!("--load-capacity is {capacity}; give a number above zero")));
    }

    let files = LoadFile::survey_all(paths, options, epoch_ns)?;
    let mut remarks = LoadRemarks::default();
    let mut readings = Readings::default();
    let mut evidence = Vec::new();
    for file in &files {
        evidence.push(file.read(&mut readings, of_cells, &mut remarks)?);
    }
    let (rows, missing, is_unix) = (readings.rows, readings.missing, readings.is_unix());
    let mut series = readings.into_series(&mut remarks);
    if series.is_empty() {
        return Err(error("no row has both a time and a value; check --load-value".into()));
    }
    let (mean, max) = series::mean_and_max(&series);
    let stamp = if is_unix { Stamp::Unix } else { Stamp::Clock };
    add_simultaneous(&mut series, &files, stamp, &mut remarks)?;
    let capacity = unit::capacity(&evidence, options.capacity, &mut remarks)?;
    for series in &series {
        if let Some(over) = series.readings.iter().find(|it| it.value / capacity > MAX_CAPACITIES) {
            return Err(error(format!(
                "the load of {} at {}{} is more than 6.5 times the capacity of {capacity}; \
                 give the value of full load with --load-capacity",
                over.value,
                show_time(stamp(over.time_ns)),
                in_series(series)
            )));
        }
    }
    let [start, end] = series::span_ns(&series).map(|ns| is_unix.then(|| show_time(stamp(ns))));
    let report = LoadReport { series: series.len() as u64, rows, missing, mean, max, start, end };
    Ok(Gathered { label, series, capacity, stamp, report, remarks })
}

fn add_simultaneous(
    all_series: &mut [Series],
    files: &[LoadFile],
    stamp: fn(i64) -> Stamp,
    remarks: &mut LoadRemarks,
) -> Result<(), ReadError> {
    let (mut added, mut first) = (0, None);
    for series in all_series {
        let before = series.readings.len();
        let Some(time_ns) = series.add_simultaneous() else { continue };
        let repeats = before - series.readings.len();
        // So many repeats mean that some column tells apart what was taken for one series.
        if repeats * 4 > before {
            files[series.file].require_id()?;
        }
        added += repeats as u64;
        first.get_or_insert_with(|| format!("{}{}", show_time(stamp(time_ns)), in_series(series)));
    }
    if let Some(first) = first {
        remarks.caveats.push(format!(
            "{} repeated the time and series of another, first at {first}; they were added, as \
             users of one cell or slice, so remove them if they are copies",
            counted(added, "value"),
        ));
    }
    Ok(())
}

fn in_series(series: &Series) -> String {
    if series.name.is_empty() { String::new() } else { format!(" in {}", quoted(&series.name)) }
}
