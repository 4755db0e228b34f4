//! Turns the rows of a surveyed load file into readings.

use super::LoadFile;
use crate::import::clock::Stamp;
use crate::import::load::series::Readings;
use crate::import::load::unit::UnitEvidence;
use crate::import::load::{Blank, LoadRemarks};
use crate::import::table::{Row, Shape, Table, TimeColumn};
use crate::import::text::{ReadError, counted, listed, name, number, quantity};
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
    /// The latest time and zone as written, and as read: long tables repeat them for every series.
    latest_time: ([String; 2], Option<Stamp>),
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
        Self {
            file,
            readings,
            evidence: UnitEvidence::new(
                file.name(),
                &layout.quantities,
                layout.available.is_some(),
            ),
            facts,
            power: layout.power.filter(|_| of_cells && !layout.is_wide()).map(|it| (it, watts(it))),
            id: String::new(),
            series: Vec::new(),
            next_id: String::new(),
            latest_time: Default::default(),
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
        let mut stamp = None;
        if let Some(time) = layout.time {
            match self.time(time, row) {
                Ok(read) => stamp = Some(read),
                Err(_) if self.is_not_data(row) => {
                    self.skip(row);
                    return Ok(());
                }
                Err(_) if number::is_missing(&time.field(row)) => {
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
        let period_ns = layout.period.and_then(|(column, unit_ns)| {
            let length =
                number::parse(row.get(column), self.file.mark).ok()??.value * unit_ns as f64;
            (1e6..=4e16).contains(&length).then_some(length.round() as i64)
        });
        let stamp =
            self.readings.count_row(stamp, period_ns, layout.is_end_stamped).map_err(at_row)?;
        if row.width() < self.file.columns.len() && table.shape == Shape::Typed {
            self.short.add(row);
        }
        self.find_series(row, table)?;
        for (place, &column) in layout.values.iter().enumerate() {
            if table.shape == Shape::Sparse && row.get(column).is_empty() {
                continue;
            }
            let (series, load) = (self.series[place], self.load(row, column, table)?);
            let stamp =
                stamp.unwrap_or_else(|| self.readings.next_step(series, self.file.epoch_ns));
            let value = load.or_else(|| self.blank(row, table));
            self.readings.push(series, stamp, value).map_err(at_row)?;
            // A cell that is off says nothing of what it draws awake.
            if let Some(load) = load
                && let Some(watts) = self.watts(row, table)?
            {
                self.readings.cell(series).powers.push([load, watts]);
            }
        }
        if let [series] = self.series[..] {
            self.readings.cell(series).see(row, &self.facts, &self.file.columns, self.file.mark);
        }
        Ok(())
    }

    fn load(&mut self, row: &Row, column: usize, table: &Table) -> Result<Option<f64>, ReadError> {
        let mark = self.file.mark;
        let read = |column| {
            quantity::traffic(row.get(column), mark)
                .map_err(|why| table.field_error(row, column, &why))
        };
        let mut load = read(column)?;
        if let Some(available) = self.file.layout.available {
            load = match (load, read(available)?) {
                // With nothing available the cell is off.
                (_, Some((whole, _))) if whole.value == 0.0 => Some((whole, "")),
                (Some((used, _)), Some((whole, _))) => {
                    Some((number::Number { value: used.value / whole.value, percent: false }, ""))
                }
                _ => None,
            };
        }
        let seen = load.map(|(number, unit)| self.evidence.see(number, unit, row.line)).transpose();
        seen.map_err(|message| table.field_error(row, column, &message))
    }

    /// What a row with no load has. A value that a node has marked suspect stays missing.
    fn blank(&mut self, row: &Row, table: &Table) -> Option<f64> {
        let is_off = || table.shape != Shape::Sparse && self.file.layout.off_signs.show_off(row);
        let given = self.file.options.blank;
        let is_zero = given.map_or_else(is_off, |blank| blank == Blank::Zero);
        if given.is_none() {
            *if is_zero {
                &mut self.readings.blanks_of_off_cells
            } else {
                &mut self.readings.blanks_left
            } += 1;
        }
        is_zero.then_some(0.0)
    }

    fn watts(&self, row: &Row, table: &Table) -> Result<Option<f64>, ReadError> {
        let Some((column, per_unit)) = self.power else { return Ok(None) };
        let at_field = |message: String| table.field_error(row, column, &message);
        match number::parse(row.get(column), self.file.mark)
            .map_err(at_field)?
            .map(|it| it.value * per_unit)
        {
            Some(other) if !(0.0..=1e7).contains(&other) => {
                Err(at_field(format!("{other} cannot be the watts that a cell draws")))
            }
            watts => Ok(watts),
        }
    }

    /// Which columns were read about the cells, as the end of a note.
    pub(super) fn describe_cells(&self) -> String {
        let read = self.facts.columns().chain(self.power.map(|(column, _)| column));
        let names = listed(read.map(|column| &self.file.columns[column]));
        if names.is_empty() { names } else { format!("; about the cells, {names}") }
    }

    pub(super) fn finish(self, remarks: &mut LoadRemarks) -> UnitEvidence {
        let file = self.file.name();
        remarks.notes.extend(self.not_data.remark(file, "of units, totals or remarks skipped"));
        remarks.warnings.extend(self.timeless.remark(file, "without a time, counted as missing"));
        remarks.warnings.extend(self.short.remark(file, "with fewer fields than the header"));
        self.evidence
    }

    fn time(&mut self, time: TimeColumn, row: &Row) -> Result<Stamp, String> {
        let (field, zone) = (time.field(row), time.zone_field(row));
        let ([latest_field, latest_zone], latest) = &mut self.latest_time;
        if let Some(stamp) = latest.filter(|_| *latest_field == field && latest_zone == zone) {
            return Ok(stamp);
        }
        let stamp = time.read(row, &self.file.time_format)?;
        (*field).clone_into(latest_field);
        zone.clone_into(latest_zone);
        if latest.replace(stamp).is_none() {
            self.first_time = field.into_owned();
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
        self.file.spell_id(row, &mut self.next_id).map_err(|column| {
            table.field_error(
                row,
                column,
                "the id is empty; fill it in, or choose another with --load-id",
            )
        })?;
        if self.next_id == self.id && !self.series.is_empty() {
            return Ok(());
        }
        std::mem::swap(&mut self.id, &mut self.next_id);
        self.series.clear();
        let names = &self.file.layout.series;
        for own in names.iter().map(String::as_str).chain(names.is_empty().then_some("")) {
            let found = self.readings.series(&self.id, own, self.file.index);
            self.series.push(found.map_err(|why| ReadError::at(table.name(), row.line, why))?);
        }
        Ok(())
    }
}
