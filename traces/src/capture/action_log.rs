//! Action logs: a row for each action and its target, with whatever else the planner knows.

use prga_model::records::Action;
use prga_model::{BareAction, Proposed, Scenario, Time, UseCase};

use super::CaptureOptions;
use super::arrivals::Draft;
use super::sheet::{self, Sheet};
use super::tally::{Skip, Tally};
use crate::text::{ReadError, Row, listed, name, number, quoted, time};

// Of two columns, the one whose name comes first in a list is read.
const ACTION: &str = "action intenttype actiontype actionname intent command operation type";
const CELL: &str = "target targetscope targetid targetname cell cellid cellname targetcell scope \
    slice sliceid slicename targetslice";
const SLICE: &str = "target targetscope targetid targetname slice sliceid slicename targetslice \
    scope cell cellid cellname targetcell";
const AMOUNT: &str =
    "amount amountpct amountpercent share fraction amountmhz bandwidth bandwidthmhz";
const RISK: &str = "riskscore risk riskpct";
const RECEIVER: &str = "to tocell toslice destination";
const HOLD: &str = "holds hold";
const NOTE: &str = "note reason rationale";

const NO_ACTION: Skip = Skip { reason: "no-action", explanation: "the action is empty" };

pub(super) fn knows(column: &str) -> bool {
    [ACTION, CELL, AMOUNT, RISK].iter().any(|names| sheet::rank(column, names).is_some())
}

/// A WirelessAgent file may have a slice and an `Intent` or a `Type` too.
pub(super) fn recognises(columns: &[String]) -> bool {
    let is_wirelessagent = super::wirelessagent::recognises(columns);
    let action = if is_wirelessagent { "action actiontype actionname" } else { ACTION };
    sheet::has(columns, action) && sheet::has(columns, CELL)
}

struct Log<'a> {
    sheet: Sheet,
    scenario: &'a Scenario,
    action: Option<usize>,
    target: Option<usize>,
    amount: Option<usize>,
    risk: Option<usize>,
    receiver: Option<usize>,
    hold: Option<usize>,
    note: Option<usize>,
}

pub(super) fn read(
    mut sheet: Sheet,
    scenario: &Scenario,
    options: &CaptureOptions,
    tally: &mut Tally,
) -> Result<Vec<Draft<Proposed>>, ReadError> {
    let targets = if scenario.use_case() == UseCase::EnergySaving { CELL } else { SLICE };
    let mut log = Log {
        action: sheet.find("action", ACTION)?,
        target: sheet.find("target", targets)?,
        amount: sheet.find("amount", AMOUNT)?,
        risk: sheet.find("risk", RISK)?,
        receiver: sheet.find("receiver", RECEIVER)?,
        hold: sheet.find("hold", HOLD)?,
        note: sheet.find("note", NOTE)?,
        sheet,
        scenario,
    };
    log.sheet.survey(&[log.amount, log.risk, log.hold], scenario, options)?;
    log.remark(tally);

    let mut drafts = Vec::new();
    for row in &log.sheet.rows {
        let (action, target) = (sheet::text(row, log.action), sheet::text(row, log.target));
        let is_remark = action.parse::<Action>().is_err()
            && (number::is_missing(&target) || name::is_total(&target))
            && !log.sheet.is_timed(row);
        if is_remark {
            tally.leftover();
            continue;
        }
        let (line, number) = (row.line, tally.next_row());
        if number::is_missing(&action) {
            tally.skip(NO_ACTION, line);
            continue;
        }
        let bare = log.bare_action(row, BareAction::new(action, target))?;
        log.report_faults(&bare, row, tally);
        let (at, note) = (log.sheet.time(row)?, sheet::note(row, log.note));
        let body = Proposed::Bare(Box::new(bare));
        tally.keep(&mut drafts, Draft { line, row: number, note, at, body })?;
    }
    Ok(drafts)
}

impl Log<'_> {
    fn remark(&self, tally: &mut Tally) {
        let unused = self.sheet.unused_names();
        let left_out = if unused.is_empty() {
            String::new()
        } else {
            format!("; left out {}", listed(&unused))
        };
        tally.note(&format!("read as an action log, with {}{left_out}", self.sheet.describe()));
        for wanted in ["time", "timestamp", "amount", "risk", "riskscore"] {
            if let Some(hint) = sheet::misspelling(&unused, wanted) {
                tally.warn(&format!("a column is not read; {hint}"));
            }
        }
    }

    fn bare_action(&self, row: &Row, mut bare: BareAction) -> Result<BareAction, ReadError> {
        bare.to = Some(sheet::text(row, self.receiver)).filter(|name| !number::is_missing(name));
        bare.amount = self.amount(row)?;
        bare.risk_score = self.fraction(row, self.risk)?;
        bare.hold = self.hold(row)?;
        Ok(bare)
    }

    fn report_faults(&self, bare: &BareAction, row: &Row, tally: &mut Tally) {
        let line = row.line;
        match bare.action.parse::<Action>() {
            Err(_) => tally.unknown_action(&bare.action, line),
            Ok(action) if action.use_case() != self.scenario.use_case() => {
                let fault =
                    format!("{action} is an action of {}, not of this scenario", action.use_case());
                tally.breaks_schema(fault, line);
            }
            Ok(_) => {}
        }
        let is_error = |&column: &usize| {
            row.get(column).starts_with('#') || row.get(column).eq_ignore_ascii_case("nan")
        };
        if [self.amount, self.risk, self.hold].iter().flatten().any(is_error) {
            tally.doubt("a number is NaN or a spreadsheet error, and is read as not given", line);
        }
        for target in [&bare.target].into_iter().chain(&bare.to) {
            tally.lacks(target, line);
        }
    }

    fn amount(&self, row: &Row) -> Result<Option<f64>, ReadError> {
        match self.amount {
            Some(column) if name::has_word(&self.sheet.columns()[column], "bandwidth mhz hz") => {
                super::wirelessagent::share(&self.sheet, row, column, self.scenario)
            }
            column => self.fraction(row, column),
        }
    }

    /// A value outside 0 to 1 is far more likely another unit than a planner's slip.
    fn fraction(&self, row: &Row, column: Option<usize>) -> Result<Option<f64>, ReadError> {
        let Some(column) = column else { return Ok(None) };
        let Some(number) = self.sheet.number(row, column, "")? else { return Ok(None) };
        let is_percent = number.percent || name::says_percent(&self.sheet.columns()[column]);
        // Dividing by 100 would make 12.3% differ from 0.123 in the last bit.
        let value = if is_percent {
            format!("{}e-2", number.value).parse().ok()
        } else {
            Some(number.value)
        };
        value.filter(|value| (0.0..=1.0).contains(value)).map(Some).ok_or_else(|| {
            let found = quoted(row.get(column));
            let message =
                format!("{found} is outside 0 to 1; write a fraction, or add a percent sign");
            self.sheet.error(row, column, &message)
        })
    }

    fn hold(&self, row: &Row) -> Result<Option<Time>, ReadError> {
        let Some(column) = self.hold else { return Ok(None) };
        let Some(number) = self.sheet.number(row, column, "")? else { return Ok(None) };
        let unit_s =
            time::named_unit_ns(&self.sheet.columns()[column]).map_or(1.0, |ns| ns as f64 / 1e9);
        Ok(Time::from_secs_f64(number.value * unit_s))
    }
}
