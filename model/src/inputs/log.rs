//! A whole capture in little memory. Logs repeat themselves, so rows share what they propose.

use prga_sim::Time;

use super::{Captured, Proposed};
use crate::records::{Action, Lookup};
use crate::{Clock, Scenario};

/// What a planner proposed, in order of arrival.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Log {
    /// Each row names one of these.
    pub proposals: Vec<Proposed>,
    /// And one of these.
    pub notes: Vec<String>,
    /// For each note, the planner that wrote it. It is empty if the log names none.
    pub planners: Vec<String>,
    /// The rows.
    pub rows: Vec<LogRow>,
}

/// A [`Captured`] whose proposal and note are in its [`Log`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LogRow {
    /// Counted from 1 over the data rows.
    pub row: u64,
    /// When it arrives, if it says.
    pub at: Option<Time>,
    /// Its proposal's position.
    pub proposal: u32,
    /// Its note's position.
    pub note: u32,
}

impl LogRow {
    pub(super) fn arrival(&self, previous: Option<Time>, clock: &Clock) -> Time {
        self.at.unwrap_or_else(|| {
            clock
                .start_of(previous.map_or(0, |at| clock.epoch_of(at) + 1))
                .saturating_add(clock.arrival_offset_s)
        })
    }
}

impl From<Vec<Captured>> for Log {
    fn from(entries: Vec<Captured>) -> Self {
        let mut log = Self::default();
        for (place, Captured { row, at, note, proposed }) in (0..).zip(entries) {
            log.rows.push(LogRow { row, at, proposal: place, note: place });
            log.proposals.push(proposed);
            log.notes.push(note);
        }
        log
    }
}

impl Log {
    /// Adds another planner's rows, in the order of their times. Where a log names no planners, its
    /// rows are those of `name`.
    pub fn merge(&mut self, other: Self, name: &str, clock: &Clock) {
        let (proposals, notes) = (self.proposals.len() as u32, self.notes.len() as u32);
        let mut previous = None;
        self.rows.extend(other.rows.iter().map(|row| {
            previous = Some(row.arrival(previous, clock));
            let (proposal, note) = (row.proposal + proposals, row.note + notes);
            LogRow { at: previous, proposal, note, ..*row }
        }));
        self.rows.sort_by_key(|row| row.at);
        self.proposals.extend(other.proposals);
        self.notes.extend(other.notes);
        let named = |it: String| if it.is_empty() { name.to_owned() } else { it };
        self.planners.extend(other.planners.into_iter().map(named));
        self.planners.resize(self.notes.len(), name.to_owned());
    }

    /// Each row in full.
    pub fn entries(&self) -> Vec<Captured> {
        let entry = |&LogRow { row, at, proposal, note }: &LogRow| Captured {
            row,
            at,
            note: self.notes[note as usize].clone(),
            proposed: self.proposals[proposal as usize].clone(),
        };
        self.rows.iter().map(entry).collect()
    }

    /// Each row with what `fact` finds in its proposal. It looks at each proposal once.
    pub fn with<T: Copy>(
        &self,
        fact: impl Fn(&Proposed) -> T,
    ) -> impl Iterator<Item = (&LogRow, T)> {
        let facts = Vec::from_iter(self.proposals.iter().map(fact));
        self.rows.iter().map(move |row| (row, facts[row.proposal as usize]))
    }

    /// Of slice shares that arrive together, puts those first that the log itself had higher before.
    /// `stated` has each slice's latest share.
    pub(super) fn put_reductions_first(
        &mut self,
        scenario: &Scenario,
        stated: &mut Lookup<u32, f64>,
    ) {
        if !scenario.world().takes(Action::SliceShareSet) {
            return;
        }
        let shares = Vec::from_iter(self.proposals.iter().map(|proposed| match proposed {
            Proposed::Bare(bare) if bare.action.parse() == Ok(Action::SliceShareSet) => {
                scenario.directory().find(&bare.target).zip(bare.amount)
            }
            Proposed::Bare(_) => None,
            Proposed::Written(proposal) => {
                let intent = proposal.intent().filter(|it| it.action == Action::SliceShareSet)?;
                intent.target_scope.first()?.managed().zip(intent.amount.map(f64::from))
            }
        }));
        let share = |row: &LogRow| shares[row.proposal as usize];
        let is_by_slice = scenario.corrects(crate::Correction::SharesTogether);

        for together in self.rows.chunk_by_mut(|one, next| one.at.is_some() && one.at == next.at) {
            // A slice that is named twice keeps its own rows in order.
            let last = Lookup::from_iter(together.iter().filter_map(share));
            let is_reduced =
                |slice: u32| stated.get(&slice).is_some_and(|earlier| last[&slice] < *earlier);
            let place = |row: &LogRow| {
                let slice = share(row).map(|(slice, _)| slice);
                (!slice.is_some_and(is_reduced), slice.filter(|_| is_by_slice))
            };
            together.sort_by_key(place);
            stated.extend(last);
        }
    }

    pub(super) fn add_to(&self, digest: &mut blake3::Hasher) {
        digest.update(format!("{:?}", (&self.notes, &self.planners)).as_bytes());
        for proposed in &self.proposals {
            digest.update(format!("{proposed:?}").as_bytes());
        }
        for rows in self.rows.chunks(1 << 10) {
            digest.update(format!("{rows:?}").as_bytes());
        }
    }
}
