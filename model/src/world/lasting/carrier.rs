//! Keeping the slices' minimum ratios within their one carrier, as TS 28.541 asks.

use super::model::NetworkModel;
use super::network::{LastingNetwork, Outlook};
use super::trials::Alternative;
use crate::Correction;
use crate::records::SettingKind;
use crate::world::settings::{Part, Setting};
use crate::world::{TOLERANCE, steps_of};

impl NetworkModel {
    /// The sum of the minimum ratios.
    pub(super) fn guaranteed(&mut self) -> f64 {
        match self {
            Self::Slices(slices) => slices.guaranteed(),
            Self::Cells(_) => 0.0,
        }
    }

    /// How far that goes past the whole carrier.
    pub(super) fn overbooking(&mut self) -> f64 {
        match self {
            Self::Slices(slices) => slices.overbooking(),
            Self::Cells(_) => 0.0,
        }
    }
}

impl LastingNetwork {
    /// Of some commits that take effect together, those that fail: none if all fit the carrier, or
    /// else each that asks for more of it. Also says whether all fit.
    pub(super) fn increases_that_fail(&mut self, commits: &[(u64, &[Part])]) -> (Vec<u64>, bool) {
        let mut together = Alternative::new();
        for (intent, parts) in commits {
            for part in parts.iter().filter(|part| !self.is_superseded(*intent, part)) {
                let known = together.iter().position(|(setting, _)| *setting == part.setting);
                let level = known.map(|place| together.remove(place).1);
                let level = level.unwrap_or_else(|| self.level(part.setting, Outlook::Present));
                together.push((part.setting, level.with(part)));
            }
        }
        if self.trying(&together, Outlook::Present, NetworkModel::overbooking) == 0.0 {
            return (Vec::new(), true);
        }
        let before = self.models[0].guaranteed();
        let increases = commits.iter().filter(|(_, parts)| {
            let alone = self.with(parts, Outlook::Present);
            self.trying(&alone, Outlook::Present, NetworkModel::guaranteed) > before + TOLERANCE
        });
        (increases.map(|(intent, _)| *intent).collect(), false)
    }

    /// A slice whose share was restored goes without as much of its minimum as does not fit, for as
    /// long as that is so. Several do so in proportion to their minimums.
    pub(super) fn fit_carrier(&mut self) {
        let mut yielding = std::mem::take(&mut self.restored);
        if yielding.is_empty() || !self.scenario.corrects(Correction::RestoredSharesFit) {
            return;
        }
        yielding.sort_unstable();
        yielding.dedup();
        let share = |object| Setting { object, kind: SettingKind::Share };
        yielding.iter().for_each(|&it| self.edit(share(it), |stack| stack.withhold(0)));
        let minimums = Vec::from_iter(self.ratios().into_iter().map(|[minimum, _]| minimum));
        let excess = match self.models[0].overbooking() > 0.0 {
            true => self.models[0].guaranteed() - 1.0,
            false => 0.0,
        };
        let theirs: f64 = yielding.iter().map(|&it| minimums[it as usize]).sum();
        for slice in yielding {
            let withheld = steps_of(excess * crate::world::ratio(minimums[slice as usize], theirs));
            self.edit(share(slice), |stack| stack.withhold(withheld));
            self.restored.extend((withheld > 0).then_some(slice));
        }
    }
}
