//! `prga-peers prga|nexosim PENDING EVENTS` prints the events a second of the hold model: each of
//! PENDING events schedules one more at a random delay. Filling the queue is not timed.

use std::error::Error;
use std::time::{Duration, Instant};

use nexosim::model::{Context, Model, schedulable};
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use prga_sim::{Queue, Stream, Time};
use serde::{Deserialize, Serialize};

const LONGEST_DELAY_NS: u64 = 1_000_000_000;

type Outcome = Result<f64, Box<dyn Error>>;

fn delays() -> Stream {
    Stream::new(1, "hold")
}

fn delay_ns(stream: &mut Stream) -> u64 {
    1 + stream.below(LONGEST_DELAY_NS)
}

fn on_prga(pending: u64, events: u64) -> Outcome {
    let (mut queue, mut stream) = (Queue::new(), delays());
    let mut delay = || Time::from_nanos(delay_ns(&mut stream).cast_signed());
    for _ in 0..pending {
        queue.schedule_in(delay(), 0, ())?;
    }
    let start = Instant::now();
    for _ in 0..events {
        queue.pop().ok_or("the queue ran dry")?;
        queue.schedule_in(delay(), 0, ())?;
    }
    std::hint::black_box(queue.now());
    Ok(events as f64 / start.elapsed().as_secs_f64())
}

#[derive(Serialize, Deserialize)]
struct Hold {
    pending: u64,
    #[serde(skip, default = "delays")]
    stream: Stream,
}

#[Model]
impl Hold {
    #[nexosim(init)]
    async fn fill(&mut self, context: &Context<Self>) {
        (0..self.pending).for_each(|_| self.fire((), context));
    }

    #[nexosim(schedulable)]
    fn fire(&mut self, _: (), context: &Context<Self>) {
        let delay = Duration::from_nanos(delay_ns(&mut self.stream));
        let scheduled = context.schedule_event(delay, schedulable!(Self::fire), ());
        scheduled.expect("a delay is never zero");
    }
}

/// A step runs all the events of one instant, and two share a nanosecond too seldom to matter.
fn on_nexosim(pending: u64, events: u64) -> Outcome {
    let model = Hold { pending, stream: delays() };
    let bench = SimInit::with_num_threads(1).add_model(model, Mailbox::new(), "hold");
    let mut simulation = bench.init(MonotonicTime::EPOCH)?;
    let start = Instant::now();
    for _ in 0..events {
        simulation.step()?;
    }
    let elapsed = start.elapsed();
    if simulation.time() == MonotonicTime::EPOCH {
        return Err("no event ran".into());
    }
    Ok(events as f64 / elapsed.as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let rate = match &arguments[..] {
        [kernel, pending, events] if kernel == "prga" => on_prga(pending.parse()?, events.parse()?),
        [kernel, pending, events] if kernel == "nexosim" => {
            on_nexosim(pending.parse()?, events.parse()?)
        }
        _ => Err("usage: prga-peers prga|nexosim PENDING EVENTS".into()),
    };
    println!("{}", rate?);
    Ok(())
}
