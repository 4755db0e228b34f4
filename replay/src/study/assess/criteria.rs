//! What a setting must do on some days to be advised.

use crate::study::search::{Sample, Trial};

/// The default budget, as a multiple of the harm with everything verified.
const USUAL_BUDGET: f64 = 1.1;
/// A setting may lose this share of the saving with everything verified, or for slices of the
/// commits.
const LOSS_ALLOWED: f64 = 0.05;
const DAY_MIN: f64 = 1_440.0;
const ROUNDING: f64 = 1e-9;

pub(super) struct Criteria<'a> {
    days: &'a [usize],
    has_cells: bool,
    /// With everything verified.
    pub(super) verified: Sample,
    /// For all those days.
    pub(super) budget_min: f64,
}

impl<'a> Criteria<'a> {
    pub(super) fn new(days: &'a [usize], verified: &Trial, daily_budget_min: Option<f64>) -> Self {
        let sums: Sample = verified.on(days).sum();
        let budget_min =
            daily_budget_min.map_or(USUAL_BUDGET * sums.harm_min, |it| it * sums.minutes / DAY_MIN);
        Self {
            days,
            has_cells: verified.metrics.network_energy.is_some(),
            verified: sums,
            budget_min,
        }
    }

    pub(super) fn sums(&self, trial: &Trial) -> Sample {
        trial.on(self.days).sum()
    }

    /// Minutes for all those days, as minutes a day.
    pub(super) fn daily(&self, minutes: f64) -> f64 {
        if self.verified.minutes > 0.0 { minutes * DAY_MIN / self.verified.minutes } else { 0.0 }
    }

    /// Rejecting everything does no harm, and is no answer.
    pub(super) fn keeps_the_gain(&self, trial: &Trial) -> bool {
        let gain = |it: Sample| if self.has_cells { it.saved } else { it.commits };
        gain(self.sums(trial))
            >= gain(self.verified) - LOSS_ALLOWED * gain(self.verified).abs() - ROUNDING
    }

    pub(super) fn is_met_by(&self, trial: &Trial) -> bool {
        self.sums(trial).harm_min <= self.budget_min + ROUNDING && self.keeps_the_gain(trial)
    }

    /// How a trial stands against it, as the end of a sentence.
    pub(super) fn describe(&self, trial: &Trial) -> String {
        let (own, what) = (self.sums(trial), if self.has_cells { "saving" } else { "commits" });
        let kept = if self.has_cells {
            own.saved / self.verified.saved
        } else {
            own.commits / self.verified.commits
        };
        let kept = match kept.is_finite() && (self.verified.saved > 0.0 || !self.has_cells) {
            true => {
                format!(", and keeps {:.0}% of the {what} with everything verified", 100.0 * kept)
            }
            false => String::new(),
        };
        format!(
            "verifies {}% of the intents, does {} minutes of harm against a budget of {}{kept}",
            percent(own.verified_pct()),
            tenths(own.harm_min),
            tenths(self.budget_min),
        )
    }
}

pub(super) fn tenths(minutes: f64) -> f64 {
    (minutes * 10.0).round() / 10.0
}

/// With a decimal only where it is small.
pub(super) fn percent(share: Option<f64>) -> f64 {
    share.map_or(0.0, |it| if it < 10.0 { tenths(it) } else { it.round() })
}
