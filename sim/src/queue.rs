//! The event queue. Events leave it by (time, rank, insertion number), lowest first. No two
//! events share all three, so the order is total and owes nothing to the heap's shape.

use std::cmp::Ordering;
use std::fmt;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Time;

const RANK_SHIFT: u32 = 56;

/// Stands for the slot of an event that waits beside the heap.
const BESIDE: u32 = u32::MAX;

/// The key of no event. It is above all others, since no time is negative.
const VACANT: u128 = u128::MAX;

/// Pending events in their total order, and the clock that they move.
#[derive(Clone)]
pub struct Queue<E> {
    heap: PriorityQueue<u32, Entry<E>, FxBuildHasher>,
    free_slots: Vec<u32>,
    /// Up to two events that were scheduled while the heap was empty, with their keys. Many models
    /// seldom have more pending, and so seldom pay for the heap.
    beside: [Option<E>; 2],
    beside_keys: [u128; 2],
    /// The slot at the top of the heap, if its event has been handed out. Most events schedule
    /// another, and re-keying this slot costs half of a removal and an insertion.
    spent: Option<u32>,
    insertions: u64,
    now: Time,
}

/// Names a scheduled event, so that it can be cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EventId {
    slot: u32,
    tie_break: u64,
}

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
    at: Time,
    /// The rank above the insertion number.
    tie_break: u64,
    event: E,
}

impl<E: Copy> Queue<E> {
    /// An empty queue at time zero.
    pub fn new() -> Self {
        Self {
            heap: PriorityQueue::with_default_hasher(),
            free_slots: Vec::new(),
            beside: [None; 2],
            beside_keys: [VACANT; 2],
            spent: None,
            insertions: 0,
            now: Time::ZERO,
        }
    }

    /// The time of the last event that was popped.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// How many events are pending.
    #[inline]
    pub fn len(&self) -> usize {
        self.in_heap() + self.beside_keys.iter().filter(|key| **key != VACANT).count()
    }

    #[inline]
    fn in_heap(&self) -> usize {
        self.heap.len() - usize::from(self.spent.is_some())
    }

    /// Whether no event is pending.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds an event. Among events at one time, a lower `rank` goes first.
    #[inline(always)]
    pub fn schedule(&mut self, at: Time, rank: u8, event: E) -> Result<EventId, ScheduleError> {
        if at < self.now {
            return Err(ScheduleError::InThePast);
        }
        if self.insertions >> RANK_SHIFT != 0 {
            return Err(ScheduleError::Overflow);
        }
        let tie_break = u64::from(rank) << RANK_SHIFT | self.insertions;
        self.insertions += 1;
        let entry = Entry { at, tie_break, event };
        let place = usize::from(self.beside_keys[0] != VACANT);
        if self.in_heap() > 0 || self.beside_keys[place] != VACANT {
            return self.add_to_heap(entry);
        }
        (self.beside[place], self.beside_keys[place]) = (Some(event), entry.key());
        Ok(EventId { slot: BESIDE, tie_break })
    }

    #[inline]
    fn add_to_heap(&mut self, entry: Entry<E>) -> Result<EventId, ScheduleError> {
        let tie_break = entry.tie_break;
        if let Some(slot) = self.spent.take() {
            self.heap.change_priority(&slot, entry);
            return Ok(EventId { slot, tie_break });
        }
        let slot = match self.free_slots.pop() {
            Some(slot) => slot,
            None if self.heap.len() < BESIDE as usize => self.heap.len() as u32,
            None => return Err(ScheduleError::Overflow),
        };
        self.heap.push(slot, entry);
        Ok(EventId { slot, tie_break })
    }

    /// Adds an event `delay` after [`Self::now`].
    #[inline]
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
        if id.slot == BESIDE {
            let is_it = |key: &&mut u128| **key != VACANT && **key as u64 == id.tie_break;
            return self.beside_keys.iter_mut().find(is_it).map(|key| *key = VACANT).is_some();
        }
        self.discard_spent();
        let pending =
            self.heap.get_priority(&id.slot).is_some_and(|entry| entry.tie_break == id.tie_break);
        if pending {
            self.heap.remove(&id.slot);
            self.free_slots.push(id.slot);
        }
        pending
    }

    /// The time and rank of the next event.
    ///
    /// Events that already come in order, such as recorded inputs, need not be scheduled: compare
    /// their time and rank with this to merge them into the same order.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<(Time, u8)> {
        let key = self.first_beside().1.min(self.first_in_heap());
        (key != VACANT).then(|| (time_of(key), (key >> RANK_SHIFT) as u8))
    }

    /// Takes the next event and moves the clock to its time.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<E> {
        let (place, key) = self.first_beside();
        if key < self.first_in_heap() {
            (self.now, self.beside_keys[place]) = (time_of(key), VACANT);
            return self.beside[place];
        }
        if self.in_heap() == 0 {
            return None;
        }
        let (slot, entry) = self.heap.peek()?;
        (self.now, self.spent) = (entry.at, Some(*slot));
        Some(entry.event)
    }

    #[inline(always)]
    fn first_beside(&self) -> (usize, u128) {
        let [one, other] = self.beside_keys;
        (usize::from(other < one), one.min(other))
    }

    #[inline(always)]
    fn first_in_heap(&mut self) -> u128 {
        if self.in_heap() == 0 {
            return VACANT;
        }
        self.discard_spent();
        self.heap.peek().map_or(VACANT, |(_, entry)| entry.key())
    }

    #[inline]
    fn discard_spent(&mut self) {
        if let Some(slot) = self.spent.take() {
            self.heap.pop();
            self.free_slots.push(slot);
        }
    }
}

#[inline]
fn time_of(key: u128) -> Time {
    Time::from_nanos((key >> 64) as i64)
}

impl<E: Copy> Default for Queue<E> {
    fn default() -> Self {
        Self::new()
    }
}

impl<E> Entry<E> {
    /// One wide integer compares without a branch. Times in the queue are never negative.
    #[inline]
    fn key(&self) -> u128 {
        u128::from(self.at.as_nanos().cast_unsigned()) << 64 | u128::from(self.tie_break)
    }
}

/// Reversed, because the heap puts its greatest entry on top.
impl<E> Ord for Entry<E> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.key().cmp(&self.key())
    }
}

impl<E> PartialOrd for Entry<E> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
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
