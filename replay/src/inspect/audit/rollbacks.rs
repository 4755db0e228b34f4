//! Each rollback had a valid handle, and each early one a forecast of harm, judged from the records alone.

use prga_model::records::{EndedBy, Output, Reversibility};
use prga_model::{IntentRecord, Scenario};

use super::Finding;
use super::witness::handle_fault;

/// What is wrong with a record, given its intent's record before it.
pub(super) fn finding(
    output: &Output,
    record: &IntentRecord,
    scenario: &Scenario,
) -> Option<Finding> {
    let (arrival, was_decided) = (&record.arrival, record.rolled_back_at.is_some());
    let detail = match output {
        Output::Ended(life) if life.ended_by.is_undoing() && !was_decided => {
            "undone with no decision to do so".to_owned()
        }
        Output::Ended(life)
            if life.ended_by == EndedBy::Preempted && record.preempted.is_none() =>
        {
            "preempted with no forecast of harm".to_owned()
        }
        Output::Preempted(_) if !scenario.watches() => "preempted with the watch off".to_owned(),
        Output::Preempted(preempted) if !preempted.on_bound.does_harm => {
            "preempted though it would do no harm on the bound".to_owned()
        }
        Output::Rollback(_) if was_decided => "undone twice with one handle".to_owned(),
        Output::Rollback(rollback) => match (arrival.proposal.intent()?, rollback.at) {
            (intent, _) if intent.action.reversibility() == Reversibility::Irreversible => {
                "undone though it is irreversible".to_owned()
            }
            (intent, at) => {
                format!("undone at {at} s with {}", handle_fault(intent, scenario.executor(), at)?)
            }
        },
        _ => return None,
    };
    let epoch = scenario.clock().epoch_of(arrival.at);
    Some(Finding { property: "rollback", intent: arrival.intent, epoch, detail })
}
