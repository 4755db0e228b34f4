//! The event queue. Events leave it by (time, rank, insertion number), lowest first. No two
//! events share all three, so the order is total and owes nothing to the heap's shape.

use std::cmp::Ordering;
use std::fmt;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Time;

/// Pending events in their total order, and the clock that they move.
#[derive(Clone)]
pub struct Queue<E> {
    heap: PriorityQueue<u64, Entry<E>, FxBuildHasher>,
    /// Most often one event is pending. Keeping it out of the heap saves 4% of a run.
    aside: Option<Entry<E>>,
    insertions: u64,
    now: Time,
}

/// Names a scheduled event, so that it can be cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EventId(u64);

/// Why an event could not be scheduled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScheduleError {
    /// Its time has passed.
    InThePast,
    /// Its time, or the number of events, is more than can be counted.
    Overflow,
}

#[derive(Clone, Copy, Debug)]
struct Entry<E> {
    /// Its time, rank and insertion number.
    order: (Time, u8, u64),
    event: E,
}

impl<E: Copy> Queue<E> {
    /// An empty queue at time zero.
    pub fn new() -> Self {
        Self {
            heap: PriorityQueue::with_default_hasher(),
            aside: None,
            insertions: 0,
            now: Time::ZERO,
        }
    }

    /// The time of the last event that was popped.
    pub fn now(&self) -> Time {
        self.now
    }

    /// How many events are pending.
    pub fn len(&self) -> usize {
        self.heap.len() + usize::from(self.aside.is_some())
    }

    /// Whether no event is pending.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds an event. Among events at one time, a lower `rank` goes first.
    pub fn schedule(&mut self, at: Time, rank: u8, event: E) -> Result<EventId, ScheduleError> {
        if at < self.now {
            return Err(ScheduleError::InThePast);
        }
        self.insertions = self.insertions.checked_add(1).ok_or(ScheduleError::Overflow)?;
        let entry = Entry { order: (at, rank, self.insertions), event };
        if self.aside.is_none() {
            self.aside = Some(entry);
        } else {
            self.heap.push(self.insertions, entry);
        }
        Ok(EventId(self.insertions))
    }

    /// Adds an event `delay` after [`Self::now`].
    pub fn schedule_in(
        &mut self,
        delay: Time,
        rank: u8,
        event: E,
    ) -> Result<EventId, ScheduleError> {
        self.schedule(self.now.checked_add(delay).ok_or(ScheduleError::Overflow)?, rank, event)
    }

    /// Withdraws an event. False if it has already been popped or cancelled.
    pub fn cancel(&mut self, id: EventId) -> bool {
        self.aside.take_if(|it| it.order.2 == id.0).is_some() || self.heap.remove(&id.0).is_some()
    }

    /// The time and rank of the next event.
    ///
    /// Events that already come in order, such as recorded inputs, need not be scheduled: compare
    /// their time and rank with this to merge them into the same order.
    pub fn peek(&mut self) -> Option<(Time, u8)> {
        let next = self.aside.as_ref().max(self.heap.peek().map(|(_, entry)| entry));
        next.map(|Entry { order: (at, rank, _), .. }| (*at, *rank))
    }

    /// Takes the next event and moves the clock to its time.
    pub fn pop(&mut self) -> Option<E> {
        let aside =
            self.aside.take_if(|aside| self.heap.peek().is_none_or(|(_, top)| *aside > *top));
        let entry = aside.or_else(|| Some(self.heap.pop()?.1))?;
        self.now = entry.order.0;
        Some(entry.event)
    }
}

impl<E: Copy> Default for Queue<E> {
    fn default() -> Self {
        Self::new()
    }
}

/// Reversed, because the heap puts its greatest entry on top.
impl<E> Ord for Entry<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.order.cmp(&self.order)
    }
}

impl<E> PartialOrd for Entry<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.order == other.order
    }
}

impl<E> Eq for Entry<E> {}

impl fmt::Display for ScheduleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InThePast => "an event was scheduled in the past",
            Self::Overflow => "an event was scheduled past the end of virtual time",
        })
    }
}

impl std::error::Error for ScheduleError {}
