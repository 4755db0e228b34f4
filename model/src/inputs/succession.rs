//! The order in which bare actions came last time. A planner that restates its settings keeps to
//! it, so that a trace need only say for how long.

use crate::records::Action;

#[derive(Clone, Debug, Default)]
pub(crate) struct Succession {
    /// For each slot, 1 more than the one that followed it, or 0.
    followers: Vec<u32>,
    latest: Option<usize>,
    objects: usize,
}

impl Succession {
    pub(crate) fn new(objects: usize) -> Self {
        Self { followers: vec![0; objects * Action::ALL.len()], latest: None, objects }
    }

    /// A number for each action on each object, which is past all others for an unknown object.
    /// Those of one action lie together, since a planner uses few of the actions.
    pub(crate) fn slot(&self, action: Action, target: u32) -> usize {
        let place =
            if (target as usize) < self.objects { action as usize } else { Action::ALL.len() };
        place * self.objects + target as usize
    }

    /// The slot that followed the latest one last time.
    pub(crate) fn expected(&self) -> Option<usize> {
        (*self.followers.get(self.latest?)? as usize).checked_sub(1)
    }

    pub(crate) fn note(&mut self, slot: usize) {
        let earlier = self.latest.replace(slot);
        if let Some(follower) = earlier.and_then(|it| self.followers.get_mut(it)) {
            *follower = slot as u32 + 1;
        }
    }
}
