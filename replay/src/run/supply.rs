//! Handing a subject's inputs to whatever runs them.

use prga_model::records::Input;
use prga_model::{Inputs, PreparedReading, Preparer};

use super::pipeline::{Handover, lead, pipeline};
use super::provenance::InputsEnd;
use super::recorded::read_inputs;
use crate::{Error, Setup, Subject};

/// A batch ends at so many inputs, or so many loads and intents.
const BATCH_INPUTS: usize = 512;
const BATCH_ENTRIES: usize = 1 << 16;

/// When a setup's inputs are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Supply {
    /// As each is needed.
    InTurn,
    /// On a thread of their own, if there is one, which also prepares their readings.
    Ahead,
}

/// Some inputs, and the readings among them.
#[derive(Default)]
pub(super) struct PreparedInputs {
    pub(super) inputs: Vec<Input>,
    pub(super) readings: Vec<PreparedReading>,
}

impl PreparedInputs {
    pub(super) fn prepare(&mut self, preparer: &mut Option<Preparer>) {
        if let Some(preparer) = preparer {
            self.readings = self.inputs.iter().filter_map(|it| preparer.prepare(it)).collect();
        }
    }
}

/// Takes some inputs, and says whether to go on.
type Taker<'a, T> = &'a mut dyn FnMut(&T) -> Result<bool, Error>;

impl Subject {
    /// Hands over each input, until `take` says no.
    pub(crate) fn each_input(&self, take: Taker<'_, Input>) -> Result<InputsEnd, Error> {
        let Self::Setup(setup) = self else {
            return self.each_batch(&mut |batch| each(batch, take));
        };
        let (mut inputs, mut is_whole) = (setup.inputs()?, false);
        while let Some(input) = inputs.next_input() {
            is_whole = input.epoch() == Some(setup.epochs);
            if !take(input)? {
                break;
            }
        }
        Ok(InputsEnd { partial: !is_whole, provenance: setup.provenance.clone() })
    }

    /// The same, some at a time.
    pub(super) fn each_batch(&self, take: Taker<'_, [Input]>) -> Result<InputsEnd, Error> {
        match self {
            Self::Setup(setup) => {
                let (mut inputs, mut batch) = (setup.inputs()?, Vec::new());
                while refill(&mut batch, &mut inputs) && take(&batch)? {}
                Ok(InputsEnd { partial: !batch.is_empty(), provenance: setup.provenance.clone() })
            }
            Self::Recorded { trace, .. } => {
                let ending = read_inputs(trace.reader()?, &mut (), |batch, ()| {
                    take(&std::mem::take(batch))
                })?;
                Ok(ending.map_or_else(InputsEnd::cut_short, |it| InputsEnd::of_trace(&it.closing)))
            }
        }
    }
}

impl Setup {
    /// As [`Subject::each_input`], while another thread makes the inputs and prepares their readings.
    pub(super) fn each_input_ahead(
        &self,
        mut take: impl FnMut(&Input, Option<PreparedReading>) -> Result<bool, Error>,
    ) -> Result<InputsEnd, Error> {
        let make = |hand_over: Handover<'_, PreparedInputs>| {
            let (mut inputs, mut batch) = (self.inputs()?, PreparedInputs::default());
            let mut preparer = Preparer::new(&self.scenario);
            while refill(&mut batch.inputs, &mut inputs) {
                batch.prepare(&mut preparer);
                if !hand_over(&mut batch)? {
                    break;
                }
            }
            Ok(())
        };
        let mut is_whole = false;
        pipeline(lead(&self.scenario, &self.monitor), make, &mut |batch| {
            let mut readings = batch.readings.drain(..);
            each(&batch.inputs, &mut |input| {
                is_whole = input.epoch() == Some(self.epochs);
                take(
                    input,
                    PreparedReading::is_needed_for(input).then(|| readings.next()).flatten(),
                )
            })
        })?;
        Ok(InputsEnd { partial: !is_whole, provenance: self.provenance.clone() })
    }

    pub(crate) fn inputs(&self) -> Result<Inputs, Error> {
        Ok(Inputs::new(&self.scenario, self.seed, self.epochs, &self.feed)?)
    }
}

fn each(batch: &[Input], take: Taker<'_, Input>) -> Result<bool, Error> {
    for input in batch {
        if !take(input)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// False if there are no more.
fn refill(batch: &mut Vec<Input>, inputs: &mut Inputs) -> bool {
    batch.clear();
    let mut entries = 0;
    while batch.len() < BATCH_INPUTS
        && entries < BATCH_ENTRIES
        && let Some(input) = inputs.next_input()
    {
        entries += input.load().map_or(input.intents() as usize, <[_]>::len);
        batch.push(input.clone());
    }
    !batch.is_empty()
}
