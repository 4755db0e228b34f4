//! Where and when harm was done and energy saved: a map, timelines, and the stories of incidents.

mod axis;
mod ledger;
mod map;
mod shares;
mod timeline;

use prga_replay::HarmMap;
use prga_traces::inert_text;

pub(super) use self::ledger::ledger;
use self::map::Map;
pub(super) use self::shares::shares;
use self::timeline::Timeline;
use super::numbers::clipped;

/// So many cells get a row of their own. The rest are summed.
const MOST_ROWS: usize = 60;
/// How many shades a scale has, besides that of nothing.
const SHADES: usize = 4;

/// What the page's template draws. Its text is inert but not yet escaped.
#[derive(Debug)]
pub(super) struct Sheet {
    /// Slices have none.
    pub(super) map: Option<Map>,
    pub(super) timelines: Vec<Timeline>,
}

impl Sheet {
    pub(super) fn new(first: &HarmMap, runs: &[(&str, HarmMap)]) -> Self {
        let shown = shown(first, runs);
        Self {
            map: first.scenario.slices().is_empty().then(|| Map::new(&first.scenario, runs)),
            timelines: runs
                .iter()
                .map(|(name, harm_map)| Timeline::new(name, harm_map, &shown))
                .collect(),
        }
    }
}

/// A run's harm to some cells or slices, the energy that they saved, and what they would have used.
fn sums(harm_map: &HarmMap, objects: impl IntoIterator<Item = usize>) -> [f64; 3] {
    objects.into_iter().fold([0.0; 3], |[harm, saved, baseline], object| {
        let energy = harm_map.energy[object];
        [harm + harm_map.harm_min[object], saved + energy[0], baseline + energy[1]]
    })
}

fn saving_pct([_, saved, baseline]: [f64; 3]) -> f64 {
    if baseline > 0.0 { 100.0 * saved / baseline } else { 0.0 }
}

/// Places from 0 to `count`, the most harmed first, by one run after another, and then by saving.
fn worst_first(
    count: usize,
    runs: &[(&str, HarmMap)],
    objects: impl Fn(usize) -> Vec<usize>,
) -> Vec<usize> {
    let keys = Vec::from_iter((0..count).map(|place| {
        let all = Vec::from_iter(runs.iter().map(|(_, harm_map)| sums(harm_map, objects(place))));
        Vec::from_iter(all.iter().map(|it| it[0]).chain(all.iter().map(|it| it[1])))
    }));
    let mut places = Vec::from_iter(0..count);
    places.sort_by(|&a, &b| keys[b].partial_cmp(&keys[a]).unwrap_or(std::cmp::Ordering::Equal));
    places
}

/// The cells or slices of each row, with its name. If all fit they keep their own order.
fn shown(first: &HarmMap, runs: &[(&str, HarmMap)]) -> Vec<(String, Vec<usize>)> {
    let names = first.scenario.directory().names();
    let alone = |object: usize| (label(&names[object]), vec![object]);
    if names.len() <= MOST_ROWS {
        return (0..names.len()).map(alone).collect();
    }
    let mut worst = worst_first(names.len(), runs, |object| vec![object]);
    let rest = worst.split_off(MOST_ROWS);
    let name = format!("the other {}", super::numbers::count(rest.len() as u64));
    worst.into_iter().map(alone).chain([(name, rest)]).collect()
}

fn label(name: &str) -> String {
    clipped(&inert_text(name), 60)
}

/// Such as `Harm with no gate`.
fn titled(what: &str, run: &str) -> String {
    format!("{what} {run}").trim_end().to_owned()
}
