//! Which rollback handles, or which idempotency keys, are held or spent.

use prga_sim::Time;

use crate::records::{Lookup, Series, Token};

const LEAST_SWEEP: usize = 512;

/// More than a day's intents at one a minute.
const SLOTS: usize = 2_048;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    held: bool,
    spent_until: Option<Time>,
}

impl Entry {
    fn is_spent(self, now: Time) -> bool {
        self.spent_until.is_some_and(|until| now <= until)
    }

    fn is_taken(self, now: Time) -> bool {
        self.held || self.is_spent(now)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ledger {
    /// A numbered token takes the slot of its number, unless another still needs that. This
    /// spares the built-in planner's tokens a hash map.
    slots: Vec<(Option<(Series, u64)>, Entry)>,
    others: Lookup<Token, Entry>,
    /// The size at which forgotten entries are next swept out. Every look-up tests the time, so
    /// the moment of a sweep changes no answer.
    sweep_at: usize,
}

impl Default for Ledger {
    fn default() -> Self {
        Self { slots: vec![Default::default(); SLOTS], others: Lookup::default(), sweep_at: 0 }
    }
}

fn slot_of(token: &Token) -> Option<(usize, (Series, u64))> {
    match *token {
        Token::Numbered(series, number) => {
            Some(((number % SLOTS as u64) as usize, (series, number)))
        }
        _ => None,
    }
}

impl Ledger {
    fn entry(&mut self, token: &Token, now: Time) -> &mut Entry {
        let Some((place, name)) = slot_of(token) else { return self.other(token, now) };
        let (owner, entry) = self.slots[place];
        if owner != Some(name) {
            if entry.is_taken(now) || (!self.others.is_empty() && self.others.contains_key(token)) {
                return self.other(token, now);
            }
            self.slots[place] = (Some(name), Entry::default());
        }
        &mut self.slots[place].1
    }

    fn other(&mut self, token: &Token, now: Time) -> &mut Entry {
        if self.others.len() >= self.sweep_at {
            self.others.retain(|_, entry| entry.is_taken(now));
            self.sweep_at = (2 * self.others.len()).max(LEAST_SWEEP);
        }
        self.others.entry(token.clone()).or_default()
    }

    fn find(&self, token: &Token) -> Entry {
        match slot_of(token).filter(|(place, name)| self.slots[*place].0 == Some(*name)) {
            Some((place, _)) => self.slots[place].1,
            None => self.others.get(token).copied().unwrap_or_default(),
        }
    }

    /// Holds a token for an intent in flight. False if it is taken.
    pub(super) fn hold(&mut self, token: &Token, now: Time) -> bool {
        let entry = self.entry(token, now);
        let free = !entry.is_taken(now);
        entry.held |= free;
        free
    }

    /// Ends an intent's claim, spending the token if a time is given.
    pub(super) fn settle(
        &mut self,
        token: &Token,
        now: Time,
        was_held: bool,
        spent_until: Option<Time>,
    ) {
        let entry = self.entry(token, now);
        entry.held &= !was_held;
        entry.spent_until = entry.spent_until.max(spent_until);
    }

    pub(super) fn is_spent(&self, token: &Token, now: Time) -> bool {
        self.find(token).is_spent(now)
    }

    pub(super) fn is_taken(&self, token: &Token, now: Time) -> bool {
        self.find(token).is_taken(now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_that_share_a_slot_are_remembered_apart() {
        let [first, second] = [7, 7 + SLOTS as u64].map(|it| Token::Numbered(Series::Key, it));
        let (mut ledger, at) = (Ledger::default(), Time::from_secs);
        for (token, until) in [(&first, 10), (&second, 20)] {
            assert!(ledger.hold(token, at(0)) && !ledger.hold(token, at(0)));
            ledger.settle(token, at(0), true, Some(at(until)));
        }
        // The slot is free again here, but the second token is still spent.
        assert!(!ledger.hold(&second, at(15)) && ledger.is_spent(&second, at(15)));
        assert!(!ledger.is_taken(&first, at(15)) && ledger.hold(&second, at(21)));
    }
}
