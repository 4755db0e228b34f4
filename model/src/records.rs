//! The wire types: all that a trace stores. A run is a pure function from [`Input`]s to
//! [`Output`]s.
//!
//! The order of fields and variants here *is* the trace format. Fields never change, and variants
//! are only appended.

pub(crate) mod catalog;
pub(crate) mod caveat;
pub(crate) mod error;
mod inputs;
mod intent;
mod lasting;
mod lookup;
mod outputs;
pub(crate) mod spelling;
mod values;
pub(crate) mod verifier;
pub(crate) mod window;

pub use catalog::Action;
pub(crate) use catalog::{Effect, SettingKind};
pub use inputs::{Arrival, Epoch, Input, Origin, RandomDraws, VerifierDraws, VerifierFault};
pub use intent::{Attachment, Envelope, Intent, Proposal, Reversibility, RollbackHandle};
pub use lasting::{
    Ask, Asked, Boundary, Bounds, Bridged, EndedBy, Harm, Life, Loads, Marks, Period, Power,
    Preempted, Prospect, Request, Restored, Rollback, Speeds, Standing, Totals,
};
pub(crate) use lookup::Lookup;
pub use outputs::{
    Ballot, Decision, Energy, GateReason, Label, NetworkState, ObjectState, Outcome, Output, Path,
    RejectReason, Triage, Triaged, Verdict, View, Vote,
};
pub use values::{List, Resource, ResourceKey, Risk, Series, Share, Target, Token, Word};

// The names under which earlier releases published these.
pub use {RandomDraws as Luck, VerifierDraws as VerifierLuck};

/// Receives a run's records in order.
pub trait Sink {
    /// Something came from outside.
    fn input(&mut self, input: &Input);
    /// The engine did something.
    fn output(&mut self, output: &Output);
}

/// Drops every record.
impl Sink for () {
    fn input(&mut self, _: &Input) {}

    fn output(&mut self, _: &Output) {}
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn input(&mut self, input: &Input) {
        (**self).input(input);
    }

    fn output(&mut self, output: &Output) {
        (**self).output(output);
    }
}

impl<A: Sink, B: Sink> Sink for (A, B) {
    fn input(&mut self, input: &Input) {
        self.0.input(input);
        self.1.input(input);
    }

    fn output(&mut self, output: &Output) {
        self.0.output(output);
        self.1.output(output);
    }
}
