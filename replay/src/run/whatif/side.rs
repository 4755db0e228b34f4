//! What a what-if keeps of each of its two runs.

use prga_model::records::{Input, Life, Output, Sink};
use prga_model::{IntentRecord, IntentRecords, Scenario};

/// What has become known since the last time.
#[derive(Default)]
pub(super) struct News {
    pub(super) intents: Vec<IntentRecord>,
    /// Those that ended after their intent was given out.
    pub(super) lives: Vec<Life>,
}

/// Where settings last, an intent is given out at its verdict. Waiting for its life to end would
/// hold back all the later ones.
pub(super) struct Side {
    intent_records: IntentRecords,
    is_lasting: bool,
    lives: Vec<Life>,
    /// How many intents were given out last time.
    latest: usize,
}

impl Side {
    pub(super) fn new(scenario: &Scenario) -> Self {
        Self {
            intent_records: IntentRecords::default(),
            is_lasting: scenario.is_lasting(),
            lives: Vec::new(),
            latest: 0,
        }
    }

    pub(super) fn news(&mut self) -> News {
        self.take(if self.is_lasting {
            IntentRecords::next_decided
        } else {
            IntentRecords::next_complete
        })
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
