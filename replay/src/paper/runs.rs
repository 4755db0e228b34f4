//! The runs behind the experiments. One that several experiments need is made once.

use std::collections::{BTreeMap, BTreeSet};

use prga_model::records::Action;
use prga_model::{BareAction, Bridge, Captured, Proposed, Scenario, System, UseCase};

use super::stresses::STRESSES;
use super::{Experiment, Programme};
use crate::run::error::refuse;
use crate::study::check_size;
use crate::{Error, Files, Remarks, Setup, Study, Subject, Summary};

pub(super) const USE_CASES: [UseCase; 2] = [UseCase::EnergySaving, UseCase::SliceProtection];

/// The sweep's values of τ_commit, in hundredths.
pub(super) const THRESHOLDS: [u8; 9] = [10, 15, 20, 25, 30, 35, 40, 45, 50];

/// The length of the paper's captured stream.
const MADE_UP_ROWS: u64 = 300;

/// How a run departs from its preset. A stress is named by its place in [`STRESSES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variant {
    Nominal,
    WithoutC2,
    Stale,
    Dense(usize),
    Coarse(usize),
    Threshold(u8),
    Captured,
}

/// Runs that differ only in their seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Batch {
    pub(super) use_case: UseCase,
    pub(super) condition: Variant,
    pub(super) system: System,
}

pub(super) struct Runs {
    batches: BTreeMap<Batch, Vec<Summary>>,
    pub(super) remarks: Remarks,
}

impl Variant {
    fn most_seeds(self) -> usize {
        match self {
            Self::Coarse(_) => 3,
            Self::Captured => 5,
            _ => usize::MAX,
        }
    }

    fn epochs(self) -> u64 {
        match self {
            Self::Stale | Self::Coarse(_) => 500,
            Self::Captured => MADE_UP_ROWS,
            _ => 1000,
        }
    }

    fn changes(self) -> Vec<(&'static str, f64)> {
        match self {
            Self::Nominal | Self::Captured => Vec::new(),
            Self::WithoutC2 => vec![("messages.c2_bytes", 0.0)],
            Self::Stale => vec![("faults.stale", 1.0)],
            Self::Dense(place) | Self::Coarse(place) => {
                STRESSES[place].settings().into_iter().collect()
            }
            Self::Threshold(hundredths) => {
                vec![("executor.tau_commit", f64::from(hundredths) / 100.0)]
            }
        }
    }

    fn setup(self, use_case: UseCase) -> Result<Setup, Error> {
        let changes = self.changes().into_iter().map(|(key, value)| (key, value.to_string()));
        let scenario = Scenario::preset(use_case.name())?.with(&Vec::from_iter(changes))?;
        Ok(Setup { epochs: self.epochs(), ..Setup::new(&scenario) })
    }
}

impl Runs {
    pub(super) fn make(study: &Study, programme: &Programme) -> Result<Self, Error> {
        if programme.intents.is_some() && !programme.experiments.contains(&Experiment::Captured) {
            return refuse("only the experiment `captured` reads a log, and it is not chosen");
        }
        let batches = BTreeSet::from_iter(programme.experiments.iter().flat_map(|it| it.batches()));
        let mut remarks = Remarks::default();
        let mut setups = BTreeMap::new();
        for (use_case, condition) in
            BTreeSet::from_iter(batches.iter().map(|it| (it.use_case, it.condition)))
        {
            let mut setup = condition.setup(use_case)?;
            if condition == Variant::Captured {
                (setup, remarks) = with_capture(setup, programme)?;
            }
            setups.insert((use_case, condition), setup);
        }

        let seeds = |batch: &Batch| programme.seeds.iter().take(batch.condition.most_seeds());
        check_size(Some(batches.iter().map(|it| seeds(it).len()).sum()))?;
        let wanted = Vec::from_iter(
            batches.iter().flat_map(|batch| seeds(batch).map(move |seed| (*batch, *seed))),
        );
        let summaries = study.run_all(wanted.len(), |place| {
            let (Batch { use_case, condition, system }, seed) = wanted[place];
            Ok(Subject::from(Setup { system, seed, ..setups[&(use_case, condition)].clone() }))
        })?;
        let mut batches = BTreeMap::<_, Vec<_>>::new();
        for ((batch, _), summary) in wanted.into_iter().zip(summaries) {
            batches.entry(batch).or_default().push(summary);
        }
        Ok(Self { batches, remarks })
    }

    /// In the order of the seeds, and empty if no chosen experiment needs them.
    pub(super) fn of(&self, use_case: UseCase, condition: Variant, system: System) -> &[Summary] {
        self.batches.get(&Batch { use_case, condition, system }).map_or(&[], Vec::as_slice)
    }

    pub(super) fn count(&self) -> usize {
        self.batches.values().map(Vec::len).sum()
    }

    pub(super) fn hash(&self) -> String {
        let mut hasher = blake3::Hasher::new();
        for run in self.batches.values().flatten() {
            hasher.update(run.hashes.trace.as_bytes());
        }
        hasher.finalize().to_hex().to_string()
    }
}

fn with_capture(mut setup: Setup, programme: &Programme) -> Result<(Setup, Remarks), Error> {
    if programme.intents.is_some() {
        let intents = programme.intents.clone();
        return setup
            .with_files(&Files { intents, bridge: Bridge::Paper, ..Files::default() }, None);
    }
    // The paper's bridge keeps nothing of a row but its turn, so one made-up row does for all.
    let action = BareAction::new(Action::SliceResourceRealloc.name(), "embb");
    let row = |row| Captured::new(row, Proposed::Bare(Box::new(action.clone())));
    let rows = (1..=MADE_UP_ROWS).map(row).collect();
    setup.feed = setup.feed.with_capture(&setup.scenario, rows, Bridge::Paper);
    Ok((setup, Remarks::default()))
}
