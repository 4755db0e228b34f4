//! Each slice's shares against its demand.

use prga_replay::Atlas;

use super::{label, titled, worst_first};
use crate::report::figure::{Chart, Figure, Plot, Point, Series, Shape};
use crate::report::shape::time_axis;

const MOST_SLICES: usize = 9;

/// A figure for each of the most harmed slices, in each run.
pub(in crate::report) fn shares(runs: &[(&str, Atlas)]) -> Vec<Figure> {
    let count = runs.first().map_or(0, |(_, atlas)| atlas.harm_min.len());
    let worst = worst_first(count, runs, |slice| vec![slice]);
    let shown = || worst.iter().take(MOST_SLICES);
    runs.iter().flat_map(|(run, atlas)| shown().map(|&slice| figure(atlas, slice, run))).collect()
}

fn figure(atlas: &Atlas, slice: usize, run: &str) -> Figure {
    let scenario = &atlas.scenario;
    let (width, axis) =
        time_axis(scenario, atlas.first_epoch, atlas.column_epochs, atlas.counted.len());
    let plot = Plot::new(&axis, "share of the carrier (%)", lines(atlas, slice, width));
    Figure::new(titled(&label(scenario.directory().name(slice as u32)), run), Chart::Plot(plot))
        .noted("A share that a planner sets is both limits, so they show as one line.")
}

fn lines(atlas: &Atlas, slice: usize, width: f64) -> Vec<Series> {
    let line = |name: &str, sum: &dyn Fn(usize) -> f64| {
        let columns = atlas.counted.iter().enumerate().filter(|(_, epochs)| **epochs > 0);
        let point = |(at, epochs): (usize, &u64)| {
            Point::new((at as f64 + 0.5) * width, 100.0 * sum(at) / *epochs as f64)
        };
        Series::new(name, Shape::Line, columns.map(point))
    };
    let full_load = atlas.scenario.slices()[slice].max_ratio;
    vec![
        line("demand", &|at| f64::from(atlas.tiles[at][slice].load) * full_load),
        line("at most", &|at| atlas.ratios[at][slice][1]),
        line("guaranteed", &|at| atlas.ratios[at][slice][0]),
    ]
}

#[cfg(test)]
mod tests {
    use prga_model::Scenario;
    use prga_replay::{Setup, atlas};

    use super::lines;

    #[test]
    fn demand_is_a_share_of_the_carrier_and_not_of_the_slice() {
        let flat = ["daily_swing", "level_spread", "noise", "burst_probability"];
        let keys = flat.map(|key| (format!("load.{key}"), "0")).into_iter();
        let keys = Vec::from_iter(keys.chain([("load.mean".to_owned(), "0.4")]));
        let scenario = Scenario::preset("slicing").unwrap().with(&keys).unwrap();
        let atlas = atlas(&Setup::new(&scenario).into()).unwrap().unwrap();
        let demand = lines(&atlas, 0, 1.0)[0].points[3].y;
        assert!((demand - 40.0 * 0.75).abs() < 0.01, "{demand}");
    }
}
