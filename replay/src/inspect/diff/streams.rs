//! One layer of a trace as a stream, and walking two of them side by side.

use prga_model::records::{Input, Output};
use prga_model::{IntentRecord, IntentRecords, Scenario};
use prga_traces::{Record, Trace, TraceError, TraceReader};

use super::Layer;

pub(super) trait Stream {
    type Item;
    fn next(&mut self) -> Result<Option<Self::Item>, TraceError>;
}

/// The records that a layer's hash covers.
pub(super) struct Records {
    reader: TraceReader,
    layer: Layer,
    epoch: u64,
}

impl Records {
    pub(super) fn new(trace: &Trace, layer: Layer) -> Result<Self, TraceError> {
        Ok(Self { reader: trace.reader()?, layer, epoch: 0 })
    }

    pub(super) fn scenario(&self) -> &Scenario {
        self.reader.header().scenario()
    }
}

impl Stream for Records {
    /// With the epoch that it stands in.
    type Item = (u64, Record);

    fn next(&mut self) -> Result<Option<Self::Item>, TraceError> {
        while let Some(record) = self.reader.next_record()? {
            let layer = match &record {
                Record::Input(input) if let Some(epoch) = input.epoch() => {
                    self.epoch = epoch;
                    Layer::Inputs
                }
                Record::Input(Input::Arrival(_) | Input::Asked(_) | Input::Earlier { .. }) => {
                    Layer::Inputs
                }
                Record::Output(Output::Network(_) | Output::Standing(_) | Output::Speeds(_)) => {
                    Layer::Trajectory
                }
                _ => Layer::Trace,
            };
            if self.layer == Layer::Trace || self.layer == layer {
                return Ok(Some((self.epoch, record)));
            }
        }
        Ok(None)
    }
}

/// The same, an epoch at a time, since one run's epoch may have more records than the other's.
pub(super) struct Epochs {
    records: Records,
    ahead: Option<(u64, Record)>,
}

impl Epochs {
    pub(super) fn new(trace: &Trace, layer: Layer) -> Result<Self, TraceError> {
        let mut records = Records::new(trace, layer)?;
        Ok(Self { ahead: records.next()?, records })
    }
}

impl Stream for Epochs {
    type Item = Vec<Record>;

    fn next(&mut self) -> Result<Option<Vec<Record>>, TraceError> {
        let Some(epoch) = self.ahead.as_ref().map(|it| it.0) else { return Ok(None) };
        let mut records = Vec::new();
        while let Some((_, record)) = self.ahead.take_if(|it| it.0 == epoch) {
            records.push(record);
            self.ahead = self.records.next()?;
        }
        Ok(Some(records))
    }
}

/// The intents in order, as far as they have verdicts.
pub(super) struct Intents {
    reader: TraceReader,
    intent_records: IntentRecords,
}

impl Intents {
    pub(super) fn new(trace: &Trace) -> Result<Self, TraceError> {
        let reader = trace.reader()?;
        Ok(Self {
            intent_records: IntentRecords::with_unchanged(reader.header().scenario()),
            reader,
        })
    }

    pub(super) fn scenario(&self) -> &Scenario {
        self.reader.header().scenario()
    }
}

impl Stream for Intents {
    type Item = IntentRecord;

    fn next(&mut self) -> Result<Option<IntentRecord>, TraceError> {
        self.reader.next_intent(&mut self.intent_records)
    }
}

/// The places at which two streams differ. A stream that has ended differs from one that has not.
pub(super) struct Tallied<T> {
    pub(super) differing: u64,
    pub(super) first: Option<[Option<T>; 2]>,
}

impl<T> Tallied<T> {
    pub(super) fn of<S: Stream<Item = T>>(
        left: &mut S,
        right: &mut S,
        same: impl Fn(&T, &T) -> bool,
        first_only: bool,
    ) -> Result<Self, TraceError> {
        let mut found = Self { differing: 0, first: None };
        while !(first_only && found.first.is_some()) {
            match [left.next()?, right.next()?] {
                [None, None] => break,
                [Some(a), Some(b)] if same(&a, &b) => {}
                pair => {
                    found.differing += 1;
                    found.first.get_or_insert(pair);
                }
            }
        }
        Ok(found)
    }
}
