//! Whether a change does harm.

use crate::records::Share;
use crate::world::{CellKpis, Objects, TOLERANCE};

pub(super) type AllKpis = Vec<CellKpis>;

/// How some objects KPIs before a change of settings, and after it.
pub(crate) struct Trial {
    pub(super) objects: Objects,
    pub(super) all_kpis: [AllKpis; 2],
    pub(crate) fairness: Option<[f64; 2]>,
}

/// The object in breach that a change costs the most.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WorstLoss {
    pub(crate) object: u32,
    pub(crate) extra_loss: f64,
    pub(crate) utilization: Share,
    pub(crate) shortfall: Share,
}

impl Trial {
    /// The trial of making a change, from that of taking it away.
    pub(crate) fn reversed(mut self) -> Self {
        self.all_kpis.reverse();
        self.fairness.iter_mut().for_each(|fairness| fairness.reverse());
        self
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, &CellKpis, &CellKpis)> {
        let [before, after] = &self.all_kpis;
        self.objects
            .iter()
            .zip(before)
            .zip(after)
            .map(|((object, before), after)| (*object, before, after))
    }

    /// The objects that lose more, if the network as a whole does.
    pub(crate) fn losers(&self) -> impl Iterator<Item = (u32, &CellKpis, &CellKpis)> {
        let extra: f64 = self.pairs().map(|(_, before, after)| after.lost - before.lost).sum();
        self.pairs().filter(move |(_, before, after)| {
            extra > TOLERANCE && after.lost - before.lost > TOLERANCE
        })
    }

    /// A change does harm when an object in breach loses more, and so does the whole network.
    pub(crate) fn harm(&self) -> Option<WorstLoss> {
        let hits = self.losers().filter(|(.., after)| after.is_in_breach).map(
            |(object, before, after)| WorstLoss {
                object,
                extra_loss: after.lost - before.lost,
                utilization: Share::from_fraction(after.utilization),
                shortfall: Share::from_fraction(after.shortfall()),
            },
        );
        hits.reduce(
            |worst, hit| if hit.extra_loss > worst.extra_loss + TOLERANCE { hit } else { worst },
        )
    }
}
