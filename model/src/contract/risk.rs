//! The paper's risk score.

use super::{Moment, Rules};
use crate::records::{Intent, Risk};
use crate::scenario::Weights;

/// Rounds to nine decimals, so that sums compare with thresholds as they do on paper.
pub(super) fn rounded(value: f64) -> Risk {
    Risk::new((value * 1e9 + 0.5) as i64 as f64 / 1e9).unwrap_or_default()
}

/// What the risk's weights multiply. Each is capped at 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Factors {
    /// φ
    pub(crate) action: f64,
    /// σ̂
    pub(crate) staleness: f64,
    /// ĉ
    pub(crate) conflict: f64,
    /// n̂
    pub(crate) contention: f64,
    /// ĥ
    pub(crate) headroom: f64,
}

impl Factors {
    /// Each term's weight and capped factor, in the order of [`Weights::NAMES`].
    pub(super) fn terms(self, weights: &Weights) -> impl Iterator<Item = (f64, f64)> {
        let Self { action, staleness, conflict, contention, headroom } = self;
        let capped = [action, staleness, conflict, contention, headroom].map(|it| it.min(1.0));
        weights.in_order().into_iter().zip(capped)
    }

    /// w_t φ + w_s σ̂ + w_c ĉ + w_n n̂ + w_h ĥ
    pub(crate) fn weighted(self, weights: &Weights) -> f64 {
        self.terms(weights).map(|(weight, factor)| weight * factor).sum()
    }
}

pub(super) fn factors(intent: &Intent, moment: &Moment, rules: &Rules) -> Factors {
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
    let (action, contention) = (intent.action.class_risk(), moment.view.utilization);
    Factors { action, staleness, conflict, contention, headroom: moment.headroom }
}

pub(crate) fn local_risk(intent: &Intent, moment: &Moment, rules: &Rules) -> Risk {
    rounded(factors(intent, moment, rules).weighted(&rules.executor.weights))
}

pub(super) fn divergence(intent: &Intent, local_risk: Risk) -> Risk {
    rounded((*intent.risk_score - *local_risk).abs())
}

/// What is held against τ_commit and τ_degraded.
pub(super) fn deciding_risk(intent: &Intent, local_risk: Risk, rules: &Rules) -> Risk {
    if rules.system.row().class_decides { rounded(intent.action.class_risk()) } else { local_risk }
}
