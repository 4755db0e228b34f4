//! The export of each cell's or slice's readings.

use std::io::{self, Write};

use prga_model::records::Share;
use prga_model::{Scenario, UseCase};
use prga_traces::export::calendar_time;
use prga_traces::{Trace, inert_cell};

use super::history::{self, Stretch};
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

struct History<W: Write> {
    scenario: Scenario,
    table: csv::Writer<W>,
    /// The reading in progress: its first epoch, its load, and its sums over so many epochs.
    first_epoch: u64,
    load: Vec<Share>,
    sums: Vec<Sums>,
    epochs: u64,
}

impl<W: Write> History<W> {
    fn add(&mut self, stretch: &Stretch) -> csv::Result<()> {
        if stretch.reading != self.first_epoch || self.epochs == 0 {
            self.end_reading()?;
            (self.first_epoch, self.load) = (stretch.reading, stretch.load.clone());
        }
        let epochs = stretch.epochs;
        let weight = epochs as f64;
        for (sums, fare) in self.sums.iter_mut().zip(&stretch.fares) {
            sums.utilization += weight * fare.utilization;
            sums.asleep += epochs * u64::from(fare.is_asleep);
            sums.traffic += weight * fare.traffic;
            sums.lost += weight * fare.lost;
            sums.in_breach += epochs * u64::from(fare.is_in_breach);
            sums.power += weight * fare.power;
        }
        self.epochs += epochs;
        Ok(())
    }

    fn end_reading(&mut self) -> csv::Result<()> {
        let (scenario, epochs) = (&self.scenario, std::mem::take(&mut self.epochs) as f64);
        let (clock, has_cells) = (scenario.clock(), scenario.use_case() == UseCase::EnergySaving);
        let start = clock.start_of(self.first_epoch.max(clock.first_counted_epoch()));
        let time = calendar_time(scenario, start).unwrap_or_else(|| start.to_string());
        let shown = |value: f64| ((value * 1e9).round() / 1e9).to_string();
        let of_cells = |value: f64| if has_cells { shown(value) } else { String::new() };
        let objects = scenario.directory().names().iter().zip(&self.load).zip(&mut self.sums);
        for ((name, load), sums) in objects.filter(|_| epochs > 0.0) {
            let sums = std::mem::take(sums);
            self.table.write_record([
                time.clone(),
                inert_cell(name).into(),
                load.fraction().to_string(),
                shown(sums.utilization / epochs),
                of_cells(sums.asleep as f64 / epochs),
                shown(if sums.traffic > 0.0 { sums.lost / sums.traffic } else { 0.0 }),
                clock.minutes(sums.in_breach).to_string(),
                of_cells(sums.power / epochs),
                start.to_string(),
            ])?;
        }
        Ok(())
    }
}

/// Writes a CSV row for each cell or slice and each reading that counts in the figures. In the
/// paper's network a reading is an epoch. A failure to write is an [`Error::Destination`].
pub fn export_cells(trace: &Trace, out: impl Write) -> Result<(), Error> {
    let subject = Subject::recorded(trace)?;
    let scenario = subject.scenario().clone();
    let mut history = History {
        sums: vec![Sums::default(); scenario.directory().names().len()],
        scenario,
        table: csv::Writer::from_writer(out),
        first_epoch: 0,
        load: Vec::new(),
        epochs: 0,
    };
    history.table.write_record(COLUMNS).map_err(unwritten)?;
    history::walk(&subject, (), |stretch| Ok(history.add(stretch).map_err(unwritten)?))?;
    history.end_reading().map_err(unwritten)?;
    Ok(history.table.flush()?)
}

/// Keeps the kind of error, by which a closed pipe is known.
fn unwritten(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
