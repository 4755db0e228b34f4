//! Systems or planners side by side.

use std::collections::BTreeSet;

use prga_replay::stats::{Paired, Rate};
use prga_replay::{Comparison, Contrast, Group};

use crate::report::metrics::{self, BYTES, HARM, HEADLINE, Metric, TTFSA, UNSAFE, YIELD};
use crate::report::numbers::{NONE, count, counted, fixed, interval, minutes, signed, spread};
use crate::report::{Report, runs};

/// `warning` comes before all else.
pub(crate) fn report(
    comparison: &Comparison,
    ranks_planners: bool,
    warning: Option<&str>,
) -> Report {
    let Comparison { groups, runs, seeds, .. } = comparison;
    let scenario = runs.first().map(|run| run.scenario.as_str()).unwrap_or_default();
    let sample = match comparison.days {
        Some(days) => format!("{} of measured load", counted(days as u64, "whole day")),
        None => format!("{} ({seeds})", counted(seeds.len() as u64, "seed")),
    };
    let title = warning.map_or(format!("Comparison on {scenario}, {sample}"), str::to_owned);
    let answer = if ranks_planners { ranking(comparison) } else { first_contrast(comparison) };
    let mut report = Report::new(title, answer);
    for note in comparison.notes.iter().filter(|it| Some(it.as_str()) != warning) {
        report.text(note);
    }
    report.caveats(&runs::caveats(runs));
    report.figures(
        metrics::after_harm(&[], runs).into_iter().map(|metric| metrics::figure(groups, metric)),
    );
    report.figures([TTFSA, BYTES].map(|metric| metrics::figure(groups, metric)));
    report.figures([UNSAFE, YIELD].map(|metric| metrics::figure(groups, metric)));

    let header = |first: &'static str| {
        Vec::from_iter([first].into_iter().chain(groups.iter().map(|it| it.label.as_str())))
    };
    let row = |label: &str, cell: &dyn Fn(&Group) -> String| {
        Vec::from_iter([label.to_owned()].into_iter().chain(groups.iter().map(cell)))
    };
    let shown = metrics::shown_for(&Vec::from_iter(runs)).into_iter();
    let rows = shown.map(|metric| row(metric.label, &|it| metrics::mean_and_sd(it, metric)));
    let bytes = row("control-plane bytes", &|it| spread(it.total_bytes, 0));
    let is_one_run = groups.iter().all(|it| it.runs == 1);
    report
        .table(&header(if is_one_run { "" } else { "mean ± SD over seeds" }), rows.chain([bytes]));

    let share = |rate: Rate| format!("{} / {}", count(rate.count), count(rate.of));
    let totals = [
        row("commits / intents", &|it| share(it.committed)),
        row("unsafe / commits", &|it| share(it.unsafe_commits)),
        row("  95% Clopper–Pearson (%)", &|it| interval(it.unsafe_commits.interval, 2)),
        row("rejected / stale", &|it| share(it.stale_rejected)),
        row("  95% Clopper–Pearson (%)", &|it| interval(it.stale_rejected.interval, 2)),
    ];
    report.table(&header("counts"), totals);
    let reasons = BTreeSet::from_iter(groups.iter().flat_map(|group| group.refused.keys()));
    let refused = reasons.into_iter().map(|reason| {
        row(reason, &|group| {
            let [all, safe] =
                [&group.refused, &group.safe_refused].map(|it| it.get(reason).copied());
            format!("{} ({})", count(all.unwrap_or_default()), count(safe.unwrap_or_default()))
        })
    });
    report.table(&header("not committed (were safe)"), refused);

    for contrast in &comparison.contrasts {
        add_contrast(
            &mut report,
            contrast,
            &metrics::after_harm(&HEADLINE, runs),
            comparison.margin_pp,
        );
    }
    runs::add_hashes(&mut report, runs.iter().chain(&comparison.stressed_runs));
    report
}

fn ranking(comparison: &Comparison) -> String {
    let mut ranked = Vec::from_iter(comparison.ranks.iter().zip(&comparison.groups).enumerate());
    ranked.sort_by_key(|(_, (rank, _))| **rank);
    let places = ranked.into_iter().map(|(place, (rank, group))| {
        let merit = match &comparison.budget {
            Some(budget) => format!(
                "{:.1}%, with {} of harm{}",
                budget.gain_pct[place],
                minutes(group.metric(HARM.key).mean.unwrap_or_default()),
                if budget.within[place] { "" } else { ", over the budget" }
            ),
            None => format!(
                "{}%, with {}% of its commits unsafe",
                fixed(group.metric(YIELD.key).mean, 1),
                fixed(group.metric(UNSAFE.key).mean.or(Some(0.0)), 1)
            ),
        };
        format!("{rank}. {} ({merit})", group.label)
    });
    let saves = comparison.groups.iter().any(|it| it.metric(metrics::SAVING.key).runs > 0);
    let by = comparison.budget.as_ref().map_or("safe commits for each intent".to_owned(), |it| {
        let gain = if saves { "energy saved" } else { "traffic served" };
        format!("{gain} within a budget of {} of harm", minutes(it.harm_min))
    });
    format!("Ranked by {by}: {}.", Vec::from_iter(places).join("; "))
}

fn first_contrast(comparison: &Comparison) -> String {
    let Some(contrast) = comparison.contrasts.first() else {
        return "There is one system, so nothing is held against it.".to_owned();
    };
    let change = |metric: Metric| {
        let change_pct = contrast.metrics.get(metric.key).and_then(|it| it.change_pct);
        change_pct.map_or("not known".to_owned(), |pct| format!("{}%", signed(Some(pct), 1)))
    };
    let harm_of = |label: &str| {
        comparison.groups.iter().find(|it| it.label == label)?.metric(HARM.key).mean.map(minutes)
    };
    let harm = harm_of(&contrast.subject).zip(harm_of(&contrast.baseline));
    let harm = harm.map(|(own, other)| format!(" A run's harm is {own}, against {other}."));
    format!(
        "For {} against {}, the change in TTFSA is {} and in bytes a commit {}.{} {}",
        contrast.subject,
        contrast.baseline,
        change(TTFSA),
        change(BYTES),
        harm.unwrap_or_default(),
        inferiority(contrast, comparison.margin_pp),
    )
}

fn inferiority(contrast: &Contrast, margin_pp: f64) -> String {
    let tests = contrast.unsafe_commits;
    let bound = signed(tests.upper_bound_pp, 2);
    let verdict = match tests.non_inferior {
        Some(true) => "non-inferior",
        Some(false) => "not shown to be non-inferior",
        None => {
            return "There is too little data to tell if its unsafe rate is non-inferior. Give more \
                    seeds, or more days of load."
                .into();
        }
    };
    format!(
        "Its unsafe rate is {verdict}: the bound is {bound} points, and the margin {margin_pp}."
    )
}

fn add_contrast(report: &mut Report, contrast: &Contrast, shown: &[Metric], margin_pp: f64) {
    report.heading(format!("{} less {}", contrast.subject, contrast.baseline));
    let is_stressed = !contrast.delta_of_deltas.is_empty();
    let mut header = vec!["", "difference", "95% bootstrap", "change (%)"];
    header.extend(["delta of deltas", "95% bootstrap"].into_iter().filter(|_| is_stressed));
    let rows = shown.iter().map(|&Metric { key, label, decimals }| {
        let cells = |it: Paired| [signed(it.difference, decimals), interval(it.interval, decimals)];
        let paired = contrast.metrics.get(key).copied().unwrap_or_default();
        let stressed = contrast.delta_of_deltas.get(key).copied().unwrap_or_default();
        let mut row = vec![label.to_owned()];
        row.extend(cells(paired).into_iter().chain([signed(paired.change_pct, 1)]));
        row.extend(cells(stressed).into_iter().filter(|_| is_stressed));
        row
    });
    report.table(&header, rows);
    let tests = contrast.unsafe_commits;
    let fisher = match tests.fisher_p {
        None => NONE.to_owned(),
        Some(..0.0001) => "< 0.0001".to_owned(),
        Some(p) => format!("= {p:.4}"),
    };
    let pooled = tests.difference_pp.map(|difference| {
        format!(
            "Pooled, the unsafe rates differ by {} points, Agresti–Caffo {}, Fisher's p {fisher}. ",
            signed(Some(difference), 2),
            interval(tests.agresti_caffo, 2),
        )
    });
    report.text(pooled.unwrap_or_default() + &inferiority(contrast, margin_pp));
}
