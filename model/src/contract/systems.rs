//! The seven systems, as ways of putting the two stages together.

use super::resolve::{self, COMMIT, Resolution, reject};
use super::triage::{self, Test};
use super::{Moment, Rules, risk};
use crate::records::spelling::spelled;
use crate::records::{
    GateReason, Intent, Path, Proposal, RejectReason, Risk, Triage, Verdict, Vote,
};

spelled! {
    /// The executor under test.
    #[non_exhaustive]
    pub enum System as "system" => SystemRow {
        /// PRGA: Algorithms 1 and 2.
        Ours = "ours" => SystemRow { twin: Some(System::FbInv), ..PRGA },
        /// The same rules, but every intent first pays for C1, the verifiers and C2.
        FbInv = "fb-inv" => SystemRow { is_eager: true, twin: Some(System::Ours), ..PRGA },
        /// The action's risk class stands in for the local risk against τ_commit and τ_degraded.
        StInv = "st-inv" => SystemRow { class_decides: true, ..PRGA },
        /// Trusts the planner's score below one threshold, and otherwise asks the verifiers.
        Bl4Legacy = "bl4-legacy" => SystemRow { gate: Gate::PlannersScore, ..PRGA },
        /// Commits whatever is well formed and has not expired.
        C0Only = "c0-only" => SystemRow { gate: Gate::Open, ..PRGA },
        /// Ablation AB1: every gate goes to the degraded rule.
        NoC1 = "no-c1" => SystemRow { has_evidence: false, ..PRGA },
        /// Ablation AB2: no staleness check, and no staleness or conflict in the risk.
        NoWireless = "no-wireless" => SystemRow { sees_wireless: false, ..PRGA },
    }
}

/// How a system departs from the paper's two algorithms.
pub(crate) struct SystemRow {
    pub(crate) gate: Gate,
    pub(crate) class_decides: bool,
    pub(crate) has_evidence: bool,
    pub(crate) sees_wireless: bool,
    is_eager: bool,
    twin: Option<System>,
}

const PRGA: SystemRow = SystemRow {
    gate: Gate::Algorithm1,
    class_decides: false,
    has_evidence: true,
    sees_wireless: true,
    is_eager: false,
    twin: None,
};

/// What Stage 1 is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gate {
    Algorithm1,
    PlannersScore,
    Open,
}

impl System {
    /// Whether it is one of the two controls, which never read `executor.tau_commit`.
    pub fn is_control(self) -> bool {
        self.row().gate != Gate::Algorithm1
    }

    /// Whether every intent first pays for C1, the verifiers and C2.
    pub fn is_eager(self) -> bool {
        self.row().is_eager
    }

    /// The system that P5 says takes the network through the same states.
    pub fn twin(self) -> Option<Self> {
        self.row().twin
    }
}

/// What came of a C1 fetch.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Evidence<'a> {
    Votes(&'a [Vote]),
    /// It was lost, or never asked for.
    Missing,
}

/// All that can be decided at an intent's arrival.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) triage: Triage,
    pub(crate) local_risk: Option<Risk>,
    pub(crate) fetches: bool,
    /// Whether Algorithm 2 asks for the votes. FB-INV collects them even when it does not.
    pub(crate) votes_bind: bool,
    blocked: bool,
    without_votes: Resolution,
}

impl Plan {
    pub(crate) fn new(proposal: &Proposal, moment: &Moment, rules: &Rules) -> Self {
        Self::noting(proposal, moment, rules, &mut |_, _| ())
    }

    /// Shows `note` each test that is made, and whether the intent passes it.
    pub(super) fn noting(
        proposal: &Proposal,
        moment: &Moment,
        rules: &Rules,
        note: &mut impl FnMut(Test, bool),
    ) -> Self {
        let mut plan = match proposal.intent() {
            None => Self::settled(Triage::Reject(RejectReason::Schema), None),
            Some(intent) if rules.system.is_control() => {
                Self::for_control(intent, moment, rules, note)
            }
            Some(intent) => Self::by_the_paper(intent, moment, rules, note),
        };
        plan.fetches = plan.votes_bind || rules.system.is_eager();
        plan
    }

    fn settled(triage: Triage, local_risk: Option<Risk>) -> Self {
        let without_votes = match triage {
            Triage::Commit => COMMIT,
            Triage::Reject(reason) => reject(reason),
            Triage::Gate(_) => reject(RejectReason::EvidenceUnavailable),
        };
        Self {
            triage,
            local_risk,
            fetches: false,
            votes_bind: false,
            blocked: false,
            without_votes,
        }
    }

    fn for_control(
        intent: &Intent,
        moment: &Moment,
        rules: &Rules,
        note: &mut impl FnMut(Test, bool),
    ) -> Self {
        let triage = triage::control(intent, moment, rules, note);
        Self { votes_bind: matches!(triage, Triage::Gate(_)), ..Self::settled(triage, None) }
    }

    fn by_the_paper(
        intent: &Intent,
        moment: &Moment,
        rules: &Rules,
        note: &mut impl FnMut(Test, bool),
    ) -> Self {
        let (triage, local_risk) = triage::algorithm_1(intent, moment, rules, note);
        let mut plan = Self::settled(triage, local_risk);
        if let (Triage::Gate(gate), Some(local_risk)) = (triage, local_risk) {
            plan.votes_bind =
                rules.system.row().has_evidence && resolve::can_fetch(intent, moment, rules);
            note(Test::Budget, plan.votes_bind);
            plan.blocked = !intent.blocking_req.is_empty();
            plan.without_votes = resolve::degraded(
                intent,
                gate,
                risk::deciding_risk(intent, local_risk, rules),
                rules,
            );
        }
        plan
    }

    pub(crate) fn conclude(&self, evidence: Evidence<'_>) -> Verdict {
        let (path, gate_reason, (outcome, reject_reason)) = match (self.triage, evidence) {
            (Triage::Gate(gate), Evidence::Votes(votes)) if self.votes_bind => {
                (Path::C1, gate, resolve::with_votes(votes, self.blocked))
            }
            (Triage::Gate(gate), _) => (Path::Degraded, gate, self.without_votes),
            _ => (
                if self.fetches { Path::C1 } else { Path::C0 },
                GateReason::None,
                self.without_votes,
            ),
        };
        Verdict { outcome, path, gate_reason, reject_reason }
    }
}
