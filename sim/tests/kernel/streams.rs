use prga_sim::Stream;

/// The answers were worked out apart from this crate, from the definitions of BLAKE3 and of
/// PCG's XSL-RR 128/64 MCG.
#[test]
fn the_generator_and_each_sampler_give_known_answers() {
    let mut stream = Stream::new(42, "load");
    assert_eq!([stream.bits(), stream.bits()], [15784209163495892317, 5738145859646729027]);
    assert_eq!(stream.unit(), 0.80645631445055);
    assert_eq!(stream.between(2.0, 5.0), 4.9654397923612255);
    assert_eq!(stream.below(1000), 538);
    assert!(!stream.chance(0.5));
    assert_eq!(stream.bell(), -0.8677961466449597);
}

#[test]
fn seed_and_name_each_choose_the_stream() {
    let first = |seed, name| Stream::new(seed, name).bits();
    assert_ne!(first(1, "a"), first(2, "a"));
    assert_ne!(first(1, "a"), first(1, "b"));
}

#[test]
fn a_certain_or_impossible_chance_still_takes_its_draw() {
    let after = |probability| {
        let mut stream = Stream::new(3, "faults");
        (stream.chance(probability), stream.bits())
    };
    assert_eq!(after(0.0), (false, after(0.5).1));
    assert_eq!(after(1.0), (true, after(0.5).1));
}

#[test]
fn the_bell_has_mean_zero_and_unit_variance() {
    let mut stream = Stream::new(5, "bell");
    let draws: Vec<f64> = (0..100_000).map(|_| stream.bell()).collect();
    assert!((draws.iter().sum::<f64>() / 1e5).abs() < 0.01);
    assert!((draws.iter().map(|x| x * x).sum::<f64>() / 1e5 - 1.0).abs() < 0.02);
}
