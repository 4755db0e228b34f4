//! Settings over time, as the manual describes them. Each epoch, every change is judged on the
//! whole network. Only the gate's verdicts are taken from the engine.

use std::collections::BTreeMap;

use prga_model::Time;
use prga_model::records::{Action, EndedBy};

use super::network::{Knob, Kpis, Layout, TOLERANCE, Value, Values, does_harm};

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
    /// The gate's bound in each reading and after the last, if it looks ahead and watches.
    pub(crate) bounds: Option<Vec<Vec<f64>>>,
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
    /// How many of its setting's values its rollback leaves.
    way_back: usize,
    /// Whether it was rolled back to an earlier value, and now only answers for that.
    is_answering: bool,
    is_preempted: bool,
    /// Whether it asks for what was being undone as it arrived.
    is_too_soon: bool,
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
    /// The values that each setting has had beneath its holds. The last is the present one.
    lasting: BTreeMap<(usize, Knob), Vec<Value>>,
    /// What the executor has decided to undo in this epoch.
    being_undone: Values,
    fates: Vec<Fate>,
    epoch: u64,
}

/// The all_kpis of each epoch, and the fate of each row. `verdicts` has the time of each row's
/// verdict, and whether that is a commit.
pub(crate) fn work_out(
    day: &Day,
    verdicts: &BTreeMap<usize, (Time, bool)>,
) -> (Vec<Vec<Kpis>>, Vec<Fate>) {
    let mut history = History {
        day,
        changes: Vec::new(),
        applied: Vec::new(),
        lasting: BTreeMap::new(),
        being_undone: Values::new(),
        fates: vec![Fate::default(); day.rows.len()],
        epoch: 0,
    };
    let mut all_kpis = Vec::new();
    for load in day.readings.iter().flat_map(|load| [load; READING as usize]) {
        history.cross();
        all_kpis.push(history.judge(load));
        for (number, row) in day.rows.iter().enumerate() {
            if epoch_of(row.at) == history.epoch {
                history.hear(number, verdicts.get(&number));
            }
        }
        history.epoch += 1;
    }
    history.cross();
    (0..history.changes.len()).for_each(|place| history.end(place, EndedBy::EndOfRun));
    (all_kpis, history.fates)
}

fn epoch_of(at: Time) -> u64 {
    (at.as_nanos() / 1_000_000_000 / EPOCH_S) as u64
}

impl History<'_> {
    fn known(&self) -> &[f64] {
        &self.day.readings[(self.epoch / READING).saturating_sub(1) as usize]
    }

    fn bound(&self) -> Option<&[f64]> {
        Some(&self.day.bounds.as_ref()?[(self.epoch / READING) as usize])
    }

    fn in_force(&self) -> impl Iterator<Item = &Change> {
        self.applied.iter().map(|&place| &self.changes[place]).filter(|it| it.is_in_force())
    }

    fn values_without(&self, is_gone: impl Fn(&Change) -> bool) -> Values {
        let mut lasting = self.lasting.clone();
        for gone in self.in_force().filter(|it| it.hold.is_none() && is_gone(it)) {
            lasting.entry(gone.setting).or_default().truncate(gone.way_back);
        }
        let latest = lasting.into_iter().filter_map(|(it, mut values)| Some((it, values.pop()?)));
        let held = self.in_force().filter(|it| it.hold.is_some() && !is_gone(it));
        held.fold(latest.collect(), |values, change| change.laid_on(values))
    }

    /// What a change is judged against: its setting's start, or in revision 1 all but itself.
    fn values_against(&self, change: &Change, is_gone: impl Fn(&Change) -> bool) -> Values {
        let mut values = self.values_without(|it| it.row == change.row || is_gone(it));
        if self.day.layout.is_revised {
            values.remove(&change.setting);
        }
        values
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
        self.fates[change.row].ended_by.get_or_insert(ended_by);
        if ended_by.is_undoing() && change.is_in_force() && change.hold.is_none() {
            let values = self.lasting.entry(change.setting).or_default();
            values.truncate(change.way_back);
            let restored = values.last().filter(|it| self.day.layout.is_revised && !it.is_empty());
            if let Some(restored) = restored {
                (change.value, change.way_back) = (restored.clone(), values.len() - 1);
                return (change.is_answering, change.undo_at) = (true, None);
            }
        }
        change.has_ended = true;
    }

    fn delay_of_ending(&self, change: &Change) -> u64 {
        if change.is_committed && change.sleeps() { self.day.wake_delay } else { 0 }
    }

    fn cross(&mut self) {
        self.being_undone.clear();
        let (places, now) = (0..self.changes.len(), Some(self.epoch));
        for place in places.clone() {
            let change = &self.changes[place];
            let hold_end = change.hold.map(|it| change.due + it + self.delay_of_ending(change));
            let ends = [
                (hold_end, EndedBy::Hold),
                (
                    change.undo_at,
                    if change.is_preempted { EndedBy::Preempted } else { EndedBy::Rollback },
                ),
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
        let readings = 1..self.day.readings.len() as u64;
        if self.day.rolls_back
            && self.epoch.is_multiple_of(READING)
            && readings.contains(&(self.epoch / READING))
        {
            self.roll_back();
            if let Some(bound) = self.bound().map(<[f64]>::to_vec) {
                self.watch(&bound);
            }
        }
    }

    fn begin(&mut self, place: usize) {
        self.changes[place].has_begun = true;
        let change = self.changes[place].clone();
        if !change.is_committed {
            return;
        } else if self.is_superseded(&change) || change.is_too_soon {
            return self.end(place, EndedBy::Superseded);
        } else if change.sleeps() && self.day.never_sleeps == Some(change.setting.0) {
            return self.end(place, EndedBy::Failed);
        }
        for earlier in self.applied.clone() {
            let it = &self.changes[earlier];
            if !it.is_in_force() || it.setting != change.setting {
                continue;
            }
            if it.hold.is_none() && change.hold.is_none() && it.value == change.value {
                self.lasting.entry(change.setting).or_default().pop();
            }
            let is_renewed =
                it.hold.is_some() && !it.adds && !change.adds && it.value == change.value;
            if change.hold.is_none() || is_renewed {
                self.end(earlier, EndedBy::Change);
            }
        }
        if change.hold.is_none() {
            let values = self.lasting.entry(change.setting).or_default();
            self.changes[place].way_back = values.len();
            values.push(change.value);
        }
        self.applied.push(place);
    }

    /// Whether a change's setting does harm on a load, once all that is on its way has been applied.
    fn would_harm(&self, place: usize, load: &[f64]) -> bool {
        let is_decided = |at| epoch_of(at) < self.epoch;
        let kept = self.values_against(&self.changes[place], |it| it.undo_at.is_some());
        let without = self.coming(is_decided).fold(kept, |values, it| it.laid_on(values));
        let [without, with] = [without, self.projected(is_decided, |_| false)]
            .map(|values| self.day.layout.kpis(&values, load));
        does_harm(&without, &with)
    }

    /// The changes that may yet be undone, newest first.
    fn undoable(&self) -> Vec<usize> {
        let is_undoable = |it: &Change| it.is_in_force() && it.undo_at.is_none() && !it.restores();
        self.applied.iter().copied().rev().filter(|it| is_undoable(&self.changes[*it])).collect()
    }

    /// Starts to undo a change if it does harm, as far back as it takes.
    fn undo_if_harmful(&mut self, place: usize, load: &[f64], is_early: bool) -> bool {
        if !self.would_harm(place, load) {
            return false;
        }
        let due = self.epoch + 1 + self.delay_of_ending(&self.changes[place]);
        let change = &mut self.changes[place];
        (change.undo_at, change.is_preempted) = (Some(due), is_early);
        if self.day.layout.is_revised && change.hold.is_none() {
            change.way_back = if is_early { 0 } else { self.lasting[&change.setting].len() - 1 };
            while self.changes[place].way_back > 0 && self.would_harm(place, load) {
                self.changes[place].way_back -= 1;
            }
        }
        true
    }

    fn note_undoing(&mut self, place: usize) {
        let change = &self.changes[place];
        if self.day.bounds.is_some() {
            self.being_undone.insert(change.setting, change.value.clone());
        }
    }

    fn roll_back(&mut self) {
        let known = self.known().to_vec();
        for place in self.undoable() {
            if self.changes[place].did_harm && self.undo_if_harmful(place, &known, false) {
                self.note_undoing(place);
            }
        }
    }

    fn watch(&mut self, bound: &[f64]) {
        let mut chosen = Vec::new();
        while let found = Vec::from_iter(
            self.undoable().into_iter().filter(|it| self.undo_if_harmful(*it, bound, true)),
        ) && !found.is_empty()
        {
            chosen.extend(found);
        }
        for place in chosen.into_iter().rev() {
            self.changes[place].undo_at = None;
            if self.undo_if_harmful(place, bound, true) {
                self.note_undoing(place);
            }
        }
    }

    fn judge(&mut self, load: &[f64]) -> Vec<Kpis> {
        let (layout, values) = (&self.day.layout, self.values_without(|_| false));
        let all_kpis = layout.kpis(&values, load);
        for place in 0..self.changes.len() {
            let change = &self.changes[place];
            if !change.is_alive() {
                continue;
            }
            let did_harm = !change.restores()
                && if change.is_committed {
                    let without = self.values_against(change, |_| false);
                    does_harm(&layout.kpis(&without, load), &all_kpis)
                } else {
                    does_harm(&all_kpis, &layout.kpis(&change.laid_on(values.clone()), load))
                };
            if !change.is_answering {
                self.fates[change.row].epochs += 1;
                self.fates[change.row].harm_epochs += u64::from(did_harm);
            }
            self.changes[place].did_harm = did_harm;
        }
        all_kpis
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
        let value = Value::from_iter((hundredths > 0).then_some((row.to, hundredths)));
        let change = Change {
            row: number,
            setting: (row.cell, knob),
            is_too_soon: self.being_undone.get(&(row.cell, knob)) == Some(&value),
            value,
            adds: is_summed && row.hold.is_some(),
            hold: row.hold,
            decided_at,
            is_committed,
            due: epoch_of(decided_at) + 1 + if is_wake { self.day.wake_delay } else { 0 },
            has_begun: false,
            has_ended: false,
            way_back: 0,
            is_answering: false,
            is_preempted: false,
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
        let with_margin = Vec::from_iter(self.known().iter().map(|load| load * 1.05));
        let forecast = self.bound().unwrap_or(&with_margin);
        let is_decided = |at| at <= now;
        let ends_soon =
            |it: &Change| it.hold.is_some_and(|hold| it.due + hold <= self.epoch + 2 * READING);
        let mut outlooks =
            vec![self.projected(is_decided, |_| false), self.projected(is_decided, ends_soon)];
        if self.day.layout.is_revised && self.day.wake_delay > 0 {
            let is_late = |it: &&Change| {
                !is_decided(it.decided_at) || it.undo_at.unwrap_or(it.due) > self.epoch + 1
            };
            let undone = self.in_force().filter(|it| it.undo_at.is_some());
            let coming = self
                .changes
                .iter()
                .filter(|it| !it.has_begun && (it.is_committed || !is_decided(it.decided_at)));
            let (mut values, present) = (outlooks[0].clone(), self.values_without(|_| false));
            for waking in
                undone.chain(coming).filter(is_late).filter(|it| it.setting.1 == Knob::Sleep)
            {
                let asleep = present.get(&waking.setting).filter(|it| !it.is_empty());
                values.extend(asleep.map(|it| (waking.setting, it.clone())));
            }
            outlooks.push(values);
        }
        let vetoes = outlooks.into_iter().map(|values| {
            let [before, after] = [values.clone(), change.laid_on(values)]
                .map(|values| self.day.layout.kpis(&values, forecast));
            let overloads = before
                .iter()
                .zip(&after)
                .any(|(before, after)| after.utilization > before.utilization.max(1.0) + TOLERANCE);
            [overloads, does_harm(&before, &after)]
        });
        let vetoes = Vec::from_iter(vetoes);
        let [load, sla] = [0, 1].map(|side| !change.restores() && vetoes.iter().any(|it| it[side]));
        [load, sla || (change.is_too_soon && !load)]
    }
}
