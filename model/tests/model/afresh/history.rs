//! Settings over time, as the manual describes them. Each epoch, every change is judged on the
//! whole network. Only the gate's verdicts are taken from the engine.

use std::collections::BTreeMap;

use prga_model::Time;
use prga_model::records::{Action, EndedBy};

use super::network::{Fare, Knob, Layout, TOLERANCE, Value, Values, does_harm};

pub(crate) const EPOCH_S: i64 = 60;
/// In epochs, as are the holds and the wake-up delay.
pub(crate) const READING: u64 = 3;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) at: Time,
    pub(crate) action: Action,
    pub(crate) cell: usize,
    pub(crate) hundredths: u32,
    pub(crate) to: Option<usize>,
    pub(crate) hold: Option<u64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Day {
    pub(crate) layout: Layout,
    pub(crate) readings: Vec<Vec<f64>>,
    pub(crate) rows: Vec<Row>,
    pub(crate) rolls_back: bool,
    pub(crate) wake_delay: u64,
    pub(crate) never_sleeps: Option<usize>,
}

/// What became of one row. It is the default if the row was unchanged.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Fate {
    /// Whether the load and the SLA verifier would veto.
    pub(crate) vetoes: Option<[bool; 2]>,
    pub(crate) epochs: u64,
    pub(crate) harm_epochs: u64,
    pub(crate) ended_by: Option<EndedBy>,
}

#[derive(Clone, Debug)]
struct Change {
    row: usize,
    setting: (usize, Knob),
    value: Value,
    adds: bool,
    hold: Option<u64>,
    decided_at: Time,
    is_committed: bool,
    due: u64,
    has_begun: bool,
    has_ended: bool,
    /// What its rollback restores.
    replaced: Value,
    undo_at: Option<u64>,
    forget_at: Option<u64>,
    did_harm: bool,
}

impl Change {
    fn restores(&self) -> bool {
        !self.adds && self.value.is_empty()
    }

    fn sleeps(&self) -> bool {
        self.setting.1 == Knob::Sleep && !self.restores()
    }

    fn is_alive(&self) -> bool {
        self.has_begun && !self.has_ended
    }

    fn is_in_force(&self) -> bool {
        self.is_committed && self.is_alive()
    }

    fn laid_on(&self, mut values: Values) -> Values {
        let value = values.entry(self.setting).or_default();
        if !self.adds {
            value.clear();
        }
        self.value.iter().for_each(|(to, amount)| *value.entry(*to).or_default() += amount);
        values
    }
}

struct History<'a> {
    day: &'a Day,
    changes: Vec<Change>,
    /// The places of the changes that took effect, in that order.
    applied: Vec<usize>,
    /// What a rollback left, where no change without a hold is in force.
    left: Values,
    fates: Vec<Fate>,
    epoch: u64,
}

/// The fares of each epoch, and the fate of each row. `verdicts` has the time of each row's
/// verdict, and whether that is a commit.
pub(crate) fn work_out(
    day: &Day,
    verdicts: &BTreeMap<usize, (Time, bool)>,
) -> (Vec<Vec<Fare>>, Vec<Fate>) {
    let (fates, left) = (vec![Fate::default(); day.rows.len()], Values::new());
    let mut history =
        History { day, changes: Vec::new(), applied: Vec::new(), left, fates, epoch: 0 };
    let mut fares = Vec::new();
    for load in day.readings.iter().flat_map(|load| [load; READING as usize]) {
        history.cross();
        fares.push(history.judge(load));
        for (number, row) in day.rows.iter().enumerate() {
            if epoch_of(row.at) == history.epoch {
                history.hear(number, verdicts.get(&number));
            }
        }
        history.epoch += 1;
    }
    history.cross();
    (0..history.changes.len()).for_each(|place| history.end(place, EndedBy::EndOfRun));
    (fares, history.fates)
}

fn epoch_of(at: Time) -> u64 {
    (at.as_nanos() / 1_000_000_000 / EPOCH_S) as u64
}

impl History<'_> {
    fn known(&self) -> &[f64] {
        &self.day.readings[(self.epoch / READING).saturating_sub(1) as usize]
    }

    fn in_force(&self) -> impl Iterator<Item = &Change> {
        self.applied.iter().map(|&place| &self.changes[place]).filter(|it| it.is_in_force())
    }

    fn values_without(&self, is_gone: impl Fn(&Change) -> bool) -> Values {
        self.in_force().fold(self.left.clone(), |mut values, change| {
            if !is_gone(change) {
                return change.laid_on(values);
            } else if change.hold.is_none() {
                values.insert(change.setting, change.replaced.clone());
            }
            values
        })
    }

    fn is_superseded(&self, change: &Change) -> bool {
        let mut applied = self.applied.iter().map(|&place| &self.changes[place]);
        applied.any(|it| {
            it.setting == change.setting && it.row > change.row && !(it.adds && change.adds)
        })
    }

    fn coming(&self, is_decided: impl Fn(Time) -> bool) -> impl Iterator<Item = &Change> {
        self.changes.iter().filter(move |it| {
            !it.has_begun
                && (it.is_committed || !is_decided(it.decided_at))
                && !self.is_superseded(it)
        })
    }

    fn projected(
        &self,
        is_decided: impl Fn(Time) -> bool,
        is_gone: impl Fn(&Change) -> bool,
    ) -> Values {
        let kept = self.values_without(|it| it.undo_at.is_some() || is_gone(it));
        self.coming(is_decided).fold(kept, |values, change| change.laid_on(values))
    }

    fn end(&mut self, place: usize, ended_by: EndedBy) {
        let change = &mut self.changes[place];
        if ended_by == EndedBy::Rollback && change.is_in_force() && change.hold.is_none() {
            self.left.insert(change.setting, change.replaced.clone());
        }
        change.has_ended = true;
        self.fates[change.row].ended_by.get_or_insert(ended_by);
    }

    fn delay_of_ending(&self, change: &Change) -> u64 {
        if change.is_committed && change.sleeps() { self.day.wake_delay } else { 0 }
    }

    fn cross(&mut self) {
        let (places, now) = (0..self.changes.len(), Some(self.epoch));
        for place in places.clone() {
            let change = &self.changes[place];
            let hold_end = change.hold.map(|it| change.due + it + self.delay_of_ending(change));
            let ends = [
                (hold_end, EndedBy::Hold),
                (change.undo_at, EndedBy::Rollback),
                (change.forget_at, EndedBy::Mention),
            ];
            if let Some((_, ended_by)) = ends.into_iter().find(|(epoch, _)| *epoch == now) {
                self.end(place, ended_by);
            }
        }
        for place in places {
            if self.changes[place].due == self.epoch {
                self.begin(place);
            }
        }
        if self.day.rolls_back && self.epoch > 0 && self.epoch.is_multiple_of(READING) {
            self.roll_back();
        }
    }

    fn begin(&mut self, place: usize) {
        self.changes[place].has_begun = true;
        let change = self.changes[place].clone();
        if !change.is_committed {
            return;
        } else if self.is_superseded(&change) {
            return self.end(place, EndedBy::Superseded);
        } else if change.sleeps() && self.day.never_sleeps == Some(change.setting.0) {
            return self.end(place, EndedBy::Failed);
        }
        let mut replaced = self.left.get(&change.setting).cloned().unwrap_or_default();
        for earlier in self.applied.clone() {
            let it = &self.changes[earlier];
            if !it.is_in_force() || it.setting != change.setting {
                continue;
            }
            if it.hold.is_none() {
                replaced = if it.value == change.value { &it.replaced } else { &it.value }.clone();
            }
            let is_renewed =
                it.hold.is_some() && !it.adds && !change.adds && it.value == change.value;
            if change.hold.is_none() || is_renewed {
                self.end(earlier, EndedBy::Change);
            }
        }
        self.changes[place].replaced = replaced;
        self.applied.push(place);
    }

    fn roll_back(&mut self) {
        let epoch = self.epoch;
        for place in self.applied.clone().into_iter().rev() {
            let change = &self.changes[place];
            let [without, with] = [Some(change.row), None].map(|gone| {
                let values = self.projected(|at| epoch_of(at) < epoch, |it| Some(it.row) == gone);
                self.day.layout.fares(&values, self.known())
            });
            if change.is_in_force() && change.did_harm && does_harm(&without, &with) {
                self.changes[place].undo_at = Some(epoch + 1 + self.delay_of_ending(change));
            }
        }
    }

    fn judge(&mut self, load: &[f64]) -> Vec<Fare> {
        let (layout, values) = (&self.day.layout, self.values_without(|_| false));
        let fares = layout.fares(&values, load);
        for place in 0..self.changes.len() {
            let change = &self.changes[place];
            if !change.is_alive() {
                continue;
            }
            let did_harm = !change.restores()
                && if change.is_committed {
                    let without = self.values_without(|it| it.row == change.row);
                    does_harm(&layout.fares(&without, load), &fares)
                } else {
                    does_harm(&fares, &layout.fares(&change.laid_on(values.clone()), load))
                };
            self.fates[change.row].epochs += 1;
            self.fates[change.row].harm_epochs += u64::from(did_harm);
            self.changes[place].did_harm = did_harm;
        }
        fares
    }

    fn hear(&mut self, number: usize, verdict: Option<&(Time, bool)>) {
        let (row, now) = (&self.day.rows[number], self.day.rows[number].at);
        let (knob, hundredths, is_summed) = match row.action {
            Action::CellSleep => (Knob::Sleep, 100, false),
            Action::CellWake => (Knob::Sleep, 0, false),
            Action::RfPowerSet => (Knob::Power, 100 - row.hundredths, false),
            Action::RfPowerReduce => (Knob::Power, row.hundredths, true),
            Action::RfReconfig => (Knob::Antennas, row.hundredths, true),
            _ => (Knob::Redirect, row.hundredths, true),
        };
        let &(decided_at, is_committed) = verdict.unwrap_or(&(now, false));
        let is_wake = is_committed && row.action == Action::CellWake;
        let change = Change {
            row: number,
            setting: (row.cell, knob),
            value: Value::from_iter((hundredths > 0).then_some((row.to, hundredths))),
            adds: is_summed && row.hold.is_some(),
            hold: row.hold,
            decided_at,
            is_committed,
            due: epoch_of(decided_at) + 1 + if is_wake { self.day.wake_delay } else { 0 },
            has_begun: false,
            has_ended: false,
            replaced: Value::new(),
            undo_at: None,
            forget_at: None,
            did_harm: false,
        };
        let is_unchanged = self.is_unchanged(&change, now);
        for earlier in self.changes.iter_mut().filter(|it| it.setting == change.setting) {
            let is_repeated_in_flight = is_unchanged && earlier.decided_at > now;
            if !earlier.is_committed && !is_repeated_in_flight {
                earlier.forget_at.get_or_insert(self.epoch.max(earlier.due) + 1);
            }
        }
        if !is_unchanged {
            self.fates[number].vetoes = Some(self.vetoes(&change, now));
            self.changes.push(change);
        }
    }

    fn is_unchanged(&self, change: &Change, now: Time) -> bool {
        let is_own = |it: &&Change| it.setting == change.setting;
        let will_last = match self.coming(|at| at <= now).filter(is_own).last() {
            Some(last) => last.hold.is_none(),
            None => {
                self.in_force().filter(is_own).all(|it| it.hold.is_none() || it.undo_at.is_some())
            }
        };
        let value = self.projected(|at| at <= now, |_| false).remove(&change.setting);
        !change.adds && will_last && value.unwrap_or_default() == change.value
    }

    fn vetoes(&self, change: &Change, now: Time) -> [bool; 2] {
        let forecast = Vec::from_iter(self.known().iter().map(|load| load * 1.05));
        let vetoes = [self.epoch, self.epoch + 2 * READING].map(|until| {
            let has_ended = |it: &Change| {
                until > self.epoch && it.hold.is_some_and(|hold| it.due + hold <= until)
            };
            let values = self.projected(|at| at <= now, has_ended);
            let [before, after] = [values.clone(), change.laid_on(values)]
                .map(|values| self.day.layout.fares(&values, &forecast));
            let overloads = before
                .iter()
                .zip(&after)
                .any(|(before, after)| after.utilization > before.utilization.max(1.0) + TOLERANCE);
            [overloads, does_harm(&before, &after)]
        });
        [0, 1].map(|verifier| !change.restores() && vetoes.iter().any(|it| it[verifier]))
    }
}
