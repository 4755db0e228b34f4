//! Which commits were in force on each cell or slice, from a run's records.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Act, EpochNetwork, InForce, LastingNetwork, Setting};
use crate::Scenario;
use crate::records::{Action, EndedBy, Intent, Output, SettingKind};

/// An intent that was committed.
#[derive(Debug)]
pub struct Commit {
    /// Its number.
    pub number: u64,
    /// What it asked for.
    pub intent: Intent,
    /// That of its busiest target, as the executor knew it.
    pub utilization: f64,
    act: Act,
}

enum Network {
    LastingWorld(Box<LastingNetwork>),
    /// With the number of actions that have been applied.
    Paper(Box<EpochNetwork>, u64),
}

/// Follows the changes that a run's records say began and ended.
pub struct Enforced {
    scenario: Scenario,
    network: Network,
    /// The commits that have not ended, each with its serial in the paper's network.
    open: BTreeMap<u64, (Rc<Commit>, u64)>,
    /// For each object, the commits that are in force on it or may return, in order of application.
    applied: Vec<Vec<Rc<Commit>>>,
    touched: Vec<u32>,
    replaced: Vec<u64>,
}

impl Enforced {
    /// Before the first record.
    pub fn new(scenario: &Scenario) -> Self {
        let network = match scenario.is_lasting() {
            true => Network::LastingWorld(Box::new(LastingNetwork::new(scenario))),
            false => Network::Paper(Box::new(EpochNetwork::new(scenario)), 0),
        };
        let applied = vec![Vec::new(); scenario.directory().names().len()];
        Self {
            scenario: scenario.clone(),
            network,
            open: BTreeMap::new(),
            applied,
            touched: Vec::new(),
            replaced: Vec::new(),
        }
    }

    /// An intent has been committed.
    pub fn commit(&mut self, number: u64, intent: &Intent, utilization: f64) {
        let act = Act::new(intent, &self.scenario);
        self.open.insert(
            number,
            (Commit { number, intent: intent.clone(), utilization, act }.into(), 0),
        );
    }

    /// Takes the next output. If that completes a boundary, gives the cells or slices whose
    /// settings may have changed there.
    pub fn pass(&mut self, output: &Output) -> Option<Vec<u32>> {
        match output {
            Output::Ended(life) if matches!(life.ended_by, EndedBy::Hold | EndedBy::Rollback) => {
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
        touched.sort_unstable();
        touched.dedup();
        if let Network::LastingWorld(network) = &mut self.network {
            network.take_touched();
            for &object in &touched {
                self.applied[object as usize].retain(|it| shows(network, it, object).is_some());
            }
        }
        Some(touched)
    }

    fn apply(&mut self, number: u64) {
        let Some((commit, serial)) = self.open.get_mut(&number) else { return };
        let act = &commit.act;
        match &mut self.network {
            Network::LastingWorld(network) => {
                for part in Vec::from_iter(network.parts(act)) {
                    if !network.is_superseded(number, &part) {
                        network.apply(number, &part);
                    }
                }
            }
            Network::Paper(network, applied) => {
                *applied += 1;
                *serial = *applied;
                network.apply(act, *serial);
                for &object in act.targets.iter() {
                    self.applied[object as usize].retain(|it| !ends(act.action, it.act.action));
                }
            }
        }
        act.targets.iter().for_each(|&it| self.applied[it as usize].push(Rc::clone(commit)));
        self.touched.extend(act.targets.iter().chain(&act.to));
    }

    fn lift(&mut self, number: u64) {
        let Some((commit, serial)) = self.open.remove(&number) else { return };
        let act = &commit.act;
        match &mut self.network {
            Network::LastingWorld(network) => {
                network.lift(number, &Vec::from_iter(network.parts(act)))
            }
            Network::Paper(network, _) => {
                network.lift(act, serial);
                act.targets
                    .iter()
                    .for_each(|&it| self.applied[it as usize].retain(|it| it.number != number));
            }
        }
        self.touched.extend(act.targets.iter().chain(&act.to));
    }

    /// The commits that show in the settings of their target.
    pub fn commits(&self, object: u32) -> impl Iterator<Item = &Rc<Commit>> {
        self.applied[object as usize].iter().filter(move |it| match &self.network {
            Network::LastingWorld(network) => shows(network, it, object) == Some(true),
            Network::Paper(..) => true,
        })
    }

    /// What those come to.
    pub fn in_force(&self, object: u32) -> InForce {
        match &self.network {
            Network::LastingWorld(network) => network.in_force(object),
            Network::Paper(network, _) => network.in_force(object),
        }
    }
}

fn shows(network: &LastingNetwork, commit: &Commit, object: u32) -> Option<bool> {
    network.shows(Setting { object, kind: commit.act.action.row().kind }, commit.number)
}

/// In the paper's network a wake ends a cell's sleeps and power cuts, and a sleep undoes a wake.
fn ends(later: Action, earlier: Action) -> bool {
    match later {
        Action::CellWake => {
            earlier == Action::CellSleep || earlier.row().kind == SettingKind::Power
        }
        Action::CellSleep => earlier == Action::CellWake,
        _ => false,
    }
}
