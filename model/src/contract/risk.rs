//! The paper's risk score.

use super::{Moment, Rules};
use crate::records::{Intent, Risk};
use crate::scenario::Weights;

/// Rounds to nine decimals, so that sums compare with thresholds as they do on paper.
pub(super) fn rounded(value: f64) -> Risk {
    Risk::new((value * 1e9 + 0.5) as i64 as f64 / 1e9).unwrap_or_default()
}

/// w_t φ + w_s σ̂ + w_c ĉ + w_n n̂ + w_h ĥ, from the factors in that order. Each is capped at 1.
pub(crate) fn weighted_risk(weights: &Weights, factors: [f64; 5]) -> f64 {
    weights.in_order().iter().zip(factors).map(|(weight, factor)| weight * factor.min(1.0)).sum()
}

/// φ, σ̂, ĉ, n̂ and the headroom term ĥ, before their cap.
pub(super) fn factors(intent: &Intent, moment: &Moment, rules: &Rules) -> [f64; 5] {
    let executor = &rules.executor;
    let (staleness, conflict) = if !rules.system.row().sees_wireless {
        (0.0, 0.0)
    } else {
        let age = moment.now.distance(intent.state_epoch);
        (
            age.as_nanos() as f64 / executor.max_staleness_s.as_nanos() as f64,
            f64::from(moment.view.overlapping) / f64::from(executor.conflict_max),
        )
    };
    [intent.action.class_risk(), staleness, conflict, moment.view.utilization, moment.headroom]
}

pub(crate) fn local_risk(intent: &Intent, moment: &Moment, rules: &Rules) -> Risk {
    rounded(weighted_risk(&rules.executor.weights, factors(intent, moment, rules)))
}

pub(super) fn divergence(intent: &Intent, local_risk: Risk) -> Risk {
    rounded((*intent.risk_score - *local_risk).abs())
}

/// What is held against τ_commit and τ_degraded.
pub(super) fn deciding_risk(intent: &Intent, local_risk: Risk, rules: &Rules) -> Risk {
    if rules.system.row().class_decides { rounded(intent.action.class_risk()) } else { local_risk }
}
