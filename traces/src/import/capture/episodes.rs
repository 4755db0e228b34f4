//! A log of several episodes, each of which starts the network afresh. Only one is run.

use std::collections::BTreeSet;

use super::tally::{RowCounts, Skip};
use crate::import::text::{ReadError, Set, listed, name, number, quoted};

pub(super) const NAMES: &str =
    "episode episodeid episodeidx episodeindex episodenum episodenumber ep rollout trial";
pub(super) const OTHER_EPISODE: Skip =
    Skip { reason: "other-episode", explanation: "it is of another episode" };
const MAX_COUNTED: usize = 1_000_000;

pub(super) struct Episodes {
    /// The one that the user asked for, or else the first.
    chosen: Option<String>,
    is_given: bool,
    seen: BTreeSet<String>,
    is_in_chosen: bool,
    latest: String,
}

impl Episodes {
    pub(super) fn new(given: Option<&str>) -> Self {
        Self {
            chosen: given.map(name::fold),
            is_given: given.is_some(),
            seen: BTreeSet::new(),
            is_in_chosen: true,
            latest: String::new(),
        }
    }

    /// Whether a row is of the episode that runs. One that names none is of that of the row above.
    pub(super) fn admits(&mut self, label: &str) -> bool {
        if !label.is_empty() && label != self.latest && !number::is_missing(label) {
            label.clone_into(&mut self.latest);
            let label = name::fold(label);
            self.is_in_chosen = *self.chosen.get_or_insert_with(|| label.clone()) == label;
            if self.seen.len() < MAX_COUNTED || self.is_in_chosen {
                self.seen.insert(label);
            }
        }
        self.is_in_chosen
    }

    pub(super) fn finish(self, tally: &mut RowCounts) -> Result<(), ReadError> {
        let Some(chosen) = self.chosen else { return Ok(()) };
        if self.seen.is_empty() {
            return Err(tally.error("it has no episodes; leave --episode out"));
        } else if !self.seen.contains(&chosen) {
            let mut labels = Vec::from_iter(self.seen);
            labels.sort_by(|a, b| name::natural_order(a, b));
            return Err(tally.error(format!(
                "it has no episode {}; --episode takes one of {}",
                quoted(&chosen),
                listed(labels)
            )));
        } else if self.seen.len() > 1 && !self.is_given {
            let count = self.seen.len();
            tally.warn(&format!(
                "there are {count} episodes, and only the first, {}, is run; --episode \
                picks another",
                quoted(&chosen)
            ));
        }
        Ok(())
    }
}

/// Where each episode begins, in a log that names none but whose count starts again. `rows` has
/// each row's time and target. A log that is sorted by its targets starts again too, with new ones.
pub(super) fn restarts(rows: &[(i64, Option<u32>)]) -> Vec<usize> {
    let blocks = Vec::from_iter(rows.chunk_by(|a, b| a.0 <= b.0));
    let [first, second, ..] = blocks[..] else { return Vec::new() };
    let targets = Set::from_iter(first.iter().map(|it| it.1));
    let is_afresh = blocks.iter().all(|block| block[0].0 == first[0].0 && block.len() > 1)
        && second.iter().any(|it| targets.contains(&it.1));
    let starts =
        blocks.iter().scan(0, |start, block| Some(std::mem::replace(start, *start + block.len())));
    starts.filter(|_| is_afresh).collect()
}
