//! Ctrl-C as a request to stop at the next safe point.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};

static ASKED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on SIGINT and SIGTERM set this flag. Until then they end the process, so call it only
/// when the work that follows watches the flag.
pub(crate) fn flag() -> Arc<AtomicBool> {
    let register = || {
        let asked = Arc::<AtomicBool>::default();
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the signal ends the process, and that loses no finished file.
            drop(signal_hook::flag::register(signal, Arc::clone(&asked)));
        }
        asked
    };
    Arc::clone(ASKED.get_or_init(register))
}

pub(crate) fn was_asked() -> bool {
    ASKED.get().is_some_and(|asked| asked.load(Ordering::Relaxed))
}

/// Makes `ulimit -f` a write error, as a full disk is, and not a core dump.
pub(crate) fn survive_file_size_limit() {
    #[cfg(unix)]
    drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}
