//! The state machine that turns inputs into outputs. It has no I/O, clock or random generator.

mod arrival;
mod boundary;
pub(crate) mod check;
mod ledger;
mod verdict;

use std::collections::BinaryHeap;

use prga_sim::{EventId, Queue, Time};

use self::boundary::Hold;
use self::check::InputCheck;
use self::ledger::Ledger;
use crate::contract::{Plan, Rules};
use crate::records::{
    Input, List, NetworkState, RandomDraws, ResourceKey, Share, Sink, Token, View, Vote,
};
use crate::world::active::ActiveIntents;
use crate::world::lasting::LastingWorld;
use crate::world::{Act, CellState, EpochNetwork, InForce};
use crate::{RecordError, Scenario, System, Window};

/// The order of events at one instant.
#[derive(Clone, Copy, Debug)]
enum Rank {
    Boundary,
    Triage,
    Fetch,
    Vote,
    Digest,
    /// After a fetch, so evidence that comes on the deadline counts.
    Timeout,
    /// Last, so an intent sent on seeing a verdict is replayed after that verdict.
    Arrival,
}

#[derive(Clone, Copy, Debug)]
struct Event {
    intent: u64,
    rank: Rank,
    verifier: u8,
}

/// A rollback handle or idempotency key that an intent carries.
#[derive(Clone, Debug)]
struct Claim {
    token: Token,
    expires_at: Time,
    /// False if it was already taken when the intent arrived.
    held: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Deciding,
    /// Committed, and waiting for a boundary.
    Committed,
    Done,
}

/// An intent from its arrival until it is both labelled and settled.
#[derive(Clone, Debug)]
struct Flight {
    stage: Stage,
    plan: Plan,
    view: View,
    draws: RandomDraws,
    /// None if the intent breaks the schema.
    act: Option<Act>,
    keys: List<ResourceKey>,
    handle: Option<Claim>,
    idempotency_key: Option<Claim>,
    state_epoch: Time,
    expires_at: Time,
    /// False for a malformed intent, whose times above are only its arrival's.
    has_times: bool,
    stale: bool,
    expired: bool,
    rollback_valid: bool,
    /// The remaining deadline when Stage 2 last looked.
    deadline_left: Time,
    timeout: Option<EventId>,
    ballots: [(Vote, Option<f64>); 2],
    votes_in: u8,
    /// C0, C1 and C2.
    layer_bytes: [u32; 3],
}

/// One run of one system. Feed it inputs in order, and it hands every record to a [`Sink`].
#[derive(Clone)]
pub struct Engine {
    scenario: Scenario,
    rules: Rules,
    order: InputCheck,
    queue: Queue<Event>,
    flights: Window<Flight>,
    active: ActiveIntents,
    handles: Ledger,
    idempotency_keys: Ledger,
    /// Where settings last, this stands in for the paper's network and its holds.
    lasting: Option<Box<LastingWorld>>,
    network: EpochNetwork,
    load: Vec<Share>,
    /// The intents up to this number have been labelled.
    labelled: u64,
    /// Commits of intents that arrived before this epoch.
    late_commits: Vec<u64>,
    holds: BinaryHeap<Hold>,
    actions_applied: u64,
    /// Kept between boundaries for its buffers.
    state: NetworkState,
}

impl Engine {
    /// An engine before its first boundary, under the scenario's model revision.
    pub fn new(scenario: &Scenario, system: System) -> Self {
        Self {
            scenario: scenario.clone(),
            rules: Rules::new(scenario, system),
            order: InputCheck::new(scenario),
            queue: Queue::new(),
            flights: Window::default(),
            active: ActiveIntents::new(scenario.directory().names().len()),
            handles: Ledger::default(),
            idempotency_keys: Ledger::default(),
            lasting: scenario.is_lasting().then(|| Box::new(LastingWorld::new(scenario))),
            network: EpochNetwork::new(scenario),
            load: Vec::new(),
            labelled: 0,
            late_commits: Vec::new(),
            holds: BinaryHeap::new(),
            actions_applied: 0,
            state: NetworkState::default(),
        }
    }

    /// Runs every event that comes before an input, and then the input. Inputs are already in
    /// order, so they are merged with the queue instead of passing through it.
    pub fn feed(&mut self, input: &Input, sink: &mut impl Sink) -> Result<(), RecordError> {
        self.take(input, sink)
    }

    /// The handlers take any sink by reference, so that they are compiled once and as a whole.
    fn take(&mut self, input: &Input, sink: &mut dyn Sink) -> Result<(), RecordError> {
        if let Some(at) = self.order.time_of(input)? {
            self.run_until(
                at,
                if input.epoch().is_some() { Rank::Boundary } else { Rank::Arrival },
                sink,
            )?;
            self.order.accept(input, at);
        }
        sink.input(input);
        match input {
            Input::Epoch(epoch) => self.begin_epoch(epoch, sink),
            Input::Boundary(boundary) => {
                self.cross(boundary, sink);
                Ok(())
            }
            Input::Arrival(arrival) => self.receive(arrival, sink),
            Input::Asked(asked) => self.receive_bare(asked, sink),
            Input::Origin(_) | Input::Flush { .. } => Ok(()),
        }
    }

    fn run_until(&mut self, at: Time, rank: Rank, sink: &mut dyn Sink) -> Result<(), RecordError> {
        while self.queue.peek().is_some_and(|next| next < (at, rank as u8)) {
            self.take_event(sink)?;
        }
        Ok(())
    }

    /// Runs the next event, if there is one. It is the caller's job to feed any input that is due
    /// before [`Self::next_event`].
    pub fn step(&mut self, sink: &mut impl Sink) -> Result<bool, RecordError> {
        self.take_event(sink)
    }

    fn take_event(&mut self, sink: &mut dyn Sink) -> Result<bool, RecordError> {
        let Some(event) = self.queue.pop() else { return Ok(false) };
        self.order.now = self.queue.now();
        self.handle(event, sink)?;
        Ok(true)
    }

    /// Settles the intents that are still in flight. The last input must have been a boundary.
    pub fn finish(&mut self, sink: &mut impl Sink) -> Result<(), RecordError> {
        if self.labelled < self.order.intents {
            return Err(RecordError(
                "the inputs end inside an epoch, so its intents cannot be labelled".to_owned(),
            ));
        }
        while self.step(sink)? {}
        self.conclude(sink);
        Ok(())
    }

    /// The last part of [`Self::finish`]: ends the lives of the changes that still stand. False if
    /// there is none.
    #[doc(hidden)]
    pub fn conclude(&mut self, sink: &mut impl Sink) -> bool {
        self.lasting.as_mut().is_some_and(|lasting| lasting.conclude(sink))
    }

    /// Shows `visit` each cell or slice whose state the last boundary may have changed. This is the
    /// truth, which no planner may see.
    #[doc(hidden)]
    pub fn visit_changed(&mut self, mut visit: impl FnMut(u32, CellState)) {
        if let Some(lasting) = &self.lasting {
            return lasting.visit_changed(visit);
        }
        for (object, kpis) in (0..).zip(self.network.all_kpis(&self.load)) {
            visit(object, CellState { kpis, ..CellState::default() });
        }
    }

    /// The settings of a cell or slice, which a planner may see.
    #[doc(hidden)]
    pub fn in_force(&self, object: u32) -> InForce {
        match &self.lasting {
            Some(lasting) => lasting.settings.in_force(object),
            None => self.network.in_force(object),
        }
    }

    /// Where settings last, has the engine follow only some cells. Its verdicts are the same if no
    /// intent reaches beyond them, but its totals mean nothing.
    #[doc(hidden)]
    pub fn focus(&mut self, cells: &[u32]) {
        self.lasting.iter_mut().for_each(|lasting| lasting.focus(cells));
    }

    /// Where settings last, has the engine leave out what each intent did or would have done alone.
    /// For actions with no hold its verdicts, rollbacks and totals are the same, but its lives and
    /// ballots mean nothing. That spares a learning episode two thirds of its time.
    #[doc(hidden)]
    pub fn skip_lives(&mut self) {
        self.lasting.iter_mut().for_each(|lasting| lasting.settings.follows_lives = false);
    }

    /// The time of the last input or event.
    pub fn now(&self) -> Time {
        self.order.now
    }

    /// When the next event is due.
    pub fn next_event(&mut self) -> Option<Time> {
        self.queue.peek().map(|(at, _)| at)
    }

    /// When the next boundary is due.
    pub fn next_boundary(&self) -> Time {
        self.order.next_boundary
    }

    /// Whether a rollback handle with this id is spent or held now.
    pub fn is_handle_taken(&self, id: &str) -> bool {
        self.handles.is_taken(&Token::new(id), self.now())
    }
}

fn schedule(
    queue: &mut Queue<Event>,
    now: Time,
    delay: Time,
    event: Event,
) -> Result<EventId, RecordError> {
    let at = now.checked_add(delay).ok_or(prga_sim::ScheduleError::Overflow);
    queue.schedule(at.map_err(unscheduled)?, event.rank as u8, event).map_err(unscheduled)
}

#[cold]
fn unscheduled(error: prga_sim::ScheduleError) -> RecordError {
    RecordError(error.to_string())
}

fn millis(count: u32) -> Time {
    Time::from_nanos(i64::from(count) * 1_000_000)
}
