//! What would happen under other levels of some settings.

use smallvec::SmallVec;

use super::cells::Flow;
use super::model::NetworkModel;
use super::network::{Entry, LastingNetwork, Outlook};
use crate::Correction;
use crate::records::{SettingKind, Share};
use crate::world::harm::{Trial, WorstLoss};
use crate::world::settings::{Level, Part, Setting};
use crate::world::{Act, CellKpis, Objects, ScaledLoad, TOLERANCE, sorted};

/// Other levels for some settings.
pub(super) type Alternative = SmallVec<[(Setting, Level); 1]>;

impl LastingNetwork {
    /// The levels that some parts would give.
    pub(crate) fn with(&self, parts: &[Part], outlook: Outlook) -> Alternative {
        parts.iter().map(|it| (it.setting, self.level(it.setting, outlook).with(it))).collect()
    }

    /// The levels against which a change in force is judged: its settings' starting values, or under
    /// revision 1 the levels without it alone.
    pub(crate) fn without(&self, intent: u64, parts: &[Part], outlook: Outlook) -> Alternative {
        let is_whole = self.scenario.corrects(Correction::WholeSetting);
        let level = |entry: &Entry| match outlook {
            _ if is_whole => entry.stack.at_start(outlook == Outlook::Projected),
            Outlook::Present => entry.stack.present(Some(intent)),
            Outlook::Projected => entry.stack.projected(Some(intent)),
        };
        parts.iter().filter_map(|it| Some((it.setting, level(self.entry(it.setting)?)))).collect()
    }

    /// Starts to undo a change, back to its settings' starting values. Gives each setting that it
    /// answers for, with the number of its earlier values.
    pub(super) fn go_to_start(&mut self, intent: u64, parts: &[Part]) -> Vec<(Setting, usize)> {
        self.start_undoing(intent, parts);
        let earlier =
            |it: &Part| Some((it.setting, self.entry(it.setting)?.stack.earlier_values(intent)?));
        let owned = Vec::from_iter(parts.iter().filter_map(earlier));
        owned.iter().for_each(|(setting, _)| self.edit(*setting, |stack| stack.aim_at(0)));
        owned
    }

    /// The same, back to each setting's latest earlier value that fits and does no harm on `load`,
    /// if there is one.
    pub(super) fn go_back(&mut self, intent: u64, parts: &[Part], load: &[Share]) {
        for (setting, earlier) in self.go_to_start(intent, parts) {
            for way_back in (0..=earlier).rev() {
                let start = self.edit(setting, |stack| {
                    stack.aim_at(way_back);
                    stack.at_start(true)
                });
                let trial = self.trial(&[(setting, start)].into(), Outlook::Projected, load);
                if trial.reversed().harm().is_none() && self.models[1].overbooking() == 0.0 {
                    break;
                }
            }
        }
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

    /// Whether `test` holds for any object whose KPIs other levels can change.
    pub(crate) fn is_any_affected(&self, other: &Alternative, test: impl Fn(u32) -> bool) -> bool {
        other.iter().any(|(setting, _)| test(setting.object))
            || self.affected(other, Outlook::Present).into_iter().any(test)
    }

    /// The objects whose settings can change the KPIs of any of `objects`.
    pub(crate) fn affecting(&self, objects: &[u32], outlook: Outlook) -> Objects {
        let mut found = Objects::new();
        for &object in objects {
            match &self.models[outlook as usize] {
                NetworkModel::Cells(cells) => cells.add_affecting(object, &mut found),
                slices => slices.add_affected(object, &mut found),
            }
        }
        sorted(found)
    }

    /// Looks at a model under other levels, and then puts its own back.
    pub(super) fn trying<T>(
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

    /// The objects whose settings bear on what some parts would do to the projected network.
    fn near(&mut self, parts: &[Part]) -> Objects {
        self.track(parts, 1);
        let affected = self.affected(&self.with(parts, Outlook::Projected), Outlook::Projected);
        let mut near = self.affecting(&affected, Outlook::Present);
        if self.scenario.corrects(Correction::RedirectsOnTheirWay) {
            near.extend(self.affecting(&affected, Outlook::Projected));
        }
        self.track(parts, -1);
        sorted(near)
    }

    /// Looks at the projected network with the cells near `parts` still asleep whose waking
    /// `is_late` picks. None if there are none.
    pub(crate) fn while_waking_near<T>(
        &mut self,
        parts: &[Part],
        is_late: impl Fn(u64) -> bool,
        look: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        const STAND_IN: u64 = u64::MAX;
        let mut asleep = Vec::<Part>::new();
        // A cell that is still asleep hands traffic on, and so brings more cells near.
        while self.sees_waking_cells() {
            let more = self.near(parts).into_iter().filter_map(|object| {
                let setting = Setting { object, kind: SettingKind::Sleep };
                let (level, stack) =
                    (self.level(setting, Outlook::Present), &self.entry(setting)?.stack);
                let is_new = stack.unsettled().all(|it| it != STAND_IN);
                let is_waking = level.amount > 0 && is_new && stack.unsettled().any(&is_late);
                is_waking.then_some(Part { setting, level, adds: false, lasts: true })
            });
            let more = Vec::from_iter(more);
            if more.is_empty() {
                break;
            }
            self.expect(STAND_IN, &more);
            asleep.extend(more);
        }
        asleep.first()?;
        let seen = look(self);
        self.withdraw(STAND_IN, &asleep);
        Some(seen)
    }

    /// Looks at the projected network without the holds near `parts` that `ends` picks. None if it
    /// picks none.
    pub(crate) fn after_holds_near<T>(
        &mut self,
        parts: &[Part],
        ends: impl Fn(u64) -> bool,
        look: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        if !self.has_had_holds {
            return None;
        }
        let near = self.near(parts);
        let holds = near.into_iter().flat_map(|it| self.stacks(it)).flat_map(|it| it.holds());
        let ending = Vec::from_iter(holds.filter(|(intent, _)| ends(*intent)));
        if ending.is_empty() {
            return None;
        }
        ending.iter().for_each(|&(intent, it)| self.edit(it, |stack| stack.start_undoing(intent)));
        let seen = look(self);
        ending.iter().for_each(|&(intent, it)| self.edit(it, |stack| stack.stop_undoing(intent)));
        Some(seen)
    }

    /// The KPIs of the objects that other levels alter, before and after.
    pub(crate) fn trial(&mut self, other: &Alternative, outlook: Outlook, load: &[Share]) -> Trial {
        self.scaled_trial(other, outlook, ScaledLoad::scaled(load, 1.0))
    }

    pub(super) fn scaled_trial(
        &mut self,
        other: &Alternative,
        outlook: Outlook,
        load: ScaledLoad<'_>,
    ) -> Trial {
        let (objects, (after, fairness_after)) = self.kpis_under(other, outlook, load);
        let (before, fairness_before) = self.models[outlook as usize].all_kpis(&objects, load);
        Trial {
            // Only the gate tries changes on the projected settings.
            gains_offset_losses: !(self.guards_each_slice && outlook == Outlook::Projected),
            objects,
            before,
            after,
            fairness: fairness_before.zip(fairness_after).map(Into::into),
        }
    }

    /// The objects that other levels alter, with their KPIs and any fairness under those.
    fn kpis_under(
        &mut self,
        other: &Alternative,
        outlook: Outlook,
        load: ScaledLoad<'_>,
    ) -> (Objects, (Vec<CellKpis>, Option<f64>)) {
        let add_involved = |model: &NetworkModel, found: &mut Objects| {
            other.iter().for_each(|(setting, _)| model.add_involved(setting.object, found));
        };
        let mut found = Objects::new();
        add_involved(&self.models[outlook as usize], &mut found);
        self.trying(other, outlook, |model| {
            add_involved(model, &mut found);
            let objects = sorted(found);
            let kpis = model.all_kpis(&objects, load);
            (objects, kpis)
        })
    }

    /// The harm that some parts would do on top of the settings in force, under which an object's
    /// KPIs are `before`. Where all changes are sleeps it keeps the `flows` that they give, and next
    /// time goes by those, in a fifth of the time.
    pub(super) fn harm_if_applied(
        &mut self,
        parts: &[Part],
        flows: &mut Vec<(u32, Flow)>,
        load: &[Share],
        before: impl Fn(u32) -> CellKpis,
    ) -> Option<WorstLoss> {
        if let NetworkModel::Cells(cells) = &self.models[0]
            && cells.has_only_sleeps()
            && !flows.is_empty()
        {
            let load = ScaledLoad::scaled(load, 1.0);
            let after = flows.iter().map(|(cell, flow)| cells.kpis(*cell, flow, load));
            let after = Vec::from_iter(after);
            after.iter().any(CellKpis::is_degraded).then_some(())?;
            let trial = Trial {
                objects: flows.iter().map(|(cell, _)| *cell).collect(),
                before: flows.iter().map(|(cell, _)| before(*cell)).collect(),
                after,
                fairness: None,
                gains_offset_losses: true,
            };
            return trial.harm();
        }
        let applied = self.with(parts, Outlook::Present);
        let trial = self.trial(&applied, Outlook::Present, load);
        *flows = self.trying(&applied, Outlook::Present, |model| match model {
            NetworkModel::Cells(cells) if cells.has_only_sleeps() => {
                trial.objects.iter().map(|&cell| (cell, cells.flow(cell))).collect()
            }
            _ => Vec::new(),
        });
        trial.harm()
    }

    /// Whether the network cannot take other levels: they put to sleep a cell that never may, or
    /// take the minimum ratios further above the whole carrier.
    pub(crate) fn refuses(&mut self, other: &Alternative, outlook: Outlook) -> bool {
        let overbooking = NetworkModel::overbooking;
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
        let (counted, load) = (sorted(counted), ScaledLoad::scaled(load, 1.0));
        let (objects, (after, _)) = self.kpis_under(&other, Outlook::Present, load);
        let pairs = || objects.iter().zip(after.iter().map(|it| it.utilization));
        let of_counted = pairs().filter(|(object, _)| counted.binary_search(object).is_ok());
        let mut busiest = of_counted.map(|(_, utilization)| utilization).fold(0.0, f64::max);
        // Any other object counts if it is affected, which matters only if it is busier.
        for (&object, utilization) in pairs() {
            if utilization > busiest
                && self.models[0].all_kpis(&[object], load).0[0].utilization != utilization
            {
                busiest = utilization;
            }
        }
        Share::from_fraction(busiest)
    }
}
