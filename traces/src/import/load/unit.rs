//! Whether values are fractions, percentages, or amounts that need a capacity.

use super::LoadRemarks;
use super::columns::{LOAD_WORDS, PRB_USE};
use crate::import::text::number::Number;
use crate::import::text::{ReadError, name};

/// Overload can take a fraction a little past 1.
const MAX_FRACTION: f64 = 1.5;
/// Below this, fractions in deep overload and small percentages look alike.
const MIN_GUESSED_PERCENT: f64 = 6.5;
/// Keeps sums finite.
const MAX_VALUE: f64 = 1e100;
const RAW_UNITS: &str = "bps kbps mbps gbps bit kbit mbit gbit bits bytes kb mb gb erl erlang mhz";
const RAW_QUANTITIES: &str = "throughput traffic rate brate volume count users ues prbs";

/// What one file shows of its unit.
#[derive(Default)]
pub(super) struct UnitEvidence {
    file: String,
    named_percent: bool,
    named_raw_unit: bool,
    named_raw_quantity: bool,
    named_load: bool,
    has_percent_signs: Option<bool>,
    max: f64,
    max_line: u64,
    above_zero: u64,
    above_one: u64,
}

impl UnitEvidence {
    pub(super) fn new<'a>(file: &str, columns: impl Iterator<Item = &'a str> + Clone) -> Self {
        let any_has = |words| columns.clone().any(|column| name::has_word(column, words));
        let mut evidence = Self {
            file: file.to_owned(),
            named_raw_quantity: any_has(RAW_QUANTITIES),
            named_load: any_has(LOAD_WORDS),
            ..Self::default()
        };
        evidence.see_units(columns);
        evidence
    }

    /// Takes the value columns' names, or their fields in a row of units.
    pub(super) fn see_units<'a>(&mut self, mut labels: impl Iterator<Item = &'a str> + Clone) {
        self.named_percent |=
            labels.clone().all(|it| name::says_percent(it) || name::is_one_of(it, PRB_USE));
        self.named_raw_unit |= labels.all(|label| name::has_word(label, RAW_UNITS));
    }

    pub(super) fn see(&mut self, number: Number, line: u64) -> Result<f64, String> {
        let Number { value, percent } = number;
        if !(0.0..=MAX_VALUE).contains(&value) {
            return Err(format!("{value:?} cannot be a load; leave it empty if it means missing"));
        }
        if value > 0.0 && *self.has_percent_signs.get_or_insert(percent) != percent {
            return Err("values with and without a percent sign are mixed; use one unit".into());
        }
        if value > self.max {
            (self.max, self.max_line) = (value, line);
        }
        self.above_zero += u64::from(value > 0.0);
        self.above_one += u64::from(value > 1.0);
        Ok(value)
    }

    fn is_marked_percent(&self) -> bool {
        self.named_percent || self.has_percent_signs == Some(true)
    }

    fn capacity(&self) -> Result<f64, ReadError> {
        let looks_like_percent = (MIN_GUESSED_PERCENT..=100.0).contains(&self.max)
            && self.above_one * 2 > self.above_zero
            && (self.named_load || !self.named_raw_quantity);
        let cause = if self.is_marked_percent() {
            return Ok(100.0);
        } else if self.named_raw_unit {
            "in a unit that does not say what full load is"
        } else if self.max <= MAX_FRACTION {
            return Ok(1.0);
        } else if looks_like_percent {
            return Ok(100.0);
        } else {
            "and are not clearly fractions or percentages"
        };
        let message = format!(
            "values reach {} {cause}; give the value of full load with --load-capacity, \
             or check --load-value",
            self.max
        );
        Err(ReadError::at(&self.file, self.max_line, message))
    }
}

/// The value that means full load in all the files.
pub(super) fn capacity(
    files: &[UnitEvidence],
    given: Option<f64>,
    remarks: &mut LoadRemarks,
) -> Result<f64, ReadError> {
    if let Some(capacity) = given {
        remarks.notes.push(format!("full load is {capacity}, from --load-capacity"));
        return Ok(capacity);
    }
    // Zeros are the same in every unit.
    let max = files.iter().map(|file| file.max).fold(0.0, f64::max);
    let mut files = files.iter().filter(|file| file.above_zero > 0);
    let Some(first) = files.next() else {
        remarks.caveats.push("every value is zero; check --load-value".to_owned());
        return Ok(1.0);
    };
    let capacity = first.capacity()?;
    for file in files {
        if file.capacity()? != capacity {
            let message = format!(
                "of this file and {}, one seems to hold fractions and one percentages; \
                 convert one, or give full load for both with --load-capacity",
                first.file
            );
            return Err(ReadError::new(&file.file, message));
        }
    }
    let unit = if capacity == 1.0 { "fractions" } else { "percentages" };
    let remark = format!("values are read as {unit} of full load; --load-capacity changes that");
    let is_guess = capacity != 1.0 && !first.is_marked_percent() && !first.named_load;
    // A spreadsheet saves percentages as fractions unless it adds their signs.
    if capacity != 1.0 && max <= 1.0 && first.has_percent_signs != Some(true) {
        let doubt = "no percentage passes 1; if they are fractions, pass --load-capacity 1";
        remarks.caveats.push(doubt.to_owned());
    }
    if is_guess { &mut remarks.caveats } else { &mut remarks.notes }.push(remark);
    Ok(capacity)
}
