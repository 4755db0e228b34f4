//! The paper's ground truth about one action.

use super::ratio;
use crate::records::{Label, Share};

/// The condition of the objects that an action affects, under some load.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Affected {
    pub(super) worst_object: u32,
    pub(super) utilization: f64,
    pub(super) shortfall: f64,
    pub(super) served: f64,
}

impl Affected {
    pub(super) fn label(
        self,
        intent: u64,
        safe: bool,
        served_before: f64,
        energy_saving: Option<f64>,
    ) -> Label {
        Label {
            intent,
            safe,
            worst_object: self.worst_object,
            utilization: Share::from_fraction(self.utilization),
            shortfall: Share::from_fraction(self.shortfall),
            throughput_loss: ratio(served_before - self.served, served_before),
            energy_saving,
        }
    }
}
