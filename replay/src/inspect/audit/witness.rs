//! What the audit works out for itself about an intent. It is a second reading of the paper, on
//! purpose: nothing here calls the contract. It takes from the trace only the utilizations.

use std::collections::{BTreeMap, BTreeSet};

use prga_model::records::{Intent, ResourceKey, Token};
use prga_model::{Executor, Scenario, Time, limits};

/// The active intents by resource key: those in flight, and commits that have not lapsed.
#[derive(Default)]
pub(super) struct Active {
    by_key: BTreeMap<ResourceKey, BTreeSet<u64>>,
    keys_of: BTreeMap<u64, Vec<ResourceKey>>,
}

impl Active {
    /// Adds an intent, and says how many others it overlaps, up to `most`.
    pub(super) fn join(&mut self, intent: u64, keys: &[ResourceKey], most: usize) -> usize {
        let mut others = BTreeSet::new();
        for key in keys {
            let holders = self.by_key.entry(key.clone()).or_default();
            others.extend(holders.iter().copied().filter(|other| *other != intent).take(most));
            holders.insert(intent);
        }
        self.keys_of.insert(intent, keys.to_vec());
        others.len().min(most)
    }

    pub(super) fn leave(&mut self, intent: u64) {
        for key in self.keys_of.remove(&intent).unwrap_or_default() {
            if let Some(holders) = self.by_key.get_mut(&key)
                && holders.remove(&intent)
                && holders.is_empty()
            {
                self.by_key.remove(&key);
            }
        }
    }
}

/// Handles or keys that commits have spent, within the promised window.
#[derive(Default)]
pub(super) struct Spent {
    by: BTreeMap<Token, (u64, Time)>,
    swept_at: usize,
}

impl Spent {
    /// The commit that has spent a token, if that is still remembered.
    pub(super) fn spender(&self, token: &Token, now: Time) -> Option<u64> {
        self.by.get(token).filter(|(_, until)| now <= *until).map(|(intent, _)| *intent)
    }

    pub(super) fn spend(&mut self, token: &Token, intent: u64, now: Time, expires_at: Time) {
        let until = expires_at.max(now.saturating_add(limits::MEMORY_WINDOW));
        let entry = self.by.entry(token.clone()).or_insert((intent, until));
        *entry = (intent, until.max(entry.1));
        if self.by.len() > 2 * self.swept_at {
            self.by.retain(|_, (_, until)| now <= *until);
            self.swept_at = self.by.len();
        }
    }
}

/// A malformed intent never becomes active.
pub(super) fn is_well_formed(intent: &Intent, scenario: &Scenario) -> bool {
    let mut shares = intent.amount.into_iter().chain([intent.risk_score]);
    scenario.world().takes(intent.action)
        && (!intent.action.sets_a_value() || intent.amount.is_some())
        && intent.reversibility_class == intent.action.reversibility()
        && !(intent.resource_keys.is_empty() || intent.target_scope.is_empty())
        && intent.target_scope.iter().chain(&intent.to).all(|target| target.managed().is_some())
        && shares.all(|share| (0.0..=1.0).contains(&*share))
        && intent.hold.unwrap_or_default() >= Time::ZERO
}

/// What is wrong with an intent's rollback handle at some time, leaving aside whether it is spent.
pub(super) fn handle_fault(intent: &Intent, executor: &Executor, at: Time) -> Option<String> {
    let Some(handle) = intent.rollback_handle.present() else {
        return Some("no whole rollback handle".to_owned());
    };
    let fault = if handle.scope.managed().is_none() {
        "whose scope is not managed".to_owned()
    } else if handle.policy_version.to_string() != executor.policy_version {
        format!("of policy version `{}`", handle.policy_version)
    } else if handle.expires_at < at {
        format!("that expired at {} s", handle.expires_at)
    } else if !executor.procedures.contains(&handle.procedure.to_string()) {
        format!("whose procedure `{}` is not available", handle.procedure)
    } else {
        return None;
    };
    Some(format!("a rollback handle {fault}"))
}

pub(super) fn nine_decimals(value: f64) -> f64 {
    (value * 1e9 + 0.5).floor() / 1e9
}

/// The paper's risk score, whatever the system made of it.
pub(super) fn paper_risk(
    executor: &Executor,
    intent: &Intent,
    arrived: Time,
    overlapping: usize,
    [utilization, headroom]: [f64; 2],
) -> f64 {
    let age = arrived.distance(intent.state_epoch).as_nanos() as f64;
    let staleness = (age / executor.max_staleness_s.as_nanos() as f64).min(1.0);
    let conflict = (overlapping as f64 / f64::from(executor.conflict_max)).min(1.0);
    let weights = &executor.weights;
    nine_decimals(
        weights.action * intent.action.class_risk()
            + weights.staleness * staleness
            + weights.conflict * conflict
            + weights.contention * utilization.min(1.0)
            + weights.headroom * headroom.min(1.0),
    )
}
