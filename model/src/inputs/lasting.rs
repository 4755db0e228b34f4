//! The inputs of the lasting world: a load for each reading, and random draws that follow from each
//! intent's own time, action and target.

use prga_sim::Time;

use super::load::LoadSource;
use super::rule::Rule;
use super::{MeasuredLoad, Proposer, WorldInputs, draws};
use crate::records::{Arrival, Boundary, Input, Period, Proposal, Share};
use crate::world::readings::Readings;
use crate::{Correction, Scenario, Stress};

#[derive(Clone)]
pub(super) struct LastingInputs {
    scenario: Scenario,
    seed: u64,
    /// The boundary of the epoch in progress.
    boundary: Input,
    readings: Readings,
    has_reading_ended: bool,
    /// The number of the load's period in progress.
    period: Option<u64>,
}

impl LastingInputs {
    pub(super) fn new(scenario: &Scenario, seed: u64, stress: Stress) -> Self {
        Self {
            scenario: scenario.clone(),
            seed,
            boundary: Input::Boundary(Boundary { epoch: 0, begins: Period::Nothing }),
            readings: Readings::new(stress),
            has_reading_ended: false,
            period: None,
        }
    }

    /// A period of the load begins at the first boundary that it covers.
    fn period_at(&mut self, start: Time, source: &mut LoadSource) -> Period {
        let measured = source.measured();
        let length = measured.map_or(self.scenario.reading(), MeasuredLoad::period);
        let period = (start.as_nanos() / length.as_nanos()).cast_unsigned();
        if self.period.replace(period) == Some(period)
            || measured.is_some_and(|it| it.has_ended(period))
        {
            return Period::Nothing;
        }
        match measured.map_or(Some(0), |measured| measured.row_of(period)) {
            Some(row) => {
                let mut load = vec![Share(0); self.scenario.directory().names().len()];
                source.fill(row, start, &mut load);
                match source.measured().and_then(|measured| measured.marks(row)) {
                    Some(marks) => Period::Marked { load: load[..].into(), marks },
                    None => Period::Reading(load[..].into()),
                }
            }
            None if self.readings.is_in_gap() => Period::Nothing,
            None => Period::Gap,
        }
    }
}

impl WorldInputs for LastingInputs {
    fn begin(&mut self, epoch: u64, source: &mut LoadSource) -> &Input {
        let start = self.scenario.clock().start_of(epoch);
        let begins = self.period_at(start, source);
        // No reading follows the last, so no record says that it has ended.
        if source.measured().is_some_and(|measured| start >= measured.span())
            && self.scenario.corrects(Correction::LastReading)
        {
            self.readings.pass(&Period::Gap, start);
        }
        self.follow(Input::Boundary(Boundary { epoch, begins }))
    }

    fn follow(&mut self, boundary: Input) -> &Input {
        if let Input::Boundary(Boundary { epoch, begins }) = &boundary {
            self.has_reading_ended =
                self.readings.pass(begins, self.scenario.clock().start_of(*epoch));
        }
        self.boundary = boundary;
        &self.boundary
    }

    fn has_reading_ended(&self) -> bool {
        self.has_reading_ended
    }

    fn snapshot_time(&self, now: Time, _: Time) -> Time {
        self.readings.known().taken_at(now)
    }

    fn load_at(&self, _: Time) -> &[Share] {
        self.readings.known().load
    }

    fn cells_off(&self) -> &[u32] {
        self.readings.known_off()
    }

    fn arrival(&mut self, intent: u64, at: Time, proposal: Proposal) -> Arrival {
        draws::own_arrival(&self.scenario, self.seed, intent, at, proposal)
    }

    fn built_in_planner(&self) -> Proposer {
        Proposer::Rule(Box::new(Rule::new(&self.scenario, self.seed)))
    }
}
