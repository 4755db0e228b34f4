//! From the files to series with one value at each time, in the order that each step needs.

use std::path::PathBuf;

use super::file::LoadFile;
use super::readings::Readings;
use super::repeats::{self, Cause};
use super::series::{self, Series};
use super::unit::{self, UnitEvidence};
use super::{Detail, LoadOptions, LoadRemarks, LoadReport, cumulative, stamps};
use crate::import::clock::{Kind, Origin, Stamp};
use crate::import::text::{ReadError, counted, files_in};

/// The most that a stored load can say.
const MAX_CAPACITIES: f64 = 6.5;

/// The series of some load files, before they are laid on a run's clock.
pub(super) struct Gathered {
    /// What errors call the files.
    pub(super) label: String,
    pub(super) series: Vec<Series>,
    /// The value that means full load.
    pub(super) capacity: f64,
    pub(super) origin: Origin,
    pub(super) report: LoadReport,
    /// The names of the columns of throughput and of volume, in the first file that has each.
    pub(super) kpi_names: [Option<String>; 2],
    pub(super) remarks: LoadRemarks,
}

pub(super) fn gather(
    paths: &[PathBuf],
    options: &LoadOptions,
    epoch_ns: i64,
    detail: Detail,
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

    let mut remarks = LoadRemarks::default();
    let mut files = LoadFile::survey_all(&files_in(paths)?, options, epoch_ns, &mut remarks)?;
    let (mut readings, mut evidence, cause) = read_apart(&mut files, detail, &mut remarks)?;
    let first = readings.first.unwrap_or(Stamp { kind: Kind::Steps, ..Stamp::default() });
    stamps::count_days(&mut readings.series, first, options, &mut remarks);
    let (rows, missing, periods) = (readings.rows, readings.missing, readings.periods);
    let mut series = readings.into_series(&mut remarks);
    if series.is_empty() {
        return Err(error("no row has both a time and a value; check --load-value".into()));
    }
    let [_, last_ns] = series::span_ns(&series);
    let step_ns = periods.length_ns.or_else(|| series::usual_step_ns(&series));
    let last_ns =
        last_ns + periods.settle(&mut series, step_ns.unwrap_or(epoch_ns)).map_err(error)?;
    step_ns
        .and_then(|it| files[0].time_format.unit_doubt(first.kind, it))
        .into_iter()
        .for_each(|it| remarks.assume(it));

    cumulative::settle(&mut series, &mut evidence, options.cumulative, &mut remarks)
        .map_err(error)?;
    let (mean, max) = series::mean_and_max(&series);
    let capacity = unit::capacity(&evidence, options.capacity, &mut remarks)?;
    let are_shares = evidence.iter().any(|it| it.is_share(options.capacity));
    let has_repeats = repeats::merge(&mut series, options, &cause, are_shares, first, &mut remarks)
        .map_err(error)?;
    // Only a sum of repeats can be more than the greatest value.
    for series in series.iter().filter(|_| has_repeats || max / capacity > MAX_CAPACITIES) {
        if let Some(over) = series.readings.iter().find(|it| it.value / capacity > MAX_CAPACITIES) {
            return Err(error(format!(
                "the load of {} at {}{} is more than 6.5 times the capacity of {capacity}; \
                 give the value of full load with --load-capacity",
                over.value,
                first.kind.show(over.time_ns),
                series.place()
            )));
        }
    }
    if files.iter().all(|it| it.layout.is_of_slices) {
        series::name_slices(&mut series, &mut remarks);
    }
    let [start_ns, _] = series::span_ns(&series);
    let [start, end] =
        [start_ns, last_ns].map(|ns| first.is_calendar().then(|| first.kind.show(ns)));
    let report = LoadReport { series: series.len() as u64, rows, missing, mean, max, start, end };
    // A period's length says nothing of how often one is reported.
    let step_ns = series::usual_step_ns(&series).or(periods.length_ns);
    let origin = Origin { start: Stamp { ns: start_ns, ..first }, step_ns, ..Origin::default() };
    let name = |column: fn(&LoadFile<'_>) -> Option<usize>| {
        files.iter().find_map(|file| Some(file.columns[column(file)?].clone()))
    };
    let kpi_names = [name(|it| it.layout.throughput), name(|it| it.layout.volume)];
    Ok(Gathered { label, series, capacity, origin, report, kpi_names, remarks })
}

/// Reads the files, and reads them again for as long as another column turns out to tell apart
/// what was taken for one series.
fn read_apart(
    files: &mut [LoadFile],
    detail: Detail,
    remarks: &mut LoadRemarks,
) -> Result<(Readings, Vec<UnitEvidence>, Cause), ReadError> {
    loop {
        let (mut readings, mut own) = (Readings::default(), LoadRemarks::default());
        let read = files.iter().map(|file| file.read(&mut readings, detail, &mut own));
        let evidence = read.collect::<Result<Vec<_>, _>>()?;
        files[0].check_filters(&readings)?;
        stamps::follow_clocks_back(&mut readings.series);
        readings.series.iter_mut().for_each(Series::check_evenness);
        let is_renumbered = readings.series.iter().any(|it| it.cell.has_several_sites());
        if is_renumbered && files.iter_mut().fold(false, |any, file| any | file.layout.add_site()) {
            continue;
        }
        let Some(cause) = repeats::find_cause(files, &readings.series)? else { continue };
        remarks.notes.extend(own.notes);
        remarks.warnings.extend(own.warnings);
        own.caveats.into_iter().chain(readings.remarks()).for_each(|it| remarks.assume(it));
        return Ok((readings, evidence, cause));
    }
}
