//! The search for a plain setting that verifies few intents and keeps within a budget of harm.

use prga_model::UseCase;
use prga_traces::Sources;

use super::bar::{Bar, tenths};
use super::findings::{Recommendation, Tried, Verdict};
use super::row::Row;
use crate::study::search::{self, Halves, LEAST_DAYS, Sensitivity, Setting, Trial};
use crate::{Error, Study, Subject};

/// The weights that are tried after those in use, and after those with headroom added, plainest
/// first: the action's class alone, then with ever more say for how full the network would be.
const WEIGHTS: [[f64; 5]; 5] = [
    [0.5, 0.0, 0.0, 0.0, 0.0],
    [0.3, 0.0, 0.0, 0.0, 0.5],
    [0.6, 0.0, 0.0, 0.0, 0.4],
    [0.3, 0.0, 0.0, 0.3, 0.3],
    [0.1, 0.0, 0.0, 0.0, 0.6],
];
const ADDED_HEADROOM: f64 = 0.3;
/// Settings whose verifications differ by less than this share of all are as good as each other.
const WORTH_A_CHANGE: f64 = 0.05;

pub(super) struct Search<'a> {
    study: &'a Study,
    subject: &'a Subject,
    thresholds: &'a [f64],
    budget_min: Option<f64>,
    pub(super) current: Setting,
    /// Each set of weights, with a trial of each threshold. Those in use come first.
    ladders: Vec<(Setting, Vec<Trial>)>,
    halves: Halves,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        study: &'a Study,
        subject: &'a Subject,
        thresholds: &'a [f64],
        budget_min: Option<f64>,
    ) -> Result<Self, Error> {
        let current = Setting::of(subject.scenario());
        let mut with_headroom = current.weights;
        with_headroom[4] = with_headroom[4].max(ADDED_HEADROOM);
        let mut settings = vec![current];
        for weights in [with_headroom].into_iter().chain(WEIGHTS) {
            settings
                .extend(Some(Setting { weights, ..current }).filter(|it| !settings.contains(it)));
        }
        let ladders = study.map(settings.len(), |place| {
            study.ladder(subject, settings[place], thresholds, false)
        })?;
        let halves = Halves::new(&ladders[0][0].days);
        Ok(Self {
            study,
            subject,
            thresholds,
            budget_min,
            current,
            ladders: settings.into_iter().zip(ladders).collect(),
            halves,
        })
    }

    fn rung_of(&self, setting: Setting) -> usize {
        self.thresholds.iter().position(|it| *it == setting.tau_commit).unwrap_or_default()
    }

    fn ladder_of(&self, setting: Setting) -> &[Trial] {
        &self
            .ladders
            .iter()
            .find(|(it, _)| it.weights == setting.weights)
            .unwrap_or(&self.ladders[0])
            .1
    }

    /// That of a setting which was tried.
    pub(super) fn trial(&self, setting: Setting) -> &Trial {
        &self.ladder_of(setting)[self.rung_of(setting)]
    }

    fn bar<'d>(&self, days: &'d [usize]) -> Bar<'d> {
        Bar::new(days, &self.ladders[0].1[0], self.budget_min)
    }

    pub(super) fn tried(&self) -> Vec<Tried> {
        let bar = self.bar(&self.halves.search);
        let all = self.ladders.iter().flat_map(|(weights, ladder)| {
            ladder.iter().zip(self.thresholds).map(|(trial, tau)| (weights.at(*tau), trial))
        });
        all.map(|(settings, trial)| Tried {
            settings,
            row: Row::of(trial),
            works: bar.is_met_by(trial),
        })
        .collect()
    }

    /// The rung of a ladder that verifies the least, among those well inside what works: it and its
    /// neighbours meet the bar. Of equal rungs it is the middle one. Failing that, a lone one will
    /// do.
    fn best_rung(bar: &Bar<'_>, ladder: &[Trial]) -> Option<(usize, bool)> {
        let works = Vec::from_iter(ladder.iter().map(|it| bar.is_met_by(it)));
        let is_inside = |rung: usize| {
            works[rung.saturating_sub(1)..(rung + 2).min(works.len())].iter().all(|it| *it)
        };
        let fetches = |rung: usize| bar.sums(&ladder[rung]).fetches as u64;
        let order = |rung: usize| (!is_inside(rung), fetches(rung));
        let best = (0..ladder.len()).filter(|&rung| works[rung]).min_by_key(|&rung| order(rung))?;
        let equals = (best..ladder.len())
            .take_while(|&rung| works[rung] && order(rung) == order(best))
            .count();
        // Where nothing is committed at once anyway, a threshold of 0 says so most plainly.
        Some((if best == 0 { 0 } else { best + (equals - 1) / 2 }, is_inside(best)))
    }

    /// The plainest of the settings that verify about as little as any.
    fn pick(&self, bar: &Bar<'_>) -> Option<Setting> {
        let best = self.ladders.iter().filter_map(|(weights, ladder)| {
            let (rung, is_inside) = Self::best_rung(bar, ladder)?;
            Some((
                weights.at(self.thresholds[rung]),
                is_inside || rung == 0,
                bar.sums(&ladder[rung]).fetches,
            ))
        });
        let mut best = Vec::from_iter(best);
        if best.iter().any(|it| it.1) {
            best.retain(|it| it.1);
        }
        let least = best.iter().map(|it| it.2).reduce(f64::min)?;
        best.iter().find(|it| it.2 <= least + WORTH_A_CHANGE * bar.verified.fetches).map(|it| it.0)
    }

    fn is_worth_leaving(bar: &Bar<'_>, from: &Trial, to: &Trial) -> bool {
        !bar.is_met_by(from)
            || bar.sums(from).fetches - bar.sums(to).fetches > WORTH_A_CHANGE * bar.verified.fetches
    }

    pub(super) fn recommend(&self) -> Recommendation {
        let (bar, [searched, _]) = (self.bar(&self.halves.search), self.halves.names());
        let own = self.trial(self.current);
        let (advice, settings, reason) = match self.pick(&bar) {
            None => (Verdict::OverBudget, self.current, self.why_none(&bar)),
            Some(_) if bar.verified.intents == 0.0 => (
                Verdict::Keep,
                self.current,
                "No intent asks for a change, so no setting makes a difference.".to_owned(),
            ),
            Some(pick) if Self::is_worth_leaving(&bar, own, self.trial(pick)) => {
                let (new, old) = (bar.describe(self.trial(pick)), bar.describe(own));
                (
                    Verdict::Change,
                    pick,
                    format!("On {searched}, the present setting {old}. The search's pick {new}."),
                )
            }
            Some(_) => {
                let reason = format!(
                    "On {searched}, no other setting that works gains enough to be worth \
                     a change. The present one {}.",
                    bar.describe(own)
                );
                (Verdict::Keep, self.current, reason)
            }
        };
        let from_one = |days: &[usize]| days.iter().map(|day| day + 1).collect();
        let mut recommendation = Recommendation {
            advice,
            settings,
            toml: String::new(),
            confirmed: false,
            reason,
            budget_min: self.budget_min.unwrap_or(bar.daily(bar.budget_min)),
            searched_days: from_one(&self.halves.search),
            tested_days: from_one(&self.halves.confirm),
            whole_days: self.halves.whole_days,
            days_needed: LEAST_DAYS,
        };
        if advice != Verdict::OverBudget {
            self.confirm(&bar, &mut recommendation);
        }
        let has_cells = self.subject.scenario().use_case() == UseCase::EnergySaving;
        recommendation.toml =
            recommendation.settings.to_toml(if has_cells { "energy" } else { "slicing" });
        recommendation
    }

    fn why_none(&self, bar: &Bar<'_>) -> String {
        let all =
            self.ladders.iter().flat_map(|(_, ladder)| ladder).filter(|it| bar.keeps_the_gain(it));
        let least = bar.daily(all.map(|it| bar.sums(it).harm_min).fold(f64::INFINITY, f64::min));
        format!(
            "No setting meets the budget of {} minutes of harm a day without giving up the \
             planner's gain. The least harm is {} minutes a day, so the rest lies with the \
             planner or the verifiers. `--budget-min {}` gives advice.",
            tenths(bar.daily(bar.budget_min)),
            tenths(least),
            least.ceil()
        )
    }

    /// Puts the advice to the test on the other days. If it fails, a more careful threshold that
    /// meets both halves is given instead, but those days have then helped to choose it.
    fn confirm(&self, searched: &Bar<'_>, advised: &mut Recommendation) {
        let (bar, [_, days]) = (self.bar(&self.halves.confirm), self.halves.names());
        let trial = self.trial(advised.settings);
        advised.confirmed = !self.halves.confirm.is_empty() && bar.is_met_by(trial);
        advised.reason += &if self.halves.confirm.is_empty() {
            let whole = self.halves.whole_days;
            format!(
                " It is unconfirmed: searching on some days and confirming on others \
                 takes {LEAST_DAYS} whole days with intents, and there {}.",
                if whole == 1 { "is 1".to_owned() } else { format!("are {whole}") }
            )
        } else if advised.confirmed {
            format!(
                " It holds on {days}, which were not searched: there it {}.",
                bar.describe(trial)
            )
        } else {
            let rungs = self.ladder_of(advised.settings)[..self.rung_of(advised.settings)].iter();
            let careful = rungs
                .zip(self.thresholds)
                .rfind(|(it, _)| searched.is_met_by(it) && bar.is_met_by(it));
            let failed = format!(
                " It does not hold on {days}, which were not searched: there it {}.",
                bar.describe(trial)
            );
            failed
                + &careful.map_or(
                    " No lower τ_commit does either, so the advice is unconfirmed.".to_owned(),
                    |(_, &tau_commit)| {
                        advised.settings = advised.settings.at(tau_commit);
                        advised.advice = if advised.settings == self.current {
                            Verdict::Keep
                        } else {
                            Verdict::Change
                        };
                        format!(
                            " A τ_commit of {tau_commit} holds on all days and is advised instead, \
                    but no unseen day is left to confirm it."
                        )
                    },
                )
        };
    }

    /// Searches the advised weights again with each assumed figure low and high.
    pub(super) fn try_assumptions(
        &self,
        advised: &Recommendation,
        sources: &Sources,
    ) -> Result<Vec<Sensitivity>, Error> {
        let (variations, setting) = (search::variations(self.subject, sources).0, advised.settings);
        let picked =
            |bar: &Bar<'_>, ladder: &[Trial]| Self::best_rung(bar, ladder).map(|(rung, _)| rung);
        let first = picked(&self.bar(&self.halves.search), self.ladder_of(setting));
        self.study.map(variations.len(), |place| {
            let (subject, study) = (&variations[place].subject, self.study);
            let bar = Bar::new(
                &self.halves.search,
                &study.trial(&self.current.at(0.0).on(subject)?, false)?,
                self.budget_min,
            );
            let ladder = study.ladder(subject, setting, self.thresholds, false)?;
            let (own, pick) = (&ladder[self.rung_of(setting)], picked(&bar, &ladder));
            let changes_advice = match (advised.advice, first, pick) {
                (Verdict::OverBudget, _, pick) => pick.is_some(),
                (_, Some(first), Some(pick)) => {
                    !bar.is_met_by(own)
                        || (pick > first
                            && Self::is_worth_leaving(&bar, &ladder[first], &ladder[pick]))
                }
                _ => true,
            };
            Ok(Sensitivity {
                tau_commit: pick.map(|rung| self.thresholds[rung]),
                harm_min: Some(own.whole.harm_min),
                network_energy_saving_pct: own.metrics.network_energy_saving_pct,
                changes_advice,
                ..variations[place].blank.clone()
            })
        })
    }
}
