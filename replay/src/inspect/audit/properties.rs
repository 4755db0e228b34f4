//! P1 to P4 as the paper states them, and audit separation, from a run's records.

use std::collections::{BTreeMap, BTreeSet};

use prga_model::records::{
    Arrival, Decision, EndedBy, Intent, Outcome, Output, Path, Reversibility, Share, Vote,
};
use prga_model::{IntentRecord, Scenario, Time};
use prga_traces::Header;
use serde_json::json;

use super::witness::{Active, Spent, handle_fault, is_well_formed, nine_decimals, paper_risk};
use super::{Audit, Finding, Violations};

/// What the audit has found for itself of an intent, at its arrival.
#[derive(Clone, Copy, Default)]
struct Met {
    overlapping: usize,
    handle_spent_by: Option<u64>,
}

/// An intent at its verdict.
struct Case<'a> {
    record: &'a IntentRecord,
    arrival: &'a Arrival,
    met: Met,
}

pub(super) struct Auditor {
    scenario: Scenario,
    /// The sizes of C0 and C1, where the scenario fixes them.
    online_bytes: Option<(u64, u64)>,
    undecided: BTreeMap<u64, Met>,
    active: Active,
    /// When each undone change stops being active.
    undone: BTreeSet<(u64, u64)>,
    handles: Spent,
    keys: Spent,
    listed: usize,
    audit: Audit,
}

impl Auditor {
    pub(super) fn new(header: &Header, listed: usize) -> Self {
        let messages = &json!(header.scenario())["messages"];
        let fixed = messages["c0_bytes"].as_u64().zip(messages["c1_bytes"].as_u64());
        Self {
            scenario: header.scenario().clone(),
            online_bytes: fixed.filter(|_| messages["measured"] == false),
            undecided: BTreeMap::new(),
            active: Active::default(),
            undone: BTreeSet::new(),
            handles: Spent::default(),
            keys: Spent::default(),
            listed,
            audit: Audit {
                passed: false,
                system: header.system(),
                intents: 0,
                commits: 0,
                violations: Violations::default(),
                separation: (!header.system().is_eager()).then_some(0),
                repeated_keys: 0,
                invalid_rollbacks: None,
                assumptions: Vec::new(),
                findings: Vec::new(),
                isolation: None,
            },
        }
    }

    pub(super) fn finish(self) -> Audit {
        self.audit
    }

    fn stale(&self, case: &Case, intent: &Intent) -> Option<String> {
        let age = case.arrival.at.distance(intent.state_epoch);
        let limit = self.scenario.executor().max_staleness_s;
        (age > limit).then(|| format!("committed on a snapshot {age} s from now; δ is {limit} s"))
    }

    fn irrecoverable(&self, case: &Case, intent: &Intent, at: Time) -> Option<String> {
        if intent.action.reversibility() == Reversibility::Irreversible {
            return None;
        }
        let fault = handle_fault(intent, self.scenario.executor(), case.arrival.at).or_else(|| {
            let handle = intent.rollback_handle.present()?;
            let spender = case.met.handle_spent_by.or(self.handles.spender(&handle.id, at))?;
            Some(format!("a rollback handle that intent {spender} had spent"))
        });
        Some(format!("committed with {}", fault?))
    }

    fn risk(&self, case: &Case, intent: &Intent) -> f64 {
        let utilization = case.record.triaged.map_or(0.0, |it| it.view.utilization);
        let seen = [utilization, case.record.headroom.map_or(0.0, Share::fraction)];
        paper_risk(self.scenario.executor(), intent, case.arrival.at, case.met.overlapping, seen)
    }

    /// The gate reason that makes evidence mandatory, if there is one.
    fn mandate(&self, case: &Case, intent: &Intent) -> Option<&'static str> {
        let divergence = nine_decimals((*intent.risk_score - self.risk(case, intent)).abs());
        let reasons = [
            ("risk-divergence", divergence > *self.scenario.executor().trust_tolerance),
            ("planner-upgrade", intent.needs_upgrade),
            ("local-conflict", case.met.overlapping > 0),
        ];
        reasons.into_iter().find_map(|(reason, holds)| holds.then_some(reason))
    }

    fn has_budget(&self, case: &Case, intent: &Intent, at: Time) -> bool {
        let executor = self.scenario.executor();
        intent.expires_at.saturating_sub(at) > executor.min_deadline_s
            && case.arrival.bandwidth_bytes > executor.min_bandwidth_bytes
    }

    fn bypassed(&self, case: &Case, intent: &Intent) -> Option<String> {
        let reason = self.mandate(case, intent)?;
        let lack = if case.record.fetched_at.is_none() {
            "without evidence"
        } else if case.record.votes() != Some([Vote::Approve; 2]) {
            "without both verifiers' approval"
        } else if !self.has_budget(case, intent, case.arrival.at) {
            "with no budget for evidence"
        } else {
            return None;
        };
        Some(format!("committed {lack}, despite {reason}"))
    }

    fn ineligible(&self, case: &Case, intent: &Intent) -> Option<String> {
        let (risk, limit) = (self.risk(case, intent), *self.scenario.executor().tau_degraded);
        let fault =
            if self.has_budget(case, intent, case.record.timed_out_at.unwrap_or(case.arrival.at)) {
                "there was budget for evidence".to_owned()
            } else if let Some(reason) = self.mandate(case, intent) {
                format!("{reason} makes evidence mandatory")
            } else if !intent.blocking_req.is_empty() {
                "a prerequisite was open".to_owned()
            } else if intent.reversibility_class != Reversibility::Reversible {
                format!("it is {}", intent.reversibility_class)
            } else if risk > limit {
                format!("its local risk {risk} is above τ_degraded {limit}")
            } else {
                return None;
            };
        Some(format!("committed by the degraded rule, though {fault}"))
    }

    fn entangled(&self, case: &Case, decision: &Decision) -> Option<String> {
        self.audit.separation?;
        let IntentRecord { triaged, fetched_at, timed_out_at, ballots, .. } = case.record;
        let votes = ballots.iter().flatten().map(|ballot| ballot.at);
        let events = [triaged.map(|it| it.at), *fetched_at, *timed_out_at].into_iter().flatten();
        let wait = decision.at.saturating_sub(events.chain(votes).fold(case.arrival.at, Time::max));
        if wait != Time::ZERO {
            return Some(format!("its verdict came {wait} s after its last C0 or C1 event"));
        }
        let (c0, c1) = self.online_bytes?;
        let (paid, due) = (u64::from(decision.bytes), c0 + c1 * u64::from(fetched_at.is_some()));
        (paid != due).then(|| format!("it paid {paid} B online, where C0 and C1 come to {due} B"))
    }

    fn repeated_key(&mut self, intent: &Intent, decision: &Decision) -> Option<String> {
        let envelope = intent.envelope.present()?;
        let spender = self.keys.spender(&envelope.idempotency_key, decision.at);
        self.keys.spend(&envelope.idempotency_key, decision.intent, decision.at, Time::ZERO);
        Some(format!("committed with the idempotency key of intent {}", spender?))
    }

    fn judge(&mut self, case: &Case, decision: &Decision) {
        let mut faults = [const { None }; 6];
        faults[4] = self.entangled(case, decision);
        let is_commit = decision.verdict.outcome == Outcome::Commit;
        self.audit.commits += u64::from(is_commit);
        match case.arrival.proposal.intent() {
            _ if !is_commit => self.active.leave(decision.intent),
            None => faults[1] = Some("committed though it is malformed".to_owned()),
            Some(intent) => {
                faults[0] = self.stale(case, intent);
                faults[1] = self.irrecoverable(case, intent, decision.at);
                faults[2] = self.bypassed(case, intent);
                if decision.verdict.path == Path::Degraded {
                    faults[3] = self.ineligible(case, intent);
                }
                faults[5] = self.repeated_key(intent, decision);
                if let Some(handle) = intent.rollback_handle.present()
                    && intent.action.reversibility() != Reversibility::Irreversible
                {
                    self.handles.spend(&handle.id, decision.intent, decision.at, handle.expires_at);
                }
            }
        }

        let Audit { violations, separation, repeated_keys, findings, .. } = &mut self.audit;
        let counters = [
            ("p1", Some(&mut violations.p1)),
            ("p2", Some(&mut violations.p2)),
            ("p3", Some(&mut violations.p3)),
            ("p4", Some(&mut violations.p4)),
            ("separation", separation.as_mut()),
            ("repeated-key", Some(repeated_keys)),
        ];
        for ((property, counter), fault) in counters.into_iter().zip(faults) {
            let (Some(counter), Some(detail)) = (counter, fault) else { continue };
            *counter += 1;
            if findings.len() < self.listed {
                let epoch = self.scenario.clock().epoch_of(case.arrival.at);
                findings.push(Finding { property, intent: decision.intent, epoch, detail });
            }
        }
    }

    /// Takes a record, and the record that it has been joined to. Where settings last, an intent is
    /// active until it takes effect, and again when it is undone.
    pub(super) fn see(&mut self, output: &Output, record: Option<&IntentRecord>) {
        match (output, record) {
            (Output::Bridged(bridged), _) => self.arrived(&bridged.arrival),
            (Output::Unchanged { intent, .. }, Some(_)) => {
                self.undecided.remove(intent);
                self.audit.intents -= 1;
                self.active.leave(*intent);
            }
            (Output::Decided(decision), Some(record)) => {
                let met = self.undecided.remove(&decision.intent).unwrap_or_default();
                self.judge(&Case { record, arrival: &record.arrival, met }, decision);
            }
            (Output::Network(state), _) => {
                state.lapsed.iter().for_each(|it| self.active.leave(*it))
            }
            (Output::Standing(standing), _) => {
                let later = self.undone.split_off(&(standing.epoch + 1, 0));
                let released =
                    std::mem::replace(&mut self.undone, later).into_iter().map(|it| it.1);
                let applied = standing.totals.iter().flat_map(|it| &it.applied).map(|it| it.0);
                applied.chain(released).for_each(|intent| self.active.leave(intent));
            }
            (Output::Rollback(rollback), Some(record)) => {
                let keys = record.arrival.proposal.intent().map_or(&[][..], |it| &it.resource_keys);
                self.active.join(rollback.intent, keys, 0);
                self.undone.insert((rollback.active_until_epoch, rollback.intent));
            }
            (Output::Ended(life), _)
                if matches!(life.ended_by, EndedBy::Failed | EndedBy::Superseded) =>
            {
                self.active.leave(life.intent);
            }
            _ => {}
        }
    }

    pub(super) fn arrived(&mut self, arrival: &Arrival) {
        self.audit.intents += 1;
        let intent = arrival.proposal.intent().filter(|it| is_well_formed(it, &self.scenario));
        let most = self.scenario.executor().conflict_max as usize;
        let own = intent.map_or(0, |it| self.active.join(arrival.intent, &it.resource_keys, most));
        let handle = intent.and_then(|intent| intent.rollback_handle.present());
        let met = Met {
            overlapping: own + arrival.rival_intents as usize,
            handle_spent_by: handle.and_then(|it| self.handles.spender(&it.id, arrival.at)),
        };
        self.undecided.insert(arrival.intent, met);
    }
}
