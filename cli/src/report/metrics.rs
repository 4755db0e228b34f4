//! How each metric is named and rounded for people.

use prga_replay::{Group, Summary};

use super::figure::{Chart, Figure, Row, Rows};
use super::numbers::{count, fixed, signed, spread};
use super::{Report, runs};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Metric {
    /// Its key in a summary.
    pub(crate) key: &'static str,
    /// With its unit.
    pub(crate) label: &'static str,
    pub(crate) decimals: usize,
}

const fn metric(key: &'static str, label: &'static str, decimals: usize) -> Metric {
    Metric { key, label, decimals }
}

pub(crate) const TTFSA: Metric = metric("ttfsa_ms", "TTFSA (ms)", 1);
pub(crate) const BYTES: Metric = metric("bytes_per_commit", "bytes a commit", 1);
pub(crate) const UNSAFE: Metric = metric("unsafe_pct", "unsafe (% of commits)", 2);
pub(crate) const YIELD: Metric = metric("yield_pct", "yield (% of intents)", 1);
pub(crate) const AT_ONCE: Metric = metric("c0_pct", "at C0 (% of commits)", 1);

pub(crate) const HARM: Metric = metric("harm_min", "harm (minutes)", 1);
pub(crate) const SAVING: Metric =
    metric("network_energy_saving_pct", "network energy saved (%)", 2);
pub(crate) const SERVED: Metric = metric("served_pct", "traffic served (%)", 2);
const RELATIVE_ENERGY: Metric = metric("network_energy", "network energy (relative power × h)", 0);

/// The gate's costs and its two errors.
pub(crate) const HEADLINE: [Metric; 4] = [TTFSA, BYTES, UNSAFE, YIELD];

pub(crate) const ALL: [Metric; 33] = [
    HARM,
    metric("slow_min", "  of slow users alone (minutes)", 1),
    metric("speed_change_pct", "change in users' speed (%)", 2),
    metric("user_mbps", "  their speed (Mb/s)", 1),
    metric("user_mbps_before", "  with no change in force (Mb/s)", 1),
    metric("unsafe_min", "harm of the unsafe commits, added up (minutes)", 1),
    metric("bound_held_pct", "load within the forecast's bound (%)", 1),
    TTFSA,
    metric("ttfsa_p50_ms", "  median (ms)", 1),
    metric("ttfsa_p95_ms", "  95th percentile (ms)", 1),
    metric("ttfsa_p99_ms", "  99th percentile (ms)", 1),
    BYTES,
    UNSAFE,
    YIELD,
    metric("safe_refused_pct", "safe but refused (% of safe intents)", 1),
    AT_ONCE,
    metric("stale_rejected_pct", "stale intents rejected (%)", 1),
    metric("upgrade_freq", "C1 fetches an intent", 3),
    metric("c2_coverage_pct", "C2 coverage (% of commits)", 1),
    metric("recovery_cost", "recovery cost", 1),
    metric("throughput_change_pct", "throughput lost to a commit (%)", 2),
    SERVED,
    metric("energy_saving_pct", "power saved by a commit (%)", 2),
    RELATIVE_ENERGY,
    metric("energy_kwh", "network energy (kWh)", 2),
    metric("energy_saved_kwh", "network energy saved (kWh)", 2),
    SAVING,
    metric("saving_from_loss_pct", "  from traffic that was lost (% of the saving)", 1),
    metric("asleep_min", "asleep (cell-minutes)", 1),
    metric("switches", "sleeps and wakes", 0),
    metric("sla_violation_min", "SLA breaches (cell-minutes)", 1),
    metric("sla_violation_pct", "SLA breaches (% of slice-epochs)", 2),
    metric("jain_fairness", "Jain fairness", 3),
];

type Count = fn(&Summary) -> u64;

const COUNTS: [(&str, Count); 11] = [
    ("intents", |it| it.counts.intents),
    ("commits", |it| it.counts.commits),
    ("  at once, on C0", |it| it.counts.c0_commits),
    ("  by the degraded rule", |it| it.counts.degraded_commits),
    ("  unsafe", |it| it.counts.unsafe_commits),
    ("  late: expired or stale by then", |it| it.counts.late_commits),
    ("rejects", |it| it.counts.rejects),
    ("sent to an operator", |it| it.counts.human_gates),
    ("safe but refused", |it| it.counts.safe_refused),
    ("C1 fetches", |it| it.counts.c1_fetches),
    ("control-plane bytes", |it| it.counts.total_bytes),
];

const LASTING_COUNTS: [(&str, Count); 4] = [
    ("unchanged, and so not gated", |it| it.counts.unchanged),
    ("rollbacks", |it| it.counts.rollbacks),
    ("undone early by the watch", |it| it.counts.preempted),
    ("commits that failed", |it| it.counts.failed),
];

/// The paper's world counts unsafe commits, and no minutes of harm.
pub(crate) fn measures_harm(run: &Summary) -> bool {
    run.metrics.harm_min.is_some()
}

pub(crate) fn counts_for(runs: &[&Summary]) -> impl Iterator<Item = (&'static str, Count)> {
    let lasts = runs.iter().any(|run| measures_harm(run));
    COUNTS.into_iter().chain(LASTING_COUNTS.into_iter().filter(move |_| lasts))
}

/// `usual`, after harm and the saving where settings last.
pub(crate) fn after_harm(usual: &[Metric], runs: &[Summary]) -> Vec<Metric> {
    let has = |metric: &Metric| {
        runs.iter().any(|run| measures_harm(run) && run.metrics.get(metric.key).is_some())
    };
    [HARM, SAVING].into_iter().filter(has).chain(usual.iter().copied()).collect()
}

/// The metrics that any of the runs has, and the headline ones always.
pub(crate) fn shown_for(runs: &[&Summary]) -> Vec<Metric> {
    let has = |run: &Summary, metric: &Metric| {
        run.metrics.get(metric.key).is_some()
            && (*metric != RELATIVE_ENERGY || run.metrics.energy_kwh.is_none())
    };
    let is_shown =
        |metric: &Metric| HEADLINE.contains(metric) || runs.iter().any(|run| has(run, metric));
    ALL.into_iter().filter(is_shown).collect()
}

/// Two runs' counts and metrics, and how far the second is from the first.
pub(crate) fn side_by_side(report: &mut Report, names: [&str; 2], runs: [&Summary; 2]) {
    let counts = counts_for(&runs).map(|(label, read)| {
        let [a, b] = runs.map(read);
        let sign = if a > b { "-" } else { "+" };
        let change = if a == b { String::new() } else { format!("{sign}{}", count(a.abs_diff(b))) };
        [label.to_owned(), count(a), count(b), change]
    });
    let metrics = shown_for(&runs).into_iter().map(|Metric { key, label, decimals }| {
        let [a, b] = runs.map(|run| run.metrics.get(key));
        let change = a.zip(b).map(|(a, b)| b - a);
        let change = if a == b { String::new() } else { signed(change, decimals) };
        [label.to_owned(), fixed(a, decimals), fixed(b, decimals), change]
    });
    report.table(&["", names[0], names[1], "change"], counts.chain(metrics));
}

pub(crate) fn mean_and_sd(group: &Group, metric: Metric) -> String {
    spread(group.metric(metric.key), metric.decimals)
}

/// One metric of each group, with its interval.
pub(crate) fn figure<'a>(groups: impl IntoIterator<Item = &'a Group>, metric: Metric) -> Figure {
    let row = |group: &Group| {
        let spread = group.metric(metric.key);
        Row { label: group.label.clone(), values: vec![(spread.mean, spread.interval)] }
    };
    let rows = groups.into_iter().map(row).collect();
    let chart = Chart::Rows(Rows { axis: metric.label.to_owned(), series: Vec::new(), rows });
    Figure::new(metric.label, chart).noted(runs::INTERVALS)
}
