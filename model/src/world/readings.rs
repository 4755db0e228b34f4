//! The load that is true, and the load that is known: a reading is known once it has ended.

use std::sync::Arc;

use prga_sim::Time;

use crate::records::{Loads, Marks, Period, Share};

/// All that a planner, the executor or a verifier may see of the load.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Snapshot<'a> {
    pub(crate) load: &'a [Share],
    /// When its reading ended, if it has.
    pub(crate) ended_at: Option<Time>,
}

impl Snapshot<'_> {
    /// The time from which its age counts.
    pub(crate) fn taken_at(self, now: Time) -> Time {
        self.ended_at.unwrap_or(now)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Readings {
    current: Loads,
    current_marks: Option<Arc<Marks>>,
    known: Loads,
    known_marks: Option<Arc<Marks>>,
    /// When the known reading ended. None during the first, which stands in for one.
    ended_at: Option<Time>,
    is_in_gap: bool,
}

impl Readings {
    /// Takes what begins at a boundary, and says whether a reading ended there.
    pub(crate) fn pass(&mut self, begins: &Period, at: Time) -> bool {
        if *begins == Period::Nothing {
            return false;
        }
        let next = begins.load();
        let has_ended = !self.current.is_empty() && !self.is_in_gap;
        if has_ended {
            (self.known, self.ended_at) = (self.current.clone(), Some(at));
            self.known_marks = self.current_marks.take();
        }
        self.current_marks = begins.marks().cloned();
        self.is_in_gap = next.is_none();
        if let Some(load) = next {
            self.current = load.clone();
        }
        if self.known.is_empty() {
            self.known = self.current.clone();
        }
        has_ended
    }

    /// The truth. In a gap the last reading stands in for it.
    pub(crate) fn current(&self) -> &Loads {
        &self.current
    }

    /// The latest reading that has ended.
    pub(crate) fn known(&self) -> Snapshot<'_> {
        Snapshot { load: &self.known, ended_at: self.ended_at }
    }

    /// The cells that were off in that reading.
    pub(crate) fn known_off(&self) -> &[u32] {
        let marks = if self.ended_at.is_some() { &self.known_marks } else { &self.current_marks };
        marks.as_ref().map_or(&[], |marks| &marks.off)
    }

    pub(crate) fn is_in_gap(&self) -> bool {
        self.is_in_gap
    }
}
