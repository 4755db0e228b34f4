//! What each column of an action log stands for.

use prga_model::records::Action;
use prga_model::{Correction, Scenario, UseCase};

use crate::import::capture::amounts::{named_unit, stem};
use crate::import::capture::sheet::Sheet;
use crate::import::capture::words::Meaning;
use crate::import::capture::{Context, SettingUnit, calls, episodes, holds, wirelessagent};
use crate::import::clock;
use crate::import::table::Shape;
use crate::import::text::{ReadError, distinguished, name, number, state};

// Of two columns, the one whose name comes first in a list is read.
const ACTION: &str = "action intenttype actiontype actionname intent command operation decision \
    actions recommendation type 动作 操作 действие";
const CELL: &str = "target targetscope targetid targetname cell cellid cellname targetcell scope \
    slice sliceid slicename targetslice targets cells cellids slices nrcellidentity nci \
    lncelname 小区 小区名称 сота";
const SLICE: &str = "target targetscope targetid targetname slice sliceid slicename targetslice \
    scope cell cellid cellname targetcell targets slices sliceids snssai cells";
/// These are the target only if no other column is.
const VAGUE_TARGET: &str = "bs bsid gnb gnbid enb node nodeid ru id name";
const AMOUNT: &str = "amount share fraction bandwidth sliceshare delta reduction cut reduceby";
const SHARE: &str = "share sliceshare slice allocation allocated quota ratio num";
const POWER: &str = "txpower transmitpower newpower targetpower newtxpower power";
const RISK: &str = "riskscore risk riskpct";
const RECEIVER: &str = "to tocell toslice destination";
const NOTE: &str = "note reason rationale";
const PLANNER: &str = "planner plannername plannerid rapp xapp";

/// The scenario's name for a cell or slice. A bare `2` means `cell-2`, unless a cell has that name.
pub(super) fn object_named<'a>(text: &str, scenario: &'a Scenario) -> Option<&'a str> {
    let directory = scenario.directory();
    let numbered = || {
        let number = text
            .to_lowercase()
            .trim_start_matches("cell")
            .trim_start_matches(['_', ' '])
            .parse::<u32>()
            .ok()?;
        directory.find(&format!("cell-{number}"))
    };
    let found = (directory.find(text).or_else(numbered))
        .or_else(|| directory.find(&text.replace('_', "-")))
        .or_else(|| directory.find(&distinguished::site_and_name(text, "").1));
    found.map(|object| directory.name(object))
}

/// The cell or slice that a column is named after, as in `embb`, `shares.embb` or `cell-1 (dBm)`.
fn object_of<'a>(column: &str, scenario: &'a Scenario) -> Option<&'a str> {
    let is_setting = |word: &str| {
        named_unit(word).is_some() || name::is_one_of(word, "share state power txpower")
    };
    let own = name::trim(column.split(['(', '[']).next().unwrap_or_default());
    let after = own
        .rsplit_once(['_', ' ', '.'])
        .filter(|(_, word)| is_setting(word))
        .map(|(it, _)| it.rsplit('.').next().unwrap_or(it));
    let before = own.split_once(['_', ' ']).filter(|(word, _)| is_setting(word)).map(|(_, it)| it);
    let spellings = [Some(own), own.rsplit_once('.').map(|(_, inner)| inner), after, before];
    spellings.into_iter().flatten().find_map(|it| object_named(it, scenario))
}

fn amount_rank(column: &str, context: &Context) -> Option<usize> {
    let has_unit = named_unit(column).or(context.options.unit).is_some();
    let stem = stem(column);
    name::rank(&stem, AMOUNT)
        .or(name::rank(&stem, "value setting level").filter(|_| has_unit).map(|it| 100 + it))
}

fn share_rank(column: &str) -> Option<usize> {
    let (stem, is_in_prbs) = (stem(column), name::has_word(column, "prb prbs"));
    let is_vague = name::is_one_of(&stem, "slice num allocated") || stem.is_empty();
    (!is_vague || is_in_prbs)
        .then(|| name::rank(&stem, SHARE).or(stem.is_empty().then_some(100)))?
}

fn power_rank(column: &str) -> Option<usize> {
    let stem = stem(column);
    name::rank(&stem, POWER)
        .or((stem.is_empty() && named_unit(column) == Some(SettingUnit::Dbm)).then_some(100))
}

/// Whether a column states a setting in a log that has no actions.
fn is_setting(column: &str, context: &Context) -> bool {
    let has_unit = named_unit(column).is_some_and(|it| it == SettingUnit::Dbm)
        || context.options.unit.is_some();
    state::column(column).is_some()
        || share_rank(column).is_some()
        || power_rank(column).is_some()
        || (has_unit && amount_rank(column, context).is_some())
}

fn verb_of(column: &str, context: &Context) -> Option<Action> {
    match context.vocabulary.meaning(column.rsplit('.').next().unwrap_or(column)) {
        Meaning::Action(action) if !action.takes_amount() => Some(action),
        _ => None,
    }
}

pub(in crate::import::capture) fn knows(column: &str, context: &Context) -> bool {
    [ACTION, CELL, AMOUNT, RISK].iter().any(|names| name::rank(column, names).is_some())
        || (name::words(column).len() <= 3
            && is_setting(column, context)
            && !name::is_one_of(column, "on off sleep asleep awake active sleeping enabled"))
}

/// Whether a pattern's group is an action or a setting.
pub(in crate::import::capture) fn makes_a_row(group: &str, context: &Context) -> bool {
    name::rank(group, ACTION).is_some()
        || is_setting(group, context)
        || object_of(group, context.scenario).is_some()
        || verb_of(group, context).is_some()
}

/// A WirelessAgent file may have a slice and an `Intent`, a `Type` or a `Status` too.
pub(in crate::import::capture) fn recognises(columns: &[String], context: &Context) -> bool {
    let has = |names| columns.iter().any(|column| name::rank(column, names).is_some());
    let any = |test: &dyn Fn(&str) -> bool| columns.iter().any(|it| test(it));
    if wirelessagent::recognises(columns) {
        return has("action actiontype actionname");
    }
    let has_target = has(CELL) || has(SLICE) || has(VAGUE_TARGET);
    (has_target && (has(ACTION) || any(&|it| is_setting(it, context))))
        || any(&|it| object_of(it, context.scenario).is_some() && !number::is_number(it))
        || any(&|it| verb_of(it, context).is_some())
        || (has("action actions state")
            && columns
                .iter()
                .all(|it| it == calls::TURN || it == calls::EPISODE || is_of_any_log(it)))
}

/// With nothing but such columns, the targets can only be inside the actions.
fn is_of_any_log(column: &str) -> bool {
    let names = [
        ACTION,
        NOTE,
        episodes::NAMES,
        clock::STEP_COUNTERS,
        "state time timestamp t reward done role callid",
    ];
    names.iter().any(|names| name::rank(column, names).is_some())
}

/// In a table with no header, names the columns by what most of their fields are.
pub(in crate::import::capture) fn name_columns(sheet: &mut Sheet, context: &Context) {
    if sheet.shape() != Shape::Unnamed {
        return;
    }
    let is_action = |field: &str| context.vocabulary.meaning(field) != Meaning::Unknown;
    let is_target = |field: &str| context.scenario.directory().find(field).is_some();
    let is_time = |field: &str| clock::is_instant(field) || clock::is_time_of_day(field);
    sheet.name_column("action", 0..usize::MAX, &is_action);
    sheet.name_column("target", 0..usize::MAX, &is_target);
    // A plain number is the time only in the first column.
    if !sheet.name_column("time", 0..usize::MAX, &is_time) {
        sheet.name_column("time", 0..1, &number::is_number);
    }
}

/// A role has several columns where records call it by different keys.
pub(super) struct Roles {
    pub(super) action: Option<usize>,
    pub(super) target: Vec<usize>,
    /// With whether a true in it means asleep.
    pub(super) state: Option<(usize, bool)>,
    pub(super) amount: Vec<usize>,
    pub(super) share: Vec<usize>,
    pub(super) power: Vec<usize>,
    pub(super) risk: Option<usize>,
    pub(super) receiver: Option<usize>,
    pub(super) hold: Vec<usize>,
    pub(super) note: Option<usize>,
    pub(super) planner: Option<usize>,
    pub(super) episode: Option<usize>,
    /// Columns that are named after a cell or slice, and hold its setting.
    pub(super) objects: Vec<(usize, String)>,
    /// Columns that are named after an action, and hold its targets.
    pub(super) verbs: Vec<(usize, Action)>,
}

impl Roles {
    pub(super) fn find(sheet: &mut Sheet, context: &Context) -> Result<Self, ReadError> {
        let scenario = context.scenario;
        let targets = if scenario.use_case() == UseCase::EnergySaving { CELL } else { SLICE };
        let action = sheet.find("action", ACTION)?;
        let mut target = sheet.find_all("target", &|it| {
            name::rank(it, targets).filter(|_| named_unit(it).is_none())
        })?;
        let (mut objects, mut verbs) = (Vec::new(), Vec::new());
        // Beside a target, only a program's records have such columns, for their other rows.
        if target.is_empty() || sheet.shape() == Shape::Keyed {
            let has_name = |it: &str| {
                !number::is_number(it.rsplit('.').next().unwrap_or(it)) || target.is_empty()
            };
            objects = sheet.take_where("setting", |it| {
                object_of(it, scenario).filter(|_| has_name(it)).map(str::to_owned)
            });
        }
        if target.is_empty() && objects.is_empty() {
            // A program's id may be that of the record or of the call.
            let is_typed = sheet.shape() != Shape::Keyed;
            let names_objects = |it: &str| name::rank(it, VAGUE_TARGET).is_some();
            target.extend(sheet.take_first("target", names_objects, &|field| {
                is_typed || object_named(&name::tidy(field), scenario).is_some()
            }));
        }
        if target.is_empty() && action.is_none() {
            verbs = sheet.take_where("targets", |it| verb_of(it, context));
        }
        let is_vague = |it: &str| action.is_some() && name::is_one_of(it, "status");
        let state_rank =
            |it: &str| state::column(it).filter(|_| !is_vague(it)).map(|_| state::rank(it));
        let state = sheet
            .find_all("state", &state_rank)?
            .first()
            .and_then(|&it| Some((it, state::column(&sheet.columns()[it])?)));
        let episode = sheet
            .find("episode", episodes::NAMES)?
            .or(sheet.columns().iter().position(|it| it == calls::EPISODE));
        Ok(Self {
            amount: sheet.find_all("amount", &|it| amount_rank(it, context))?,
            share: sheet.find_all("share", &|it| {
                share_rank(it)
                    .filter(|_| scenario.use_case() != UseCase::EnergySaving || action.is_none())
            })?,
            power: sheet.find_all("power", &power_rank)?,
            risk: sheet.find("risk", RISK)?,
            receiver: sheet.find("receiver", RECEIVER)?,
            hold: sheet.find_all("hold", &holds::rank)?,
            note: sheet.find("note", NOTE)?,
            planner: match scenario.corrects(Correction::NamedPlanners) {
                true => sheet.find("planner", PLANNER)?,
                false => None,
            },
            action,
            target,
            state,
            episode,
            objects,
            verbs,
        })
    }

    pub(super) fn numeric(&self) -> Vec<usize> {
        let objects = self.objects.iter().map(|(column, _)| column);
        [&self.amount, &self.share, &self.power, &self.hold]
            .into_iter()
            .flatten()
            .chain(&self.risk)
            .chain(objects)
            .copied()
            .collect()
    }
}
