//! How far a long step has come, and whether it is still wanted. The first is told to the whole
//! process and the second to a thread, as signals are, so that no reader or run need carry a way to
//! say so. Neither bears on a result.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

/// Told the step, how much of it is done, and of how much if that is known.
type Watcher = Box<dyn Fn(Step<'_>, u64, Option<u64>) + Send + Sync>;

static WATCHER: OnceLock<Watcher> = OnceLock::new();

thread_local! {
    static STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Once `stop` is set, this thread's long steps soon fail.
pub fn heed(stop: Arc<AtomicBool>) {
    STOP.with(|own| drop(own.set(stop)));
}

/// Whether this thread's work is wanted no more.
pub fn is_called_off() -> bool {
    STOP.with(|own| own.get().is_some_and(|stop| stop.load(Ordering::Relaxed)))
}

/// What a step that was called off fails with.
pub(crate) const CALLED_OFF: &str = "interrupted";

/// Something that can take long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step<'a> {
    /// The file of this name is being read, and bytes are counted.
    Reading(&'a str),
    /// A run is being recorded, and epochs are counted.
    Running,
}

/// Has `watcher` told of every step from now on, unless another already is.
pub fn watch_steps(watcher: impl Fn(Step<'_>, u64, Option<u64>) + Send + Sync + 'static) {
    WATCHER.get_or_init(|| Box::new(watcher));
}

impl Step<'_> {
    /// Says how far it has come.
    pub fn report(self, done: u64, whole: Option<u64>) {
        if let Some(watcher) = WATCHER.get() {
            watcher(self, done, whole);
        }
    }
}
