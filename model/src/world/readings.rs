//! The load that is true, and the load that is known: a reading is known once it has ended.

use prga_sim::Time;

use crate::records::{Loads, Period, Share};

#[derive(Clone, Debug, Default)]
pub(crate) struct Readings {
    current: Loads,
    known: Loads,
    /// When the known reading ended. None during the first, which stands in for one.
    ended_at: Option<Time>,
    is_in_gap: bool,
}

impl Readings {
    /// Takes what begins at a boundary, and says whether a reading ended there.
    pub(crate) fn pass(&mut self, begins: &Period, at: Time) -> bool {
        let next = match begins {
            Period::Nothing => return false,
            Period::Reading(load) => Some(load),
            Period::Gap => None,
        };
        let has_ended = !self.current.is_empty() && !self.is_in_gap;
        if has_ended {
            (self.known, self.ended_at) = (self.current.clone(), Some(at));
        }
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

    /// All that a planner, the executor or a verifier may see.
    pub(crate) fn known(&self) -> &[Share] {
        &self.known
    }

    pub(crate) fn ended_at(&self) -> Option<Time> {
        self.ended_at
    }

    /// The time from which the age of what is known counts.
    pub(crate) fn snapshot(&self, now: Time) -> Time {
        self.ended_at.unwrap_or(now)
    }

    pub(crate) fn is_in_gap(&self) -> bool {
        self.is_in_gap
    }
}
