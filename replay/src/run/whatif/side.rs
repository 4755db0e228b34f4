//! What a what-if keeps of each of its two runs.

use prga_model::records::{Input, Life, Output, Sink};
use prga_model::{IntentRecord, IntentRecords};

/// What has become known since the last time.
#[derive(Default)]
pub(super) struct News {
    pub(super) intents: Vec<IntentRecord>,
    /// Those that ended after their intent was given out.
    pub(super) lives: Vec<Life>,
}

/// Where settings last, an intent is given out at its verdict. Waiting for its life to end would
/// hold back all the later ones.
#[derive(Default)]
pub(super) struct Side {
    intent_records: IntentRecords,

    lives: Vec<Life>,
    /// How many intents were given out last time.
    latest: usize,
}

impl Side {
    pub(super) fn news(&mut self) -> News {
        self.take(IntentRecords::next_labelled)
    }

    pub(super) fn last_news(&mut self) -> News {
        self.take(IntentRecords::next_remaining)
    }

    fn take(&mut self, next: fn(&mut IntentRecords) -> Option<IntentRecord>) -> News {
        let mut intents = Vec::with_capacity(self.latest + 1);
        intents.extend(std::iter::from_fn(|| next(&mut self.intent_records)));
        self.latest = intents.len();
        News { intents, lives: std::mem::take(&mut self.lives) }
    }
}

impl Sink for Side {
    fn input(&mut self, input: &Input) {
        self.intent_records.input(input);
    }

    fn output(&mut self, output: &Output) {
        if let (None, Output::Ended(life)) = (self.intent_records.join(output), output) {
            self.lives.push(*life);
        }
    }
}
