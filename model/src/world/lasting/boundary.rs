//! A boundary where settings last: holds end, rollbacks and commits take effect, a reading may end
//! and another begin.

use std::mem;

use super::change::{Change, Status};
use super::network::{LastingNetwork, Outlook};
use super::{Due, LastingWorld, stop_waiting};
use crate::records::{Boundary, EndedBy, Output, Period, Sink, Standing};
use crate::world::settings::Part;

impl LastingWorld {
    pub(super) fn pass_boundary(&mut self, boundary: &Boundary, sink: &mut dyn Sink) {
        let is_new_period = boundary.begins != Period::Nothing;
        if is_new_period && !self.settings.follows_lives && self.scenario.executor().rollback {
            self.judge_afresh();
        }
        let (epoch, clock) = (boundary.epoch, self.scenario.clock());
        let has_reading_ended = self.readings.pass(&boundary.begins, clock.start_of(epoch));
        (self.now.epoch, self.now.counted) = (epoch, self.now.counted + u64::from(self.counts));
        self.counts = !self.readings.is_in_gap() && epoch >= clock.first_counted_epoch();

        let mut begun = Vec::new();
        while let Some(&(due_epoch, due, intent)) = self.agenda.first()
            && due_epoch <= epoch
        {
            self.agenda.pop_first();
            match due {
                Due::Release => {
                    self.active.remove(intent, &self.lingering.remove(&intent).unwrap_or_default())
                }
                Due::HoldEnds => self.end(intent, EndedBy::Hold, None, sink),
                Due::Undo => self.end(intent, EndedBy::Rollback, None, sink),
                Due::Forget => {
                    let successor = self.changes.get(&intent).and_then(|it| it.mentioned_by);
                    self.end(intent, EndedBy::Mention, successor, sink);
                }
                Due::Begin => {
                    self.begin(intent, sink);
                    begun.push(intent);
                }
            }
        }
        if has_reading_ended && self.scenario.executor().rollback {
            self.roll_back(sink);
        }

        let (touched, switches) = self.settings.take_touched();
        if is_new_period {
            let in_breach = self.kpis.renew(&mut self.settings, &touched, self.readings.current());
            begun.extend(&self.suspects);
            self.judge_near(&in_breach, begun);
        } else if !(touched.is_empty() && begun.is_empty()) {
            self.kpis.update(&mut self.settings, &touched);
            self.judge_near(&touched, begun);
        }
        let totals = (is_new_period || !touched.is_empty()).then(|| {
            self.happened.switches = switches;
            Box::new(self.kpis.total(&mut self.settings, mem::take(&mut self.happened)))
        });
        self.touched = (!is_new_period).then_some(touched);
        sink.output(&Output::Standing(Standing { epoch, totals }));
    }

    fn begin(&mut self, intent: u64, sink: &mut dyn Sink) {
        let Some(mut change) = self.changes.remove(&intent) else { return };
        let mut wake_delay = 0;
        if change.status == Status::Committed {
            self.active.remove(intent, &change.keys);
            if let Err(ended_by) = self.apply(intent, &mut change, sink) {
                self.settings.track(&change.parts, -1);
                return sink
                    .output(&Output::Ended(change.into_life(intent, self.now, ended_by, None)));
            }
            wake_delay = self.delay_of_ending(&change);
        }
        change.begun = Some(self.now);
        if let Some(end) = change.end_of_hold() {
            self.agenda.insert((end.saturating_add(wake_delay), Due::HoldEnds, intent));
        }
        if self.settings.follows_lives && !change.restores {
            change.watched =
                LastingNetwork::named(&self.settings.with(&change.parts, Outlook::Present));
            change.watched.extend(LastingNetwork::named(&self.settings.without(
                intent,
                &change.parts,
                Outlook::Present,
            )));
            change.watched.sort_unstable();
            change.watched.dedup();
            change.watched.iter().for_each(|&object| self.watchers[object as usize].push(intent));
        }
        self.changes.insert(intent, change);
    }

    /// Puts a commit in force, or says why it cannot be.
    fn apply(
        &mut self,
        intent: u64,
        change: &mut Change,
        sink: &mut dyn Sink,
    ) -> Result<(), EndedBy> {
        self.settings.withdraw(intent, &change.parts);
        change
            .drop_parts(&mut self.settings, |settings, part| settings.is_superseded(intent, part));
        if change.parts.is_empty() {
            return Err(EndedBy::Superseded);
        }
        if self
            .settings
            .refuses(&self.settings.with(&change.parts, Outlook::Present), Outlook::Present)
        {
            return Err(EndedBy::Failed);
        }
        for part in &change.parts {
            for replaced in self.settings.apply(intent, part) {
                let Some(earlier) = self.changes.get_mut(&replaced) else { continue };
                earlier.drop_parts(&mut self.settings, |_, own| own.setting == part.setting);
                if earlier.parts.is_empty() {
                    self.end(replaced, EndedBy::Change, Some(intent), sink);
                }
            }
        }
        self.happened.applied.push((intent, change.action));
        Ok(())
    }

    /// The epochs that it takes to end a change. Ending a sleep wakes a cell, which takes time.
    pub(super) fn delay_of_ending(&self, change: &Change) -> u64 {
        if change.parts.iter().any(Part::sleeps) { self.wake_delay_epochs() } else { 0 }
    }

    fn end(&mut self, intent: u64, ended_by: EndedBy, successor: Option<u64>, sink: &mut dyn Sink) {
        let Some(change) = self.changes.remove(&intent) else { return };
        if change.is_in_force() {
            self.settings.lift(intent, &change.parts);
            self.happened.ended.push(intent);
        }
        for &object in &change.watched {
            self.watchers[object as usize].retain(|watcher| *watcher != intent);
        }
        self.settings.track(&change.parts, -1);
        stop_waiting(&mut self.unanswered, intent, &change.parts);
        self.suspects.remove(&intent);
        sink.output(&Output::Ended(change.into_life(intent, self.now, ended_by, successor)));
    }
}
