//! Load kept as readings, for a network whose settings last. No time is cut out of it.

use std::path::PathBuf;

use prga_model::Time;
use prga_model::records::Marks;

use super::gather::{Gathered, gather};
use super::power::Pairing;
use super::reading::is_off;
use super::series::Series;
use super::timeline::{JUMP_NS, LONG_GAP_STEPS, MAX_GRID_VALUES};
use super::{Detail, Load, LoadOptions, LoadReport, cells};
use crate::import::clock::{Kind, Origin, show_span};
use crate::import::text::{OUT_OF_MEMORY, ReadError, counted, quoted};
use crate::import::topology::CellFacts;

const MAX_GAPS_NAMED: usize = 3;
const SHORTEST_PERIOD_NS: i64 = 1_000_000;

/// A value for each series in each period of the load.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Periods {
    /// The series, in natural order ignoring case.
    pub names: Vec<String>,
    /// How long a period is.
    pub length: Time,
    /// Each row's period, counted from 0. Long gaps have no rows.
    pub periods: Vec<u64>,
    /// `values[row * names.len() + series]`, where [`Load::FULL`] is full load.
    pub values: Vec<u16>,
    /// For each row, the series that were off, and those that had no value.
    pub marks: Vec<Marks>,
    /// The one of the caveats that counts the latter.
    pub missing: Option<String>,
    /// When the first period starts.
    pub origin: Origin,
    /// What the files say of each cell besides.
    pub cells: CellFacts,
    /// What was read.
    pub report: LoadReport,
    /// How the files were understood.
    pub notes: Vec<String>,
    /// What the user should check in how they were saved.
    pub warnings: Vec<String>,
    /// What bears on the answer.
    pub caveats: Vec<String>,
}

/// Reads load, and as much else as `detail` says. A numbered step lasts `step`.
/// `length` gives a period's length from the usual time between readings, if there is one.
///
/// # Errors
///
/// As [`read_load`](super::read_load), or when `length` fails.
pub fn read_periods<E: From<ReadError>>(
    paths: &[PathBuf],
    options: &LoadOptions,
    step: Time,
    detail: Detail,
    length: impl FnOnce(Option<Time>) -> Result<Time, E>,
) -> Result<Periods, E> {
    let Gathered { label, series, capacity, origin, report, kpi_names, cells, mut remarks } =
        gather(paths, options, step.as_nanos(), detail)?;
    let length = length(origin.step_ns.map(|ns| Time::from_nanos(ns.max(SHORTEST_PERIOD_NS))))?;
    let grid =
        Grid { start_ns: origin.start.ns, length_ns: length.as_nanos(), kind: origin.start.kind };
    let error = |message: String| ReadError::new(&label, message);

    let periods = grid.periods(&series).map_err(error)?;
    let mut marks = vec![Marks::default(); periods.len()];
    let (values, missing) = grid.fill(&series, &periods, capacity, &mut marks).map_err(error)?;
    remarks.notes.push(format!(
        "{} series in {} ({} missing) make {} of {}, from {} to {}",
        report.series,
        counted(report.rows, "row"),
        counted(report.missing, "value"),
        counted(periods.len() as u64, "reading"),
        show_span(grid.length_ns),
        grid.show(0),
        grid.show(periods.last().map_or(0, |last| last + 1)),
    ));
    let filled = marks.iter().map(|it| it.filled.len() as u64).sum::<u64>();
    let remedy = "; if cells have no rows while they are off, pass `--load-absent zero`";
    let lacks_rows = filled > report.missing && options.absent.is_none();
    let missing = missing.map(|it| it + if lacks_rows { remedy } else { "" });
    remarks.caveats.extend(grid.gaps(&periods));
    remarks.caveats.extend(missing.clone());
    let pairing = Pairing {
        full: capacity,
        step_ns: origin.step_ns.unwrap_or(grid.length_ns),
        shift: options.power_shift.unwrap_or_default(),
    };
    let span_ns =
        periods.last().map(|last| (last.cast_signed() + 1).saturating_mul(grid.length_ns));
    Ok(Periods {
        cells: cells::settle(
            cells,
            series.iter().map(|it| (&it.name, it.cell())).collect(),
            pairing,
            detail,
            &kpi_names,
            &mut remarks,
        ),
        names: series.into_iter().map(|series| series.name).collect(),
        length,
        periods,
        values,
        marks,
        missing,
        origin: Origin { span_ns, step_ns: Some(grid.length_ns), ..origin },
        report,
        notes: remarks.notes,
        warnings: remarks.warnings,
        caveats: remarks.caveats,
    })
}

struct Grid {
    start_ns: i64,
    length_ns: i64,
    kind: Kind,
}

impl Grid {
    /// A reading that is stamped a little early still belongs to its period.
    fn period_of(&self, time_ns: i64) -> u64 {
        ((time_ns - self.start_ns).saturating_add(self.length_ns / 20) / self.length_ns)
            .cast_unsigned()
    }

    /// The first time that belongs to a later period.
    fn end_ns(&self, period: u64) -> i64 {
        let end_ns = self.length_ns.saturating_mul(period.cast_signed() + 1);
        self.start_ns.saturating_add(end_ns - self.length_ns / 20)
    }

    fn show(&self, period: u64) -> String {
        self.kind
            .show(self.start_ns.saturating_add(self.length_ns.saturating_mul(period.cast_signed())))
    }

    /// The periods that have a reading, and those in the short gaps between them.
    fn periods(&self, all: &[Series]) -> Result<Vec<u64>, String> {
        let is_near =
            |earlier: u64, later: u64| later <= earlier + LONG_GAP_STEPS.cast_unsigned() + 1;
        let apart = |from: i64, to: i64| {
            to - from > self.length_ns && !is_near(self.period_of(from), self.period_of(to))
        };
        let runs = all.iter().flat_map(|series| match series.even_step_ns {
            Some(step_ns) if step_ns <= self.length_ns => Vec::from_iter(series.readings.ends_ns()),
            _ => series.readings.stretches(apart),
        });
        let mut runs = Vec::from_iter(runs.map(|ends| ends.map(|it| self.period_of(it))));
        runs.sort();
        let mut periods: Vec<u64> = Vec::new();
        for [first, last] in runs {
            let from = match periods.last() {
                Some(&latest) if is_near(latest, first) => latest + 1,
                Some(&latest)
                    if (first - latest).cast_signed().saturating_mul(self.length_ns)
                        > JUMP_NS.max(self.length_ns.saturating_mul(12)) =>
                {
                    return Err(format!(
                        "there is a gap from {} to {}, past the limit of a year; check \
                         the clock, or give each part alone",
                        self.show(latest + 1),
                        self.show(first)
                    ));
                }
                _ => first,
            };
            periods.extend(from..=last);
            if periods.len() as u64 * all.len() as u64 > MAX_GRID_VALUES {
                return Err("the series and their readings pass the limit of 1.1 billion values; \
                    give less load"
                    .to_owned());
            }
        }
        Ok(periods)
    }

    /// A period takes the mean of its readings, or else the series' latest one. Also says which
    /// series lack long stretches that the others have.
    fn fill(
        &self,
        all: &[Series],
        periods: &[u64],
        capacity: f64,
        marks: &mut [Marks],
    ) -> Result<(Vec<u16>, Option<String>), String> {
        let mut values = Vec::new();
        values.try_reserve_exact(periods.len() * all.len()).map_err(|_| OUT_OF_MEMORY)?;
        values.resize(periods.len() * all.len(), 0);
        let level = |value: f64| Load::level(value, capacity);
        let ends_ns = Vec::from_iter(periods.iter().map(|&period| self.end_ns(period)));
        let (mut filled, mut patchy) = (0, Vec::new());
        let span = periods.first().zip(periods.last()).map(|(first, last)| [*first, *last]);
        for (place, series) in all.iter().enumerate() {
            // Most series have one reading in each period, and take a fifth of the time so.
            let ends = series.readings.ends_ns().map(|ends| ends.map(|it| self.period_of(it)));
            if series.even_step_ns == Some(self.length_ns) && ends == span {
                let rows = values.chunks_exact_mut(all.len()).zip(&mut *marks);
                for (value, (row, marks)) in series.readings.values.iter().zip(rows) {
                    row[place] = level(value);
                    if is_off(value) {
                        marks.off.push(place as u32);
                    }
                }
                continue;
            }
            let (mut rest, mut unread, mut longest) = (&series.readings.unpack()[..], 0, 0);
            let mut held = rest.first().map_or(0, |first| level(first.value));
            let rows = values.chunks_exact_mut(all.len()).zip(&mut *marks);
            for (&end_ns, (row, marks)) in ends_ns.iter().zip(rows) {
                let own;
                (own, rest) =
                    rest.split_at(rest.iter().take_while(|it| it.time_ns < end_ns).count());
                held = own.last().map_or(held, |last| level(last.value));
                row[place] = match own.len() {
                    0 | 1 => held,
                    count => level(own.iter().map(|it| it.value).sum::<f64>() / count as f64),
                };
                if own.is_empty() {
                    marks.filled.push(place as u32);
                } else if own.iter().all(|it| is_off(it.value)) {
                    marks.off.push(place as u32);
                }
                unread = if own.is_empty() { unread + 1 } else { 0 };
                (filled, longest) = (filled + u64::from(own.is_empty()), longest.max(unread));
            }
            patchy.extend((longest > LONG_GAP_STEPS).then_some(&series.name));
        }
        let caveat = (filled > 0).then(|| {
            let (all, count) = (values.len(), patchy.len());
            let long = patchy.first().map(|name| {
                format!(
                    "; {count} series, such as {}, had a gap of more than four readings",
                    quoted(name)
                )
            });
            format!(
                "{filled} of {all} readings are missing, and take their series' previous one, \
                or its first{}",
                long.unwrap_or_default()
            )
        });
        Ok((values, caveat))
    }

    fn gaps(&self, periods: &[u64]) -> Vec<String> {
        let gaps =
            periods.windows(2).map(|pair| (pair[0] + 1, pair[1])).filter(|(from, to)| from < to);
        let mut gaps = Vec::from_iter(gaps);
        gaps.sort_by_key(|(from, to)| std::cmp::Reverse(to - from));
        let describe = |&(from, to): &(u64, u64)| {
            format!(
                "a gap of {} in the whole load, from {} to {}, counts in no figure; \
                 intents in it meet ever older telemetry",
                show_span(self.length_ns.saturating_mul((to - from).cast_signed())),
                self.show(from),
                self.show(to),
            )
        };
        let more = gaps.len().checked_sub(MAX_GAPS_NAMED).filter(|more| *more > 0);
        let more = more.map(|more| {
            format!("{}, none longer, treated alike", counted(more as u64, "more such gap"))
        });
        gaps.iter().take(MAX_GAPS_NAMED).map(describe).chain(more).collect()
    }
}
