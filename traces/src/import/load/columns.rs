//! Which columns of a load table hold the time, the series' id and the values.

use std::collections::BTreeSet;

use super::LoadOptions;
use crate::import::table::{Row, TimeColumn};
use crate::import::text::{listed, name, number, quoted};
use crate::import::topology::facts::{self, FactColumns, SITE_NAMES};

const ID_NAMES: &str = "cell cellid cellname cellidentity nrcellidentity nci ncgi eci ecgi ci pci \
    slice sliceid slicename snssai site siteid sitename sector sectorid bs enb enbid gnb gnbid \
    series seriesid";
const VAGUE_ID_NAMES: &str = "id name";
const ID_WORDS: &str = "cell slice site sector station node";
pub(super) const LOAD_WORDS: &str = "load utilization utilisation util usage occupancy";
const VALUE_NAMES: &str = "value demand traffic throughput";
/// Columns with these words hold different quantities, not one quantity of different cells.
const MEASURE_WORDS: &str = "dl ul down up downlink uplink tx rx prb prbs rb mcs cqi sinr rsrp \
    count var users ues bytes rate throughput traffic latency power energy";
/// TS 28.552's share of the downlink PRBs in use, which is a percentage, and its mean power in watts.
pub(super) const PRB_USE: &str = "rruprbtotdl";
const POWER: &str = "peeavgpower";
const ROW_NUMBER_NAMES: &str = "index idx row no nr id unnamed0";

const EVERY_COLUMN: &str = "*";
const FILE_NAME: &str = "file";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Id {
    Column(usize),
    FileName,
}

pub(super) struct LoadColumns {
    /// Without one, each row of a series is an epoch.
    pub(super) time: Option<TimeColumn>,
    pub(super) ids: Vec<Id>,
    pub(super) values: Vec<usize>,
    /// Whether each value column is a series of its own.
    pub(super) is_wide: bool,
    /// The cell's measured power.
    pub(super) power: Option<usize>,
    /// A site's column that was passed over as the id, in favour of the cell's.
    pub(super) site: Option<usize>,
}

/// Whether `column` is a name that marks its row as the header.
pub(super) fn is_known(column: &str, options: &LoadOptions) -> bool {
    let mut given = options.value.iter().chain(&options.time).chain(&options.id);
    TimeColumn::is_usual_name(column)
        || [ID_NAMES, LOAD_WORDS, VALUE_NAMES].iter().any(|names| name::is_one_of(column, names))
        || given.any(|given| name::fold(given) == name::fold(column))
}

impl LoadColumns {
    pub(super) fn choose(
        columns: &[String],
        sample: &[Row],
        options: &LoadOptions,
    ) -> Result<Self, String> {
        let chooser = Chooser { columns, sample };
        let mut layout = Self {
            time: None,
            ids: Vec::new(),
            values: Vec::new(),
            is_wide: false,
            power: None,
            site: None,
        };
        // What the user named comes first, so that no guess can take it.
        for id in &options.id {
            layout.ids.extend(chooser.given_ids(id)?);
        }
        match options.value.as_deref() {
            Some(EVERY_COLUMN) => layout.is_wide = true,
            Some(value) => layout.values.push(chooser.given(value, "--load-value")?),
            None => {}
        }
        layout.power = match &options.power {
            Some(power) => Some(chooser.given(power, "--load-power")?),
            None => chooser
                .unused_where(&layout, |_, text| name::is_one_of(text, POWER))
                .first()
                .copied(),
        };
        if let Some(power) =
            layout.power.map(|it| &columns[it]).filter(|it| name::has_unit(it, "wh kwh dbm"))
        {
            return Err(format!(
                "--load-power takes the watts that a cell draws, and {} is in another unit",
                quoted(power)
            ));
        }
        layout.time = match &options.time {
            Some(time) => Some(chooser.given_time(time)?),
            None => chooser.time(&layout)?,
        };
        if layout.ids.is_empty() {
            chooser.id(&mut layout)?;
        }
        if layout.values.is_empty() {
            chooser.values(&mut layout)?;
        }
        if layout.time.is_none() && (layout.is_wide || layout.unused(columns).next().is_some()) {
            return Err(format!(
                "no column looks like a time; name it with --load-time, one of {}",
                listed(columns)
            ));
        }
        if let Some(&value) = layout.values.iter().find(|&&value| layout.is_time_or_id(value)) {
            let value = quoted(&columns[value]);
            return Err(format!("--load-value names {value}, which is also the time or the id"));
        }
        Ok(layout)
    }

    fn is_time_or_id(&self, column: usize) -> bool {
        self.time.is_some_and(|time| time.covers(column)) || self.ids.contains(&Id::Column(column))
    }

    fn is_free(&self, column: usize) -> bool {
        !self.is_time_or_id(column)
            && self.values.binary_search(&column).is_err()
            && self.power != Some(column)
    }

    /// The columns that describe a row's cell. A site that is part of the id is one of them.
    pub(super) fn facts(&self, columns: &[String]) -> FactColumns {
        let is_part_of_id = |column| self.ids.len() > 1 && self.ids.contains(&Id::Column(column));
        FactColumns::new(columns, |column| {
            !self.is_wide && (self.is_free(column) || is_part_of_id(column))
        })
    }

    /// The named columns that are not read.
    pub(super) fn unused(&self, columns: &[String]) -> impl Iterator<Item = usize> {
        (0..columns.len()).filter(|&column| self.is_free(column) && !columns[column].is_empty())
    }
}

pub(super) fn several_ids(columns: &[String], found: &[usize]) -> String {
    format!(
        "several columns could name the series; choose with --load-id one of {}, or several with \
         commas between",
        listed(found.iter().map(|&column| &columns[column]))
    )
}

struct Chooser<'a> {
    columns: &'a [String],
    sample: &'a [Row],
}

impl Chooser<'_> {
    fn given(&self, wanted: &str, flag: &str) -> Result<usize, String> {
        let matching = |spelling: fn(&str) -> String| -> Vec<usize> {
            let wanted = spelling(wanted);
            (0..self.columns.len()).filter(|&c| spelling(&self.columns[c]) == wanted).collect()
        };
        let mut found = matching(name::fold);
        if found.is_empty() {
            found = matching(|text| name::words(text).concat());
        }
        if found.is_empty() && !wanted.contains(['(', '[']) {
            found = matching(name::key);
        }
        match found[..] {
            [column] => Ok(column),
            [] => Err(format!(
                "{flag} names {}, which is not a column{}; the columns are {}",
                quoted(wanted),
                name::suggestion(wanted, self.columns),
                listed(self.columns)
            )),
            _ => Err(format!(
                "{flag} {} fits several columns, {}; give the full name, or rename one",
                quoted(wanted),
                self.names(&found)
            )),
        }
    }

    fn given_ids(&self, wanted: &str) -> Result<Vec<Id>, String> {
        let one = |wanted: &str| match self.given(wanted, "--load-id") {
            Err(_) if name::fold(wanted) == FILE_NAME => Ok(Id::FileName),
            found => found.map(Id::Column),
        };
        one(wanted).map(|id| vec![id]).or_else(|_| wanted.split(',').map(one).collect())
    }

    fn given_time(&self, wanted: &str) -> Result<TimeColumn, String> {
        let find = |wanted| self.given(wanted, "--load-time");
        match (find(wanted), wanted.split_once(',')) {
            (Err(_), Some((date, time))) => {
                Ok(TimeColumn { column: find(date)?, time_of_day: Some(find(time)?) })
            }
            (found, _) => Ok(TimeColumn { column: found?, time_of_day: None }),
        }
    }

    fn time(&self, layout: &LoadColumns) -> Result<Option<TimeColumn>, String> {
        let free: Vec<_> = (0..self.columns.len()).filter(|&c| layout.is_free(c)).collect();
        match &TimeColumn::candidates(self.columns, &free, self.sample)[..] {
            [] => Ok(None),
            [time] => Ok(Some(*time)),
            several => Err(format!(
                "several columns could be the time; choose with --load-time from {}",
                listed(several.iter().map(|time| &self.columns[time.column]))
            )),
        }
    }

    fn id(&self, layout: &mut LoadColumns) -> Result<(), String> {
        let mut found = self.unused_where(layout, |column, text| {
            name::is_one_of(text, ID_NAMES)
                || (name::has_word(text, ID_WORDS)
                    && (name::has_word(text, "id") || !self.is_numeric(column)))
        });
        if found.is_empty() {
            found = self.unused_where(layout, |column, text| {
                name::is_one_of(text, VAGUE_ID_NAMES) && !self.numbers_the_rows(column, layout)
            });
        }
        // A cell's name is enough, unless the rows show that it repeats at other sites.
        let site = facts::find(self.columns, |column| found.contains(&column), SITE_NAMES);
        if let ([one, other], Some(site)) = (&found[..], site)
            && let cell = if *one == site { *other } else { *one }
            && name::has_word(&self.columns[cell], "cell")
        {
            (found, layout.site) = (vec![cell], Some(site));
        }
        if found.len() > 1 {
            return Err(several_ids(self.columns, &found));
        }
        layout.ids.extend(found.into_iter().map(Id::Column));
        Ok(())
    }

    fn values(&self, layout: &mut LoadColumns) -> Result<(), String> {
        let numeric = self.unused_where(layout, |column, text| {
            self.is_numeric(column)
                && !name::is_one_of(text, ROW_NUMBER_NAMES)
                && !name::is_one_of(text, "epoch step")
                && (layout.ids.is_empty() || !facts::is_fact(text))
        });
        let parts: Vec<_> =
            numeric.iter().copied().filter(|&c| !name::is_total(&self.columns[c])).collect();
        let named = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            numeric.iter().copied().filter(|&column| test(&self.columns[column])).collect()
        };
        let ranks = [
            named(&|text| name::is_one_of(text, LOAD_WORDS)),
            named(&|text| name::is_one_of(text, PRB_USE)),
            named(&|text| name::has_word(text, LOAD_WORDS)),
            named(&|text| name::is_one_of(text, VALUE_NAMES)),
            numeric.clone(),
        ];
        let likeliest = ranks.into_iter().find(|rank| !rank.is_empty()).unwrap_or_default();
        let has_id = layout.ids.iter().any(|id| *id != Id::FileName);
        layout.is_wide |= !has_id && likeliest.len() > 1 && self.are_series(&parts);
        layout.values = match likeliest[..] {
            _ if layout.is_wide && !parts.is_empty() => parts,
            [value] => vec![value],
            [] => {
                let columns = listed(self.columns);
                return Err(format!(
                    "no column of load; name it with --load-value, from {columns}"
                ));
            }
            _ => {
                return Err(format!(
                    "several columns could be the load; choose with --load-value from {}, or \
                     pass --load-value '*' if each is a cell or slice",
                    self.names(&numeric)
                ));
            }
        };
        let mut seen = BTreeSet::new();
        match layout.values.iter().find(|&&c| !seen.insert(name::fold(&self.columns[c]))) {
            Some(&twice) => {
                Err(format!("two columns are named {}; rename one", self.names(&[twice])))
            }
            None => Ok(()),
        }
    }

    /// Whether the columns' names are those of cells or slices rather than of quantities.
    fn are_series(&self, columns: &[usize]) -> bool {
        let names = || columns.iter().map(|&column| self.columns[column].as_str());
        let stems: BTreeSet<_> = names()
            .map(|text| name::fold(text).replace(|c: char| c.is_ascii_digit(), ""))
            .collect();
        let is_quantity = |text: &str| {
            [MEASURE_WORDS, LOAD_WORDS, VALUE_NAMES].iter().any(|words| name::has_word(text, words))
        };
        stems.len() == 1 || !names().any(is_quantity)
    }

    /// A column that is empty so far may have numbers further down.
    fn is_numeric(&self, column: usize) -> bool {
        let filled = self.fields(column).filter(|field| !number::is_missing(field));
        filled.map(|field| if number::is_number(field) { 1 } else { -1 }).sum::<i64>() >= 0
    }

    /// Whether `column` is new in every row, like the time, and so names no series.
    fn numbers_the_rows(&self, column: usize, layout: &LoadColumns) -> bool {
        let never_repeats =
            |column| self.fields(column).collect::<BTreeSet<_>>().len() == self.sample.len();
        self.is_numeric(column)
            && never_repeats(column)
            && layout.time.is_none_or(|time| never_repeats(time.time_of_day.unwrap_or(time.column)))
    }

    fn fields(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample.iter().map(move |row| row.get(column))
    }

    fn unused_where(&self, layout: &LoadColumns, test: impl Fn(usize, &str) -> bool) -> Vec<usize> {
        layout.unused(self.columns).filter(|&column| test(column, &self.columns[column])).collect()
    }

    fn names(&self, columns: &[usize]) -> String {
        listed(columns.iter().map(|&column| &self.columns[column]))
    }
}
