//! The map's figures as a table, for those who cannot point at it.

use prga_replay::HarmMap;

use super::{saving_pct, shown, sums};
use crate::report::numbers::fixed;

/// A header, and a row for each cell or slice that the timeline has.
pub(in crate::report) fn ledger(
    first: &HarmMap,
    runs: &[(&str, HarmMap)],
) -> (Vec<String>, Vec<Vec<String>>) {
    let has_cells = first.scenario.slices().is_empty();
    let mut header = vec![if has_cells { "cell" } else { "slice" }.to_owned()];
    for (run, _) in runs {
        header.push(super::titled("harm (minutes)", run));
        header.extend(has_cells.then(|| super::titled("energy saved (%)", run)));
    }
    let rows = shown(first, runs).into_iter().map(|(name, objects)| {
        let mut row = vec![name];
        for sums in runs.iter().map(|(_, harm_map)| sums(harm_map, objects.iter().copied())) {
            row.push(fixed(Some(sums[0]), 1));
            row.extend(has_cells.then(|| fixed(Some(saving_pct(sums)), 1)));
        }
        row
    });
    (header, rows.collect())
}
