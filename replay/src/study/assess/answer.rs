//! An assessment in three sentences.

use super::findings::GateAdvice;
use super::row::Row;
use super::{Assessment, Safety};

/// Savings that differ by less, in points, are the same to a reader.
const ALIKE_PCT: f64 = 0.05;

/// Another way is advised only if a planner falls short of it by this share.
const WORTH_SAYING: f64 = 0.02;

/// A count with commas between its thousands.
#[doc(hidden)]
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    Vec::from_iter(digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy)).join(",")
}

/// Such as `1,726 minutes`, with decimals only where a run is short enough to need them.
#[doc(hidden)]
pub fn minutes(value: f64) -> String {
    match value {
        10.0.. => format!("{} minutes", grouped(value.round() as u64)),
        1.0 => "1 minute".to_owned(),
        _ => format!("{} minutes", (value * 1e3).round() / 1e3),
    }
}

fn harm(row: Row) -> String {
    if row.harm_min > 0.0 {
        format!("{} of harm", minutes(row.harm_min))
    } else {
        "no harm".to_owned()
    }
}

impl Assessment {
    pub(super) fn sentences(&self) -> [String; 3] {
        if let Some(doubt) = self.doubts.first() {
            let others =
                self.doubts[1..].iter().map(|it| format!(" Also, {}; {}.", it.reason, it.remedy));
            return [
                format!(
                    "Unknown: {}; {}.{}",
                    doubt.reason,
                    doubt.remedy,
                    String::from_iter(others)
                ),
                "The figures that follow are not your network's until then.".to_owned(),
                "Do not set the gate by them.".to_owned(),
            ];
        }
        match self.thresholds.zip(self.saving).filter(|_| !self.has_planner) {
            Some((it, saving)) => [
                format!(
                    "With {}, the usual rule could save {}{}.",
                    self.budget(),
                    self.gain(saving),
                    self.ceilings("; ")
                ),
                self.as_it_is_set(),
                format!(
                    "Tuned to these days, it needs no gate to save {:.1}%: sleep a cell when the \
                     rest of its sector would be under {:.0}% load, and wake one above {:.0}%.",
                    saving.pct,
                    100.0 * it.sleep_below,
                    100.0 * it.wake_above,
                ),
            ],
            None => [self.safety(), self.worth(), self.to_do()],
        }
    }

    /// Such as `a budget of 432 minutes in 8 days`.
    fn budget(&self) -> String {
        let days = match (10.0 * self.days).round() / 10.0 {
            1.0 => "a day".to_owned(),
            days => format!("{days} days"),
        };
        format!("a budget of {} of harm in {days}", minutes(self.budget_min()))
    }

    fn safety(&self) -> String {
        let planner = if self.has_planner { "this planner" } else { "the usual rule" };
        let (word, alone, budget) = (self.verdict.words(), self.rows.proposed, self.budget());
        let count = |row: Row| minutes(row.harm_min);
        match self.rows.recommended {
            _ if self.verdict == Safety::Safe => {
                format!("{word}: with no gate {planner} does {}, within {budget}.", harm(alone))
            }
            Some(gated) => format!(
                "{word}: against {budget}, {planner} does {} with no gate, and {} behind it.",
                count(alone),
                count(gated)
            ),
            None => format!(
                "{word}: against {budget}, {planner} does {} with no gate, and still {} behind it.",
                count(alone),
                count(self.rows.gate)
            ),
        }
    }

    /// Such as `6.3% of the energy (4.9% to 6.8%), which is 4.4 points more than today`.
    fn gain(&self, saving: super::Saving) -> String {
        let ([low, high], over) = (saving.range_pct, saving.over_today_pct);
        let today = match saving.pct - over {
            ..ALIKE_PCT => String::new(),
            today if over.abs() < ALIKE_PCT => {
                format!(", as the operator's own sleeps save {today:.1}%")
            }
            today => format!(
                ", {:.1} points {} than today's {today:.1}%",
                over.abs(),
                if over > 0.0 { "more" } else { "less" }
            ),
        };
        let lost = self.headline_row().network_energy_saving_pct.unwrap_or_default() - saving.pct;
        let without = if lost < ALIKE_PCT { "" } else { " apart from lost traffic" };
        format!("{:.1}% of the energy{without} ({low:.1}% to {high:.1}%){today}", saving.pct)
    }

    /// What the gate at its best, and hindsight, save.
    fn ceilings(&self, opening: &str) -> String {
        let of = |row: Option<Row>| row.and_then(Row::net_saving_pct);
        match (of(self.rows.best), of(self.rows.hindsight)) {
            (Some(best), Some(hindsight)) => {
                format!(
                    "{opening}our gate at its best saves {best:.1}%, and hindsight {hindsight:.1}%"
                )
            }
            (None, Some(hindsight)) => format!("{opening}hindsight saves {hindsight:.1}%"),
            _ => String::new(),
        }
    }

    fn worth(&self) -> String {
        let Some(saving) = self.saving else {
            let served = self.headline_row().served_pct.unwrap_or(100.0);
            return format!("It serves {served:.1}% of the traffic.");
        };
        let tuned = self.rows.tuned.and_then(Row::net_saving_pct);
        let tuned = tuned.map(|it| format!("; within that budget the usual rule saves {it:.1}%"));
        let ceilings = self.ceilings(if tuned.is_some() { ", " } else { "; " });
        format!("It saves {}{}{ceilings}.", self.gain(saving), tuned.unwrap_or_default())
    }

    /// The advised change of the gate, and how sure that is.
    fn setting(&self) -> String {
        let advised = &self.recommendation;
        let sureness = match (advised.confirmed, advised.tested_days.len()) {
            (true, days) => format!("which held on {days} later days that were not searched"),
            (false, 0) => {
                format!("which is unconfirmed until there are {} days of load", advised.days_needed)
            }
            (false, _) => {
                "which fits these days but is unconfirmed, so assess again on later ones".to_owned()
            }
        };
        let (confidence, tau_commit) =
            (advised.settings.confidence.unwrap_or_default(), advised.settings.tau_commit);
        match advised.advice {
            GateAdvice::Keep => format!("the gate as it is set, {sureness}"),
            _ => format!(
                "the gate at a confidence of {confidence} and a τ_commit of {tau_commit}, {sureness}"
            ),
        }
    }

    fn to_do(&self) -> String {
        let tuned = self.rows.tuned.and_then(Row::net_saving_pct).unwrap_or(f64::NEG_INFINITY);
        let today = self.saving.map_or(f64::NEG_INFINITY, |it| it.pct - it.over_today_pct);
        let is_beaten_by = |other: f64| {
            self.saving.is_some_and(|it| it.pct < (1.0 - WORTH_SAYING) * other - ALIKE_PCT)
        };
        let how = match self.verdict {
            Safety::Safe => "as it is".to_owned(),
            Safety::SafeBehindGate => format!("behind {}", self.setting()),
            _ => {
                return "Do not run it: no setting of the gate keeps it within the budget."
                    .to_owned();
            }
        };
        match self.thresholds {
            _ if is_beaten_by(today) && today >= tuned => {
                format!("Keep today's schedule, which saves more; or run this planner {how}.")
            }
            Some(it) if is_beaten_by(tuned) => format!(
                "Prefer the usual rule, which saves more by sleeping a cell when the rest of its \
                 sector would be under {:.0}% load, and waking one above {:.0}%; or run this \
                 planner {how}.",
                100.0 * it.sleep_below,
                100.0 * it.wake_above
            ),
            _ => format!("Run it {how}."),
        }
    }

    fn as_it_is_set(&self) -> String {
        let does = format!("Untuned, that rule does {}", harm(self.rows.proposed));
        match self.verdict {
            Safety::Safe => format!("{does}, and is safe."),
            Safety::SafeBehindGate => {
                format!("{does}, and is safe only behind {}.", self.setting())
            }
            _ => format!("{does}, and is unsafe even behind the gate."),
        }
    }
}
