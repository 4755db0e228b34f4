//! What a run made of each intent, without the intent itself, which both runs of a what-if share.

use prga_model::Window;
use prga_model::records::{Decision, Input, Output, RejectReason, Sink, Triaged, Vote};

/// In a partial trace the later parts may be missing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ending {
    pub(super) triaged: Option<Triaged>,
    pub(super) decision: Option<Decision>,
    pub(super) is_unsafe: Option<bool>,
    ballots: [Option<Vote>; 2],
}

impl Ending {
    pub(super) fn votes(&self) -> Option<[Vote; 2]> {
        Some([self.ballots[0]?, self.ballots[1]?])
    }
}

#[derive(Debug, Default)]
pub(super) struct Endings(Window<Ending>);

impl Endings {
    /// The next intent's, once it has its verdict and its label.
    #[inline]
    pub(super) fn next_complete(&mut self) -> Option<Ending> {
        self.0.pop_if(|ending| {
            ending.decision.as_ref().is_some_and(|decision| {
                ending.is_unsafe.is_some()
                    || decision.verdict.reject_reason == Some(RejectReason::Schema)
            })
        })
    }

    /// The next intent's as it stands, for when the records have ended.
    pub(super) fn next_remaining(&mut self) -> Option<Ending> {
        self.0.pop_if(|_| true)
    }
}

impl Sink for Endings {
    #[inline]
    fn input(&mut self, input: &Input) {
        if let Input::Arrival(_) = input {
            self.0.push(Ending::default());
        }
    }

    #[inline]
    fn output(&mut self, output: &Output) {
        let Some(ending) = output.intent().and_then(|it| self.0.get_mut(it)) else { return };
        match output {
            Output::Triaged(triaged) => ending.triaged = Some(*triaged),
            Output::Voted(it) => ending.ballots[usize::from(it.verifier.min(1))] = Some(it.vote),
            Output::Decided(decision) => ending.decision = Some(*decision),
            Output::Labelled(label) => ending.is_unsafe = Some(!label.safe),
            _ => {}
        }
    }
}
