//! Presets, files and overrides, and what is said when they are wrong.

use prga_model::{Preset, Scenario, limits};

use crate::support::*;

#[track_caller]
fn assert_refused(preset: &str, key: &str, value: &str, complaint: &str) {
    let error = scenario(preset, &[]).with(&[(key, value)]).err().map(|error| error.to_string());
    assert!(error.as_ref().is_some_and(|error| error.contains(complaint)), "{key}: {error:?}");
}

#[test]
fn each_preset_has_its_name_and_says_where_each_value_is_from() {
    for preset in Preset::ALL {
        let scenario = Scenario::from_toml(preset.toml()).unwrap();
        assert_eq!(scenario, Scenario::preset(preset.name()).unwrap());
        // Release 2's traces hold the names that its presets had.
        assert_eq!(scenario.name(), preset.name().trim_end_matches("-r1"));
        let sections = preset.toml().lines().skip_while(|line| !line.starts_with('['));
        let values = sections.filter(|line| line.starts_with(char::is_alphabetic));
        for line in values {
            let sources = ["# paper", "# derived", "# fitted", "# assumed"];
            assert!(sources.iter().any(|source| line.contains(source)), "{preset}: {line}");
        }
    }
}

#[test]
fn a_file_changes_only_the_keys_that_it_holds() {
    let file = Scenario::from_toml("extends = 'uc2'\n[executor]\ntau_commit = 0.4").unwrap();
    assert_eq!(file, scenario("uc2", &[("Executor.TAU_COMMIT", ".4")]));
    let differences = file.differences(&scenario("uc2", &[]));
    assert_eq!(differences, [("executor.tau_commit".to_owned(), 0.4.into(), 0.25.into())]);
}

#[test]
fn a_scenario_survives_json() {
    for preset in Preset::ALL {
        let scenario = scenario(preset.name(), &[("load.mean", "0.30000000000000004")]);
        let text = serde_json::to_string(&scenario).unwrap();
        assert_eq!(serde_json::from_str::<Scenario>(&text).unwrap(), scenario);
    }
}

#[test]
fn a_misspelt_name_gets_the_nearest() {
    let suggestion = "did you mean `executor.tau_commit`?";
    for key in ["executor.tau_comit", "exectuor.tau_commit", "tau_commit"] {
        assert_refused("uc1", key, "0.4", &format!("unknown key `{key}`; {suggestion}"));
    }
    let in_file = Scenario::from_toml("[executor]\ntau_comit = 0.4").unwrap_err();
    assert!(in_file.to_string().contains(suggestion), "{in_file}");
    let preset = Scenario::preset("uc1-bsy").unwrap_err();
    assert!(preset.to_string().contains("did you mean `uc1-busy`?"), "{preset}");
    assert_refused("uc1", "network.neighbours.cell-1", "cel-2", "did you mean `cell-2`?");
    assert_refused("uc2", "network.cells", "3", "unknown key `network.cells`");
}

#[test]
fn a_value_out_of_range_is_refused_by_its_key() {
    for (preset, key, value, bounds) in [
        ("uc1", "executor.tau_commit", "1.5", "0 to 1"),
        ("uc1", "executor.conflict_max", "0", "1 to 10000"),
        ("uc1", "executor.weights.action", "2", "0 to 1"),
        ("uc1", "faults.stale", "-0.1", "0 to 1"),
        ("uc1", "clock.epoch_s", "0", "0.001 to"),
        ("uc1", "network.radio.edge_share", "2", "0 to 1"),
        ("uc1", "network.radio.active_power", "54", "55 to"),
        ("uc2", "network.slices.mmtc.min_ratio", "0.3", "0 to 0.2"),
        ("uc1", "planner.intents_per_epoch", "100001", "0 to 100000"),
    ] {
        let complaint = format!("`{key}` is {value}, but must be from {bounds}");
        assert_refused(preset, key, value, &complaint);
    }
}

#[test]
fn values_that_make_no_sense_are_refused() {
    for (preset, key, value, complaint) in [
        ("uc1", "executor.tau_commit", "nan", "`executor.tau_commit` is not a finite number"),
        ("uc1", "executor.tau_commit", "high", "expected a number"),
        ("uc1", "link.fetch_ms", "[9, 1]", "the lower value goes first"),
        ("uc1", "clock.arrival_offset_s", "60", "less than `clock.epoch_s`"),
        ("uc1", "network.ring_neighbours", "3", "must be even"),
        ("uc1", "network.cells", "a,b,A", "names `A` twice"),
        ("uc1", "use_case", "uc2", "start from a uc2 preset"),
        ("uc2", "network.slices.urllc.max_ratio", "0.1", "urllc.min_ratio` is 0.15"),
    ] {
        assert_refused(preset, key, value, complaint);
    }
    let overbooked = scenario("uc2", &[]).with(&[
        ("network.slices.embb.min_ratio", "0.75"),
        ("network.slices.mmtc.min_ratio", "0.2"),
    ]);
    assert!(overbooked.unwrap_err().to_string().contains("add up to 1.100"));
}

#[test]
fn broken_toml_is_refused_by_its_line() {
    let error = Scenario::from_toml("extends = 'uc1'\n\n[executor\n").unwrap_err().to_string();
    assert!(error.starts_with("line 3: not valid TOML at `[executor`"), "{error}");
    assert!(Scenario::from_toml("").unwrap_err().to_string().contains("no keys"));
}

#[test]
fn limits_hold_on_both_sides() {
    let most = limits::CELLS.to_string();
    assert_eq!(scenario("uc1", &[("network.cells", &most)]).directory().names().len(), 100_000);
    for count in ["0", "100001"] {
        assert_refused("uc1", "network.cells", count, "outside the limit of 1 to 100000");
    }
    // A run must end within 4,000,000,000 s.
    let allowed = |epochs| scenario("uc1", &[]).check_length(epochs).is_ok();
    assert_eq!([0, 1, 66_666_666, 66_666_667].map(allowed), [false, true, true, false]);
}

#[test]
fn a_file_of_too_many_values_is_refused_before_it_is_parsed() {
    let text = format!("[network]\ncells = [{}]", "1,".repeat(limits::SCENARIO_VALUES));
    let error = Scenario::from_toml(&text).unwrap_err().to_string();
    assert!(error.contains("more keys and values than the limit"), "{error}");
}

#[test]
fn a_complaint_spells_out_control_characters() {
    for text in ["name = a\0", r#""a\nb" = 1"#, r#"extends = "\u001b[2J""#] {
        let error = Scenario::from_toml(text).unwrap_err().to_string();
        assert!(!error.contains(char::is_control) && error.contains('\\'), "{error:?}");
    }
}
