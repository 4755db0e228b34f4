//! The bytes of each record, worked out from docs/trace-format.md. They never change.

use prga_model::records::*;
use prga_model::{System, Time};
use prga_traces::{Header, Record};

use crate::recording::*;
use crate::support::scenario;

const HALF: &str = "000000000000e03f";
const QUARTER: &str = "000000000000d03f";
/// One second: 10⁹ ns, doubled by the zigzag.
const SECOND: &str = "fc 00943577";

#[track_caller]
fn assert_stored_as(record: Record, hex: &str) {
    let header = Header::new(&scenario("uc1"), System::Ours, 42);
    let bytes = Run { header, records: vec![record.clone()] }.written(true).0;
    assert_eq!(hex::encode(&chunks(&bytes)[1].payload), hex.replace(' ', ""));

    // A lone record is not a possible run, and only a lockstep decodes without asking that.
    let mut lockstep = trace(bytes).lockstep().unwrap();
    lockstep.output(&Output::Fetched { intent: u64::MAX - 7, at: Time::ZERO });
    assert_eq!(lockstep.finish().unwrap().unwrap_err().stored, Some(record));
}

#[track_caller]
fn input(input: Input, hex: &str) {
    assert_stored_as(Record::Input(input), &format!("00 {hex}"));
}

#[track_caller]
fn output(output: Output, hex: &str) {
    assert_stored_as(Record::Output(output), &format!("01 {hex}"));
}

#[track_caller]
fn proposal(proposal: Proposal, hex: &str) {
    let verifiers = [
        VerifierLuck { latency_ms: 7, forecast_factor: Share(10_000), fault: VerifierFault::None },
        VerifierLuck { latency_ms: 8, forecast_factor: Share(9), fault: VerifierFault::Wrong },
    ];
    let luck = Luck { fetch_ms: 300, fetch_lost: true, verifiers };
    let (at, bandwidth_bytes) = (second(), 8192);
    let arrival = Arrival { intent: 5, at, proposal, bandwidth_bytes, rival_intents: 2, luck };
    let circumstances = "fb0020 02  fb2c01 01  07 fb1027 00  08 09 02";
    input(Input::Arrival(arrival), &format!("01 05 {SECOND} {hex} {circumstances}"));
}

fn second() -> Time {
    Time::from_secs(1)
}

fn risk(value: f64) -> Risk {
    Risk::new(value).unwrap()
}

fn bare_intent() -> Intent {
    Intent {
        action: Action::LoadRedirect,
        amount: None,
        to: None,
        hold: None,
        target_scope: List::default(),
        resource_keys: List::default(),
        state_epoch: Time::from_nanos(-1),
        expires_at: Time::from_nanos(1),
        reversibility_class: Reversibility::Irreversible,
        risk_score: risk(0.5),
        rollback_handle: Attachment::Absent,
        needs_upgrade: true,
        blocking_req: List::default(),
        envelope: Attachment::Incomplete(Token::new("{}")),
    }
}

#[test]
fn epochs_origins_and_flushes() {
    let load = vec![Share(250), Share(251), Share(u16::MAX)];
    input(Input::Epoch(Epoch { epoch: 1 << 16, load }), "00 fc00000100 03 fa fbfb00 fbffff");
    input(
        Input::Origin(Origin { row: 1 << 32, note: "é".into() }),
        "02 fd0000000001000000 02 c3a9",
    );
    input(Input::Flush { at: second() }, &format!("03 {SECOND}"));
}

#[test]
fn malformed_and_bare_arrivals() {
    proposal(Proposal::Malformed("{}".into()), "01 02 7b7d");
    let hex = format!("00 04 00 00 00 00 00 01 02 02 {HALF} 00 01 00 02 02 02 7b7d");
    proposal(Proposal::Intent(bare_intent()), &hex);
}

#[test]
fn an_arrival_with_every_field() {
    let token = Token::new;
    let keys = [ResourceKey::Managed(3, Resource::Load), ResourceKey::Other(token("y"))];
    let intent = Intent {
        amount: Some(risk(0.25)),
        to: Some(Target::Managed(6)),
        hold: Some(second()),
        target_scope: [Target::Managed(3), Target::Unknown(token("x"))].into_iter().collect(),
        resource_keys: keys.into_iter().collect(),
        rollback_handle: Attachment::Present(RollbackHandle {
            id: token("rb-7"),
            scope: Target::Managed(3),
            policy_version: token("p1"),
            expires_at: Time::from_nanos(2),
            procedure: token("restore"),
        }),
        blocking_req: [token("k-07")].into_iter().collect(),
        envelope: Attachment::Present(Envelope {
            transaction_id: token("tx-8"),
            state: token("proposed"),
            sender: token("planner"),
            receiver: token("executor"),
            state_epoch: Time::from_nanos(3),
            expires_at: Time::from_nanos(4),
            policy_digest: token("d1"),
            idempotency_key: token("k-9"),
            visibility_scope: token("smo"),
        }),
        ..bare_intent()
    };
    let hex = [
        &format!("00 04  01 {QUARTER}  01 0006  01 {SECOND}"),
        "02 0003 01020178  02 000302 01020179",
        &format!("01 02 02 {HALF}"),
        "01 010007 0003 0006 04 0005",
        "01  01 02046b2d3037",
        "01 010108 0001 0002 0003 06 08 0007 010209 0004",
    ];
    proposal(Proposal::Intent(intent), &hex.concat());
}

#[test]
fn triage() {
    let view = View { utilization: 0.5, overlapping: 3, handle_taken: true, key_seen: false };
    let cases = [
        (Some(risk(0.25)), Triage::Commit, false, format!("01 {QUARTER} 00 00")),
        (None, Triage::Gate(GateReason::MidRisk), true, "00 01 04 01".into()),
        (None, Triage::Reject(RejectReason::Stale), false, "00 02 03 00".into()),
    ];
    for (local_risk, triage, fetches, hex) in cases {
        let triaged = Triaged { intent: 5, at: second(), view, local_risk, triage, fetches };
        output(Output::Triaged(triaged), &format!("00 05 {SECOND} {HALF} 03 01 00 {hex}"));
    }
}

#[test]
fn fetches_votes_and_verdicts() {
    let (intent, at) = (5, second());
    output(Output::Fetched { intent, at }, &format!("01 05 {SECOND}"));
    let ballot = Ballot { intent, at, verifier: 255, vote: Vote::Abstain, reading: Some(0.5) };
    output(Output::Voted(ballot), &format!("02 05 {SECOND} ff 02 01 {HALF}"));
    output(Output::TimedOut { intent, at }, &format!("03 05 {SECOND}"));
    let verdict = Verdict {
        outcome: Outcome::Reject,
        path: Path::Degraded,
        gate_reason: GateReason::LocalConflict,
        reject_reason: Some(RejectReason::Blocking),
    };
    let deadline_left = Some(Time::from_nanos(-2));
    let decision =
        Decision { intent, at, verdict, bytes: 408, deadline_left, stale: false, late: true };
    output(Output::Decided(decision), &format!("04 05 {SECOND} 01 02 03 0107 fb9801 0103 00 01"));
}

#[test]
fn labels_and_network_states() {
    let label = Label {
        intent: 5,
        safe: true,
        worst_object: 3,
        utilization: Share(7),
        shortfall: Share(8),
        throughput_loss: 0.5,
        energy_saving: Some(0.25),
    };
    output(Output::Labelled(label), &format!("05 05 01 03 07 08 {HALF} 01 {QUARTER}"));
    let state = NetworkState {
        epoch: 9,
        lapsed: vec![1, 2],
        applied: vec![(5, Action::CellWake)],
        objects: vec![ObjectState { utilization: Share(7), capacity: Share(8) }],
        offered: 0.5,
        served: 0.25,
        violations: 4,
        energy: Some(Energy { used: 0.25, baseline: 0.5 }),
        fairness: None,
    };
    let hex = format!("06 09 020102 010501 010708 {HALF} {QUARTER} 04 01 {QUARTER} {HALF} 00");
    output(Output::Network(state), &hex);
}

#[test]
fn boundaries() {
    let loads = Loads::from(&[Share(1), Share(10_000)][..]);
    let cases =
        [(Period::Nothing, "00"), (Period::Reading(loads), "01 04 0100 1027"), (Period::Gap, "02")];
    for (begins, hex) in cases {
        input(Input::Boundary(Boundary { epoch: 9, begins }), &format!("04 09 {hex}"));
    }
}

#[test]
fn bare_actions() {
    let request = Request {
        action: Action::RfPowerSet,
        target: 3,
        amount: Some(risk(0.5)),
        to: Some(6),
        hold: Some(second()),
        risk_score: Some(risk(0.25)),
        key: Some(ResourceKey::Managed(3, Resource::Load)),
        note: "é".into(),
    };
    let asks = vec![
        Ask::New { row_step: 2, request: request.into() },
        Ask::Wait(second()),
        Ask::Again { row_step: -1, action: Action::SliceShareSet, target: 3 },
        Ask::Along { row_step: 1, count: 300 },
    ];
    let new = format!("00 04 0a 03 01 {HALF} 0106 01 {SECOND} 01 {QUARTER} 01 000302 02c3a9");
    let hex = format!("05 2a {SECOND} 04 {new} 02 {SECOND} 01 01 0b 03 03 02 fb2c01");
    input(Input::Asked(Asked { seed: 42, at: second(), asks }), &hex);

    let verifier =
        VerifierLuck { latency_ms: 7, forecast_factor: Share(9), fault: VerifierFault::None };
    let luck = Luck { fetch_ms: 3, fetch_lost: false, verifiers: [verifier; 2] };
    let (at, proposal) = (second(), Proposal::Malformed("{}".into()));
    let arrival = Arrival { intent: 5, at, proposal, bandwidth_bytes: 8, rival_intents: 2, luck };
    let bridged = Bridged { origin: Some(Origin { row: 4, note: String::new() }), arrival };
    let hex = format!("08 01 04 00 05 {SECOND} 01 02 7b7d 08 02 03 00 070900 070900");
    output(Output::Bridged(Box::new(bridged)), &hex);
    output(Output::Headroom { intent: 5, utilization: Share(7) }, "07 05 07");
    output(Output::Unchanged { intent: 5, count: 3 }, "09 05 03");
}

#[test]
fn lives_and_totals() {
    let rollback = Rollback { intent: 5, at: second(), active_until_epoch: 9 };
    output(Output::Rollback(rollback), &format!("0a 05 {SECOND} 09"));
    let (utilization, shortfall) = (Share(7), Share(8));
    let harm =
        Harm { epochs: 1, from_epoch: 2, until_epoch: 3, worst_object: 4, utilization, shortfall };
    let life = Life {
        intent: 5,
        from_epoch: 1,
        until_epoch: 9,
        counted_epochs: 8,
        restores: false,
        ended_by: EndedBy::Change,
        successor: Some(6),
        harm: Some(harm),
    };
    output(Output::Ended(life), "0b 05 01 09 08 00 01 0106 01 010203040708");
    output(Output::Standing(Standing { epoch: 9, totals: None }), "0c 09 00");
    let totals = Totals {
        applied: vec![(5, Action::CellWake)],
        ended: vec![4],
        switches: 1,
        offered: 0.5,
        served: 0.25,
        breaches: 2,
        harmed: 3,
        asleep: 4,
        mean_utilization: utilization,
        max_utilization: shortfall,
        power: Some(Power { used: 0.25, baseline: 0.5, of_lost_traffic: 0.25 }),
        fairness: None,
        state_hash: 6,
    };
    let hex =
        format!("010501 0104 01 {HALF} {QUARTER} 020304 0708 01 {QUARTER} {HALF} {QUARTER} 00 06");
    let standing = Standing { epoch: 9, totals: Some(Box::new(totals)) };
    output(Output::Standing(standing), &format!("0c 09 01 {hex}"));
}

#[test]
fn speeds_forecasts_and_undoing() {
    let (load, marks) =
        (Loads::from(&[Share(0), Share(1)][..]), Marks { off: vec![0], filled: vec![1] });
    let begins = Period::Marked { load, marks: marks.into() };
    input(Input::Boundary(Boundary { epoch: 9, begins }), "04 09 03 04 0000 0100 0100 0101");
    input(Input::Earlier { at: Time::from_nanos(-2), begins: Period::Gap }, "06 03 02");
    input(Input::Planner { name: "a".to_owned() }, "07 01 61");
    let speeds = Speeds { slow: 2, time: 0.5, baseline_served: 0.25, baseline_time: 0.5 };
    output(Output::Speeds(speeds), &format!("0d 02 {HALF} {QUARTER} {HALF}"));
    output(Output::Slowed { intent: 5, load: Share(7) }, "0e 05 07");
    let restored = Restored { intent: 5, is_again: true, is_early: false, settings: vec![(3, 4)] };
    output(Output::Restored(restored.into()), "0f 05 01 00 01 0304");
    let on = |does_harm| Prospect {
        target_load: Share(1),
        load: Share(2),
        utilization: Share(3),
        shortfall: Share(4),
        does_harm,
    };
    let (on_forecast, on_bound, on_truth) = (on(false), on(true), Some(on(false)));
    let preempted = Preempted { intent: 5, target: 6, object: 7, on_forecast, on_bound, on_truth };
    output(Output::Preempted(preempted.into()), "10 05 06 07 0102030400 0102030401 01 0102030400");
    let bounds = Bounds { measured: 9, held: 8, quantile: 0.25 };
    output(Output::Bounds(bounds), &format!("11 09 08 {QUARTER}"));
    output(Output::Unrepeated { count: 3 }, "12 03");
}

#[test]
fn every_list_of_names_is_numbered_as_the_manual_says() {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/trace-format.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    macro_rules! listed {
        ($($names:ident),+) => {$(
            let names = $names::ALL.iter().map(|name| format!("{} `\"{name}\"`", *name as u8));
            let row = format!("| {} | {} |", stringify!($names), Vec::from_iter(names).join(", "));
            assert!(manual.contains(&row), "{row}");
        )+};
    }
    listed!(Action, Reversibility, Resource, Word, Series, VerifierFault);
    listed!(Outcome, Path, GateReason, RejectReason, Vote, EndedBy);
}
