//! The search for a plain setting that verifies few intents and keeps within a budget of harm.

use prga_model::Preset;
use prga_model::UseCase;
use prga_traces::Sources;

use super::criteria::{Criteria, tenths};
use super::findings::{GateAdvice, Recommendation, Tried};
use super::row::Row;
use super::threshold_search;
use crate::study::search::{
    self, DaySplit, GateSetting, LEAST_DAYS, Sensitivity, ThresholdSweep, Trial,
};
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
    pub(super) current: GateSetting,
    /// A sweep for each set of weights. The first is of those in use, and is always whole.
    sweeps: Vec<ThresholdSweep<'a>>,
    /// Whether every threshold is tried, and not only those around the edge of what works.
    is_in_full: bool,
    verified: Trial,
    day_split: DaySplit,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        study: &'a Study,
        subject: &'a Subject,
        thresholds: &'a [f64],
        budget_min: Option<f64>,
        is_in_full: bool,
    ) -> Result<Self, Error> {
        let current = GateSetting::of(subject.scenario());
        let mut own = ThresholdSweep::new(study, subject, current, thresholds);
        study.in_pool(|| own.fill())??;
        let verified = own.trial(0)?.clone();
        let day_split = DaySplit::new(&verified.days);
        let sweeps = vec![own];
        let mut search = Self {
            study,
            subject,
            thresholds,
            budget_min,
            current,
            sweeps,
            is_in_full,
            verified,
            day_split,
        };
        search.sweeps.extend(search.other_sweeps()?);
        let picked =
            search.pick(&search.criteria(&search.day_split.search)).map(|it| search.place_of(it));
        // The page's slider and the confirmation need all of the sweep that is picked.
        study.in_pool(|| search.sweeps[picked.unwrap_or_default()].fill())??;
        Ok(search)
    }

    fn other_sweeps(&self) -> Result<Vec<ThresholdSweep<'a>>, Error> {
        let (current, criteria) = (self.current, self.criteria(&self.day_split.search));
        let mut with_headroom = current.weights;
        with_headroom[4] = with_headroom[4].max(ADDED_HEADROOM);
        let mut settings = Vec::new();
        for weights in
            [with_headroom].into_iter().chain(WEIGHTS).filter(|it| *it != current.weights)
        {
            settings.extend(
                Some(GateSetting { weights, ..current }).filter(|it| !settings.contains(it)),
            );
        }
        // To be picked, other weights must do clearly better than those in use.
        let own = threshold_search::best(&criteria, &self.sweeps[0]).filter(|it| it.is_sound);
        let most_fetches = own.map_or(f64::INFINITY, |it| {
            criteria.sums(it.trial).fetches - WORTH_A_CHANGE * criteria.verified.fetches
        });
        self.study.map(settings.len(), |place| {
            let mut sweep =
                ThresholdSweep::new(self.study, self.subject, settings[place], self.thresholds);
            self.try_thresholds(&criteria, &mut sweep, None, most_fetches).map(|()| sweep)
        })
    }

    fn try_thresholds(
        &self,
        criteria: &Criteria<'_>,
        sweep: &mut ThresholdSweep<'_>,
        from: Option<usize>,
        most_fetches: f64,
    ) -> Result<(), Error> {
        match self.is_in_full {
            true => sweep.fill(),
            false if most_fetches <= 0.0 => Ok(()),
            false => threshold_search::explore(criteria, sweep, from, most_fetches),
        }
    }

    fn index_of(&self, setting: GateSetting) -> usize {
        self.thresholds.iter().position(|it| *it == setting.tau_commit).unwrap_or_default()
    }

    fn place_of(&self, setting: GateSetting) -> usize {
        self.sweeps.iter().position(|it| it.setting.weights == setting.weights).unwrap_or_default()
    }

    /// That of a setting which was tried.
    pub(super) fn trial(&self, setting: GateSetting) -> &Trial {
        let trial = &self.sweeps[self.place_of(setting)].trials[self.index_of(setting)];
        trial.as_ref().unwrap_or(&self.verified)
    }

    fn criteria<'d>(&self, days: &'d [usize]) -> Criteria<'d> {
        Criteria::new(days, &self.verified, self.budget_min)
    }

    fn trials(&self) -> impl DoubleEndedIterator<Item = (GateSetting, &Trial)> {
        self.sweeps.iter().flat_map(|sweep| {
            let threshold_search = sweep.trials.iter().zip(self.thresholds);
            threshold_search
                .filter_map(|(trial, tau)| Some((sweep.setting.at(*tau), trial.as_ref()?)))
        })
    }

    pub(super) fn tried(&self) -> Vec<Tried> {
        let criteria = self.criteria(&self.day_split.search);
        let tried = |(settings, trial)| Tried {
            settings,
            row: Row::of(trial),
            works: criteria.is_met_by(trial),
        };
        self.trials().map(tried).collect()
    }

    /// The plainest of the settings that verify about as little as any.
    fn pick(&self, criteria: &Criteria<'_>) -> Option<GateSetting> {
        let best = self.sweeps.iter().filter_map(|sweep| {
            let best = threshold_search::best(criteria, sweep)?;
            let setting = sweep.setting.at(self.thresholds[best.index]);
            Some((setting, best.is_sound, criteria.sums(best.trial).fetches))
        });
        let mut best = Vec::from_iter(best);
        if best.iter().any(|it| it.1) {
            best.retain(|it| it.1);
        }
        let least = best.iter().map(|it| it.2).reduce(f64::min)?;
        best.iter()
            .find(|it| it.2 <= least + WORTH_A_CHANGE * criteria.verified.fetches)
            .map(|it| it.0)
    }

    fn is_worth_leaving(criteria: &Criteria<'_>, from: &Trial, to: &Trial) -> bool {
        !criteria.is_met_by(from)
            || criteria.sums(from).fetches - criteria.sums(to).fetches
                > WORTH_A_CHANGE * criteria.verified.fetches
    }

    pub(super) fn recommend(&self) -> Recommendation {
        let (criteria, [searched, _]) =
            (self.criteria(&self.day_split.search), self.day_split.names());
        let own = self.trial(self.current);
        let (advice, settings, reason) = match self.pick(&criteria) {
            None => (GateAdvice::OverBudget, self.current, self.why_none(&criteria)),
            Some(_) if criteria.verified.intents == 0.0 => (
                GateAdvice::Keep,
                self.current,
                "No intent asks for a change, so no setting makes a difference.".to_owned(),
            ),
            Some(pick) if Self::is_worth_leaving(&criteria, own, self.trial(pick)) => {
                let (new, old) = (criteria.describe(self.trial(pick)), criteria.describe(own));
                (
                    GateAdvice::Change,
                    pick,
                    format!("On {searched}, the present setting {old}. The search's pick {new}."),
                )
            }
            Some(_) => {
                let reason = format!(
                    "On {searched}, no other setting that works gains enough to be worth \
                     a change. The present one {}.",
                    criteria.describe(own)
                );
                (GateAdvice::Keep, self.current, reason)
            }
        };
        let from_one = |days: &[usize]| days.iter().map(|day| day + 1).collect();
        let mut recommendation = Recommendation {
            advice,
            settings,
            toml: String::new(),
            confirmed: false,
            reason,
            budget_min: self.budget_min.unwrap_or(criteria.daily(criteria.budget_min)),
            searched_days: from_one(&self.day_split.search),
            tested_days: from_one(&self.day_split.confirm),
            whole_days: self.day_split.whole_days,
            days_needed: LEAST_DAYS,
        };
        if advice != GateAdvice::OverBudget {
            self.confirm(&criteria, &mut recommendation);
        }
        let scenario = self.subject.scenario();
        let preset = match (scenario.use_case(), scenario.revision()) {
            (UseCase::EnergySaving, 1) => Preset::EnergyR1,
            (UseCase::EnergySaving, _) => Preset::Energy,
            (_, 1) => Preset::SlicingR1,
            _ => Preset::Slicing,
        };
        recommendation.toml = recommendation.settings.to_toml(preset.name());
        recommendation
    }

    fn why_none(&self, criteria: &Criteria<'_>) -> String {
        let all = self.trials().map(|(_, trial)| trial).filter(|it| criteria.keeps_the_gain(it));
        let least =
            criteria.daily(all.map(|it| criteria.sums(it).harm_min).fold(f64::INFINITY, f64::min));
        format!(
            "No setting meets the budget of {} minutes of harm a day without giving up the \
             planner's gain. On the days searched, the least harm is {} minutes a day, so the rest \
             lies with the planner or the verifiers. `--budget-min {}` gives advice.",
            tenths(criteria.daily(criteria.budget_min)),
            tenths(least),
            least.ceil()
        )
    }

    /// Puts the advice to the test on the other days. If it fails, a more careful threshold that
    /// meets both halves is given instead, but those days have then helped to choose it.
    fn confirm(&self, searched: &Criteria<'_>, advised: &mut Recommendation) {
        let (criteria, [_, days]) =
            (self.criteria(&self.day_split.confirm), self.day_split.names());
        let trial = self.trial(advised.settings);
        advised.confirmed = !self.day_split.confirm.is_empty() && criteria.is_met_by(trial);
        advised.reason += &if self.day_split.confirm.is_empty() {
            let whole = self.day_split.whole_days;
            format!(
                " It is unconfirmed: searching on some days and confirming on others \
                 takes {LEAST_DAYS} whole days with intents, and there {}.",
                if whole == 1 { "is 1".to_owned() } else { format!("are {whole}") }
            )
        } else if advised.confirmed {
            format!(
                " It holds on {days}, which were not searched: there it {}.",
                criteria.describe(trial)
            )
        } else {
            let GateSetting { weights, tau_commit } = advised.settings;
            let mut lower =
                self.trials().filter(|(it, _)| it.weights == weights && it.tau_commit < tau_commit);
            let careful = lower.rfind(|(_, it)| searched.is_met_by(it) && criteria.is_met_by(it));
            let failed = format!(
                " It does not hold on {days}, which were not searched: there it {}.",
                criteria.describe(trial)
            );
            failed
                + &careful.map_or(
                    " No lower τ_commit does either, so the advice is unconfirmed.".to_owned(),
                    |(GateSetting { tau_commit, .. }, _)| {
                        advised.settings = advised.settings.at(tau_commit);
                        advised.advice = if advised.settings == self.current {
                            GateAdvice::Keep
                        } else {
                            GateAdvice::Change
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
        let own_sweep = &self.sweeps[self.place_of(setting)];
        let first = threshold_search::best(&self.criteria(&self.day_split.search), own_sweep)
            .map(|it| it.index);
        self.study.map(variations.len(), |place| {
            let (subject, study) = (&variations[place].subject, self.study);
            let mut sweep = ThresholdSweep::new(study, subject, setting, self.thresholds);
            let verified = match setting.weights == self.current.weights {
                true => sweep.trial(0)?.clone(),
                false => study.trial(&self.current.at(0.0).on(subject)?, false)?,
            };
            let criteria = Criteria::new(&self.day_split.search, &verified, self.budget_min);
            let own = sweep.trial(self.index_of(setting))?.clone();
            let at_first = first.map(|index| sweep.trial(index).cloned()).transpose()?;
            self.try_thresholds(&criteria, &mut sweep, first, f64::INFINITY)?;
            let pick = threshold_search::best(&criteria, &sweep);
            let changes_advice = match (advised.advice, at_first, pick) {
                (GateAdvice::OverBudget, _, pick) => pick.is_some(),
                (_, Some(at_first), Some(pick)) => {
                    !criteria.is_met_by(&own)
                        || (Some(pick.index) > first
                            && Self::is_worth_leaving(&criteria, &at_first, pick.trial))
                }
                _ => true,
            };
            Ok(Sensitivity {
                tau_commit: pick.map(|it| self.thresholds[it.index]),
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
            verdicts.contains(&GateAdvice::Change) && verdicts.contains(&GateAdvice::OverBudget),
            "{verdicts:?}"
        );
    }
}
