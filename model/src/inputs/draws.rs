//! All that chance decides about an intent.

use prga_sim::{Stream, Time};

use crate::Scenario;
use crate::records::{Arrival, Proposal, RandomDraws, Share, VerifierDraws, VerifierFault};
use crate::scenario::{Faults, Link, Range, Settings};

/// An intent's own stream, so that editing one row of a log moves no other row's random draws.
pub(super) fn own_stream(seed: u64, purpose: &str, at: Time, action: &str, target: &str) -> Stream {
    let lower = if target.is_ascii() { None } else { Some(target.to_lowercase()) };
    let mut digits = itoa::Buffer::new();
    let start = [purpose, "/", digits.format(at.as_nanos()), "/", action, "/"];
    let mut name = String::with_capacity(purpose.len() + action.len() + target.len() + 24);
    start.into_iter().for_each(|part| name.push_str(part));
    let end = name.len();
    name.push_str(lower.as_deref().unwrap_or(target));
    name[end..].make_ascii_lowercase();
    Stream::new(seed, &name)
}

/// An arrival whose random draws follows from its own time, action and target.
pub(super) fn own_arrival(
    scenario: &Scenario,
    seed: u64,
    intent: u64,
    at: Time,
    proposal: Proposal,
) -> Arrival {
    let (action, target) =
        (proposal.action_name(scenario.directory()), proposal.target_names(scenario.directory()));
    arrival(&mut own_stream(seed, "luck", at, &action, &target), scenario, intent, at, proposal)
}

pub(super) fn arrival(
    draws: &mut Stream,
    scenario: &Scenario,
    intent: u64,
    at: Time,
    proposal: Proposal,
) -> Arrival {
    let Settings { link, faults, .. } = scenario.settings();
    let squeezed = draws.chance(faults.bandwidth_squeeze);
    Arrival {
        intent,
        at,
        proposal,
        bandwidth_bytes: if squeezed {
            faults.squeezed_bandwidth_bytes
        } else {
            link.bandwidth_bytes
        },
        rival_intents: draws.chance(faults.conflict).into(),
        luck: RandomDraws {
            fetch_ms: latency_ms(draws, link.fetch_ms),
            fetch_lost: draws.chance(faults.c1_loss),
            verifiers: [verifier_draws(draws, link, faults), verifier_draws(draws, link, faults)],
        },
    }
}

fn verifier_draws(draws: &mut Stream, link: &Link, faults: &Faults) -> VerifierDraws {
    VerifierDraws {
        latency_ms: latency_ms(draws, link.verifier_ms),
        forecast_factor: Share::from_fraction(1.0 + link.forecast_error * draws.bell()),
        fault: match (draws.chance(faults.verifier), draws.chance(0.5)) {
            (false, _) => VerifierFault::None,
            (true, false) => VerifierFault::Abstains,
            (true, true) => VerifierFault::Wrong,
        },
    }
}

/// Skewed towards the short end, as real latencies are, and capped by construction.
fn latency_ms(stream: &mut Stream, [shortest, longest]: Range) -> u32 {
    let unit = stream.unit();
    (shortest + (longest - shortest) * unit * unit + 0.5) as u32
}
