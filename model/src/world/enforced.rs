//! Which commits were in force on each cell or slice, from a run's records.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Act, InForce};
use crate::Scenario;
use crate::records::{Action, EndedBy, Intent, Output, Restored};

/// An intent that was committed.
#[derive(Debug)]
pub struct Commit {
    /// Its number.
    pub number: u64,
    /// What it asked for.
    pub intent: Intent,
    /// The utilization of its busiest target, as the executor knew it.
    pub utilization: f64,
    pub(super) act: Act,
}

/// A world's settings, moved by records and not by an engine.
pub(super) trait Enforcement {
    fn begin(&mut self, commit: &Commit);

    fn end(&mut self, commit: &Commit);

    /// Has a commit's rollback restore earlier values, or go on from one that did.
    fn restore(&mut self, _commit: &Commit, _restored: &Restored) {}

    /// A boundary is complete. Gives the objects whose settings that has changed besides.
    fn settle(&mut self) -> Vec<u32> {
        Vec::new()
    }

    /// Whether one action cancels an earlier one on its target, though no record says so.
    fn overrides(&self, _later: Action, _earlier: Action) -> bool {
        false
    }

    /// Whether a commit shows in an object's settings. None if it never can again.
    fn shows(&self, commit: &Commit, object: u32) -> Option<bool>;

    fn in_force(&self, object: u32) -> InForce;
}

/// Follows the changes that a run's records say began and ended.
pub struct Enforced {
    scenario: Scenario,
    network: Box<dyn Enforcement>,
    /// The commits that have not ended.
    open: BTreeMap<u64, Rc<Commit>>,
    /// For each object, the commits that are in force on it or may return, in order of application.
    applied: Vec<Vec<Rc<Commit>>>,
    /// The commits that answer for a value which their rollback restored.
    answering: BTreeMap<u64, Rc<Commit>>,
    touched: Vec<u32>,
    replaced: Vec<u64>,
}

impl Enforced {
    /// Before the first record.
    pub fn new(scenario: &Scenario) -> Self {
        let network = super::enforcement(scenario);
        let applied = vec![Vec::new(); scenario.directory().names().len()];
        Self {
            scenario: scenario.clone(),
            network,
            open: BTreeMap::new(),
            applied,
            answering: BTreeMap::new(),
            touched: Vec::new(),
            replaced: Vec::new(),
        }
    }

    /// An intent has been committed.
    pub fn commit(&mut self, number: u64, intent: &Intent, utilization: f64) {
        let act = Act::new(intent, &self.scenario);
        self.open
            .insert(number, Commit { number, intent: intent.clone(), utilization, act }.into());
    }

    /// Takes the next output. If that completes a boundary, gives the cells or slices whose
    /// settings may have changed there.
    pub fn pass(&mut self, output: &Output) -> Option<Vec<u32>> {
        match output {
            Output::Restored(restored) => self.restore(restored),
            Output::Ended(life) if life.ended_by == EndedBy::Hold || life.ended_by.is_undoing() => {
                self.lift(life.intent)
            }
            // One may begin and be replaced at one boundary, and a rollback then restores it.
            Output::Ended(life) => self.replaced.push(life.intent),
            Output::Standing(standing) => {
                standing
                    .totals
                    .iter()
                    .flat_map(|it| &it.applied)
                    .for_each(|(it, _)| self.apply(*it));
            }
            Output::Network(state) => {
                state.lapsed.iter().for_each(|it| self.lift(*it));
                state.applied.iter().for_each(|(it, _)| self.apply(*it));
            }
            _ => {}
        }
        output.epoch()?;
        self.replaced.drain(..).for_each(|it| drop(self.open.remove(&it)));
        let mut touched = std::mem::take(&mut self.touched);
        touched.extend(self.network.settle());
        touched.sort_unstable();
        touched.dedup();
        for &object in &touched {
            self.applied[object as usize].retain(|it| self.network.shows(it, object).is_some());
        }
        Some(touched)
    }

    fn apply(&mut self, number: u64) {
        let Some(commit) = self.open.get(&number) else { return };
        let act = &commit.act;
        self.network.begin(commit);
        for &object in act.targets.iter() {
            let applied = &mut self.applied[object as usize];
            applied.retain(|earlier| !self.network.overrides(act.action, earlier.act.action));
            applied.push(Rc::clone(commit));
        }
        self.touched.extend(act.targets.iter().chain(&act.to));
    }

    fn restore(&mut self, restored: &Restored) {
        let number = restored.intent;
        let Some(commit) = self.open.remove(&number).or(self.answering.remove(&number)) else {
            return;
        };
        self.network.restore(&commit, restored);
        self.touched.extend(commit.act.targets.iter());
        if !restored.settings.is_empty() {
            self.answering.insert(number, commit);
        }
    }

    fn lift(&mut self, number: u64) {
        let Some(commit) = self.open.remove(&number) else { return };
        self.network.end(&commit);
        self.touched.extend(commit.act.targets.iter().chain(&commit.act.to));
    }

    /// The commits that show in the settings of their target.
    pub fn commits(&self, object: u32) -> impl Iterator<Item = &Rc<Commit>> {
        let applied = self.applied[object as usize].iter();
        applied.filter(move |it| self.network.shows(it, object) == Some(true))
    }

    /// The settings that the commits in force give an object.
    pub fn in_force(&self, object: u32) -> InForce {
        self.network.in_force(object)
    }
}
