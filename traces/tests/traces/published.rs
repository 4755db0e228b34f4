//! Files that others published, under `data/` in the folder that `PRGA_TEST_DATA` names.

use std::path::{Path, PathBuf};

use prga_traces::{DateOrder, Load, LoadOptions, read_capture, read_load};

use crate::support::*;

fn published(names: &[&str]) -> Vec<PathBuf> {
    // Read when the tests are built, so that a change builds them again and they stop being ignored.
    let folder = Path::new(option_env!("PRGA_TEST_DATA").unwrap_or_default());
    names.iter().map(|name| folder.join("data").join(name)).collect()
}

#[track_caller]
fn assert_load(paths: &[PathBuf], options: &LoadOptions, expected: (u64, u64, f64, f64)) -> Load {
    let load = read_load(paths, options, MINUTE_NS).unwrap();
    let (report, round) = (&load.report, |value: f64| (value * 1e6).round() / 1e6);
    assert_eq!((report.series, report.rows, round(report.mean), round(report.max)), expected);
    assert_eq!(load.values.len() as u64, load.epochs * report.series);
    load
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn a_live_lte_site() {
    let paths = published(&["barcelona-lte/ElBorn.csv"]);
    let mut options = LoadOptions::default();
    assert_refused(read_load(&paths, &options, MINUTE_NS), &["--load-value", "rb_down"]);
    options.value = Some("rb_down".into());
    let load = assert_load(&paths, &options, (1, 4192, 0.060201, 0.670594));
    assert_eq!(load.report.start.unwrap(), "2018-03-28T15:56:00Z");
    assert_eq!(load.report.end.unwrap(), "2018-04-03T11:38:00Z");
    assert_eq!(load.epochs, 2 * 4192);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn hourly_cells_with_gaps_and_open_dates() {
    let paths = published(&["itu-5g/CLdata_B0-B49.csv"]);
    let mut options = options(|options| options.id = vec!["BS".into(), "CellName".into()]);
    assert_refused(read_load(&paths, &options, MINUTE_NS), &["--date-order"]);
    options.date_order = Some(DateOrder::Mdy);
    let load = assert_load(&paths, &options, (67, 7344, 0.238442, 0.98656));
    assert_eq!(load.report.start.unwrap(), "2023-01-01T01:00:00Z");
    assert_eq!(load.report.end.unwrap(), "2023-01-07T23:00:00Z");
    assert_says(&load.warnings, &["gap"]);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn slices_from_two_files_in_megabits() {
    let paths = published(&[
        "colosseum-slices/t2_1010123456002_metrics.csv",
        "colosseum-slices/t2_1010123456003_metrics.csv",
    ]);
    let options = options(|options| {
        options.id = vec!["slice_id".into()];
        options.value = Some("tx_brate downlink [Mbps]".into());
        options.capacity = Some(10.0);
    });
    assert_eq!(assert_load(&paths, &options, (2, 19387, 0.092239, 7.31024)).names, ["0", "2"]);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn cells_over_less_than_an_epoch() {
    let paths = published(&["oran-cells/cells.csv"]);
    let options = options(|options| {
        options.id = vec!["nrCellIdentity".into()];
        options.time = Some("measTimeStampRf".into());
        options.value = Some("throughput".into());
    });
    let load = assert_load(&paths, &options, (39, 5000, 0.097495, 0.39258));
    assert_says(&load.warnings, &["1.28 s", "less than one epoch"]);
}

#[test_with::env(PRGA_TEST_DATA)]
#[test]
fn wirelessagent_and_its_fork() {
    for (name, intents, total_mhz) in [
        ("wirelessagent-r1/network_slicing_results_DSv3KB.csv", 3, 15.0),
        ("wirelessagent-r1/network_slicing_results_DSv3_south.csv", 1, 15.0),
        ("wirelessagent-fork/network_slicing_results_DSv3KB.csv", 10, 62.0),
        ("wirelessagent-fork/network_slicing_results_DSv3NKB.csv", 10, 89.0),
    ] {
        let paths = published(&[name]);
        let capture = read_capture(&paths[0], &scenario("uc2"), &Default::default()).unwrap();
        let report = &capture.report;
        assert_eq!(
            (report.format, report.rows, report.intents),
            ("wirelessagent", intents, intents)
        );
        let share: f64 = bare_actions(&capture).iter().filter_map(|bare| bare.amount).sum();
        assert!((share * 120.0 - total_mhz).abs() < 1e-9, "{name}: {share}");
        assert_eq!(capture.warnings, [""; 0]);
    }
}
