//! Finding the best threshold of a ladder, and the few trials that a large network needs for that.

use super::bar::Bar;
use crate::Error;
use crate::study::search::{Ladder, Trial};

/// A rung that meets a bar.
#[derive(Clone, Copy)]
pub(super) struct Best<'a> {
    pub(super) rung: usize,
    pub(super) trial: &'a Trial,
    /// Whether its neighbours do too, or it is the lowest.
    pub(super) is_sound: bool,
}

fn with_neighbours(rung: usize, rungs: usize) -> std::ops::Range<usize> {
    rung.saturating_sub(1)..(rung + 2).min(rungs)
}

/// Of the rungs that were tried, that which verifies the least, among those well inside what works:
/// it and its neighbours meet the bar. Of equal rungs it is the middle one. Failing that, a lone
/// one will do.
pub(super) fn best<'a>(bar: &Bar<'_>, ladder: &'a Ladder<'_>) -> Option<Best<'a>> {
    let working = |it: &'a Option<Trial>| it.as_ref().filter(|it| bar.is_met_by(it));
    let working = Vec::from_iter(ladder.trials.iter().map(working));
    let is_inside =
        |rung| working[with_neighbours(rung, working.len())].iter().all(Option::is_some);
    let order = |rung: usize| Some((!is_inside(rung), bar.sums(working[rung]?).fetches as u64));
    let (least, first) = (0..working.len()).filter_map(|it| Some((order(it)?, it))).min()?;
    let equals = (first..working.len()).take_while(|&rung| order(rung) == Some(least)).count();
    // Where nothing is committed at once anyway, a threshold of 0 says so most plainly.
    let rung = if first == 0 { 0 } else { first + (equals - 1) / 2 };
    Some(Best { rung, trial: working[rung]?, is_sound: is_inside(first) || rung == 0 })
}

/// Tries the rungs around the edge of what works, starting `from` one or else by halving. It gives
/// up on rungs that verify more than `most_fetches`.
pub(super) fn explore(
    bar: &Bar<'_>,
    ladder: &mut Ladder<'_>,
    from: Option<usize>,
    most_fetches: f64,
) -> Result<(), Error> {
    let (rungs, mut rung) = (ladder.trials.len(), from.unwrap_or_default());
    let (mut failing, mut next) = (rungs, rungs - 1);
    while from.is_none() && next > rung {
        let trial = ladder.trial(next)?;
        if bar.is_met_by(trial) {
            rung = next;
        } else if bar.sums(trial).fetches > most_fetches {
            return Ok(());
        } else {
            failing = next;
        }
        next = rung.midpoint(failing);
    }
    while !is_inside(bar, ladder, rung)? {
        if rung == 0 || bar.sums(ladder.trial(rung)?).fetches > most_fetches {
            return Ok(());
        }
        rung -= 1;
    }
    while rung + 1 < rungs && is_inside(bar, ladder, rung + 1)? {
        rung += 1;
    }
    Ok(())
}

fn is_inside(bar: &Bar<'_>, ladder: &mut Ladder<'_>, rung: usize) -> Result<bool, Error> {
    for near in with_neighbours(rung, ladder.trials.len()).rev() {
        if !bar.is_met_by(ladder.trial(near)?) {
            return Ok(false);
        }
    }
    Ok(true)
}
