//! Cases worked out apart from this code, under `contract/` in the folder that `PRGA_TEST_DATA`
//! names.

use std::path::Path;

use prga_model::{System, decide};
use serde_json::{Value, json};

use crate::support::*;

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn every_case_gets_its_expected_answer() {
    // Read when the tests are built, so that a change builds them again and they stop being ignored.
    let folder = Path::new(option_env!("PRGA_TEST_DATA").unwrap_or_default());
    for preset in ["uc1", "uc2"] {
        let scenario = scenario(preset, &[("executor.conflict_max", "4")]);
        let cases = std::fs::read_to_string(folder.join(format!("contract/{preset}.jsonl")));
        let cases = cases.unwrap();
        assert!(!cases.is_empty());
        for line in cases.lines() {
            let case: Value = serde_json::from_str(line).unwrap();
            let (id, expected) = (&case["id"], &case["expect"]);
            let answer = |system| json!(decide(&scenario, system, &case).unwrap());
            for system in [System::Ours, System::StInv, System::NoC1] {
                let (answer, expected) = (answer(system), &expected[system.name()]);
                assert_eq!(&answer["id"], id);
                for key in ["outcome", "path", "gate_reason", "reject_reason"] {
                    assert_eq!(answer[key], expected[key], "{key} of {id} under {system}");
                }
                let risks = [&answer, expected].map(|side| side["local_risk"].as_f64());
                assert_eq!(risks[0], risks[1], "local_risk of {id} under {system}");
            }
            for key in ["outcome", "reject_reason"] {
                assert_eq!(answer(System::FbInv)[key], expected["ours"][key], "{key} of {id}");
            }
        }
    }
}

#[test]
fn a_vote_may_be_in_any_letter_case() {
    let view = json!({"now": 0, "utilization": 0, "bandwidth_bytes": 0});
    let answer =
        |vote| decide(&scenario("uc1", &[]), System::Ours, &json!({"view": view, "votes": [vote]}));
    assert!(answer(" APPROVE").is_ok());
    assert!(answer("vetoo").unwrap_err().to_string().contains("did you mean `veto`"));
}
