//! Laying out the network: from the tables, from the load file, and by inference.

use prga_model::records::Marks;
use prga_model::{CaveatKind, Correction, Placed, Scenario, Topology};
use prga_traces::{CellFacts, Inference, read_topology};

use super::Intake;
use crate::Error;
use crate::run::error::refuse;

fn infers(scenario: &Scenario) -> bool {
    scenario.world().has_sectors && scenario.corrects(Correction::OperatorsNetwork)
}

impl Intake<'_> {
    /// An option that cannot act would pass for one that made no difference.
    pub(super) fn refuse_idle_options(&self) -> Result<(), Error> {
        let (files, load) = (self.files, &self.files.load_options);
        let given = [
            ("--cell-pattern", files.cell_pattern.is_some()),
            ("--load-throughput", load.throughput.is_some()),
            ("--load-volume", load.volume.is_some()),
            ("--load-power-shift", load.power_shift.is_some()),
        ];
        match given.into_iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) if !infers(&self.setup.scenario) => {
                refuse(format!("{flag} needs cells under model revision 2; run it under `energy`"))
            }
            Some((flag, _)) if files.load.is_empty() && files.topology.is_empty() => {
                refuse(format!("{flag} is about your own cells; give them with --load"))
            }
            _ => Ok(()),
        }
    }

    /// Fits the network to the load's series and the tables. `marks` has the series that were off.
    pub(super) fn place(
        &mut self,
        series: &[String],
        mut from_load: CellFacts,
        marks: &[Marks],
    ) -> Result<Placed, Error> {
        let (scenario, files) = (&self.setup.scenario, self.files);
        let known = if series.len() > 1 { series } else { scenario.directory().names() };
        if scenario.stated_sites().values().any(|site| site.capacity.is_some()) {
            from_load.forget_volumes();
        }
        let mut tables =
            read_topology(&files.topology, known, from_load, &files.load_options.notation)?;
        let mut placed = scenario.placed(series, &tables.topology)?;
        if infers(scenario) {
            let (laid_out, pattern) = (&placed.scenario, files.cell_pattern.as_deref());
            let (cells, stated) = (laid_out.directory().names(), laid_out.stated_sites());
            let mut topology = Topology::default();
            topology
                .cells
                .extend(cells.iter().filter_map(|it| Some((it.clone(), stated.get(it)?.clone()))));
            let before = topology.clone();
            let mut inference = Inference::name_sectors(&mut topology, cells, pattern)?;
            if topology != before {
                placed.scenario = placed.scenario.with_sites(&topology)?;
            }
            if inference.find_coverage(&placed.scenario, &mut topology, series, marks) {
                placed.scenario = placed.scenario.with_sites(&topology)?;
            }
            tables.caveats.splice(..0, inference.caveats);
        }
        self.remarks.notes.extend(tables.notes.into_iter().chain([placed.note.clone()]));
        for text in tables.caveats.into_iter().chain(placed.caveats.drain(..)) {
            self.caution(CaveatKind::Layout.saying(text));
        }
        Ok(placed)
    }
}
