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
        let pace = if scenario.is_lasting() { ("clock.reading_s", "60") } else { ("planner.intents_per_epoch", "2") };
        let changes = [("faults.c1_loss", "0.3"), pace];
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
        // Most edits keep the length, or what follows them would seldom decode.
        let removed = if removed < 240 { inserted.len() } else { usize::from(removed - 240) };
        chunk.splice(start..chunk.len().min(start + removed), inserted);
    }
    let mut bytes = original[..PREAMBLE_BYTES].to_vec();
    for chunk in chunks {
        bytes.extend((chunk.len().saturating_sub(FRAME_REST_BYTES) as u32).to_le_bytes());
        bytes.extend(chunk);
        bytes.extend(*blake3::hash(&bytes).as_bytes());
    }
    bytes
}

libfuzzer_sys::fuzz_target!(|input: (u8, u8, Vec<(u8, u16, u8, Vec<u8>)>)| {
    let (original, command, edits) = input;
    let original = &ORIGINALS[usize::from(original) % ORIGINALS.len()];
    let trace = Trace::from_bytes("fuzz", edited(original, edits));
    let Some(header) = accepted(trace.header()) else { return };
    let (scenario, options) = (header.scenario(), WhatIfOptions::default());
    let unedited = Trace::from_bytes("original", original.clone());
    match command % 16 {
        0 => drop(accepted(trace.verify())),
        1 => drop(accepted(prga_replay::summarize(&trace))),
        2 => drop(accepted(prga_replay::profile(&trace))),
        3 => drop(accepted(prga_replay::recover(&trace, sink()))),
        4 => drop(accepted(prga_replay::audit(&trace, 3))),
        5 => drop(accepted(prga_replay::story(&trace, u64::from(command / 16 % 6) + 1))),
        6 => drop(accepted(prga_replay::diff(&trace, &unedited))),
        7 => drop(accepted(prga_replay::whatif(&trace, scenario, System::StInv, sink(), &options))),
        8 => drop(accepted(export::decisions(&trace, sink()))),
        9 => drop(accepted(export::epochs(&trace, sink()))),
        10 => drop(accepted(export::intents(&trace, sink()))),
        11 => drop(accepted(export::records(&trace, sink()))),
        12 => drop(accepted(export::prov(&trace, None, sink()))),
        13 => drop(accepted(export::perfetto(&trace, sink()))),
        14 => drop(accepted(prga_replay::export_cells(&trace, sink()))),
        _ => drop(accepted(prga_replay::replay(&trace))),
    }
});
