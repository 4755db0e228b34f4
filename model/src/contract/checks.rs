//! Stage 1's structural checks. Each says what is wrong, or nothing.

use prga_sim::Time;

use super::{Rules, UseCase};
use crate::records::{Action, Attachment, Intent, Reversibility, Target, View, Word};

type Fault = Option<&'static str>;

/// The first condition that does not hold.
macro_rules! first_fault {
    ($($holds:expr => $fault:literal,)+) => {
        $(if !($holds) { Some($fault) } else)+ { None }
    };
}

/// `actions` are those that the run's world takes.
pub(super) fn schema_fault(intent: &Intent, use_case: UseCase, actions: &[Action]) -> Fault {
    let managed = |target: &Target| target.managed().is_some();
    let unit = 0.0..=1.0;
    first_fault! {
        intent.action.use_case() == use_case => "`intent_type` is an action of the other use case",
        actions.contains(&intent.action) => "`intent_type` needs settings that last, as under `energy` and `slicing`",
        intent.amount.is_some() || !intent.action.sets_a_value() => "`amount` is missing",
        unit.contains(&*intent.risk_score) => "`risk_score` is outside 0 to 1",
        !intent.resource_keys.is_empty() => "`resource_keys` is empty",
        !intent.target_scope.is_empty() => "`target_scope` is empty",
        intent.target_scope.iter().all(managed) => "`target_scope` names something that the network lacks",
        intent.reversibility_class == intent.action.reversibility() => "`reversibility_class` is not the catalog's",
        intent.amount.is_none_or(|amount| unit.contains(&*amount)) => "`amount` is outside 0 to 1",
        intent.to.as_ref().is_none_or(managed) => "`to` names something that the network lacks",
        intent.hold.is_none_or(|hold| hold >= Time::ZERO) => "`hold_s` is negative",
    }
}

pub(super) fn envelope_fault(intent: &Intent, view: &View, rules: &Rules) -> Fault {
    let envelope = match &intent.envelope {
        Attachment::Absent => return None,
        Attachment::Incomplete(_) => {
            return Some("the envelope lacks a field, or has one of the wrong type");
        }
        Attachment::Present(envelope) => envelope,
    };
    first_fault! {
        !envelope.transaction_id.is(Word::Empty) => "`transaction_id` is empty",
        !envelope.idempotency_key.is(Word::Empty) => "`idempotency_key` is empty",
        !envelope.visibility_scope.is(Word::Empty) => "`visibility_scope` is empty",
        envelope.state.is(Word::Proposed) => "`state` is not `proposed`",
        envelope.sender.is(Word::Planner) => "`sender` is not `planner`",
        envelope.receiver.is(Word::Executor) => "`receiver` is not `executor`",
        envelope.state_epoch == intent.state_epoch => "the envelope's `state_epoch` is not C0's",
        envelope.expires_at == intent.expires_at => "the envelope's `expires_at` is not C0's",
        envelope.policy_digest == rules.policy_digest => "`policy_digest` is not the executor's",
        !view.key_seen => "`idempotency_key` has been used",
    }
}

pub(crate) fn is_expired(expires_at: Time, now: Time) -> bool {
    expires_at < now
}

pub(crate) fn is_stale(state_epoch: Time, now: Time, rules: &Rules) -> bool {
    now.distance(state_epoch) > rules.executor.max_staleness_s
}

/// The paper's five conditions, for the classes that need a handle.
pub(crate) fn rollback_fault(intent: &Intent, now: Time, view: &View, rules: &Rules) -> Fault {
    if intent.reversibility_class == Reversibility::Irreversible {
        return None;
    }
    let handle = match &intent.rollback_handle {
        Attachment::Absent => return Some("there is no rollback handle"),
        Attachment::Incomplete(_) => {
            return Some("the handle lacks a field, or has one of the wrong type");
        }
        Attachment::Present(handle) => handle,
    };
    first_fault! {
        handle.scope.managed().is_some() => "the handle's scope is not managed here",
        handle.policy_version == rules.policy_version => "the handle's policy version is not the executor's",
        !is_expired(handle.expires_at, now) => "the handle has expired",
        rules.procedures.contains(&handle.procedure) => "the handle's procedure is not available",
        !view.handle_taken => "the handle is spent, or held by another intent",
    }
}
