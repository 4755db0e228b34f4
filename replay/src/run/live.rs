//! A run whose planner is outside, and calls in.

mod recording;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

use prga_model::records::{Input, Proposal, Share};
use prga_model::{InForce, IntentRecord, Scenario, System, Time};
use prga_traces::{CaptureOptions, OutputFile, Turn, read_turn};
use serde_json::Value;

use self::recording::Recording;
use super::error::refuse;
use super::provenance::Provenance;
use super::recorder::Recorder;
use super::stepper::{PlannerView, Stepped, layout};
use crate::{Error, Setup, Summary};

/// A run that a planner drives, one call at a time. Time moves only in [`Self::submit`] and
/// [`Self::advance`], so the trace does not depend on how long the planner thinks, and both put
/// their records on disk before they return. Nothing here shows a label or the true load.
///
/// An [`Error::Request`] leaves the run as it was. Any other error ends it, and what was recorded
/// stays in the file's temporary name for [`recover`](crate::recover).
pub struct Live {
    simulation: Stepped<Recorder<Recording, PlannerView>>,
    provenance: Provenance,
    /// The epochs of measured load, if that is what the run is on.
    load_epochs: Option<u64>,
    /// Whether the epoch in progress has had a verdict, and so needs its closing boundary.
    epoch_is_used: bool,
    remembered: VecDeque<IntentRecord>,
    failure: Option<String>,
}

impl Live {
    /// How many of the latest intents can be looked up. The trace has them all.
    pub const REMEMBERED: usize = 10_000;
    /// The longest intent, in bytes of compact JSON.
    pub const INTENT_BYTES: usize = 64 * 1024;
    /// The most epochs that one call may let pass.
    pub const EPOCHS_PER_CALL: u64 = 10_000;

    /// Starts at the first epoch's arrival offset. The setup's length and capture are not used.
    pub fn start(setup: &Setup, file: OutputFile) -> Result<Self, Error> {
        let recording = Recording { file: Some(file), has_calls: false };
        let mut live = Self {
            simulation: Stepped::with_planner(&setup.clone().into(), recording)?,
            provenance: setup.provenance.clone(),
            load_epochs: setup.feed.load_epochs(),
            epoch_is_used: false,
            remembered: VecDeque::new(),
            failure: None,
        };
        live.flush()?;
        Ok(live)
    }

    /// The run's settings.
    pub fn scenario(&self) -> &Scenario {
        self.simulation.scenario()
    }

    /// The executor that the planner faces.
    pub fn system(&self) -> System {
        self.simulation.sink.header().system()
    }

    /// When an intent that is submitted next will arrive.
    pub fn now(&self) -> Time {
        self.simulation.engine.now()
    }

    /// The epoch in progress.
    pub fn epoch(&self) -> u64 {
        self.simulation.epoch()
    }

    /// How many intents have been submitted.
    pub fn intents(&self) -> u64 {
        self.simulation.environment().intents()
    }

    /// The time of the planner's lagging snapshot, and each cell's or slice's offered load in it.
    pub fn telemetry(&self) -> (Time, &[Share]) {
        self.simulation.environment().telemetry(self.now())
    }

    /// Whether a rollback handle with this id has been spent.
    pub fn is_handle_taken(&self, id: &str) -> bool {
        self.simulation.engine.is_handle_taken(id)
    }

    /// The commits whose change has not ended, in order.
    pub fn active_commits(&self) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
        self.simulation.sink.observer.active.keys().copied()
    }

    /// The latest [`Self::REMEMBERED`] intents, in order, each as it stood at its verdict.
    pub fn intent_records(&self) -> impl DoubleEndedIterator<Item = &IntentRecord> {
        self.remembered.iter()
    }

    /// One of [`Self::intent_records`].
    pub fn intent_record(&self, intent: u64) -> Result<&IntentRecord, Error> {
        match self.remembered.binary_search_by_key(&intent, |record| record.arrival.intent) {
            Ok(place) => Ok(&self.remembered[place]),
            Err(place)
                if place == self.remembered.len() && (1..=self.intents()).contains(&intent) =>
            {
                refuse(format!("intent {intent} has no verdict yet"))
            }
            Err(_) if (1..=self.intents()).contains(&intent) => refuse(format!(
                "intent {intent} is only in the trace now; a live run keeps the last {}",
                Self::REMEMBERED
            )),
            Err(_) => refuse(format!(
                "there is no intent {intent}; they count from 1, and the run has had {}",
                self.intents()
            )),
        }
    }

    /// An earlier name of [`Self::intent_records`].
    pub fn dossiers(&self) -> impl DoubleEndedIterator<Item = &IntentRecord> {
        self.intent_records()
    }

    /// An earlier name of [`Self::intent_record`].
    pub fn dossier(&self, intent: u64) -> Result<&IntentRecord, Error> {
        self.intent_record(intent)
    }

    /// Hands a C0 object to the executor, and lets time pass until its verdict. An object that
    /// breaks the schema is no error: it is rejected and recorded.
    pub fn submit(&mut self, c0: &Value) -> Result<&IntentRecord, Error> {
        self.check_room(1)?;
        if !c0.is_object() {
            return refuse("an intent must be a JSON object with the C0 fields");
        }
        let bytes = c0.to_string().len();
        if bytes > Self::INTENT_BYTES {
            let limit = Self::INTENT_BYTES;
            return refuse(format!("the intent takes {bytes} bytes, past the limit of {limit}"));
        }
        let proposal = Proposal::from_json(c0, self.scenario().directory());
        self.check_deadline(&proposal)?;
        self.attempt(|live| live.settle(proposal))?;
        self.intent_record(self.intents())
    }

    /// Moves to the arrival offset of the epoch that is `epochs` after this one.
    pub fn advance(&mut self, epochs: u64) -> Result<(), Error> {
        self.advance_until(epochs, &AtomicBool::new(false))
    }

    /// As [`Self::advance`], but once `stop` is set it goes no further than the next boundary.
    pub fn advance_until(&mut self, epochs: u64, stop: &AtomicBool) -> Result<(), Error> {
        if !(1..=Self::EPOCHS_PER_CALL).contains(&epochs) {
            let limit = Self::EPOCHS_PER_CALL;
            return refuse(format!("`epochs` is {epochs}, but must be from 1 to {limit}"));
        }
        self.check_room(epochs)?;
        self.attempt(|live| {
            live.simulation.sink.observer.begin_turn(&Turn::default());
            for _ in 0..epochs {
                live.cross_boundary()?;
                if stop.load(Ordering::Relaxed) {
                    break;
                }
            }
            live.flush()
        })
    }

    /// Hands over actions in the words of a log, and lets time pass until the next reading ends.
    /// A key that means nothing is refused.
    pub fn act(&mut self, actions: &[Value]) -> Result<(), Error> {
        self.check_room(1)?;
        let turn = read_turn(actions, self.scenario(), &CaptureOptions::default())
            .or_else(|error| refuse(error.to_string()))?;
        if let Some(key) = turn.unread.first() {
            return refuse(format!(
                "an action has no key `{key:.60}`; it takes `action`, `target`, `amount`, `to`, `hold_s`, `risk_score` and `note`"
            ));
        }
        let end = self.load_epochs.unwrap_or(u64::MAX);
        self.attempt(|live| {
            live.epoch_is_used = false;
            live.simulation.take_turn(turn, end)?;
            live.flush()
        })
    }

    /// What a planner in the loop would see of some cells or slices, by their positions.
    #[doc(hidden)]
    pub fn observation(&self, objects: &[u32]) -> Value {
        let mut seen = self.simulation.observation(objects);
        seen["layout"] = layout(self.scenario(), objects);
        seen
    }

    /// Whether a cell sleeps, by its position.
    #[doc(hidden)]
    pub fn is_asleep(&self, cell: u32) -> bool {
        matches!(self.simulation.engine.in_force(cell), InForce::Cell { asleep: true, .. })
    }

    /// Whether the measured load has run out.
    pub fn is_over(&self) -> bool {
        self.load_epochs.is_some_and(|measured| self.epoch() >= measured)
    }

    /// Whether any call has been recorded. If none has, dropping the run leaves no file.
    pub fn has_calls(&self) -> bool {
        self.intents() > 0 || self.epoch() > 0
    }

    /// Ends the run. An epoch that has had a verdict is completed first, so that its commits are
    /// applied and its intents labelled. The file is left for the caller to commit.
    pub fn finish(mut self) -> Result<(OutputFile, Summary), Error> {
        self.attempt(|live| {
            if live.epoch_is_used || live.epoch() == 0 {
                live.cross_boundary()?;
            }
            Ok(())
        })?;
        let (mut recording, summary) = self.simulation.close_steered(&self.provenance, false)?;
        recording.file()?.sync()?;
        let file = recording.file.take().ok_or_else(Recording::closed)?;
        Ok((file, summary))
    }

    /// Refuses unless the run can last for `epochs` more, the one in progress included.
    fn check_room(&self, epochs: u64) -> Result<(), Error> {
        let length = self.epoch() + epochs;
        if let Some(measured) = self.load_epochs.filter(|measured| length > *measured) {
            return refuse(format!(
                "the measured load lasts {measured} epochs, and {} have passed",
                self.epoch()
            ));
        }
        self.scenario().check_length(length).or_else(|error| refuse(error.to_string()))
    }

    /// A lost fetch waits for the deadline, and every epoch on the way must be simulated.
    fn check_deadline(&self, proposal: &Proposal) -> Result<(), Error> {
        let clock = self.scenario().clock();
        let latest = clock.start_of(self.epoch() + Self::EPOCHS_PER_CALL);
        match proposal.intent() {
            Some(intent)
                if intent.expires_at > latest && self.simulation.environment().loses_fetches() =>
            {
                refuse(format!(
                    "`expires_at` is more than {} epochs away, which is too long to wait for a lost fetch",
                    Self::EPOCHS_PER_CALL
                ))
            }
            _ => Ok(()),
        }
    }

    /// A step that fails may have stopped halfway, so nothing is recorded after it.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if let Some(cause) = &self.failure {
            return refuse(format!("the run has stopped: {cause}"));
        }
        self.simulation.sink.writer.get_mut().has_calls = true;
        step(self).inspect_err(|error| self.failure = Some(error.to_string()))
    }

    fn settle(&mut self, proposal: Proposal) -> Result<(), Error> {
        self.simulation.sink.observer.begin_turn(&Turn::default());
        self.simulation.submit(proposal)?;
        // No intent comes after it, so it has its verdict once the queue is empty.
        while let Some(due) = self.simulation.engine.next_event() {
            if due >= self.simulation.engine.next_boundary() {
                self.cross_boundary()?;
            } else {
                self.simulation.take_event()?;
            }
        }
        self.epoch_is_used = true;
        self.flush_at(self.simulation.engine.now())
    }

    fn cross_boundary(&mut self) -> Result<(), Error> {
        self.epoch_is_used = false;
        self.simulation.cross_boundary()?;
        self.simulation.sink.check()
    }

    /// Moves to the arrival offset, and puts the records on disk.
    fn flush(&mut self) -> Result<(), Error> {
        self.flush_at(self.simulation.next_arrival())
    }

    fn flush_at(&mut self, at: Time) -> Result<(), Error> {
        self.simulation.feed(&Input::Flush { at })?;
        self.simulation.sink.observer.gather(|record| self.remembered.push_back(record));
        self.remembered.drain(..self.remembered.len().saturating_sub(Self::REMEMBERED));
        self.simulation.sink.check()?;
        Ok(self.simulation.sink.writer.get_mut().file()?.sync()?)
    }
}
