//! The events between an intent's arrival and its verdict.

use prga_sim::Time;

use super::{Claim, Engine, Event, Rank, millis, schedule};
use crate::contract::{self, Evidence};
use crate::records::{
    Ballot, Decision, Outcome, Output, Path, RejectReason, Sink, Triaged, Verdict,
};
use crate::{RecordError, limits};

impl Engine {
    pub(super) fn handle(&mut self, event: Event, sink: &mut dyn Sink) -> Result<(), RecordError> {
        let (intent, at) = (event.intent, self.order.now);
        let Some(flight) = self.flights.get_mut(intent) else { return Ok(()) };
        let queue = &mut self.queue;
        let next = |rank, verifier| Event { intent, rank, verifier };
        let evidence_is_settled = match event.rank {
            Rank::Triage => {
                let plan = &flight.plan;
                let (view, local_risk, triage, fetches) =
                    (flight.view, plan.local_risk, plan.triage, plan.fetches);
                sink.output(&Output::Triaged(Triaged {
                    intent,
                    at,
                    view,
                    local_risk,
                    triage,
                    fetches,
                }));
                if !fetches {
                    self.decide(intent, sink);
                    return Ok(());
                }
                let lost = flight.draws.fetch_lost;
                let patience = flight.expires_at.saturating_sub(at).max(Time::ZERO);
                let timed = lost || self.scenario.times_fetches();
                if timed {
                    flight.timeout = Some(schedule(queue, at, patience, next(Rank::Timeout, 0))?);
                }
                let latency = millis(flight.draws.fetch_ms);
                if !lost && (!timed || latency <= patience) {
                    schedule(queue, at, latency, next(Rank::Fetch, 0))?;
                }
                false
            }
            Rank::Fetch => {
                sink.output(&Output::Fetched { intent, at });
                if let Some(timeout) = flight.timeout.take() {
                    queue.cancel(timeout);
                }
                for (verifier, draws) in (0..).zip(flight.draws.verifiers) {
                    schedule(queue, at, millis(draws.latency_ms), next(Rank::Vote, verifier))?;
                }
                false
            }
            Rank::Vote => {
                let (vote, reading) = flight.ballots[usize::from(event.verifier)];
                sink.output(&Output::Voted(Ballot {
                    intent,
                    at,
                    verifier: event.verifier,
                    vote,
                    reading,
                }));
                flight.votes_in += 1;
                usize::from(flight.votes_in) == flight.ballots.len()
            }
            Rank::Timeout => {
                sink.output(&Output::TimedOut { intent, at });
                if flight.plan.votes_bind {
                    flight.deadline_left = flight.expires_at.saturating_sub(at);
                }
                true
            }
            Rank::Digest => {
                self.decide(intent, sink);
                false
            }
            Rank::Boundary | Rank::Arrival => false,
        };
        if evidence_is_settled {
            if self.rules.system.is_eager() {
                schedule(
                    &mut self.queue,
                    at,
                    millis(self.rules.executor.eager_c2_ms),
                    next(Rank::Digest, 0),
                )?;
            } else {
                self.decide(intent, sink);
            }
        }
        Ok(())
    }

    fn decide(&mut self, intent: u64, sink: &mut dyn Sink) {
        let at = self.order.now;
        let Some(flight) = self.flights.get_mut(intent) else { return };
        let fetched = flight.votes_in > 0;
        let votes = flight.ballots.map(|(vote, _)| vote);
        let mut verdict =
            flight.plan.conclude(if fetched { Evidence::Votes(&votes) } else { Evidence::Missing });

        let expired = contract::is_expired(flight.expires_at, at);
        let stale = contract::is_stale(flight.state_epoch, at, &self.rules);
        if verdict.outcome == Outcome::Commit && self.rules.executor.revalidate {
            let lapsed = |claim: &Claim| {
                contract::is_expired(claim.expires_at, at)
                    || self.handles.is_spent(&claim.token, at)
            };
            let failures = [
                (expired, RejectReason::Expired),
                (stale, RejectReason::Stale),
                (
                    !flight.rollback_valid || flight.handle.as_ref().is_some_and(lapsed),
                    RejectReason::Rollback,
                ),
            ];
            if let Some((_, reason)) = failures.into_iter().find(|(failed, _)| *failed) {
                verdict =
                    Verdict { outcome: Outcome::Reject, reject_reason: Some(reason), ..verdict };
            }
        }

        let [c0, c1, c2] = flight.layer_bytes;
        let eager = self.rules.system.is_eager();
        sink.output(&Output::Decided(Decision {
            intent,
            at,
            verdict,
            bytes: c0.saturating_add(c1 * u32::from(fetched)).saturating_add(c2 * u32::from(eager)),
            deadline_left: (verdict.path == Path::Degraded).then_some(flight.deadline_left),
            stale: flight.stale,
            late: flight.has_times && ((expired && !flight.expired) || (stale && !flight.stale)),
        }));

        let committed = verdict.outcome == Outcome::Commit;
        let remembered_until =
            |claim: &Claim| claim.expires_at.max(at.saturating_add(limits::MEMORY_WINDOW));
        if let Some(handle) = &flight.handle {
            self.handles.settle(
                &handle.token,
                at,
                handle.held,
                committed.then(|| remembered_until(handle)),
            );
        }
        if let Some(key) = flight.idempotency_key.as_ref().filter(|key| key.held) {
            self.idempotency_keys.settle(&key.token, at, true, Some(remembered_until(key)));
        }
        flight.is_decided = true;
        self.world.decide(intent, committed);
    }
}
