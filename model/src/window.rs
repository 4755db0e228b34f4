//! Per-intent state for the intents that are still open.

use std::collections::VecDeque;

/// A value for each intent from the oldest open one to the newest. Intents are numbered from 1
/// without gaps, so a look-up is an index, and memory follows what is open, not the run's length.
#[derive(Clone, Debug)]
pub struct Window<T> {
    oldest: u64,
    values: VecDeque<T>,
}

impl<T> Window<T> {
    /// Adds the next intent.
    #[inline]
    pub fn push(&mut self, value: T) {
        self.values.push_back(value);
    }

    /// An intent's value, if it is open.
    #[inline]
    pub fn get_mut(&mut self, intent: u64) -> Option<&mut T> {
        self.values.get_mut(usize::try_from(intent.checked_sub(self.oldest)?).ok()?)
    }

    /// Removes the oldest value if `done` says so.
    #[inline]
    pub fn pop_if(&mut self, done: impl FnOnce(&T) -> bool) -> Option<T> {
        if !done(self.values.front()?) {
            return None;
        }
        self.oldest += 1;
        self.values.pop_front()
    }

    /// Drops the oldest values for as long as `done` says so.
    #[inline]
    pub fn discard_while(&mut self, done: impl Fn(&T) -> bool) {
        while self.pop_if(&done).is_some() {}
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }
}

impl<T> Default for Window<T> {
    fn default() -> Self {
        Self { oldest: 1, values: VecDeque::new() }
    }
}
