//! Which changes do harm.

use super::LastingWorld;
use super::change::Status;
use super::network::Outlook;

impl LastingWorld {
    /// The changes that are followed, and can affect one of `objects`.
    fn followed_near(&self, objects: &[u32]) -> impl Iterator<Item = u64> {
        let near = self.settings.affecting(objects, Outlook::Present);
        near.into_iter().flat_map(|object| self.watchers[object as usize].iter().copied())
    }

    /// Settings near some objects have changed.
    pub(super) fn forget_flows_near(&mut self, objects: &[u32]) {
        if self.settings.follows_lives {
            for intent in Vec::from_iter(self.followed_near(objects)) {
                self.changes.entry(intent).and_modify(|it| it.flows.clear());
            }
        }
    }

    /// Judges `intents` again, and every change that can affect one of `objects`.
    pub(super) fn judge_near(&mut self, objects: &[u32], mut intents: Vec<u64>) {
        if !self.settings.follows_lives {
            return;
        }
        intents.extend(self.followed_near(objects));
        intents.sort_unstable();
        intents.dedup();

        intents.into_iter().for_each(|intent| self.judge(intent));
    }

    /// Finds the changes that do harm now, where their lives are not followed.
    pub(super) fn judge_afresh(&mut self) {
        let mut intents = self.settings.changes_near(&self.kpis.degraded, Outlook::Present);
        intents.extend(&self.suspects);
        intents.into_iter().for_each(|intent| self.judge(intent));
    }

    fn judge(&mut self, intent: u64) {
        let Some(change) = self.changes.get_mut(&intent).filter(|it| !it.restores) else { return };
        let (settings, truth) = (&mut self.settings, self.readings.current());
        let is_known_suspect = change.status == Status::Refused && !change.flows.is_empty();
        let hit = if change.status == Status::Refused {
            let before = |object: u32| self.kpis.kpis(object);
            settings.harm_if_applied(&change.parts, &mut change.flows, truth, before)
        } else {
            let undone = settings.without(intent, &change.parts, Outlook::Present);
            let is_degraded = |object: u32| self.kpis.kpis(object).is_degraded();
            settings
                .is_any_affected(&undone, is_degraded)
                .then(|| settings.trial(&undone, Outlook::Present, truth).reversed().harm())
                .flatten()
        };
        change.harm.turn(hit.map(|hit| (hit, truth[hit.object as usize])), self.now);
        // What a refused intent would do shows in no breach, so each new reading must try it.
        if hit.is_none() && change.status != Status::Refused {
            self.suspects.remove(&intent);
        } else if !is_known_suspect {
            self.suspects.insert(intent);
        }
    }
}
