//! Runs that differ only in their seed, taken together.

use std::collections::BTreeMap;

use serde::Serialize;

use super::stats::{Rate, Spread};
use crate::Summary;

/// The figures of one system, planner or grid point over its seeds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// What sets it apart from the others.
    pub label: String,
    /// Its runs.
    pub runs: usize,
    /// Each metric that any of them has, under the summary's key.
    pub metrics: BTreeMap<&'static str, Spread>,
    /// Commits, of all its intents.
    pub committed: Rate,
    /// Unsafe commits, of all its commits.
    #[serde(rename = "unsafe")]
    pub unsafe_commits: Rate,
    /// Stale intents that were not committed, of all its stale intents.
    pub stale_rejected: Rate,
    /// All its intents that were not committed, by reason.
    pub refused: BTreeMap<String, u64>,
    /// Those of them that would have been safe.
    pub safe_refused: BTreeMap<String, u64>,
    /// Control-plane bytes of all intents, for each run.
    pub total_bytes: Spread,
}

/// Each run's value of a metric.
pub(crate) fn series(runs: &[Summary], metric: &str) -> Vec<Option<f64>> {
    runs.iter().map(|run| run.metrics.get(metric)).collect()
}

impl Group {
    pub(crate) fn new(label: String, runs: &[Summary]) -> Self {
        Self::pooling(label, runs, runs)
    }

    /// With the counts of only some of its runs.
    pub(super) fn pooling(label: String, runs: &[Summary], pooled: &[Summary]) -> Self {
        let total = |count: fn(&Summary) -> u64| pooled.iter().map(count).sum::<u64>();
        let by_reason = |reasons: fn(&Summary) -> &BTreeMap<String, u64>| {
            let mut totals = BTreeMap::new();
            for (reason, count) in pooled.iter().flat_map(reasons) {
                *totals.entry(reason.clone()).or_default() += count;
            }
            totals
        };
        let names = runs.first().map(|run| run.metrics.named()).unwrap_or_default();
        let metrics = names.into_iter().map(|(name, _)| (name, Spread::of(series(runs, name))));
        let (commits, stale) = (total(|it| it.counts.commits), total(|it| it.counts.stale_intents));
        Self {
            label,
            runs: runs.len(),
            metrics: metrics.filter(|(_, spread)| spread.runs > 0).collect(),
            committed: Rate::new(commits, total(|it| it.counts.intents)),
            unsafe_commits: Rate::new(total(|it| it.counts.unsafe_commits), commits),
            stale_rejected: Rate::new(stale - total(|it| it.counts.stale_commits), stale),
            refused: by_reason(|it| &it.reasons.refused),
            safe_refused: by_reason(|it| &it.reasons.safe_refused),
            total_bytes: Spread::of(runs.iter().map(|it| Some(it.counts.total_bytes as f64))),
        }
    }

    /// A metric by the summary's key. It is empty if no run has it.
    pub fn metric(&self, name: &str) -> Spread {
        self.metrics.get(name).copied().unwrap_or_default()
    }
}
