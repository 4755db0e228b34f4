//! Per-intent state for the intents that are still open.

use std::collections::VecDeque;

/// A value for each open intent, in order. Memory follows what is open, not the run's length.
#[derive(Clone, Debug)]
pub struct Window<T>(VecDeque<(u64, T)>);

impl<T> Window<T> {
    /// Adds an intent that is later than all the others.
    pub fn push(&mut self, intent: u64, value: T) {
        self.0.push_back((intent, value));
    }

    /// An intent's value, if it is open.
    #[inline]
    pub fn get_mut(&mut self, intent: u64) -> Option<&mut T> {
        if self.0.back()?.0 == intent {
            return self.0.back_mut().map(|(_, value)| value);
        }
        self.earlier(intent)
    }

    fn earlier(&mut self, intent: u64) -> Option<&mut T> {
        // Only unchanged intents leave holes, so the place is most often the distance.
        let mut place = usize::try_from(intent.checked_sub(self.0.front()?.0)?).ok()?;
        if self.0.get(place).is_none_or(|(found, _)| *found != intent) {
            place = self.0.binary_search_by_key(&intent, |(found, _)| *found).ok()?;
        }
        Some(&mut self.0[place].1)
    }

    /// Removes the oldest value if `done` says so.
    pub fn pop_if(&mut self, done: impl FnOnce(&T) -> bool) -> Option<T> {
        if !done(&self.0.front()?.1) {
            return None;
        }
        self.0.pop_front().map(|(_, value)| value)
    }

    /// Drops the oldest values for as long as `done` says so.
    pub fn discard_while(&mut self, mut done: impl FnMut(&T) -> bool) {
        while self.0.front().is_some_and(|(_, value)| done(value)) {
            // Popping would first copy it out, and to clear is quicker than to drain.
            if self.0.len() == 1 { self.0.clear() } else { drop(self.0.drain(..1)) }
        }
    }

    pub(crate) fn oldest(&self) -> Option<u64> {
        self.0.front().map(|(intent, _)| *intent)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

impl<T> Default for Window<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}
