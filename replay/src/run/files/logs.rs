//! Reading one planner's log, or several onto one clock.

use std::path::{Path, PathBuf};

use prga_model::{CaveatKind, Log};
use prga_traces::{Capture, LoadOptions, Origin, read_log};
use serde_json::json;

use super::{Intake, log};
use crate::Error;
use crate::run::error::refuse;

/// The files' names. No path reaches a trace, so namesakes get a number.
fn planner_names(paths: &[&PathBuf]) -> Vec<String> {
    let name = |path: &PathBuf| path.file_name().unwrap_or_default().display().to_string();
    let numbered = paths.iter().enumerate().map(|(place, path)| {
        match paths[..place].iter().filter(|it| name(it) == name(path)).count() {
            0 => name(path),
            earlier => format!("{} ({})", name(path), earlier + 1),
        }
    });
    numbered.collect()
}

impl Intake<'_> {
    fn read_one(&self, path: &Path, start: Option<Origin>) -> Result<(Capture, Log), Error> {
        let mut options = self.files.capture_options.clone();
        let LoadOptions { date_order, notation, .. } = &self.files.load_options;
        (options.date_order, options.notation, options.load) =
            (*date_order, notation.clone(), start);
        Ok(read_log(path, &self.setup.scenario, &options)?)
    }

    /// With no load, the clock starts with the earliest log.
    fn read_all(&self, paths: &[&PathBuf]) -> Result<Vec<(Capture, Log)>, Error> {
        let read = paths.iter().map(|path| self.read_one(path, self.origin));
        let mut read = read.collect::<Result<Vec<_>, _>>()?;
        let start = |it: &Origin| (it.unix_ns().is_none(), it.start_ns());
        let earliest = read.iter().filter_map(|(it, _)| it.origin).min_by_key(start);
        for (path, own) in paths.iter().zip(&mut read).filter(|_| self.origin.is_none()) {
            if own.0.origin.is_some_and(|it| Some(start(&it)) != earliest.as_ref().map(start)) {
                *own = self.read_one(path, earliest)?;
            }
        }
        Ok(read)
    }

    pub(super) fn read_log(&mut self) -> Result<Option<Log>, Error> {
        let paths = Vec::from_iter(self.files.logs());
        if let Some(place) = (1..paths.len()).find(|&at| paths[..at].contains(&paths[at])) {
            return refuse(format!("--intents has {} twice", paths[place].display()));
        }
        let mut read = self.read_all(&paths)?.into_iter();
        let Some((first, mut log)) = read.next() else { return Ok(None) };
        let (mut report, names) = (first.report.clone(), planner_names(&paths));
        let clock = self.setup.scenario.clock().clone();
        if names.len() > 1 {
            let own = std::mem::take(&mut log);
            log.merge(own, &names[0], &clock);
        }
        self.tell_of(first);
        for ((capture, other), name) in read.zip(&names[1..]) {
            log.merge(other, name, &clock);
            report.rows += capture.report.rows;
            report.intents += capture.report.intents;
            report.skipped += capture.report.skipped;
            for (reason, count) in &capture.report.skipped_by_reason {
                *report.skipped_by_reason.entry(reason).or_default() += count;
            }
            self.tell_of(capture);
        }
        let (mut report, bridge) = (json!(report), self.files.bridge);
        let supplied = log::supplied_fields(&log, bridge);
        report["bridge"] = json!((!supplied.is_empty()).then_some(bridge));
        report["supplied"] = json!(supplied);
        if !log.planners.is_empty() {
            report["names_planners"] = true.into();
        }
        self.setup.provenance.capture = Some(report);
        self.first_arrival = log.rows.first().and_then(|entry| entry.at);
        Ok(Some(log))
    }

    fn tell_of(&mut self, capture: Capture) {
        self.keep(CaveatKind::Log, &capture.caveats);
        self.remarks.notes.extend(capture.notes);
        self.remarks.warnings.extend(capture.warnings);
        self.remarks.file_warnings.extend(capture.file_warnings);
        self.origin = self.origin.or(capture.origin);
    }
}
