//! Finding the best threshold of a sweep, and the few trials that a large network needs for that.

use super::criteria::Criteria;
use crate::Error;
use crate::study::search::{ThresholdSweep, Trial};

/// A threshold that meets the criteria.
#[derive(Clone, Copy)]
pub(super) struct Best<'a> {
    pub(super) index: usize,
    pub(super) trial: &'a Trial,
    /// Whether its neighbours do too, or it is the lowest.
    pub(super) is_sound: bool,
}

fn with_neighbours(index: usize, count: usize) -> std::ops::Range<usize> {
    index.saturating_sub(1)..(index + 2).min(count)
}

/// Of the thresholds that were tried, that which verifies the least, among those well inside what works:
/// it and its neighbours meet the criteria. Of equal thresholds it is the middle one. Failing that, a lone
/// one will do.
pub(super) fn best<'a>(criteria: &Criteria<'_>, sweep: &'a ThresholdSweep<'_>) -> Option<Best<'a>> {
    let working = |it: &'a Option<Trial>| it.as_ref().filter(|it| criteria.is_met_by(it));
    let working = Vec::from_iter(sweep.trials.iter().map(working));
    let is_inside =
        |index| working[with_neighbours(index, working.len())].iter().all(Option::is_some);
    let order =
        |index: usize| Some((!is_inside(index), criteria.sums(working[index]?).fetches as u64));
    let (least, first) = (0..working.len()).filter_map(|it| Some((order(it)?, it))).min()?;
    let equals = (first..working.len()).take_while(|&index| order(index) == Some(least)).count();
    // Where nothing is committed at once anyway, a threshold of 0 says so most plainly.
    let index = if first == 0 { 0 } else { first + (equals - 1) / 2 };
    Some(Best { index, trial: working[index]?, is_sound: is_inside(first) || index == 0 })
}

/// Tries the thresholds around the edge of what works, starting `from` one or else by halving. It gives
/// up on thresholds that verify more than `most_fetches`.
pub(super) fn explore(
    criteria: &Criteria<'_>,
    sweep: &mut ThresholdSweep<'_>,
    from: Option<usize>,
    most_fetches: f64,
) -> Result<(), Error> {
    let (count, mut index) = (sweep.trials.len(), from.unwrap_or_default());
    let (mut failing, mut next) = (count, count - 1);
    while from.is_none() && next > index {
        let trial = sweep.trial(next)?;
        if criteria.is_met_by(trial) {
            index = next;
        } else if criteria.sums(trial).fetches > most_fetches {
            return Ok(());
        } else {
            failing = next;
        }
        next = index.midpoint(failing);
    }
    while !is_inside(criteria, sweep, index)? {
        if index == 0 || criteria.sums(sweep.trial(index)?).fetches > most_fetches {
            return Ok(());
        }
        index -= 1;
    }
    while index + 1 < count && is_inside(criteria, sweep, index + 1)? {
        index += 1;
    }
    Ok(())
}

fn is_inside(
    criteria: &Criteria<'_>,
    sweep: &mut ThresholdSweep<'_>,
    index: usize,
) -> Result<bool, Error> {
    for near in with_neighbours(index, sweep.trials.len()).rev() {
        if !criteria.is_met_by(sweep.trial(near)?) {
            return Ok(false);
        }
    }
    Ok(true)
}
