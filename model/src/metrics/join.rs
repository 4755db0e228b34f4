//! The one place where records are sorted by their intent.

use std::collections::{BTreeMap, VecDeque};

use super::dossier::Dossier;
use crate::inputs::{Bare, Bridger, Readings, Recall};
use crate::records::{Input, Origin, Output, Sink};
use crate::{Scenario, Window};

/// A [`Sink`] that sorts records into [`Dossier`]s, and gives them out in intent order. By default
/// it leaves out the bare actions that are unchanged, of which a run may have millions.
#[derive(Clone, Debug, Default)]
pub struct Dossiers {
    open: Window<Dossier>,
    /// Those that [`Self::retire`] has set aside until their life ends.
    living: BTreeMap<u64, Box<Dossier>>,
    is_lasting: bool,
    latest: u64,
    origin: Option<Origin>,
    repeats: Option<Box<Repeats>>,
}

/// What it takes to tell of unchanged bare actions, which a trace holds only in short.
#[derive(Clone, Debug)]
struct Repeats {
    scenario: Scenario,
    readings: Readings,
    recall: Recall,
    bridger: Bridger,
    intents: u64,
    /// The last record of bare actions.
    asked: Vec<Bare>,
    unchanged: VecDeque<Bare>,
}

impl Repeats {
    fn input(&mut self, input: &Input) {
        match input {
            Input::Boundary(it) => {
                self.readings.pass(&it.begins, self.scenario.clock().start_of(it.epoch));
            }
            Input::Arrival(_) => self.intents += 1,
            Input::Asked(asked) => {
                self.asked = self.recall.unpack(asked, self.intents + 1, &self.readings);
                self.intents += asked.intents();
            }
            Input::Epoch(_) | Input::Origin(_) | Input::Flush { .. } => {}
        }
    }

    fn keep(&mut self, intent: u64, count: u64) {
        let from = self.asked.partition_point(|bare| bare.intent() < intent);
        let bare = self.asked[from..].iter().take_while(|bare| bare.intent() < intent + count);
        self.unchanged.extend(bare.cloned());
    }
}

impl Dossiers {
    /// Gives out every intent of a run of `scenario`, the unchanged ones too.
    pub fn with_unchanged(scenario: &Scenario) -> Self {
        let repeats = scenario.is_lasting().then(|| Repeats {
            scenario: scenario.clone(),
            readings: Readings::default(),
            recall: Recall::new(scenario),
            bridger: Bridger::new(scenario),
            intents: 0,
            asked: Vec::new(),
            unchanged: VecDeque::new(),
        });
        Self { repeats: repeats.map(Box::new), ..Self::default() }
    }

    /// The next intent, once it has its verdict and the truth about it.
    pub fn next_complete(&mut self) -> Option<Dossier> {
        self.next_repeat().or_else(|| self.open.pop_if(Dossier::is_complete))
    }

    /// The next intent as it stands, for when the records have ended.
    pub fn next_remaining(&mut self) -> Option<Dossier> {
        self.next_repeat().or_else(|| self.open.pop_if(|_| true))
    }

    fn next_repeat(&mut self) -> Option<Dossier> {
        let (repeats, oldest) = (self.repeats.as_mut()?, self.open.oldest());
        let bare = repeats
            .unchanged
            .pop_front_if(|it| oldest.is_none_or(|oldest| it.intent() < oldest))?;
        let (bridged, _) = repeats.bridger.bridge(&bare);
        Some(Dossier { is_unchanged: true, ..Dossier::new(bridged.arrival, bridged.origin) })
    }

    /// An intent that has not been given out yet.
    pub fn get(&mut self, intent: u64) -> Option<&Dossier> {
        self.find(intent).map(|dossier| &*dossier)
    }

    fn find(&mut self, intent: u64) -> Option<&mut Dossier> {
        self.open.get_mut(intent).or_else(|| Some(self.living.get_mut(&intent)?))
    }

    /// Adds a record to its intent's dossier, and gives that.
    #[doc(hidden)]
    pub fn join(&mut self, output: &Output) -> Option<&Dossier> {
        match (output, &mut self.repeats) {
            (Output::Bridged(it), _) => {
                self.open
                    .push(it.arrival.intent, Dossier::new(it.arrival.clone(), it.origin.clone()));
            }
            (Output::Unchanged { intent, count }, Some(repeats)) => repeats.keep(*intent, *count),
            _ => {}
        }
        self.latest = output.intent()?;
        let dossier = self.find(self.latest)?;
        match *output {
            Output::Triaged(triaged) => dossier.triaged = Some(triaged),
            Output::Fetched { at, .. } => dossier.fetched_at = Some(at),
            Output::TimedOut { at, .. } => dossier.timed_out_at = Some(at),
            Output::Voted(ballot) => {
                dossier.ballots[usize::from(ballot.verifier.min(1))] = Some(ballot)
            }
            Output::Decided(decision) => dossier.decision = Some(decision),
            Output::Labelled(label) => dossier.label = Some(label),
            Output::Headroom { utilization, .. } => dossier.headroom = Some(utilization),
            Output::Unchanged { .. } => dossier.is_unchanged = true,
            Output::Rollback(rollback) => dossier.rolled_back_at = Some(rollback.at),
            Output::Ended(life) => dossier.life = Some(life),
            Output::Network(_) | Output::Standing(_) | Output::Bridged(_) => {}
        }
        Some(dossier)
    }

    /// For a reader that acts on each record as it is joined: drops the dossiers that are complete,
    /// so that a change that lasts holds back no later one. `visit` sees those with a label, in order.
    #[doc(hidden)]
    pub fn retire(&mut self, mut visit: impl FnMut(&Dossier)) {
        if self.is_lasting {
            if self.living.get(&self.latest).is_some_and(|it| it.is_complete()) {
                self.living.remove(&self.latest);
            }
            while let Some(it) = self.open.pop_if(|it| it.decision.is_some() || it.is_unchanged) {
                if !it.is_complete() {
                    self.living.insert(it.arrival.intent, Box::new(it));
                }
            }
        }
        self.open.discard_while(|it| it.is_complete().then(|| visit(it)).is_some());
    }
}

impl Sink for Dossiers {
    fn input(&mut self, input: &Input) {
        match input {
            Input::Origin(origin) => self.origin = Some(origin.clone()),
            Input::Arrival(it) => {
                self.open.push(it.intent, Dossier::new(it.clone(), self.origin.take()))
            }
            Input::Boundary(_) => self.is_lasting = true,
            Input::Epoch(_) | Input::Flush { .. } | Input::Asked(_) => {}
        }
        if let Some(repeats) = &mut self.repeats {
            repeats.input(input);
        }
    }

    fn output(&mut self, output: &Output) {
        self.join(output);
    }
}
