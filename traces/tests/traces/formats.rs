//! The formats that are not delimited text, whole and damaged.

use std::path::Path;

use crate::support::*;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../cli/samples/made-up-sources").join(name),
    )
    .unwrap()
}

fn performance_file(values: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<measCollecFile><measData><managedElement localDn=\"MeContext=OAK,ManagedElement=1\"/>\n\
         <measInfo><granPeriod duration=\"PT1M\" endTime=\"2024-03-13T11:01:00+01:00\"/>\n\
         <measType p=\"2\">RRU.PrbTotDl</measType><measType p=\"1\">RRC.ConnMean</measType>\n\
         {values}</measInfo></measData></measCollecFile>"
    )
}

#[test]
fn a_suspect_value_is_missing_and_another_objects_counter_is_no_row() {
    let load = load(performance_file(
        r#"<measValue measObjLdn="ManagedElement=1,NRCellDU=7"><r p="2">30</r><suspect>false</suspect></measValue>
           <measValue measObjLdn="ManagedElement=1,NRCellDU=A&amp;B"><r p="2">&#54;0</r></measValue>
           <measValue measObjLdn="ManagedElement=1,NRCellDU=9"><r p="2">99</r><suspect>true</suspect></measValue>
           <measValue measObjLdn="ManagedElement=1,NRCellCU=7"><r p="1">12</r></measValue>"#,
    ));
    assert_eq!((load.names, load.values), (vec!["A&B".into(), "OAK/7".into()], vec![6000, 3000]));
    assert_eq!((load.report.rows, load.report.missing, load.start_unix_ns), (3, 1, Some(START_NS)));
}

#[test]
fn xml_is_refused_with_its_cause() {
    let one = |value: &str| {
        performance_file(&format!("<measValue measObjLdn=\"a\"><r p=\"2\">{value}</r></measValue>"))
    };
    let declared = one("&big;")
        .replace("<measCollecFile>", "<!DOCTYPE m [<!ENTITY big \"30\">]><measCollecFile>");
    assert_refused(try_load(declared), &["line 5", "entity \"big\" is not expanded"]);
    assert_refused(try_load(one(&"<a>".repeat(64))), &["64 levels"]);
    assert_refused(try_load(one("30").replace("</measCollecFile>", "")), &["cut short"]);
    assert_refused(try_load(one("30").replace("<r p=\"2\"", "<r p=\"3\"")), &["position 3"]);
    assert_refused(try_load("<?xml version=\"1.0\"?><html/>"), &["\"html\"", "TS 32.435"]);
}

#[test]
fn the_slices_of_a_ves_event_are_series() {
    let event = r#"{"eventList": [{"commonEventHeader": {"startEpochMicrosec": 1710324000000, "lastEpochMicrosec": 1710324120000},
        "perf3gppFields": {"measDataCollection": {"granularityPeriod": 1710324000000, "measInfoList": [{
          "measTypes": {"sMeasTypesList": ["SM.PrbUsedDl.01", "SM.PrbUsedUl.01", "SM.PrbUsedDl.02"]},
          "measValuesList": [{"measObjInstId": "a", "measResults": [{"p": 3, "iValue": 10}, {"p": 2, "sValue": "1"}, {"p": 1, "rValue": 30.0}]}]
        }]}}}]}"#;
    assert_refused(try_load(event), &["--load-capacity"]);
    let load = load_with(event, &options(|options| options.capacity = Some(50.0))).unwrap();
    assert_eq!(
        (load.names, load.values),
        (vec!["01".into(), "02".into()], vec![6000, 2000, 6000, 2000])
    );
    assert_eq!(load.start_unix_ns, Some(START_NS));
}

#[test]
fn a_query_that_failed_says_so() {
    assert_refused(
        try_load(r#"{"status": "error", "errorType": "timeout", "error": "too slow"}"#),
        &["failed", "too slow"],
    );
    assert_refused(
        try_load("#datatype,string,long\n,error,reference\n,too slow,7\n"),
        &["failed", "too slow"],
    );
}

#[test]
fn rows_inside_lists_and_data_frames_read_like_the_long_table() {
    assert_reads_as_long(
        r#"{"data": [{"time": 1710324000, "cells": [{"cell": "north", "load": 0.25}, {"cell": "Süd", "load": 0.125}]},
                     {"time": 1710324060, "cells": [{"cell": "north", "load": 0.5}, {"cell": "Süd", "load": 0.75}]}]}"#,
    );
    assert_reads_as_long(
        r#"{"time": {"0": 1710324000, "1": 1710324060}, "north": {"0": 0.25, "1": 0.5}, "Süd": {"0": 0.125, "1": 0.75}}"#,
    );
    assert_reads_as_long(
        r#"{"columns": ["time", "north", "Süd"], "data": [[1710324000, 0.25, 0.125], [1710324060, 0.5, 0.75]]}"#,
    );
}

#[test]
fn a_binary_file_reads_alike_through_gzip() {
    for name in ["load.parquet", "report.xlsx", "report.ods"] {
        let (plain, packed) = (load(sample(name)), load(gzip(sample(name))));
        assert_eq!((&plain.values[..2], plain.epochs), (&[5000, 2500][..], 60), "{name}");
        assert_eq!(plain.values, packed.values);
    }
}

#[test]
fn a_damaged_binary_file_is_never_a_panic() {
    for name in ["load.parquet", "report.xlsx", "report.ods"] {
        let whole = sample(name);
        assert_refused(try_load(&whole[..whole.len() / 2]), &["cut short"]);
        let refused = (4..whole.len())
            .step_by(if name.ends_with("parquet") { 1 } else { 23 })
            .filter(|&place| {
                let mut bytes = whole.clone();
                bytes[place] ^= 0xFF;
                try_load(bytes).is_err()
            });
        assert!(refused.count() > 20, "{name}");
    }
}

#[test]
fn an_id_that_only_later_rows_have_is_an_error() {
    let text = "{\"time\": 0, \"load\": 0.1}\n{\"time\": 60, \"load\": 0.1, \"cell\": \"a\"}";
    assert_refused(try_load(text), &["line 1", "later rows", "id is empty"]);
}
