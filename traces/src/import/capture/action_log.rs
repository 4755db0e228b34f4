//! Action logs: actions or settings with their targets, and whatever else the planner knows.

mod roles;
mod wishes;

use prga_model::records::Action;
use prga_model::{BareAction, Proposed, Time};

use self::roles::{Roles, object_named};
pub(super) use self::roles::{knows, makes_a_row, name_columns, recognises};
use self::wishes::{RowWishes, Wish, filled};
use super::amounts::{self, Amount, Written};
use super::arrivals::Draft;
use super::episodes::{self, Episodes, OTHER_EPISODE};
use super::holds;
use super::sheet::{self, Sheet};
use super::tally::{RowCounts, Skip};
use super::words::Meaning;
use super::{Context, SettingUnit};
use crate::import::clock::Kind;
use crate::import::table::{Row, Shape};
use crate::import::text::{ReadError, listed, name, number};

const NO_ACTION: Skip = Skip { reason: "no-action", explanation: "the action is empty" };
const NO_VALUE: Skip = Skip { reason: "no-value", explanation: "the setting is empty" };
const NO_OP: Skip = Skip { reason: "no-op", explanation: "it is a no-op, which changes nothing" };

struct Log<'a> {
    sheet: &'a Sheet,
    roles: Roles,
    context: &'a Context<'a>,
    drafts: Vec<Draft<Proposed>>,
    /// For each draft, how many of the planner's turns came before its own.
    turns: Vec<u64>,
    waiting: Vec<(usize, Amount)>,
}

pub(super) fn read(
    sheet: &mut Sheet,
    context: &Context,
    tally: &mut RowCounts,
) -> Result<Vec<Draft<Proposed>>, ReadError> {
    let roles = Roles::find(sheet, context)?;
    sheet.survey(&roles.numeric(), context, tally)?;
    let mut log =
        Log { sheet, roles, context, drafts: Vec::new(), turns: Vec::new(), waiting: Vec::new() };
    log.remark(tally);
    let (mut episodes, restarts) =
        (Episodes::new(context.options.episode.as_deref()), log.restarts());
    let (mut turns, mut latest_turn) = (0, None);
    for (place, row) in sheet.rows.iter().enumerate() {
        let wishes = RowWishes { roles: &log.roles, columns: sheet.columns(), context, row }.all();
        if log.is_remark(row, &wishes) {
            tally.leftover();
            continue;
        }
        let restart = restarts.binary_search(&place).map(|it| it.to_string()).unwrap_or_default();
        if !episodes.admits(log.roles.episode.map_or(&restart, |it| row.get(it))) {
            wishes.iter().for_each(|wish| pass_over(wish, row, tally));
            continue;
        }
        let is_a_turn = wishes.is_empty()
            || wishes.iter().any(|it| it.meaning != Meaning::Unknown || !it.word.is_empty());
        let turn = sheet.turn(row).unwrap_or(row.line);
        turns += u64::from(is_a_turn && latest_turn.replace(turn) != Some(turn));
        if wishes.is_empty() {
            tally.next_row();
            tally.skip(NO_OP, row.line);
        }
        for wish in wishes {
            log.take(wish, row, tally)?;
        }
        log.turns.resize(log.drafts.len(), turns.saturating_sub(1));
    }
    episodes.finish(tally)?;
    log.time_turns(tally);
    amounts::settle(&log.waiting, &mut log.drafts, context.scenario, tally)?;
    Ok(log.drafts)
}

/// Skips a wish of another episode.
fn pass_over(wish: &Wish, row: &Row, tally: &mut RowCounts) {
    tally.next_row();
    tally.skip(OTHER_EPISODE, row.line);
    if wish.meaning == Meaning::Unknown {
        tally.unmodelled(&wish.word);
    }
}

impl Log<'_> {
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
        if self.roles.action.is_some()
            && !self.roles.power.is_empty()
            && !self.context.scenario.is_lasting()
        {
            tally.warn(
                "a transmit power is a setting, which only `energy` reads; here it is left out",
            );
        }
    }

    /// The rows at which an episode begins, if the log counts from a start and names no episodes.
    fn restarts(&self) -> Vec<usize> {
        let timed = self.sheet.rows.iter().map(|row| {
            let at = self
                .sheet
                .time(row)
                .ok()?
                .filter(|it| matches!(it.kind, Kind::Seconds | Kind::Steps))?;
            Some((at.ns, filled(row, &self.roles.target).map_or("", |(_, target)| target)))
        });
        let timed = self.roles.episode.is_none().then(|| timed.collect::<Option<Vec<_>>>());
        timed.flatten().map(|rows| episodes::restarts(&rows)).unwrap_or_default()
    }

    /// A total or a remark below a table is no row.
    fn is_remark(&self, row: &Row, wishes: &[Wish]) -> bool {
        let is_stray = |wish: &Wish| {
            let has_no_target = number::is_missing(&wish.target) || name::is_total(&wish.target);
            has_no_target
                && (wish.meaning == Meaning::Unknown || wish.is_setting)
                && (self.sheet.shape() != Shape::Keyed || wish.word.is_empty())
        };
        !self.sheet.is_timed(row)
            && (name::is_total(row.get(0)) || (!wishes.is_empty() && wishes.iter().all(is_stray)))
    }

    fn take(&mut self, wish: Wish, row: &Row, tally: &mut RowCounts) -> Result<(), ReadError> {
        let (line, number, scenario) = (row.line, tally.next_row(), self.context.scenario);
        let skip = match wish.meaning {
            Meaning::NoOp => Some(NO_OP),
            Meaning::Unknown if wish.is_setting => Some(NO_VALUE),
            Meaning::Unknown if number::is_missing(&wish.word) => Some(NO_ACTION),
            Meaning::Action(action) if wish.is_setting && !scenario.actions().contains(&action) => {
                let (what, preset) = if action == Action::RfPowerSet {
                    ("powers", "energy")
                } else {
                    ("shares", "slicing")
                };
                return Err(tally.error(format!(
                    "it states {what}, which this scenario cannot set; run it under `{preset}`"
                )));
            }
            _ => None,
        };
        if let Some(skip) = skip {
            tally.skip(skip, line);
            return Ok(());
        }
        let mut bare = BareAction::new(&wish.word, &wish.target);
        if let Meaning::Action(action) = wish.meaning {
            let (action, amount) = self
                .amount(&wish, action, row)?
                .map_or((action, None), |(it, amount)| (it, Some(amount)));
            bare.action = action.name().to_owned();
            bare.amount = amount.map(|amount| match amount {
                Amount::Share(share) => share,
                waits => {
                    self.waiting.push((self.drafts.len(), waits));
                    0.0
                }
            });
            self.fill_in(&mut bare, row, tally)?;
        }
        if wish.is_bare_state {
            tally.doubt(
                "a state of 1 is read as awake, and 0 as asleep; \
                `--action 1=sleep --action 0=wake` turns that round",
                line,
            );
        }
        if wish.is_by_position {
            tally.doubt(
                "a list has no names, so its items are taken in the order of the network's own",
                line,
            );
        }
        self.report_faults(&bare, line, tally);
        let (at, note) = (self.sheet.time(row)?, sheet::note(row, self.roles.note));
        tally.keep(
            &mut self.drafts,
            Draft { line, row: number, note, at, body: Proposed::Bare(Box::new(bare)) },
        )
    }

    fn amount(
        &self,
        wish: &Wish,
        action: Action,
        row: &Row,
    ) -> Result<Option<(Action, Amount)>, ReadError> {
        let Some((column, field)) = &wish.amount else { return Ok(None) };
        let header = &self.sheet.columns()[*column];
        let unit = amounts::named_unit(header).or(self.context.options.unit);
        if unit == Some(SettingUnit::Mhz)
            && header.contains(['(', '['])
            && !name::has_unit(header, "mhz")
        {
            return Err(self.sheet.error(row, *column, "the bandwidth is not in MHz; convert it"));
        }
        let written = Written {
            field,
            unit,
            is_power: self.roles.power.contains(column),
            mark: self.sheet.mark,
        };
        written
            .read(action, self.context.scenario)
            .map_err(|why| self.sheet.error(row, *column, &why))
    }

    /// The receiver, the risk and the hold.
    fn fill_in(
        &self,
        bare: &mut BareAction,
        row: &Row,
        tally: &mut RowCounts,
    ) -> Result<(), ReadError> {
        let (Self { sheet, roles, .. }, scenario) = (self, self.context.scenario);
        let to = Some(sheet::text(row, roles.receiver)).filter(|name| !number::is_missing(name));
        bare.to = to.map(|to| match scenario.directory().find(&to) {
            Some(_) => to,
            None => object_named(&to, scenario).map_or(to.clone(), str::to_owned),
        });
        if let Some(column) = roles.risk {
            let risk = amounts::fraction(
                row.get(column),
                name::says_percent(&sheet.columns()[column]),
                sheet.mark,
            );
            bare.risk_score = risk.map_err(|why| sheet.error(row, column, &why))?;
        }
        if let Some((column, field)) = filled(row, &roles.hold) {
            let hold = holds::read(field, &sheet.columns()[column], sheet.mark);
            bare.hold = hold.map_err(|why| sheet.error(row, column, &why))?;
        }
        if bare.hold > Some(holds::LONGEST) {
            tally.doubt(
                "the hold is longer than a year, so the change stays until another ends it",
                row.line,
            );
            bare.hold.take_if(|_| scenario.is_lasting());
        }
        if bare.hold == Some(Time::ZERO) {
            tally.doubt("the hold is 0, and the change still lasts one epoch", row.line);
        }
        let is_error = |&column: &usize| {
            row.get(column).starts_with('#') || row.get(column).eq_ignore_ascii_case("nan")
        };
        if roles.amount.iter().chain(&roles.risk).chain(&roles.hold).any(is_error) {
            tally.doubt(
                "a number is NaN or a spreadsheet error, and is read as not given",
                row.line,
            );
        }
        Ok(())
    }

    fn report_faults(&self, bare: &BareAction, line: u64, tally: &mut RowCounts) {
        let scenario = self.context.scenario;
        let Ok(action) = bare.action.parse::<Action>() else {
            return tally.unknown_action(&bare.action, line);
        };
        let fault = if action.use_case() != scenario.use_case() {
            Some(format!("{action} is an action of {}, not of this scenario", action.use_case()))
        } else if action.sets_a_value() && !scenario.is_lasting() {
            Some(format!("{action} needs settings that last, as under `energy` and `slicing`"))
        } else if action.sets_a_value() && bare.amount.is_none() {
            Some(format!("{action} has no amount"))
        } else if bare.target.is_empty() {
            Some("no target is given".to_owned())
        } else {
            bare.hold.filter(|hold| *hold < Time::ZERO).map(|_| "the hold is negative".to_owned())
        };
        fault.into_iter().for_each(|fault| tally.breaks_schema(fault, line));
        for target in [&bare.target].into_iter().chain(&bare.to).filter(|it| !it.is_empty()) {
            tally.lacks(target, line);
        }
    }

    /// In a log with no times a turn takes an epoch, however many actions it has.
    fn time_turns(&mut self, tally: &mut RowCounts) {
        let is_one_each = self.turns.iter().copied().eq(0..self.turns.len() as u64);
        if is_one_each || self.drafts.iter().any(|draft| draft.at.is_some()) {
            return;
        }
        tally.note("it has no times, so each of the planner's turns takes an epoch");
        let (clock, load) =
            (self.context.scenario.clock(), self.context.load().unwrap_or_default());
        for (draft, turn) in self.drafts.iter_mut().zip(&self.turns) {
            draft.at =
                Some(load.after(clock.start_of(*turn).saturating_add(clock.arrival_offset_s)));
        }
    }
}
