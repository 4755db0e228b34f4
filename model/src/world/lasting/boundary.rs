//! A boundary where settings last: holds end, rollbacks and commits take effect, a reading may end
//! and another begin.

use std::mem;

use super::change::{Change, Status};
use super::network::{LastingNetwork, Outlook};
use super::sums::Baseline;
use super::{Due, LastingWorld, stop_waiting};
use crate::records::{Boundary, EndedBy, Output, Period, Sink, Standing};
use crate::world::settings::Part;
use crate::{Correction, UseCase};

impl LastingWorld {
    pub(super) fn pass_boundary(
        &mut self,
        boundary: &Boundary,
        prepared: Option<&Baseline>,
        sink: &mut dyn Sink,
    ) {
        let is_new_period = boundary.begins != Period::Nothing;
        let is_alarm = self.readings.stress().is_alarm(boundary.epoch);
        if is_new_period && !self.settings.follows_lives && self.scenario.executor().rollback {
            self.judge_afresh();
        }
        let (epoch, clock) = (boundary.epoch, self.scenario.clock());
        let has_reading_ended = self.readings.pass(&boundary.begins, clock.start_of(epoch));
        (self.now.epoch, self.now.counted) = (epoch, self.now.counted + u64::from(self.counts));
        self.counts = !self.readings.is_in_gap() && epoch >= clock.first_counted_epoch();

        if is_alarm {
            self.take_out(self.readings.stress().cells_out(epoch));
        }
        self.repeats.begin_epoch();
        let mut begun = Vec::new();
        while let Some(&(due_epoch, due, intent)) = self.agenda.first()
            && due_epoch <= epoch
        {
            self.agenda.pop_first();
            match due {
                Due::Release => self.release(intent),
                Due::HoldEnds => self.end(intent, EndedBy::Hold, None, sink),
                Due::Undo => self.undo(intent, sink),
                Due::Forget => {
                    let successor = self.changes.get(&intent).and_then(|it| it.mentioned_by);
                    self.end(intent, EndedBy::Mention, successor, sink);
                }
                Due::Begin => begun.push(intent),
            }
        }
        // Shares are approved on top of others in flight, which may then be refused or fail.
        let is_committed =
            |it| self.changes.get(it).is_some_and(|it| it.status == Status::Committed);
        let has_new_shares = self.settings.guards_each_slice && begun.iter().any(is_committed);
        self.begin_all(&begun, sink);
        self.settings.fit_carrier();
        if has_reading_ended && self.scenario.executor().rollback {
            self.roll_back(sink);
        }
        if (is_new_period || has_new_shares || is_alarm) && self.scenario.watches() {
            self.watch(sink);
        }
        if let Some(bounds) = is_new_period.then(|| self.forecasts.checked()).flatten() {
            sink.output(&Output::Bounds(bounds));
        }

        let (touched, switches) = self.settings.take_touched();
        let is_all_new = is_new_period || is_alarm;
        self.forget_flows_near(&touched);
        if is_all_new {
            self.kpis.renew(&mut self.settings, &touched, self.readings.current(), prepared);
            begun.extend(&self.suspects);
            self.judge_near(&self.kpis.degraded.clone(), begun);
        } else if !(touched.is_empty() && begun.is_empty()) {
            self.kpis.update(&mut self.settings, &touched);
            self.judge_near(&touched, begun);
        }
        let totals = (is_all_new || !touched.is_empty()).then(|| {
            self.happened.switches = switches;
            if self.scenario.has_speeds() {
                sink.output(&Output::Speeds(self.kpis.speeds()));
            }
            Box::new(self.kpis.total(&mut self.settings, mem::take(&mut self.happened)))
        });
        self.touched = (!is_all_new).then_some(touched);
        sink.output(&Output::Standing(Standing { epoch, totals }));
    }

    /// Slices' commits are held against the carrier together, so that their order cannot matter.
    fn begin_all(&mut self, intents: &[u64], sink: &mut dyn Sink) {
        let (mut failing, mut all_fit) = (Vec::new(), false);
        if self.scenario.use_case() == UseCase::SliceProtection
            && self.scenario.corrects(Correction::SharesTogether)
        {
            // An increase is one over what a restored share has room for.
            self.settings.fit_carrier();
            let commits = intents.iter().filter_map(|intent| {
                let change = self.changes.get(intent)?;
                let will_apply = change.status == Status::Committed && !change.is_being_undone;
                will_apply.then_some((*intent, &change.parts[..]))
            });
            (failing, all_fit) = self.settings.increases_that_fail(&Vec::from_iter(commits));
        }
        for &intent in intents {
            self.begin(intent, (all_fit || failing.contains(&intent)).then_some(all_fit), sink);
        }
    }

    /// `fits` says whether the network can take it, if that is known already.
    fn begin(&mut self, intent: u64, fits: Option<bool>, sink: &mut dyn Sink) {
        let Some(mut change) = self.changes.remove(&intent) else { return };
        let mut wake_delay = 0;
        if change.status == Status::Committed {
            self.active.remove(intent, &change.keys);
            if let Err(ended_by) = self.apply(intent, &mut change, fits, sink) {
                self.settings.track(&change.parts, -1);
                return change.end(intent, self.now, ended_by, None, sink);
            }
            wake_delay = self.delay_of_ending(&change);
        }
        change.begun = Some(self.now);
        if let Some(end) = change.end_of_hold() {
            self.agenda.insert((end.saturating_add(wake_delay), Due::HoldEnds, intent));
        }
        self.follow(intent, change);
    }

    /// Lists a change under the objects near which it must be judged again.
    pub(super) fn follow(&mut self, intent: u64, mut change: Box<Change>) {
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
        fits: Option<bool>,
        sink: &mut dyn Sink,
    ) -> Result<(), EndedBy> {
        self.settings.withdraw(intent, &change.parts);
        change
            .drop_parts(&mut self.settings, |settings, part| settings.is_superseded(intent, part));
        if change.parts.is_empty() || change.is_being_undone {
            return Err(EndedBy::Superseded);
        }
        let applied = self.settings.with(&change.parts, Outlook::Present);
        if !fits.unwrap_or_else(|| !self.settings.refuses(&applied, Outlook::Present)) {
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

    pub(super) fn end(
        &mut self,
        intent: u64,
        ended_by: EndedBy,
        successor: Option<u64>,
        sink: &mut dyn Sink,
    ) {
        let Some(mut change) = self.changes.remove(&intent) else { return };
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
        change.end(intent, self.now, ended_by, successor, sink);
    }
}
