//! Which changes the executor undoes, and how far.

use super::change::{Parts, Timing};
use super::network::Outlook;
use super::{Due, LastingWorld};
use crate::Correction;
use crate::records::{EndedBy, Output, Restored, Rollback, Share, Sink};

impl LastingWorld {
    /// Undoes the changes that were doing harm as the reading ended, newest first. Each is tried
    /// again without those already chosen, so that no more are undone than needed.
    pub(super) fn roll_back(&mut self, sink: &mut dyn Sink) {
        let known = self.readings.known().load.to_vec();
        for intent in self.undoable(self.suspects.iter().copied()) {
            if self.start_undoing(intent, &known, Timing::Late) {
                self.schedule_undoing(intent, Timing::Late, sink);
            }
        }
    }

    /// Those of some changes that are in force and have a valid handle, newest first.
    pub(super) fn undoable(&self, intents: impl Iterator<Item = u64>) -> Vec<u64> {
        let now = Some(self.scenario.clock().start_of(self.now.epoch));
        let undoable = intents.filter_map(|intent| {
            let change = self.changes.get(&intent)?;
            let can_be = change.is_in_force() && !change.restores && change.undone_at.is_none();
            (can_be && change.undoable_until >= now).then_some((change.due, intent))
        });
        let mut undoable = Vec::from_iter(undoable);
        undoable.sort_unstable();
        undoable.into_iter().rev().map(|(_, intent)| intent).collect()
    }

    /// Takes a change out of the projected settings if it does harm on `load`, and the network can
    /// do without it.
    pub(super) fn start_undoing(&mut self, intent: u64, load: &[Share], timing: Timing) -> bool {
        let (parts, settings) = (&self.changes[&intent].parts, &mut self.settings);
        let undone = settings.without(intent, parts, Outlook::Projected);
        if settings.trial(&undone, Outlook::Projected, load).reversed().harm().is_none() {
            return false;
        } else if self.scenario.corrects(Correction::WholeSetting) {
            match timing {
                Timing::Late => settings.go_back(intent, parts, load),
                // An earlier value's harm would fall to a change that had ended as a safe one.
                Timing::Early => drop(settings.go_to_start(intent, parts)),
            }
            return true;
        }
        let can_be = !settings.refuses(&undone, Outlook::Projected);
        if can_be {
            settings.start_undoing(intent, parts);
        }
        can_be
    }

    pub(super) fn schedule_undoing(&mut self, intent: u64, timing: Timing, sink: &mut dyn Sink) {
        let clock = self.scenario.clock();
        let due = self.now.epoch + 1 + self.delay_of_ending(&self.changes[&intent]);
        let active_until_epoch = due + clock.epochs_in(self.scenario.reading());
        let Some(change) = self.changes.get_mut(&intent) else { return };
        (change.undone_at, change.timing) = (Some(due), timing);
        if self.scenario.watches() {
            self.repeats.undo(&change.parts);
        }
        if self.counts_unrepeated && self.counts && !change.has_ended {
            self.repeats.deny(&change.parts, self.now.epoch);
        }
        self.agenda.extend([(due, Due::Undo, intent), (active_until_epoch, Due::Release, intent)]);
        // What was rolled back a reading ago may still count as active.
        if self.lingering.insert(intent, (change.keys.clone(), active_until_epoch)).is_none() {
            self.active.add(intent, &change.keys);
        }
        if !change.has_ended {
            let at = clock.start_of(self.now.epoch);
            sink.output(&Output::Rollback(Rollback { intent, at, active_until_epoch }));
        }
    }

    /// An undone change stops counting as an active intent.
    pub(super) fn release(&mut self, intent: u64) {
        if self.lingering.get(&intent).is_some_and(|(_, until)| *until <= self.now.epoch)
            && let Some((keys, _)) = self.lingering.remove(&intent)
        {
            self.active.remove(intent, &keys);
        }
    }

    /// A rollback takes effect. If it stops short of the starting value, the change's life ends, but
    /// it goes on answering for the setting, so that a later rollback can go further.
    pub(super) fn undo(&mut self, intent: u64, sink: &mut dyn Sink) {
        let Some(mut rest) = self.changes.get(&intent).cloned() else { return };
        let is_early = rest.timing == Timing::Early;
        let ended_by = if is_early { EndedBy::Preempted } else { EndedBy::Rollback };
        if !self.scenario.corrects(Correction::WholeSetting) || rest.hold.is_some() {
            return self.end(intent, ended_by, None, sink);
        }
        let restored = |part| Some((part, self.settings.way_back(intent, part)?));
        let restored = Vec::from_iter(rest.parts.iter().filter_map(restored));
        let settings = restored.iter().map(|(part, (setter, _))| (part.setting.object, *setter));
        let is_again = rest.has_ended;
        if is_again || !restored.is_empty() {
            let restored = Restored { intent, is_again, is_early, settings: settings.collect() };
            sink.output(&Output::Restored(Box::new(restored)));
        }
        rest.parts = Parts::from_iter(restored.into_iter().map(|(part, (_, it))| part.at(it)));
        self.end(intent, ended_by, None, sink);
        if !rest.parts.is_empty() {
            (rest.has_ended, rest.undone_at) = (true, None);
            self.settings.track(&rest.parts, 1);
            self.settings.answer_for(intent, &rest.parts);
            self.follow(intent, rest);
            self.suspects.insert(intent);
        }
    }
}
