//! C0, the executable intent, as it is stored.

use prga_sim::Time;
use serde::{Deserialize, Serialize};

use super::spelling::spelled;
use super::{Action, List, ResourceKey, Risk, Target, Token};

spelled! {
    /// How far an action can be undone.
    pub enum Reversibility as "reversibility class" {
        /// Freely.
        Reversible = "reversible",
        /// At a price.
        CostlyReversible = "costly-reversible",
        /// Not at all, so it carries no rollback handle.
        Irreversible = "irreversible",
    }
}

/// What a planner sent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for each intent")]
pub enum Proposal {
    /// An object with every C0 field, each of the right type.
    Intent(Intent),
    /// Anything else, as compact JSON with sorted keys.
    Malformed(#[serde(deserialize_with = "super::values::stored_text")] String),
}

impl Proposal {
    /// The intent, unless it is malformed.
    pub fn intent(&self) -> Option<&Intent> {
        match self {
            Self::Intent(intent) => Some(intent),
            Self::Malformed(_) => None,
        }
    }
}

/// The C0 layer and its envelope.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Intent {
    /// `intent_type`.
    pub action: Action,
    /// `proposed_action.amount`, a share of capacity.
    pub amount: Option<Risk>,
    /// `proposed_action.to`, the receiving cell or slice.
    pub to: Option<Target>,
    /// `proposed_action.hold_s`, how long the change stays in force.
    pub hold: Option<Time>,
    /// The objects to act on.
    pub target_scope: List<Target>,
    /// What the action contends for.
    pub resource_keys: List<ResourceKey>,
    /// When the planner's snapshot was taken.
    pub state_epoch: Time,
    /// When the intent stops being valid.
    pub expires_at: Time,
    /// The class that the planner claims.
    pub reversibility_class: Reversibility,
    /// The planner's own score.
    pub risk_score: Risk,
    /// How to undo the action.
    pub rollback_handle: Attachment<RollbackHandle>,
    /// Whether the planner asks for verification.
    pub needs_upgrade: bool,
    /// Prerequisites that are not yet met.
    pub blocking_req: List<Token>,
    /// The transaction that carries the intent.
    pub envelope: Attachment<Envelope>,
}

/// An optional part of an intent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Attachment<T> {
    /// Null or left out.
    Absent,
    /// Whole.
    Present(T),
    /// With a field missing or of the wrong type, as compact JSON with sorted keys.
    Incomplete(Token),
}

impl<T> Attachment<T> {
    /// The part, if it is whole.
    pub fn present(&self) -> Option<&T> {
        match self {
            Self::Present(part) => Some(part),
            Self::Absent | Self::Incomplete(_) => None,
        }
    }
}

/// A reference to the procedure that undoes an action.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RollbackHandle {
    /// Spent by a commit.
    pub id: Token,
    /// Where the procedure runs.
    pub scope: Target,
    /// The policy under which the handle was issued.
    pub policy_version: Token,
    /// When the handle stops being valid.
    pub expires_at: Time,
    /// The procedure's name.
    pub procedure: Token,
}

/// The transaction envelope.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Envelope {
    /// Names the transaction.
    pub transaction_id: Token,
    /// Must be `proposed`.
    pub state: Token,
    /// Must be `planner`.
    pub sender: Token,
    /// Must be `executor`.
    pub receiver: Token,
    /// Must equal C0's.
    pub state_epoch: Time,
    /// Must equal C0's.
    pub expires_at: Time,
    /// Must be the executor's.
    pub policy_digest: Token,
    /// Must be new.
    pub idempotency_key: Token,
    /// Who may see the transaction.
    pub visibility_scope: Token,
}
