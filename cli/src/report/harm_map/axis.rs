//! Ticks at round times: of the calendar if the run has one, and else since its start.

use prga_model::{Scenario, Time};
use prga_replay::plain_time;
use prga_traces::export::local_time;

const MOST_TICKS: i64 = 9;
const DAY_S: i64 = 86_400;
const STEPS_S: [i64; 12] = [1, 5, 15, 60, 300, 900, 1_800, 3_600, 7_200, 10_800, 21_600, 43_200];

/// Each tick between two instants, as the share of the way and its label.
pub(super) fn ticks(scenario: &Scenario, from: Time, until: Time) -> Vec<(f64, String)> {
    let zero_s = scenario.clock().unix_ms(Time::ZERO).unwrap_or_default().div_euclid(1_000)
        + scenario.clock().unix_ms(Time::ZERO).map_or(0, |_| scenario.clock().day_offset_s as i64);
    let [from_s, until_s] = [from, until].map(Time::as_secs_f64);
    let least = ((until_s - from_s) / MOST_TICKS as f64).ceil() as i64;
    let whole_days = (least + DAY_S - 1) / DAY_S * DAY_S;
    let step = STEPS_S.into_iter().find(|it| *it >= least).unwrap_or(whole_days);
    let first = from_s.ceil() as i64;
    let first = first + (-zero_s - first).rem_euclid(step.min(DAY_S));
    let seconds = (first..=until_s as i64).step_by(step as usize);
    seconds
        .map(|at| ((at as f64 - from_s) / (until_s - from_s), name(scenario, at, step)))
        .collect()
}

fn name(scenario: &Scenario, at_s: i64, step_s: i64) -> String {
    let time = local_time(scenario, Time::from_secs(at_s)).map(|it| plain_time(&it));
    // The span above the ticks has the offset.
    let parts = time.as_ref().and_then(|it| it.split_once(' '));
    match (parts.and_then(|(date, time)| Some((date, time.split(['+', '-']).next()?))), step_s) {
        (Some((date, "00:00")), _) => date.to_owned(),
        (Some((_, time)), _) => time.to_owned(),
        (None, DAY_S..) => format!("{} d", at_s / DAY_S),
        (None, 3_600..) => format!("{} h", at_s / 3_600),
        (None, 60..) => format!("{} min", at_s / 60),
        (None, _) => format!("{at_s} s"),
    }
}

/// Such as `From 2026-03-02 00:00 to 2026-03-09 00:00`.
pub(super) fn span(scenario: &Scenario, from: Time, until: Time) -> String {
    match [from, until].map(|at| local_time(scenario, at)) {
        [Some(from), Some(until)] => {
            format!("From {} to {}", plain_time(&from), plain_time(&until))
        }
        _ => "Time counts from the start of the run".to_owned(),
    }
}
