//! The forecast against a plain version, and what it may not know.

use std::sync::Arc;

use prga_model::records::{Action, Boundary, Input, Marks, Output, Period, Share};
use prga_model::{Engine, System};
use prga_sim::Stream;

use crate::support::{Record, fed, measured, scenario};

const CELLS: usize = 6;
const HOURLY: [(&str, &str); 3] =
    [("network.cells", "6"), ("clock.reading_s", "3600"), ("clock.epoch_s", "3600")];

/// Made-up hourly load, with a daily shape of this size and noise that lasts so well.
fn days(count: usize, swing: f64, memory: f64) -> Vec<Vec<f64>> {
    let (mut stream, mut noise) = (Stream::new(1, "load"), [0.0; CELLS]);
    let reading = |hour: usize| {
        noise = noise.map(|it| memory * it + stream.between(-0.04, 0.04));
        let usual = 0.3 + swing * libm::sin(hour as f64 * std::f64::consts::TAU / 24.0);
        noise.map(|it| Share::from_fraction(usual + it).fraction()).to_vec()
    };
    (0..24 * count).map(reading).collect()
}

fn is_filled(hour: usize, cell: usize) -> bool {
    (hour * 7 + cell * 3).is_multiple_of(23)
}

/// Each reading's forecasts and bounds so many readings ahead, as the manual has them. The reading
/// before the first is the last that has ended when they are made.
fn plain(load: &[Vec<f64>], ahead: usize) -> Vec<Vec<[f64; 2]>> {
    let mean = |hour: usize, cell: usize, ended: usize| {
        let earlier = (1..=7).filter_map(|days| hour.checked_sub(24 * days));
        let known = earlier.filter(|&it| it < ended && !is_filled(it, cell));
        let values = Vec::from_iter(known.map(|it| load[it][cell]));
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    };
    let methods = |ended: usize, cell: usize| {
        let latest = load[ended - 1][cell];
        let means = mean(ended - 1, cell, ended).zip(mean(ended - 1 + ahead, cell, ended));
        [means.map_or(latest, |(then, next)| (next + 0.5 * (latest - then)).max(0.0)), latest]
    };
    let mut made: Vec<Vec<[f64; 2]>> = vec![Vec::new()];
    for ended in 1..load.len() {
        let checked = |hours: std::ops::Range<usize>| {
            hours
                .flat_map(|hour| (0..CELLS).map(move |cell| (hour, cell)))
                .filter(|it| !is_filled(it.0, it.1))
        };
        let [by_day, by_latest] = [0, 1].map(|method| {
            let miss = |(hour, cell): (usize, usize)| {
                load[hour][cell] - methods(hour + 1 - ahead, cell)[method]
            };
            checked(ahead..ended).map(|it| miss(it).abs()).sum::<f64>()
        });
        let mut errors = Vec::from_iter(checked(ended.saturating_sub(24).max(ahead)..ended).map(
            |(hour, cell)| {
                let forecast = made[hour + 1 - ahead][cell][0];
                (load[hour][cell] - forecast) / (forecast + 0.02).sqrt()
            },
        ));
        errors.sort_by(f64::total_cmp);
        let quantile =
            if errors.len() < 20 { 0.3 } else { errors[(9 * errors.len()).div_ceil(10) - 1] };
        let of_cell = |cell| {
            let forecast = methods(ended, cell)[usize::from(by_latest < by_day - 1e-9)];
            [forecast, (forecast + quantile * (forecast + 0.02).sqrt()).max(0.0)]
        };
        made.push((0..CELLS).map(of_cell).collect());
    }
    made
}

#[test]
fn the_forecast_agrees_with_a_plain_version() {
    // The time of day tells more of the first load, and the latest reading more of the second.
    for (load, wake_delay_s) in
        [(days(10, 0.2, 0.5), 0.0), (days(3, 0.0, 0.98), 0.0), (days(3, 0.2, 0.5), 900.0)]
    {
        let delay = [("network.wake_delay_s", &*wake_delay_s.to_string())];
        let mut engine =
            Engine::new(&scenario("energy", &HOURLY).with(&delay).unwrap(), System::Ours);
        let [next, later] = [1, 2].map(|ahead| plain(&load, ahead));
        for (hour, reading) in load.iter().enumerate() {
            let filled = (0..CELLS as u32).filter(|&cell| is_filled(hour, cell as usize)).collect();
            let begins = Period::Marked {
                load: Vec::from_iter(reading.iter().map(|it| Share::from_fraction(*it)))[..].into(),
                marks: Arc::new(Marks { off: Vec::new(), filled }),
            };
            engine
                .feed(&Input::Boundary(Boundary { epoch: hour as u64, begins }), &mut ())
                .unwrap();
            let made = engine.forecast().unwrap();
            assert_eq!(made.is_from_ended_readings, hour > 0);
            for (cell, (&[forecast, bound], later)) in
                next[hour].iter().zip(&later[hour]).enumerate()
            {
                let delayed = bound + (later[1] - bound).max(0.0) * wake_delay_s / 3600.0;
                let found =
                    [&made.load[..], &made.bound, made.gate_bound()].map(|it| it[cell].fraction());
                // Loads are kept in ten-thousandths, and the quantile in five-hundredths.
                let pairs =
                    found.into_iter().zip([(forecast, 1e-4), (bound, 1e-3), (delayed, 1e-3)]);
                for (found, (expected, rounding)) in pairs {
                    assert!(
                        (found - expected).abs() <= rounding,
                        "hour {hour}, cell {cell}: {found}, {expected}"
                    );
                }
            }
        }
    }
}

#[test]
fn later_load_changes_no_earlier_record() {
    let scenario = scenario("energy", &[HOURLY[0], HOURLY[1], ("network.wake_delay_s", "300")]);
    let sleeps = (1..72).flat_map(|hour| {
        ["cell-2", "cell-4", "cell-6"]
            .map(|cell| (3600 * hour, Action::CellSleep, cell, None, None))
    });
    let (rows, load) = (Vec::from_iter(sleeps), days(3, 0.2, 0.5));
    let decisions = |load: &[Vec<f64>]| {
        let (scenario, feed, epochs) = measured(&scenario, load, &rows);
        let mut epoch = 0;
        let decided =
            fed(&scenario, System::Ours, epochs, &feed).records.into_iter().filter_map(|record| {
                match record {
                    Record::In(input) => epoch = input.epoch().unwrap_or(epoch),
                    Record::Out(
                        it @ (Output::Triaged(_)
                        | Output::Voted(_)
                        | Output::Decided(_)
                        | Output::Rollback(_)),
                    ) => {
                        return Some((epoch / 60, it));
                    }
                    Record::Out(_) => {}
                }
                None
            });
        Vec::from_iter(decided)
    };
    let usual = decisions(&load);
    assert!(usual.iter().any(|it| matches!(it.1, Output::Rollback(_))));
    for (first_changed, value) in (1..58).step_by(3).zip([0.0, 0.6].into_iter().cycle()) {
        let mut other = load.clone();
        other[first_changed..].iter_mut().for_each(|reading| reading.fill(value));
        let other = decisions(&other);
        // That reading's own decisions are made before it has ended.
        let [before, after] = [&usual, &other]
            .map(|all| &all[..all.partition_point(|(hour, _)| *hour <= first_changed as u64)]);
        assert!(before == after && usual != other, "hour {first_changed}");
    }
}
