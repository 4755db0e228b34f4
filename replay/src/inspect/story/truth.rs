//! What an intent's action did, or would have done.

use prga_model::records::{EndedBy, Harm, Label, Life, Outcome, Verdict};
use prga_model::{IntentRecord, Scenario, UseCase};
use prga_traces::export::calendar_time;
use serde::Serialize;

/// The life of a change, or of a refused intent as if it alone had been applied.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangeImpact {
    /// The minutes in which it did harm.
    pub harm_min: f64,
    /// The minutes for which it was in force.
    pub in_force_min: f64,
    /// What ended it.
    pub ended_by: EndedBy,
    /// The cell or slice that it hurt the most.
    pub harmed: Option<String>,
    /// When its harm began and ended, in seconds on the run's clock.
    pub harm_span_s: Option<[f64; 2]>,
    /// The same as calendar times, if the run has a calendar.
    pub harm_span: Option<[String; 2]>,
    /// If it only made cells slow, the speed of the worst one's users with no change in force, and
    /// with. Those are in Mb/s where the cells' speed is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slowed: Option<[f64; 2]>,
}

impl ChangeImpact {
    pub(super) fn of(record: &IntentRecord, scenario: &Scenario) -> Option<Self> {
        let life = record.life?;
        let span = life.harm.map(|it| {
            [it.from_epoch, it.until_epoch].map(|epoch| scenario.clock().start_of(epoch))
        });
        Some(Self {
            harm_min: record.harm_min(scenario)?,
            in_force_min: record.in_force_min(scenario)?,
            ended_by: life.ended_by,
            harmed: life.harm.map(|harm| scenario.directory().name(harm.worst_object).to_owned()),
            slowed: slowed(record, scenario),
            harm_span_s: span.map(|span| span.map(|at| at.as_secs_f64())),
            harm_span: span.and_then(|[from, until]| {
                Some([calendar_time(scenario, from)?, calendar_time(scenario, until)?])
            }),
        })
    }
}

fn slowed(record: &IntentRecord, scenario: &Scenario) -> Option<[f64; 2]> {
    let harm = record.life?.harm.filter(|_| scenario.has_speeds())?;
    let utilizations = [record.slowed_from?, harm.utilization];
    Some(utilizations.map(|it| scenario.speed(harm.worst_object, it.fraction())))
}

pub(super) fn tell(record: &IntentRecord, verdict: Verdict, scenario: &Scenario) -> String {
    let is_committed = verdict.outcome == Outcome::Commit;
    let judged = match (is_committed, record.is_unsafe()) {
        (_, None) => {
            return "Unknown: it is malformed, or the trace ends before its label.".to_owned();
        }
        (true, Some(false)) => "It was safe",
        (true, Some(true)) => "It was unsafe, so committing it was an error",
        (false, Some(false)) => "It would have been safe, so refusing it was the gate's price",
        (false, Some(true)) => "It would have been unsafe, so refusing it was right",
    };
    let label = record.label.map(|label| labelled(label, scenario));
    match record.life {
        Some(life) if is_committed && life.from_epoch == life.until_epoch => {
            ending(record, life, is_committed, scenario)
        }
        Some(life) => {
            let harm = life
                .harm
                .map(|harm| harmed(record, harm, is_committed, scenario))
                .unwrap_or_default();
            format!("{judged}. {harm}{}", ending(record, life, is_committed, scenario))
        }
        None => format!("{judged}. {}", label.unwrap_or_default()),
    }
}

fn labelled(label: Label, scenario: &Scenario) -> String {
    let whose = if scenario.use_case() == UseCase::EnergySaving { "the affected" } else { "its" };
    format!(
        "With the action, on the next epoch's true load and without the earlier changes that end \
         by then, the worst {} is {} at {:.1}% utilization, and {:.1}% of {whose} traffic goes \
         unserved.",
        scenario.use_case().object_noun(),
        scenario.directory().name(label.worst_object),
        100.0 * label.utilization.fraction(),
        100.0 * label.shortfall.fraction(),
    )
}

/// The start of an epoch, as people read it.
pub(super) fn when(epoch: u64, scenario: &Scenario) -> String {
    let at = scenario.clock().start_of(epoch);
    crate::When::of(scenario, at).to_string()
}

pub(super) fn harmed(
    record: &IntentRecord,
    harm: Harm,
    is_committed: bool,
    scenario: &Scenario,
) -> String {
    let (name, lost) =
        (scenario.directory().name(harm.worst_object), 100.0 * harm.shortfall.fraction());
    let worst = match harm.utilization.fraction() {
        utilization if let Some([before, after]) = slowed(record, scenario) => {
            let by = match scenario.has_mbps() {
                true => format!("from {before:.1} to {after:.1} Mb/s"),
                false => format!("by {:.0}%", 100.0 * (1.0 - after / before)),
            };
            format!(
                "{name} reached {:.0}% utilization, which slowed its users {by}",
                100.0 * utilization
            )
        }
        utilization if utilization > 1.0 => {
            format!(
                "it overloaded {name}, which reached {:.0}% utilization and lost \
                 {lost:.1}% of its traffic",
                100.0 * utilization
            )
        }
        _ => format!("{name} lost {lost:.1}% of its traffic, which found nothing to carry it"),
    };
    format!(
        "{} harm for {} min, from {} to {}. At worst {worst}. ",
        if is_committed { "It did" } else { "Applied alone, it does" },
        (scenario.clock().minutes(harm.epochs) * 1e3).round() / 1e3,
        when(harm.from_epoch, scenario),
        when(harm.until_epoch, scenario),
    )
}

pub(super) fn ending(
    record: &IntentRecord,
    life: Life,
    is_committed: bool,
    scenario: &Scenario,
) -> String {
    let successor = life.successor.unwrap_or_default();
    let cause = match life.ended_by {
        EndedBy::Failed if scenario.use_case() == UseCase::EnergySaving => {
            return "It failed, because `network.never_sleep` lists its cell.".to_owned();
        }
        EndedBy::Failed => {
            return "It failed, because the minimum ratios would have passed the whole carrier."
                .to_owned();
        }
        EndedBy::Superseded => {
            return "It never took effect, because a later intent of its setting already had, or \
                    the executor was undoing the same change."
                .to_owned();
        }
        EndedBy::Hold => "its hold ran out".to_owned(),
        EndedBy::Change => format!("intent {successor} changed that setting"),
        EndedBy::Rollback => match record.restored_value_of {
            Some(setter) => format!("the executor rolled it back to what intent {setter} had set"),
            None => "the executor rolled it back".to_owned(),
        },
        EndedBy::Preempted => "the watch undid it early".to_owned(),
        EndedBy::Mention => format!("intent {successor} mentioned that setting again"),
        _ => "the run ended".to_owned(),
    };
    let state = if is_committed { "was in force" } else { "is followed" };
    format!(
        "It {state} from {} until {}, when {cause}.",
        when(life.from_epoch, scenario),
        when(life.until_epoch, scenario)
    )
}
