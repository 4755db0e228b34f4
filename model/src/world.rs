//! The two worlds that the gate can stand in front of, behind one trait.
//!
//! In the paper's world an action holds for a few epochs, and is labelled on one of them. In the
//! lasting world a setting stays until it is changed, and is judged over its life. In both, every
//! outcome follows from state and load. docs/model.md has the equations.

mod act;
pub(crate) mod active;
mod enforced;
mod forecast;
mod harm;
mod in_force;
mod kpis;
mod label;
pub(crate) mod lasting;
mod numbers;
mod paper;
mod power;
pub(crate) mod readings;
mod settings;
mod slices;
mod speed;
pub(crate) mod verifiers;

use std::panic::{RefUnwindSafe, UnwindSafe};

use dyn_clone::DynClone;
use prga_sim::Time;

pub(crate) use self::act::Act;
use self::active::ActiveIntents;
use self::enforced::Enforcement;
pub use self::enforced::{Commit, Enforced};
pub use self::forecast::{Forecast, ForecastFollower};
pub use self::in_force::InForce;
pub use self::kpis::{CellKpis, CellState};
use self::lasting::LastingWorld;
pub use self::lasting::hindsight::{Hindsight, HindsightSums};
pub use self::lasting::prepared::{PreparedLoad, PreparedReading, Preparer};
use self::numbers::{
    AMOUNT_STEPS, ScaledLoad, least, mixed, most, ratio, share_of, sorted, steps_of, those_where,
};
pub(crate) use self::numbers::{Objects, TOLERANCE};
use self::paper::PaperWorld;
pub(crate) use self::power::OperatorsSleeps;
pub use self::power::PowerFit;
use self::readings::Snapshot;
pub use self::speed::SpeedFit;
use self::verifiers::Judgement;
use crate::records::{Input, List, RandomDraws, ResourceKey, Share, Sink};
use crate::{RecordError, Scenario};

/// A network, and all that follows from the gate's verdicts on it.
///
/// The true load reaches a world only in [`Self::cross`], where nothing is decided. The methods
/// that the executor and the verifiers go by answer from the [`Self::snapshot`].
pub(crate) trait World: DynClone + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Passes an epoch boundary, at which commits take effect and changes end.
    fn cross(&mut self, boundary: &Input, sink: &mut dyn Sink) -> Result<(), RecordError>;

    /// The load that the executor knows.
    fn snapshot(&self) -> Snapshot<'_>;

    /// What the executor expects of the coming reading, if it looks ahead.
    fn forecast(&self) -> Option<&Forecast> {
        None
    }

    /// Takes what has been worked out for the next reading that lacks it.
    fn take_prepared(&mut self, _reading: PreparedReading) {}

    /// The intents that a new one can conflict with.
    fn active(&self) -> &ActiveIntents;

    /// Takes note of a well-formed intent, and says whether it asks for no change.
    fn is_unchanged(&mut self, intent: u64, act: &Act) -> bool;

    /// The utilization of the action's busiest target.
    fn utilization(&mut self, act: &Act) -> f64;

    /// The utilization of the busiest object that the action affects, with the action in force.
    fn headroom(&mut self, act: &Act) -> Share;

    /// What each of the two verifiers makes of an action.
    fn verify(&mut self, act: &Act, draws: &RandomDraws) -> [Judgement; 2];

    /// Follows a well-formed intent from its arrival at the gate. `undoable_until` is when its
    /// rollback handle expires, if that is valid.
    fn admit(
        &mut self,
        intent: u64,
        act: Act,
        keys: List<ResourceKey>,
        undoable_until: Option<Time>,
    ) -> Result<(), RecordError>;

    /// Takes an intent's verdict.
    fn decide(&mut self, intent: u64, is_committed: bool);

    /// Writes the records that the end of the run calls for. False if there are none.
    fn conclude(&mut self, sink: &mut dyn Sink) -> bool;

    /// The settings of a cell or slice, which a planner may see.
    fn in_force(&self, object: u32) -> InForce;

    /// Some cells' KPIs under the settings in force, on a load that a planner knows. There are none
    /// unless users' speed is worked out.
    fn kpis_on(&self, _cells: &[u32], _load: &[Share]) -> Vec<CellKpis> {
        Vec::new()
    }

    /// False if it has neither made nor tried a change that leaves traffic out of coverage.
    fn rests_on_coverage_loss(&self) -> bool {
        true
    }

    /// Shows `visit` each cell or slice whose true state the last boundary may have changed.
    fn visit_changed(&mut self, visit: &mut dyn FnMut(u32, CellState));
}

dyn_clone::clone_trait_object!(World);

/// The world of a scenario, before its first boundary.
pub(crate) fn new(scenario: &Scenario) -> Box<dyn World> {
    match scenario.is_lasting() {
        true => Box::new(LastingWorld::new(scenario)),
        false => Box::new(PaperWorld::new(scenario)),
    }
}

fn enforcement(scenario: &Scenario) -> Box<dyn Enforcement> {
    match scenario.is_lasting() {
        true => Box::new(lasting::network::LastingNetwork::new(scenario)),
        false => Box::new(paper::enforcement::Holds::new(scenario)),
    }
}
