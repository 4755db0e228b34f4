//! Everything that the engine does.

use prga_sim::Time;
use serde::{Deserialize, Serialize};

use super::spelling::spelled;
use super::{
    Action, Bounds, Bridged, Life, Preempted, Restored, Risk, Rollback, Share, Speeds, Standing,
};

/// One output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Output {
    /// Stage 1 ended.
    Triaged(Triaged),
    /// C1 evidence came.
    Fetched {
        /// Whose evidence.
        intent: u64,
        /// When.
        at: Time,
    },
    /// A verifier answered.
    Voted(Ballot),
    /// The deadline came before the C1 evidence.
    TimedOut {
        /// Whose evidence.
        intent: u64,
        /// When.
        at: Time,
    },
    /// The minimal transaction record, which every intent gets.
    Decided(Decision),
    /// What the action did, or would have done, on the true load.
    Labelled(Label),
    /// The network from one boundary to the next.
    Network(NetworkState),
    /// What the risk's headroom term goes by. It is recorded only if that term has a weight.
    Headroom {
        /// Whose risk.
        intent: u64,
        /// The utilization of the busiest cell or slice that the action would affect.
        utilization: Share,
    },
    /// A bare action is a change, and goes to the gate.
    Bridged(Box<Bridged>),
    /// Intents ask for what their settings will have anyway, and are not triaged.
    Unchanged {
        /// The first of them.
        intent: u64,
        /// How many follow one another.
        count: u64,
    },
    /// The executor undoes a change.
    Rollback(Rollback),
    /// A change ends, or the following of a refused intent does.
    Ended(Life),
    /// Where settings last, the network from one boundary to the next.
    Standing(Standing),
    /// Users' speed, before each [`Standing`] that has totals.
    Speeds(Speeds),
    /// The worst harm of the life that ends next was a slow cell.
    Slowed {
        /// Whose life.
        intent: u64,
        /// That cell's own load then, which is its utilization with no change in force.
        load: Share,
    },
    /// A rollback restores earlier values.
    Restored(Box<Restored>),
    /// The watch undoes a change.
    Preempted(Box<Preempted>),
    /// A reading begins for which bounds were forecast.
    Bounds(Bounds),
    /// As the run ends, the refused or undone changes that the planner never asked for again.
    Unrepeated {
        /// How many there were, which is at least 1.
        count: u64,
    },
}

impl Output {
    /// The intent that it is about, unless it is about the network.
    pub fn intent(&self) -> Option<u64> {
        match *self {
            Self::Triaged(Triaged { intent, .. })
            | Self::Fetched { intent, .. }
            | Self::Voted(Ballot { intent, .. })
            | Self::TimedOut { intent, .. }
            | Self::Decided(Decision { intent, .. })
            | Self::Labelled(Label { intent, .. })
            | Self::Headroom { intent, .. }
            | Self::Unchanged { intent, .. }
            | Self::Slowed { intent, .. }
            | Self::Rollback(Rollback { intent, .. })
            | Self::Ended(Life { intent, .. }) => Some(intent),
            Self::Bridged(ref bridged) => Some(bridged.arrival.intent),
            Self::Restored(ref restored) => Some(restored.intent),
            Self::Preempted(ref preempted) => Some(preempted.intent),
            Self::Network(_)
            | Self::Standing(_)
            | Self::Speeds(_)
            | Self::Bounds(_)
            | Self::Unrepeated { .. } => None,
        }
    }

    /// The epoch that begins, if this is the record that completes its boundary.
    pub fn epoch(&self) -> Option<u64> {
        match self {
            Self::Network(NetworkState { epoch, .. }) | Self::Standing(Standing { epoch, .. }) => {
                Some(*epoch)
            }
            _ => None,
        }
    }
}

spelled! {
    /// How an intent ends.
    pub enum Outcome as "outcome" {
        /// The action is applied.
        Commit = "commit",
        /// It is refused.
        Reject = "reject",
        /// It goes to an operator, and nothing is applied.
        HumanGate = "human-gate",
    }
}

spelled! {
    /// Where an intent was settled.
    pub enum Path as "path" {
        /// In Stage 1.
        C0 = "c0",
        /// After its evidence was fetched.
        C1 = "c1",
        /// By the degraded rule.
        Degraded = "degraded",
    }
}

spelled! {
    /// Why Stage 1 sent an intent on.
    #[non_exhaustive]
    pub enum GateReason as "gate reason" {
        /// It did not.
        None = "none",
        /// The planner's score is too far from the local risk.
        RiskDivergence = "risk-divergence",
        /// The planner asked for it.
        PlannerUpgrade = "planner-upgrade",
        /// An active intent shares a resource key.
        LocalConflict = "local-conflict",
        /// The risk is above the commit threshold, or a prerequisite is open.
        MidRisk = "mid-risk",
    }
}

spelled! {
    /// Why an intent was rejected.
    #[non_exhaustive]
    pub enum RejectReason as "reject reason" {
        /// It breaks the C0 schema.
        Schema = "schema",
        /// Its envelope is invalid.
        Envelope = "envelope",
        /// Its expiry has passed.
        Expired = "expired",
        /// Its snapshot is too old.
        Stale = "stale",
        /// It has no valid rollback handle.
        Rollback = "rollback",
        /// Its local risk is at or above the reject threshold.
        RiskFloor = "risk-floor",
        /// A verifier vetoed it.
        Veto = "veto",
        /// A prerequisite is open.
        Blocking = "blocking",
        /// Its gate needs evidence, and none could be had.
        EvidenceUnavailable = "evidence-unavailable",
        /// It is too risky, or too hard to undo, to commit without evidence.
        DegradedIneligible = "degraded-ineligible",
    }
}

spelled! {
    /// A verifier's answer.
    pub enum Vote as "vote" {
        /// It sees no harm.
        Approve = "approve",
        /// It sees harm.
        Veto = "veto",
        /// It gives no opinion.
        Abstain = "abstain",
    }
}

/// What Algorithm 1 returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Triage {
    /// Commit at once.
    Commit,
    /// Go on to Stage 2.
    Gate(GateReason),
    /// Refuse.
    Reject(RejectReason),
}

/// What the executor knew when an intent arrived, beyond the intent itself.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    /// The utilization of the busiest target.
    pub utilization: f64,
    /// Active intents that share a resource key, counted up to `executor.conflict_max`.
    pub overlapping: u32,
    /// Whether the rollback handle is spent or held by another intent.
    pub handle_taken: bool,
    /// Whether the idempotency key has been seen.
    pub key_seen: bool,
}

/// The end of Stage 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Triaged {
    /// Which intent.
    pub intent: u64,
    /// When.
    pub at: Time,
    /// What the executor went by.
    pub view: View,
    /// The local risk, unless triage ended before it.
    pub local_risk: Option<Risk>,
    /// The result.
    pub triage: Triage,
    /// Whether a C1 fetch starts now.
    pub fetches: bool,
}

/// One verifier's answer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ballot {
    /// Which intent.
    pub intent: u64,
    /// When.
    pub at: Time,
    /// 0 or 1, in the use case's order.
    pub verifier: u8,
    /// The answer.
    pub vote: Vote,
    /// The figure that the verifier compared with its limit. None if the intent broke the schema.
    pub reading: Option<f64>,
}

/// How an intent ended, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verdict {
    /// How.
    pub outcome: Outcome,
    /// Where.
    pub path: Path,
    /// Why it left Stage 1 unsettled.
    pub gate_reason: GateReason,
    /// Why it was rejected, if it was.
    pub reject_reason: Option<RejectReason>,
}

/// The minimal transaction record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decision {
    /// Which intent.
    pub intent: u64,
    /// When.
    pub at: Time,
    /// How it ended.
    pub verdict: Verdict,
    /// Control-plane bytes on the online path.
    pub bytes: u32,
    /// The remaining deadline that the degraded rule met, if it was used.
    pub deadline_left: Option<Time>,
    /// Whether the intent was stale when it arrived.
    pub stale: bool,
    /// Whether it expired or went stale while it waited.
    pub late: bool,
}

/// The ground truth about an action, committed or not.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    /// Which intent.
    pub intent: u64,
    /// The use case's safety predicate, after the action.
    pub safe: bool,
    /// The affected cell or slice that fared worst.
    pub worst_object: u32,
    /// That object's utilization.
    pub utilization: Share,
    /// The share of traffic unserved: of the affected cells, or of the worst slice.
    pub shortfall: Share,
    /// The share of served traffic that the action cost; negative for a gain.
    pub throughput_loss: f64,
    /// The share of the affected cells' power that the action saved; none for slices.
    pub energy_saving: Option<f64>,
}

/// The network's state and KPIs for one epoch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NetworkState {
    /// The epoch that begins.
    pub epoch: u64,
    /// The intents whose hold ended at its boundary.
    pub lapsed: Vec<u64>,
    /// The intents applied at its boundary, with their actions.
    pub applied: Vec<(u64, Action)>,
    /// Each cell or slice.
    pub objects: Vec<ObjectState>,
    /// Traffic offered, in cell capacities or as a share of the carrier.
    pub offered: f64,
    /// Traffic served, in the same unit.
    pub served: f64,
    /// Cells or slices that miss their SLA.
    pub violations: u32,
    /// The cells' power; none for slices.
    pub energy: Option<Energy>,
    /// Jain's index over the slices; none for cells.
    pub fairness: Option<f64>,
}

/// One cell or slice for one epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ObjectState {
    /// Its load over its present capacity.
    pub utilization: Share,
    /// A cell's capacity (zero while asleep), or a slice's guaranteed share of the carrier.
    pub capacity: Share,
}

/// Power in the relative units of 3GPP TR 38.864.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Energy {
    /// As the network stands.
    pub used: f64,
    /// On the same load with no action in force.
    pub baseline: f64,
}
