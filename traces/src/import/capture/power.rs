//! Transmit power in dBm, as a share of a cell's full power.

use prga_model::Scenario;

use super::sheet::Sheet;
use super::tally::RowCounts;
use crate::import::table::Row;
use crate::import::text::{ReadError, name, quoted};

const NAMES: &str = "txpowerdbm powerdbm transmitpowerdbm dbm txpower transmitpower power amountdbm \
    amount valuedbm value newpowerdbm targetpowerdbm";

pub(super) fn is_in_dbm(column: &str) -> bool {
    name::has_unit(column, "dbm") && name::rank(column, NAMES).is_some()
}

/// The share of the power that is left after a cut of some decibels.
pub(super) fn left_after(decibels: f64) -> f64 {
    libm::pow(10.0, -decibels / 10.0)
}

pub(super) struct Dbm {
    column: usize,
    full: f64,
}

impl Dbm {
    /// Full power is the scenario's, or else the log's highest.
    pub(super) fn new(
        sheet: &Sheet,
        column: usize,
        scenario: &Scenario,
        tally: &mut RowCounts,
    ) -> Result<Option<Self>, ReadError> {
        let mut highest = None;
        for row in sheet.rows.iter().filter(|row| !name::is_total(row.get(0))) {
            highest = sheet
                .number(row, column, "dBm")?
                .map(|it| it.value)
                .into_iter()
                .chain(highest)
                .reduce(f64::max);
        }
        let Some(highest) = highest else { return Ok(None) };
        let full = scenario.full_power_dbm().unwrap_or_else(|| {
            tally.warn(&format!(
                "full power is taken to be the highest that it gives, {highest} dBm; \
                 `network.radio.full_power_dbm` sets that"
            ));
            highest
        });
        Ok(Some(Self { column, full }))
    }

    pub(super) fn share(&self, sheet: &Sheet, row: &Row) -> Result<Option<f64>, ReadError> {
        match sheet.number(row, self.column, "dBm")? {
            Some(dbm) if dbm.value > self.full => {
                let message = format!(
                    "{} is above full power, which is {} dBm; raise `network.radio.full_power_dbm`",
                    quoted(row.get(self.column)),
                    self.full
                );
                Err(sheet.error(row, self.column, &message))
            }
            dbm => Ok(dbm.map(|dbm| left_after(self.full - dbm.value))),
        }
    }
}
