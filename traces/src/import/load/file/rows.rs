//! Turns the rows of a surveyed load file into readings.

use super::LoadFile;
use crate::import::clock::Stamp;
use crate::import::load::LoadRemarks;
use crate::import::load::columns::{Id, several_ids};
use crate::import::load::series::Readings;
use crate::import::load::unit::UnitEvidence;
use crate::import::table::{Row, Table};
use crate::import::text::{ReadError, counted, listed, name, number};
use crate::import::topology::facts::FactColumns;

/// Rows of one odd kind: how many, and the line of the first.
#[derive(Default)]
struct Oddity(Option<(u64, u64)>);

impl Oddity {
    fn add(&mut self, row: &Row) {
        self.0.get_or_insert((0, row.line)).0 += 1;
    }

    fn remark(&self, file: &str, what: &str) -> Option<String> {
        let (count, line) = self.0?;
        Some(format!("{file}: {} {what}, first on line {line}", counted(count, "row")))
    }
}

pub(super) struct RowReader<'a> {
    file: &'a LoadFile<'a>,
    readings: &'a mut Readings,
    evidence: UnitEvidence,
    /// The columns that describe a row's cell, and that of its power with the watts of one unit.
    facts: FactColumns,
    power: Option<(usize, f64)>,
    /// The latest row's id, and its series for each value column.
    id: String,
    series: Vec<usize>,
    next_id: String,
    /// The latest time as written and as read: long tables repeat it for every series.
    latest_time: (String, Option<Stamp>),
    first_time: String,
    not_data: Oddity,
    timeless: Oddity,
    short: Oddity,
}

impl<'a> RowReader<'a> {
    pub(super) fn new(file: &'a LoadFile<'a>, readings: &'a mut Readings, of_cells: bool) -> Self {
        let layout = &file.layout;
        let mut facts = if of_cells { layout.facts(&file.columns) } else { FactColumns::default() };
        facts.site = layout.site.or(facts.site);
        let watts =
            |column: usize| if name::has_unit(&file.columns[column], "kw") { 1e3 } else { 1.0 };
        let columns = file.layout.values.iter().map(|&column| file.columns[column].as_str());
        Self {
            file,
            readings,
            evidence: UnitEvidence::new(&file.name, columns),
            facts,
            power: layout.power.filter(|_| of_cells && !layout.is_wide).map(|it| (it, watts(it))),
            id: String::new(),
            series: Vec::new(),
            next_id: String::new(),
            latest_time: (String::new(), None),
            first_time: String::new(),
            not_data: Oddity::default(),
            timeless: Oddity::default(),
            short: Oddity::default(),
        }
    }

    pub(super) fn first_time(&self) -> &str {
        &self.first_time
    }

    pub(super) fn take(&mut self, row: &Row, table: &Table) -> Result<(), ReadError> {
        let layout = &self.file.layout;
        let at_row = |message: String| ReadError::at(table.name(), row.line, message);
        let mut time_ns = None;
        if let Some(time) = layout.time {
            let field = time.field(row);
            match self.time(&field) {
                Ok(stamp) => time_ns = Some(stamp.ns()),
                Err(_) if self.is_not_data(row) => {
                    self.skip(row);
                    return Ok(());
                }
                Err(_) if number::is_missing(&field) => {
                    self.timeless.add(row);
                    self.readings.rows += 1;
                    self.readings.missing += layout.values.len() as u64;
                    return Ok(());
                }
                Err(message) => return Err(table.field_error(row, time.column, &message)),
            }
        } else if row.fields().any(name::is_total) {
            self.skip(row);
            return Ok(());
        }
        let is_unix = self.latest_time.1.is_some_and(Stamp::is_unix);
        self.readings.count_row(is_unix).map_err(at_row)?;
        if row.width() < self.file.columns.len() && !table.is_json() {
            self.short.add(row);
        }
        self.find_series(row, table)?;
        for (&column, &series) in layout.values.iter().zip(&self.series) {
            let number = number::parse(row.get(column), self.file.mark)
                .and_then(|number| number.map(|n| self.evidence.see(n, row.line)).transpose())
                .map_err(|message| table.field_error(row, column, &message))?;
            let time_ns =
                time_ns.unwrap_or_else(|| self.readings.next_epoch(series, self.file.epoch_ns));
            self.readings.push(series, time_ns, number).map_err(at_row)?;
            if let (Some((column, watts)), Some(load)) = (self.power, number) {
                let at_field = |message: String| table.field_error(row, column, &message);
                match number::parse(row.get(column), self.file.mark)
                    .map_err(at_field)?
                    .map(|it| it.value * watts)
                {
                    Some(watts @ 0.0..=1e7) => {
                        self.readings.cell(series).powers.push([load, watts])
                    }
                    Some(other) => {
                        return Err(at_field(format!(
                            "{other} cannot be the watts that a cell draws"
                        )));
                    }
                    None => {}
                }
            }
        }
        self.see_facts(row, table)
    }

    fn see_facts(&mut self, row: &Row, table: &Table) -> Result<(), ReadError> {
        let (LoadFile { layout, columns, mark, .. }, [series]) = (self.file, &self.series[..])
        else {
            return Ok(());
        };
        let cell = self.readings.cell(*series);
        cell.see(row, &self.facts, columns, *mark);
        match (layout.site, &layout.ids[..]) {
            (Some(site), [Id::Column(id)]) if cell.has_several_sites() => {
                Err(table.error(several_ids(columns, &[site.min(*id), site.max(*id)])))
            }
            _ => Ok(()),
        }
    }

    /// Which columns were read about the cells, as the end of a note.
    pub(super) fn describe_cells(&self) -> String {
        let read = self.facts.columns().chain(self.power.map(|(column, _)| column));
        let names = listed(read.map(|column| &self.file.columns[column]));
        if names.is_empty() { names } else { format!("; about the cells, {names}") }
    }

    pub(super) fn finish(self, remarks: &mut LoadRemarks) -> UnitEvidence {
        let file = &self.file.name;
        remarks.notes.extend(self.not_data.remark(file, "of units, totals or remarks skipped"));
        remarks.warnings.extend(self.timeless.remark(file, "without a time, counted as missing"));
        remarks.warnings.extend(self.short.remark(file, "with fewer fields than the header"));
        self.evidence
    }

    fn time(&mut self, field: &str) -> Result<Stamp, String> {
        if let Some(stamp) = self.latest_time.1.filter(|_| self.latest_time.0 == field) {
            return Ok(stamp);
        }
        let stamp = self.file.time_format.parse(field)?;
        field.clone_into(&mut self.latest_time.0);
        if self.latest_time.1.replace(stamp).is_none() {
            field.clone_into(&mut self.first_time);
        }
        Ok(stamp)
    }

    /// Whether a row that has no readable time is a total, or has no load either.
    fn is_not_data(&self, row: &Row) -> bool {
        let layout = &self.file.layout;
        let time = layout.time.map(|time| time.field(row)).unwrap_or_default();
        let has_load = layout.values.iter().any(|&column| number::is_number(row.get(column)));
        !time.starts_with(|c: char| c.is_ascii_digit())
            && (!has_load || row.fields().any(name::is_total))
    }

    fn skip(&mut self, row: &Row) {
        self.not_data.add(row);
        if self.first_time.is_empty() {
            self.evidence.see_units(self.file.layout.values.iter().map(|&column| row.get(column)));
        }
    }

    fn find_series(&mut self, row: &Row, table: &Table) -> Result<(), ReadError> {
        let LoadFile { layout, stem, columns, .. } = self.file;
        self.next_id.clear();
        for id in &layout.ids {
            let part = match *id {
                Id::FileName => stem,
                Id::Column(column) if row.get(column).is_empty() => {
                    let message = "the id is empty; fill it in, or choose another with --load-id";
                    return Err(table.field_error(row, column, message));
                }
                Id::Column(column) => row.get(column),
            };
            self.next_id.extend([if self.next_id.is_empty() { "" } else { "/" }, part]);
        }
        if layout.ids.is_empty() && !layout.is_wide && !self.file.is_alone {
            self.next_id.push_str(stem);
        }
        if self.next_id == self.id && !self.series.is_empty() {
            return Ok(());
        }
        std::mem::swap(&mut self.id, &mut self.next_id);
        self.series.clear();
        for &column in &layout.values {
            let found = match (layout.is_wide, self.id.as_str()) {
                (false, id) => self.readings.series(id, self.file.index),
                (true, "") => self.readings.series(&columns[column], self.file.index),
                (true, id) => {
                    self.readings.series(&format!("{id}/{}", columns[column]), self.file.index)
                }
            };
            self.series.push(found.map_err(|why| ReadError::at(table.name(), row.line, why))?);
        }
        Ok(())
    }
}
