//! A network whose settings last, as it stands and as it will stand.

use smallvec::SmallVec;

use super::cells::LastingCells;
use super::harm::{AllKpis, Trial};
use crate::records::{Effect, SettingKind, Share};
use crate::world::settings::{Level, Part, Setting, Stack};
use crate::world::slices::Slices;
use crate::world::{AMOUNT_STEPS, Act, InForce, Objects, ScaledLoad, TOLERANCE};
use crate::{Scenario, UseCase};

/// Cells or slices under one value of each setting.
#[derive(Clone, Debug)]
pub(super) enum NetworkModel {
    Cells(LastingCells),
    Slices(Slices),
}

impl NetworkModel {
    fn shift(&mut self, setting: Setting, from: &Level, to: &Level) {
        match self {
            Self::Cells(cells) => cells.shift(setting, from, to),
            Self::Slices(slices) => slices.shift(setting, from, to),
        }
    }

    /// Slices share one carrier, so each affects them all.
    fn add_affected(&self, object: u32, found: &mut Objects) {
        match self {
            Self::Cells(cells) => cells.add_affected(object, found),
            Self::Slices(slices) if found.is_empty() => found.extend(0..slices.len()),
            Self::Slices(_) => {}
        }
    }

    fn add_involved(&self, object: u32, found: &mut Objects) {
        match self {
            Self::Cells(cells) => cells.add_involved(object, found),
            Self::Slices(_) => self.add_affected(object, found),
        }
    }

    /// How some objects KPIs, and for slices Jain's index.
    pub(super) fn all_kpis(
        &mut self,
        objects: &[u32],
        load: ScaledLoad<'_>,
    ) -> (AllKpis, Option<f64>) {
        match self {
            Self::Cells(cells) => (cells.kpis_now(objects, load), None),
            Self::Slices(slices) => {
                let all = slices.all_kpis(load);
                (objects.iter().map(|&it| all[it as usize]).collect(), Some(slices.fairness()))
            }
        }
    }
}

/// Which values of the settings to go by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outlook {
    /// Those in force.
    Present,
    /// Those after all that is committed, in flight or being rolled back.
    Projected,
}

#[derive(Clone, Debug, Default)]
struct Entry {
    stack: Stack,
    /// What each outlook's model has been given.
    shown: [Level; 2],
}

/// Other levels for some settings.
type Alternative = SmallVec<[(Setting, Level); 1]>;

#[derive(Clone, Debug)]
pub(crate) struct LastingNetwork {
    scenario: Scenario,
    /// For each object and kind of setting; none until it is first mentioned.
    entries: Vec<Option<Box<Entry>>>,
    models: [NetworkModel; 2],
    /// The objects whose KPIs may have changed since they were last taken.
    touched: Objects,
    /// A sum of the hashes of the levels in force.
    hash: u64,
    switches: u32,
    has_had_holds: bool,
    /// False where only verdicts, rollbacks and totals are wanted.
    pub(crate) follows_lives: bool,
}

/// In order, and once each. A neighbourhood names its few cells many times over, and their numbers
/// are most often close enough to be the bits of a word.
pub(crate) fn sorted(mut objects: Objects) -> Objects {
    let (least, most) =
        objects.iter().fold((u32::MAX, 0), |(least, most), &it| (least.min(it), most.max(it)));
    if most.checked_sub(least).is_some_and(|span| span < u64::BITS) {
        let mut bits = objects.iter().fold(0_u64, |bits, it| bits | 1 << (it - least));
        objects.truncate(bits.count_ones() as usize);
        for slot in &mut objects {
            *slot = least + bits.trailing_zeros();
            bits &= bits - 1;
        }
        return objects;
    }
    objects.sort_unstable();
    objects.dedup();
    objects
}

impl Setting {
    fn place(self) -> usize {
        self.object as usize * SettingKind::COUNT + self.kind as usize
    }

    fn hash(self, level: &Level) -> u64 {
        let sent = level.sent.iter().flat_map(|&(receiver, amount)| [receiver.into(), amount]);
        let words = [level.amount, level.share.unwrap_or(-1)].into_iter().chain(sent);
        crate::world::mixed(self.place() as u64, words.map(i64::cast_unsigned))
    }
}

impl LastingNetwork {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let model = match scenario.use_case() {
            UseCase::EnergySaving => NetworkModel::Cells(LastingCells::new(scenario)),
            UseCase::SliceProtection => NetworkModel::Slices(Slices::new(scenario)),
        };
        Self {
            scenario: scenario.clone(),
            entries: vec![None; scenario.directory().names().len() * SettingKind::COUNT],
            models: [model.clone(), model],
            touched: Objects::new(),
            hash: 0,
            switches: 0,
            has_had_holds: false,
            follows_lives: true,
        }
    }

    /// What an action asks of each of its targets.
    pub(crate) fn parts(&self, act: &Act) -> impl Iterator<Item = Part> {
        let (row, lasts) = (act.action.row(), act.hold.is_none());
        let is_summed = row.effect == Effect::Adds || row.kind == SettingKind::Priority;
        // To hand something to oneself asks for nothing, not for the starting value.
        let to = act.to.filter(|_| act.action.takes_receiver());
        act.targets.iter().filter(move |&&object| to != Some(object)).map(move |&object| {
            let mut level = Level::default();
            match (row.effect, to, &self.models[0]) {
                (Effect::Resets, ..) => {}
                (Effect::Raises, ..) => level.amount = 1,
                (Effect::Adds, None, _) => level.amount = act.amount,
                (Effect::Adds, Some(_), _) if act.amount == 0 => {}
                (Effect::Adds, Some(to), _) => level.sent.push((to, act.amount)),
                (Effect::Sets, _, NetworkModel::Cells(_)) => {
                    level.amount = AMOUNT_STEPS as i64 - act.amount
                }
                (Effect::Sets, _, NetworkModel::Slices(slices)) => {
                    level.share = Some(act.amount).filter(|it| !slices.is_contracted(object, *it));
                }
            }
            Part {
                setting: Setting { object, kind: row.kind },
                level,
                adds: is_summed && !lasts,
                lasts,
            }
        })
    }

    fn entry(&self, setting: Setting) -> Option<&Entry> {
        self.entries[setting.place()].as_deref()
    }

    fn level(&self, setting: Setting, outlook: Outlook) -> Level {
        self.entry(setting).map(|entry| entry.shown[outlook as usize].clone()).unwrap_or_default()
    }

    pub(crate) fn is_unchanged(&self, act: &Act) -> bool {
        self.parts(act).all(|part| {
            self.entry(part.setting).map_or(part.restores(), |it| it.stack.is_settled_at(&part))
        })
    }

    /// See [`Stack::shows`].
    pub(crate) fn shows(&self, setting: Setting, intent: u64) -> Option<bool> {
        self.entry(setting)?.stack.shows(intent)
    }

    /// The changes with a hold and the intents on their way, on one setting.
    pub(crate) fn depth(&self, setting: Setting) -> usize {
        self.entry(setting).map_or(0, |entry| entry.stack.depth())
    }

    /// Changes a setting's stack, and shows the models what came of it.
    fn edit<T>(&mut self, setting: Setting, edit: impl FnOnce(&mut Stack) -> T) -> T {
        let entry = self.entries[setting.place()].get_or_insert_default();
        let result = edit(&mut entry.stack);
        let levels = [entry.stack.present(None), entry.stack.projected(None)];
        let [was, is] = [&entry.shown[0], &levels[0]];
        if was != is {
            self.hash = self.hash.wrapping_sub(setting.hash(was)).wrapping_add(setting.hash(is));
            self.switches += u32::from(setting.kind == SettingKind::Sleep);
        }
        for ((model, shown), level) in self.models.iter_mut().zip(&mut entry.shown).zip(levels) {
            if *shown != level {
                model.shift(setting, shown, &level);
                *shown = level;
            }
        }
        result
    }

    /// As [`Self::edit`], for what changes the network itself.
    fn alter<T>(&mut self, setting: Setting, edit: impl FnOnce(&mut Stack) -> T) -> T {
        self.models[0].add_affected(setting.object, &mut self.touched);
        let result = self.edit(setting, edit);
        self.models[0].add_affected(setting.object, &mut self.touched);
        result
    }

    /// Some parts begin to matter (`step` 1), or matter no more (`step` -1). Only in between does
    /// [`Self::affected`] allow for them.
    pub(crate) fn attend(&mut self, parts: &[Part], step: i32) {
        for model in self.models.iter_mut().filter(|_| self.follows_lives) {
            if let NetworkModel::Cells(cells) = model {
                parts
                    .iter()
                    .for_each(|it| cells.graph.attend(it.setting.object, it.sleeps(), step));
            }
        }
    }

    /// An intent is on its way.
    pub(crate) fn expect(&mut self, intent: u64, parts: &[Part]) {
        parts.iter().for_each(|it| self.edit(it.setting, |stack| stack.expect(intent, it.clone())));
    }

    /// An intent is on its way no more.
    pub(crate) fn withdraw(&mut self, intent: u64, parts: &[Part]) {
        parts.iter().for_each(|it| self.edit(it.setting, |stack| stack.withdraw(intent)));
    }

    pub(crate) fn is_superseded(&self, intent: u64, part: &Part) -> bool {
        self.entry(part.setting).is_some_and(|entry| entry.stack.is_superseded(intent, part))
    }

    /// Puts a part in force, and gives the changes that it ends on its setting.
    pub(crate) fn apply(&mut self, intent: u64, part: &Part) -> Vec<u64> {
        self.has_had_holds |= !part.lasts;
        self.alter(part.setting, |stack| stack.apply(intent, part))
    }

    pub(crate) fn start_undoing(&mut self, intent: u64, parts: &[Part]) {
        parts.iter().for_each(|it| self.edit(it.setting, |stack| stack.start_undoing(intent)));
    }

    pub(crate) fn lift(&mut self, intent: u64, parts: &[Part]) {
        parts.iter().for_each(|it| self.alter(it.setting, |stack| stack.lift(intent)));
    }

    /// The levels that some parts would give.
    pub(crate) fn with(&self, parts: &[Part], outlook: Outlook) -> Alternative {
        parts.iter().map(|it| (it.setting, self.level(it.setting, outlook).with(it))).collect()
    }

    /// The levels without one change that is in force.
    pub(crate) fn without(&self, intent: u64, parts: &[Part], outlook: Outlook) -> Alternative {
        let level = |entry: &Entry| match outlook {
            Outlook::Present => entry.stack.present(Some(intent)),
            Outlook::Projected => entry.stack.projected(Some(intent)),
        };
        parts.iter().filter_map(|it| Some((it.setting, level(self.entry(it.setting)?)))).collect()
    }

    /// The objects that other levels name: their own, and their receivers.
    pub(crate) fn named(other: &Alternative) -> Objects {
        sorted(other.iter().flat_map(|(it, level)| level.receivers().chain([it.object])).collect())
    }

    /// The objects whose KPIs other levels can change.
    pub(crate) fn affected(&self, other: &Alternative, outlook: Outlook) -> Objects {
        let mut found = Objects::new();
        for (setting, _) in other {
            self.models[outlook as usize].add_affected(setting.object, &mut found);
        }
        found.extend(Self::named(other));
        sorted(found)
    }

    /// Whether one of those passes a test, with the settings in force.
    pub(crate) fn is_any_affected(&self, other: &Alternative, test: impl Fn(u32) -> bool) -> bool {
        other.iter().any(|(setting, _)| test(setting.object))
            || self.affected(other, Outlook::Present).into_iter().any(test)
    }

    /// The objects whose settings can change the KPIs of any of `objects`.
    pub(crate) fn affecting(&self, objects: &[u32]) -> Objects {
        let mut found = Objects::new();
        for &object in objects {
            match &self.models[0] {
                NetworkModel::Cells(cells) => cells.add_affecting(object, &mut found),
                slices => slices.add_affected(object, &mut found),
            }
        }
        sorted(found)
    }

    /// Looks at a model under other levels, and then puts its own back.
    fn trying<T>(
        &mut self,
        other: &Alternative,
        outlook: Outlook,
        look: impl FnOnce(&mut NetworkModel) -> T,
    ) -> T {
        let own: SmallVec<[Level; 1]> =
            other.iter().map(|(setting, _)| self.level(*setting, outlook)).collect();
        let model = &mut self.models[outlook as usize];
        other
            .iter()
            .zip(&own)
            .for_each(|((setting, level), own)| model.shift(*setting, own, level));
        let seen = look(model);
        other
            .iter()
            .zip(&own)
            .for_each(|((setting, level), own)| model.shift(*setting, level, own));
        seen
    }

    /// Looks at the projected network once some holds near `parts` have ended, if any `ends`.
    pub(crate) fn after_holds_near<T>(
        &mut self,
        parts: &[Part],
        ends: impl Fn(u64) -> bool,
        look: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        if !self.has_had_holds {
            return None;
        }
        self.attend(parts, 1);
        let near = self
            .affecting(&self.affected(&self.with(parts, Outlook::Projected), Outlook::Projected));
        self.attend(parts, -1);
        let entries = near.into_iter().flat_map(|object| {
            self.entries[object as usize * SettingKind::COUNT..][..SettingKind::COUNT]
                .iter()
                .flatten()
        });
        let holds = entries.flat_map(|entry| entry.stack.holds());
        let ending = Vec::from_iter(holds.filter(|(intent, _)| ends(*intent)));
        if ending.is_empty() {
            return None;
        }
        ending.iter().for_each(|&(intent, it)| self.edit(it, |stack| stack.start_undoing(intent)));
        let seen = look(self);
        ending.iter().for_each(|&(intent, it)| self.edit(it, |stack| stack.stop_undoing(intent)));
        Some(seen)
    }

    /// How the objects that other levels alter KPIs as they are, and under those, on `load` times
    /// each factor.
    pub(crate) fn trials<const N: usize>(
        &mut self,
        other: &Alternative,
        outlook: Outlook,
        load: &[Share],
        factors: [f64; N],
    ) -> [Trial; N] {
        let add_involved = |model: &NetworkModel, found: &mut Objects| {
            other.iter().for_each(|(setting, _)| model.add_involved(setting.object, found));
        };
        let mut found = Objects::new();
        add_involved(&self.models[outlook as usize], &mut found);
        let (objects, after) = self.trying(other, outlook, |model| {
            add_involved(model, &mut found);
            let objects = sorted(found);
            let after =
                factors.map(|it| (it, model.all_kpis(&objects, ScaledLoad::scaled(load, it))));
            (objects, after)
        });
        after.map(|(factor, after)| {
            let before =
                self.models[outlook as usize].all_kpis(&objects, ScaledLoad::scaled(load, factor));
            Trial {
                objects: Objects::from_slice(&objects),
                all_kpis: [before.0, after.0],
                fairness: before.1.zip(after.1).map(Into::into),
            }
        })
    }

    /// The same on `load` as it is.
    pub(crate) fn trial(&mut self, other: &Alternative, outlook: Outlook, load: &[Share]) -> Trial {
        let [trial] = self.trials(other, outlook, load, [1.0]);
        trial
    }

    /// Whether the network cannot take other levels: they put to sleep a cell that never may, or
    /// take the minimum ratios further above the whole carrier.
    pub(crate) fn refuses(&mut self, other: &Alternative, outlook: Outlook) -> bool {
        let overbooking = |model: &mut NetworkModel| match model {
            NetworkModel::Slices(slices) => slices.overbooking(),
            NetworkModel::Cells(_) => 0.0,
        };
        let is_barred = |(setting, level): &(Setting, Level)| {
            setting.kind == SettingKind::Sleep
                && level.amount > 0
                && self.scenario.layout().never_sleeps[setting.object as usize]
        };
        if matches!(self.models[0], NetworkModel::Cells(_)) {
            return other.iter().any(is_barred);
        }
        let before = overbooking(&mut self.models[outlook as usize]);
        self.trying(other, outlook, overbooking) > before + TOLERANCE
    }

    /// The utilization of the busiest target, under the settings in force.
    pub(crate) fn utilization(&mut self, act: &Act, load: &[Share]) -> f64 {
        let (all_kpis, _) = self.models[0].all_kpis(&act.targets, ScaledLoad::scaled(load, 1.0));
        Share::from_fraction(all_kpis.iter().map(|it| it.utilization).fold(0.0, f64::max))
            .fraction()
    }

    /// The utilization of the busiest object that the parts affect, with them in force. A cell's
    /// takers count even if it has no traffic to hand them yet.
    pub(crate) fn headroom(&mut self, parts: &[Part], load: &[Share]) -> Share {
        let other = self.with(parts, Outlook::Present);
        let mut counted = Self::named(&other);
        match &self.models[0] {
            NetworkModel::Cells(cells) => {
                counted.extend(parts.iter().flat_map(|it| cells.takers_of(it.setting.object)))
            }
            NetworkModel::Slices(slices) => counted.extend(0..slices.len()),
        }
        let (counted, trial) = (sorted(counted), self.trial(&other, Outlook::Present, load));
        let affected = trial.pairs().filter(|(object, before, after)| {
            counted.binary_search(object).is_ok() || before.utilization != after.utilization
        });
        Share::from_fraction(affected.map(|(.., after)| after.utilization).fold(0.0, f64::max))
    }

    /// The objects whose KPIs may have changed since the last call, and the cells' switches.
    pub(crate) fn take_touched(&mut self) -> (Objects, u32) {
        (sorted(std::mem::take(&mut self.touched)), std::mem::take(&mut self.switches))
    }

    pub(super) fn present(&mut self) -> (&mut NetworkModel, u64) {
        (&mut self.models[0], self.hash)
    }

    pub(crate) fn in_force(&self, object: u32) -> InForce {
        if let NetworkModel::Slices(slices) = &self.models[0] {
            return slices.in_force(object);
        }
        let amount = |kind| {
            let level = self.entry(Setting { object, kind }).map(|entry| &entry.shown[0]);
            level.map_or(0, |it| it.sent.iter().fold(it.amount, |sum, (_, sent)| sum + sent))
        };
        InForce::cell(
            amount(SettingKind::Sleep) > 0,
            [SettingKind::Power, SettingKind::Antennas, SettingKind::Redirect].map(amount),
        )
    }

    /// Each slice's minimum and maximum ratio in force.
    pub(crate) fn ratios(&self) -> Vec<[f64; 2]> {
        match &self.models[0] {
            NetworkModel::Cells(_) => Vec::new(),
            NetworkModel::Slices(slices) => slices.ratios(),
        }
    }
}
