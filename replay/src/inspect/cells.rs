//! Each cell's or slice's own history. A trace holds only the totals, so this runs it again.

use std::io::{self, Write};

use prga_model::records::{Boundary, Input, Output, Period, Share, Sink};
use prga_model::{Engine, Epochs, Fare, Scenario, UseCase};
use prga_traces::export::calendar_time;
use prga_traces::{Trace, inert_cell};

use crate::Error;
use crate::run::recorded::read_inputs;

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

/// Notes whether a boundary changed anything.
struct Stirred(bool);

impl Sink for Stirred {
    fn input(&mut self, _: &Input) {}

    fn output(&mut self, output: &Output) {
        self.0 |= matches!(output, Output::Network(_))
            || matches!(output, Output::Standing(it) if it.totals.is_some());
    }
}

struct History<W: Write> {
    scenario: Scenario,
    table: csv::Writer<W>,
    /// The reading in progress: its first epoch, its load, and its sums over so many epochs.
    first_epoch: u64,
    load: Vec<Share>,
    sums: Vec<Sums>,
    epochs: u64,
    /// The fares in force, and for how many epochs they have not yet been added.
    fares: Vec<Fare>,
    unadded: u64,
}

impl<W: Write> History<W> {
    fn add_fares(&mut self) {
        let epochs = std::mem::take(&mut self.unadded);
        let weight = epochs as f64;
        for (sums, fare) in self.sums.iter_mut().zip(&self.fares) {
            sums.utilization += weight * fare.utilization;
            sums.asleep += epochs * u64::from(fare.is_asleep);
            sums.traffic += weight * fare.traffic;
            sums.lost += weight * fare.lost;
            sums.in_breach += epochs * u64::from(fare.is_in_breach);
            sums.power += weight * fare.power;
        }
        self.epochs += epochs;
    }

    fn end_reading(&mut self) -> csv::Result<()> {
        self.add_fares();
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
    let reader = trace.reader()?;
    let scenario = reader.header().scenario().clone();
    let mut engine = Engine::new(&scenario, reader.header().system());
    let mut sink = (Epochs::new(&scenario), Stirred(false));
    let mut history = History {
        sums: vec![Sums::default(); scenario.directory().names().len()],
        scenario,
        table: csv::Writer::from_writer(out),
        first_epoch: 0,
        load: Vec::new(),
        epochs: 0,
        fares: Vec::new(),
        unadded: 0,
    };
    history.table.write_record(COLUMNS).map_err(unwritten)?;
    read_inputs(reader, &mut (), |batch, ()| {
        for input in batch.drain(..) {
            if let Some(epoch) = input.epoch() {
                history.unadded += u64::from(sink.0.current().counts);
                if !matches!(input, Input::Boundary(Boundary { begins: Period::Nothing, .. })) {
                    history.end_reading().map_err(unwritten)?;
                    (history.first_epoch, history.load) =
                        (epoch, input.load().unwrap_or_default().to_vec());
                }
            }
            engine.feed(&input, &mut sink)?;
            if std::mem::take(&mut sink.1.0) {
                history.add_fares();
                history.fares = engine.fares();
            }
        }
        Ok(true)
    })?;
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
