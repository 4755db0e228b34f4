//! Our results beside the paper's.

use prga_model::UseCase;
use prga_replay::paper::{Agreement, Experiment, Figure as Published, Regime, Reproduction, Role};

use crate::report::figure::{Chart, Figure, Plot, Point, Row, Rows, Series, Shape};
use crate::report::metrics::{AT_ONCE, BYTES, Metric, TTFSA, UNSAFE, YIELD};
use crate::report::numbers::{NONE, count, counted, fixed, interval, signed, spread};
use crate::report::{Report, runs};

/// The paper's τ_commit for UC1, where its sensitivity figure has a dashed line.
const PAPER_TAU_COMMIT: f64 = 0.3;

pub(crate) fn report(reproduction: &Reproduction) -> Report {
    let Reproduction { seeds, run_count, figures, notes, .. } = reproduction;
    let noun = if seeds.len() == 1 { "seed" } else { "seeds" };
    let runs = counted(*run_count as u64, "run");
    let mut report =
        Report::new(format!("prga beside the paper, {noun} {seeds}, {runs}"), answer(reproduction));
    report.text(
        "A given figure was copied into a preset and a fitted one was tuned to, so neither \
         confirms the paper. Nothing was tuned to a predicted one. A context figure has no \
         verdict, because the paper does not define it well enough.",
    );
    notes.iter().for_each(|note| report.text(note));
    add_misses(&mut report, figures);

    for &experiment in Experiment::ALL {
        let own = Vec::from_iter(figures.iter().filter(|figure| experiment.holds(figure)));
        if own.is_empty() {
            continue;
        }
        report.heading(format!("{} ({experiment})", title(experiment)));
        match experiment {
            Experiment::Main => {
                report.figures([TTFSA, BYTES, UNSAFE].map(|metric| beside(&own, metric)));
                report.figures([YIELD, AT_ONCE].map(|metric| beside(&own, metric)));
            }
            Experiment::TauSweep => report.figures(panels(reproduction)),
            _ => {}
        }
        let header = ["subject", "metric", "paper", "prga", "tolerance", "role", "verdict"];
        // The coarse grid's long names would widen the dense slices' table past a terminal.
        let (coarse, rest): (Vec<_>, _) =
            own.into_iter().partition(|it| it.experiment.ends_with("/coarse"));
        for figures in [rest, coarse] {
            report.table(&header, figures.into_iter().map(row));
        }
        match experiment {
            Experiment::Main => add_stages(&mut report, reproduction),
            Experiment::Regime => add_coarse_grid(&mut report, &reproduction.regimes),
            Experiment::TauSweep => add_sweep(&mut report, reproduction),
            _ => {}
        }
    }
    report.hash("all runs", &reproduction.hash);
    report
}

fn title(experiment: Experiment) -> &'static str {
    match experiment {
        Experiment::Main => "Main results",
        Experiment::Outcomes => "Network outcomes",
        Experiment::StaleCampaign => "Every intent stale",
        Experiment::Regime => "Stress regimes",
        Experiment::Ablation => "Ablations",
        Experiment::TauSweep => "Sensitivity to τ_commit",
        Experiment::Captured => "A captured planner",
        _ => "Further figures",
    }
}

fn answer(reproduction: &Reproduction) -> String {
    let scores = reproduction.scores.iter().rev().filter_map(|score| {
        let all = score.matches + score.misses + score.unmeasured;
        (all > 0).then(|| format!("{} of {all} {}", score.matches, score.role.name()))
    });
    format!("Figures in tolerance: {}.", Vec::from_iter(scores).join(", "))
}

fn subject(figure: &Published) -> String {
    match figure.experiment.split_once('/') {
        Some((_, slice)) => format!("{} {slice}, {}", figure.use_case, figure.subject),
        None => format!("{} {}", figure.use_case, figure.subject),
    }
}

/// Ours, to about three digits and to no fewer decimals than the paper's.
fn ours(figure: &Published) -> String {
    let printed = figure.paper.unwrap_or_default().to_string();
    let printed = printed.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let decimals = match figure.ours.unwrap_or_default().abs() {
        _ if figure.ours.is_some_and(|value| value.fract() == 0.0) => 0,
        100.0.. => 0,
        10.0.. => 1,
        _ => 2,
    };
    fixed(figure.ours, printed.max(decimals))
}

fn paper(figure: &Published) -> String {
    let bound = figure.below.map(|bound| format!("<{bound}"));
    figure.paper.map(|value| value.to_string()).or(bound).unwrap_or(NONE.to_owned())
}

fn row(figure: &Published) -> [String; 7] {
    let tolerance = match (figure.tolerance, figure.below) {
        (Some(0.0), _) => "exact".to_owned(),
        (Some(reach), _) => format!("±{reach}"),
        (None, Some(bound)) => format!("<{bound}"),
        (None, None) => String::new(),
    };
    let verdict = match figure.verdict {
        Some(Agreement::Match) => "match",
        Some(Agreement::Miss) => "MISS",
        Some(_) => "unmeasured",
        None => "",
    };
    let (metric, role) = (figure.metric.clone(), figure.role.name().to_owned());
    [subject(figure), metric, paper(figure), ours(figure), tolerance, role, verdict.to_owned()]
}

/// Figures that share a reason stand together above it.
fn add_misses(report: &mut Report, figures: &[Published]) {
    let mut reasons = Vec::new();
    for reason in figures.iter().filter_map(|figure| figure.reason.as_ref()) {
        if !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    if !reasons.is_empty() {
        report.heading("Where we differ");
    }
    for reason in reasons {
        let missed = figures.iter().filter(|figure| figure.reason.as_ref() == Some(reason));
        let rows = missed.map(|figure| {
            let [subject, metric, paper, ours, tolerance, role, _] = row(figure);
            [subject, metric, paper, ours, tolerance, role]
        });
        report.table(&["subject", "metric", "paper", "prga", "tolerance", "role"], rows);
        report.text(reason);
    }
}

/// One column of the main table, for every system.
fn beside(figures: &[&Published], metric: Metric) -> Figure {
    let rows = figures.iter().filter(|figure| figure.metric == metric.key).map(|figure| {
        let mark = if figure.role == Role::Predicted { "*" } else { "" };
        Row {
            label: format!("{}{mark}", subject(figure)),
            values: vec![(figure.paper, None), (figure.ours, figure.interval)],
        }
    });
    let series = ["the paper", "prga"].map(String::from).to_vec();
    let rows = Rows { axis: metric.label.to_owned(), series, rows: rows.collect() };
    let note = if rows.rows.iter().any(|row| row.label.ends_with('*')) {
        "Rows with * are predicted, and the rest given or fitted. Lines are 95% intervals."
    } else {
        "Every row is given or fitted. Lines are 95% intervals."
    };
    Figure::new(metric.label, Chart::Rows(rows)).noted(note)
}

/// The three panels of the paper's sensitivity figure.
fn panels(reproduction: &Reproduction) -> [Figure; 3] {
    let panels = [(0, "(a) TTFSA", TTFSA), (1, "(b) Unsafe rate", UNSAFE), (2, "(c) Yield", YIELD)];
    panels.map(|(place, title, metric)| {
        let points = reproduction.tau_sweep.iter().filter_map(|point| {
            let spreads = [point.ttfsa_ms, point.unsafe_pct, point.yield_pct];
            Point::of_spread(point.tau_commit, spreads[place])
        });
        let line = Series::new("prga", Shape::Line, points);
        let plot =
            Plot::new("τ_commit", metric.label, vec![line]).marked("paper", PAPER_TAU_COMMIT);
        Figure::new(title, Chart::Plot(plot)).noted(runs::INTERVALS)
    })
}

fn add_sweep(report: &mut Report, reproduction: &Reproduction) {
    let rows = reproduction.tau_sweep.iter().map(|point| {
        [
            fixed(Some(point.tau_commit), 2),
            spread(point.ttfsa_ms, TTFSA.decimals),
            spread(point.unsafe_pct, UNSAFE.decimals),
            spread(point.yield_pct, YIELD.decimals),
        ]
    });
    report.table(&["τ_commit", TTFSA.label, UNSAFE.label, YIELD.label], rows);
}

fn add_stages(report: &mut Report, reproduction: &Reproduction) {
    let rows = reproduction.stages.iter().map(|stage| {
        let rate = stage.unsafe_commits;
        [
            format!("Stage {}", stage.stage),
            count(rate.of),
            fixed(Some(stage.paper_pct), 2),
            fixed(rate.pct, 2),
            interval(rate.interval, 2),
        ]
    });
    let header = ["both use cases", "commits", "unsafe (%), paper", "prga", "95% interval"];
    report.table(&header, rows);
}

fn add_coarse_grid(report: &mut Report, regimes: &[Regime]) {
    for use_case in UseCase::ALL {
        let slices = regimes.iter().filter(|it| !it.dense && it.use_case == *use_case);
        let rows = slices.map(|regime| {
            let gaps = [regime.ttfsa_vs_fb_inv, regime.bytes_vs_fb_inv, regime.ttfsa_vs_st_inv];
            let material = if regime.material == Some(true) { "material" } else { "" };
            let closing = [signed(regime.delta_of_deltas.difference, 1), material.to_owned()];
            let gaps = gaps.map(|gap| signed(gap.change_pct, 1));
            [regime.slice.to_owned()].into_iter().chain(gaps).chain(closing)
        });
        let grid = format!("{use_case} coarse grid");
        let header =
            [&grid, "TTFSA vs fb-inv (%)", "bytes (%)", "TTFSA vs st-inv (%)", "DoD (ms)", ""];
        report.table(&header, rows);
    }
    report
        .text("DoD, the delta of deltas, is how far the gap from st-inv has closed since benign.");
}
