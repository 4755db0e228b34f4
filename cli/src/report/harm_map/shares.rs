//! Each slice's shares against its demand.

use prga_replay::HarmMap;

use super::{label, titled, worst_first};
use crate::report::figure::{Chart, Figure, Plot, Point, Series, Shape};
use crate::report::shape::time_axis;

const MOST_SLICES: usize = 9;

/// A figure for each of the most harmed slices, in each run.
pub(in crate::report) fn shares(runs: &[(&str, HarmMap)]) -> Vec<Figure> {
    let count = runs.first().map_or(0, |(_, harm_map)| harm_map.harm_min.len());
    let worst = worst_first(count, runs, |slice| vec![slice]);
    let shown = || worst.iter().take(MOST_SLICES);
    runs.iter()
        .flat_map(|(run, harm_map)| shown().map(|&slice| figure(harm_map, slice, run)))
        .collect()
}

fn figure(harm_map: &HarmMap, slice: usize, run: &str) -> Figure {
    let scenario = &harm_map.scenario;
    let (width, axis) =
        time_axis(scenario, harm_map.first_epoch, harm_map.column_epochs, harm_map.counted.len());
    let plot = Plot::new(&axis, "share of the carrier (%)", lines(harm_map, slice, width));
    Figure::new(titled(&label(scenario.directory().name(slice as u32)), run), Chart::Plot(plot))
        .noted("A share that a planner sets is both limits, so they show as one line.")
}

fn lines(harm_map: &HarmMap, slice: usize, width: f64) -> Vec<Series> {
    let line = |name: &str, sum: &dyn Fn(usize) -> f64| {
        let columns = harm_map.counted.iter().enumerate().filter(|(_, epochs)| **epochs > 0);
        let point = |(at, epochs): (usize, &u64)| {
            Point::new((at as f64 + 0.5) * width, 100.0 * sum(at) / *epochs as f64)
        };
        Series::new(name, Shape::Line, columns.map(point))
    };
    let full_load = harm_map.scenario.slices()[slice].max_ratio;
    vec![
        line("demand", &|at| f64::from(harm_map.tiles[at][slice].load) * full_load),
        line("at most", &|at| harm_map.ratios[at][slice][1]),
        line("guaranteed", &|at| harm_map.ratios[at][slice][0]),
    ]
}

#[cfg(test)]
mod tests {
    use prga_model::Scenario;
    use prga_replay::{Setup, harm_map};

    use super::lines;

    #[test]
    fn demand_is_a_share_of_the_carrier_and_not_of_the_slice() {
        let flat = ["daily_swing", "level_spread", "noise", "burst_probability"];
        let keys = flat.map(|key| (format!("load.{key}"), "0")).into_iter();
        let keys = Vec::from_iter(keys.chain([("load.mean".to_owned(), "0.4")]));
        let scenario = Scenario::preset("slicing").unwrap().with(&keys).unwrap();
        let harm_map = harm_map(&Setup::new(&scenario).into()).unwrap().unwrap();
        let demand = lines(&harm_map, 0, 1.0)[0].points[3].y;
        assert!((demand - 40.0 * 0.75).abs() < 0.01, "{demand}");
    }
}
