//! Edits a real trace and makes its hashes good again, since no guess would get past them.

#![no_main]

use std::io::sink;
use std::sync::LazyLock;

use prga_fuzz::{SCENARIOS, accepted};
use prga_model::System;
use prga_replay::{Setup, WhatIfOptions};
use prga_traces::{Trace, export};

const PREAMBLE_BYTES: usize = 12;
/// A chunk's kind and its count of epochs.
const FRAME_REST_BYTES: usize = 9;

static ORIGINALS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let runs = SCENARIOS.iter().flat_map(|it| [(it, System::Ours), (it, System::FbInv)]);
    let recorded = runs.map(|(scenario, system)| {
        let changes = [("faults.c1_loss", "0.3"), ("planner.intents_per_epoch", "2")];
        let mut setup = Setup::new(&scenario.with(&changes).unwrap());
        (setup.system, setup.epochs) = (system, 3);
        let mut bytes = Vec::new();
        prga_replay::record(&setup, &mut bytes).unwrap();
        bytes
    });
    recorded.collect()
});

/// Each chunk, without its length and its hash.
fn split(trace: &[u8]) -> Vec<Vec<u8>> {
    let (mut rest, mut chunks) = (&trace[PREAMBLE_BYTES..], Vec::new());
    while let Some((length, after)) = rest.split_first_chunk() {
        let (chunk, after) =
            after.split_at(FRAME_REST_BYTES + u32::from_le_bytes(*length) as usize);
        chunks.push(chunk.to_vec());
        rest = &after[blake3::OUT_LEN..];
    }
    chunks
}

/// An edit is a chunk, a place in it, how many bytes to take out there, and what to put in.
fn edited(original: &[u8], edits: Vec<(u8, u16, u8, Vec<u8>)>) -> Vec<u8> {
    let mut chunks = split(original);
    for (chunk, place, removed, inserted) in edits {
        let chunk = &mut chunks[[1, 1, 0, 2][usize::from(chunk % 4)]];
        let start = usize::from(place) % (chunk.len() + 1);
        chunk.splice(start..chunk.len().min(start + usize::from(removed)), inserted);
    }
    let mut bytes = original[..PREAMBLE_BYTES].to_vec();
    for chunk in chunks {
        bytes.extend((chunk.len().saturating_sub(FRAME_REST_BYTES) as u32).to_le_bytes());
        bytes.extend(chunk);
        bytes.extend(*blake3::hash(&bytes).as_bytes());
    }
    bytes
}

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<(u8, u16, u8, Vec<u8>)>)| {
    let original = &ORIGINALS[usize::from(input.0) % ORIGINALS.len()];
    let trace = Trace::from_bytes("fuzz", edited(original, input.1));
    let Some(header) = accepted(trace.header()) else { return };
    accepted(trace.verify());
    accepted(prga_replay::replay(&trace));
    let options = WhatIfOptions::default();
    accepted(prga_replay::whatif(&trace, header.scenario(), System::StInv, sink(), &options));
    if accepted(prga_replay::summarize(&trace)).is_none() {
        return;
    }
    accepted(prga_replay::audit(&trace, 3));
    accepted(prga_replay::story(&trace, u64::from(input.0 / 4 % 6) + 1));
    prga_replay::diff(&trace, &Trace::from_bytes("original", original.clone())).unwrap();
    match input.0 / 32 {
        0 => export::decisions(&trace, sink()),
        1 => export::epochs(&trace, sink()),
        2 => export::intents(&trace, sink()),
        3 => export::records(&trace, sink()),
        4 => export::prov(&trace, None, sink()),
        _ => export::perfetto(&trace, sink()),
    }
    .unwrap();
});
