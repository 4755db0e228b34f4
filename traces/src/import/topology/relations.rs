//! Relation tables: a row for each cell and one of its neighbours.

use std::collections::BTreeMap;

use super::facts::find;
use crate::import::table::Row;
use crate::import::text::number::{self, Mark};
use crate::import::text::{name, quoted};

pub(super) const NEIGHBOUR_NAMES: &str = "neighbour neighbor neighbours neighbors neighbourcell \
    neighborcell neighbourcellname neighborcellname neighbourcellid neighborcellid neighbourid \
    neighborid ncell nbr nbrcell adjacentcell adjcell targetcell targetcellname targetcellid target to";
const WEIGHT_NAMES: &str =
    "weight handovers handovercount hocount hoattempts hoatt hosuccess attempts count";
const BARRED_NAMES: &str = "barred blacklisted blacklist blocked noho nohandover nohoflag";
const ALLOWED_NAMES: &str = "ishoallowed hoallowed handoverallowed allowed";

pub(super) struct RelationColumns {
    pub(super) neighbour: usize,
    pub(super) weight: Option<usize>,
    /// With the value that bars a pair.
    pub(super) barring: Option<(usize, bool)>,
}

/// What a table says of a pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    Barred,
    Weighs(f64),
}

impl RelationColumns {
    pub(super) fn new(columns: &[String]) -> Option<Self> {
        let find = |names| find(columns, |_| true, names);
        let barring =
            find(BARRED_NAMES).map(|it| (it, true)).or(find(ALLOWED_NAMES).map(|it| (it, false)));
        Some(Self { neighbour: find(NEIGHBOUR_NAMES)?, weight: find(WEIGHT_NAMES), barring })
    }

    /// An error has its column.
    pub(super) fn read(&self, row: &Row, mark: Option<Mark>) -> Result<Relation, (usize, String)> {
        if let Some((column, bars)) =
            self.barring.filter(|(it, _)| !number::is_missing(row.get(*it)))
        {
            let word = name::fold(row.get(column));
            let is_true = name::is_one_of(&word, "true yes y 1 x");
            if !is_true && !name::is_one_of(&word, "false no n 0") {
                return Err((
                    column,
                    format!("{} is neither true nor false", quoted(row.get(column))),
                ));
            } else if is_true == bars {
                return Ok(Relation::Barred);
            }
        }
        let Some(column) = self.weight else { return Ok(Relation::Weighs(1.0)) };
        match number::parse(row.get(column), mark)
            .map_err(|why| (column, why))?
            .map_or(1.0, |it| it.value)
        {
            weight @ 0.0..=1e9 => Ok(Relation::Weighs(weight)),
            _ => {
                Err((column, format!("{} is not a weight from 0 to 1e9", quoted(row.get(column)))))
            }
        }
    }
}

/// Every pair that is listed, by the numbers of its cells.
#[derive(Default)]
pub(super) struct Pairs(pub(super) BTreeMap<(usize, usize), Relation>);

impl Pairs {
    pub(super) fn is_listed_both_ways(&self) -> bool {
        self.0.keys().any(|(cell, other)| cell != other && self.0.contains_key(&(*other, *cell)))
    }

    /// If no pair is listed both ways, each holds both ways.
    pub(super) fn by_name(&self, names: &[String]) -> BTreeMap<String, BTreeMap<String, f64>> {
        let (mut table, is_directed) =
            (BTreeMap::<String, BTreeMap<_, _>>::new(), self.is_listed_both_ways());
        for (&(cell, other), relation) in &self.0 {
            let ways =
                [(cell, other), (other, cell)].into_iter().take(if is_directed { 1 } else { 2 });
            for (cell, other) in ways {
                let neighbours = table.entry(names[cell].clone()).or_default();
                if let (Relation::Weighs(weight), true) = (relation, cell != other) {
                    neighbours.insert(names[other].clone(), *weight);
                }
            }
        }
        table
    }
}
