use crate::support::*;

#[test]
fn an_epoch_takes_its_mean_or_else_the_latest_reading() {
    let load = load("time,load\n0,0.1\n20,0.2\n40,0.6\n180,0.8\n");
    assert_eq!((load.epochs, load.values), (4, vec![3000, 6000, 6000, 8000]));
}

#[test]
fn the_last_reading_lasts_as_long_as_the_others() {
    assert_eq!(load("time,load\n0,0.1\n120,0.2\n").values, [1000, 1000, 2000, 2000]);
}

#[test]
fn amounts_of_one_slice_at_one_time_are_added() {
    let capacity = options(|options| options.capacity = Some(10.0));
    let load = load_with("time,slice,mbps\n0,a,1\n0,a,2\n60,a,4\n", &capacity).unwrap();
    assert_eq!((load.values, load.report.max), (vec![3000, 4000], 4.0));
    assert_says(&load.warnings, &["1 value", "added"]);
}

#[test]
fn the_order_of_rows_and_files_changes_nothing() {
    let row = |i: usize| format!("{},c{},0.0{}\n", i / 6 * 25, i % 3, i * 7919 % 1000);
    let table = |rows: Vec<usize>| {
        "time,cell,load\n".to_owned() + &rows.into_iter().map(row).collect::<String>()
    };
    let added = options(|options| options.repeats = Some(prga_traces::Repeats::Sum));
    let ordered = load_with(table((0..300).collect()), &added).unwrap();
    let shuffled: Vec<_> = (0..300).map(|i| i * 77 % 300).collect();
    let halves = [table(shuffled[..100].to_vec()), table(shuffled[100..].to_vec())];
    let split = load_files(&[("b", &halves[1]), ("a", &halves[0])], &added).unwrap();
    assert_eq!((split.values, split.report), (ordered.values, ordered.report));
}

#[test]
fn a_long_gap_is_held_and_reported_with_its_place_and_length() {
    let with_last =
        |time| load(format!("time,cell,load\n0,a,0.1\n60,a,0.2\n120,a,0.3\n{time},a,0.4\n"));
    assert_eq!(with_last(360).warnings, [""; 0]);
    let load = with_last(420);
    assert_eq!(load.values, [1000, 2000, 3000, 3000, 3000, 3000, 3000, 4000]);
    assert_says(&load.warnings, &["gap of 5 min", "\"a\"", "from 120 s to 420 s"]);
}

#[test]
fn a_series_that_starts_late_holds_its_first_reading() {
    let rows: String = (0..6).map(|minute| format!("{},0.1,\n", minute * 60)).collect();
    let load = load(format!("time,a,b\n{rows}360,0.1,0.7\n"));
    assert_eq!(load.values, [1000, 7000].repeat(7));
    assert_says(&load.warnings, &["gap of 6 min", "\"b\""]);
}

#[test]
fn a_gap_stays_a_gap_unless_it_passes_a_year() {
    let with_last =
        |time| load(format!("time,load\n2024-03-13 10:00,0.1\n2024-03-13 10:01,0.2\n{time},0.3\n"));
    assert_eq!(with_last("2025-03-14 10:01").epochs, 366 * 1440 + 2);
    let jumped = with_last("2025-03-14 10:02");
    assert_eq!(jumped.values, [1000, 2000, 3000]);
    assert_eq!(jumped.warnings.len(), 1);
    assert_says(&jumped.warnings, &["gap of 366.001 days", "2024-03-13T10:01:00Z", "clock jump"]);
    assert_eq!(
        load("time,load\n2024-03-04,0.1\n2024-03-11,0.2\n2024-03-18,0.2\n").epochs,
        21 * 1440
    );
    assert_eq!(load("time,load\n1970-01-01,0.1\n2024-03-13,0.2\n").epochs, 2 * 1440);
}

#[test]
fn less_than_an_epoch_is_one_epoch_and_a_warning() {
    let load = load("time,load\n0,0.1\n1.5,0.2\n");
    assert_eq!((load.epochs, load.values), (1, vec![1500]));
    assert_says(&load.warnings, &["1.5 s", "less than one epoch"]);
}

#[test]
fn rows_without_times_are_epochs() {
    let load = load("cell,load\na,0.1\na,\na,0.3\nb,0.4\nb,0.5\nb,0.6\n");
    assert_eq!(load.values, [1000, 4000, 1000, 5000, 3000, 6000]);
}
