//! Traces whose hashes hold, but which no run could have written.

use prga_model::records::{
    Arrival, Input, Intent, Outcome, Output, Proposal, RejectReason, Target, Token,
};
use prga_model::{System, Time};
use prga_traces::{Record, Trace, TraceFault, export};

use crate::recording::*;

/// FB-INV fetches for every intent, so a short run has nearly every kind of record.
fn run() -> Run {
    Run::generated(System::FbInv, 3, &[])
}

#[track_caller]
fn assert_impossible(trace: &Trace, cause: &str) {
    let error = read(trace).unwrap_err();
    let says = matches!(error.fault(), TraceFault::Impossible(said) if said.contains(cause));
    assert!(says, "{error}");
    let exports = [
        export::decisions(trace, std::io::sink()),
        export::epochs(trace, std::io::sink()),
        export::records(trace, std::io::sink()),
        export::intents(trace, std::io::sink()),
        export::perfetto(trace, std::io::sink()),
        export::prov(trace, None, std::io::sink()),
    ];
    for result in exports {
        assert_eq!(result.unwrap_err().to_string(), error.to_string());
    }
}

#[track_caller]
fn assert_edit_refused(cause: &str, edit: impl FnOnce(&mut Vec<Record>)) {
    let mut run = run();
    edit(&mut run.records);
    let trace = run.trace();
    trace.verify().unwrap();
    assert_impossible(&trace, cause);
}

/// Changes every record that fits a pattern.
macro_rules! refused {
    ($cause:expr, $side:ident::$kind:ident($record:ident) => $edit:expr) => {
        assert_edit_refused($cause, |records| {
            for record in records {
                if let Record::$side($side::$kind($record)) = record {
                    $edit;
                }
            }
        })
    };
}

#[track_caller]
fn assert_chunks_refused(cause: &str, edit: impl FnOnce(&mut Vec<Chunk>)) {
    let mut chunks = chunks(&run().flushed().bytes());
    edit(&mut chunks);
    assert_impossible(&trace(sealed(PREAMBLE, &chunks)), cause);
}

fn intent(arrival: &mut Arrival) -> &mut Intent {
    let Proposal::Intent(intent) = &mut arrival.proposal else { panic!("it is malformed") };
    intent
}

fn replace(chunk: &mut Chunk, old: &str, new: &str) {
    let text = String::from_utf8(chunk.payload.clone()).unwrap();
    assert!(text.contains(old), "{text}");
    chunk.payload = text.replacen(old, new, 1).into();
}

#[test]
fn time_cannot_go_backwards_or_jump_a_boundary() {
    refused!("time goes backwards", Input::Arrival(it) => it.at = Time::from_secs(1));
    refused!("time goes backwards", Output::Decided(it) => it.at = Time::ZERO);
    refused!("boundary", Input::Arrival(it) => it.at = Time::from_secs(61));
    refused!("clock's range", Input::Arrival(it) => intent(it).expires_at = Time::from_nanos(i64::MAX));
}

#[test]
fn cells_must_exist() {
    refused!("unknown cell", Input::Arrival(it) => intent(it).to = Some(Target::Managed(9999)));
    refused!("unknown cell", Output::Labelled(it) => it.worst_object = 9999);
    refused!("unknown cell", Output::Network(it) => it.objects.pop());
    refused!("loads for", Input::Epoch(it) => it.load.pop());
}

#[test]
fn numbers_must_be_finite() {
    for number in [f64::NAN, f64::INFINITY] {
        refused!("NaN", Output::Triaged(it) => it.view.utilization = number);
        refused!("NaN", Output::Voted(it) => it.reading = Some(number));
        refused!("NaN", Output::Labelled(it) => it.throughput_loss = number);
        refused!("NaN", Output::Network(it) => it.served = number);
    }
}

#[test]
fn a_risk_cannot_be_a_nan() {
    let mut run = run();
    let Record::Input(Input::Arrival(arrival)) = &run.records[2] else { panic!() };
    let risk = intent(&mut arrival.clone()).risk_score.to_le_bytes();
    run.records.truncate(3);
    let mut chunks = chunks(&run.written(true).0);
    let place = chunks[1].payload.windows(8).position(|bytes| bytes == risk).unwrap();
    chunks[1].payload[place..place + 8].copy_from_slice(&f64::NAN.to_le_bytes());
    assert_impossible(&trace(sealed(PREAMBLE, &chunks)), "NaN");
}

#[test]
fn a_text_has_one_form() {
    let spelled_out = || [Token::Text("rb-7".to_owned().into())].into_iter().collect();
    refused!("shorter form", Input::Arrival(it) => intent(it).blocking_req = spelled_out());
}

#[test]
fn records_must_come_in_their_turn() {
    refused!("stands where intent 1 should", Input::Arrival(it) => it.intent += 1);
    refused!("stands where epoch 0 should", Input::Epoch(it) => it.epoch += 1);
    refused!("out of its turn", Output::Decided(it) => it.intent += 1);
    refused!("unknown verifier", Output::Voted(it) => it.verifier = 2);
    refused!("unknown intent", Output::Network(it) => it.lapsed.push(99));
    refused!("contradict", Output::Decided(it) => {
        it.verdict.outcome = Outcome::Commit;
        it.verdict.reject_reason = Some(RejectReason::Veto);
    });
}

#[test]
fn no_verdict_or_label_is_missing_or_repeated() {
    let is_verdict = |record: &Record| matches!(record, Record::Output(Output::Decided(_)));
    let is_label = |record: &Record| matches!(record, Record::Output(Output::Labelled(_)));
    let repeat = |records: &mut Vec<Record>, place: Option<usize>| {
        records.insert(place.unwrap(), records[place.unwrap()].clone());
    };
    assert_edit_refused("unsettled", |records| records.retain(|record| !is_verdict(record)));
    assert_edit_refused("no label", |records| records.retain(|record| !is_label(record)));
    assert_edit_refused("out of its turn", |all| repeat(all, all.iter().position(is_verdict)));
    assert_edit_refused("twice", |all| repeat(all, all.iter().position(is_label)));
}

#[test]
fn a_length_inside_a_record_asks_for_no_memory() {
    let arrival_up_to_its_targets = [0, 1, 1, 0, 0, 0, 0, 0, 0];
    let starts: [&[u8]; 6] = [
        &[0, 0, 0],       // an epoch's loads
        &[0, 2, 1],       // an origin's note
        &[0, 1, 1, 0, 1], // a malformed proposal's text
        &[1, 6, 0],       // the lapsed intents
        &[1, 6, 0, 0, 0], // the objects' states
        &arrival_up_to_its_targets,
    ];
    for start in starts {
        for length in [1 << 24, 1 << 40, u64::MAX] {
            assert_chunks_refused("a record ", |chunks| {
                chunks[1].payload = [start, &[253], &length.to_le_bytes(), &[0; 64]].concat();
            });
        }
    }
}

#[test]
fn bytes_left_over_in_a_chunk_are_refused() {
    assert_chunks_refused("does not fit its records", |chunks| chunks[2].payload.push(0));
    assert_chunks_refused("trailing", |chunks| chunks[0].payload.push(b'0'));
    assert_chunks_refused("trailing", |chunks| chunks[5].payload.push(b'0'));
    let mut chunks = chunks(&run().bytes());
    chunks[1].payload.push(0);
    assert_impossible(&trace(sealed(PREAMBLE, &chunks)), "past the end of its chunk");
}

#[test]
fn what_a_newer_release_added_is_refused_as_such() {
    assert_chunks_refused("newer release", |chunks| chunks[1].payload = vec![1, 99]);
    assert_chunks_refused("newer release", |chunks| replace(&mut chunks[0], "{", "{\"new\":1,"));
    assert_chunks_refused("newer release", |chunks| replace(&mut chunks[0], "fb-inv", "new"));
    assert_chunks_refused("newer release", |chunks| {
        replace(&mut chunks[0], "\"executor\":{", "\"executor\":{\"new\":1,");
    });
    assert_chunks_refused("neither an input nor an output", |chunks| chunks[1].payload = vec![2]);
}

#[test]
fn frames_and_the_closing_record_must_agree_with_the_records() {
    assert_chunks_refused("does not fit its records", |chunks| chunks[2].whole_epochs += 1);
    assert_chunks_refused("begin with a header", |chunks| chunks[0].kind = 1);
    assert_chunks_refused("begin with a header", |chunks| chunks[0].whole_epochs = 1);
    assert_chunks_refused("unknown kind", |chunks| chunks[2].kind = 3);
    assert_chunks_refused("empty", |chunks| chunks[2].payload.clear());
    assert_chunks_refused("differ", |chunks| {
        replace(&mut chunks[5], "\"epochs\":", "\"epochs\":1")
    });
    assert_chunks_refused("events", |chunks| {
        replace(&mut chunks[5], "\"events\":", "\"events\":1")
    });
}

#[test]
fn a_header_is_held_to_a_scenarios_limits() {
    assert_chunks_refused("planner.intents_per_epoch", |chunks| {
        replace(&mut chunks[0], "\"intents_per_epoch\":", "\"intents_per_epoch\":100000");
    });
}
