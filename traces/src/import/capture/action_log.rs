//! Action logs: a row for each action and its target, with whatever else the planner knows.

use prga_model::records::Action;
use prga_model::{BareAction, Proposed, Scenario, Time, UseCase};

use super::CaptureOptions;
use super::arrivals::Draft;
use super::power::{self, Dbm};
use super::sheet::{self, Sheet};
use super::tally::{RowCounts, Skip};
use crate::import::clock;
use crate::import::table::Row;
use crate::import::text::{ReadError, listed, name, number, quoted};

// Of two columns, the one whose name comes first in a list is read.
const ACTION: &str = "action intenttype actiontype actionname intent command operation type";
const CELL: &str = "target targetscope targetid targetname cell cellid cellname targetcell scope \
    slice sliceid slicename targetslice";
const SLICE: &str = "target targetscope targetid targetname slice sliceid slicename targetslice \
    scope cell cellid cellname targetcell";
const AMOUNT: &str = "amount amountpct amountpercent share fraction amountmhz bandwidth bandwidthmhz amountdb \
    sharepct sharepercent prbshare sliceshare";
const SHARE: &str = "share sharepct sharepercent prbshare sliceshare";
const RISK: &str = "riskscore risk riskpct";
const RECEIVER: &str = "to tocell toslice destination";
const HOLD: &str = "holds hold holdmin durations duration durationmin";
const NOTE: &str = "note reason rationale";

const NO_ACTION: Skip = Skip { reason: "no-action", explanation: "the action is empty" };
const NO_VALUE: Skip = Skip { reason: "no-value", explanation: "the setting is empty" };

pub(super) fn knows(column: &str) -> bool {
    [ACTION, CELL, AMOUNT, RISK].iter().any(|names| name::rank(column, names).is_some())
}

/// A WirelessAgent file may have a slice and an `Intent` or a `Type` too.
pub(super) fn recognises(columns: &[String]) -> bool {
    let is_wirelessagent = super::wirelessagent::recognises(columns);
    let action = if is_wirelessagent { "action actiontype actionname" } else { ACTION };
    let has_setting = !is_wirelessagent
        && (sheet::has(columns, SHARE) || columns.iter().any(|it| power::is_in_dbm(it)));
    (has_setting || sheet::has(columns, action)) && sheet::has(columns, CELL)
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
    dbm: Option<Dbm>,
}

pub(super) fn read(
    mut sheet: Sheet,
    scenario: &Scenario,
    options: &CaptureOptions,
    tally: &mut RowCounts,
) -> Result<Vec<Draft<Proposed>>, ReadError> {
    let targets = if scenario.use_case() == UseCase::EnergySaving { CELL } else { SLICE };
    let dbm = sheet.find_where("power", power::is_in_dbm);
    let mut log = Log {
        dbm: None,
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
    log.sheet.survey(&[log.amount, log.risk, log.hold, dbm], scenario, options)?;
    let implied = log.implied_action(dbm.is_some(), tally)?;
    match dbm {
        Some(column) if scenario.is_lasting() => {
            log.dbm = Dbm::new(&log.sheet, column, scenario, tally)?
        }
        Some(_) => tally
            .warn("a power in dBm is a setting, which only `energy` reads; here it is left out"),
        None => {}
    }
    log.remark(tally);

    let mut drafts = Vec::new();
    for row in &log.sheet.rows {
        let (action, target) = (sheet::text(row, log.action), sheet::text(row, log.target));
        let known = Action::from_word(&action);
        let is_remark = known.is_none()
            && (number::is_missing(&target) || name::is_total(&target))
            && !log.sheet.is_timed(row);
        if is_remark {
            tally.leftover();
            continue;
        }
        let (line, number) = (row.line, tally.next_row());
        let action = known.or(implied).map_or(action, |action| action.name().to_owned());
        if number::is_missing(&action) {
            tally.skip(NO_ACTION, line);
            continue;
        }
        let bare = log.bare_action(row, BareAction::new(action, log.named(target)))?;
        if implied.is_some() && bare.amount.is_none() {
            tally.skip(NO_VALUE, line);
            continue;
        }
        log.report_faults(&bare, row, tally);
        let (at, note) = (log.sheet.time(row)?, sheet::note(row, log.note));
        let body = Proposed::Bare(Box::new(bare));
        tally.keep(&mut drafts, Draft { line, row: number, note, at, body })?;
    }
    Ok(drafts)
}

impl Log<'_> {
    /// A log with no action states settings: powers of cells, or shares of slices.
    fn implied_action(
        &self,
        has_dbm: bool,
        tally: &RowCounts,
    ) -> Result<Option<Action>, ReadError> {
        let (action, what, preset) = match has_dbm {
            _ if self.action.is_some() => return Ok(None),
            true => (Action::RfPowerSet, "powers", "energy"),
            false => (Action::SliceShareSet, "shares", "slicing"),
        };
        if !self.scenario.actions().contains(&action) {
            return Err(tally.error(format!(
                "it states {what}, which this scenario cannot set; run it under `{preset}`"
            )));
        }
        Ok(Some(action))
    }

    /// A bare `2` means `cell-2`, unless a cell has that name.
    fn named(&self, target: String) -> String {
        let directory = self.scenario.directory();
        let is_bare =
            target.bytes().all(|it| it.is_ascii_digit()) && directory.find(&target).is_none();
        let numbered =
            is_bare.then(|| format!("cell-{target}")).filter(|it| directory.find(it).is_some());
        numbered.unwrap_or(target)
    }

    fn remark(&self, tally: &mut RowCounts) {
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
        bare.to = Some(self.named(sheet::text(row, self.receiver)))
            .filter(|name| !number::is_missing(name));
        bare.amount = self.amount(row)?;
        if let Some(dbm) = &self.dbm
            && matches!(bare.action.parse(), Ok(Action::RfPowerReduce | Action::RfPowerSet))
            && let Some(share) = dbm.share(&self.sheet, row)?
        {
            (bare.action, bare.amount) = (Action::RfPowerSet.name().to_owned(), Some(share));
        }
        bare.risk_score = self.fraction(row, self.risk)?;
        bare.hold = self.hold(row)?;
        Ok(bare)
    }

    fn report_faults(&self, bare: &BareAction, row: &Row, tally: &mut RowCounts) {
        let line = row.line;
        match bare.action.parse::<Action>() {
            Err(_) => tally.unknown_action(&bare.action, line),
            Ok(action) if action.use_case() != self.scenario.use_case() => {
                let fault =
                    format!("{action} is an action of {}, not of this scenario", action.use_case());
                tally.breaks_schema(fault, line);
            }
            Ok(action) if action.sets_a_value() && !self.scenario.is_lasting() => {
                tally.breaks_schema(
                    format!("{action} needs settings that last, as under `energy` and `slicing`"),
                    line,
                );
            }
            Ok(action) if action.sets_a_value() && bare.amount.is_none() => {
                tally.breaks_schema(format!("{action} has no amount"), line);
            }
            Ok(_) => {}
        }
        let is_error = |&column: &usize| {
            row.get(column).starts_with('#') || row.get(column).eq_ignore_ascii_case("nan")
        };
        if [self.amount, self.risk, self.hold].iter().flatten().any(is_error) {
            tally.doubt("a number is NaN or a spreadsheet error, and is read as not given", line);
        }
        match bare.hold {
            Some(hold) if hold < Time::ZERO => {
                tally.breaks_schema("the hold is negative".to_owned(), line)
            }
            None if self.hold.is_some_and(|column| number::is_number(row.get(column))) => {
                tally.doubt("the hold is longer than any run, and is read as not given", line);
            }
            _ => {}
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
            Some(column) if name::has_unit(&self.sheet.columns()[column], "db") => Ok(self
                .sheet
                .number(row, column, "dB")?
                .map(|cut| 1.0 - power::left_after(cut.value.abs()))),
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
            clock::named_unit_ns(&self.sheet.columns()[column]).map_or(1.0, |ns| ns as f64 / 1e9);
        Ok(Time::from_secs_f64(number.value * unit_s))
    }
}
