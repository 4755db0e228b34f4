//! A run whose planner is outside, and calls in.

use std::collections::{BTreeSet, VecDeque};
use std::io::{self, Write};

use prga_model::records::{Input, Outcome, Output, Proposal, Share, Sink};
use prga_model::{Dossier, Dossiers, Engine, Environment, Scenario, System, Tally, Time};
use prga_traces::{Header, OutputFile, Sources, TraceWriter};
use serde_json::Value;

use super::error::refuse;
use crate::{Error, Setup, Summary};

/// A run that a planner drives, one call at a time. Time moves only in [`Self::submit`] and
/// [`Self::advance`], so the trace does not depend on how long the planner thinks, and both put
/// their records on disk before they return. Nothing here shows a label or the network's state.
///
/// An [`Error::Request`] leaves the run as it was. Any other error ends it, and what was recorded
/// stays in the file's temporary name for [`recover`](crate::recover).
pub struct Live {
    header: Header,
    sources: Sources,
    environment: Environment,
    engine: Engine,
    records: (TraceWriter<Recording>, (Tally, Knowledge)),
    /// The epochs of measured load, if that is what the run is on.
    load_epochs: Option<u64>,
    /// Whether the epoch in progress has had a verdict, and so needs its closing boundary.
    epoch_is_used: bool,
    remembered: VecDeque<Dossier>,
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
        let Setup { scenario, system, seed, feed, .. } = setup;
        let header = Header::new(scenario, *system, *seed);
        let mut sources = Sources::default();
        (sources.load, sources.live) = (setup.sources.load.clone(), true);
        sources.file_caveats.clone_from(&setup.sources.file_caveats);
        let writer = TraceWriter::new(Recording { file: Some(file), has_calls: false }, &header)?;
        let mut live = Self {
            header,
            sources,
            environment: Environment::new(scenario, *seed, feed)?,
            engine: Engine::new(scenario, *system),
            records: (writer, (Tally::new(scenario), Knowledge::default())),
            load_epochs: feed.load_epochs(),
            epoch_is_used: false,
            remembered: VecDeque::new(),
            failure: None,
        };
        live.pass_epochs(1)?;
        Ok(live)
    }

    /// The run's settings.
    pub fn scenario(&self) -> &Scenario {
        self.header.scenario()
    }

    /// The executor that the planner faces.
    pub fn system(&self) -> System {
        self.header.system()
    }

    /// When an intent that is submitted next will arrive.
    pub fn now(&self) -> Time {
        self.engine.now()
    }

    /// The epoch in progress.
    pub fn epoch(&self) -> u64 {
        self.scenario().clock().epoch_of(self.now())
    }

    /// How many intents have been submitted.
    pub fn intents(&self) -> u64 {
        self.remembered.back().map_or(0, |dossier| dossier.arrival.intent)
    }

    /// The time of the planner's lagging snapshot, and each cell's or slice's offered load in it.
    pub fn telemetry(&self) -> (Time, &[Share]) {
        self.environment.telemetry(self.now())
    }

    /// Whether a rollback handle with this id has been spent.
    pub fn is_handle_taken(&self, id: &str) -> bool {
        self.engine.is_handle_taken(id)
    }

    /// The commits whose change has not ended, in order.
    pub fn active_commits(&self) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
        self.records.1.1.active.iter().copied()
    }

    /// The latest [`Self::REMEMBERED`] intents, in order, each as it stood at its verdict.
    pub fn dossiers(&self) -> impl DoubleEndedIterator<Item = &Dossier> {
        self.remembered.iter()
    }

    /// One of [`Self::dossiers`].
    pub fn dossier(&self, intent: u64) -> Result<&Dossier, Error> {
        match self.remembered.binary_search_by_key(&intent, |dossier| dossier.arrival.intent) {
            Ok(place) => Ok(&self.remembered[place]),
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

    /// Hands a C0 object to the executor, and lets time pass until its verdict. An object that
    /// breaks the schema is no error: it is rejected and recorded.
    pub fn submit(&mut self, c0: &Value) -> Result<&Dossier, Error> {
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
        self.dossier(self.intents())
    }

    /// Moves to the arrival offset of the epoch that is `epochs` after this one.
    pub fn advance(&mut self, epochs: u64) -> Result<(), Error> {
        if !(1..=Self::EPOCHS_PER_CALL).contains(&epochs) {
            let limit = Self::EPOCHS_PER_CALL;
            return refuse(format!("`epochs` is {epochs}, but must be from 1 to {limit}"));
        }
        self.check_room(epochs)?;
        self.attempt(|live| live.pass_epochs(epochs))
    }

    /// Ends the run. An epoch that has had a verdict is completed first, so that its commits are
    /// applied and its intents labelled. The file is left for the caller to commit.
    pub fn finish(mut self) -> Result<(OutputFile, Summary), Error> {
        self.attempt(|live| {
            if live.epoch_is_used || live.epoch() == 0 {
                live.cross_boundary()?;
            }
            Ok(live.engine.finish(&mut live.records)?)
        })?;
        let (writer, (tally, _)) = self.records;
        let (mut recording, ending) = writer.finish(false, &self.sources)?;
        recording.file()?.sync()?;
        let file = recording.file.take().ok_or_else(Recording::closed)?;
        Ok((file, Summary::new(&self.header, &tally, ending)))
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
            Some(intent) if intent.expires_at > latest && self.environment.loses_fetches() => {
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
        self.records.0.get_mut().has_calls = true;
        step(self).inspect_err(|error| self.failure = Some(error.to_string()))
    }

    fn settle(&mut self, proposal: Proposal) -> Result<(), Error> {
        let arrival = self.environment.arrival(self.now(), proposal);
        self.engine.feed(&arrival, &mut self.records)?;
        // One intent is in flight at a time, so the queue empties at its verdict.
        while let Some(due) = self.engine.next_event() {
            if due >= self.engine.next_boundary() {
                self.cross_boundary()?;
            } else {
                self.engine.step(&mut self.records)?;
            }
        }
        self.epoch_is_used = true;
        if self.remembered.len() == Self::REMEMBERED {
            self.remembered.pop_front();
        }
        self.remembered.extend(self.records.1.1.dossiers.next_remaining());
        self.flush(self.now())
    }

    fn pass_epochs(&mut self, epochs: u64) -> Result<(), Error> {
        (0..epochs).try_for_each(|_| self.cross_boundary())?;
        self.flush(self.now().saturating_add(self.scenario().clock().arrival_offset_s))
    }

    fn cross_boundary(&mut self) -> Result<(), Error> {
        self.epoch_is_used = false;
        self.engine.feed(self.environment.next_epoch(), &mut self.records)?;
        Ok(self.records.0.check()?)
    }

    fn flush(&mut self, at: Time) -> Result<(), Error> {
        self.engine.feed(&Input::Flush { at }, &mut self.records)?;
        self.records.0.check()?;
        Ok(self.records.0.get_mut().file()?.sync()?)
    }
}

/// What the planner may know of the records.
#[derive(Default)]
struct Knowledge {
    dossiers: Dossiers,
    active: BTreeSet<u64>,
}

impl Sink for Knowledge {
    fn input(&mut self, input: &Input) {
        self.dossiers.input(input);
    }

    fn output(&mut self, output: &Output) {
        match output {
            Output::Labelled(_) => return,
            Output::Ended(life) => {
                self.active.remove(&life.intent);
                return;
            }
            Output::Decided(decision) if decision.verdict.outcome == Outcome::Commit => {
                self.active.insert(decision.intent);
            }
            Output::Network(state) => {
                for intent in &state.lapsed {
                    self.active.remove(intent);
                }
            }
            _ => {}
        }
        self.dossiers.output(output);
    }
}

/// A planner's calls cannot be made again, so a file that holds any outlives a failed run.
struct Recording {
    file: Option<OutputFile>,
    has_calls: bool,
}

impl Recording {
    fn closed() -> io::Error {
        io::Error::other("it is closed")
    }

    fn file(&mut self) -> io::Result<&mut OutputFile> {
        self.file.as_mut().ok_or_else(Self::closed)
    }
}

impl Write for Recording {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file()?.flush()
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        if let Some(file) = self.file.take().filter(|_| self.has_calls) {
            file.abandon();
        }
    }
}
