//! An intent arrives. Everything that depends on the executor's view is worked out here, and
//! comes to light at the events that follow.

use prga_sim::Time;

use super::{Claim, Engine, Event, Flight, Rank, Stage, millis, schedule};
use crate::contract::{self, Moment, Plan};
use crate::network::{Act, PresentLoad};
use crate::records::{Arrival, List, Reversibility, View, Vote};
use crate::{RecordError, limits};

impl Engine {
    #[inline]
    pub(super) fn admit(&mut self, arrival: &Arrival) -> Result<(), RecordError> {
        let Arrival { intent: number, at: now, .. } = *arrival;
        if self.flights.len() >= limits::INTENTS_IN_FLIGHT {
            return Err(RecordError(format!(
                "intent {number} goes past the limit of {} intents in flight; shorten the epochs or the deadlines",
                limits::INTENTS_IN_FLIGHT
            )));
        }
        let written = arrival.proposal.intent();
        let valid =
            written.filter(|intent| contract::schema_fault(intent, self.rules.use_case).is_none());
        let act = valid.map(|intent| Act::new(intent, &self.scenario));

        // An irreversible action has no use for a handle, so it neither holds nor spends one.
        let needs_handle =
            valid.filter(|intent| intent.reversibility_class != Reversibility::Irreversible);
        let handle =
            needs_handle.and_then(|intent| intent.rollback_handle.present()).map(|handle| Claim {
                held: self.handles.hold(&handle.id, now),
                token: handle.id.clone(),
                expires_at: handle.expires_at,
            });
        let idempotency_key =
            valid.and_then(|intent| intent.envelope.present()).map(|envelope| Claim {
                held: self.idempotency_keys.hold(&envelope.idempotency_key, now),
                token: envelope.idempotency_key.clone(),
                expires_at: envelope.expires_at,
            });
        let keys = valid
            .map_or_else(List::default, |intent| super::registry::distinct(&intent.resource_keys));
        let most = self.rules.executor.conflict_max;
        let load = PresentLoad(&self.load);
        let view = View {
            utilization: act.as_ref().map_or(0.0, |act| self.network.utilization(act, load)),
            overlapping: self
                .registry
                .overlapping(&keys, most)
                .saturating_add(arrival.rival_intents)
                .min(most),
            handle_taken: handle.as_ref().is_some_and(|claim| !claim.held),
            key_seen: idempotency_key.as_ref().is_some_and(|claim| !claim.held),
        };
        self.registry.add(number, &keys);

        let plan = Plan::new(
            &arrival.proposal,
            &Moment { now, bandwidth_bytes: arrival.bandwidth_bytes, view },
            &self.rules,
        );
        let ballots = match &act {
            Some(act) if plan.fetches => {
                self.network.verify(act, load, &arrival.luck, &self.scenario)
            }
            _ => [(Vote::Abstain, None); 2],
        };
        let (state_epoch, expires_at) =
            written.map_or((now, now), |intent| (intent.state_epoch, intent.expires_at));
        let revalidated = valid.filter(|_| self.rules.executor.revalidate);
        self.flights.push(Flight {
            stage: Stage::Deciding,
            plan,
            view,
            luck: arrival.luck,
            act,
            keys,
            handle,
            idempotency_key,
            state_epoch,
            expires_at,
            has_times: written.is_some(),
            stale: contract::is_stale(state_epoch, now, &self.rules),
            expired: contract::is_expired(expires_at, now),
            rollback_valid: revalidated.is_some_and(|intent| {
                contract::rollback_fault(intent, now, &view, &self.rules).is_none()
            }),
            deadline_left: expires_at.saturating_sub(now),
            timeout: None,
            ballots,
            votes_in: 0,
            layer_bytes: self.layer_bytes(arrival, &view, &ballots, plan.fetches),
        });
        let triage: Time = millis(self.rules.executor.triage_ms);
        schedule(
            &mut self.queue,
            now,
            triage,
            Event { intent: number, rank: Rank::Triage, verifier: 0 },
        )?;
        Ok(())
    }

    #[inline]
    fn layer_bytes(
        &self,
        arrival: &Arrival,
        view: &View,
        ballots: &[(Vote, Option<f64>)],
        fetches: bool,
    ) -> [u32; 3] {
        let messages = &self.scenario.settings().messages;
        if !messages.measured {
            return [messages.c0_bytes, messages.c1_bytes, messages.c2_bytes];
        }
        let c0 = Some(arrival.proposal.to_json(self.scenario.directory()));
        let c1 = fetches.then(|| contract::evidence(&self.scenario, arrival, view, ballots));
        let c2 = self
            .rules
            .system
            .is_eager()
            .then(|| contract::provenance(&self.scenario, arrival, c1.as_ref()));
        [c0, c1, c2].map(|layer| {
            layer.map_or(0, |json| u32::try_from(json.to_string().len()).unwrap_or(u32::MAX))
        })
    }
}
