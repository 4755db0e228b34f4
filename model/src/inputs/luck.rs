//! All that chance decides about an intent.

use prga_sim::{Stream, Time};

use crate::Scenario;
use crate::records::{Arrival, Luck, Proposal, Share, VerifierFault, VerifierLuck};
use crate::scenario::{Faults, Link, Range, Settings};

/// An intent's own stream, so that editing one row of a log moves no other row's luck.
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

/// An arrival whose luck follows from its own time, action and target.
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
    luck: &mut Stream,
    scenario: &Scenario,
    intent: u64,
    at: Time,
    proposal: Proposal,
) -> Arrival {
    let Settings { link, faults, .. } = scenario.settings();
    let squeezed = luck.chance(faults.bandwidth_squeeze);
    Arrival {
        intent,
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
    }
}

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
fn latency_ms(stream: &mut Stream, [shortest, longest]: Range) -> u32 {
    let unit = stream.unit();
    (shortest + (longest - shortest) * unit * unit + 0.5) as u32
}
