//! One bar on standard error for whatever is taking long. It shows only on a terminal.

use std::fmt;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use prga_traces::{Monitor, Progress, Task, Trace, TraceError, inert_text};

/// A step that is over sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);
const RUNS: &str = "runs";

/// The bar, and what it counts.
static SHOWN: Mutex<Option<(ProgressBar, String)>> = Mutex::new(None);

fn shown() -> MutexGuard<'static, Option<(ProgressBar, String)>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One that shows each task on the bar.
pub(crate) fn monitor() -> Monitor {
    if io::stderr().is_terminal() { Monitor::new().on_progress(report) } else { Monitor::new() }
}

/// Opens a trace whose reading shows on the bar.
pub(crate) fn open_trace(path: &Path) -> Result<Trace, TraceError> {
    Ok(Trace::open(path)?.monitored(&monitor()))
}

fn report(Progress { task, done, total, .. }: Progress<'_>) {
    const COUNTED: &str = "{wide_bar} {pos}/{len} {msg}{left}";
    let (label, template) = match (task, total) {
        (Task::Reading(name), Some(_)) => {
            (format!("reading {name}"), "{msg:.40!} {wide_bar} {bytes}/{total_bytes}")
        }
        (Task::Reading(name), None) => (format!("unpacking {name}"), "{msg:.40!} {bytes}"),
        (Task::Studying, _) => (RUNS.to_owned(), COUNTED),
        _ => ("epochs".to_owned(), COUNTED),
    };
    show(&label, template, done, total);
}

/// There is no telling before the first step is done.
fn time_left(state: &ProgressState, out: &mut dyn fmt::Write) {
    if state.pos() > 0 {
        _ = write!(out, ", {:#} left", HumanDuration(state.eta()));
    }
}

/// Until a study's bar is cleared, the tasks of its runs are not shown.
fn show(label: &str, template: &str, done: u64, whole: Option<u64>) {
    let mut shown = shown();
    if shown.as_ref().is_some_and(|(_, own)| own == RUNS && label != RUNS) {
        return;
    }
    let earlier = shown.take_if(|(_, own)| own != label).map(|(bar, _)| bar);
    // The next report may be a minute away, so a bar that takes another's place does not wait.
    let follows_another = earlier.as_ref().is_some_and(|bar| !bar.is_hidden());
    earlier.inspect(ProgressBar::finish_and_clear);
    let (bar, _) = shown.get_or_insert_with(|| {
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let style = style.with_key("left", time_left);
        let bar =
            ProgressBar::hidden().with_style(style).with_message(inert_text(label).into_owned());
        (bar, label.to_owned())
    });
    if bar.is_hidden() && (follows_another || bar.elapsed() > PATIENCE) {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.update(|state| {
        state.set_len(whole.unwrap_or(done));
        state.set_pos(done);
    });
}

/// Takes the bar away, as before anything is printed.
pub(crate) fn clear() {
    if let Some((bar, _)) = shown().take() {
        bar.finish_and_clear();
    }
}
