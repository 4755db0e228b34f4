//! A captured planner, played back through a bridge.

use std::sync::Arc;

use prga_sim::Time;
use serde_json::json;

use super::bare::Packer;
use super::bundle::{Bundler, Choice};
use super::{Environment, Log, LogRow};
use crate::Scenario;
use crate::records::spelling::spelled;
use crate::records::{Action, Input, Origin, Proposal, Request, ResourceKey, Risk, Target};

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
}

impl Proposed {
    /// How long its change stays, if it says.
    #[doc(hidden)]
    pub fn hold(&self) -> Option<Time> {
        match self {
            Self::Written(proposal) => proposal.intent()?.hold,
            Self::Bare(bare) => bare.hold,
        }
    }
}

#[derive(Clone)]
pub(super) struct Playback {
    scenario: Scenario,
    log: Arc<Log>,
    /// Each proposal as a request with no note, once a row has needed that.
    requests: Vec<Option<Arc<Request>>>,
    bridge: Bridge,
    /// What the paper's bridge makes of every row.
    fixed: BareAction,
    bundler: Bundler,
    /// The paper's world takes no bare actions, so there each is made whole here.
    pub(super) packer: Option<Packer>,
    next: usize,
    previous: Option<Time>,
    origin_given: bool,
    /// The planner that was named last.
    planner: Option<String>,
}

impl Playback {
    pub(super) fn new(scenario: &Scenario, seed: u64, log: Arc<Log>, bridge: Bridge) -> Self {
        Self {
            scenario: scenario.clone(),
            requests: vec![None; log.proposals.len()],
            log,
            bridge,
            fixed: BareAction::new(
                Action::SliceResourceRealloc.name(),
                scenario.directory().name(0),
            ),
            bundler: Bundler::new(scenario, seed),
            packer: scenario.is_lasting().then(|| Packer::new(scenario, seed)),
            next: 0,
            previous: None,
            origin_given: false,
            planner: None,
        }
    }

    /// Goes on with another log, from its first row.
    pub(super) fn replace(&mut self, log: Log) {
        self.requests.clear();
        self.requests.resize(log.proposals.len(), None);
        (self.log, self.next) = (Arc::new(log), 0);
    }

    /// Writes this epoch's next input to `slot`: bare actions where settings last, or else a row's
    /// origin and then its arrival. False when the epoch has no more.
    pub(super) fn play(&mut self, environment: &mut Environment, slot: &mut Input) -> bool {
        while self.packer.as_ref().is_some_and(|it| !it.is_full())
            && let Some((entry, at)) = self.due(environment)
            && self.new_planner(entry).is_none()
            && self.pack(entry, at)
        {
            (self.next, self.previous) = (self.next + 1, Some(at));
        }
        if let Some(asked) = self.packer.as_mut().and_then(Packer::take) {
            environment.count_intents(asked.intents());
            *slot = Input::Asked(asked);
            return true;
        }
        let Some((entry, at)) = self.due(environment) else { return false };
        if let Some(name) = self.new_planner(entry).cloned() {
            *slot = Input::Planner { name: self.planner.insert(name).clone() };
            return true;
        }
        self.origin_given = !self.origin_given;
        if self.origin_given {
            *slot = Input::Origin(Origin { row: entry.row, note: self.note(entry).to_owned() });
            return true;
        }
        let log = Arc::clone(&self.log);
        let proposal = match (&log.proposals[entry.proposal as usize], self.bridge) {
            (_, Bridge::Paper) => self.bridged(&self.fixed.clone(), at, environment),
            (Proposed::Written(proposal), _) => Proposal::clone(proposal),
            (Proposed::Bare(bare), _) => self.bridged(bare, at, environment),
        };
        *slot = environment.arrival(at, proposal);
        (self.next, self.previous) = (self.next + 1, Some(at));
        true
    }

    /// The next row and its time, if that is in this epoch.
    fn due(&self, environment: &Environment) -> Option<(LogRow, Time)> {
        let (entry, clock) = (*self.log.rows.get(self.next)?, environment.clock());
        let at = entry.arrival(self.previous, clock);
        (at < clock.start_of(environment.boundaries())).then_some((entry, at))
    }

    /// A row's planner, unless that was the last to be named.
    fn new_planner(&self, entry: LogRow) -> Option<&String> {
        self.log.planners.get(entry.note as usize).filter(|it| Some(*it) != self.planner.as_ref())
    }

    fn note(&self, entry: LogRow) -> &str {
        if self.bridge == Bridge::Paper { "" } else { &self.log.notes[entry.note as usize] }
    }

    /// False unless the row is a bare action that fits the schema.
    fn pack(&mut self, entry: LogRow, at: Time) -> bool {
        let place = entry.proposal as usize;
        if self.requests[place].is_none() {
            self.requests[place] = self.request(&self.log.proposals[place]).map(Arc::new);
        }
        let Some(plain) = &self.requests[place] else { return false };
        let noted = Some(self.note(entry)).filter(|note| !note.is_empty());
        let noted = noted.map(|it| Arc::new(Request { note: it.to_owned(), ..(**plain).clone() }));
        self.packer
            .as_mut()
            .map(|it| it.push(at, entry.row, noted.as_ref().unwrap_or(plain)))
            .is_some()
    }

    fn request(&self, proposed: &Proposed) -> Option<Request> {
        let bare = match (proposed, self.bridge) {
            (_, Bridge::Paper) => &self.fixed,
            (Proposed::Bare(bare), _) => bare,
            (Proposed::Written(_), _) => return None,
        };
        let Choice { action, target, key, to, amount, hold, risk_score } =
            self.choice(bare, bare.action.parse().ok()?);
        let to = match to {
            Some(receiver) => Some(receiver.managed()?),
            None => None,
        };
        let (key, note) = (bare.allocation.as_ref().map(|_| key), String::new());
        let request =
            Request { action, target: target.managed()?, amount, to, hold, risk_score, key, note };
        request.is_sound(&self.scenario).then_some(request)
    }

    fn choice(&self, bare: &BareAction, action: Action) -> Choice {
        let directory = self.scenario.directory();
        let target = directory.target(&bare.target);
        let key =
            |rest: String| directory.key(&format!("{}/{rest}", directory.target_name(&target)));
        let key = match (&bare.allocation, &target) {
            (Some(user), _) => key(format!("user-{user}")),
            (None, Target::Managed(object)) => ResourceKey::Managed(*object, action.resource()),
            (None, Target::Unknown(_)) => key(action.resource().to_string()),
        };
        let number = |value: Option<f64>| Risk::new(value.filter(|value| value.is_finite())?).ok();
        let allocation_hold = self.scenario.settings().bridge.allocation_hold_s;
        Choice {
            action,
            target,
            key,
            to: bare.to.as_ref().map(|name| directory.target(name)),
            amount: number(bare.amount),
            hold: bare.hold.or(bare.allocation.as_ref().map(|_| allocation_hold)),
            risk_score: number(bare.risk_score),
        }
    }

    fn bridged(&mut self, bare: &BareAction, at: Time, environment: &Environment) -> Proposal {
        let known = bare.action.parse::<Action>();
        // An unknown action still takes its draws, so that it moves no later row's.
        let choice = self.choice(bare, *known.as_ref().unwrap_or(&Action::CellWake));
        let name = self.scenario.directory().target_name(&choice.target);
        let snapshot = environment.snapshot_time(at, self.bundler.snapshot_time(at));
        let occasion = environment.occasion(&choice.target, at, snapshot);
        let (intent, _) = self.bundler.bundle(choice, occasion);
        if known.is_ok() {
            return Proposal::Intent(intent);
        }
        Proposal::from_json(
            &json!({"intent_type": bare.action.trim().to_uppercase(), "target_scope": [name]}),
            self.scenario.directory(),
        )
    }
}
