//! What the planner does after a change is refused or undone. The executor never retries by itself.

use crate::records::Lookup;
use crate::world::settings::{Level, Part, Setting};

#[derive(Clone, Debug)]
struct Denied {
    level: Level,
    epoch: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Repeats {
    /// The levels that the executor has decided to undo at the last boundary.
    undone_now: Lookup<Setting, Level>,
    /// The refused or undone changes whose setting has not been mentioned since.
    denied: Lookup<Setting, Denied>,
    unrepeated: u64,
}

impl Repeats {
    pub(super) fn begin_epoch(&mut self) {
        self.undone_now.clear();
    }

    pub(super) fn undo(&mut self, parts: &[Part]) {
        self.undone_now.extend(parts.iter().map(|it| (it.setting, it.level.clone())));
    }

    /// Whether to commit these parts would redo a change at the boundary that undoes it.
    pub(super) fn are_being_undone(&self, parts: &[Part]) -> bool {
        parts.iter().any(|it| self.undone_now.get(&it.setting) == Some(&it.level))
    }

    /// A change is refused or undone. It is followed by its first part.
    pub(super) fn deny(&mut self, parts: &[Part], epoch: u64) {
        if let Some(part) = parts.first().filter(|it| !it.restores()) {
            self.denied.insert(part.setting, Denied { level: part.level.clone(), epoch });
        }
    }

    pub(super) fn awaits_mention(&self) -> bool {
        !self.denied.is_empty()
    }

    /// A planner that speaks of a setting again within a reading, which is `patience` epochs, has
    /// lost nothing by its silence.
    pub(super) fn mention(&mut self, parts: &[Part], epoch: u64, patience: u64) {
        for part in parts {
            let Some(denied) = self.denied.remove(&part.setting) else { continue };
            self.unrepeated +=
                u64::from(denied.level != part.level && epoch > denied.epoch + patience);
        }
    }

    /// The changes that were never repeated, as the run ends.
    pub(super) fn take_unrepeated(&mut self, epoch: u64, patience: u64) -> u64 {
        let waiting = self.denied.drain().filter(|(_, it)| epoch > it.epoch + patience).count();
        std::mem::take(&mut self.unrepeated) + waiting as u64
    }
}
