//! One intent where settings last, from its arrival until its life ends.

use prga_sim::Time;
use smallvec::SmallVec;

use super::cells::Flow;
use super::network::LastingNetwork;
use crate::records::{Action, EndedBy, Harm, Life, List, Output, ResourceKey, Share, Sink};
use crate::world::Objects;
use crate::world::harm::WorstLoss;
use crate::world::settings::Part;

pub(super) type Parts = SmallVec<[Part; 1]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Undecided,
    Committed,
    /// It is followed as if it alone had been applied.
    Refused,
}

/// When a change is undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timing {
    /// Once a reading has shown its harm.
    Late,
    /// Before the harm that the forecast shows.
    Early,
}

/// An epoch, and how many of the epochs before it count in the figures.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct EpochMark {
    pub(super) epoch: u64,
    pub(super) counted: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Change {
    pub(super) action: Action,
    /// Its parts that no later change has replaced.
    pub(super) parts: Parts,
    pub(super) keys: List<ResourceKey>,
    /// Its hold, in epochs.
    pub(super) hold: Option<u64>,
    /// When its rollback handle expires, if it has a valid one.
    pub(super) undoable_until: Option<Time>,
    pub(super) restores: bool,
    pub(super) status: Status,
    /// The first later intent of its setting, which matters only if it is refused.
    pub(super) mentioned_by: Option<u64>,
    /// The epoch in which it is due to begin.
    pub(super) due: u64,
    pub(super) begun: Option<EpochMark>,
    /// The epoch in which its rollback takes effect.
    pub(super) undone_at: Option<u64>,
    /// Whether that rollback was made before the harm.
    pub(super) timing: Timing,
    /// Whether it asks for what the executor was undoing as it arrived.
    pub(super) is_being_undone: bool,
    /// Whether its life has ended, and it only answers for the values that its rollback restored.
    pub(super) has_ended: bool,
    /// The objects under which it is listed, to be judged again when something near them changes.
    pub(super) watched: Objects,
    pub(super) harm: HarmSoFar,
    /// If it is a refused sleep, each cell that it would alter with the flow that it would give it.
    /// They are kept until a setting nearby changes, since each reading tries it again.
    pub(super) flows: Vec<(u32, Flow)>,
}

/// The harm of a change so far.
#[derive(Clone, Debug, Default)]
pub(super) struct HarmSoFar {
    /// What it is doing now, to an object with what load of its own, and since when.
    ongoing: Option<((WorstLoss, Share), EpochMark)>,
    harm: Option<Harm>,
    worst_loss: f64,
    /// The load of the object that it has hurt the most.
    worst_load: Share,
}

impl HarmSoFar {
    /// Adds up the harm until `now`, and notes what it does from there on.
    pub(super) fn turn(&mut self, hit: Option<(WorstLoss, Share)>, now: EpochMark) {
        let ended = std::mem::replace(&mut self.ongoing, hit.map(|hit| (hit, now)));
        let Some(((hit, load), since)) = ended.filter(|(_, since)| since.counted < now.counted)
        else {
            return;
        };
        let epochs = now.counted - since.counted;
        let fresh = Harm {
            epochs,
            // A gap ends a stretch, so only history, at its start, can be left out of one.
            from_epoch: now.epoch - epochs,
            until_epoch: now.epoch,
            worst_object: hit.object,
            utilization: hit.utilization,
            shortfall: hit.shortfall,
        };
        let is_worst = hit.extra_loss > self.worst_loss
            || (self.worst_loss == 0.0
                && self.harm.is_none_or(|it| hit.utilization > it.utilization));
        if is_worst {
            self.worst_load = load;
        }
        self.harm = Some(self.harm.map_or(fresh, |earlier| Harm {
            epochs: earlier.epochs + epochs,
            from_epoch: earlier.from_epoch,
            until_epoch: now.epoch,
            ..if is_worst { fresh } else { earlier }
        }));
        self.worst_loss = self.worst_loss.max(hit.extra_loss);
    }
}

impl Change {
    pub(super) fn is_in_force(&self) -> bool {
        self.status == Status::Committed && self.begun.is_some()
    }

    pub(super) fn drop_parts(
        &mut self,
        settings: &mut LastingNetwork,
        is_over: impl Fn(&LastingNetwork, &Part) -> bool,
    ) {
        self.parts.retain(|part| {
            let is_over = is_over(settings, part);
            if is_over {
                settings.track(std::slice::from_ref(part), -1);
            }
            !is_over
        });
    }

    /// The epoch in which its hold runs out, once it has begun.
    pub(super) fn end_of_hold(&self) -> Option<u64> {
        Some(self.begun?.epoch.saturating_add(self.hold?))
    }

    /// Records its life, unless that has ended before.
    pub(super) fn end(
        &mut self,
        intent: u64,
        now: EpochMark,
        ended_by: EndedBy,
        successor: Option<u64>,
        sink: &mut dyn Sink,
    ) {
        if self.has_ended {
            return;
        }
        self.harm.turn(None, now);
        if self.harm.harm.is_some() && self.harm.worst_loss == 0.0 {
            sink.output(&Output::Slowed { intent, load: self.harm.worst_load });
        }
        let begun = self.begun.unwrap_or(now);
        sink.output(&Output::Ended(Life {
            intent,
            from_epoch: begun.epoch,
            until_epoch: now.epoch,
            counted_epochs: now.counted - begun.counted,
            restores: self.restores,
            ended_by,
            successor,
            harm: self.harm.harm,
        }));
    }
}
