//! Cells that are out of service. Their traffic moves as a sleeper's does, with changes or without.

use std::sync::Arc;

use super::LastingWorld;
use super::cells::Outage;
use super::model::NetworkModel;
use crate::records::Lookup;
use crate::world::Objects;

impl LastingWorld {
    /// From now on these cells are out, and no others. Each keeps its settings for its return.
    pub(super) fn take_out(&mut self, cells: Vec<u32>) {
        let NetworkModel::Cells(baseline) = &mut self.kpis.baseline else { return };
        baseline.set_outage(Some(Outage { cells: cells.clone(), flows: Lookup::default() }.into()));
        let mut altered = Objects::new();
        cells.iter().for_each(|&cell| baseline.add_involved(cell, &mut altered));
        let flows = altered.into_iter().map(|cell| (cell, baseline.flow(cell))).collect();
        let outage = (!cells.is_empty()).then(|| Arc::new(Outage { cells, flows }));
        for model in self.settings.models.iter_mut().chain([&mut self.kpis.baseline]) {
            if let NetworkModel::Cells(model) = model {
                model.set_outage(outage.clone());
            }
        }
        self.settings.touched.extend_from_slice(&self.kpis.objects);
    }
}
