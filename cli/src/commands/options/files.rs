//! The arguments that name a user's files, and settle what those leave open.

use std::path::PathBuf;

use clap::Args;
use clap::builder::BoolishValueParser;
use prga_model::Bridge;
use prga_replay::Files;
use prga_traces::{Blank, DateOrder, PeriodStamp, Repeats, SettingUnit};

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Your own files")]
pub(crate) struct FileOptions {
    /// A planner's log: actions, settings, tool calls, C0 JSON Lines or WirelessAgent's CSV
    #[arg(long, value_name = "FILE")]
    pub(crate) intents: Vec<PathBuf>,
    /// Measured load of the cells or slices, in files or folders
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub(crate) load: Vec<PathBuf>,
    /// Site and relation tables: where the cells are, and who takes whose traffic
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub(crate) topology: Vec<PathBuf>,
    /// When the figures start, such as "2025-03-04 06:00" or 3600; earlier time is run as history
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// When the run ends
    #[arg(long, value_name = "TIME")]
    pub(crate) until: Option<String>,
    #[command(flatten)]
    notation: NotationOptions,
    #[command(flatten)]
    of_load: LoadOptions,
    #[command(flatten)]
    of_log: LogOptions,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Where any file leaves it open")]
struct NotationOptions {
    /// The zone of times that state none, such as Europe/Berlin or +08:00 [default: UTC]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    zone: Option<String>,
    /// How to read a date such as 03/04/2025
    #[arg(long, value_name = "mdy|dmy")]
    date_order: Option<DateOrder>,
    /// What a plain number in a time column counts, such as ms, h or 15min
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<String>,
    /// A workbook's sheet; repeat it for several workbooks
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// The code page of text that is not Unicode, such as gbk, shift_jis or windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Where the load leaves it open")]
#[group(requires = "load", multiple = true)]
struct LoadOptions {
    /// The load's column, by name or number; with a `*`, each column that fits is a series
    #[arg(long, value_name = "COLUMN")]
    load_value: Option<String>,
    /// The time's column, or DATE,TIME for a pair
    #[arg(long, value_name = "COLUMN")]
    load_time: Option<String>,
    /// The columns that name a series; `file` stands for the file's name
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    load_id: Vec<String>,
    /// The value that means full load
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    load_capacity: Option<f64>,
    /// The column that the value is divided by, such as the PRBs available
    #[arg(long, value_name = "COLUMN")]
    load_available: Option<String>,
    /// The column of measured watts; PEE.AvgPower needs no option
    #[arg(long, value_name = "COLUMN")]
    load_power: Option<String>,
    /// Read only the rows that have this value; repeatable
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = column_value)]
    load_where: Vec<(String, String)>,
    /// What several values of one series at one time make
    #[arg(long, value_name = "sum|mean|max")]
    load_repeats: Option<Repeats>,
    /// What a blank stands for
    #[arg(long, value_name = "zero|previous")]
    load_blank: Option<Blank>,
    /// Which end of its period a time is
    #[arg(long, value_name = "start|end")]
    load_stamp: Option<PeriodStamp>,
    /// Whether the values are a running total, whose differences are the load
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    load_cumulative: Option<bool>,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Where the log leaves it open")]
#[group(requires = "intents", multiple = true)]
struct LogOptions {
    /// What a planner's own word means, or `ignore`; repeatable
    #[arg(long, value_name = "WORD=ACTION", value_parser = word_action, allow_hyphen_values = true)]
    action: Vec<(String, String)>,
    /// Read a text log, with named groups as columns; repeatable
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pattern: Vec<String>,
    /// The unit of numbers that have none: prb, percent, dbm, watt, db or mhz
    #[arg(long, value_name = "UNIT")]
    intents_unit: Option<SettingUnit>,
    /// The column of the arrival
    #[arg(long, value_name = "COLUMN")]
    intents_time: Option<String>,
    /// The episode to run, of a log that has several [default: the first]
    #[arg(long, value_name = "N")]
    episode: Option<String>,
    /// How bare actions become intents: faithful (the default), or paper, which makes all alike
    #[arg(long, value_name = "BRIDGE")]
    bridge: Option<Bridge>,
}

fn owned((key, value): (&str, &str)) -> (String, String) {
    (key.trim().to_owned(), value.trim().to_owned())
}

fn column_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(owned).ok_or("write it as COLUMN=VALUE")
}

fn word_action(text: &str) -> Result<(String, String), &'static str> {
    text.rsplit_once('=').map(owned).ok_or("write it as WORD=ACTION or WORD=ignore")
}

impl FileOptions {
    /// With one of its captures, or none.
    pub(super) fn files(&self, capture: Option<&PathBuf>) -> Files {
        let (Self { load, topology, from, until, notation, of_load, of_log, .. }, mut files) =
            (self.clone(), Files::default());
        (files.intents, files.load, files.topology) = (capture.cloned(), load, topology);
        (files.from, files.until, files.bridge) = (from, until, of_log.bridge.unwrap_or_default());

        let load = &mut files.load_options;
        (load.value, load.time, load.id) = (of_load.load_value, of_load.load_time, of_load.load_id);
        (load.capacity, load.available) = (of_load.load_capacity, of_load.load_available);
        (load.power, load.only_where) = (of_load.load_power, of_load.load_where);
        (load.repeats, load.blank) = (of_load.load_repeats, of_load.load_blank);
        (load.stamp, load.cumulative) = (of_load.load_stamp, of_load.load_cumulative);
        load.date_order = notation.date_order;
        (load.notation.zone, load.notation.time_unit) = (notation.zone, notation.time_unit);
        (load.notation.sheets, load.notation.encoding) = (notation.sheet, notation.encoding);

        let log = &mut files.capture_options;
        (log.actions, log.patterns, log.unit) =
            (of_log.action, of_log.pattern, of_log.intents_unit);
        (log.time, log.episode) = (of_log.intents_time, of_log.episode);
        files
    }
}
