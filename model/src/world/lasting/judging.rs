//! Which changes do harm, and which of them the executor undoes.

use super::change::Status;
use super::network::Outlook;
use super::{Due, LastingWorld};
use crate::records::{Output, Rollback, Sink};

impl LastingWorld {
    /// Judges `intents` again, and every change that can affect one of `objects`.
    pub(super) fn judge_near(&mut self, objects: &[u32], mut intents: Vec<u64>) {
        if !self.settings.follows_lives {
            return;
        }
        for object in self.settings.affecting(objects) {
            intents.extend(&self.watchers[object as usize]);
        }
        intents.sort_unstable();
        intents.dedup();
        intents.into_iter().for_each(|intent| self.judge(intent));
    }

    /// Finds the changes that do harm now, where their lives are not followed.
    pub(super) fn judge_afresh(&mut self) {
        let in_force = self.changes.iter().filter(|(_, it)| it.is_in_force() && !it.restores);
        Vec::from_iter(in_force.map(|(intent, _)| *intent))
            .into_iter()
            .for_each(|it| self.judge(it));
    }

    fn judge(&mut self, intent: u64) {
        let Some(change) = self.changes.get_mut(&intent).filter(|it| !it.restores) else { return };
        let (settings, truth) = (&mut self.settings, self.readings.current());
        let hit = if change.status == Status::Refused {
            let applied = settings.with(&change.parts, Outlook::Present);
            settings.trial(&applied, Outlook::Present, truth).harm()
        } else {
            let undone = settings.without(intent, &change.parts, Outlook::Present);
            let is_in_breach = |object: u32| self.kpis.is_in_breach(object);
            settings
                .is_any_affected(&undone, is_in_breach)
                .then(|| settings.trial(&undone, Outlook::Present, truth).reversed().harm())
                .flatten()
        };
        change.harm.turn(hit, self.now);
        // What a refused intent would do shows in no breach, so each new reading must try it.
        if hit.is_some() || change.status == Status::Refused {
            self.suspects.insert(intent);
        } else {
            self.suspects.remove(&intent);
        }
    }

    /// Undoes the changes that were doing harm as the reading ended, newest first. Each is tried
    /// again without those already chosen, so that no more are undone than needed.
    pub(super) fn roll_back(&mut self, sink: &mut dyn Sink) {
        let clock = self.scenario.clock();
        let (at, reading) =
            (clock.start_of(self.now.epoch), clock.epochs_in(self.scenario.reading()));
        let undoable = self.suspects.iter().filter_map(|intent| {
            let change = self
                .changes
                .get(intent)
                .filter(|it| it.is_in_force() && it.undoable_until >= Some(at))?;
            Some((change.due, *intent, change))
        });
        let mut undoable = Vec::from_iter(undoable);
        undoable.sort_unstable_by_key(|(due, intent, _)| std::cmp::Reverse((*due, *intent)));
        for (_, intent, change) in undoable {
            let undone = self.settings.without(intent, &change.parts, Outlook::Projected);
            let trial =
                self.settings.trial(&undone, Outlook::Projected, self.readings.known().load);
            if trial.reversed().harm().is_none()
                || self.settings.refuses(&undone, Outlook::Projected)
            {
                continue;
            }
            let due = self.now.epoch + 1 + self.delay_of_ending(change);
            self.settings.start_undoing(intent, &change.parts);
            self.agenda.extend([(due, Due::Undo, intent), (due + reading, Due::Release, intent)]);
            self.active.add(intent, &change.keys);
            self.lingering.insert(intent, change.keys.clone());
            sink.output(&Output::Rollback(Rollback {
                intent,
                at,
                active_until_epoch: due + reading,
            }));
        }
    }
}
