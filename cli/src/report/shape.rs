//! The figures of one run.

use prga_model::records::GateReason;
use prga_model::{Scenario, UseCase};
use prga_replay::{Fates, Period, Profile, plain_time};
use prga_traces::export::local_time;

use super::figure::{Chart, Figure, Link, Plot, Point, Series, Shape};
use super::numbers::counted;

type Read = fn(&Fates) -> u64;

/// In the order of their colours, which is the same in every figure.
const FATES: [(&str, Read); 5] = [
    ("commit at C0", |it| it.c0_commits),
    ("unsafe commit", |it| it.unsafe_commits),
    ("later commit", |it| it.gated_commits),
    ("reject", |it| it.rejects),
    ("operator", |it| it.human_gates),
];

pub(crate) fn flow(profile: &Profile) -> Figure {
    let mut links = Vec::new();
    for (reason, fates) in &profile.gates {
        let from = if *reason == GateReason::None { "not gated" } else { reason.name() };
        links.extend(FATES.iter().enumerate().map(|(rank, (to, read))| Link {
            from: from.to_owned(),
            to: (*to).to_owned(),
            rank,
            count: read(fates),
        }));
    }
    links.retain(|link| link.count > 0);
    Figure::new("From intents, through gate reasons, to outcomes", Chart::Flow(links))
        .noted("Each number counts intents. An unsafe commit is counted apart from the others.")
}

fn stacked<'a>(bars: impl Iterator<Item = (f64, &'a Fates)> + Clone, width: f64) -> Vec<Series> {
    let layer = |(place, (name, read)): (usize, &(&str, Read))| {
        let bar = |(x, fates): (f64, &Fates)| {
            let below: u64 = FATES[..place].iter().map(|(_, read)| read(fates)).sum();
            let (below, y) = (below as f64, (below + read(fates)) as f64);
            (y > below).then_some(Point { x, y, interval: Some([below, y]) })
        };
        Series::new(name, Shape::Bars(width), bars.clone().filter_map(bar))
    };
    FATES.iter().enumerate().map(layer).collect()
}

pub(crate) fn risks(profile: &Profile, thresholds: &[(&str, f64)]) -> Figure {
    let width = 1.0 / Profile::RISK_BINS as f64;
    let bins = profile.risks.iter().enumerate().map(|(bin, fates)| (bin as f64 * width, fates));
    let mut plot = Plot::new("local risk (0 to 1)", "intents", stacked(bins, width));
    for (name, value) in thresholds {
        plot = plot.marked(&format!("{name} {value}"), *value);
    }
    Figure::new("Local risk, with the thresholds", Chart::Plot(plot))
        .noted("Intents that were rejected before their risk was worked out are not shown.")
}

/// The width of one of some periods on an axis of time, and that axis's title.
pub(super) fn time_axis(
    scenario: &Scenario,
    first_epoch: u64,
    period_epochs: u64,
    periods: usize,
) -> (f64, String) {
    let period_s = period_epochs as f64 * scenario.clock().epoch_s.as_secs_f64();
    let (unit, unit_s) = match period_s * periods as f64 {
        ..600.0 => ("seconds", 1.0),
        ..18_000.0 => ("minutes", 60.0),
        ..432_000.0 => ("hours", 3_600.0),
        _ => ("days", 86_400.0),
    };
    let start = local_time(scenario, scenario.clock().start_of(first_epoch));
    let start = start.map_or("the start".to_owned(), |it| plain_time(&it));
    (period_s / unit_s, format!("time from {start} ({unit})"))
}

pub(crate) fn over_time(profile: &Profile, scenario: &Scenario) -> Vec<Figure> {
    let (width, axis) = time_axis(scenario, 0, profile.period_epochs, profile.periods.len());
    let periods = || profile.periods.iter().enumerate().map(|(at, it)| (at as f64 * width, it));
    let line = |name, read: fn(&Period) -> f64| {
        let points = periods().map(|(x, period)| Point::new(x + width / 2.0, read(period)));
        Series::new(name, Shape::Line, points)
    };
    let load =
        vec![line("mean", |it| 100.0 * it.mean_load), line("peak", |it| 100.0 * it.peak_load)];
    let decisions = stacked(periods().map(|(x, period)| (x, &period.fates)), width);
    let each = format!("intents in {}", counted(profile.period_epochs, "epoch"));
    let mut figures = vec![
        Figure::new("Load over time", Chart::Plot(Plot::new(&axis, "offered load (%)", load))),
        Figure::new("Decisions over time", Chart::Plot(Plot::new(&axis, &each, decisions))),
    ];
    if scenario.is_lasting() {
        let has_cells = scenario.use_case() == UseCase::EnergySaving;
        let asleep = has_cells.then(|| line("asleep", |it| it.asleep));
        let lines = asleep.into_iter().chain([line("harmed", |it| it.harmed)]).collect();
        let (title, noun) = if has_cells {
            ("Sleep and harm over time", "cells")
        } else {
            ("Harm over time", "slices")
        };
        let note = "One is harmed while changes make its users slow, or put it in breach.";
        figures.push(Figure::new(title, Chart::Plot(Plot::new(&axis, noun, lines))).noted(note));
    }
    figures
}
