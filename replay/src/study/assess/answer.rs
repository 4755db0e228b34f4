//! An assessment in three sentences.

use super::criteria::{percent, tenths};
use super::findings::{GateAdvice, Recommendation};
use super::row::Row;
use super::rows::Rows;
use crate::study::search::GateSetting;

fn harm(row: Row) -> String {
    match if row.harm_min >= 10.0 { row.harm_min.round() } else { tenths(row.harm_min) } {
        0.0 if row.harm_min > 0.0 => "a few seconds of harm".to_owned(),
        0.0 => "no harm".to_owned(),
        1.0 => "1 minute of harm".to_owned(),
        minutes @ ..1e3 => format!("{minutes} minutes of harm"),
        minutes => format!("{} minutes of harm", grouped(minutes as u64)),
    }
}

/// A count with commas between its thousands.
#[doc(hidden)]
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    Vec::from_iter(digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy)).join(",")
}

/// What a row gains and breaks, as words to follow its subject.
fn outcome(row: Row, is_first: bool) -> String {
    let Some(pct) = row.network_energy_saving_pct else {
        return format!(
            "serves {:.1}% of the traffic with {}",
            row.served_pct.unwrap_or(100.0),
            harm(row)
        );
    };
    let kwh =
        row.energy_saved_kwh.filter(|_| is_first).map(|kwh| format!(" ({:.1} kWh)", kwh.abs()));
    let of = if is_first { " of the energy" } else { "" };
    format!(
        "{} {:.1}%{of}{} with {}",
        if pct < 0.0 { "costs" } else { "saves" },
        pct.abs(),
        kwh.unwrap_or_default(),
        harm(row)
    )
}

/// How the planner stands against the rule, under the same gate.
fn against_rule(rows: &Rows) -> String {
    let gain = |row: Row| {
        (row.network_energy_saving_pct.or(row.served_pct).unwrap_or_default() * 10.0).round()
    };
    let (more, safer) = (
        gain(rows.gate).total_cmp(&gain(rows.rule)),
        tenths(rows.rule.harm_min).total_cmp(&tenths(rows.gate.harm_min)),
    );
    let standing = match (more.is_ge() && safer.is_ge(), more.is_le() && safer.is_le()) {
        (true, true) => "which is no different from",
        (true, false) => "which beats",
        (false, true) => "which is worse than",
        (false, false) => return format!(", while the usual rule {}", outcome(rows.rule, false)),
    };
    format!(", {standing} the usual rule, which {}", outcome(rows.rule, false))
}

pub(super) fn sentences(
    rows: &Rows,
    advised: &Recommendation,
    current: GateSetting,
    has_log: bool,
) -> [String; 3] {
    let planner = if has_log { "this planner" } else { "the usual rule" };
    let lost = rows
        .proposed
        .saving_from_loss_pct
        .filter(|it| *it >= 10.0)
        .map(|it| format!(", and {it:.0}% of that saving comes from lost traffic"));
    let today = rows.today.and_then(|it| it.network_energy_saving_pct).filter(|it| *it >= 0.05);
    let today = today.map(|pct| format!(", where the operator's own sleeps save {pct:.1}% today"));
    let alone = format!(
        "With no gate, {planner} {}{}{}.",
        outcome(rows.proposed, true),
        today.unwrap_or_default(),
        lost.unwrap_or_default()
    );
    let gated = format!(
        "Behind the gate it {}{}.",
        outcome(rows.gate, false),
        if has_log { against_rule(rows) } else { String::new() }
    );

    let GateSetting { tau_commit, weights } = advised.settings;
    let sureness = match (advised.confirmed, advised.tested_days.len()) {
        (true, days) => format!("confirmed on {days} days that the search did not see"),
        (false, 0) => {
            format!("unconfirmed until there are {} whole days of data", advised.days_needed)
        }
        (false, _) => {
            "unconfirmed, since the search's pick failed on days that it did not see".to_owned()
        }
    };
    let advice = match (advised.advice, rows.recommended) {
        (GateAdvice::Change, Some(row)) => format!(
            "{}: it then {} and verifies {}% of its changes, {sureness}.",
            match (tau_commit == current.tau_commit, weights == current.weights) {
                (_, true) => format!("Set τ_commit to {tau_commit}"),
                (true, false) =>
                    format!("Leave τ_commit at {tau_commit}, and set the weights below"),
                (false, false) => format!("Set τ_commit to {tau_commit} with the weights below"),
            },
            outcome(row, false),
            percent(row.verified_pct),
        ),
        (GateAdvice::OverBudget, _) => format!(
            "No setting of the gate keeps the harm within {} minutes a day on the days searched: \
             with every change verified it still does {} over the whole run.",
            tenths(advised.budget_min),
            harm(rows.verified)
        ),
        // Keeping the gate must not read as an all-clear.
        _ if rows.verified.harm_min > 0.5 * rows.gate.harm_min => format!(
            "Keep the gate as it is, since verifying every change would still leave {}; that is \
             {sureness}.",
            harm(rows.verified)
        ),
        _ => format!(
            "Keep the gate as it is, since no change to it is worth making; that is {sureness}."
        ),
    };
    [alone, gated, advice]
}
