//! A trace as a source of inputs.

use prga_model::records::{Input, Output, Sink};
use prga_traces::{Ending, TraceReader};

use super::error::refuse;
use crate::Error;

/// How much is gathered before it is handed on, in intents or their like in memory.
const BATCH_WEIGHT: usize = 512;
const LOADS_PER_WEIGHT: usize = 32;

/// Counts the loads and bare actions of each epoch.
#[derive(Default)]
struct EpochSize {
    so_far: usize,
    /// Of an epoch whose boundary has just been completed.
    whole: Option<usize>,
}

impl Sink for EpochSize {
    fn input(&mut self, input: &Input) {
        self.so_far += match input {
            Input::Asked(asked) => asked.intents() as usize,
            other => other.load().map_or(0, <[_]>::len),
        };
    }

    fn output(&mut self, output: &Output) {
        if output.epoch().is_some() {
            self.whole = Some(std::mem::take(&mut self.so_far));
        }
    }
}

/// Shows every record to `observer`, and hands the inputs to `deliver` in batches, which it must
/// empty. A batch ends at a boundary, so a partial trace gives only its whole epochs. Gives the
/// trace's end, unless `deliver` stopped the reading by returning false.
pub(crate) fn read_inputs<S: Sink>(
    mut reader: TraceReader,
    observer: &mut S,
    mut deliver: impl FnMut(&mut Vec<Input>, &mut S) -> Result<bool, Error>,
) -> Result<Option<Ending>, Error> {
    let (mut batch, mut weight, mut in_whole_epochs) = (Vec::new(), 0, 0);
    let mut size = EpochSize::default();
    while reader.pass(&mut (&mut *observer, &mut size), |input| batch.push(input))? {
        let Some(objects) = size.whole.take() else { continue };
        weight += objects / LOADS_PER_WEIGHT;
        if weight + batch.len() >= BATCH_WEIGHT {
            weight = 0;
            if !deliver(&mut batch, observer)? {
                return Ok(None);
            }
        }
        in_whole_epochs = batch.len();
    }
    let ending = reader.finish()?;
    if ending.closing.partial {
        if ending.closing.epochs == 0 {
            return refuse("the trace is partial and holds no whole epoch to run again");
        }
        batch.truncate(in_whole_epochs);
    }
    Ok(deliver(&mut batch, observer)?.then_some(ending))
}
