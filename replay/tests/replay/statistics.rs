//! The expected values are SciPy 1.17's.

use prga_replay::stats::{
    Rate, Spread, agresti_caffo, clopper_pearson, delta_of_deltas, fisher_exact, paired,
};

const A: [f64; 10] = [12.1, 9.8, 11.4, 10.9, 13.0, 10.2, 11.7, 12.6, 9.5, 11.1];
const B: [f64; 10] = [11.0, 9.9, 10.1, 10.5, 11.2, 10.4, 10.3, 11.9, 9.0, 10.0];

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.abs(), "{found} is not {expected}");
}

#[test]
fn clopper_pearson_gives_the_papers_intervals() {
    let cases = [
        (142, 4772, "2.51 3.50"),
        (136, 4236, "2.70 3.79"),
        (5000, 5000, "99.93 100.00"),
        (2, 5000, "0.00 0.14"),
    ];
    for (count, of, expected) in cases {
        let [low, high] = clopper_pearson(count, of).unwrap();
        assert_eq!(format!("{low:.2} {high:.2}"), expected);
    }
}

#[test]
fn clopper_pearson_holds_at_the_edges_and_in_the_millions() {
    let cases = [
        (0, 1, [0.0, 97.5]),
        (1, 1, [2.5, 100.0]),
        (0, 10, [0.0, 30.849710781876084]),
        (10, 10, [69.15028921812392, 100.0]),
        (1, 3, [0.8403758659612636, 90.57006759497538]),
        (0, 5000000, [0.0, 7.377756186662217e-05]),
        (5000000, 5000000, [99.99992622243813, 100.0]),
        (1, 5000000, [5.063561584038147e-07, 0.0001114328168777683]),
        (7, 30000000, [9.381210669818433e-06, 4.807557858943298e-05]),
        (150000, 5000000, [2.9850648650577014, 3.0149895961593436]),
        (2500000, 5000000, [49.95616388358608, 50.04383611641392]),
        (40000000, 900000000, [4.443098168117823, 4.445791013791195]),
    ];
    for (count, of, expected) in cases {
        let found = clopper_pearson(count, of).unwrap();
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected));
    }
}

#[test]
fn fishers_test_holds_at_the_edges_and_in_the_millions() {
    let cases = [
        ((142, 4772), (131, 4491), 0.9022107691621197),
        ((136, 4236), (130, 4000), 0.9503070801090179),
        ((0, 10), (0, 10), 1.0),
        ((10, 10), (10, 10), 1.0),
        ((0, 10), (10, 10), 1.082508822446903e-05),
        ((0, 1), (1, 1), 1.0),
        ((3, 10), (7, 10), 0.1788954079975752),
        ((1, 2000), (9, 1500), 0.002961716915966349),
        ((0, 5000000), (3, 4000000), 0.08779145853359319),
        ((150000, 5000000), (150900, 5000000), 0.0960896458166054),
        ((150000, 5000000), (121000, 4000000), 0.02921685939269307),
        ((2500000, 5000000), (2500000, 5000000), 1.0),
        ((50, 5000), (600, 6000), 1.9804155151397896e-105),
        ((30000, 3000000), (300000, 3000000), 0.0),
    ];
    for (a, b, expected) in cases {
        assert_close(fisher_exact(a, b).unwrap(), expected);
        assert_close(fisher_exact(b, a).unwrap(), expected);
    }
}

#[test]
fn agresti_caffo_adds_a_success_and_a_failure_to_each_side() {
    let cases = [
        ((142, 4772), (131, 4491), [-0.6336091202590879, 0.7485857198030786]),
        ((0, 10), (0, 10), [-22.115031502926, 22.115031502926]),
        ((150000, 5000000), (121000, 4000000), [-0.047483533907890944, -0.0025258410836616146]),
    ];
    for (a, b, expected) in cases {
        let found = agresti_caffo(a, b).unwrap();
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected));
    }
}

#[test]
fn the_bootstrap_agrees_with_a_million_resamples() {
    let found = paired(&A.map(Some), &B.map(Some));
    assert_close(found.difference.unwrap(), 0.8);
    // The means lie on a grid of 0.01, and ten thousand resamples place a quantile within two steps.
    let [low, high] = found.interval.unwrap();
    for (found, expected) in [(low, 0.41), (high, 1.18), (found.upper_bound.unwrap(), 1.12)] {
        assert!((found - expected).abs() < 0.021, "{found} is not near {expected}");
    }
}

#[test]
fn the_delta_of_deltas_takes_away_the_calm_gap() {
    let shifted = |by: f64| A.map(|value| Some(value + by));
    let found = delta_of_deltas([&shifted(3.0), &B.map(Some)], [&shifted(1.0), &B.map(Some)]);
    found.interval.unwrap().into_iter().for_each(|end| assert_close(end, 2.0));
}

#[test]
fn a_spread_has_the_sample_deviation_and_students_interval() {
    let spread = Spread::of(A.map(Some));
    assert_close(spread.mean.unwrap(), 11.23);
    assert_close(spread.sd.unwrap(), 1.1662380164919641);
    assert_close(spread.interval.unwrap()[0], 10.395723580896943);
}

#[test]
fn too_little_data_gives_no_interval() {
    assert_eq!((Rate::new(0, 0).pct, Rate::new(0, 0).interval), (None, None));
    assert_eq!((fisher_exact((0, 0), (1, 5)), agresti_caffo((1, 5), (0, 0))), (None, None));
    let lone = Spread::of([Some(2.0), None]);
    assert_eq!((lone.runs, lone.mean, lone.sd, lone.interval), (1, Some(2.0), None, None));
    let two = paired(&[Some(2.0), Some(4.0), None], &[Some(1.0); 3]);
    assert_eq!((two.difference, two.interval, two.upper_bound), (Some(2.0), None, None));
}
