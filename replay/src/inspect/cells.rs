//! The export of each cell's or slice's readings.

use std::io::{self, Write};

use prga_model::{Scenario, UseCase};
use prga_traces::export::calendar_time;
use prga_traces::{Trace, inert_cell};

use super::history::{self, Reading, Spell};
use crate::{Error, Subject};

const COLUMNS: [&str; 9] =
    ["time", "cell", "load", "utilization", "asleep", "lost", "breach_min", "power", "start_s"];

/// An object's fares, added up over the epochs of a reading.
#[derive(Clone, Copy, Default)]
struct Sums {
    utilization: f64,
    asleep: u64,
    traffic: f64,
    lost: f64,
    in_breach: u64,
    power: f64,
}

impl Sums {
    fn add(&mut self, &Spell { epochs, lot, .. }: &Spell) {
        let (weight, fare) = (epochs as f64, lot.fare);
        self.utilization += weight * fare.utilization;
        self.asleep += epochs * u64::from(fare.is_asleep);
        self.traffic += weight * fare.traffic;
        self.lost += weight * fare.lost;
        self.in_breach += epochs * u64::from(fare.is_in_breach);
        self.power += weight * fare.power;
    }
}

fn write_reading(
    table: &mut csv::Writer<impl Write>,
    reading: &Reading,
    scenario: &Scenario,
) -> csv::Result<()> {
    let mut sums = vec![Sums::default(); reading.load.len()];
    reading.each_spell(|spell| sums[spell.object].add(spell));
    let (clock, has_cells) = (scenario.clock(), scenario.use_case() == UseCase::EnergySaving);
    let (start, epochs) = (clock.start_of(reading.first_epoch), reading.epochs as f64);
    let start_s = start.to_string();
    let time = calendar_time(scenario, start).unwrap_or_else(|| start_s.clone());
    let shown = |value: f64| ((value * 1e9).round() / 1e9).to_string();
    let of_cells = |value: f64| if has_cells { shown(value) } else { String::new() };
    for ((name, load), sums) in scenario.directory().names().iter().zip(&reading.load).zip(sums) {
        table.write_record([
            &time,
            &*inert_cell(name),
            &load.fraction().to_string(),
            &shown(sums.utilization / epochs),
            &of_cells(sums.asleep as f64 / epochs),
            &shown(if sums.traffic > 0.0 { sums.lost / sums.traffic } else { 0.0 }),
            &clock.minutes(sums.in_breach).to_string(),
            &of_cells(sums.power / epochs),
            &start_s,
        ])?;
    }
    Ok(())
}

/// Writes a CSV row for each cell or slice and each reading that counts in the figures. In the
/// paper's network a reading is an epoch. A failure to write is an [`Error::Destination`].
pub fn export_cells(trace: &Trace, mut out: impl Write) -> Result<(), Error> {
    write_cells(trace, &mut out)
}

fn write_cells(trace: &Trace, out: &mut dyn Write) -> Result<(), Error> {
    let subject = Subject::recorded(trace)?;
    let mut table = csv::Writer::from_writer(out);
    table.write_record(COLUMNS).map_err(unwritten)?;
    history::walk(&subject, (), |reading| {
        Ok(write_reading(&mut table, reading, subject.scenario()).map_err(unwritten)?)
    })?;
    Ok(table.flush()?)
}

/// Keeps the kind of error, by which a closed pipe is known.
fn unwritten(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
