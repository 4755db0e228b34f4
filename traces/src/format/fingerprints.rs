//! The three hashes over parts of a run.

use prga_model::Window;
use prga_model::records::{Input, Output};

use super::Hashes;

/// BLAKE3 is ten times as fast on large aligned blocks as on single records.
const BLOCK_BYTES: usize = 32 << 10;

/// The code of an unchanged intent, after those of the three outcomes.
const UNCHANGED: [u8; 2] = [3, 0];

#[derive(Clone, Default)]
struct BlockHasher {
    hasher: blake3::Hasher,
    pending: Vec<u8>,
}

impl BlockHasher {
    fn update(&mut self, bytes: &[u8]) {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= BLOCK_BYTES {
            self.hash_blocks();
        }
    }

    #[cold]
    fn hash_blocks(&mut self) {
        let blocks = self.pending.len() / BLOCK_BYTES * BLOCK_BYTES;
        self.hasher.update(&self.pending[..blocks]);
        self.pending.drain(..blocks);
    }

    fn finish(&mut self) -> String {
        self.hasher.update(&self.pending).finalize().to_hex().to_string()
    }
}

#[derive(Clone, Default)]
pub(super) struct Fingerprints {
    inputs: BlockHasher,
    decisions: BlockHasher,
    trajectory: BlockHasher,
    /// Verdicts come in the order of time, and are hashed in the order of intents.
    /// Each is a code, and how many intents in a row have it.
    verdicts: Window<Option<([u8; 2], u64)>>,
}

impl Fingerprints {
    pub(super) fn input(&mut self, input: &Input, bytes: &[u8]) {
        match input {
            Input::Epoch(_) | Input::Boundary(_) | Input::Asked(_) | Input::Earlier { .. } => {
                self.inputs.update(bytes)
            }
            Input::Arrival(arrival) => {
                self.inputs.update(bytes);
                self.verdicts.push(arrival.intent, None);
            }
            _ => {}
        }
    }

    pub(super) fn output(&mut self, output: &Output, bytes: &[u8]) {
        match output {
            Output::Network(_) | Output::Standing(_) | Output::Speeds(_) => {
                self.trajectory.update(bytes)
            }
            Output::Bridged(bridged) => self.verdicts.push(bridged.arrival.intent, None),
            Output::Unchanged { intent, count } => self.settle(*intent, UNCHANGED, *count),
            Output::Decided(decision) => {
                let verdict = decision.verdict;
                let reason = verdict.reject_reason.map_or(0, |reason| 1 + reason as u8);
                self.settle(decision.intent, [verdict.outcome as u8, reason], 1);
            }
            _ => {}
        }
    }

    fn settle(&mut self, intent: u64, code: [u8; 2], count: u64) {
        match self.verdicts.get_mut(intent) {
            Some(slot) => *slot = Some((code, count)),
            None if code == UNCHANGED => self.verdicts.push(intent, Some((code, count))),
            None => {}
        }
        while let Some(Some((code, count))) = self.verdicts.pop_if(Option::is_some) {
            (0..count).for_each(|_| self.decisions.update(&code));
        }
    }

    pub(super) fn finish(mut self, trace: blake3::Hash) -> Hashes {
        Hashes {
            trace: trace.to_hex().to_string(),
            inputs: self.inputs.finish(),
            decisions: self.decisions.finish(),
            trajectory: self.trajectory.finish(),
        }
    }
}
