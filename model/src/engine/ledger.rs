//! Which rollback handles, or which idempotency keys, are held or spent.

use prga_sim::Time;
use rustc_hash::FxBuildHasher;

use crate::records::Token;

#[expect(
    clippy::disallowed_types,
    reason = "only ever looked up or filtered, so its order cannot show"
)]
type Entries = std::collections::HashMap<Token, Entry, FxBuildHasher>;

const LEAST_SWEEP: usize = 512;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    held: bool,
    spent_until: Option<Time>,
}

impl Entry {
    #[inline]
    fn is_spent(self, now: Time) -> bool {
        self.spent_until.is_some_and(|until| now <= until)
    }

    #[inline]
    fn is_taken(self, now: Time) -> bool {
        self.held || self.is_spent(now)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ledger {
    entries: Entries,
    /// The size at which forgotten entries are next swept out. Every look-up tests the time, so
    /// the moment of a sweep changes no answer.
    sweep_at: usize,
}

impl Ledger {
    /// Holds a token for an intent in flight. False if it is taken.
    #[inline]
    pub(super) fn hold(&mut self, token: &Token, now: Time) -> bool {
        if self.entries.len() >= self.sweep_at {
            self.entries.retain(|_, entry| entry.is_taken(now));
            self.sweep_at = (2 * self.entries.len()).max(LEAST_SWEEP);
        }
        let entry = self.entries.entry(token.clone()).or_default();
        let free = !entry.is_taken(now);
        entry.held |= free;
        free
    }

    /// Ends an intent's claim, spending the token if a time is given.
    #[inline]
    pub(super) fn settle(&mut self, token: &Token, was_held: bool, spent_until: Option<Time>) {
        let entry = self.entries.entry(token.clone()).or_default();
        entry.held &= !was_held;
        entry.spent_until = entry.spent_until.max(spent_until);
    }

    pub(super) fn is_spent(&self, token: &Token, now: Time) -> bool {
        self.entries.get(token).is_some_and(|entry| entry.is_spent(now))
    }

    pub(super) fn is_taken(&self, token: &Token, now: Time) -> bool {
        self.entries.get(token).is_some_and(|entry| entry.is_taken(now))
    }
}
