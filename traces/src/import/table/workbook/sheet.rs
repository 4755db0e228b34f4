//! A sheet's cells as CSV, with a line for each row, so that an error's line is the sheet's row.

use std::collections::BTreeMap;

use calamine::{Data, ExcelDateTime};

use crate::import::clock;
use crate::import::text::OUT_OF_MEMORY;

const MAX_TEXT_BYTES: usize = 512 << 20;
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

#[derive(Default)]
pub(super) struct SheetText {
    text: Vec<u8>,
    /// Of the sheets before this one.
    earlier_bytes: usize,
    row: u32,
    fields: Vec<String>,
    /// Cells that are merged with those below them, each with its last row.
    merged: BTreeMap<(u32, u32), u32>,
    /// For each column, the field of such a cell and its last row.
    carried: BTreeMap<u32, (String, u32)>,
    has_cells: bool,
}

impl SheetText {
    pub(super) fn merge(&mut self, merged: impl Iterator<Item = ((u32, u32), u32)>) {
        self.merged = merged.filter(|((top, _), bottom)| bottom > top).collect();
    }

    /// Takes the next cell, in the order of reading.
    pub(super) fn put(
        &mut self,
        (row, column): (u32, u32),
        value: &Data,
        is_percent: bool,
    ) -> Result<(), String> {
        if *value == Data::Empty {
            return Ok(());
        } else if row < self.row || row >= MAX_ROWS || column >= MAX_COLUMNS {
            return Err("a cell is out of order, or past the limit of 1,048,576 rows and 16,384 \
                columns; save it again"
                .into());
        }
        while self.row < row {
            self.end_row()?;
        }
        let field = field(value, is_percent);
        if let Some(bottom) = self.merged.get(&(row, column)) {
            self.carried.insert(column, (field.clone(), *bottom));
        }
        self.set(column, field);
        self.has_cells = true;
        Ok(())
    }

    fn set(&mut self, column: u32, field: String) {
        self.fields.resize(self.fields.len().max(column as usize + 1), String::new());
        self.fields[column as usize] = field;
    }

    fn end_row(&mut self) -> Result<(), String> {
        if !self.fields.is_empty() {
            let mut carried = std::mem::take(&mut self.carried);
            carried.retain(|_, (_, bottom)| *bottom >= self.row);
            carried.iter().for_each(|(column, (field, _))| self.set(*column, field.clone()));
            self.carried = carried;
        }
        // Quotes keep a semicolon or a space in a name from passing for the delimiter.
        let quoted = |field: String| {
            if field.is_empty() { field } else { format!("\"{}\"", field.replace('"', "\"\"")) }
        };
        let line = Vec::from_iter(self.fields.drain(..).map(quoted)).join(",") + "\n";
        if self.earlier_bytes + self.text.len() + line.len() > MAX_TEXT_BYTES {
            return Err("its cells pass the limit of 512 MiB as text; split it".into());
        }
        self.text.try_reserve(line.len()).map_err(|_| OUT_OF_MEMORY)?;
        self.text.extend(line.bytes());
        self.row += 1;
        Ok(())
    }

    /// The sheet's text, unless it is empty. The next cells are those of another sheet.
    pub(super) fn finish(&mut self) -> Result<Option<Vec<u8>>, String> {
        self.end_row()?;
        let next = Self { earlier_bytes: self.earlier_bytes + self.text.len(), ..Self::default() };
        let done = std::mem::replace(self, next);
        Ok(done.has_cells.then_some(done.text))
    }
}

fn field(value: &Data, is_percent: bool) -> String {
    match value {
        // Multiplying by 100 would turn 0.07 into 7.000000000000001.
        Data::Float(share) if is_percent => {
            format!("{}%", format!("{share}e2").parse().unwrap_or(*share))
        }
        Data::Int(share) if is_percent => format!("{share}00%"),
        Data::DateTime(time) => date_and_time(time),
        Data::DurationIso(text) => {
            clock::span_ns(text).map_or(text.clone(), |ns| time_of_day(ns / 1_000_000))
        }
        other => other.to_string().replace(|c: char| c.is_control(), " "),
    }
}

fn date_and_time(time: &ExcelDateTime) -> String {
    if time.is_duration() || time.as_f64() <= 1.0 {
        return time_of_day((time.as_f64() * 86_400e3).round() as i64);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let of_day = ((i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second)) * 1000
        + i64::from(milli);
    format!("{year:04}-{month:02}-{day:02} {}", time_of_day(of_day))
}

fn time_of_day(ms: i64) -> String {
    let whole = format!("{:02}:{:02}:{:02}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60);
    if ms % 1000 == 0 { whole } else { format!("{whole}.{:03}", ms % 1000) }
}
