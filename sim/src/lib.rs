//! The kernel of a deterministic discrete-event simulation: integer virtual [`Time`], a totally
//! ordered [`Queue`] whose events can be cancelled, and named random [`Stream`]s.
//!
//! Events leave the queue by time, then by the rank of their class, then in the order in which
//! they were scheduled. Nothing else can affect the order.
//!
//! ```
//! use prga_sim::{Queue, Stream, Time};
//!
//! const REPLY: u8 = 0;
//! const TIMEOUT: u8 = 1;
//!
//! let mut latency = Stream::new(42, "latency");
//! let mut queue = Queue::new();
//! let timeout = queue.schedule(Time::from_secs(5), TIMEOUT, "timeout")?;
//! queue.schedule(Time::from_millis(latency.below(1000) as i64), REPLY, "reply")?;
//!
//! assert_eq!(queue.pop(), Some("reply"));
//! assert!(queue.cancel(timeout));
//! assert_eq!(queue.pop(), None);
//! # Ok::<(), prga_sim::ScheduleError>(())
//! ```

mod queue;
mod stream;
mod time;

pub use queue::{EventId, Queue, ScheduleError};
pub use stream::Stream;
pub use time::Time;
