//! What each of several planners on one network did, and what they did to each other.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::intent_record::IntentRecord;
use super::intent_records::IntentRecords;
use crate::Scenario;
use crate::records::{EndedBy, Input, Lookup, Outcome, Output, Path, SettingKind, Sink, Target};
use crate::world::OperatorsSleeps;

/// One of the planners of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlannerFigures {
    /// Its file's name, or what its log calls it.
    pub planner: String,
    /// Its intents that met the gate.
    pub intents: u64,
    /// Those that were committed.
    pub commits: u64,
    /// Those of them that did harm.
    pub unsafe_commits: u64,
    /// For how long its changes did harm, summed over them, where settings last.
    pub harm_min: Option<f64>,
    /// Its part of the network's saving, which is shared out by how long each planner's changes
    /// stood, and how much power they cut.
    pub network_energy_saving_pct: Option<f64>,
    /// Its intents on a setting that another planner's change held, or was about to.
    pub conflicts: u64,
    /// Those that were committed with no verifier.
    pub conflicts_committed_at_once: u64,
    /// Those that were committed later.
    pub conflicts_committed_later: u64,
    /// Those that were not committed.
    pub conflicts_refused: u64,
    /// How often one of its changes ended another planner's.
    pub undid: u64,
    /// How often another's ended one of its own.
    pub was_undone: u64,
}

type Setting = (u32, SettingKind);

/// An intent that is in flight, or a change that stands.
#[derive(Clone, Debug)]
struct Claim {
    planner: Arc<str>,
    settings: Vec<Setting>,
    is_in_conflict: bool,
}

#[derive(Clone, Debug, Default)]
struct Sums {
    figures: PlannerFigures,
    harm_epochs: u64,
    /// The power that its changes cut, times the epochs for which they stood.
    cut: f64,
}

/// A [`Sink`] that keeps each planner's figures.
#[derive(Clone, Debug)]
pub(super) struct PlannerTally {
    scenario: Scenario,
    sleeps: Option<OperatorsSleeps>,
    records: IntentRecords,
    claims: Lookup<u64, Claim>,
    claimants: Lookup<Setting, Vec<u64>>,
    sums: BTreeMap<Arc<str>, Sums>,
}

impl PlannerTally {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self {
            scenario: scenario.clone(),
            sleeps: scenario.world().has_sectors.then(|| OperatorsSleeps::new(scenario)),
            records: IntentRecords::default(),
            claims: Lookup::default(),
            claimants: Lookup::default(),
            sums: BTreeMap::new(),
        }
    }

    /// In the order of their names. `saving_pct` is the network's.
    pub(super) fn figures(&self, saving_pct: Option<f64>) -> Vec<PlannerFigures> {
        let (all_cut, clock): (f64, _) =
            (self.sums.values().map(|it| it.cut).sum(), self.scenario.clock());
        let part = |it: &Sums| if all_cut > 0.0 { it.cut / all_cut } else { 0.0 };
        let figures = self.sums.iter().map(|(name, it)| PlannerFigures {
            planner: name.to_string(),
            harm_min: self.scenario.world().reading.map(|_| clock.minutes(it.harm_epochs)),
            network_energy_saving_pct: self
                .sleeps
                .as_ref()
                .and(saving_pct)
                .map(|all| all * part(it)),
            ..it.figures.clone()
        });
        figures.collect()
    }

    fn claim(&mut self, record: &IntentRecord, planner: Arc<str>) {
        let intent = record.arrival.proposal.intent().into_iter();
        let settings = Vec::from_iter(intent.flat_map(|it| {
            it.target_scope
                .iter()
                .filter_map(Target::managed)
                .map(|own| (own, it.action.row().kind))
        }));
        let mut others = settings.iter().filter_map(|it| self.claimants.get(it)).flatten();
        let is_in_conflict =
            others.any(|it| self.claims.get(it).is_some_and(|it| it.planner != planner));
        for setting in &settings {
            self.claimants.entry(*setting).or_default().push(record.arrival.intent);
        }
        self.claims.insert(record.arrival.intent, Claim { planner, settings, is_in_conflict });
    }

    fn release(&mut self, intent: u64) {
        for setting in self.claims.remove(&intent).into_iter().flat_map(|it| it.settings) {
            self.claimants.entry(setting).or_default().retain(|it| *it != intent);
        }
    }

    /// The power that a change cuts, as far as that tells planners apart.
    fn cut(&self, record: &IntentRecord) -> f64 {
        let (Some(sleeps), Some(intent)) = (&self.sleeps, record.arrival.proposal.intent()) else {
            return 0.0;
        };
        let amount = intent.amount.map_or(self.scenario.default_amount(), f64::from);
        let share = match intent.action.row().kind {
            SettingKind::Sleep => 1.0,
            SettingKind::Power | SettingKind::Antennas if intent.action.sets_a_value() => {
                1.0 - amount
            }
            SettingKind::Power | SettingKind::Antennas => amount,
            _ => 0.0,
        };
        let cells = intent.target_scope.iter().filter_map(Target::managed);
        share * cells.map(|cell| sleeps.of_cell(cell)).sum::<f64>()
    }

    fn add(&mut self, output: &Output, record: &IntentRecord) {
        let Some(planner) = record.planner.clone() else { return };
        let intent = record.arrival.intent;
        let is_committed = record.verdict().is_some_and(|it| it.outcome == Outcome::Commit);
        let counts = u64::from(!self.scenario.clock().is_history(record.arrival.at));
        let cut = if matches!(output, Output::Ended(_)) { self.cut(record) } else { 0.0 };
        let sums = self.sums.entry(planner.clone()).or_default();
        if matches!(output, Output::Decided(_) | Output::Labelled(_) | Output::Ended(_)) {
            let is_unsafe = is_committed && record.is_unsafe() == Some(true);
            sums.figures.unsafe_commits += counts * u64::from(is_unsafe);
        }
        match output {
            Output::Triaged(_) => self.claim(record, planner),
            Output::Decided(decision) => {
                let own = &mut sums.figures;
                (own.intents, own.commits) =
                    (own.intents + counts, own.commits + counts * u64::from(is_committed));
                if self.claims.get(&intent).is_some_and(|it| it.is_in_conflict) {
                    own.conflicts += counts;
                    *match (is_committed, decision.verdict.path) {
                        (true, Path::C0) => &mut own.conflicts_committed_at_once,
                        (true, _) => &mut own.conflicts_committed_later,
                        (false, _) => &mut own.conflicts_refused,
                    } += counts;
                }
                if !is_committed {
                    self.release(intent);
                }
            }
            Output::Ended(life) if is_committed => {
                sums.harm_epochs += life.harm.map_or(0, |harm| harm.epochs);
                sums.cut += if life.restores { 0.0 } else { cut * life.counted_epochs as f64 };
                let successor = life.successor.and_then(|it| self.claims.get(&it));
                if let Some(other) = successor.filter(|it| it.planner != planner)
                    && life.ended_by == EndedBy::Change
                    && life.until_epoch >= self.scenario.clock().first_counted_epoch()
                {
                    sums.figures.was_undone += 1;
                    self.sums.entry(other.planner.clone()).or_default().figures.undid += 1;
                }
                self.release(intent);
            }
            _ => {}
        }
    }
}

impl Sink for PlannerTally {
    fn input(&mut self, input: &Input) {
        self.records.input(input);
        if let Input::Planner { name } = input {
            self.sums.entry(name.as_str().into()).or_default();
        }
    }

    fn output(&mut self, output: &Output) {
        if let Output::Network(state) = output {
            state.lapsed.iter().for_each(|intent| self.release(*intent));
        } else if let Some(record) = self.records.join(output).cloned() {
            self.add(output, &record);
            self.records.retire();
        }
    }
}
