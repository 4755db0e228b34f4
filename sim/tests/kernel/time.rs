use prga_sim::Time;

#[test]
fn decimal_seconds_are_read_exactly() {
    for (seconds, nanos) in [
        (0.1, 100_000_000),
        (-2.5, -2_500_000_000),
        (600_000_000.001, 600_000_000_001_000_000),
        (0.000_000_000_6, 1),
        (1e-300, 0),
        (1e300, Time::HORIZON.as_nanos()),
    ] {
        assert_eq!(Time::from_secs_f64(seconds), Some(Time::from_nanos(nanos)), "{seconds}");
    }
    assert_eq!(Time::from_secs_f64(f64::NAN), None);
}

#[test]
fn seconds_survive_a_round_trip() {
    for seconds in [0.1, 79_373.999, -0.001, 599_999_941.123_456, 1_670_875_529.698] {
        assert_eq!(Time::from_secs_f64(seconds).unwrap().as_secs_f64(), seconds);
    }
}

#[test]
fn times_print_as_exact_seconds() {
    let printed =
        [0, 10_000_000_000, -500_000_000, 1].map(|nanos| Time::from_nanos(nanos).to_string());
    assert_eq!(printed, ["0", "10", "-0.5", "0.000000001"]);
}
