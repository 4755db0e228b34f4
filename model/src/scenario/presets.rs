//! The scenarios that are built in.

use crate::records::spelling::spelled;

spelled! {
    /// A built-in scenario.
    #[non_exhaustive]
    pub enum Preset as "preset" {
        /// The paper's energy-saving benchmark.
        Uc1 = "uc1",
        /// The paper's slice benchmark.
        Uc2 = "uc2",
        /// Our own loaded network of cells.
        Uc1Busy = "uc1-busy",
        /// Our own loaded carrier.
        Uc2Busy = "uc2-busy",
        /// Cells whose settings last, for a real planner's log.
        Energy = "energy",
        /// Slices whose settings last, for a real planner's log.
        Slicing = "slicing",
        /// `energy` under model revision 1.
        EnergyR1 = "energy-r1",
        /// `slicing` under model revision 1.
        SlicingR1 = "slicing-r1",
    }
}

impl Preset {
    /// Its commented TOML, with every key that it reads.
    pub const fn toml(self) -> &'static str {
        match self {
            Self::Uc1 => include_str!("../../presets/uc1.toml"),
            Self::Uc2 => include_str!("../../presets/uc2.toml"),
            Self::Uc1Busy => include_str!("../../presets/uc1-busy.toml"),
            Self::Uc2Busy => include_str!("../../presets/uc2-busy.toml"),
            Self::Energy => include_str!("../../presets/energy.toml"),
            Self::Slicing => include_str!("../../presets/slicing.toml"),
            Self::EnergyR1 => include_str!("../../presets/energy-r1.toml"),
            Self::SlicingR1 => include_str!("../../presets/slicing-r1.toml"),
        }
    }

    /// What it is, in one line.
    pub fn description(self) -> &'static str {
        self.toml().lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}
