//! Where and when a run's changes did harm and saved energy, small enough for a page.

use prga_model::records::{Input, Outcome, Output, Sink};
use prga_model::{CellState, IntentRecord, IntentRecords, Scenario};

use super::history::{self, Reading};
use super::story::Incident;
use crate::{Error, Subject};

const MOST_COLUMNS: u64 = 192;
const MOST_INCIDENTS: usize = 60;

/// One cell or slice in one column of time. Each is a sum over its epochs.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Tile {
    /// Its offered load.
    pub load: f32,
    /// How many it slept through.
    pub asleep: f32,
    /// In how many it was in breach.
    pub in_breach: f32,
    /// In how many of those it would not have been with no change in force.
    pub harmed: f32,
    /// In how many others it was slow.
    pub slow: f32,
    /// Whether the watch undid a change of it.
    pub is_preempted: bool,
}

/// A run whose settings last, by place and time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HarmMap {
    /// The network.
    pub scenario: Scenario,
    /// Where the first column starts, and how many epochs each spans.
    pub first_epoch: u64,
    /// A whole number of readings.
    pub column_epochs: u64,
    /// How many of each column's epochs count in the figures.
    pub counted: Vec<u64>,
    /// For each column, each cell's or slice's tile.
    pub tiles: Vec<Vec<Tile>>,
    /// For each column, each slice's minimum and maximum ratio, summed likewise.
    pub ratios: Vec<Vec<[f64; 2]>>,
    /// Each cell's or slice's minutes of harm.
    pub harm_min: Vec<f64>,
    /// Each cell's energy saved, and its energy with no change in force, in one unit.
    pub energy: Vec<[f64; 2]>,
    /// The unsafe commits that did the most harm, worst first.
    pub incidents: Vec<Incident>,
    /// How many there are in all.
    pub unsafe_commits: u64,
}

/// Keeps the worst of the unsafe commits, and where the watch acted.
#[derive(Default)]
struct Worst {
    intent_records: IntentRecords,
    kept: Vec<IntentRecord>,
    count: u64,
    epoch: u64,
    /// The epoch and the target of each change that the watch undid.
    preempted: Vec<(u64, u32)>,
}

impl Worst {
    fn trim(&mut self) {
        let epochs = |it: &IntentRecord| it.life.and_then(|life| life.harm).map(|harm| harm.epochs);
        self.kept.sort_by_key(|it| (std::cmp::Reverse(epochs(it)), it.arrival.intent));
        self.kept.truncate(MOST_INCIDENTS);
    }
}

impl Sink for Worst {
    fn input(&mut self, input: &Input) {
        self.intent_records.input(input);
        self.epoch = input.epoch().unwrap_or(self.epoch);
    }

    fn output(&mut self, output: &Output) {
        if let Output::Preempted(preempted) = output {
            self.preempted.push((self.epoch, preempted.target));
        }
        let is_committed =
            |it: &&IntentRecord| it.verdict().is_some_and(|it| it.outcome == Outcome::Commit);
        let joined = self.intent_records.join(output).filter(is_committed);
        if let (Output::Ended(life), Some(record)) = (output, joined)
            && life.harm.is_some()
        {
            self.kept.push(record.clone());
            self.count += 1;
        }
        if self.kept.len() > 2 * MOST_INCIDENTS {
            self.trim();
        }
        self.intent_records.retire();
    }
}

/// Runs a subject again to find out. None unless its settings last.
pub fn harm_map(subject: &Subject) -> Result<Option<HarmMap>, Error> {
    let (scenario, clock) = (subject.scenario(), subject.scenario().clock());
    let counts = subject.epochs() > clock.first_counted_epoch();
    let Some(reading) = scenario.world().reading.filter(|_| counts) else { return Ok(None) };
    let (first_epoch, objects) = (clock.first_counted_epoch(), scenario.directory().names().len());
    let (epochs, reading) = (subject.epochs() - first_epoch, clock.epochs_in(reading));
    let column_epochs = epochs.div_ceil(reading * MOST_COLUMNS) * reading;
    let columns = epochs.div_ceil(column_epochs) as usize;
    let mut harm_map = HarmMap {
        scenario: scenario.clone(),
        first_epoch,
        column_epochs,
        counted: vec![0; columns],
        tiles: vec![vec![Tile::default(); objects]; columns],
        ratios: vec![vec![[0.0; 2]; scenario.slices().len()]; columns],
        harm_min: vec![0.0; objects],
        energy: vec![[0.0; 2]; objects],
        incidents: Vec::new(),
        unsafe_commits: 0,
    };
    let mut worst = Worst::default();
    history::walk(subject, &mut worst, |reading| {
        harm_map.add(reading);
        subject.report_progress(reading.first_epoch);
        Ok(())
    })?;
    for &(epoch, target) in worst.preempted.iter().filter(|(epoch, _)| *epoch >= first_epoch) {
        if let Some(tiles) =
            harm_map.tiles.get_mut(((epoch - first_epoch) / column_epochs) as usize)
        {
            tiles[target as usize].is_preempted = true;
        }
    }
    worst.trim();
    harm_map.incidents =
        worst.kept.iter().filter_map(|it| Incident::of(it, scenario, subject.system())).collect();
    harm_map.unsafe_commits = worst.count;
    Ok(Some(harm_map))
}

impl HarmMap {
    fn add(&mut self, reading: &Reading) {
        let (mut from, until) = (reading.first_epoch, reading.first_epoch + reading.epochs);
        while from < until {
            let column = (from - self.first_epoch) / self.column_epochs;
            let end = until.min(self.first_epoch + (column + 1) * self.column_epochs);
            self.add_to_column(column as usize, reading, [from, end]);
            from = end;
        }
    }

    fn add_to_column(&mut self, column: usize, reading: &Reading, [from, until]: [u64; 2]) {
        self.counted[column] += until - from;
        reading.each_interval(|interval| {
            let (object, CellState { kpis, baseline, ratios, .. }) =
                (interval.object, &interval.state);
            let end = until.min(interval.first_epoch + interval.epochs);
            let epochs = end.saturating_sub(from.max(interval.first_epoch));
            let weight = epochs as f64;
            let during = |is_so: bool| if is_so { weight as f32 } else { 0.0 };
            let tile = &mut self.tiles[column][object];
            tile.load += (weight * reading.load[object].fraction()) as f32;
            tile.asleep += during(kpis.is_asleep);
            tile.in_breach += during(kpis.is_in_breach);
            if kpis.is_harmed(baseline) {
                *(if kpis.is_only_slow(baseline) { &mut tile.slow } else { &mut tile.harmed }) +=
                    weight as f32;
                self.harm_min[object] += self.scenario.clock().minutes(epochs);
            }
            self.energy[object][0] += weight * (baseline.power - kpis.power);
            self.energy[object][1] += weight * baseline.power;
            if let Some(sums) = self.ratios[column].get_mut(object) {
                *sums = [0, 1].map(|side| sums[side] + weight * ratios[side]);
            }
        });
    }
}
