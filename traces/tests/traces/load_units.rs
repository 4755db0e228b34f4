use crate::support::*;

fn table(column: &str, first: &str, second: &str) -> String {
    format!("time,{column}\n0,{first}\n60,{second}\n")
}

#[test]
fn fractions_and_percentages_are_recognised() {
    for (column, first, second) in [
        ("load", "0.02", "0.45"),
        ("load", "2%", "45 %"),
        ("load", "2", "45"),
        ("PRB (%)", "2", "45"),
        ("load\n,%", "2", "45"),
    ] {
        assert_eq!(load(table(column, first, second)).values, [200, 4500], "{column}");
    }
    assert_eq!(load(table("load", "0.5", "1.5")).values, [5000, 15000]);
    assert_eq!(load(table("load_pct", "0.5", "2")).values, [50, 200]);
}

#[test]
fn raw_or_doubtful_values_need_a_capacity() {
    for (column, first, second) in [
        ("load", "120", "450"),
        ("load", "0.5", "1.51"),
        ("load", "0.5", "50"),
        ("throughput", "20", "45"),
        ("dl [Mbps]", "0.2", "0.4"),
    ] {
        assert_refused(try_load(table(column, first, second)), &["line 3", "--load-capacity"]);
    }
    let files = [("a.csv", &*table("load", "0.2", "0.4")), ("b.csv", &*table("load", "20", "40"))];
    assert_refused(load_files(&files, &options(|_| ())), &["fractions", "--load-capacity"]);
}

#[test]
fn a_capacity_scales_values_up_to_six_and_a_half_times() {
    let read = |second, capacity| {
        load_with(
            table("mbps", "50", second),
            &options(|options| options.capacity = Some(capacity)),
        )
    };
    let load = read("650", 100.0).unwrap();
    assert_eq!((load.values, load.report.mean, load.report.max), (vec![5000, 65000], 350.0, 650.0));
    assert_refused(read("651", 100.0), &["651", "6.5 times", "--load-capacity"]);
    assert_refused(read("650", 0.0), &["--load-capacity", "above zero"]);
}

#[test]
fn missing_values_are_counted_and_impossible_ones_refused() {
    for missing in ["", "NaN", "n/a", "#DIV/0!", "NULL"] {
        let report = load(table("load", "0.5", missing)).report;
        assert_eq!((report.rows, report.missing, report.mean), (2, 1, 0.5));
    }
    for wrong in ["-1", "inf", "about 0.5", "50%"] {
        assert_refused(try_load(table("load", "0.5", wrong)), &["line 3", "\"load\""]);
    }
}
