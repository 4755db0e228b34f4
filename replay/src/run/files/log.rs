//! What a planner's log shows as a whole.

use std::collections::BTreeMap;

use prga_model::records::{Action, Share};
use prga_model::{Bridge, Captured, MeasuredLoad, Proposed, Scenario, Time, some_of};
use serde_json::{Value, json};

/// A run takes no more epochs than this for the sake of its log's step.
const MOST_EPOCHS: i64 = 10_000_000;

/// The action and first target of a row, if the network has both.
fn action_of(entry: &Captured, scenario: &Scenario) -> Option<(Action, u32)> {
    match &entry.proposed {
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
pub(super) fn usual_step(entries: &[Captured], scenario: &Scenario, span: Time) -> Option<Time> {
    let times = || entries.iter().filter_map(|entry| Some(entry.at?.as_nanos()));
    let pauses = Vec::from_iter(
        times().zip(times().skip(1)).map(|(at, next)| next - at).filter(|it| *it > 0),
    );
    let (total, count) = (pauses.iter().sum::<i64>(), pauses.len() as i64);
    let mut step = median(pauses)?;
    // The rows of one step may each be stamped a moment later. A target's own rows show the step
    // then.
    if step < total / count / 10 {
        let mut latest = BTreeMap::new();
        let own = entries.iter().filter_map(|entry| {
            let at = entry.at?.as_nanos();
            Some(at - latest.insert(action_of(entry, scenario)?.1, at)?).filter(|it| *it > 0)
        });
        step = median(own.collect())?;
    }
    let step = step.max(span.as_nanos().max(times().next_back()?) / MOST_EPOCHS).max(1_000_000);
    let grain = 10_i64.pow(step.ilog10() - 1).max(1_000_000);
    Some(Time::from_nanos((step + grain / 2) / grain * grain))
}

/// Names the cells whose load is 0 for as long as the log has them asleep, and not at other times.
pub(super) fn already_applied(
    entries: &[Captured],
    load: &MeasuredLoad,
    scenario: &Scenario,
) -> Option<String> {
    let (mut asleep, mut sleeps) = (BTreeMap::new(), Vec::new());
    for entry in entries {
        let (Some(at), Some((action, cell))) = (entry.at, action_of(entry, scenario)) else {
            continue;
        };
        if action == Action::CellSleep {
            let until = entry.hold().map_or(Time::HORIZON, |hold| at.saturating_add(hold));
            let span = asleep.entry(cell).or_insert([at, until]);
            if span[1] < at {
                sleeps.push((cell, std::mem::replace(span, [at, until])));
            }
            span[1] = until;
        } else if action == Action::CellWake {
            sleeps.extend(asleep.remove(&cell).map(|[from, until]| (cell, [from, until.min(at)])));
        }
    }
    let mut silent = BTreeMap::new();
    for (cell, [from, until]) in sleeps.into_iter().chain(asleep) {
        let mut readings = load.between(cell, from, until).peekable();
        if readings.peek().is_some() {
            *silent.entry(cell).or_insert(true) &= readings.all(|it| it == Share(0));
        }
    }
    let is_ever_used =
        |cell: u32| load.between(cell, Time::ZERO, Time::HORIZON).any(|it| it > Share(0));
    let cells = silent.into_iter().filter(|(cell, is_silent)| *is_silent && is_ever_used(*cell));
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
pub(super) fn rounded_holds(entries: &[Captured], scenario: &Scenario) -> Option<String> {
    let epoch = scenario.clock().epoch_s;
    let mut odd = entries
        .iter()
        .filter_map(Captured::hold)
        .filter(|it| *it > Time::ZERO && it.as_nanos() % epoch.as_nanos() != 0);
    let first = odd.next()?;
    Some(format!(
        "Holds are rounded up to whole epochs of {epoch} s, which lengthens {} of the \
         log's, such as {first} s.",
        odd.count() + 1
    ))
}

/// When an entry arrives, and which of its amount, hold and receiver a default stands in for.
pub(super) struct Arrival {
    pub(super) epoch: u64,
    lacks: [bool; 3],
}

impl Arrival {
    pub(super) fn all(entries: &[Captured], scenario: &Scenario) -> Vec<Self> {
        let arrival = |(place, entry): (u64, &Captured)| Self {
            epoch: entry.at.map_or(place, |at| scenario.clock().epoch_of(at)),
            lacks: lacks(entry).unwrap_or_default(),
        };
        (0..).zip(entries).map(arrival).collect()
    }
}

fn lacks(entry: &Captured) -> Option<[bool; 3]> {
    let (action, amount, has_hold, has_receiver): (Action, _, _, _) = match &entry.proposed {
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

/// How many intents lack each of the three.
pub(super) fn left_out(arrivals: &[Arrival]) -> Value {
    let [amount, hold, to] =
        [0, 1, 2].map(|part| arrivals.iter().filter(|it| it.lacks[part]).count());
    json!({"amount": amount, "hold": hold, "to": to})
}

/// The C0 fields that the bridge makes up for at least one row.
pub(super) fn supplied_fields(entries: &[Captured], bridge: Bridge) -> Vec<&'static str> {
    let bare = || {
        entries.iter().filter_map(|entry| match &entry.proposed {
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
