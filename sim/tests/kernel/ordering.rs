use std::collections::BTreeMap;

use prga_sim::{Queue, ScheduleError, Stream, Time};

fn drain<E: Copy>(queue: &mut Queue<E>) -> Vec<E> {
    std::iter::from_fn(|| queue.pop()).collect()
}

#[test]
fn events_leave_by_time_then_rank_then_insertion() {
    let mut queue = Queue::new();
    for (seconds, rank, name) in [(2, 0, 'e'), (1, 255, 'd'), (1, 1, 'b'), (1, 1, 'c'), (1, 0, 'a')]
    {
        queue.schedule(Time::from_secs(seconds), rank, name).unwrap();
    }
    assert_eq!(queue.peek(), Some((Time::from_secs(1), 0)));
    assert_eq!(drain(&mut queue), ['a', 'b', 'c', 'd', 'e']);
    assert_eq!(queue.now(), Time::from_secs(2));
}

#[test]
fn idle_events_change_no_order() {
    let order = |idle_share: f64| {
        let (mut real, mut idle) = (Stream::new(1, "real"), Stream::new(1, "idle"));
        let mut queue = Queue::new();
        for number in 0..500 {
            if idle.chance(idle_share) {
                queue.schedule(Time::from_secs(idle.below(4) as i64), 0, None).unwrap();
            }
            queue.schedule(Time::from_secs(real.below(4) as i64), 0, Some(number)).unwrap();
        }
        drain(&mut queue).into_iter().flatten().collect::<Vec<_>>()
    };
    assert_eq!(order(0.0), order(0.7));
}

#[test]
fn an_old_id_cannot_cancel_the_event_that_took_its_slot() {
    let mut queue = Queue::new();
    let first = queue.schedule(Time::ZERO, 0, 1).unwrap();
    assert_eq!(queue.pop(), Some(1));
    queue.schedule(Time::ZERO, 0, 2).unwrap();
    assert!(!queue.cancel(first));
    assert_eq!(queue.pop(), Some(2));
}

#[test]
fn the_past_and_overflow_are_refused() {
    let mut queue = Queue::new();
    queue.schedule(Time::from_secs(5), 0, ()).unwrap();
    queue.pop();
    assert_eq!(queue.schedule(Time::from_secs(4), 0, ()), Err(ScheduleError::InThePast));
    assert_eq!(queue.schedule_in(Time::from_nanos(i64::MAX), 0, ()), Err(ScheduleError::Overflow));
}

#[test]
fn the_queue_agrees_with_a_sorted_map_under_random_use() {
    let mut random = Stream::new(7, "operations");
    let (mut queue, mut model, mut ids) = (Queue::new(), BTreeMap::new(), Vec::new());
    for number in 0..50_000_u32 {
        match random.below(5) {
            0 | 1 => {
                let at = queue.now().saturating_add(Time::from_nanos(random.below(20) as i64));
                let key = (at, random.below(3) as u8, number);
                ids.push((queue.schedule(at, key.1, number).unwrap(), key));
                model.insert(key, number);
            }
            2 if !ids.is_empty() => {
                let (id, key) = ids[ids.len() - 1 - random.below(ids.len().min(8) as u64) as usize];
                assert_eq!(queue.cancel(id), model.remove(&key).is_some());
            }
            _ => assert_eq!(queue.pop(), model.pop_first().map(|(_, event)| event)),
        }
        assert_eq!(queue.len(), model.len());
    }
}
