//! A grid of runs.

use prga_model::Scenario;
use prga_replay::{Point as GridPoint, Sweep};

use crate::report::figure::{Chart, Figure, MOST_SERIES, Plot, Point, Series, Shape};
use crate::report::metrics::{self, AT_ONCE, BYTES, HARM, Metric, TTFSA, UNSAFE, YIELD};
use crate::report::numbers::{brief, counted, fixed};
use crate::report::{Report, runs};

const SHOWN: [Metric; 5] = [TTFSA, BYTES, UNSAFE, YIELD, AT_ONCE];

pub(crate) fn report(sweep: &Sweep, scenario: &Scenario) -> Report {
    let runs = counted(sweep.runs.len() as u64, "run");
    let part = if sweep.shard.is_some() { " of one shard" } else { "" };
    let seeds = if sweep.seeds.len() == 1 { "seed" } else { "seeds" };
    let title = format!("Sweep of {}, {seeds} {}, {runs}{part}", scenario.name(), sweep.seeds);
    let mut report = Report::new(title, answer(sweep));
    report.caveats(idle_keys(sweep).iter().chain(runs::caveats(&sweep.runs)));
    report.figures(
        metrics::after_harm(&[], &sweep.runs).into_iter().map(|metric| figure(sweep, metric)),
    );
    report.figures([TTFSA, BYTES, UNSAFE].map(|metric| figure(sweep, metric)));
    report.figures([YIELD, AT_ONCE].map(|metric| figure(sweep, metric)));

    let keys = sweep.axes.iter().map(|axis| axis.key.as_str());
    let shown = metrics::after_harm(&SHOWN, &sweep.runs);
    let header = Vec::from_iter(keys.chain(shown.iter().map(|metric| metric.label)));
    let rows = sweep.points.iter().map(|point| {
        let figures = shown.iter().map(|metric| metrics::mean_and_sd(&point.group, *metric));
        point.values.values().map(brief).chain(figures)
    });
    report.table(&header, rows);
    if sweep.seeds.len() > 1 {
        report.text("Each figure is the mean ± SD over seeds.");
    }
    runs::add_hashes(&mut report, &sweep.runs);
    report
}

pub(crate) fn idle_keys(sweep: &Sweep) -> Vec<String> {
    let caveat = |key| {
        format!(
            "`{key}` made no difference to any run: this system, network or planner does not use it, or its values are too close to matter."
        )
    };
    sweep.idle_keys.iter().map(caveat).collect()
}

fn answer(sweep: &Sweep) -> String {
    let range = |metric: Metric, name: &str, unit: &str| {
        let mean = |point: &GridPoint| point.group.metric(metric.key).mean;
        let known = || sweep.points.iter().filter_map(|it| Some((mean(it)?, &it.group.label)));
        let (low, at_low) = known().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (high, at_high) = known().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let [low, high] = [low, high].map(|it| fixed(Some(it), metric.decimals) + unit);
        Some(if low == high {
            format!("{name} is {low} throughout.")
        } else {
            format!("{name} runs from {low} ({at_low}) to {high} ({at_high}).")
        })
    };
    let ranges = range(TTFSA, "TTFSA", " ms").zip(range(UNSAFE, "The unsafe rate", "%"));
    let Some((speed, rate)) = ranges else { return "Nothing was committed.".to_owned() };
    Vec::from_iter([speed, rate].into_iter().chain(range(HARM, "Harm", " minutes"))).join(" ")
}

/// Lines along the longest numeric axis, one for each combination of the others.
fn figure(sweep: &Sweep, metric: Metric) -> Figure {
    let is_numeric = |key: &str| sweep.points.iter().all(|it| it.values[key].is_number());
    let numeric = sweep.axes.iter().filter(|axis| is_numeric(&axis.key));
    let Some(along) = numeric.rev().max_by_key(|axis| axis.values.len()) else {
        return metrics::figure(sweep.points.iter().map(|point| &point.group), metric);
    };
    let (mut series, mut has_more) = (Vec::<Series>::new(), false);
    for point in &sweep.points {
        let others = point.values.iter().filter(|(key, _)| **key != along.key);
        let name = Vec::from_iter(others.map(|(key, it)| format!("{key}={}", brief(it)))).join(" ");
        let x = point.values[&along.key].as_f64().unwrap_or_default();
        let found = Point::of_spread(x, point.group.metric(metric.key));
        match series.iter().position(|line| line.name == name) {
            Some(line) => series[line].points.extend(found),
            None if series.len() == MOST_SERIES => has_more = true,
            None => series.push(Series::new(&name, Shape::Line, found)),
        }
    }
    for line in &mut series {
        line.points.sort_by(|a, b| a.x.total_cmp(&b.x));
    }
    let more = if has_more { " Further lines are left to the table." } else { "" };
    Figure::new(metric.label, Chart::Plot(Plot::new(&along.key, metric.label, series)))
        .noted(format!("{}{more}", runs::INTERVALS))
}
