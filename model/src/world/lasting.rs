//! The lasting world: a setting stays until another change, a rollback or its hold ends it, and is
//! judged over its life.

mod boundary;
mod carrier;
mod cells;
mod change;
pub(super) mod hindsight;
mod judging;
mod model;
pub(super) mod network;
pub(crate) mod offload;
mod offload_graph;
mod outage;
pub(super) mod prepared;
mod repeats;
mod rollback;
mod sums;
mod totals;
mod trials;
mod verifiers;
mod watch;

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use prga_sim::Time;
use smallvec::SmallVec;

use self::change::{Change, EpochMark, HarmSoFar, Parts, Status, Timing};
use self::network::LastingNetwork;
use self::prepared::PreparedReading;
use self::repeats::Repeats;
use self::totals::KpiTotals;
use super::active::ActiveIntents;
use super::forecast::{Forecast, ForecastFollower};
use super::readings::{Readings, Snapshot};
use super::settings::{Part, Setting};
use super::verifiers::{Judgement, forecasts, vote};
use super::{Act, CellKpis, CellState, InForce, Objects, ScaledLoad, World};
use crate::records::{
    EndedBy, Input, List, Lookup, Output, RandomDraws, ResourceKey, SettingKind, Share, Sink,
    Totals, Vote,
};
use crate::{Correction, RecordError, Scenario, Stress, Verifier, limits};

type Intents = SmallVec<[u64; 2]>;

/// What is due at a boundary, in the order in which it is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Due {
    /// An undone change stops counting as an active intent.
    Release,
    HoldEnds,
    Undo,
    /// A refused intent is followed no further.
    Forget,
    Begin,
}

#[derive(Clone, Debug)]
pub(crate) struct LastingWorld {
    scenario: Scenario,
    readings: Readings,
    forecasts: ForecastFollower,
    /// For the coming readings, if someone prepares them.
    prepared: VecDeque<PreparedReading>,
    /// The intents that are in flight or have yet to take effect, and changes that were just undone.
    active: ActiveIntents,
    settings: LastingNetwork,
    kpis: KpiTotals,
    changes: Lookup<u64, Box<Change>>,
    /// What is due at later boundaries, by epoch, kind and intent.
    agenda: BTreeSet<(u64, Due, u64)>,
    /// For each setting, the intents that are refused, or yet may be, and await its next mention.
    unanswered: Lookup<Setting, Intents>,
    /// For each object, the changes to judge again when something near it changes.
    watchers: Vec<Intents>,
    /// The changes that do harm now, and every refused intent that is being followed.
    suspects: BTreeSet<u64>,
    /// The keys of undone changes that still count as active, and until which epoch they do.
    lingering: Lookup<u64, (List<ResourceKey>, u64)>,
    repeats: Repeats,
    counts_unrepeated: bool,
    now: EpochMark,
    /// Whether the epoch in progress counts in the figures.
    counts: bool,
    /// What has happened at the boundary in hand.
    happened: Totals,
    /// The objects whose KPIs the last boundary may have changed, or none if that is all of them.
    touched: Option<Objects>,
}

impl LastingWorld {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let (mut settings, objects) =
            (LastingNetwork::new(scenario), scenario.directory().names().len());
        Self {
            scenario: scenario.clone(),
            readings: Readings::new(Stress::new(scenario)),
            forecasts: ForecastFollower::new(scenario),
            prepared: VecDeque::new(),
            active: ActiveIntents::new(scenario),
            kpis: KpiTotals::new(&mut settings, objects),
            settings,
            changes: Lookup::default(),
            agenda: BTreeSet::new(),
            unanswered: Lookup::default(),
            watchers: vec![Intents::new(); objects],
            suspects: BTreeSet::new(),
            lingering: Lookup::default(),
            repeats: Repeats::default(),
            counts_unrepeated: scenario.corrects(Correction::UnrepeatedChanges),
            now: EpochMark::default(),
            counts: false,
            happened: Totals::default(),
            touched: None,
        }
    }

    /// A world that works out the load of only some cells, so its totals mean nothing.
    pub(crate) fn of_cells(scenario: &Scenario, cells: &[u32]) -> Self {
        let mut world = Self::new(scenario);
        world.kpis.objects = cells.to_vec();
        world
    }

    /// A world that leaves out what each intent did or would have done alone, so its lives and the
    /// verifiers' figures mean nothing.
    pub(crate) fn without_lives(scenario: &Scenario) -> Self {
        let mut world = Self::new(scenario);
        (world.settings.follows_lives, world.counts_unrepeated) = (false, false);
        world
    }

    fn parts(&self, act: &Act) -> Parts {
        self.settings.parts(act).collect()
    }

    fn reading_epochs(&self) -> u64 {
        self.scenario.clock().epochs_in(self.scenario.reading())
    }

    fn wake_delay_epochs(&self) -> u64 {
        let delay = self.scenario.settings().network.wake_delay_s;
        self.scenario.clock().epochs_in(delay.unwrap_or_default())
    }
}

impl World for LastingWorld {
    fn cross(&mut self, boundary: &Input, sink: &mut dyn Sink) -> Result<(), RecordError> {
        let prepared = self.prepared.pop_front_if(|_| PreparedReading::is_needed_for(boundary));
        let PreparedReading { prediction, forecast, baseline } = prepared.unwrap_or_default();
        let forecast = forecast.or_else(|| prediction?.forecast(&self.scenario).map(Arc::new));
        self.forecasts.follow(boundary, forecast);
        if let Input::Boundary(boundary) = boundary {
            self.pass_boundary(boundary, baseline.as_deref(), sink);
        }
        Ok(())
    }

    fn snapshot(&self) -> Snapshot<'_> {
        self.readings.known()
    }

    fn forecast(&self) -> Option<&Forecast> {
        self.forecasts.forecast()
    }

    fn take_prepared(&mut self, reading: PreparedReading) {
        self.prepared.push_back(reading);
    }

    fn active(&self) -> &ActiveIntents {
        &self.active
    }

    /// Any mention of a setting also ends the following of its refused intents.
    fn is_unchanged(&mut self, intent: u64, act: &Act) -> bool {
        let is_unchanged = self.settings.is_unchanged(act);
        if self.repeats.awaits_mention() {
            self.repeats.mention(&self.parts(act), self.now.epoch, self.reading_epochs());
        }
        if self.unanswered.is_empty() {
            return is_unchanged;
        }
        for &object in act.targets.iter() {
            let setting = Setting { object, kind: act.action.row().kind };
            let Some(mut earlier) = self.unanswered.remove(&setting) else { continue };
            earlier.retain(|&mut earlier| {
                let Some(change) = self.changes.get_mut(&earlier) else { return false };
                // To repeat an intent that is in flight says nothing of what its refusal means.
                if change.status == Status::Undecided && is_unchanged {
                    return true;
                }
                change.mentioned_by.get_or_insert(intent);
                if change.status == Status::Refused {
                    self.agenda.insert((self.now.epoch.max(change.due) + 1, Due::Forget, earlier));
                }
                false
            });
            if !earlier.is_empty() {
                self.unanswered.insert(setting, earlier);
            }
        }
        is_unchanged
    }

    fn utilization(&mut self, act: &Act) -> f64 {
        self.settings.utilization(act, self.readings.known().load)
    }

    fn headroom(&mut self, act: &Act) -> Share {
        let parts = self.parts(act);
        let bound = self.forecasts.forecast().map(Forecast::gate_bound);
        self.settings.headroom(&parts, bound.unwrap_or(self.readings.known().load))
    }

    fn verify(&mut self, act: &Act, draws: &RandomDraws) -> [Judgement; 2] {
        let horizon = self.scenario.clock().epochs_in(self.scenario.settings().verifiers.horizon_s);
        let ends_in_horizon = |intent: u64| {
            let end = self.changes.get(&intent).and_then(|it| it.end_of_hold());
            end.is_some_and(|end| end <= self.now.epoch.saturating_add(horizon))
        };
        // The action itself takes effect at the next boundary, or later.
        let is_late = |intent: u64| {
            let is_late = |it: &Change| it.undone_at.unwrap_or(it.due) > self.now.epoch + 1;
            let change = self.changes.get(&intent);
            change.is_some_and(|it| it.status == Status::Undecided || is_late(it))
        };
        let parts = self.parts(act);
        let expected = match self.forecasts.forecast() {
            Some(forecast) => (forecast.gate_bound(), [1.0; 2]),
            None => (self.readings.known().load, forecasts(draws, &self.scenario)),
        };
        let mut judgements =
            self.settings.verify(&parts, expected, draws, &self.scenario, ends_in_horizon, is_late);
        // No figure is needed to refuse what the executor is undoing.
        if self.repeats.are_being_undone(&parts) && judgements.iter().all(|it| it.0 != Vote::Veto) {
            let place = usize::from(self.scenario.use_case().verifiers()[1] == Verifier::Sla);
            judgements[place] = (vote(true, draws.verifiers[place].fault), None);
        }
        judgements
    }

    fn admit(
        &mut self,
        intent: u64,
        act: Act,
        keys: List<ResourceKey>,
        undoable_until: Option<Time>,
    ) -> Result<(), RecordError> {
        let parts = self.parts(&act);
        if self.changes.len() >= limits::HOLDS {
            let limit = limits::HOLDS;
            return Err(RecordError(format!(
                "more changes are in force than the limit of {limit}; shorten their holds"
            )));
        }
        if let Some(part) =
            parts.iter().find(|it| self.settings.depth(it.setting) >= limits::STACKED)
        {
            let (name, limit) =
                (self.scenario.directory().name(part.setting.object), limits::STACKED);
            return Err(RecordError(format!(
                "intent {intent} goes past the limit of {limit} holds and waiting intents on one \
                 setting of `{name}`; shorten the holds, or leave them out"
            )));
        }
        self.active.add(intent, &keys);
        self.settings.track(&parts, 1);
        self.settings.expect(intent, &parts);
        for part in parts.iter().filter(|_| self.settings.follows_lives) {
            self.unanswered.entry(part.setting).or_default().push(intent);
        }
        let change = Change {
            action: act.action,
            restores: parts.iter().all(Part::restores),
            is_being_undone: self.repeats.are_being_undone(&parts),
            parts,
            keys,
            hold: act.hold.map(|hold| self.scenario.clock().epochs_in(hold).max(1)),
            undoable_until,
            status: Status::Undecided,
            mentioned_by: None,
            due: 0,
            begun: None,
            undone_at: None,
            timing: Timing::Late,
            has_ended: false,
            watched: Objects::new(),
            harm: HarmSoFar::default(),
            flows: Vec::new(),
        };
        self.changes.insert(intent, Box::new(change));
        Ok(())
    }

    /// Committed or not, the intent's life begins at the next boundary.
    fn decide(&mut self, intent: u64, is_committed: bool) {
        let wake_delay = self.wake_delay_epochs();
        let Some(change) = self.changes.get_mut(&intent) else { return };
        change.due = self.now.epoch + 1;
        if is_committed {
            change.status = Status::Committed;
            if change.restores && change.action.row().kind == SettingKind::Sleep {
                change.due += wake_delay;
            }
            stop_waiting(&mut self.unanswered, intent, &change.parts);
        } else {
            change.status = Status::Refused;
            self.active.remove(intent, &change.keys);
            self.settings.withdraw(intent, &change.parts);
            if !self.settings.follows_lives {
                return drop(self.changes.remove(&intent));
            }
            if self.counts_unrepeated && self.counts && change.mentioned_by.is_none() {
                self.repeats.deny(&change.parts, self.now.epoch);
            }
            // Each refused intent is judged on one epoch at least.
            if change.mentioned_by.is_some() {
                self.agenda.insert((change.due + 1, Due::Forget, intent));
            }
        }
        self.agenda.insert((change.due, Due::Begin, intent));
    }

    /// Ends every life with the run.
    fn conclude(&mut self, sink: &mut dyn Sink) -> bool {
        self.changes.retain(|_, change| !change.has_ended);
        let has_changes = !self.changes.is_empty();
        let mut changes = Vec::from_iter(self.changes.drain());
        changes.sort_by_key(|(intent, _)| *intent);
        for (intent, mut change) in changes {
            change.end(intent, self.now, EndedBy::EndOfRun, None, sink);
        }
        let count = self.repeats.take_unrepeated(self.now.epoch, self.reading_epochs());
        if count > 0 {
            sink.output(&Output::Unrepeated { count });
        }
        has_changes || count > 0
    }

    fn in_force(&self, object: u32) -> InForce {
        self.settings.in_force(object)
    }

    fn kpis_on(&self, cells: &[u32], load: &[Share]) -> Vec<CellKpis> {
        match &self.settings.models[0] {
            model::NetworkModel::Cells(model) if self.scenario.has_speeds() => {
                model.kpis_now(cells, ScaledLoad::scaled(load, 1.0))
            }
            _ => Vec::new(),
        }
    }

    fn rests_on_coverage_loss(&self) -> bool {
        self.settings.models.iter().chain([&self.kpis.baseline]).any(
            |model| matches!(model, model::NetworkModel::Cells(cells) if cells.has_been_uncovered),
        )
    }

    fn visit_changed(&mut self, visit: &mut dyn FnMut(u32, CellState)) {
        let ratios = self.settings.ratios();
        for &object in self.touched.as_deref().unwrap_or(&self.kpis.objects) {
            let baseline = self.kpis.baseline_kpis(object);
            let kpis = self.kpis.kept_kpis(object).unwrap_or(baseline);
            let ratios = ratios.get(object as usize).copied().unwrap_or_default();
            visit(object, CellState { kpis, baseline, ratios });
        }
    }
}

fn stop_waiting(unanswered: &mut Lookup<Setting, Intents>, intent: u64, parts: &[Part]) {
    for part in parts {
        if let Some(waiting) = unanswered.get_mut(&part.setting) {
            waiting.retain(|other| *other != intent);
            if waiting.is_empty() {
                unanswered.remove(&part.setting);
            }
        }
    }
}
