//! Whether a user's files are of cells or of slices.

use prga_model::Preset;
use prga_traces::{SettingUnit, is_of_slices};

use super::Files;

impl Files {
    /// `energy` and `slicing`, the likelier first. The second is left out unless a log could show
    /// that the first is wrong, and can be read again.
    #[doc(hidden)]
    pub fn likely_presets(&self) -> Vec<Preset> {
        let paths = || self.load.iter().chain(self.logs());
        let can_be_read_twice = paths().all(|path| {
            path.is_file() || path.is_dir() || self.load_options.notation.frame(path).is_some()
        });
        let has_slices = self.capture_options.unit == Some(SettingUnit::Prb)
            || (can_be_read_twice && is_of_slices(&self.load, &self.load_options));
        let mut presets = vec![Preset::Energy, Preset::Slicing];
        if has_slices && self.topology.is_empty() {
            presets.reverse();
        }
        let is_open = self.intents.is_some() && self.topology.is_empty() && can_be_read_twice;
        presets.truncate(1 + usize::from(is_open));
        presets
    }
}
