//! All that happens around a planner: the load, and each intent's luck.

use std::sync::Arc;

use prga_sim::{Stream, Time};

use super::load::LoadGenerator;
use super::{Feed, MeasuredLoad};
use crate::records::{Arrival, Epoch, Input, Luck, Proposal, Share, VerifierFault, VerifierLuck};
use crate::scenario::{Clock, Faults, Link, Range};
use crate::{Scenario, ScenarioError};

/// Makes the inputs of a run whose intents come from somewhere else.
pub struct Environment {
    clock: Clock,
    link: Link,
    faults: Faults,
    live_lag: Time,
    generator: LoadGenerator,
    measured: Option<Arc<MeasuredLoad>>,
    luck: Stream,
    boundaries: u64,
    intents: u64,
    /// Always an [`Input::Epoch`]: the one in progress.
    epoch: Input,
    previous_load: Vec<Share>,
}

impl Environment {
    /// An environment before its first boundary. Only the feed's load is used.
    pub fn new(scenario: &Scenario, seed: u64, feed: &Feed) -> Result<Self, ScenarioError> {
        feed.check(scenario, 1)?;
        let settings = scenario.settings();
        let objects = scenario.directory().names().len();
        Ok(Self {
            clock: settings.clock.clone(),
            link: settings.link.clone(),
            faults: settings.faults.clone(),
            live_lag: settings.planner.live_lag_s,
            generator: LoadGenerator::new(&settings.load, objects, seed),
            measured: feed.load.clone(),
            luck: Stream::new(seed, "luck"),
            boundaries: 0,
            intents: 0,
            epoch: Input::Epoch(Epoch { epoch: 0, load: vec![Share(0); objects] }),
            previous_load: vec![Share(0); objects],
        })
    }

    /// The next boundary.
    #[inline]
    pub fn next_epoch(&mut self) -> &Input {
        let start = self.clock.start_of(self.boundaries);
        if let Input::Epoch(Epoch { epoch, load }) = &mut self.epoch {
            *epoch = self.boundaries;
            std::mem::swap(load, &mut self.previous_load);
            if !self.measured.as_ref().is_some_and(|measured| measured.covers_all()) {
                self.generator.fill(start, load);
            }
            if let Some(measured) = &self.measured {
                measured.fill(*epoch, load);
            }
            if *epoch == 0 {
                self.previous_load.clone_from(load);
            }
        }
        self.boundaries += 1;
        &self.epoch
    }

    /// The next intent's arrival, with its luck drawn.
    #[inline(always)]
    pub fn arrival(&mut self, at: Time, proposal: Proposal) -> Input {
        let Self { link, faults, luck, .. } = self;
        self.intents += 1;
        let squeezed = luck.chance(faults.bandwidth_squeeze);
        Input::Arrival(Arrival {
            intent: self.intents,
            at,
            proposal,
            bandwidth_bytes: if squeezed {
                faults.squeezed_bandwidth_bytes
            } else {
                link.bandwidth_bytes
            },
            rival_intents: luck.chance(faults.conflict).into(),
            luck: Luck {
                fetch_ms: latency_ms(luck, link.fetch_ms),
                fetch_lost: luck.chance(faults.c1_loss),
                verifiers: [verifier_luck(luck, link, faults), verifier_luck(luck, link, faults)],
            },
        })
    }

    /// What a live planner sees at `now`: the time of its snapshot, and the load offered then.
    pub fn telemetry(&self, now: Time) -> (Time, &[Share]) {
        let taken_at = now.saturating_sub(self.live_lag);
        (taken_at, self.load_at(taken_at))
    }

    /// Whether a C1 fetch can be lost, so that its intent waits until it expires.
    pub fn loses_fetches(&self) -> bool {
        self.faults.c1_loss > 0.0
    }

    /// A snapshot from before this epoch shows the one before it.
    #[inline]
    pub(super) fn load_at(&self, taken_at: Time) -> &[Share] {
        match &self.epoch {
            Input::Epoch(epoch) if taken_at >= self.epoch_start() => &epoch.load,
            _ => &self.previous_load,
        }
    }

    #[inline]
    pub(super) fn epoch_start(&self) -> Time {
        self.clock.start_of(self.boundaries.saturating_sub(1))
    }

    #[inline]
    pub(super) fn clock(&self) -> &Clock {
        &self.clock
    }

    #[inline]
    pub(super) fn boundaries(&self) -> u64 {
        self.boundaries
    }

    #[inline]
    pub(super) fn next_intent(&self) -> u64 {
        self.intents + 1
    }
}

#[inline(always)]
fn verifier_luck(luck: &mut Stream, link: &Link, faults: &Faults) -> VerifierLuck {
    VerifierLuck {
        latency_ms: latency_ms(luck, link.verifier_ms),
        forecast_factor: Share::from_fraction(1.0 + link.forecast_error * luck.bell()),
        fault: match (luck.chance(faults.verifier), luck.chance(0.5)) {
            (false, _) => VerifierFault::None,
            (true, false) => VerifierFault::Abstains,
            (true, true) => VerifierFault::Wrong,
        },
    }
}

/// Skewed towards the short end, as real latencies are, and capped by construction.
#[inline]
fn latency_ms(stream: &mut Stream, [shortest, longest]: Range) -> u32 {
    let unit = stream.unit();
    (shortest + (longest - shortest) * unit * unit + 0.5) as u32
}
