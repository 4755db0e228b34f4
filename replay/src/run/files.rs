//! Putting a user's log, load and layout behind a run.

mod log;

use std::path::{Path, PathBuf};

use prga_model::{Bridge, Captured, MeasuredLoad, Placed, Time, UseCase};
use prga_traces::{
    CaptureOptions, CellFacts, LoadOptions, read_capture, read_instant, read_load, read_periods,
    read_topology,
};
use serde_json::json;

use super::error::refuse;
use crate::{Error, Setup};

/// With no load to end it, a run waits this long at most for the log's last holds to run out.
const LONGEST_WAIT: Time = Time::from_secs(7 * 86_400);

/// The files that stand in for the built-in planner and the generated load.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Files {
    /// A planner's capture.
    pub intents: Option<PathBuf>,
    /// How its rows become intents.
    pub bridge: Bridge,
    /// Measured load.
    pub load: Vec<PathBuf>,
    /// What the load files leave open. Its date order serves the capture too.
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
    digest: blake3::Hasher,
    start_unix_ns: Option<i64>,
    load: Option<MeasuredLoad>,
    first_arrival: Option<Time>,
}

impl Setup {
    /// Reads the files. The run takes the load's length, or else the capture's, unless `epochs` or
    /// `files.until` gives another. Measured load and tables may rename the scenario's cells or slices.
    pub fn with_files(self, files: &Files, epochs: Option<u64>) -> Result<(Self, Remarks), Error> {
        let mut intake = Intake {
            setup: self,
            files,
            remarks: Remarks::default(),
            digest: blake3::Hasher::new(),
            start_unix_ns: None,
            load: None,
            first_arrival: None,
        };
        if !files.load.is_empty() {
            intake.take_load()?;
        } else if !files.topology.is_empty() {
            let placed = intake.place(&[], CellFacts::default())?;
            intake.setup.scenario = placed.scenario;
        }
        let log = files.intents.as_deref().map(|path| intake.take_log(path)).transpose()?;
        intake.feed(log);
        intake.set_span(epochs)?;

        let Intake { mut setup, mut remarks, digest, .. } = intake;
        setup.feed_digest = digest.finalize();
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
            (self.start_unix_ns, self.setup.sources.load) =
                (read.start_unix_ns, Some(json!(read.report)));
            self.keep("load", &read.caveats);
            self.remarks.notes.extend(read.notes);
            self.remarks.warnings.extend(read.warnings.into_iter().chain(read.caveats));
        } else if options.power.is_some() {
            return refuse("--load-power needs a network that counts watts; run it under `energy`");
        } else {
            let read = read_load(paths, options, epoch.as_nanos())?;
            (names, values, periods, cells) = (read.names, read.values, None, CellFacts::default());
            (self.start_unix_ns, self.setup.sources.load) =
                (read.start_unix_ns, Some(json!(read.report)));
            self.keep("load", &read.caveats);
            self.remarks.notes.extend(read.notes);
            self.remarks.warnings.extend(read.warnings);
        }
        self.digest.update(json!([names, periods]).to_string().as_bytes());
        for values in values.chunks(1 << 14) {
            self.digest
                .update(&Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())));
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
        let tables = read_topology(&self.files.topology, known, from_load)?;
        let mut placed = scenario.placed(series, &tables.topology)?;
        self.remarks.notes.extend(tables.notes.into_iter().chain([placed.note.clone()]));
        tables.caveats.into_iter().chain(placed.caveats.drain(..)).for_each(|it| self.caution(it));
        Ok(placed)
    }

    fn take_log(&mut self, path: &Path) -> Result<Vec<Captured>, Error> {
        let (mut options, bridge) = (CaptureOptions::default(), self.files.bridge);
        (options.date_order, options.origin_unix_ns) =
            (self.files.load_options.date_order, self.start_unix_ns);
        let capture = read_capture(path, &self.setup.scenario, &options)?;
        for entry in &capture.entries {
            self.digest.update(format!("{entry:?}").as_bytes());
        }
        let supplied = log::supplied_fields(&capture.entries, bridge);
        let mut report = json!(capture.report);
        report["bridge"] = json!((!supplied.is_empty()).then_some(bridge));
        report["supplied"] = json!(supplied);
        self.setup.sources.capture = Some(report);
        self.keep("log", &capture.caveats);
        self.remarks.notes.extend(capture.notes);
        self.remarks.notes.extend(log::default_hold_note(
            &capture.entries,
            bridge,
            &self.setup.scenario,
        ));
        self.remarks.warnings.extend(capture.warnings);
        self.first_arrival = capture.entries.first().and_then(|entry| entry.at);
        self.start_unix_ns = self.start_unix_ns.or(capture.origin_unix_ns);

        if self.setup.scenario.is_lasting() {
            let span = self.load.as_ref().map_or(Time::ZERO, MeasuredLoad::span);
            let step = log::usual_step(&capture.entries, &self.setup.scenario, span);
            self.setup.scenario = self.setup.scenario.paced(None, step)?;
            let applied = self
                .load
                .as_ref()
                .and_then(|it| log::already_applied(&capture.entries, it, &self.setup.scenario));
            applied.into_iter().for_each(|caveat| self.caution(caveat));
        }
        Ok(capture.entries)
    }

    fn feed(&mut self, log: Option<Vec<Captured>>) {
        let mut feed = std::mem::take(&mut self.setup.feed);
        if let Some(load) = self.load.take() {
            feed = feed.with_load(load);
        }
        if let Some(entries) = log {
            feed = feed.with_capture(&self.setup.scenario, entries, self.files.bridge);
        }
        self.setup.feed = feed;
    }

    /// Settles when the run ends, and when its figures start.
    fn set_span(&mut self, epochs: Option<u64>) -> Result<(), Error> {
        let (files, clock) = (self.files, self.setup.scenario.clock().clone());
        let stated_start = clock.unix_ms(Time::ZERO).map(|ms| ms * 1_000_000);
        let start = self.start_unix_ns.or(stated_start);
        let read = |flag, text: &Option<String>| {
            text.as_ref()
                .map(|it| read_instant(flag, it, files.load_options.date_order, start))
                .transpose()
        };
        let (from, until) = (read("--from", &files.from)?, read("--until", &files.until)?);
        let (feed, is_lasting) = (&self.setup.feed, self.setup.scenario.is_lasting());
        let (measured, captured) = (feed.load_epochs(), feed.capture_epochs());
        let held = feed.hold_epochs().filter(|_| is_lasting).unwrap_or_default();
        let logged = captured.map(|it| held.clamp(it, it + clock.epochs_in(LONGEST_WAIT)));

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
                "the capture begins in epoch {first}, after the load's {measured} epochs have ended; \
                 give files that overlap in time"
            ));
        }
        if let Some(captured) = captured.filter(|captured| *captured > self.setup.epochs) {
            self.caution(format!(
                "The capture spans {captured} epochs and the run {}, so its later intents are left out.",
                self.setup.epochs
            ));
        }

        let mut keys =
            Vec::from_iter(from.map(|at| ("clock.from_s", at.max(Time::ZERO).to_string())));
        let start = self.start_unix_ns.filter(|_| is_lasting);
        keys.extend(start.map(|ns| ("clock.start_unix_s", Time::from_nanos(ns).to_string())));
        self.setup.scenario = self.setup.scenario.with(&keys)?;
        if self.setup.scenario.clock().first_counted_epoch() >= self.setup.epochs.max(1) {
            return refuse(
                "--from is not before the end of the run, so no figure would count anything",
            );
        }
        Ok(())
    }
}
