//! The shape of a run, in a size that does not grow with it.

use std::collections::BTreeMap;

use prga_model::records::{GateReason, Input, Outcome, Output, Path, Sink};
use prga_model::{Clock, Epochs, IntentRecord, IntentRecords};
use prga_traces::Trace;

use crate::Error;

const MOST_PERIODS: u64 = 100;
/// A period this long holds enough intents to show their mix.
const LEAST_INTENTS: u64 = 10;

/// What a run's figures are drawn from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The epochs in each period, though the last may have fewer.
    pub period_epochs: u64,
    /// Stretches of time, in order.
    pub periods: Vec<Period>,
    /// Intents by their local risk, in [`Profile::RISK_BINS`] equal bins that include their upper
    /// end, as τ_commit does.
    pub risks: Vec<Fates>,
    /// Intents by their gate reason. Stage 1 settled those under [`GateReason::None`].
    pub gates: BTreeMap<GateReason, Fates>,
}

impl Profile {
    /// The bins between a risk of 0 and of 1.
    pub const RISK_BINS: usize = 50;
}

/// One stretch of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Period {
    /// The offered load of the mean cell or slice, where 1 is full load.
    pub mean_load: f64,
    /// The highest of any of them in any epoch.
    pub peak_load: f64,
    /// The intents that arrived in it.
    pub fates: Fates,
    /// The mean number of cells asleep, where settings last.
    pub asleep: f64,
    /// The mean number of cells or slices that changes have made slow or put in breach, likewise.
    pub harmed: f64,
    epochs: u64,
}

/// How some intents ended. Each is counted once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fates {
    /// Commits in Stage 1 that were not unsafe.
    pub c0_commits: u64,
    /// Later commits that were not unsafe.
    pub gated_commits: u64,
    /// Unsafe commits, on any path.
    pub unsafe_commits: u64,
    /// Rejections.
    pub rejects: u64,
    /// Intents that went to an operator.
    pub human_gates: u64,
}

impl Fates {
    fn add(&mut self, outcome: Outcome, path: Path, is_unsafe: bool) {
        *match outcome {
            Outcome::Commit if is_unsafe => &mut self.unsafe_commits,
            Outcome::Commit if path == Path::C0 => &mut self.c0_commits,
            Outcome::Commit => &mut self.gated_commits,
            Outcome::Reject => &mut self.rejects,
            Outcome::HumanGate => &mut self.human_gates,
        } += 1;
    }
}

struct Profiler {
    stress: prga_model::Stress,
    profile: Profile,
    clock: Clock,
    intent_records: IntentRecords,
    epochs: Epochs,
    /// The mean and the highest of the load in progress.
    load: [f64; 2],
}

impl Profiler {
    fn period(&mut self, epoch: u64) -> &mut Period {
        let last = self.profile.periods.len() - 1;
        &mut self.profile.periods[last.min((epoch / self.profile.period_epochs) as usize)]
    }

    fn add(&mut self, record: &IntentRecord) {
        let Some(verdict) = record.verdict().filter(|_| !self.clock.is_history(record.arrival.at))
        else {
            return;
        };
        let is_unsafe = record.is_unsafe() == Some(true);
        let count = |fates: &mut Fates| fates.add(verdict.outcome, verdict.path, is_unsafe);
        count(&mut self.period(self.clock.epoch_of(record.arrival.at)).fates);
        count(self.profile.gates.entry(verdict.gate_reason).or_default());
        if let Some(risk) = record.triaged.and_then(|triaged| triaged.local_risk) {
            // Risks have nine decimals, so half of the last keeps one on an edge in the lower bin.
            let bin = ((f64::from(risk) - 5e-10) * Profile::RISK_BINS as f64) as usize;
            count(&mut self.profile.risks[bin.min(Profile::RISK_BINS - 1)]);
        }
    }
}

impl Sink for Profiler {
    fn input(&mut self, input: &Input) {
        self.intent_records.input(input);
        self.epochs.input(input);
        if let Some(load) = self.stress.offered(input) {
            let loads = || load.iter().map(|share| share.fraction());
            self.load = [loads().sum::<f64>() / load.len() as f64, loads().fold(0.0, f64::max)];
        }
    }

    fn output(&mut self, output: &Output) {
        self.intent_records.output(output);
        self.epochs.output(output);
        if let Some(epoch) = output.epoch() {
            let (figures, [mean, peak]) = (*self.epochs.current(), self.load);
            let period = self.period(epoch);
            period.epochs += 1;
            let values = [mean, figures.asleep.into(), figures.harmed.into()];
            for (mean, value) in [&mut period.mean_load, &mut period.asleep, &mut period.harmed]
                .into_iter()
                .zip(values)
            {
                *mean += (value - *mean) / period.epochs as f64;
            }
            period.peak_load = period.peak_load.max(peak);
        }
        while let Some(record) = self.intent_records.next_complete() {
            self.add(&record);
        }
    }
}

/// Reads a whole trace into at most a hundred periods, a histogram and a count by gate reason.
pub fn profile(trace: &Trace) -> Result<Profile, Error> {
    let epochs = trace.verify()?.closing.epochs.max(1);
    let period_epochs = epochs.div_ceil(MOST_PERIODS).max(LEAST_INTENTS.min(epochs / 20));
    let reader = trace.reader()?;
    let mut profiler = Profiler {
        stress: prga_model::Stress::new(reader.header().scenario()),
        profile: Profile {
            period_epochs,
            periods: vec![Period::default(); epochs.div_ceil(period_epochs) as usize],
            risks: vec![Fates::default(); Profile::RISK_BINS],
            gates: BTreeMap::new(),
        },
        clock: reader.header().scenario().clock().clone(),
        intent_records: IntentRecords::default(),
        epochs: Epochs::new(reader.header().scenario()),
        load: [0.0; 2],
    };
    reader.drain(&mut profiler)?;
    while let Some(record) = profiler.intent_records.next_remaining() {
        profiler.add(&record);
    }
    Ok(profiler.profile)
}
