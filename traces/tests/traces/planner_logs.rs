//! Logs as planners write them: states, lists, tool calls, text, and their units.

use prga_model::Scenario;
use prga_traces::{Capture, CaptureOptions, ReadError, SettingUnit, read_capture};

use crate::support::*;

fn read(
    preset: &str,
    text: &str,
    set: impl FnOnce(&mut CaptureOptions),
) -> Result<Capture, ReadError> {
    let mut options = CaptureOptions::default();
    set(&mut options);
    read_capture(&saved(text).1, &Scenario::preset(preset).unwrap(), &options)
}

/// Each intent as its second, action, target and amount.
fn listed(capture: &Capture) -> String {
    let entries = arrivals(capture).into_iter().zip(bare_actions(capture)).enumerate().map(
        |(place, ((_, at), bare))| {
            let amount = bare
                .amount
                .map(|it| format!(" {}", (it * 1000.0).round() / 1000.0))
                .unwrap_or_default();
            format!("{} {} {}{amount}", at.unwrap_or(60.0 * place as f64), bare.action, bare.target)
        },
    );
    Vec::from_iter(entries).join(", ")
}

#[track_caller]
fn assert_reads(preset: &str, text: &str, expected: &str) {
    assert_eq!(listed(&read(preset, text, |_| ()).unwrap()), expected, "{text}");
}

const TWO_SLEEPS_AND_A_WAKE: &str = "0 CELL_SLEEP cell-2, 0 CELL_SLEEP cell-4, 60 CELL_WAKE cell-2";

#[test]
fn one_plan_in_many_shapes() {
    for text in [
        "step,cell,state\n0,2,off\n0,4,OFF\n1,2,on\n",
        "step cell asleep\n0 2 1\n0 4 true\n1 2 0\n",
        "step,cell-2,cell_4\n0,0,0\n1,1,\n",
        "action,cells\nturn_off_cell,\"['cell-2', 'cell-4']\"\nTurn on,cell-2\n",
        "0,sleep,cell-2\n0,sleep,cell-4\n60,wake,cell-2\n",
        "{\"sleep\": [2, 4], \"wake\": []}\n{\"sleep\": [], \"wake\": [2]}",
        "{\"action\": {\"cell-2\": \"off\", \"cell-4\": \"off\"}}\n{\"action\": {\"cell-2\": \"on\"}}",
        "{\"actions\": [\"sleep cell-2\", \"sleep(cell-4)\"]}\n{\"actions\": [\"wake cell-2\"]}",
        r#"{"t": 0, "decision": {"type": "sleep", "target": {"cells": [2, 4]}}, "kpi": {"cell": 9}}
           {"t": 60, "decision": {"type": "wake", "target": {"cells": [2]}}}"#,
        r#"{"tools": [{"name": "sleep", "parameters": {}}], "messages": [{"role": "user", "content": "{\"action\": \"sleep\", \"cell\": 1}"},
           {"role": "assistant", "tool_calls": [{"function": {"name": "apply", "arguments": "{\"actions\": [{\"action\": \"sleep\", \"cell\": 2}, {\"action\": \"sleep\", \"cell_id\": 4}]}"}}]},
           {"role": "assistant", "content": "Then:\n```json\n[{\"action\": \"wake\", \"cell\": 2}]\n```"}]}"#,
        r#"{"output": [{"type": "function_call", "name": "get_load", "arguments": "{}"}, {"type": "function_call", "name": "sleep", "arguments": "{\"cell_ids\": [2, 4]}"}]}
           {"role": "assistant", "content": [{"type": "tool_use", "name": "set_cell_state", "input": {"cell": "cell-2", "state": "on"}}]}"#,
    ] {
        assert_reads("energy", text, TWO_SLEEPS_AND_A_WAKE);
    }
}

#[test]
fn a_call_that_is_sent_back_as_history_counts_once() {
    let call = |id: u8, name: &str| {
        format!(
            r#"{{"role": "assistant", "tool_calls": [{{"id": "call_{id}aaaaaaaaaaaaaaaa", "function": {{"name": "{name}", "arguments": "{{\"cell\": 2}}"}}}}]}}"#
        )
    };
    let (first, second) = (call(1, "sleep"), call(2, "wake"));
    let text = format!("{{\"messages\": [{first}]}}\n{{\"messages\": [{first}, {second}]}}");
    assert_reads("energy", &text, "0 CELL_SLEEP cell-2, 60 CELL_WAKE cell-2");
}

#[test]
fn a_no_op_is_skipped_but_takes_its_turn() {
    let capture = read("energy", "action,cell\nsleep,2\nnoop,\nhold,2\nwake,2\n", |_| ()).unwrap();
    assert_eq!(listed(&capture), "0 CELL_SLEEP cell-2, 180 CELL_WAKE cell-2");
    assert_eq!(capture.report.skipped_by_reason, [("no-op", 2)].into());
}

#[test]
fn a_planners_own_words_are_given_their_meaning() {
    let text = "step,action,cell\n0,Doze,2\n0,doze,4\n0,tilt,4\n1,3,2\n";
    assert_refused(
        read("energy", text, |_| ()),
        &["only 0 of its 4", "\"3\", \"Doze\"", "--action"],
    );
    assert_eq!(read("uc1", text, |_| ()).unwrap().report.intents, 4);
    let meant = |pairs: &[(&str, &str)]| {
        read("energy", text, |it| {
            it.actions = pairs.iter().map(|(a, b)| (a.to_string(), b.to_string())).collect()
        })
    };
    assert_eq!(
        listed(&meant(&[("doze", "CELL_SLEEP"), ("3", "wake"), ("tilt", "ignore")]).unwrap()),
        TWO_SLEEPS_AND_A_WAKE
    );
    assert_says(&meant(&[("doze", "sleep")]).unwrap().caveats, &["unknown action \"tilt\""]);
    assert_refused(meant(&[("3", "wake")]), &["only 1 of its 4"]);
    assert_refused(meant(&[("doze", "CELL_SLEP")]), &["--action", "did you mean \"CELL_SLEEP\""]);
}

#[test]
fn units_come_from_the_value_the_column_or_the_option() {
    assert_reads(
        "energy",
        "action,cell,amount\nreduce_power,1,3 dB\n",
        "0 RF_POWER_REDUCE cell-1 0.499",
    );
    assert_reads(
        "energy",
        "time,cell,tx_power_w\n0,1,40\n0,2,10\n",
        "0 RF_POWER_SET cell-1 1, 0 RF_POWER_SET cell-2 0.25",
    );
    assert_reads("energy", "time,cell,state,power_w\n0,1,on,400\n", "0 CELL_WAKE cell-1");
    assert_reads(
        "energy",
        "{\"action\": \"reduce_power\", \"cell\": 1, \"amount\": NaN}",
        "0 RF_POWER_REDUCE cell-1",
    );
    let shares = "0 SLICE_SHARE_SET embb 0.6, 0 SLICE_SHARE_SET urllc 0.4";
    for text in [
        "time,slice,prbs\n0,embb,30\n0,urllc,20\n",
        "time,embb_prb,urllc (%)\n0,,40\n",
        "{\"t\": 0, \"shares\": {\"embb\": 0.6, \"urllc\": 0.4}}",
    ] {
        assert!(shares.ends_with(&listed(&read("slicing", text, |_| ()).unwrap())), "{text}");
    }
    for text in ["time,embb,urllc\n0,60,40\n", "time,target,amount\n0,embb,60\n0,urllc,40\n"] {
        for unit in [SettingUnit::Prb, SettingUnit::Percent] {
            assert_eq!(listed(&read("slicing", text, |it| it.unit = Some(unit)).unwrap()), shares);
        }
    }
    assert_refused(
        read("slicing", "time,slice,prbs\n0,embb,30\n", |_| ()),
        &["line 2", "bridge.carrier_prbs"],
    );
    for (column, field) in
        [("duration_min", "90"), ("Hold (h)", "1.5"), ("duration", "1h 30m"), ("hold", "PT90M")]
    {
        let capture =
            read("energy", &format!("action,cell,{column}\nsleep,1,{field}\n"), |_| ()).unwrap();
        assert_eq!(bare_actions(&capture)[0].hold.unwrap().as_secs_f64(), 5400.0, "{column}");
    }
}

#[test]
fn episodes_are_kept_apart() {
    for text in [
        "episode,step,action,cell\n0,0,sleep,2\n0,1,wake,2\n1,0,sleep,2\n1,1,sleep,4\n",
        "step,action,cell\n0,sleep,2\n1,wake,2\n0,sleep,2\n1,sleep,4\n",
        r#"{"trajectory": [{"action": "sleep", "cell": 2}, {"action": "wake", "cell": 2}], "last": {"action": "wake", "cell": 2}}
           {"trajectory": [{"action": "sleep", "cell": 2}, {"action": "sleep", "cell": 4}]}"#,
    ] {
        let first = read("energy", text, |_| ()).unwrap();
        assert_eq!(listed(&first), "0 CELL_SLEEP cell-2, 60 CELL_WAKE cell-2");
        assert_says(&first.caveats, &["2 episodes", "--episode"]);
        let chosen = |label: &str| read("energy", text, |it| it.episode = Some(label.into()));
        assert_eq!(listed(&chosen("1").unwrap()), "0 CELL_SLEEP cell-2, 60 CELL_SLEEP cell-4");
        assert_refused(chosen("2"), &["no episode \"2\"", "\"0\", \"1\""]);
    }
    let by_cell = "step,action,cell\n0,sleep,2\n1,wake,2\n0,sleep,4\n1,wake,4\n";
    assert_eq!(read("energy", by_cell, |_| ()).unwrap().report.intents, 4);
}

#[test]
fn a_text_log_is_read_through_patterns() {
    let text =
        "at 0 s\n\u{1b}[32mSleep\u{1b}[0m cell-2, Sleep cell-4\nat 60 s\nnothing\nWake cell-2\n";
    let through = |patterns: &[&str]| {
        read("energy", text, |it| it.patterns = patterns.iter().map(|it| it.to_string()).collect())
    };
    let (time, action) = (r"^at (?P<time>\d+)", r"(?<action>Sleep|Wake) (?<cell>[\w-]+)");
    assert_eq!(listed(&through(&[action, time]).unwrap()), TWO_SLEEPS_AND_A_WAKE);
    assert_refused(through(&[time]), &["--pattern", "none of the groups"]);
    assert_refused(through(&["(?P<action>Doze)"]), &["no line matches"]);
    assert_refused(through(&["(?P<action>"]), &["not a regular expression", "unclosed"]);
}
