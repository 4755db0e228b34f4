//! The export of each cell's or slice's readings.

use std::io::{self, Write};

use prga_model::records::Share;
use prga_model::{Forecast, Scenario, Time, UseCase};
use prga_traces::Trace;
use prga_traces::export::grid::{Csv, Field, Grid, Kind};

use super::history::{self, Interval, Reading};
use crate::{Error, Subject};

/// These follow the time and the name.
const FIGURES: [&str; 13] = [
    "load",
    "utilization",
    "asleep",
    "lost",
    "breach_min",
    "power",
    "start_s",
    "slow_min",
    "speed",
    "was_off",
    "forecast",
    "bound",
    "out",
];

/// An object's KPIs, added up over the epochs of a reading.
#[derive(Clone, Copy, Default)]
struct Sums {
    utilization: f64,
    asleep: u64,
    out: u64,
    traffic: f64,
    lost: f64,
    in_breach: u64,
    power: f64,
    only_slow: u64,
    speed: f64,
}

impl Sums {
    fn add(&mut self, &Interval { epochs, state, .. }: &Interval) {
        let (weight, kpis) = (epochs as f64, state.kpis);
        self.utilization += weight * kpis.utilization;
        self.asleep += epochs * u64::from(kpis.is_asleep);
        self.out += epochs * u64::from(kpis.is_out);
        self.traffic += weight * kpis.traffic;
        self.lost += weight * kpis.lost;
        self.in_breach += epochs * u64::from(kpis.is_in_breach);
        self.power += weight * kpis.power;
        self.only_slow += epochs * u64::from(kpis.is_only_slow(&state.baseline));
        self.speed += weight * kpis.speed;
    }
}

fn write_reading(grid: &mut dyn Grid, reading: &Reading, scenario: &Scenario) -> io::Result<()> {
    let mut sums = vec![Sums::default(); reading.load.len()];
    reading.each_interval(|interval| sums[interval.object].add(interval));
    let (clock, has_cells) = (scenario.clock(), scenario.use_case() == UseCase::EnergySaving);
    let (start, epochs) = (clock.start_of(reading.first_epoch), reading.epochs as f64);
    let time = clock.unix_ms(start).map_or(Field::Seconds(start), Field::Instant);
    let shown = |value: f64| Field::Number((value * 1e9).round() / 1e9);
    let of_cells = |value: f64| if has_cells { shown(value) } else { Field::Missing };
    let of_speeds = |value: f64| if scenario.has_speeds() { shown(value) } else { Field::Missing };
    let objects = scenario.directory().names().iter().zip(&reading.load);
    for ((object, (name, load)), sums) in (0..).zip(objects).zip(sums) {
        let awake = (reading.epochs - sums.asleep - sums.out) as f64;
        let expected = |of: fn(&Forecast) -> &[Share]| {
            let share = reading.forecast.as_ref().map(|it| of(it)[object as usize]);
            share.map_or(Field::Missing, |it| Field::Number(it.fraction()))
        };
        let fields = [
            time.clone(),
            Field::Text(name.clone()),
            Field::Number(load.fraction()),
            shown(sums.utilization / epochs),
            of_cells(sums.asleep as f64 / epochs),
            shown(if sums.traffic > 0.0 { sums.lost / sums.traffic } else { 0.0 }),
            Field::Number(clock.minutes(sums.in_breach)),
            of_cells(sums.power / epochs),
            Field::Seconds(start),
            of_speeds(clock.minutes(sums.only_slow)),
            if awake > 0.0 { of_speeds(sums.speed / awake) } else { Field::Missing },
            of_speeds(reading.off.binary_search(&object).is_ok().into()),
            expected(|it| &it.load),
            expected(|it| &it.bound),
            of_speeds(sums.out as f64 / epochs),
        ];
        grid.row(&mut fields.into_iter())?;
    }
    Ok(())
}

/// Writes a CSV row for each cell or slice and each reading that counts in the figures. In the
/// paper's network a reading is an epoch. A failure to write is an [`Error::Destination`].
pub fn export_cells(trace: &Trace, mut out: impl Write) -> Result<(), Error> {
    Csv::write(&mut out, |grid| cell_rows(trace, grid))
}

/// The same rows, with their types.
pub fn cell_rows(trace: &Trace, grid: &mut dyn Grid) -> Result<(), Error> {
    let subject = Subject::recorded(trace)?;
    let time =
        subject.scenario().clock().unix_ms(Time::ZERO).map_or(Kind::Number, |_| Kind::Instant);
    let first = [("time", time), ("cell", Kind::Category)];
    grid.begin(&[&first[..], &FIGURES.map(|name| (name, Kind::Number))].concat())?;
    history::walk(&subject, (), |reading| Ok(write_reading(grid, reading, subject.scenario())?))
}
