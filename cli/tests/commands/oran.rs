//! A1 and O1 calls, out of a trace and back in as a log.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_caveat};

const UNGATED: &str = "--system c0-only --set executor.rollback=false";

fn calls(sandbox: &Sandbox, format: &str) -> Vec<Value> {
    let text = sandbox.ok(&format!("export run.prga --format {format} "));
    sandbox.write("calls.jsonl", &text);
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each call's time, method and policy or object.
fn outline(calls: &[Value]) -> Vec<String> {
    let name = |call: &Value| call["path"].as_str().unwrap().rsplit('/').next().unwrap().to_owned();
    calls
        .iter()
        .map(|it| {
            format!(
                "{} {} {}",
                it["time"].as_f64().unwrap(),
                it["method"].as_str().unwrap(),
                name(it)
            )
        })
        .collect()
}

/// Sleeps and wakes, some with a hold and some of two cells, on a few cells.
fn restless_log() -> String {
    let mut stream = prga_sim::Stream::new(1, "restless");
    let row = |minute: u64| {
        let (action, cell) =
            (["sleep", "sleep", "wake"][stream.below(3) as usize], 1 + stream.below(6));
        let hold = ["", "", "180", "600"][stream.below(4) as usize];
        format!("{},{action},cell-{cell},{hold}\n", minute * 40)
    };
    "time,action,target,hold_s\n".to_owned() + &String::from_iter((0..400).map(row))
}

#[test]
fn the_calls_have_a_cell_asleep_just_while_it_was() {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", restless_log());
    for run in [
        "uc1-busy --epochs 300",
        "uc1 --system c0-only --intents log.csv",
        "energy --intents log.csv --set clock.epoch_s=60 --set clock.reading_s=60 --set network.wake_delay_s=120 --tau-commit 0.5",
    ] {
        let counts = sandbox.json(&format!("run {run} -o run.prga"))["counts"].take();
        assert_eq!(counts["preempted"].as_u64() > Some(0), run.starts_with("energy"));
        let (a1, o1) = (calls(&sandbox, "a1"), calls(&sandbox, "o1"));
        let mut a1 = a1.iter().filter(|it| it["to"] == "ric").peekable();
        let (mut o1, mut policies, mut saving) =
            (o1.iter().peekable(), BTreeMap::new(), BTreeSet::new());
        let rows = sandbox.exported("run.prga", "cells", "start_s cell asleep");
        assert!(rows.iter().any(|it| it.ends_with(" 1")));
        for row in rows {
            let [start, cell, asleep] = Vec::from_iter(row.split(' '))[..] else { panic!("{row}") };
            let is_due = |call: &&Value| call["time"].as_f64() <= start.parse().ok();
            while let Some(call) = a1.next_if(is_due) {
                let path = call["path"].as_str().unwrap();
                match call["method"].as_str() {
                    Some("PUT") => drop(policies.insert(path, &call["body"])),
                    _ => assert!(policies.remove(path).is_some()),
                }
            }
            while let Some(call) = o1.next_if(is_due) {
                let cell = call["path"].as_str().unwrap().split(['=', '/']).nth(8).unwrap();
                let sleeps =
                    call["body"]["attributes"]["energySavingControl"] == "toBeEnergySaving";
                assert!(if sleeps { saving.insert(cell) } else { saving.remove(cell) });
            }
            let has = |action: &str| {
                policies.values().any(|it| {
                    it["statement"]["action"] == action && it["scope"]["cellNames"][0] == cell
                })
            };
            assert_eq!(
                [has("CELL_SLEEP"), saving.contains(cell)],
                [asleep == "1"; 2],
                "{run}: {row}"
            );
            assert!(!(has("CELL_SLEEP") && has("CELL_WAKE")), "{run}: {row}");
        }
    }
}

#[test]
fn a_rollback_puts_back_the_policy_that_it_restores() {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", "time,slice,share\n0,embb,0.6\n120,embb,0.05\n180,urllc,0.99\n");
    sandbox.ok("run slicing --system c0-only --set executor.watch=false --intents log.csv --epochs 20 -o run.prga");
    let expected = [
        "60 PUT intent-1",
        "180 DELETE intent-1",
        "180 PUT intent-2",
        "240 POST status",
        "960 DELETE intent-2",
        "960 PUT intent-1",
    ];
    let first = calls(&sandbox, "a1");
    assert_eq!(outline(&first), expected);
    assert_eq!([&first[3]["to"], &first[3]["ended_by"]], ["notificationDestination", "failed"]);

    let current = calls(&sandbox, "a1 --a1-current-types --a1-capacity-mbps 1");
    assert_eq!(
        outline(&current),
        ["60 PUT slice-1", "180 PUT slice-1", "240 POST status", "960 PUT slice-1"]
    );
    assert!(current[3]["path"].as_str().unwrap().contains("ORAN_SliceSLATarget_4.0.0"));
    assert_eq!(
        current[3]["body"]["sliceSlaObjectives"],
        json!({"guaDlThptPerSlice": 600, "maxDlThptPerSlice": 600})
    );

    let o1 = calls(&sandbox, "o1");
    assert_eq!(
        outline(&o1),
        ["60", "180", "960"].map(|it| format!("{it} PATCH RRMPolicyRatio=embb"))
    );
    let ratios =
        json!({"rRMPolicyDedicatedRatio": 5, "rRMPolicyMinRatio": 5, "rRMPolicyMaxRatio": 5});
    assert_eq!(o1[1]["body"], json!({"id": "embb", "attributes": ratios}));
}

#[test]
fn a_policy_of_two_cells_narrows_when_one_is_woken() {
    let sandbox = Sandbox::new();
    let intent = |at: u32, action: &str, cells: &[&str]| {
        json!({
            "at": at, "intent_type": action, "proposed_action": {}, "target_scope": cells, "resource_keys": ["k"],
            "state_epoch": at, "expires_at": at + 30, "reversibility_class": "reversible", "risk_score": 0.2,
            "needs_upgrade": false, "blocking_req": [],
        })
    };
    let log =
        [intent(0, "CELL_SLEEP", &["cell-2", "cell-4"]), intent(120, "CELL_WAKE", &["cell-2"])];
    sandbox.write("log.jsonl", json!(log).to_string());
    sandbox.ok(&format!("run energy {UNGATED} --intents log.jsonl --epochs 9 -o run.prga"));
    let calls = calls(&sandbox, "a1");
    assert_eq!(outline(&calls), ["60 PUT intent-1", "180 PUT intent-1", "180 PUT intent-2"]);
    assert_eq!(calls[1]["body"]["scope"]["cellNames"], json!(["cell-4"]));
}

#[test]
fn a_redirect_is_a_load_balancing_policy_and_has_no_o1_call() {
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", "time,a,b\n0,0.5,0.1\n600,0.5,0.1\n");
    sandbox.write("log.csv", "time,action,target,to,amount,hold_s\n0,redirect,a,b,0.2,120\n");
    sandbox.ok(&format!("run energy {UNGATED} --intents log.csv --load load.csv -o run.prga"));
    sandbox.exits(0, "export run.prga --format o1").says("LOAD_REDIRECT took effect too");
    assert!(calls(&sandbox, "a1")[0]["path"].as_str().unwrap().contains("PRGA_CellAction_1.0.0"));
    let cell = |id: u32| json!({"plmnId": {"mcc": "001", "mnc": "01"}, "cId": {"ncI": id}});
    let body = json!({
        "scope": {"cellId": cell(1)},
        "lbObjectives": {"targetPrbUsg": 30, "prbUsgType": 1},
        "lbResources": {"cellIdList": [cell(2)]},
    });
    assert_eq!(calls(&sandbox, "a1 --a1-current-types")[0]["body"], body);
    let summary = sandbox
        .json(&format!("run energy {UNGATED} --intents calls.jsonl --load load.csv -o back.prga"));
    assert_caveat(&summary, "read as its position");
    assert_eq!(
        sandbox.exported("back.prga", "decisions", "intent_type target amount"),
        ["LOAD_REDIRECT a", "LOAD_REDIRECT a 0"]
    );
}

#[test]
fn calls_that_are_read_back_set_the_same_settings_an_epoch_later() {
    let sandbox = Sandbox::new();
    sandbox.write("cells.csv", restless_log());
    sandbox.write("slices.csv", "time,action,target,amount,hold_s\n0,set_share,embb,0.3,\n120,set_share,urllc,0.4,300\n600,set_share,embb,0.2,\n660,realloc,mmtc,0.1,120\n");
    for (scenario, log) in [("energy", "cells"), ("slicing", "slices")] {
        let options = format!("{scenario} {UNGATED} --set clock.epoch_s=60 --epochs 300");
        let settings = |later: f64| {
            Vec::from_iter(calls(&sandbox, "o1").into_iter().map(|it| {
                (it["time"].as_f64().unwrap() + later, it["path"].clone(), it["body"].clone())
            }))
        };
        for format in ["a1", "a1 --a1-current-types", "o1"] {
            sandbox.ok(&format!("run {options} --intents {log}.csv -o run.prga"));
            let expected = settings(60.0);
            assert!(expected.len() > 5);
            calls(&sandbox, format);
            sandbox.ok(&format!("run {options} --intents calls.jsonl -o run.prga"));
            assert_eq!(settings(0.0), expected, "{scenario}, {format}");
        }
    }
}

#[test]
fn dated_calls_meet_their_load_and_a_name_stays_inside_its_path() {
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", "time,cell,load\n2026-03-02 00:00,a/1?x=%,0.1\n2026-03-02 00:00,b,0.1\n2026-03-02 01:00,a/1?x=%,0.1\n2026-03-02 01:00,b,0.1\n");
    sandbox.write("log.csv", "time,action,target\n2026-03-02 00:30,sleep,a/1?x=%\n");
    sandbox.ok("run energy --load load.csv --intents log.csv -o run.prga");
    let path = "/ProvMnS/v1700/ManagedElement=1/GNBCUCPFunction=1/NRCellCU=a%2F1%3Fx%3D%25/CESManagementFunction=1";
    assert_eq!(calls(&sandbox, "o1")[0]["path"], path);
    sandbox.ok("run energy --load load.csv --intents calls.jsonl -o back.prga");
    assert_eq!(
        sandbox.exported("back.prga", "decisions", "time target"),
        ["2026-03-02T00:31:00Z a/1?x=%"]
    );
}

/// The intents of some made-up requests, a minute apart.
fn read(scenario: &str, requests: &[Value]) -> Vec<String> {
    let sandbox = Sandbox::new();
    let line = |(minute, request): (usize, &Value)| {
        let mut request = request.clone();
        request["time"] = json!(60 * minute);
        format!("{request}\n")
    };
    sandbox.write("log.jsonl", String::from_iter(requests.iter().enumerate().map(line)));
    sandbox.ok(&format!("run {scenario} {UNGATED} --intents log.jsonl -o run.prga"));
    sandbox.exported("run.prga", "decisions", "at_s intent_type target amount")
}

#[test]
fn o1_calls_are_read_as_other_programs_write_them() {
    let control = |word: &str| json!({"attributes": {"energySavingControl": word}});
    let cell = "https://smo/ProvMnS/v1/SubNetwork=1/ManagedElement=oak/GNBCUCPFunction=1";
    let requests = [
        json!({"method": "patch", "url": format!("{cell}/NRCellCU=2/CESManagementFunction=1"), "json": control("TO_BE_ENERGY_SAVING")}),
        json!({"method": "GET", "url": format!("{cell}/NRCellCU=2")}),
        json!({"request": {"method": "PATCH", "uri": cell, "body": json!({"NRCellCU": [
            {"id": "cell-4", "CESManagementFunction": control("toBeEnergySaving")},
            {"id": "cell-2", "CESManagementFunction": [control("toBeNotEnergySaving")]},
        ]}).to_string()}}),
        json!({"path": cell, "body": [{"op": "replace", "path": "/NRCellCU=cell-4/CESManagementFunction=1#/attributes/energySavingControl", "value": "toBeNotEnergySaving"}]}),
        json!({"url": "/ncmp/v1/ch/1/data?resourceIdentifier=/GNBDUFunction[@id='1']/NRCellDU[@id='cell-6']", "data": {"attributes": {"administrativeState": "LOCKED"}}}),
    ];
    let expected = [
        "0 CELL_SLEEP cell-2",
        "120 CELL_SLEEP cell-4",
        "120 CELL_WAKE cell-2",
        "180 CELL_WAKE cell-4",
        "240 CELL_SLEEP cell-6",
    ];
    assert_eq!(read("energy", &requests), expected);
    let ratio = json!({"dn": "ManagedElement=1,RRMPolicyRatio=7", "attributes": {
        "rRMPolicyMemberList": [{"snssai": {"sst": 2, "sd": "00ABCD"}}], "rRMPolicyMinRatio": 30, "rRMPolicyMaxRatio": 100,
    }});
    assert_eq!(read("slicing", &[ratio]), ["0 SLICE_SHARE_SET urllc 0.3"]);
}

#[test]
fn a1_requests_are_read_as_other_programs_write_them() {
    let target = |objectives: Value| json!({"scope": {"sliceId": {"sst": 1}}, "sliceSlaObjectives": objectives});
    let requests = [
        json!({"policy_id": "p", "ric_id": "ric1", "policy_data": target(json!({"guaDlThptPerSlice": 300_000}))}),
        json!({"method": "DELETE", "url": "http://pms/a1-policy/v2/policies/p"}),
        target(json!({"maxDlThptPerSlice": 120_000})),
        target(json!({"maxNumberOfUes": 9})),
    ];
    let expected = [
        "0 SLA_ESCALATE embb 0.1",
        "60 SLA_ESCALATE embb 0",
        "120 SLICE_SHARE_SET embb 0.2",
        "180 SLA TARGET WITHOUT A SLICE THROUGHPUT embb",
    ];
    assert_eq!(read("slicing", &requests), expected);
}

#[test]
fn a_value_that_makes_no_sense_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    for (request, complaint) in [
        (
            json!({"dn": "NRCellCU=1", "attributes": {"energySavingControl": "maybe"}}),
            "neither toBeEnergySaving",
        ),
        (
            json!({"dn": "RRMPolicyRatio=embb", "attributes": {"rRMPolicyMinRatio": 130}}),
            "not a percentage",
        ),
        (
            json!({"scope": {}, "sliceSlaObjectives": {"guaDlThptPerSlice": 1e9}}),
            "bridge.carrier_mhz",
        ),
    ] {
        sandbox.write("log.jsonl", format!("\n{request}\n"));
        sandbox.exits(2, "run slicing --intents log.jsonl").says("line 2").says(complaint);
    }
}
