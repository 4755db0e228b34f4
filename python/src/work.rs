//! Running Rust for Python: without the interpreter's lock, open to Ctrl-C, and safe from panics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use prga::Monitor;
use prga_traces::inert_text;
use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;

/// How often a wait looks for signals.
const PATIENCE: Duration = Duration::from_millis(50);

create_exception!(
    prga,
    Error,
    PyException,
    "Input that cannot be used, with the command's message."
);
create_exception!(
    prga,
    InternalError,
    PyRuntimeError,
    "A fault in prga itself. The interpreter can go on."
);

pub(crate) type Failure = Box<dyn std::error::Error>;
pub(crate) type Outcome<T> = Result<T, Failure>;

pub(crate) fn refusal(message: impl Into<String>) -> Failure {
    message.into().into()
}

pub(crate) fn locked<T>(state: &Mutex<T>) -> MutexGuard<'_, T> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does a short piece of work on this thread.
pub(crate) fn short<T>(work: impl FnOnce() -> Outcome<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(failure)) => Err(Error::new_err(inert_text(&failure.to_string()).into_owned())),
        Err(panic) => {
            let owned = panic.downcast_ref::<String>().map(String::as_str);
            let cause =
                owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is given");
            Err(InternalError::new_err(format!("prga has a fault: {cause}")))
        }
    }
}

/// Does work on threads of its own, while this one waits for it or for a signal. After a signal the
/// work is cancelled, and ends unseen.
///
/// The threads are new each time, since those of a lasting pool would be missing after a `fork`.
pub(crate) fn long<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Monitor) -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let (monitor, (done, mut result)) = (Monitor::new(), channel());
    let given = monitor.clone();
    let pool = rayon::ThreadPoolBuilder::new()
        .build()
        .map_err(|error| Error::new_err(format!("cannot start a thread: {error}")))?;
    pool.spawn(move || drop(done.send(short(|| work(given)))));
    loop {
        let waiting = &mut result;
        match py.detach(move || waiting.recv_timeout(PATIENCE)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(InternalError::new_err("the work was lost"));
            }
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| monitor.cancel())?;
            }
        }
    }
}

/// Lets the tests see what a panic comes to, in a long call or a short one.
#[pyfunction]
#[expect(clippy::panic, reason = "that is its job")]
pub(crate) fn provoke_panic(py: Python<'_>, is_long: bool) -> PyResult<()> {
    let work = || panic!("it was provoked");
    if is_long { long(py, move |_| work()) } else { short(work) }
}
