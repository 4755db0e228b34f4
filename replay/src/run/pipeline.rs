//! Two steps of one job, each on a thread of its own if that is allowed.

use std::sync::mpsc::{channel, sync_channel};
use std::thread;

use prga_model::Scenario;
use prga_traces::Monitor;

use crate::Error;

/// How many batches the producer may be ahead, or 0 if there is no thread for it. Where there are
/// readings, the engine is the quicker of the two in quiet hours and the slower in busy ones.
pub(crate) fn lead(scenario: &Scenario, monitor: &Monitor) -> usize {
    match (monitor.threads(), scenario.world().reading) {
        (1, _) => 0,
        (_, None) => 2,
        (_, Some(_)) => 12,
    }
}

/// Takes a batch, and says whether to go on. In its place it leaves a new one, or one that has been
/// consumed.
pub(crate) type Handover<'a, T> = &'a mut dyn FnMut(&mut T) -> Result<bool, Error>;

/// Gives `consume` each batch that `produce` hands over, until it says no. It runs on this thread,
/// and so does `produce` unless it has a [`lead`] and a thread can be started. The consumed batches that
/// `produce` has not had back come with its result, in order.
pub(crate) fn pipeline<T: Default + Send, R: Send>(
    lead: usize,
    produce: impl Fn(Handover<'_, T>) -> Result<R, Error> + Sync,
    consume: Handover<'_, T>,
) -> Result<(R, Vec<T>), Error> {
    if lead == 0 {
        return Ok((produce(consume)?, Vec::new()));
    }
    thread::scope(|scope| {
        let ((full, batches), (spent, empties), produce) =
            (sync_channel(lead), channel(), &produce);
        let work = move || {
            let result = produce(&mut |batch| {
                let empty = empties.try_recv().unwrap_or_default();
                Ok(full.send(std::mem::replace(batch, empty)).is_ok())
            });
            (result, empties)
        };
        let Ok(producer) = thread::Builder::new().spawn_scoped(scope, work) else {
            return Ok((produce(consume)?, Vec::new()));
        };
        for mut batch in batches {
            if !consume(&mut batch)? {
                break;
            }
            // The thread that made its contents frees them.
            drop(spent.send(batch));
        }
        let (result, left) = producer.join().unwrap_or_else(|it| std::panic::resume_unwind(it));
        Ok((result?, left.try_iter().collect()))
    })
}
