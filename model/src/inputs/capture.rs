//! A captured planner, played back through a bridge.

use std::sync::Arc;

use prga_sim::Time;
use serde_json::json;

use super::Environment;
use super::bundle::{Bundler, Choice};
use crate::records::{Action, Input, Origin, Proposal, ResourceKey, Risk, Target};
use crate::spelling::spelled;
use crate::{Clock, Directory, Scenario};

spelled! {
    /// How a capture's rows become intents.
    #[non_exhaustive]
    #[derive(Default)]
    pub enum Bridge as "bridge" {
        /// Keeps each row's action, target and amount.
        #[default]
        Faithful = "faithful",
        /// Projects every row to one fixed `SLICE_RESOURCE_REALLOC`, as the paper's does.
        Paper = "paper",
    }
}

/// One row of a capture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Captured {
    /// Counted from 1 over the data rows.
    pub row: u64,
    /// When it arrives. Without a time, that is in the epoch after the previous row's.
    pub at: Option<Time>,
    /// The planner's own words, or nothing.
    pub note: String,
    /// What the planner asked for.
    pub proposed: Proposed,
}

/// What a row holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Proposed {
    /// A C0 object, which is taken as written.
    Written(Box<Proposal>),
    /// An action alone. The bridge supplies the rest.
    Bare(Box<BareAction>),
}

/// An action and its target, by name.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BareAction {
    /// An action that the catalog lacks makes a malformed intent.
    pub action: String,
    /// A cell or slice.
    pub target: String,
    /// The receiving cell or slice.
    pub to: Option<String>,
    /// A share of capacity.
    pub amount: Option<f64>,
    /// How long the change stays in force.
    pub hold: Option<Time>,
    /// The planner's own score.
    pub risk_score: Option<f64>,
    /// The user whose allocation this is. An allocation has a resource key of its own, so it
    /// conflicts only with the same user's, and it lasts `bridge.allocation_hold_s`.
    pub allocation: Option<String>,
}

impl BareAction {
    /// An action with nothing else stated.
    pub fn new(action: impl Into<String>, target: impl Into<String>) -> Self {
        Self { action: action.into(), target: target.into(), ..Self::default() }
    }
}

impl Captured {
    /// A row with no time and no note.
    pub fn new(row: u64, proposed: Proposed) -> Self {
        Self { row, at: None, note: String::new(), proposed }
    }

    pub(super) fn arrival(&self, previous: Option<Time>, clock: &Clock) -> Time {
        self.at.unwrap_or_else(|| {
            clock
                .start_of(previous.map_or(0, |at| clock.epoch_of(at) + 1))
                .saturating_add(clock.arrival_offset_s)
        })
    }
}

pub(super) struct Playback {
    entries: Arc<Vec<Captured>>,
    bridge: Bridge,
    bundler: Bundler,
    directory: Directory,
    allocation_hold: Time,
    next: usize,
    previous: Option<Time>,
    origin_given: bool,
}

impl Playback {
    pub(super) fn new(
        scenario: &Scenario,
        seed: u64,
        entries: Arc<Vec<Captured>>,
        bridge: Bridge,
    ) -> Self {
        Self {
            entries,
            bridge,
            bundler: Bundler::new(scenario, seed),
            directory: scenario.directory().clone(),
            allocation_hold: scenario.settings().bridge.allocation_hold_s,
            next: 0,
            previous: None,
            origin_given: false,
        }
    }

    /// Writes this epoch's next input to `slot`: a row's origin, and then its arrival. False when
    /// the epoch has no more.
    pub(super) fn play(&mut self, environment: &mut Environment, slot: &mut Input) -> bool {
        let entries = Arc::clone(&self.entries);
        let Some(entry) = entries.get(self.next) else { return false };
        let at = entry.arrival(self.previous, environment.clock());
        if environment.clock().epoch_of(at) >= environment.boundaries() {
            return false;
        }
        self.origin_given = !self.origin_given;
        if self.origin_given {
            let note =
                if self.bridge == Bridge::Paper { String::new() } else { entry.note.clone() };
            *slot = Input::Origin(Origin { row: entry.row, note });
            return true;
        }
        let proposal = match (&entry.proposed, self.bridge) {
            (_, Bridge::Paper) => {
                let fixed =
                    BareAction::new(Action::SliceResourceRealloc.name(), self.directory.name(0));
                self.bridged(&fixed, at, environment)
            }
            (Proposed::Written(proposal), _) => Proposal::clone(proposal),
            (Proposed::Bare(bare), _) => self.bridged(bare, at, environment),
        };
        *slot = environment.arrival(at, proposal);
        (self.next, self.previous) = (self.next + 1, Some(at));
        true
    }

    fn bridged(&mut self, bare: &BareAction, at: Time, environment: &Environment) -> Proposal {
        let known = bare.action.parse::<Action>();
        // An unknown action still takes its draws, so that it moves no later row's.
        let action = *known.as_ref().unwrap_or(&Action::CellWake);
        let target = self.directory.target(&bare.target);
        let name = self.directory.target_name(&target);
        let key = match (&bare.allocation, &target) {
            (Some(user), _) => self.directory.key(&format!("{name}/user-{user}")),
            (None, Target::Managed(object)) => ResourceKey::Managed(*object, action.resource()),
            (None, Target::Unknown(_)) => {
                self.directory.key(&format!("{name}/{}", action.resource()))
            }
        };
        let number = |value: Option<f64>| Risk::new(value.filter(|value| value.is_finite())?).ok();
        let choice = Choice {
            action,
            target,
            key,
            to: bare.to.as_ref().map(|name| self.directory.target(name)),
            amount: number(bare.amount),
            hold: bare.hold.or(bare.allocation.as_ref().map(|_| self.allocation_hold)),
            risk_score: number(bare.risk_score),
        };
        let snapshot = self.bundler.snapshot_time(at);
        let intent = self.bundler.bundle(choice, at, snapshot, environment);
        if known.is_ok() {
            return Proposal::Intent(intent);
        }
        Proposal::from_json(
            &json!({"intent_type": bare.action.trim().to_uppercase(), "target_scope": [name]}),
            &self.directory,
        )
    }
}
