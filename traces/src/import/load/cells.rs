//! What a load file says of each cell besides its load: where it is, and what it draws.

use std::collections::BTreeSet;

use prga_model::PowerFit;

use super::power::{Measured, Pairing};
use super::quality::{self, Quality};
use super::{Detail, LoadRemarks};
use crate::import::table::Row;
use crate::import::text::number::Mark;
use crate::import::text::{listed, name, quoted};
use crate::import::topology::CellFacts;
use crate::import::topology::facts::{FactColumns, Facts, Field};

#[derive(Default)]
pub(super) struct CellNotes {
    facts: Facts,
    /// The fields that change between its rows or cannot be read, each with its column's name.
    unsteady: Vec<(Option<Field>, String)>,
    pub(super) powers: Vec<Measured>,
    pub(super) quality: Quality,
}

impl CellNotes {
    pub(super) fn see(
        &mut self,
        row: &Row,
        found: &FactColumns,
        columns: &[String],
        mark: Option<Mark>,
    ) {
        let (facts, faults) = found.read(row, columns, mark);
        self.take(&facts, faults.into_iter().map(|(field, _)| Some(field)), found, columns);
    }

    /// Adds what later rows have said of the cell.
    pub(super) fn absorb(&mut self, later: &mut Self, found: &FactColumns, columns: &[String]) {
        self.powers.append(&mut later.powers);
        self.quality.absorb(&mut later.quality);
        if found.columns().next().is_some() {
            self.take(&later.facts, later.unsteady.iter().map(|(field, _)| *field), found, columns);
        }
    }

    fn take(
        &mut self,
        facts: &Facts,
        unsteady: impl Iterator<Item = Option<Field>>,
        found: &FactColumns,
        columns: &[String],
    ) {
        for field in self.facts.absorb(facts).into_iter().chain(unsteady) {
            if self.unsteady.iter().all(|(known, _)| *known != field) {
                self.unsteady
                    .extend(found.column_of(field).map(|column| (field, columns[column].clone())));
            }
        }
    }

    /// Whether its rows name more than one site.
    pub(super) fn has_several_sites(&self) -> bool {
        self.unsteady.iter().any(|(field, _)| field.is_none())
    }
}

/// To six digits, so that a file gives the same figures however it was saved.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// Each cell's top speed in Mb/s, if any is known. `column` is that of the throughput.
fn top_speeds(
    all: &mut [(&String, &mut CellNotes)],
    [full, slowdown]: [f64; 2],
    column: &str,
    remarks: &mut LoadRemarks,
) -> Vec<Option<f64>> {
    let tops = Vec::from_iter(all.iter_mut().map(|(_, it)| it.quality.top_speed(full, slowdown)));
    let mut known = Vec::from_iter(tops.iter().flatten().copied());
    known.sort_unstable_by(f64::total_cmp);
    let Some(&usual) = known.get(known.len() / 2) else { return tops };
    let (mbps, unit) = match quality::named_mbps(column) {
        Some(_) => (1.0, String::new()),
        None => {
            let (mbps, unit) = quality::guessed_mbps(usual);
            (mbps, format!(", taken for {unit} unless its name gives a unit"))
        }
    };
    remarks.caveats.push(format!(
        "each cell's top speed, {:.1} to {:.1} Mb/s, is fitted to the users' throughput in \
         {}{unit}; --load-throughput names another column",
        known[0] * mbps,
        known[known.len() - 1] * mbps,
        quoted(&name::fold(column)),
    ));
    tops.into_iter().map(|top| Some(rounded(top? * mbps).clamp(0.001, 1e6))).collect()
}

/// Each cell's facts, with its power and its users' speed fitted to its load.
pub(super) fn settle(
    mut all: Vec<(&String, &mut CellNotes)>,
    pairing: Pairing,
    detail: Detail,
    [throughput, volume]: &[Option<String>; 2],
    remarks: &mut LoadRemarks,
) -> CellFacts {
    let (mut tops, mut found) = (Vec::new(), CellFacts::default());
    for (_, cell) in &mut all {
        cell.powers
            .sort_unstable_by(|a, b| a.time_ns.cmp(&b.time_ns).then(a.load.total_cmp(&b.load)));
    }
    // A lone series has no name, and stands for every cell alike.
    if let (Detail::Kpis { slowdown }, [(first, _), ..]) = (detail, &all[..])
        && !first.is_empty()
    {
        let measured = all.iter().map(|(_, it)| &it.powers[..]).filter(|it| !it.is_empty());
        remarks.caveats.extend(pairing.doubt(&Vec::from_iter(measured)));
        let column = throughput.as_deref().unwrap_or_default();
        tops = top_speeds(&mut all, [pairing.full, slowdown], column, remarks);
        let capacity = |(name, cell): &(&String, &mut CellNotes)| {
            Some(((*name).clone(), rounded(cell.quality.capacity(pairing.full)?)))
        };
        found.volumes = all.iter().filter_map(capacity).collect();
        found.volume_caveat = format!(
            "Each cell's capacity is its downlink volume over its load, from {}. Bandwidths in \
             --topology, or --load-volume, would overrule that.",
            quoted(&name::fold(volume.as_deref().unwrap_or_default()))
        );
    }
    let fits = Vec::from_iter(all.iter().map(|(_, cell)| pairing.fit(&cell.powers)));
    let mut slopes = Vec::from_iter(fits.iter().filter_map(PowerFit::slope));
    slopes.sort_unstable_by(f64::total_cmp);
    let usual_slope = slopes.get(slopes.len() / 2).copied().unwrap_or_default();

    let (mut unsteady, mut flat, mut tops) = (BTreeSet::new(), Vec::new(), tops.into_iter());
    for ((name, cell), fit) in all.iter().zip(&fits) {
        let mut facts = cell.facts.clone();
        facts.top_mbps = tops.next().flatten();
        for (field, column) in &cell.unsteady {
            facts.forget(*field);
            unsteady.insert(column);
        }
        if let Some((idle, slope)) = fit.line(usual_slope) {
            [facts[Field::Idle], facts[Field::Slope]] =
                [idle, slope].map(|watts| Some((watts * 1e4).round() / 1e4));
            flat.extend(fit.slope().is_none().then_some(*name));
        }
        if facts != Facts::default() && name.is_empty() {
            remarks.caveats.push("no column names the cell, so its power and layout are left out; name one with --load-id".to_owned());
        } else if facts != Facts::default() {
            found.cells.push(((*name).clone(), facts));
        }
    }
    if !unsteady.is_empty() {
        let columns = listed(unsteady);
        remarks.caveats.push(format!("{columns} changes between a cell's rows, or cannot be read, and is left out for such cells"));
    }
    if !flat.is_empty() {
        let cells = listed(flat);
        remarks.caveats.push(format!(
            "the load of {cells} never varies, so power rises with load as at the median cell"
        ));
    }
    if fits.iter().any(|fit| fit.line(0.0).is_some()) {
        remarks.notes.push(
            "each cell's power is fitted to its measured watts, as idle + slope × load".to_owned(),
        );
    }
    found
}
