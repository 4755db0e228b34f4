use std::collections::BTreeMap;

use prga_model::records::{Input, Proposal, Risk};
use prga_model::{Feed, System, Tally};
use prga_traces::{Record, export};
use proptest::prelude::*;
use serde_json::json;

use crate::recording::*;
use crate::support::scenario;

fn rows(csv: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// Compared as text, which tells 0 from -0 where `==` does not.
fn proposals(run: &Run) -> Vec<String> {
    let shown = run.records.iter().filter_map(|record| match record {
        Record::Input(Input::Arrival(it)) => Some(format!("{:?} {:?}", it.at, it.proposal)),
        _ => None,
    });
    shown.collect()
}

fn reimported(run: &Run) -> Run {
    Run::captured(exported(|out| export::intents(&run.trace(), out)))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_setting_survives_the_header_bit_for_bit(bits in 0..0.3f64.to_bits(), usual in 0.0..0.3f64) {
        for tau in [f64::from_bits(bits), usual] {
            let scenario = scenario("uc1").with(&[("executor.tau_commit", format!("{tau:e}"))]).unwrap();
            let stored = Run::of(&scenario, System::Ours, 1, &Feed::default()).trace().header().unwrap();
            prop_assert_eq!(stored.scenario().executor().tau_commit.to_bits(), tau.to_bits());
        }
    }

    #[test]
    fn an_intents_numbers_survive_export_and_import_bit_for_bit(
        risk in any::<f64>(), amount in 0.0..1.0f64, at in 0.0..600.0f64, expiry in 0.0..4e9f64,
    ) {
        let mut intent = c0(at);
        intent["risk_score"] = json!(risk);
        intent["proposed_action"]["amount"] = json!(amount);
        intent["rollback_handle"]["expires_at"] = json!(expiry);
        let first = Run::captured(json_lines(&[intent]));
        let second = reimported(&first);
        prop_assert_eq!(proposals(&first), proposals(&second));
        let bits = second.records.iter().find_map(|record| match record {
            Record::Input(Input::Arrival(arrival)) => match &arrival.proposal {
                Proposal::Intent(it) => Some([it.risk_score, it.amount?].map(|it: Risk| it.to_bits())),
                Proposal::Malformed(_) => None,
            },
            _ => None,
        });
        prop_assert_eq!(bits, Some([risk.to_bits(), amount.to_bits()]));
    }
}

#[test]
fn generated_and_broken_intents_survive_export_and_import() {
    let faults = [("faults.rollback_corruption", "0.3"), ("planner.intents_per_epoch", "3")];
    let generated = Run::generated(System::Ours, 100, &faults);
    assert_eq!(proposals(&reimported(&generated)), proposals(&generated));

    let mut intents = [1.0, 2.0, 3.0].map(c0);
    intents[0]["risk_score"] = json!("high");
    intents[1]["envelope"] = json!({"state": 0.1});
    intents[2]["target_scope"] = json!(["nowhere"]);
    let broken = Run::captured(json_lines(&intents));
    assert_eq!(proposals(&reimported(&broken)), proposals(&broken));
}

#[test]
fn the_tables_add_up_to_the_summary() {
    let run = Run::generated(System::Ours, 200, &[("planner.intents_per_epoch", "4")]);
    let (trace, mut tally) = (run.trace(), Tally::new(run.header.scenario()));
    trace.reader().unwrap().drain(&mut tally).unwrap();

    let decisions = rows(&exported(|out| export::decisions(&trace, out)));
    let commits = || decisions.iter().filter(|row| row["outcome"] == "commit");
    assert!(decisions.iter().zip(1..=800).all(|(row, due)| row["intent"] == due.to_string()));
    assert_eq!(commits().count() as u64, tally.counts().commits);
    let unsafe_commits = commits().filter(|row| row["unsafe"] == "true").count();
    assert_eq!(unsafe_commits as u64, tally.counts().unsafe_commits);

    let epochs = rows(&exported(|out| export::epochs(&trace, out)));
    assert_eq!(Vec::from_iter(epochs.iter().map(|row| &row["intents"])), ["4"; 200]);
}

#[test]
fn an_unsettled_intent_has_a_row_with_no_outcome() {
    let mut run = Run::generated(System::Ours, 1, &[]);
    run.records.truncate(3);
    let rows = rows(&exported(|out| export::decisions(&trace(run.written(true).0), out)));
    assert_eq!((rows.len(), &*rows[0]["outcome"]), (1, ""));
}

#[test]
fn a_planners_text_is_no_formula() {
    for text in ["=1+1", "+1+1", "-1+1", "@1", " =1+1"] {
        let log = json!({"action": text, "target": text, "note": text});
        let run = Run::captured(json_lines(&[log]));
        let row = &rows(&exported(|out| export::decisions(&run.trace(), out)))[0];
        for column in ["intent_type", "target", "note"] {
            assert_eq!(row[column].replace(' ', ""), format!("'{}", text.trim()), "{column}");
        }
    }
}

#[test]
fn a_planners_control_codes_reach_no_export() {
    let mut intent = c0(1.0);
    intent["intent_type"] = json!("a\u{1b}[2J\u{9b}\r\n\u{202e}b");
    intent["target_scope"] = json!(["\t=1"]);
    let trace = Run::captured(json_lines(&[intent])).trace();
    let texts = [
        exported(|out| export::decisions(&trace, out)),
        exported(|out| export::records(&trace, out)),
        exported(|out| export::intents(&trace, out)),
        exported(|out| export::perfetto(&trace, out)),
        exported(|out| export::prov(&trace, None, out)),
    ];
    for text in texts {
        assert!(text.contains("[2J"), "{text}");
        assert!(!text.contains(['\u{1b}', '\u{9b}', '\r', '\t', '\u{202e}']), "{text:?}");
    }
}
