//! The steps of a tuning: search, confirm, advise, and try the assumptions.

use super::candidate::{Candidate, Reference};
use super::split::{Half, Split};
use super::{Advice, Goal, Tuning, fit};

use crate::study::search::{self, GateSetting, LEAST_DAYS, Sample, Sensitivity, Variation};
use crate::study::stats::{LEAST_PAIRS, commits_needed};
use crate::{Error, Seeds, Study, Subject};

/// Thresholds are tried in steps of 1/50.
const STEPS: u32 = 50;
/// Seeds only repeat a capture's intents, and fewer than this say too little of their planner.
const LEAST_CAPTURED: f64 = 100.0;
/// With fewer in a half, simulation shows the bounds to hold too seldom, whatever the margin.
const LEAST_COMMITS: u64 = 400;
/// A pick that moves by one step may have moved by random draws.
const LEAST_MOVE: f64 = 1.5 / STEPS as f64;

pub(super) struct Tuner<'a> {
    split: Split<'a>,
    goal: Goal,
    current: GateSetting,
    thresholds: Vec<f64>,
}

impl<'a> Tuner<'a> {
    pub(super) fn new(
        study: &'a Study,
        subject: &Subject,
        seeds: &Seeds,
        goal: Goal,
    ) -> Result<Self, Error> {
        let thresholds = search::thresholds(subject, STEPS)?;
        Ok(Self {
            split: Split::new(study, subject, seeds)?,
            goal,
            current: GateSetting::of(subject.scenario()),
            thresholds,
        })
    }

    pub(super) fn tune(mut self, fits_weights: bool) -> Result<Tuning, Error> {
        let provenance = self.split.subject.provenance()?;
        let subject = &self.split.subject;
        let caveats = provenance.caveats(subject.scenario(), subject.system(), subject.epochs());
        let sources = provenance.to_sources();
        let reference = self.reference(Half::Search)?;
        let current = reference.rate(self.current.tau_commit, &reference.current);
        let lack = self.lack_of_data(&reference.current, sources.capture.is_some());
        let weights = match fits_weights && lack.is_none() {
            true => {
                fit::weights(&self.split, &reference, &current, &self.thresholds, self.current)?
            }
            false => self.current,
        };
        let samples = self.split.samples(weights, &self.thresholds, Half::Search)?;
        let mut frontier = reference.rate_all(&self.thresholds, &samples);
        if let Some(own) = frontier.iter_mut().find(|it| weights.at(it.tau_commit) == self.current)
        {
            own.unsafe_change = current.unsafe_change;
        }
        let [searched_on, confirmed_on] = self.split.names();
        let mut tuning = Tuning {
            advice: Advice::TooLittleData,
            recommended: None,
            current: self.current.tau_commit,
            settings: None,
            fitted: None,
            reason: String::new(),
            goal: self.goal,
            searched_on,
            confirmed_on,
            frontier,
            confirmation: Vec::new(),
            sensitivity: Vec::new(),
            caveats: caveats.into_iter().map(|it| it.text).collect(),
            sources,
            runs_hash: String::new(),
        };
        if let Some(lack) = lack {
            tuning.reason = format!(
                "Too little data to tell: {lack}{}",
                self.hint(&tuning).unwrap_or_default()
            );
        } else {
            let is_fitted = weights != self.current;
            let shortlist = Vec::from_iter(
                self.shortlist(&tuning.frontier, is_fitted.then_some(&current))
                    .iter()
                    .map(|it| it.tau_commit),
            );
            self.confirm(weights, &shortlist, &current, &mut tuning)?;
            tuning.fitted =
                is_fitted.then(|| weights.at(shortlist.last().copied().unwrap_or_default()));
            self.try_assumptions(weights, shortlist.last().copied(), &mut tuning)?;
        }
        tuning.runs_hash = self.split.runs_hash();
        Ok(tuning)
    }

    fn reference(&mut self, half: Half) -> Result<Reference, Error> {
        let samples = self.split.samples(self.current, &[0.0, self.current.tau_commit], half)?;
        Ok(self.yardstick_of(samples))
    }

    /// From the samples with everything verified, and those of the current setting.
    fn yardstick_of(&self, mut samples: Vec<Vec<Sample>>) -> Reference {
        let (current, verified) =
            (samples.pop().unwrap_or_default(), samples.pop().unwrap_or_default());
        Reference { current, verified, goal: self.goal }
    }

    fn lack_of_data(&self, current: &[Sample], is_captured: bool) -> Option<String> {
        let margin_pp = if let Goal::MarginPp(margin_pp) = self.goal { margin_pp } else { 1.0 };
        let needed = commits_needed(margin_pp).max(LEAST_COMMITS);
        let (days, [searched, confirmed]) = (self.split.whole_days(), self.split.names());
        let searched_commits = current.iter().map(|it| it.commits).sum();
        let (commits, data) = match self.split.commits_to_confirm {
            Some(fewer) if fewer < searched_commits => (fewer, confirmed),
            _ => (searched_commits, searched),
        };
        let usable = current
            .first()
            .filter(|_| days.is_none())
            .map_or(f64::MAX, |run| run.intents - run.malformed);
        Some(match days {
            Some(days @ ..LEAST_DAYS) => format!(
                "searching on some days and confirming on others takes {LEAST_DAYS} whole days \
                 with intents, and the run has {days}. Record a longer one. With a scenario and \
                 only one of --intents and --load, seeds add evidence too."
            ),
            _ if is_captured && usable < LEAST_CAPTURED => format!(
                "judging a planner takes {LEAST_CAPTURED} intents, and the log has \
                 {usable} that the gate can judge. Record a longer one."
            ),
            _ if commits == 0.0 => {
                format!("nothing is committed on {data}. `prga run` shows why.")
            }
            None if current.len() < LEAST_PAIRS => {
                format!("an interval takes {LEAST_PAIRS} seeds. Give more with --seeds.")
            }
            _ if commits < needed as f64 => format!(
                "{data} gave {commits} commits, where telling unsafe rates apart takes \
                 {needed}. {}{}.",
                if days.is_some() { "Record a longer run" } else { "Give more seeds" },
                if commits >= LEAST_COMMITS as f64 { ", or widen the margin" } else { "" }
            ),
            _ => return None,
        })
    }

    /// What a run with enough commits but too few days points to.
    fn hint(&self, tuning: &Tuning) -> Option<String> {
        let Goal::MarginPp(margin_pp) = self.goal else { return None };
        self.split.whole_days().filter(|days| *days < LEAST_DAYS)?;
        let within = tuning.frontier.iter().take_while(|it| {
            it.commits >= commits_needed(margin_pp)
                && it.unsafe_excess.difference <= Some(margin_pp)
        });
        let fastest = within.min_by(|a, b| a.price().total_cmp(&b.price()))?.tau_commit;
        Some(format!(
            " In this run alone, {fastest} is the fastest τ_commit within the margin, but \
             that is unconfirmed."
        ))
    }

    /// The thresholds to confirm, in rising order, each faster than the one before. None of them
    /// depends on the current threshold, so following the advice again leads nowhere else.
    fn shortlist<'c>(
        &self,
        frontier: &'c [Candidate],
        to_equal: Option<&Candidate>,
    ) -> Vec<&'c Candidate> {
        let distance = |it: &Candidate| (it.tau_commit - self.current.tau_commit).abs();
        let allowed = frontier.iter().take_while(|it| it.non_inferior != Some(false));
        let mut better: Vec<&Candidate> = Vec::new();
        for candidate in
            allowed.filter(|it| to_equal.is_none_or(|current| fit::is_as_good(it, current)))
        {
            match better.last_mut() {
                Some(last)
                    if candidate.price() == last.price()
                        && distance(candidate) < distance(last) =>
                {
                    *last = candidate
                }
                Some(last) if candidate.price() >= last.price() => {}
                _ => better.push(candidate),
            }
        }
        if let Goal::Objective(_) = self.goal {
            better.drain(..better.len().saturating_sub(1));
        }
        better
    }

    /// Testing in a fixed order and stopping at the first failure keeps the error rate of one test.
    fn confirm(
        &mut self,
        weights: GateSetting,
        shortlist: &[f64],
        searched: &Candidate,
        tuning: &mut Tuning,
    ) -> Result<(), Error> {
        let (reference, old) = (self.reference(Half::Confirm)?, self.current.tau_commit);
        let current = reference.rate(old, &reference.current);
        let mut tested =
            reference.rate_all(shortlist, &self.split.samples(weights, shortlist, Half::Confirm)?);
        let held = tested.iter().take_while(|it| it.non_inferior != Some(false)).count();
        tested.truncate(held + 1);
        let margin_pp =
            if let Goal::MarginPp(margin_pp) = self.goal { margin_pp } else { f64::INFINITY };
        let excess = |it: &Candidate| it.unsafe_excess.difference.unwrap_or_default();
        let is_too_bold = excess(searched).min(excess(&current)) > margin_pp;
        let (data, best) = (&tuning.confirmed_on, shortlist.last().copied().unwrap_or(old));

        let (advice, setting, reason) = match tested[..held].last() {
            Some(choice) if choice.qualifies || is_too_bold => {
                let (setting, new) = (weights.at(choice.tau_commit), choice.tau_commit);
                let step = match weights == self.current {
                    false => format!(
                        "Set τ_commit to {new}, and the weights to {}",
                        setting.named_weights(" ")
                    ),
                    true if choice.qualifies => format!("Move τ_commit from {old} to {new}"),
                    true => format!(
                        "Tighten τ_commit from {old} to {new}, since at {old} the unsafe \
                         rate is {:.2} points above that with everything verified",
                        excess(&current)
                    ),
                };
                let slipped = (new != best)
                    .then(|| format!(" The search's own pick, {best}, did not hold there."));
                (
                    Advice::Change,
                    setting,
                    format!(
                        "{step}. On {data}, which did not choose it, {}{}",
                        choice.against(&current),
                        slipped.unwrap_or_default()
                    ),
                )
            }
            choice => {
                let why = match choice {
                    _ if current.non_inferior == Some(false) => format!(
                        "no faster one is shown to be within {margin_pp} points of the unsafe \
                         rate with everything verified. The present one is {:+.2} points from \
                         that rate on {data}, which is neither surely within the margin nor \
                         clearly past it",
                        excess(&current)
                    ),
                    Some(choice) if choice.price() < current.price() => format!(
                        "the best other, {}, gains too little to be worth a change",
                        choice.tau_commit
                    ),
                    _ if best > old => format!(
                        "{best} looked better on {}, but no change held on {data}",
                        tuning.searched_on
                    ),
                    _ if current.cost.is_some() => {
                        "no other is shown to be cheaper by the objective".to_owned()
                    }
                    _ => format!(
                        "no faster one is shown to be within {margin_pp} points of the \
                         unsafe rate with everything verified"
                    ),
                };
                (Advice::Keep, self.current, format!("Keep τ_commit {old}: {why}."))
            }
        };
        (tuning.advice, tuning.reason) = (advice, reason);
        (tuning.recommended, tuning.settings) = (Some(setting.tau_commit), Some(setting));
        tested.retain(|it| weights.at(it.tau_commit) != self.current);
        tuning.confirmation = [current].into_iter().chain(tested).collect();
        Ok(())
    }

    /// Searches again with each assumed figure low and high. `pick` is what the first search chose.
    fn try_assumptions(
        &self,
        weights: GateSetting,
        pick: Option<f64>,
        tuning: &mut Tuning,
    ) -> Result<(), Error> {
        let (variations, untried) = search::variations(&self.split.subject, &tuning.sources);
        for Variation { subject, blank } in variations {
            let reference = self.yardstick_of(self.split.probe(
                &subject,
                self.current,
                &[0.0, self.current.tau_commit],
            )?);
            let current = reference.rate(self.current.tau_commit, &reference.current);
            let frontier = reference.rate_all(
                &self.thresholds,
                &self.split.probe(&subject, weights, &self.thresholds)?,
            );
            let own =
                self.shortlist(&frontier, (weights != self.current).then_some(&current)).pop();
            let first = frontier.iter().find(|it| Some(it.tau_commit) == pick);
            let has_moved = |(own, first): (&Candidate, &Candidate)| {
                (own.tau_commit - first.tau_commit).abs() > LEAST_MOVE
                    && (first.non_inferior == Some(false) || own.is_well_below(first))
            };
            tuning.sensitivity.push(Sensitivity {
                tau_commit: own.map(|it| it.tau_commit),
                harm_min: first.and_then(|it| it.harm_min),
                network_energy_saving_pct: first.and_then(|it| it.network_energy_saving_pct),
                changes_advice: own.zip(first).map_or(own.is_some() != first.is_some(), has_moved),
                ..blank
            });
        }
        if let Some(sentence) = Sensitivity::summary(&tuning.sensitivity) {
            tuning.reason += &format!(" {sentence}");
        }
        tuning.caveats.extend(untried);
        Ok(())
    }
}
