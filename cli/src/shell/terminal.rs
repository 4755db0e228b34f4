//! Standard output and standard error. Nothing here panics when a stream is closed.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use prga_replay::Remarks;
use prga_traces::inert_text;

use super::failure::{Result, Status, refuse};
use super::progress;

/// Writes styled text to standard output. A closed pipe must not hide a failed check, so it is no
/// error.
pub(crate) fn print(text: &str) -> Result<()> {
    progress::clear();
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            refuse(format!("cannot write to standard output: {}", error.to_string().to_lowercase()))
        }
        _ => Ok(()),
    }
}

/// Writes styled text to standard error, where a failure has nowhere to be reported.
pub(crate) fn print_aside(text: &str) {
    progress::clear();
    drop(anstream::stderr().write_all(text.as_bytes()));
}

fn say(label: &str, colour: AnsiColor, message: &str) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    print_aside(&format!("{style}{label}:{style:#} {}\n", inert_text(message)));
}

pub(crate) fn note(message: &str) {
    say("note", AnsiColor::Cyan, message);
}

pub(crate) fn warning(message: &str) {
    say("warning", AnsiColor::Yellow, message);
}

/// Says how a user's files were understood.
pub(crate) fn remarks(remarks: &Remarks) {
    remarks_besides(remarks, &[]);
}

/// The same, without what the answer is about to say in its `caveats`.
pub(crate) fn remarks_besides(remarks: &Remarks, caveats: &[String]) {
    let is_new = |remark: &&String| !caveats.iter().any(|it| it.contains(remark.as_str()));
    remarks.notes.iter().filter(is_new).for_each(|it| note(it));
    remarks.warnings.iter().filter(is_new).for_each(|it| warning(it));
}

pub(crate) fn error(message: &str) {
    say("error", AnsiColor::Red, message);
}

/// Prints help, the version or a usage error.
pub(crate) fn usage(error: &clap::Error) -> Status {
    if !error.use_stderr() {
        let printed = print(&error.render().ansi().to_string());
        return if printed.is_ok() { Status::Done } else { Status::Unusable };
    }
    // It quotes the user's arguments, so it goes out as plain text.
    for line in error.render().to_string().lines() {
        print_aside(&format!("{}\n", inert_text(line)));
    }
    Status::Unusable
}
