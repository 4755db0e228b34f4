//! What a planner's log shows as a whole.

use prga_model::records::{Action, Share};
use prga_model::{Bridge, Log, MeasuredLoad, Proposed, Scenario, Time, some_of};
use serde_json::{Value, json};

/// A run takes no more epochs than this for the sake of its log's step.
const MOST_EPOCHS: i64 = 10_000_000;

/// The action and first target of a row, if the network has both.
fn action_of(proposed: &Proposed, scenario: &Scenario) -> Option<(Action, u32)> {
    match proposed {
        Proposed::Bare(bare) => {
            bare.action.parse().ok().zip(scenario.directory().find(&bare.target))
        }
        Proposed::Written(proposal) => {
            let intent = proposal.intent()?;
            Some((intent.action, intent.target_scope.first()?.managed()?))
        }
        _ => None,
    }
}

fn median(mut values: Vec<i64>) -> Option<i64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable(middle).1)
}

/// The usual time between a log's steps, to two digits, in a run that lasts at least `span`.
pub(super) fn usual_step(log: &Log, scenario: &Scenario, span: Time) -> Option<Time> {
    let times = || log.rows.iter().filter_map(|entry| Some(entry.at?.as_nanos()));
    let pauses = Vec::from_iter(
        times().zip(times().skip(1)).map(|(at, next)| next - at).filter(|it| *it > 0),
    );
    let (total, count) = (pauses.iter().sum::<i64>(), pauses.len() as i64);
    let mut step = median(pauses)?;
    // The rows of one step may each be stamped a moment later. A target's own rows show the step
    // then.
    if step < total / count / 10 {
        let mut latest = vec![None; scenario.directory().names().len()];
        let own = log.with(|it| action_of(it, scenario)).filter_map(|(entry, action)| {
            let at = entry.at?.as_nanos();
            Some(at - latest[action?.1 as usize].replace(at)?).filter(|it| *it > 0)
        });
        step = median(own.collect())?;
    }
    let step = step.max(span.as_nanos().max(times().next_back()?) / MOST_EPOCHS).max(1_000_000);
    let grain = 10_i64.pow(step.ilog10() - 1).max(1_000_000);
    Some(Time::from_nanos((step + grain / 2) / grain * grain))
}

/// A cell, and a span for which a log has it asleep.
pub(super) type Sleep = (u32, [Time; 2]);

pub(super) fn sleeps(log: &Log, scenario: &Scenario) -> Vec<Sleep> {
    let (mut asleep, mut sleeps) = (vec![None; scenario.directory().names().len()], Vec::new());
    for (entry, (action, hold)) in log.with(|it| (action_of(it, scenario), it.hold())) {
        let (Some(at), Some((action, cell))) = (entry.at, action) else { continue };
        let span = &mut asleep[cell as usize];
        if action == Action::CellSleep {
            let until = hold.map_or(Time::HORIZON, |hold| at.saturating_add(hold));
            let span = span.get_or_insert([at, until]);
            if span[1] < at {
                sleeps.push((cell, std::mem::replace(span, [at, until])));
            }
            span[1] = until;
        } else if action == Action::CellWake {
            sleeps.extend(span.take().map(|[from, until]| (cell, [from, until.min(at)])));
        }
    }
    sleeps.extend((0..).zip(asleep).filter_map(|(cell, span)| Some((cell, span?))));
    sleeps
}

/// Names the cells whose load is 0 for as long as the log has them asleep, and not at other times.
pub(super) fn already_applied(
    sleeps: &[Sleep],
    load: &MeasuredLoad,
    scenario: &Scenario,
) -> Option<String> {
    let mut silent = vec![None; scenario.directory().names().len()];
    for &(cell, [from, until]) in sleeps {
        let mut readings = load.between(cell, from, until).peekable();
        if readings.peek().is_some() {
            *silent[cell as usize].get_or_insert(true) &= readings.all(|it| it == Share(0));
        }
    }
    let is_ever_used =
        |cell: u32| load.between(cell, Time::ZERO, Time::HORIZON).any(|it| it > Share(0));
    let cells = (0..)
        .zip(silent)
        .filter(|(cell, is_silent)| *is_silent == Some(true) && is_ever_used(*cell));
    let names = Vec::from_iter(cells.map(|(cell, _)| scenario.directory().name(cell)));
    (!names.is_empty()).then(|| {
        format!(
            "The load of {} is 0 for as long as the log has it asleep. If it was measured while \
             those sleeps were in force, it already holds their effect, and the run cannot show \
             their harm.",
            some_of(&names)
        )
    })
}

/// A change ends only at a boundary.
pub(super) fn rounded_holds(log: &Log, scenario: &Scenario) -> Option<String> {
    let epoch = scenario.clock().epoch_s;
    let mut odd = log
        .with(Proposed::hold)
        .filter_map(|(_, hold)| hold)
        .filter(|it| *it > Time::ZERO && it.as_nanos() % epoch.as_nanos() != 0);
    let first = odd.next()?;
    Some(format!(
        "Holds are rounded up to whole epochs of {epoch} s, which lengthens {} of the \
         log's, such as {first} s.",
        odd.count() + 1
    ))
}

/// How many rows arrive in the first so many epochs. Without times, they come one an epoch.
pub(super) fn rows_before(log: &Log, epochs: u64, scenario: &Scenario) -> usize {
    if log.rows.first().is_some_and(|row| row.at.is_none()) {
        return (log.rows.len() as u64).min(epochs) as usize;
    }
    log.rows.partition_point(|row| row.at < Some(scenario.clock().start_of(epochs)))
}

/// Which of its amount, hold and receiver a default stands in for.
fn lacks(proposed: &Proposed) -> Option<[bool; 3]> {
    let (action, amount, has_hold, has_receiver): (Action, _, _, _) = match proposed {
        Proposed::Bare(it) => (
            it.action.parse().ok()?,
            it.amount,
            it.hold.is_some() || it.allocation.is_some(),
            it.to.is_some(),
        ),
        Proposed::Written(proposal) => proposal
            .intent()
            .map(|it| (it.action, it.amount.map(f64::from), it.hold.is_some(), it.to.is_some()))?,
        _ => return None,
    };
    Some([
        action.takes_amount() && !action.sets_a_value() && amount.is_none(),
        !has_hold && !action.sets_a_value() && action != Action::CellWake,
        action.takes_receiver() && action != Action::SliceResourceRealloc && !has_receiver,
    ])
}

/// How many of the first so many rows lack each of the three.
pub(super) fn left_out(log: &Log, rows: usize) -> Value {
    let lacking = log.with(|it| lacks(it).unwrap_or_default()).take(rows);
    let [amount, hold, to] = lacking.fold([0; 3], |counts, (_, lacks)| {
        std::array::from_fn(|part| counts[part] + u64::from(lacks[part]))
    });
    json!({"amount": amount, "hold": hold, "to": to})
}

/// The C0 fields that the bridge makes up for at least one row.
pub(super) fn supplied_fields(log: &Log, bridge: Bridge) -> Vec<&'static str> {
    let bare = || {
        log.proposals.iter().filter_map(|proposed| match proposed {
            Proposed::Bare(bare) => Some(bare),
            _ => None,
        })
    };
    let projected = bridge == Bridge::Paper;
    let bridged = projected || bare().next().is_some();
    let unscored = projected || bare().any(|action| action.risk_score.is_none());
    let fields = [
        ("intent_type", projected),
        ("proposed_action", projected),
        ("target_scope", projected),
        ("resource_keys", bridged),
        ("state_epoch", bridged),
        ("expires_at", bridged),
        ("reversibility_class", bridged),
        ("risk_score", unscored),
        ("rollback_handle", bridged),
        ("needs_upgrade", bridged),
        ("blocking_req", bridged),
        ("envelope", bridged),
    ];
    fields.into_iter().filter_map(|(name, supplied)| supplied.then_some(name)).collect()
}
