//! Which columns of a load table hold the time, the series' id and the values.

mod ids;
mod values;

use super::blanks::OffSigns;
use super::look::{self, Filter, Look};
use super::{LoadOptions, PeriodStamp, counters, quality};
use crate::import::clock;
use crate::import::table::{Shape, TimeColumn};
use crate::import::text::{advice, listed, name, quoted};
use crate::import::topology::facts::{FactColumns, Field};

/// TS 28.552's mean power in watts.
const POWER: &str = "peeavgpower";
const PERIOD_WORDS: &str = "period granularity interval rop";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Id {
    Column(usize),
    FileName,
}

#[derive(Default)]
pub(super) struct LoadColumns {
    /// Without one, each row of a series is an epoch.
    pub(super) time: Option<TimeColumn>,
    pub(super) is_end_stamped: bool,
    /// The length of a row's period, with the nanoseconds of its unit.
    pub(super) period: Option<(usize, i64)>,
    pub(super) ids: Vec<Id>,
    /// In rising order.
    pub(super) values: Vec<usize>,
    /// If each value column is a series of its own, their names.
    pub(super) series: Vec<String>,
    /// Whether those are the slices of a counter.
    pub(super) is_of_slices: bool,
    /// What the values are called, which may tell their unit.
    pub(super) quantities: Vec<String>,
    /// What the values are divided by.
    pub(super) available: Option<usize>,
    /// The cell's measured power.
    pub(super) power: Option<usize>,
    /// Its users' downlink throughput, and its downlink volume.
    pub(super) throughput: Option<usize>,
    pub(super) volume: Option<usize>,
    /// A site's column that was passed over as the id, in favour of the cell's.
    pub(super) site: Option<usize>,
    /// The column of what has several layers, and so stands for a site if none is named.
    pub(super) sector: Option<usize>,
    pub(super) filters: Vec<Filter>,
    pub(super) off_signs: OffSigns,
    /// What had to be assumed.
    pub(super) caveats: Vec<String>,
}

/// Why the columns cannot be chosen.
pub(super) enum Open {
    Fault(String),
    /// No column is clearly the load, but each of these could be. With a pattern for those that
    /// could be series.
    Load(Vec<usize>, Option<String>),
}

impl From<String> for Open {
    fn from(message: String) -> Self {
        Self::Fault(message)
    }
}

impl Open {
    pub(super) fn message(self, look: &Look) -> String {
        let (candidates, pattern) = match self {
            Self::Fault(message) => return message,
            Self::Load(candidates, pattern) => (candidates, pattern),
        };
        let usable = candidates
            .into_iter()
            .filter(|it| look.ranges[*it].ends.is_some_and(|[least, _]| least >= 0.0));
        let choice = |it: usize| {
            (
                look.columns[it].as_str(),
                look.ranges[it],
                advice("--load-value", &look::handle(&look.columns, it, &[])),
            )
        };
        let choices = Vec::from_iter(usable.take(2_000).map(choice));
        if choices.is_empty() {
            return format!(
                "no column has numbers that could be a load; the columns are {}",
                listed(&look.columns)
            );
        }
        let wide = pattern
            .map(|it| {
                format!("; or pass {} if each is a cell or slice", advice("--load-value", &it))
            })
            .unwrap_or_default();
        format!("no column is clearly the load; choose with {}{wide}", look::offer(choices))
    }
}

/// Whether `column` is a name that marks its row as the header.
pub(super) fn is_known(column: &str, options: &LoadOptions) -> bool {
    let mut given = options.value.iter().chain(&options.time).chain(&options.id);
    let names =
        [ids::ID_NAMES, counters::LOAD_WORDS, counters::VALUE_NAMES, counters::TRAFFIC_NAMES];
    TimeColumn::is_usual_name(column)
        || names.iter().any(|names| name::is_one_of(column, names))
        || (name::has_part(column, "prb") && counters::rank(column, false).is_some())
        || given
            .any(|given| name::fold(given) == name::fold(column) && given.parse::<usize>().is_err())
}

impl LoadColumns {
    pub(super) fn choose(look: &Look, options: &LoadOptions) -> Result<Self, Open> {
        let columns = &look.columns;
        let mut layout = Self { filters: look.filters.clone(), ..Self::default() };
        // What the user named comes first, so that no guess can take it.
        for id in &options.id {
            layout.ids.extend(ids::given(look, id)?);
        }
        values::take_given(&mut layout, look, options)?;
        layout.available =
            options.available.as_ref().map(|it| look.given(it, "--load-available")).transpose()?;
        layout.take_power(look, options)?;
        let given = |column: &Option<String>, flag| column.as_ref().map(|it| look.given(it, flag));
        layout.throughput = given(&options.throughput, "--load-throughput").transpose()?;
        layout.volume = given(&options.volume, "--load-volume").transpose()?;
        layout.take_time(look, options)?;
        if layout.ids.is_empty() {
            ids::find(&mut layout, look)?;
        }
        values::find(&mut layout, look, options)?;
        if layout.time.is_none() && (layout.is_wide() || layout.unused(columns).next().is_some()) {
            let columns = listed(columns);
            return Err(format!(
                "no column looks like a time; name it with --load-time, one of {columns}"
            )
            .into());
        }
        if let Some(&value) = layout.values.iter().find(|&&value| layout.is_time_or_id(value)) {
            let value = quoted(&columns[value]);
            return Err(
                format!("--load-value names {value}, which is also the time or the id").into()
            );
        }
        if !layout.is_wide() {
            let signs = OffSigns::new(columns, layout.unused(columns), !layout.ids.is_empty());
            let find = |fits| {
                let numeric = layout.unused(columns).filter(|it| look.is_numeric(*it));
                quality::likeliest(columns, numeric, fits)
            };
            (layout.throughput, layout.volume) = (
                layout.throughput.or_else(|| find(quality::is_user_throughput)),
                layout.volume.or_else(|| find(quality::is_volume)),
            );
            layout.off_signs = signs.with_volume(layout.volume);
        } else if layout.throughput.or(layout.volume).is_some() {
            let fault = "--load-throughput and --load-volume need a row for each cell and time, \
                and here each cell has a column";
            return Err(fault.to_owned().into());
        }
        Ok(layout)
    }

    fn take_power(&mut self, look: &Look, options: &LoadOptions) -> Result<(), String> {
        self.power = match &options.power {
            Some(power) => Some(look.given(power, "--load-power")?),
            None => {
                self.unused(&look.columns).find(|it| name::is_one_of(&look.columns[*it], POWER))
            }
        };
        match self.power.map(|it| &look.columns[it]).filter(|it| name::has_unit(it, "wh kwh dbm")) {
            Some(power) => Err(format!(
                "--load-power takes the watts that a cell draws, and {} is in another unit",
                quoted(power)
            )),
            None => Ok(()),
        }
    }

    fn take_time(&mut self, look: &Look, options: &LoadOptions) -> Result<(), String> {
        let columns = &look.columns;
        let find = |wanted| look.given(wanted, "--load-time");
        let time = match options.time.as_deref().map(|it| (find(it), it.split_once(','))) {
            Some((Err(_), Some((date, time)))) => {
                TimeColumn { time_of_day: Some(find(time)?), ..TimeColumn::new(find(date)?) }
            }
            Some((found, _)) => TimeColumn::new(found?),
            None => {
                let free = Vec::from_iter((0..columns.len()).filter(|&it| self.is_free(it)));
                match &TimeColumn::candidates(columns, &free, &look.sample)[..] {
                    [] => return Ok(()),
                    [time] => *time,
                    several => {
                        let option = |time: &TimeColumn| {
                            advice("--load-time", &look::handle(columns, time.column, &[]))
                        };
                        let options =
                            Vec::from_iter(several.iter().take(12).map(option)).join(" or ");
                        return Err(format!(
                            "several columns could be the time; choose with {options}"
                        ));
                    }
                }
            }
        };
        self.time = Some(time.with_zone(columns, &look.sample));
        let is_named_end = [time.column]
            .into_iter()
            .chain(time.time_of_day)
            .any(|it| TimeColumn::is_end(&columns[it]));
        self.is_end_stamped = options.stamp.map_or(is_named_end, |it| it == PeriodStamp::End);
        if is_named_end && options.stamp.is_none() && look.shape != Shape::Sparse {
            self.caveats.push(
                "each time is taken for the end of its period, as its column says; \
                `--load-stamp start` changes that"
                    .into(),
            );
        }
        let period = self
            .unused(columns)
            .filter(|it| name::has_word(&columns[*it], PERIOD_WORDS) && look.is_numeric(*it));
        let period = { period }.find_map(|it| Some((it, clock::named_unit_ns(&columns[it])?)));
        self.period = period;
        Ok(())
    }

    pub(super) fn is_wide(&self) -> bool {
        !self.series.is_empty()
    }

    /// Puts the site before the cell in the id, if it was passed over.
    pub(super) fn add_site(&mut self) -> bool {
        self.site.take().map(|site| self.ids.insert(0, Id::Column(site))).is_some()
    }

    fn is_time_or_id(&self, column: usize) -> bool {
        self.time.is_some_and(|time| time.columns().any(|it| it == column))
            || self.ids.contains(&Id::Column(column))
    }

    fn is_filter(&self, column: usize) -> bool {
        self.filters.iter().any(|it| it.0 == column)
    }

    fn is_free(&self, column: usize) -> bool {
        !self.is_time_or_id(column)
            && self.values.binary_search(&column).is_err()
            && ![self.power, self.available, self.period.map(|it| it.0)].contains(&Some(column))
            && (!self.values.is_empty() || ![self.throughput, self.volume].contains(&Some(column)))
    }

    /// The columns that describe a row's cell. A site that is part of the id is one of them.
    pub(super) fn facts(&self, columns: &[String]) -> FactColumns {
        let is_part_of_id = |column| self.ids.len() > 1 && self.ids.contains(&Id::Column(column));
        let mut facts = FactColumns::new(columns, |column| {
            !self.is_wide()
                && !self.is_filter(column)
                && (self.is_free(column) || is_part_of_id(column))
        });
        facts.site = facts.site.or(self.sector);
        if let Some(available) = self.available.filter(|_| !self.is_wide()) {
            facts.set(Field::Prbs, available);
        }
        facts
    }

    /// The named columns that are not read.
    pub(super) fn unused(&self, columns: &[String]) -> impl Iterator<Item = usize> {
        (0..columns.len())
            .filter(move |&it| self.is_free(it) && !self.is_filter(it) && !columns[it].is_empty())
    }
}
