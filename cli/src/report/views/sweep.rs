//! A grid of runs.

use prga_model::Scenario;
use prga_replay::{Axis, Point as GridPoint, Sweep};

use crate::report::figure::{Chart, Figure, MOST_SERIES, Plot, Point, Series, Shape};
use crate::report::metrics::{self, AT_ONCE, BYTES, HARM, Metric, SAVING, TTFSA, UNSAFE, YIELD};
use crate::report::numbers::{brief, counted, fixed};
use crate::report::{Report, runs};

const SHOWN: [Metric; 5] = [TTFSA, BYTES, UNSAFE, YIELD, AT_ONCE];

pub(crate) fn report(sweep: &Sweep, scenario: &Scenario) -> Report {
    let runs = counted(sweep.runs.len() as u64, "run");
    let part = if sweep.shard.is_some() { " of one shard" } else { "" };
    let seeds = if sweep.seeds.len() == 1 { "seed" } else { "seeds" };
    let title = format!("Sweep of {}, {seeds} {}, {runs}{part}", scenario.name(), sweep.seeds);
    let mut report = Report::new(title, answer(sweep));
    report.caveats(idle_keys(sweep).iter().chain(&runs::caveats(&sweep.runs)));
    report.figures([saving_against_harm(sweep)]);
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
    let sentences = match range(HARM, "Harm", " minutes") {
        Some(harm) => Vec::from_iter(range(SAVING, "The saving", "%").into_iter().chain([harm])),
        None => vec![speed, rate],
    };
    sentences.join(" ")
}

/// It has no data in the paper's world, and is then left out.
fn saving_against_harm(sweep: &Sweep) -> Figure {
    let has_cells = sweep.runs.iter().any(|it| it.metrics.network_energy.is_some());
    let gain = if has_cells { SAVING } else { metrics::SERVED };
    let along = longest_axis(sweep).or(sweep.axes.first()).map_or("", |it| it.key.as_str());
    let (series, more) = lines(sweep, along, |point| {
        let [harm, gain] = [HARM, gain].map(|it| point.group.metric(it.key).mean);
        Some(Point::new(harm?, gain?))
    });
    let title = if has_cells { "Energy saved against harm" } else { "Traffic served against harm" };
    Figure::new(title, Chart::Plot(Plot::new(HARM.label, gain.label, series))).noted(format!(
        "Up and to the left is better. Each point is one value of {along}, as in the table.{more}"
    ))
}

fn longest_axis(sweep: &Sweep) -> Option<&Axis> {
    let is_numeric = |key: &str| sweep.points.iter().all(|it| it.values[key].is_number());
    sweep.axes.iter().filter(|it| is_numeric(&it.key)).rev().max_by_key(|axis| axis.values.len())
}

fn figure(sweep: &Sweep, metric: Metric) -> Figure {
    let Some(Axis { key: along, .. }) = longest_axis(sweep) else {
        return metrics::figure(sweep.points.iter().map(|point| &point.group), metric);
    };
    let (series, more) = lines(sweep, along, |point| {
        Point::of_spread(point.values[along].as_f64()?, point.group.metric(metric.key))
    });
    Figure::new(metric.label, Chart::Plot(Plot::new(along, metric.label, series)))
        .noted(format!("{}{more}", runs::INTERVALS))
}

/// Lines along one axis, one for each combination of the others, and a note if some are left out.
fn lines(
    sweep: &Sweep,
    along: &str,
    place: impl Fn(&GridPoint) -> Option<Point>,
) -> (Vec<Series>, &'static str) {
    let (mut series, mut has_more) = (Vec::<Series>::new(), false);
    for point in &sweep.points {
        let others = point.values.iter().filter(|(key, _)| *key != along);
        let name = Vec::from_iter(others.map(|(key, it)| format!("{key}={}", brief(it)))).join(" ");
        match series.iter().position(|line| line.name == name) {
            Some(line) => series[line].points.extend(place(point)),
            None if series.len() == MOST_SERIES => has_more = true,
            None => series.push(Series::new(&name, Shape::Line, place(point))),
        }
    }
    for line in &mut series {
        line.points.sort_by(|a, b| a.x.total_cmp(&b.x));
    }
    (series, if has_more { " Further lines are left to the table." } else { "" })
}
