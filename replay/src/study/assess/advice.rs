//! The search for a plain setting that verifies few intents and keeps within a budget of harm.

use prga_model::UseCase;
use prga_traces::Sources;

use super::bar::{Bar, tenths};
use super::findings::{Recommendation, Tried, Verdict};
use super::row::Row;
use super::rungs;
use crate::study::search::{self, Halves, LEAST_DAYS, Ladder, Sensitivity, Setting, Trial};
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
    /// A ladder for each set of weights. The first is of those in use, and is always whole.
    ladders: Vec<Ladder<'a>>,
    /// Whether every rung is tried, and not only those around the edge of what works.
    is_in_full: bool,
    verified: Trial,
    halves: Halves,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        study: &'a Study,
        subject: &'a Subject,
        thresholds: &'a [f64],
        budget_min: Option<f64>,
        is_in_full: bool,
    ) -> Result<Self, Error> {
        let current = Setting::of(subject.scenario());
        let mut own = Ladder::new(study, subject, current, thresholds);
        study.in_pool(|| own.fill())??;
        let verified = own.trial(0)?.clone();
        let halves = Halves::new(&verified.days);
        let ladders = vec![own];
        let mut search = Self {
            study,
            subject,
            thresholds,
            budget_min,
            current,
            ladders,
            is_in_full,
            verified,
            halves,
        };
        search.ladders.extend(search.other_ladders()?);
        let picked = search.pick(&search.bar(&search.halves.search)).map(|it| search.place_of(it));
        // The page's slider and the confirmation need all of the ladder that is picked.
        study.in_pool(|| search.ladders[picked.unwrap_or_default()].fill())??;
        Ok(search)
    }

    fn other_ladders(&self) -> Result<Vec<Ladder<'a>>, Error> {
        let (current, bar) = (self.current, self.bar(&self.halves.search));
        let mut with_headroom = current.weights;
        with_headroom[4] = with_headroom[4].max(ADDED_HEADROOM);
        let mut settings = Vec::new();
        for weights in
            [with_headroom].into_iter().chain(WEIGHTS).filter(|it| *it != current.weights)
        {
            settings
                .extend(Some(Setting { weights, ..current }).filter(|it| !settings.contains(it)));
        }
        // To be picked, other weights must do clearly better than those in use.
        let own = rungs::best(&bar, &self.ladders[0]).filter(|it| it.is_sound);
        let most_fetches = own.map_or(f64::INFINITY, |it| {
            bar.sums(it.trial).fetches - WORTH_A_CHANGE * bar.verified.fetches
        });
        self.study.map(settings.len(), |place| {
            let mut ladder =
                Ladder::new(self.study, self.subject, settings[place], self.thresholds);
            self.try_rungs(&bar, &mut ladder, None, most_fetches).map(|()| ladder)
        })
    }

    fn try_rungs(
        &self,
        bar: &Bar<'_>,
        ladder: &mut Ladder<'_>,
        from: Option<usize>,
        most_fetches: f64,
    ) -> Result<(), Error> {
        match self.is_in_full {
            true => ladder.fill(),
            false if most_fetches <= 0.0 => Ok(()),
            false => rungs::explore(bar, ladder, from, most_fetches),
        }
    }

    fn rung_of(&self, setting: Setting) -> usize {
        self.thresholds.iter().position(|it| *it == setting.tau_commit).unwrap_or_default()
    }

    fn place_of(&self, setting: Setting) -> usize {
        self.ladders.iter().position(|it| it.setting.weights == setting.weights).unwrap_or_default()
    }

    /// That of a setting which was tried.
    pub(super) fn trial(&self, setting: Setting) -> &Trial {
        let trial = &self.ladders[self.place_of(setting)].trials[self.rung_of(setting)];
        trial.as_ref().unwrap_or(&self.verified)
    }

    fn bar<'d>(&self, days: &'d [usize]) -> Bar<'d> {
        Bar::new(days, &self.verified, self.budget_min)
    }

    fn trials(&self) -> impl DoubleEndedIterator<Item = (Setting, &Trial)> {
        self.ladders.iter().flat_map(|ladder| {
            let rungs = ladder.trials.iter().zip(self.thresholds);
            rungs.filter_map(|(trial, tau)| Some((ladder.setting.at(*tau), trial.as_ref()?)))
        })
    }

    pub(super) fn tried(&self) -> Vec<Tried> {
        let bar = self.bar(&self.halves.search);
        let tried = |(settings, trial)| Tried {
            settings,
            row: Row::of(trial),
            works: bar.is_met_by(trial),
        };
        self.trials().map(tried).collect()
    }

    /// The plainest of the settings that verify about as little as any.
    fn pick(&self, bar: &Bar<'_>) -> Option<Setting> {
        let best = self.ladders.iter().filter_map(|ladder| {
            let best = rungs::best(bar, ladder)?;
            let setting = ladder.setting.at(self.thresholds[best.rung]);
            Some((setting, best.is_sound, bar.sums(best.trial).fetches))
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
        let all = self.trials().map(|(_, trial)| trial).filter(|it| bar.keeps_the_gain(it));
        let least = bar.daily(all.map(|it| bar.sums(it).harm_min).fold(f64::INFINITY, f64::min));
        format!(
            "No setting meets the budget of {} minutes of harm a day without giving up the \
             planner's gain. On the days searched, the least harm is {} minutes a day, so the rest \
             lies with the planner or the verifiers. `--budget-min {}` gives advice.",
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
            let Setting { weights, tau_commit } = advised.settings;
            let mut lower =
                self.trials().filter(|(it, _)| it.weights == weights && it.tau_commit < tau_commit);
            let careful = lower.rfind(|(_, it)| searched.is_met_by(it) && bar.is_met_by(it));
            let failed = format!(
                " It does not hold on {days}, which were not searched: there it {}.",
                bar.describe(trial)
            );
            failed
                + &careful.map_or(
                    " No lower τ_commit does either, so the advice is unconfirmed.".to_owned(),
                    |(Setting { tau_commit, .. }, _)| {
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
        let own_ladder = &self.ladders[self.place_of(setting)];
        let first = rungs::best(&self.bar(&self.halves.search), own_ladder).map(|it| it.rung);
        self.study.map(variations.len(), |place| {
            let (subject, study) = (&variations[place].subject, self.study);
            let mut ladder = Ladder::new(study, subject, setting, self.thresholds);
            let verified = match setting.weights == self.current.weights {
                true => ladder.trial(0)?.clone(),
                false => study.trial(&self.current.at(0.0).on(subject)?, false)?,
            };
            let bar = Bar::new(&self.halves.search, &verified, self.budget_min);
            let own = ladder.trial(self.rung_of(setting))?.clone();
            let at_first = first.map(|rung| ladder.trial(rung).cloned()).transpose()?;
            self.try_rungs(&bar, &mut ladder, first, f64::INFINITY)?;
            let pick = rungs::best(&bar, &ladder);
            let changes_advice = match (advised.advice, at_first, pick) {
                (Verdict::OverBudget, _, pick) => pick.is_some(),
                (_, Some(at_first), Some(pick)) => {
                    !bar.is_met_by(&own)
                        || (Some(pick.rung) > first
                            && Self::is_worth_leaving(&bar, &at_first, pick.trial))
                }
                _ => true,
            };
            Ok(Sensitivity {
                tau_commit: pick.map(|it| self.thresholds[it.rung]),
                harm_min: Some(own.whole.harm_min),
                network_energy_saving_pct: own.metrics.network_energy_saving_pct,
                changes_advice,
                ..variations[place].blank.clone()
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use prga_model::Scenario;

    use super::*;
    use crate::Setup;

    #[test]
    fn the_short_search_advises_what_the_full_one_does() {
        let (study, mut verdicts) = (Study::default(), Vec::new());
        let eager = [("planner.sleep_below", "1.1"), ("planner.wake_above", "1.3")];
        let mut setup = Setup::new(&Scenario::preset("energy").unwrap().with(&eager).unwrap());
        setup.epochs = 2 * 1_440;
        let subject = Subject::from(setup);
        let thresholds = search::thresholds(&subject, 20).unwrap();
        for budget_min in [None, Some(0.0), Some(1e6)] {
            let [full, short] = [true, false].map(|in_full| {
                Search::new(&study, &subject, &thresholds, budget_min, in_full).unwrap()
            });
            let advised = full.recommend();
            assert_eq!(short.recommend().settings, advised.settings, "{budget_min:?}");
            assert!(short.tried().len() < full.tried().len());
            verdicts.push(advised.advice);
        }
        assert!(
            verdicts.contains(&Verdict::Change) && verdicts.contains(&Verdict::OverBudget),
            "{verdicts:?}"
        );
    }
}
