//! What harm is. The totals, each change's life, the verifiers and rollback all ask here.

use super::{CellKpis, Objects, TOLERANCE};
use crate::records::Share;

impl CellKpis {
    /// Decides whether it is in breach: it loses more than `sla_limit` of its traffic.
    pub(super) fn judged(self, sla_limit: f64) -> Self {
        Self { is_in_breach: self.lost > (sla_limit + TOLERANCE) * self.traffic, ..self }
    }

    /// Whether it counts in `harm_min`, given its KPIs on the same load with no change in force.
    pub fn is_harmed(&self, baseline: &Self) -> bool {
        self.is_slow() || self.is_newly_in_breach(baseline)
    }

    /// Whether it counts in `slow_min`, likewise.
    pub fn is_only_slow(&self, baseline: &Self) -> bool {
        self.is_slow() && !self.is_newly_in_breach(baseline)
    }

    /// Whether changes make its users slow.
    pub fn is_slow(&self) -> bool {
        self.slowed_by > 0.0
    }

    /// A change can do harm only to such a one.
    pub(super) fn is_degraded(&self) -> bool {
        self.is_in_breach || self.is_slow()
    }

    /// A cell that is out may lose some traffic whatever is done, and all of it if its takers sleep.
    fn is_newly_in_breach(&self, baseline: &Self) -> bool {
        let loses_more = || self.is_out && self.lost > baseline.lost + TOLERANCE;
        self.is_in_breach && (!baseline.is_in_breach || loses_more())
    }
}

/// Some objects' KPIs before a change of settings, and after it.
pub(crate) struct Trial {
    pub(super) objects: Objects,
    pub(super) before: Vec<CellKpis>,
    pub(super) after: Vec<CellKpis>,
    /// For slices, Jain's index before and after.
    pub(crate) fairness: Option<[f64; 2]>,
    /// Whether one object's gain makes up for another's loss.
    pub(super) gains_offset_losses: bool,
}

/// The object in breach that a change costs the most, or else the fullest that it makes slow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WorstLoss {
    pub(crate) object: u32,
    /// 0 if the object is only slow.
    pub(crate) extra_loss: f64,
    pub(crate) utilization: Share,
    pub(crate) shortfall: Share,
}

impl Trial {
    /// The trial of making a change, from that of taking it away.
    pub(crate) fn reversed(mut self) -> Self {
        std::mem::swap(&mut self.before, &mut self.after);
        self.fairness.iter_mut().for_each(|fairness| fairness.reverse());
        self
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, &CellKpis, &CellKpis)> {
        self.objects
            .iter()
            .zip(&self.before)
            .zip(&self.after)
            .map(|((object, before), after)| (*object, before, after))
    }

    /// The objects that lose more, if the network as a whole does or gains offset no loss.
    pub(crate) fn losers(&self) -> impl Iterator<Item = (u32, &CellKpis, &CellKpis)> {
        let extra: f64 = self.pairs().map(|(_, before, after)| after.lost - before.lost).sum();
        let counts = extra > TOLERANCE || !self.gains_offset_losses;
        self.pairs()
            .filter(move |(_, before, after)| counts && after.lost - before.lost > TOLERANCE)
    }

    /// The slow cells that are more utilized.
    pub(crate) fn slowed(&self) -> impl Iterator<Item = (u32, &CellKpis, &CellKpis)> {
        self.pairs().filter(|(_, before, after)| {
            after.is_slow() && after.utilization > before.utilization + TOLERANCE
        })
    }

    /// A change does harm when an object in breach loses more and so does the whole network, or when
    /// a slow cell would be less utilized without it.
    pub(crate) fn harm(&self) -> Option<WorstLoss> {
        let hit = |object, extra_loss, after: &CellKpis| WorstLoss {
            object,
            extra_loss,
            utilization: Share::from_fraction(after.utilization),
            shortfall: Share::from_fraction(after.shortfall()),
        };
        let in_breach = self.losers().filter(|(.., after)| after.is_in_breach);
        let in_breach =
            in_breach.map(|(object, before, after)| hit(object, after.lost - before.lost, after));
        let slow = self.slowed().map(|(object, _, after)| hit(object, 0.0, after));
        in_breach
            .reduce(
                |worst, it| if it.extra_loss > worst.extra_loss + TOLERANCE { it } else { worst },
            )
            .or_else(|| slow.min_by_key(|it| std::cmp::Reverse(it.utilization)))
    }
}
