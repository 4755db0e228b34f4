//! Each slice's shares against its demand.

use prga_replay::Atlas;

use super::{label, titled, worst_first};
use crate::report::figure::{Chart, Figure, Plot, Point, Series, Shape};
use crate::report::shape::time_axis;

const MOST_SLICES: usize = 8;

/// A figure for each of the most harmed slices, in each run.
pub(in crate::report) fn shares(runs: &[(&str, Atlas)]) -> Vec<Figure> {
    let count = runs.first().map_or(0, |(_, atlas)| atlas.harm_min.len());
    let worst = worst_first(count, runs, |slice| vec![slice]).into_iter().take(MOST_SLICES);
    worst.flat_map(|slice| runs.iter().map(move |(run, atlas)| figure(atlas, slice, run))).collect()
}

fn figure(atlas: &Atlas, slice: usize, run: &str) -> Figure {
    let scenario = &atlas.scenario;
    let (width, axis) =
        time_axis(scenario, atlas.first_epoch, atlas.column_epochs, atlas.counted.len());
    let line = |name: &str, sum: &dyn Fn(usize) -> f64| {
        let columns = atlas.counted.iter().enumerate().filter(|(_, epochs)| **epochs > 0);
        let point = |(at, epochs): (usize, &u64)| {
            Point::new((at as f64 + 0.5) * width, 100.0 * sum(at) / *epochs as f64)
        };
        Series::new(name, Shape::Line, columns.map(point))
    };
    let lines = vec![
        line("demand", &|at| f64::from(atlas.tiles[at][slice].load)),
        line("guaranteed", &|at| atlas.ratios[at][slice][0]),
        line("at most", &|at| atlas.ratios[at][slice][1]),
    ];
    let title = titled(&label(scenario.directory().name(slice as u32)), run);
    Figure::new(title, Chart::Plot(Plot::new(&axis, "share of the carrier (%)", lines)))
}
