//! What a load file says of each cell besides its load: where it is, and what it draws.

use std::collections::BTreeSet;

use prga_model::PowerFit;

use super::LoadRemarks;
use crate::import::table::Row;
use crate::import::text::listed;
use crate::import::text::number::Mark;
use crate::import::topology::CellFacts;
use crate::import::topology::facts::{FactColumns, Facts, Field};

#[derive(Default)]
pub(super) struct CellNotes {
    facts: Facts,
    /// The fields that change between its rows or cannot be read, each with its column's name.
    unsteady: Vec<(Option<Field>, String)>,
    /// Its load as written, with its watts.
    pub(super) powers: Vec<[f64; 2]>,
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

/// Each cell's facts, with its power fitted to its load.
pub(super) fn settle(
    mut all: Vec<(&String, &mut CellNotes)>,
    capacity: f64,
    remarks: &mut LoadRemarks,
) -> CellFacts {
    let fit = |(_, cell): &mut (_, &mut CellNotes)| {
        // Sorted, so that the order of rows cannot change the last bit of a sum.
        cell.powers.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let mut fit = PowerFit::default();
        cell.powers.iter().for_each(|[load, watts]| fit.add(load / capacity, *watts));
        fit
    };
    let fits = Vec::from_iter(all.iter_mut().map(fit));
    let mut slopes = Vec::from_iter(fits.iter().filter_map(PowerFit::slope));
    slopes.sort_unstable_by(f64::total_cmp);
    let usual_slope = slopes.get(slopes.len() / 2).copied().unwrap_or_default();

    let (mut cells, mut unsteady, mut flat) = (Vec::new(), BTreeSet::new(), Vec::new());
    for ((name, cell), fit) in all.iter().zip(&fits) {
        let mut facts = cell.facts.clone();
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
            cells.push(((*name).clone(), facts));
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
    CellFacts(cells)
}
