//! One bar on standard error for whatever is taking long. It shows only on a terminal.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use prga_traces::{Step, inert_text, watch_steps};

/// A step that is over sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);
const RUNS: &str = "runs";

/// The bar, and what it counts.
static SHOWN: Mutex<Option<(ProgressBar, String)>> = Mutex::new(None);

fn shown() -> MutexGuard<'static, Option<(ProgressBar, String)>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows the reading of files and the making of a run from now on.
pub(crate) fn watch() {
    if io::stderr().is_terminal() {
        watch_steps(|step, done, whole| match (step, whole) {
            (Step::Running, _) => {
                show("epochs", "{wide_bar} {pos}/{len} {msg}, {eta} left", done, whole)
            }
            (Step::Reading(name), Some(_)) => {
                show(
                    &format!("reading {name}"),
                    "{msg:.40!} {wide_bar} {bytes}/{total_bytes}",
                    done,
                    whole,
                );
            }
            (Step::Reading(name), None) => {
                show(&format!("unpacking {name}"), "{msg:.40!} {bytes}", done, whole)
            }
        });
    }
}

/// Counts a study's runs. Until the bar is cleared, their own steps are not shown.
pub(crate) fn count_runs(done: usize, whole: usize) {
    if io::stderr().is_terminal() {
        show(RUNS, "{wide_bar} {pos}/{len} {msg}, {eta} left", done as u64, Some(whole as u64));
    }
}

fn show(label: &str, template: &str, done: u64, whole: Option<u64>) {
    let mut shown = shown();
    if shown.as_ref().is_some_and(|(_, own)| own == RUNS && label != RUNS) {
        return;
    } else if let Some((bar, _)) = shown.take_if(|(_, own)| own != label) {
        bar.finish_and_clear();
    }
    let (bar, _) = shown.get_or_insert_with(|| {
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar =
            ProgressBar::hidden().with_style(style).with_message(inert_text(label).into_owned());
        (bar, label.to_owned())
    });
    if bar.is_hidden() && bar.elapsed() > PATIENCE {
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
