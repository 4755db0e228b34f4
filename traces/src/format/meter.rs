//! How far a long step has come. It is told to the whole process, as a signal is, so that no reader
//! or run need carry a way to say so. It never bears on a result.

use std::sync::OnceLock;

/// Told the step, how much of it is done, and of how much if that is known.
type Watcher = Box<dyn Fn(Step<'_>, u64, Option<u64>) + Send + Sync>;

static WATCHER: OnceLock<Watcher> = OnceLock::new();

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
