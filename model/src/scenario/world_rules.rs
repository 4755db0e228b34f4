//! What the two worlds make of a scenario's keys, side by side.

use prga_sim::Time;

use super::Settings;
use crate::UseCase;
use crate::records::Action;

/// The rules of a scenario's world, for all that makes its inputs or reads its records.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WorldRules {
    /// The actions that it takes.
    pub actions: &'static [Action],
    /// The length of a reading, whose load is known only once it has ended. None if each epoch has
    /// a load of its own, which is known at once.
    pub reading: Option<Time>,
    /// How long a change stays that states no hold. None if it stays until another ends it.
    pub default_hold: Option<Time>,
    /// For how long after its intent a rollback handle must be good.
    pub handle_life: Time,
    /// Whether its cells have sectors, bands, capacities, watts and one-way relations. The paper's
    /// cells are all alike, and have only mutual neighbours.
    pub has_sectors: bool,
    /// Whether a verifier counts the changes that are in flight, besides those in force.
    pub verifiers_see_flights: bool,
    /// The figure above which the isolation verifier vetoes.
    pub(crate) isolation_limit: f64,
}

impl WorldRules {
    pub(super) fn of(Settings { use_case, clock, network, .. }: &Settings) -> Self {
        match network.lasting {
            true => Self {
                actions: use_case.actions_with_settings(),
                reading: Some(clock.reading_s.max(clock.epoch_s)),
                default_hold: None,
                handle_life: Time::HORIZON,
                has_sectors: *use_case == UseCase::EnergySaving,
                verifiers_see_flights: true,
                // The verifier reads a slice's loss, as the SLA verifier does a cell's.
                isolation_limit: network.sla_limit,
            },
            false => Self {
                actions: use_case.actions(),
                reading: None,
                default_hold: Some(network.default_hold_s),
                handle_life: Time::from_secs(900),
                has_sectors: false,
                verifiers_see_flights: false,
                isolation_limit: 0.0,
            },
        }
    }

    /// Whether it takes an action.
    pub fn takes(&self, action: Action) -> bool {
        self.actions.contains(&action)
    }

    /// Whether it takes any action whose amount is a setting's new value.
    pub fn takes_settings(&self) -> bool {
        self.actions.iter().any(|action| action.sets_a_value())
    }
}
