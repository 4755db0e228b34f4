//! Site and relation tables: where each cell is, and which cells take each other's traffic.

mod bands;
mod conventions;
pub(crate) mod facts;
mod inference;
mod relations;
mod sites;

use std::path::{Path, PathBuf};

use prga_model::{Topology, limits};

use self::facts::{FactColumns, Facts, Field, SITE_NAMES};
pub use self::inference::Inference;
use self::relations::{NEIGHBOUR_NAMES, Pairs, Relation, RelationColumns};
use super::notation::Notation;
use super::table::{self, Row, Table, TimeColumn};
use super::text::number::{self, Mark, MarkSurvey};
use super::text::{
    Map, OUT_OF_MEMORY, ReadError, Set, counted, distinguished, files_in, listed, name, quoted,
};

pub(crate) const CELL_NAMES: &str = "cell cellname sourcecell sourcecellname servingcell \
    localcellname lncelname lncel nrcelname eutrancellfdd eutrancelltdd eutrancell nrcelldu \
    nrcellcu cellid sourcecellid cellidentity nrcellidentity nci ncgi ecgi eci source from \
    nodeid name id 小区名称 小区名 小区 セル名 セル сота";
const MAX_ROWS: usize = 10_000_000;
const MAX_COLUMNS: usize = 1_000;
const MAX_NAME_BYTES: usize = 200;

/// What a load file says of its cells besides their load.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CellFacts {
    pub(crate) cells: Vec<(String, Facts)>,
    /// The capacities that volume and load show, which serve only if nothing else gives any.
    pub(crate) volumes: Vec<(String, f64)>,
    /// Those, in a sentence.
    pub(crate) volume_caveat: String,
}

impl CellFacts {
    /// Leaves out the capacities that volume shows, since others are stated in another unit.
    pub fn forget_volumes(&mut self) {
        self.volumes.clear();
    }
}

/// The tables as one, and what the user should know of them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tables {
    /// What they say.
    pub topology: Topology,
    /// How they were understood.
    pub notes: Vec<String>,
    /// What bears on the answer.
    pub caveats: Vec<String>,
}

/// Reads site and relation tables. `known` names the cells that the load or the scenario has, and
/// `from_load` stands in where the tables are silent, but for measured power, which wins.
///
/// # Errors
///
/// When a file cannot be read, is neither kind of table, contradicts itself or passes a limit.
pub fn read_topology(
    paths: &[PathBuf],
    known: &[String],
    from_load: CellFacts,
    notation: &Notation,
) -> Result<Tables, ReadError> {
    let mut gathered = Gathered {
        known: known.iter().map(|it| (it.to_lowercase(), it.as_str())).collect(),
        ..Gathered::default()
    };
    let mut tables = Tables::default();
    for path in &files_in(paths)? {
        tables.notes.extend(gathered.read(&LayoutTable::read(path, notation)?)?);
    }
    for (name, loaded) in &from_load.cells {
        let place = gathered.place(name);
        let facts = &mut gathered.facts[place];
        facts.absorb(loaded);
        if loaded[Field::Idle].is_some() {
            (facts[Field::Idle], facts[Field::Slope]) = (loaded[Field::Idle], loaded[Field::Slope]);
        }
    }
    let has_capacity = |it: &Facts| it[Field::Bandwidth].or(it[Field::Prbs]).is_some();
    if !from_load.volumes.is_empty() && !gathered.facts.iter().any(has_capacity) {
        for (name, volume) in &from_load.volumes {
            let place = gathered.place(name);
            gathered.facts[place][Field::Prbs] = Some(*volume);
        }
        tables.caveats.push(from_load.volume_caveat);
    }
    tables.topology.relations = gathered.pairs.by_name(&gathered.names);
    let mut cells = Vec::from_iter(gathered.names.into_iter().zip(gathered.facts));
    cells.sort_by(|a, b| name::natural_order(&a.0.to_lowercase(), &b.0.to_lowercase()));
    tables.topology.cells = sites::settle(&cells, &mut tables.caveats);
    Ok(tables)
}

/// One table, whole.
struct LayoutTable {
    table: Table,
    rows: Vec<Row>,
    cell: usize,
    facts: FactColumns,
    relations: Option<RelationColumns>,
    mark: Option<Mark>,
}

impl LayoutTable {
    fn read(path: &Path, notation: &Notation) -> Result<Self, ReadError> {
        let is_known = |column: &str| {
            facts::is_fact(column)
                || [CELL_NAMES, SITE_NAMES, NEIGHBOUR_NAMES]
                    .iter()
                    .any(|it| name::rank(column, it).is_some())
        };
        let fits = |columns: &[String], rows: &[Row]| {
            let has_layout = RelationColumns::new(columns).is_some()
                || FactColumns::new(columns, |_| true).columns().next().is_some();
            // A sheet of load may name sites too, but has times.
            let every = Vec::from_iter(0..columns.len());
            has_layout
                && facts::find(columns, |_| true, CELL_NAMES).is_some()
                && TimeColumn::candidates(columns, &every, rows).is_empty()
        };
        let mut table = Table::open(&table::source(path, notation, &is_known, &fits)?, &is_known)?;
        let (mut rows, mut row) = (Vec::new(), Row::default());
        while table.read(&mut row)? {
            if rows.len() == MAX_ROWS || table.columns().len() > MAX_COLUMNS {
                return Err(table.error(
                    "more than the limit of 10 million rows or 1,000 columns; export fewer",
                ));
            }
            rows.try_reserve(1).map_err(|_| table.error(OUT_OF_MEMORY))?;
            rows.push(row.clone());
        }
        if rows.is_empty() {
            return Err(table.error("there are no rows of data; export it again"));
        }
        let columns = table.columns();
        let is_named_cell =
            |column: &String| name::has_word(column, "cell") && name::has_word(column, "name");
        let relations = RelationColumns::new(columns);
        let is_free = |column: usize| relations.as_ref().is_none_or(|it| it.neighbour != column);
        let Some(cell) =
            facts::find(columns, is_free, CELL_NAMES).or(columns.iter().position(is_named_cell))
        else {
            let message = format!(
                "no column names the cell; call it \"cell\" (the columns are {})",
                listed(columns)
            );
            return Err(table.error(message));
        };
        let is_of_units = |row: &Row| {
            row.get(cell).trim().is_empty()
                && (0..columns.len()).all(|it| !number::is_number(row.get(it)))
        };
        if rows.len() > 1 && is_of_units(&rows[0]) {
            rows.remove(0);
        }
        let facts = FactColumns::new(columns, |column| column != cell && is_free(column));
        if relations.is_none() && facts.columns().next().is_none() {
            return Err(table.error(format!(
                "this is neither a site table, with \"site\", \"x\" and \"y\", \"lat\" and \
                 \"lon\", \"azimuth\" or \"frequency_mhz\", nor a relation table, with \
                 \"neighbour\"; its columns are {}",
                listed(columns)
            )));
        }
        let mut marks = MarkSurvey::default();
        for column in facts
            .columns()
            .filter(|it| Some(*it) != facts.site)
            .chain(relations.iter().flat_map(|it| it.weight))
        {
            rows.iter().for_each(|row| marks.see(row.get(column)));
        }
        Ok(Self { mark: marks.mark(table.delimiter), table, rows, cell, facts, relations })
    }

    /// A row's cell by its own name, or by that behind its site's.
    fn name(&self, row: &Row, is_within_site: bool) -> String {
        match self.facts.site.filter(|_| is_within_site && !row.get(self.cell).trim().is_empty()) {
            Some(site) => name::tidy_id(&format!("{}/{}", row.get(site), row.get(self.cell))),
            None => name::tidy_id(distinguished::cell_name(row.get(self.cell))),
        }
    }

    fn contradiction(&self, row: &Row, cell: &str, column: usize) -> ReadError {
        let (found, cell) = (quoted(row.get(column)), quoted(cell));
        let message =
            format!("{found} contradicts an earlier row about {cell}; keep one of the two");
        self.table.field_error(row, column, &message)
    }
}

#[derive(Default)]
struct Gathered<'a> {
    /// By their lower case.
    known: Map<String, &'a str>,
    places: Map<String, usize>,
    names: Vec<String>,
    facts: Vec<Facts>,
    pairs: Pairs,
}

impl Gathered<'_> {
    fn known_as(&self, name: &str) -> Option<&str> {
        let folded = name.to_lowercase();
        self.known.get(&folded).or_else(|| self.known.get(&format!("cell-{folded}"))).copied()
    }

    /// A cell's number, which it is given if it is new.
    fn place(&mut self, name: &str) -> usize {
        let name = self.known_as(name).unwrap_or(name).to_owned();
        let place = *self.places.entry(name.to_lowercase()).or_insert(self.names.len());
        if place == self.names.len() {
            self.names.push(name);
            self.facts.push(Facts::default());
        }
        place
    }

    fn checked_place(
        &mut self,
        name: &str,
        sheet: &LayoutTable,
        row: &Row,
        column: usize,
    ) -> Result<usize, ReadError> {
        let fault = if name.is_empty() {
            "the cell's name is empty; fill it in, or remove the row"
        } else if name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
            "the cell's name has control characters, or passes the limit of 200 bytes"
        } else {
            match self.place(name) {
                place @ ..limits::CELLS => return Ok(place),
                _ => "this cell passes the limit of 100,000 cells; export fewer",
            }
        };
        Err(sheet.table.field_error(row, column, fault))
    }

    /// Whether a table numbers its cells anew at each site, as in `B_7` and `Cell0`.
    fn is_within_site(&self, sheet: &LayoutTable) -> bool {
        let [plain, within] = [false, true]
            .map(|it| Set::from_iter(sheet.rows.iter().map(|row| sheet.name(row, it))));
        match [&plain, &within]
            .map(|names| names.iter().filter(|it| self.known_as(it).is_some()).count())
        {
            [0, 0] => within.len() >= 2 * plain.len() && within.len() > plain.len() + 1,
            [plain, within] => within > plain,
        }
    }

    /// Takes a table's rows, and says how they were understood.
    fn read(&mut self, sheet: &LayoutTable) -> Result<Vec<String>, ReadError> {
        let is_within_site = sheet.facts.site.is_some() && self.is_within_site(sheet);
        let columns = sheet.table.columns();
        for row in sheet.rows.iter().filter(|row| !name::is_total(row.get(0))) {
            let name = sheet.name(row, is_within_site);
            let cell = self.checked_place(&name, sheet, row, sheet.cell)?;
            let column_of = |field| sheet.facts.column_of(field).unwrap_or(sheet.cell);
            let (facts, faults) = sheet.facts.read(row, columns, sheet.mark);
            if let Some((field, fault)) = faults.first() {
                return Err(sheet.table.field_error(row, column_of(Some(*field)), fault));
            }
            for [one, other] in [[Field::X, Field::Y], [Field::Latitude, Field::Longitude]] {
                if facts[one].is_some() != facts[other].is_some() {
                    let given = if facts[one].is_some() { one } else { other };
                    let fault =
                        "there is only one of a position's two numbers; give both, or neither";
                    return Err(sheet.table.field_error(row, column_of(Some(given)), fault));
                }
            }
            if let Some(field) = self.facts[cell].absorb(&facts).first() {
                return Err(sheet.contradiction(row, &name, column_of(*field)));
            }
            if let Some(relations) = &sheet.relations {
                self.relate(cell, sheet, relations, row)?;
            }
        }
        let used = sheet
            .relations
            .iter()
            .flat_map(|it| [Some(it.neighbour), it.weight, it.barring.map(|(column, _)| column)]);
        let used = [sheet.cell].into_iter().chain(sheet.facts.columns()).chain(used.flatten());
        let mut note = format!(
            "{}: read {} of a {} table, from {}",
            sheet.table.name(),
            counted(sheet.rows.len() as u64, "row"),
            if sheet.relations.is_some() { "relation" } else { "site" },
            listed(used.map(|column| &columns[column])),
        );
        if sheet.relations.is_some() {
            let barred = self.pairs.0.values().filter(|it| **it == Relation::Barred).count();
            let ways =
                if self.pairs.is_listed_both_ways() { "one way, as listed" } else { "both ways" };
            note += &format!(
                "; left out {}; each pair holds {ways}",
                counted(barred as u64, "barred pair")
            );
        }
        Ok([note]
            .into_iter()
            .chain(sheet.table.title_note())
            .chain(sheet.table.code_page_warning())
            .collect())
    }

    fn relate(
        &mut self,
        cell: usize,
        sheet: &LayoutTable,
        columns: &RelationColumns,
        row: &Row,
    ) -> Result<(), ReadError> {
        let relation = columns
            .read(row, sheet.mark)
            .map_err(|(it, why)| sheet.table.field_error(row, it, &why))?;
        let field = row.get(columns.neighbour);
        // A field may list several, unless it is one cell's name as it stands.
        let is_one = self.known_as(&name::tidy_id(field)).is_some();
        let others = field.split(|c: char| !is_one && ",;|[]\"".contains(c)).map(name::tidy_id);
        for other in others.filter(|other| !number::is_missing(other)) {
            let pair = (cell, self.checked_place(&other, sheet, row, columns.neighbour)?);
            let earlier = *self.pairs.0.entry(pair).or_insert(relation);
            if earlier != relation {
                let is_barring = [earlier, relation].contains(&Relation::Barred);
                let column = if is_barring {
                    columns.barring.map(|(column, _)| column)
                } else {
                    columns.weight
                };
                let pair = format!("{} to {other}", self.names[cell]);
                return Err(sheet.contradiction(row, &pair, column.unwrap_or(columns.neighbour)));
            }
        }
        Ok(())
    }
}
