//! Measured load, and the network that it drives.

use std::ops::Range;
use std::sync::Arc;

use prga_sim::Time;

use crate::records::{Marks, Share};
use crate::scenario::{Placed, Topology};
use crate::{Scenario, ScenarioError};

/// Series of load, one value an epoch or a reading, matched to a network's cells or slices.
#[derive(Clone, Debug)]
pub struct MeasuredLoad {
    scenario: Scenario,
    series: usize,
    values: Vec<u16>,
    /// How long each row of values lasts.
    period: Time,
    /// The period that each row stands for, counted from 0, if there are gaps between them.
    periods: Option<Vec<u64>>,
    /// For each object, the series that drives it.
    drivers: Vec<Option<usize>>,
    /// For each row, the objects whose load was not measured. It is empty if that is not known.
    marks: Vec<Arc<Marks>>,
    covers_all: bool,
    /// Whether each object has a series of its own, in the same place.
    is_in_order: bool,
    note: String,
}

impl MeasuredLoad {
    /// Matches series to a scenario's network, or builds the network from them. `values` holds
    /// each epoch's value of every series, as steps of a [`Share`].
    pub fn new(
        scenario: &Scenario,
        names: &[String],
        values: Vec<u16>,
    ) -> Result<Self, ScenarioError> {
        check_shape(names, &values)?;
        let scenario = scenario.paced(Some(scenario.clock().epoch_s), None)?;
        let period = scenario.clock().epoch_s;
        Self::placed(scenario.placed(names, &Topology::default())?, names, values, period, None)
    }

    /// The same for a network that has been fitted to the series, and rows that each last `period`.
    /// `periods` gives their places in time, in rising order from 0, unless they follow one another.
    #[doc(hidden)]
    pub fn placed(
        placed: Placed,
        names: &[String],
        values: Vec<u16>,
        period: Time,
        periods: Option<Vec<u64>>,
    ) -> Result<Self, ScenarioError> {
        check_shape(names, &values)?;
        let Placed { scenario, note, .. } = placed;
        let mut drivers = vec![(names.len() == 1).then_some(0); scenario.directory().names().len()];
        for (series, name) in names.iter().enumerate() {
            if let Some(object) = scenario.directory().find(name) {
                drivers[object as usize] = Some(series);
            }
        }
        let covers_all = !drivers.contains(&None);
        Ok(Self {
            scenario,
            series: names.len(),
            values,
            period,
            periods,
            covers_all,
            is_in_order: drivers.iter().copied().eq((0..names.len()).map(Some)),
            drivers,
            note,
            marks: Vec::new(),
        })
    }

    /// Notes, for each row, the series whose load was not measured.
    #[doc(hidden)]
    #[must_use]
    pub fn with_marks(self, by_series: &[Marks]) -> Self {
        let mut driven = vec![Vec::new(); self.series];
        for (object, series) in (0..).zip(&self.drivers) {
            series.iter().for_each(|&series| driven[series].push(object));
        }
        let objects = |series: &[u32]| {
            let mut objects = Vec::from_iter(series.iter().flat_map(|&it| &driven[it as usize]));
            objects.sort_unstable();
            objects.into_iter().copied().collect()
        };
        let marks = |it: &Marks| Marks { off: objects(&it.off), filled: objects(&it.filled) };
        Self { marks: by_series.iter().map(marks).map(Arc::new).collect(), ..self }
    }

    /// Takes cells for off in those readings of some spans for which they have no value. Says how
    /// many those are, and how many others have none.
    #[doc(hidden)]
    pub fn take_absent_for_off(&mut self, spans: &[(u32, [Time; 2])]) -> [usize; 2] {
        let mut taken = vec![Vec::new(); self.marks.len()];
        for &(cell, [from, until]) in spans.iter().filter(|_| self.series > 1) {
            let from = from.saturating_sub(self.period).saturating_add(Time::from_nanos(1));
            for row in self.rows_in([from, until]) {
                if self.marks.get(row).is_some_and(|it| it.filled.binary_search(&cell).is_ok()) {
                    taken[row].push(cell);
                }
            }
        }
        let mut count = 0;
        for (row, mut cells) in taken.into_iter().enumerate().filter(|(_, it)| !it.is_empty()) {
            cells.sort_unstable();
            cells.dedup();
            count += cells.len();
            for series in cells.iter().filter_map(|&cell| self.drivers[cell as usize]) {
                self.values[row * self.series + series] = 0;
            }
            let marks = Arc::make_mut(&mut self.marks[row]);
            marks.filled.retain(|cell| cells.binary_search(cell).is_err());
            marks.off.extend(cells);
            marks.off.sort_unstable();
        }
        [count, self.marks.iter().map(|it| it.filled.len()).sum()]
    }

    /// The share of its readings that were not measured, as far as that is known.
    #[doc(hidden)]
    pub fn filled_share(&self) -> f64 {
        let filled = self.marks.iter().map(|it| it.filled.len()).sum::<usize>();
        filled as f64 / (self.marks.len() * self.drivers.len()).max(1) as f64
    }

    /// The scenario to run: the given one, with its network fitted to the series.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// How the series were matched to the network, in a sentence.
    pub fn note(&self) -> &str {
        &self.note
    }

    /// An object's values in the rows that lie wholly between two times.
    #[doc(hidden)]
    pub fn between(&self, object: u32, from: Time, until: Time) -> impl Iterator<Item = Share> {
        let length = self.period.as_nanos().cast_unsigned();
        let nanos = |at: Time| at.as_nanos().max(0).cast_unsigned();
        let rows =
            self.rows_before(nanos(from).div_ceil(length))..self.rows_before(nanos(until) / length);
        let series = self.drivers[object as usize];
        rows.filter_map(move |row| Some(Share(self.values[row * self.series + series?])))
    }

    /// From the start of its first row to the end of its last.
    #[doc(hidden)]
    pub fn span(&self) -> Time {
        self.period.checked_mul(self.length()).unwrap_or(Time::HORIZON)
    }

    /// The rows that begin in a span.
    #[doc(hidden)]
    pub fn rows_in(&self, [from, until]: [Time; 2]) -> Range<usize> {
        let length = self.period.as_nanos().cast_unsigned();
        let row =
            |at: Time| self.rows_before(at.as_nanos().max(0).cast_unsigned().div_ceil(length));
        row(from)..row(until)
    }

    fn rows_before(&self, period: u64) -> usize {
        match &self.periods {
            Some(periods) => periods.partition_point(|it| *it < period),
            None => period.min(self.rows()) as usize,
        }
    }

    /// Some of its rows as a load of their own, under `scenario` with its clock moved to the first.
    #[doc(hidden)]
    pub fn slice(&self, scenario: &Scenario, rows: Range<usize>) -> Result<Self, ScenarioError> {
        let first = self.periods.as_ref().map_or(rows.start as u64, |periods| periods[rows.start]);
        let (clock, later) = (scenario.clock(), self.period.as_secs_f64() * first as f64);
        let start = match clock.unix_ms(Time::ZERO) {
            Some(_) => ("clock.start_unix_s", clock.start_unix_s + later),
            None => ("clock.day_offset_s", (clock.day_offset_s + later).rem_euclid(86_400.0)),
        };
        let keys = [start, ("clock.from_s", 0.0)].map(|(key, seconds)| (key, seconds.to_string()));
        Ok(Self {
            scenario: scenario
                .with(&keys)?
                .with_events_earlier(self.period.checked_mul(first).unwrap_or(Time::HORIZON))?,
            values: self.values[rows.start * self.series..rows.end * self.series].to_vec(),
            marks: self.marks.get(rows.clone()).unwrap_or_default().to_vec(),
            periods: self
                .periods
                .as_ref()
                .map(|all| all[rows].iter().map(|it| it - first).collect()),
            drivers: self.drivers.clone(),
            note: String::new(),
            ..*self
        })
    }

    /// How many cells or slices no series drives.
    #[doc(hidden)]
    pub fn generated(&self) -> usize {
        self.drivers.iter().filter(|driver| driver.is_none()).count()
    }

    fn rows(&self) -> u64 {
        (self.values.len() / self.series) as u64
    }

    fn length(&self) -> u64 {
        self.periods
            .as_ref()
            .and_then(|periods| periods.last())
            .map_or(self.rows(), |last| last + 1)
    }

    pub(super) fn add_to(&self, digest: &mut blake3::Hasher) {
        digest.update(format!("{:?}", (self.series, &self.periods, &self.drivers)).as_bytes());
        self.marks.iter().for_each(|it| _ = digest.update(format!("{it:?}").as_bytes()));
        for values in self.values.chunks(1 << 14) {
            digest.update(&Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())));
        }
    }

    pub(super) fn period(&self) -> Time {
        self.period
    }

    pub(super) fn has_ended(&self, period: u64) -> bool {
        period >= self.length()
    }

    /// None in a gap.
    pub(super) fn row_of(&self, period: u64) -> Option<u64> {
        self.periods
            .as_ref()
            .map_or(Some(period), |all| Some(all.binary_search(&period).ok()? as u64))
    }

    /// None if every load of the row was measured.
    pub(super) fn marks(&self, row: u64) -> Option<Arc<Marks>> {
        self.marks.get(row as usize).filter(|it| ***it != Marks::default()).cloned()
    }

    pub(super) fn covers_all(&self) -> bool {
        self.covers_all
    }

    /// The boundary that ends the run repeats the last row.
    pub(super) fn fill(&self, row: u64, load: &mut [Share]) {
        let row = &self.values[row.min(self.rows() - 1) as usize * self.series..];
        if self.is_in_order {
            return load.iter_mut().zip(row).for_each(|(load, value)| *load = Share(*value));
        }
        for (load, driver) in load.iter_mut().zip(&self.drivers) {
            if let Some(series) = driver {
                *load = Share(row[*series]);
            }
        }
    }
}

fn check_shape(names: &[String], values: &[u16]) -> Result<(), ScenarioError> {
    if names.is_empty() || values.is_empty() || !values.len().is_multiple_of(names.len()) {
        let complaint = "measured load needs a value for every series in each of its epochs";
        return Err(ScenarioError(complaint.to_owned()));
    }
    Ok(())
}
