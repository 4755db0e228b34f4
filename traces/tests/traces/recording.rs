//! Small runs, and traces taken apart and put together without the crate's own writer.

use std::ops::Range;

use prga_model::records::{Input, Sink};
use prga_model::{Engine, Feed, Inputs, Scenario, System};
use prga_traces::export::ExportError;
use prga_traces::{Ending, Header, Record, Sources, Trace, TraceError, TraceWriter};
use serde_json::{Value, json};

use crate::support::{capture, scenario};

pub(crate) const PREAMBLE: &[u8] = b"\x89PRGA\r\n\x1a\x01\0\0\0";
pub(crate) const FRAME_BYTES: usize = 13;

#[derive(Clone)]
pub(crate) struct Run {
    pub(crate) header: Header,
    pub(crate) records: Vec<Record>,
}

impl Sink for Run {
    fn input(&mut self, input: &Input) {
        self.records.push(Record::Input(input.clone()));
    }

    fn output(&mut self, output: &prga_model::records::Output) {
        self.records.push(Record::Output(output.clone()));
    }
}

impl Run {
    pub(crate) fn of(scenario: &Scenario, system: System, epochs: u64, feed: &Feed) -> Self {
        let mut run = Self { header: Header::new(scenario, system, 42), records: Vec::new() };
        let mut inputs = Inputs::new(scenario, 42, epochs, feed).unwrap();
        let mut engine = Engine::new(scenario, system);
        while let Some(input) = inputs.next_input() {
            engine.feed(input, &mut run).unwrap();
        }
        engine.finish(&mut run).unwrap();
        run
    }

    pub(crate) fn generated(system: System, epochs: u64, changes: &[(&str, &str)]) -> Self {
        Self::of(&scenario("uc1").with(changes).unwrap(), system, epochs, &Feed::default())
    }

    pub(crate) fn captured(bytes: impl AsRef<[u8]>) -> Self {
        let scenario = scenario("uc1");
        let entries = capture("uc1", bytes).entries;
        let feed = Feed::default().with_capture(&scenario, entries, Default::default());
        Self::of(&scenario, System::Ours, feed.capture_epochs().unwrap(), &feed)
    }

    /// The run with a flush after each boundary, so that a few bytes make several chunks.
    pub(crate) fn flushed(mut self) -> Self {
        for record in std::mem::take(&mut self.records) {
            let boundary = match &record {
                Record::Output(prga_model::records::Output::Network(state)) => Some(state.epoch),
                _ => None,
            };
            self.records.push(record);
            if let Some(epoch) = boundary {
                let at = self.header.scenario().clock().start_of(epoch);
                self.records.push(Record::Input(Input::Flush { at }));
            }
        }
        self
    }

    pub(crate) fn written(&self, partial: bool) -> (Vec<u8>, Ending) {
        let mut writer = TraceWriter::new(Vec::new(), &self.header).unwrap();
        self.records.iter().for_each(|record| record.send(&mut writer));
        writer.finish(partial, &Sources::default()).unwrap()
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.written(false).0
    }

    pub(crate) fn trace(&self) -> Trace {
        trace(self.bytes())
    }
}

pub(crate) fn trace(bytes: Vec<u8>) -> Trace {
    Trace::from_bytes("run.prga", bytes)
}

#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    pub(crate) kind: u8,
    pub(crate) whole_epochs: u64,
    pub(crate) payload: Vec<u8>,
    /// Where it stood, with its frame and its hash.
    pub(crate) place: Range<usize>,
}

pub(crate) fn chunks(bytes: &[u8]) -> Vec<Chunk> {
    let (mut chunks, mut start) = (Vec::new(), PREAMBLE.len());
    while start < bytes.len() {
        let (frame, rest) = bytes[start..].split_at(FRAME_BYTES);
        let length = u32::from_le_bytes(frame[..4].try_into().unwrap()) as usize;
        let place = start..start + FRAME_BYTES + length + 32;
        start = place.end;
        let whole_epochs = u64::from_le_bytes(frame[5..].try_into().unwrap());
        chunks.push(Chunk { kind: frame[4], whole_epochs, payload: rest[..length].into(), place });
    }
    chunks
}

/// A file with valid hashes, whatever the chunks hold.
pub(crate) fn sealed(preamble: &[u8], chunks: &[Chunk]) -> Vec<u8> {
    let mut bytes = preamble.to_vec();
    for chunk in chunks {
        bytes.extend((chunk.payload.len() as u32).to_le_bytes());
        bytes.push(chunk.kind);
        bytes.extend(chunk.whole_epochs.to_le_bytes());
        bytes.extend(&chunk.payload);
        bytes.extend(*blake3::hash(&bytes).as_bytes());
    }
    bytes
}

pub(crate) fn read(trace: &Trace) -> Result<Ending, TraceError> {
    trace.reader()?.finish()
}

/// Drives an engine in step with a trace, as replay does. True if every record came out the same.
pub(crate) fn keeps_step(trace: &Trace) -> Result<bool, TraceError> {
    let mut lockstep = trace.lockstep()?;
    let mut engine = Engine::new(lockstep.header().scenario(), lockstep.header().system());
    while let Some(due) = lockstep.next_due()? {
        match due {
            prga_traces::Due::Input(input) => engine.feed(&input, &mut lockstep).unwrap(),
            _ if engine.step(&mut lockstep).unwrap() || engine.conclude(&mut lockstep) => {}
            _ => lockstep.miss_output(),
        }
    }
    Ok(lockstep.finish()?.is_ok())
}

pub(crate) fn exported(export: impl FnOnce(&mut Vec<u8>) -> Result<(), ExportError>) -> String {
    let mut bytes = Vec::new();
    export(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// A well-formed intent that arrives at `at` seconds.
pub(crate) fn c0(at: f64) -> Value {
    json!({
        "at": at, "intent_type": "CELL_WAKE", "proposed_action": {},
        "target_scope": ["cell-3"], "resource_keys": ["cell-3/power"],
        "state_epoch": at, "expires_at": at + 30.0, "reversibility_class": "reversible",
        "risk_score": 0.1, "needs_upgrade": false, "blocking_req": [],
        "rollback_handle": {"id": format!("undo-{at}"), "scope": "cell-3", "policy_version": "p1",
                            "expires_at": at + 900.0, "procedure": "restore"},
    })
}

pub(crate) fn json_lines(values: &[Value]) -> String {
    values.iter().map(|value| format!("{value}\n")).collect()
}
