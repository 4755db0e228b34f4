//! Putting a user's log, load and layout behind a run.

mod log;
mod preset;

use std::path::{Path, PathBuf};

use prga_model::{Bridge, Log, MeasuredLoad, Placed, Time, UseCase};
use prga_traces::{
    CaptureOptions, CellFacts, LoadOptions, Origin, check_sheets, files_in, read_instant,
    read_load, read_log, read_periods, read_topology,
};
use serde_json::json;

use super::error::refuse;
use super::summary::default_caveats;
use crate::{Error, Setup};

/// With no load to end it, a run waits this long at most for the log's last holds to run out.
const LONGEST_WAIT: Time = Time::from_secs(7 * 86_400);

/// A log that ends so many hours before its load, and by a quarter of the load, may be cut short.
const LONG_SILENCE_H: f64 = 6.0;

/// How a caveat about the actions of a planner in the loop begins.
pub(super) const OF_A_TURN: &str = "In a turn of the planner";

/// Whether a stored caveat would not hold for another planner on the same load.
pub(super) fn is_about_a_planner(caveat: &str) -> bool {
    let openings = [OF_A_TURN, "In the log", "The capture spans", "Holds are rounded"];
    openings.iter().any(|it| caveat.starts_with(it)) || caveat.contains("the log has it asleep")
}

/// The files that stand in for the built-in planner and the generated load.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Files {
    /// A planner's capture.
    pub intents: Option<PathBuf>,
    /// How its rows become intents.
    pub bridge: Bridge,
    /// What it leaves open, besides what `load_options` settles for all files.
    pub capture_options: CaptureOptions,
    /// Measured load, in files or folders.
    pub load: Vec<PathBuf>,
    /// What the load files leave open. Its date order and notation serve the other files too.
    pub load_options: LoadOptions,
    /// Site and relation tables.
    pub topology: Vec<PathBuf>,
    /// When the figures start: a calendar time, a time of day, or seconds from the run's start.
    pub from: Option<String>,
    /// When the run ends, likewise.
    pub until: Option<String>,
}

/// What a user should be told about their files.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remarks {
    /// How the files were understood.
    pub notes: Vec<String>,
    /// What they should check.
    pub warnings: Vec<String>,
}

/// A setup that is taking in its files, one kind after another.
struct Intake<'a> {
    setup: Setup,
    files: &'a Files,
    remarks: Remarks,
    /// Where the clock starts: with the load, or else with the log.
    origin: Option<Origin>,
    load: Option<MeasuredLoad>,
    first_arrival: Option<Time>,
}

impl Setup {
    /// Reads the files. The run takes the load's length, or else the capture's, unless `epochs` or
    /// `files.until` gives another. Measured load and tables may rename the scenario's cells or
    /// slices.
    pub fn with_files(self, files: &Files, epochs: Option<u64>) -> Result<(Self, Remarks), Error> {
        let mut intake = Intake {
            setup: self,
            files,
            remarks: Remarks::default(),
            origin: None,
            load: None,
            first_arrival: None,
        };
        let sheets = &files.load_options.notation.sheets;
        if !sheets.is_empty() {
            check_sheets(
                &files_in(&[&files.load, &files.topology, files.intents.as_slice()].concat())?,
                sheets,
            )?;
        }
        if !files.load.is_empty() {
            intake.take_load()?;
        } else if !files.topology.is_empty() {
            let placed = intake.place(&[], CellFacts::default())?;
            intake.setup.scenario = placed.scenario;
        }
        let log = files.intents.as_deref().map(|path| intake.take_log(path)).transpose()?;
        intake.feed(log);
        intake.set_span(epochs)?;
        intake.count_what_runs();

        let Intake { setup, mut remarks, .. } = intake;
        remarks.warnings.extend(setup.scenario.isolation_caveat());
        setup.check()?;
        Ok((setup, remarks))
    }
}

impl Intake<'_> {
    /// Warns of something that bears on the answer, and keeps it for the trace.
    fn caution(&mut self, caveat: String) {
        self.remarks.warnings.push(caveat.clone());
        self.setup.sources.file_caveats.push(caveat);
    }

    /// Keeps what a reader has warned of for the trace.
    fn keep(&mut self, file: &str, caveats: &[String]) {
        self.setup
            .sources
            .file_caveats
            .extend(caveats.iter().map(|it| format!("In the {file}, {it}.")));
    }

    fn take_load(&mut self) -> Result<(), Error> {
        let (Files { load: paths, load_options: options, .. }, scenario) =
            (self.files, &mut self.setup.scenario);
        let epoch = scenario.clock().epoch_s;
        let (names, values, periods, cells);
        if scenario.is_lasting() {
            let of_cells = scenario.use_case() == UseCase::EnergySaving;
            let read =
                read_periods(paths, options, epoch, of_cells, |usual| -> Result<Time, Error> {
                    *scenario = scenario.paced(usual, None)?;
                    Ok(scenario.reading())
                })?;
            (names, values, periods, cells) =
                (read.names, read.values, Some(read.periods), read.cells);
            (self.origin, self.setup.sources.load) = (Some(read.origin), Some(json!(read.report)));
            self.keep("load", &read.caveats);
            self.remarks.notes.extend(read.notes);
            self.remarks.warnings.extend(read.warnings.into_iter().chain(read.caveats));
        } else if options.power.is_some() {
            return refuse("--load-power needs a network that counts watts; run it under `energy`");
        } else {
            let read = read_load(paths, options, epoch.as_nanos())?;
            (names, values, periods, cells) = (read.names, read.values, None, CellFacts::default());
            (self.origin, self.setup.sources.load) = (Some(read.origin), Some(json!(read.report)));
            self.keep("load", &read.caveats);
            self.remarks.notes.extend(read.notes);
            self.remarks.warnings.extend(read.warnings);
        }
        let placed = self.place(&names, cells)?;
        let period = placed.scenario.reading();
        let load = MeasuredLoad::placed(placed, &names, values, period, periods)?;
        self.setup.scenario = load.scenario().clone();
        let generated = load.generated();
        if generated > 0 && self.setup.scenario.is_lasting() {
            self.caution(format!(
                "The load has no series for {generated} of the slices, which keep generated load."
            ));
        }
        self.load = Some(load);
        Ok(())
    }

    /// Fits the network to the load's series and the tables.
    fn place(&mut self, series: &[String], from_load: CellFacts) -> Result<Placed, Error> {
        let scenario = &self.setup.scenario;
        let known = if series.len() > 1 { series } else { scenario.directory().names() };
        let tables = read_topology(
            &self.files.topology,
            known,
            from_load,
            &self.files.load_options.notation,
        )?;
        let mut placed = scenario.placed(series, &tables.topology)?;
        self.remarks.notes.extend(tables.notes.into_iter().chain([placed.note.clone()]));
        tables.caveats.into_iter().chain(placed.caveats.drain(..)).for_each(|it| self.caution(it));
        Ok(placed)
    }

    fn take_log(&mut self, path: &Path) -> Result<Log, Error> {
        let (mut options, bridge) = (self.files.capture_options.clone(), self.files.bridge);
        let LoadOptions { date_order, notation, .. } = &self.files.load_options;
        (options.date_order, options.notation, options.load) =
            (*date_order, notation.clone(), self.origin);
        let (capture, log) = read_log(path, &self.setup.scenario, &options)?;
        let supplied = log::supplied_fields(&log, bridge);
        let mut report = json!(capture.report);
        report["bridge"] = json!((!supplied.is_empty()).then_some(bridge));
        report["supplied"] = json!(supplied);
        self.setup.sources.capture = Some(report);
        self.keep("log", &capture.caveats);
        self.remarks.notes.extend(capture.notes);
        self.remarks.warnings.extend(capture.warnings);
        self.first_arrival = log.rows.first().and_then(|entry| entry.at);
        self.origin = self.origin.or(capture.origin);

        if self.setup.scenario.is_lasting() {
            let span = self.load.as_ref().map_or(Time::ZERO, MeasuredLoad::span);
            let step = log::usual_step(&log, &self.setup.scenario, span);
            self.setup.scenario = self.setup.scenario.paced(None, step)?;
            let applied = self
                .load
                .as_ref()
                .and_then(|it| log::already_applied(&log, it, &self.setup.scenario));
            applied.into_iter().for_each(|caveat| self.caution(caveat));
        }
        log::rounded_holds(&log, &self.setup.scenario).into_iter().for_each(|it| self.caution(it));
        Ok(log)
    }

    fn feed(&mut self, log: Option<Log>) {
        let mut feed = std::mem::take(&mut self.setup.feed);
        if let Some(load) = self.load.take() {
            feed = feed.with_load(load);
        }
        if let Some(log) = log {
            feed = feed.with_log(&self.setup.scenario, log, self.files.bridge);
        }
        self.setup.feed = feed;
    }

    /// Counts the intents that come after the run's end as skipped, and what the others left out.
    fn count_what_runs(&mut self) {
        let Setup { epochs, ref feed, ref scenario, .. } = self.setup;
        let (Some(report), Some(log)) = (&mut self.setup.sources.capture, feed.log()) else {
            return;
        };
        let ran = log::rows_before(log, epochs, scenario);
        let late = log.rows.len() - ran;
        if self.files.bridge != Bridge::Paper {
            report["left_out"] = log::left_out(log, ran);
        }
        self.remarks.notes.extend(default_caveats(&self.setup.scenario, report));
        let Some(spanned) = feed.capture_epochs().filter(|_| late > 0) else { return };
        let is_after_load = self.setup.feed.load_epochs() == Some(epochs);
        let (reason, end) =
            if is_after_load { ("after-load", "load") } else { ("after-end", "run") };
        report["intents"] = json!(ran);
        report["skipped"] = json!(report["skipped"].as_u64().unwrap_or_default() + late as u64);
        report["skipped_by_reason"][reason] = json!(late);
        self.caution(format!(
            "The capture spans {spanned} epochs and the run {epochs}, so its later intents are \
             left out: {late} come after the end of the {end}, and count as skipped."
        ));
    }

    /// A planner that was stopped would otherwise be blamed for all that its last changes meet.
    fn caution_of_an_early_end(&mut self, logged: Option<u64>, measured: Option<u64>) {
        let Some((logged, measured)) = logged.zip(measured) else { return };
        let clock = self.setup.scenario.clock();
        let end = logged.next_multiple_of(clock.epochs_in(clock.reading_s).max(1));
        let silent = measured.saturating_sub(end);
        let hours = clock.minutes(silent) / 60.0;
        if logged > 0 && hours >= LONG_SILENCE_H && silent * 4 >= measured {
            let at = clock.epoch_s.checked_mul(end).unwrap_or_default();
            let time = prga_traces::export::calendar_time(&self.setup.scenario, at)
                .unwrap_or(at.to_string());
            self.caution(format!(
                "In the log, the last action comes {hours:.1} hours before the load ends, and the \
                 figures count those hours. If the planner was stopped, give --until the time at \
                 which it was, such as `--until {time}`, just after that action."
            ));
        }
    }

    /// Settles when the run ends, and when its figures start.
    fn set_span(&mut self, epochs: Option<u64>) -> Result<(), Error> {
        let (files, clock) = (self.files, self.setup.scenario.clock().clone());
        let stated = clock.unix_ms(Time::ZERO).map(|ms| Origin::at_unix_ns(ms * 1_000_000));
        let own = self.origin.unwrap_or_default();
        let start = stated
            .filter(|_| own.unix_ns().is_none() && own.day_offset() == Time::ZERO)
            .unwrap_or(own);
        let LoadOptions { date_order, notation, .. } = &files.load_options;
        let read = |flag, text: &Option<String>| {
            text.as_ref().map(|it| read_instant(flag, it, *date_order, notation, start)).transpose()
        };
        let (from, until) = (read("--from", &files.from)?, read("--until", &files.until)?);
        let (feed, is_lasting) = (&self.setup.feed, self.setup.scenario.is_lasting());
        let (measured, captured) = (feed.load_epochs(), feed.capture_epochs());
        let held = feed.hold_epochs().filter(|_| is_lasting).unwrap_or_default();
        let logged = captured.map(|it| held.clamp(it, it + clock.epochs_in(LONGEST_WAIT)));

        let is_open_ended = is_lasting && epochs.is_none() && until.is_none();
        self.setup.epochs = match (epochs, until.map(|at| clock.epochs_in(at))) {
            (Some(_), Some(_)) => return refuse("--epochs and --until both end the run; give one"),
            (_, Some(0)) => return refuse("--until is not after the start of the run"),
            (_, Some(until)) if let Some(measured) = measured.filter(|it| *it < until) => {
                self.caution("The load ends before --until, and so does the run.".to_owned());
                measured
            }
            (epochs, until) => {
                epochs.or(until).or(measured).or(logged).unwrap_or(self.setup.epochs)
            }
        };
        if let (Some(first), Some(measured)) =
            (self.first_arrival.map(|at| clock.epoch_of(at)), measured)
            && first >= measured
        {
            return refuse(format!(
                "the log begins in epoch {first}, after the load's {measured} epochs have \
                 ended; give files that overlap in time"
            ));
        }
        let mut keys =
            Vec::from_iter(from.map(|at| ("clock.from_s", at.max(Time::ZERO).to_string())));
        keys.extend(
            own.unix_ns().map(|ns| ("clock.start_unix_s", Time::from_nanos(ns).to_string())),
        );
        keys.extend(
            (own.day_offset() != Time::ZERO)
                .then(|| ("clock.day_offset_s", own.day_offset().to_string())),
        );
        self.setup.scenario = self.setup.scenario.with(&keys)?;
        if is_open_ended {
            self.caution_of_an_early_end(captured, measured);
        }
        if self.setup.scenario.clock().first_counted_epoch() >= self.setup.epochs.max(1) {
            return refuse(
                "--from is not before the end of the run, so no figure would count anything",
            );
        }
        Ok(())
    }
}
