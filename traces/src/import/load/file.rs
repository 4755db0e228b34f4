//! One load file: a first look that settles its columns and notation, then its rows.

mod rows;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::columns::{self, Id, LoadColumns};
use super::series::Readings;
use super::unit::UnitEvidence;
use super::{LoadOptions, LoadRemarks};
use crate::import::clock::{TimeFormat, TimeSurvey};
use crate::import::table::{Row, Table};
use crate::import::text::number::{Mark, MarkSurvey};
use crate::import::text::{ReadError, Source, listed, name, quoted};

const SAMPLE_ROWS: usize = 100;
const SAMPLE_FIELDS: usize = 1_000_000;

pub(super) struct LoadFile<'a> {
    source: Source,
    options: &'a LoadOptions,
    epoch_ns: i64,
    index: usize,
    name: String,
    /// The file's name as a series' id.
    stem: String,
    is_alone: bool,
    columns: Vec<String>,
    layout: LoadColumns,
    mark: Option<Mark>,
    time_format: TimeFormat,
}

impl<'a> LoadFile<'a> {
    pub(super) fn survey_all(
        paths: &[PathBuf],
        options: &'a LoadOptions,
        epoch_ns: i64,
    ) -> Result<Vec<Self>, ReadError> {
        let mut seen = BTreeSet::new();
        let mut files = Vec::new();
        for (index, (path, stem)) in paths.iter().zip(stems(paths)).enumerate() {
            let file = Self::survey(path, options, epoch_ns)?;
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                let message = "it is given twice, which would double its load; give it once";
                return Err(ReadError::new(&file.name, message));
            }
            files.push(Self { index, stem, is_alone: paths.len() == 1, ..file });
        }
        // With a file for each day, only those after the 12th show the order.
        let shown: Vec<_> = files.iter().filter_map(|file| file.time_format.order).collect();
        if shown.iter().all(|order| *order == shown[0]) {
            files.iter_mut().for_each(|file| file.time_format.order = shown.first().copied());
        }
        Ok(files)
    }

    fn survey(path: &Path, options: &'a LoadOptions, epoch_ns: i64) -> Result<Self, ReadError> {
        let source = Source::open(path)?;
        let mut table = open(&source, options)?;
        let (mut sample, mut row) = (Vec::new(), Row::default());
        while sample.len() < SAMPLE_ROWS
            && sample.len() * table.columns().len() < SAMPLE_FIELDS
            && table.read(&mut row)?
        {
            sample.push(row.compact());
        }
        if sample.is_empty() {
            return Err(table.error("there are no rows of data; export it again"));
        }
        let columns = table.columns().to_vec();
        let layout =
            LoadColumns::choose(&columns, &sample, options).map_err(|why| table.error(why))?;

        let time_name = layout.time.map_or("", |time| &columns[time.column]);
        let mut times = TimeSurvey::new(time_name, options.date_order, epoch_ns);
        let mut marks = MarkSurvey::default();
        sample.iter().flat_map(Row::fields).for_each(|field| marks.see_other(field));
        let mut see = |row: &Row| {
            layout
                .values
                .iter()
                .chain(&layout.power)
                .for_each(|&column| marks.see(row.get(column)));
            let Some(time) = layout.time else { return marks.is_settled() };
            if !times.is_settled() {
                times.see(&time.field(row));
            }
            marks.is_settled() && times.is_settled()
        };
        let mut is_settled = sample.iter().any(&mut see);
        while !is_settled && table.read(&mut row)? {
            is_settled = see(&row);
        }
        let mark = marks.mark(table.delimiter());
        Ok(Self {
            source,
            options,
            epoch_ns,
            index: 0,
            name: table.name().to_owned(),
            stem: String::new(),
            is_alone: true,
            columns,
            layout,
            mark,
            time_format: times.format(mark),
        })
    }

    pub(super) fn read(
        &self,
        readings: &mut Readings,
        of_cells: bool,
        remarks: &mut LoadRemarks,
    ) -> Result<UnitEvidence, ReadError> {
        let mut table = open(&self.source, self.options)?;
        let mut reader = rows::RowReader::new(self, readings, of_cells);
        let mut row = Row::default();
        while table.read(&mut row)? {
            reader.take(&row, &table)?;
        }
        if let Some(late) = table.columns().get(self.columns.len()).filter(|_| self.layout.is_wide)
        {
            let late = quoted(late);
            return Err(table.error(format!("the key {late} is not in the first objects; add it")));
        }
        remarks.notes.push(self.describe(reader.first_time()) + &reader.describe_cells());
        remarks.notes.extend(table.title_note());
        remarks.warnings.extend(table.lines().code_page_warning());
        Ok(reader.finish(remarks))
    }

    /// Fails if no id was chosen although some column could be one.
    pub(super) fn require_id(&self) -> Result<(), ReadError> {
        let unused: Vec<_> = self.layout.unused(&self.columns).map(|c| &self.columns[c]).collect();
        if unused.is_empty() || !self.layout.ids.is_empty() {
            return Ok(());
        }
        let message = format!(
            "times repeat, so there seem to be several series; choose their column with \
             --load-id from {}, or pass --load-id file to add the rows up",
            listed(unused)
        );
        Err(ReadError::new(&self.name, message))
    }

    fn describe(&self, first_time: &str) -> String {
        let names = |columns: &[usize]| listed(columns.iter().map(|&column| &self.columns[column]));
        let time = match self.layout.time {
            Some(time) => format!(
                "time from {} ({})",
                listed(time.names(&self.columns)),
                self.time_format.describe(first_time)
            ),
            None => "no time column, so each row of a series is an epoch".to_owned(),
        };
        let id = |id: &Id| match id {
            Id::Column(column) => names(&[*column]),
            Id::FileName => "the file's name".to_owned(),
        };
        let ids: Vec<_> = self.layout.ids.iter().map(id).collect();
        let series = match &ids[..] {
            [] if self.layout.is_wide => "a series for each column".to_owned(),
            [] if self.is_alone => "one series".to_owned(),
            [] => format!("one series, named {} after the file", quoted(&self.stem)),
            ids => format!("series from {}", ids.join(", ")),
        };
        let comma = if self.mark == Some(Mark::Comma) { " with decimal commas" } else { "" };
        let mut note = format!(
            "{}: {time}, load from {}{comma}, {series}",
            self.name,
            names(&self.layout.values)
        );
        let unused: Vec<_> = self.layout.unused(&self.columns).collect();
        if self.layout.is_wide && !unused.is_empty() {
            note += &format!("; left out {}", names(&unused));
        }
        note
    }
}

fn open(source: &Source, options: &LoadOptions) -> Result<Table, ReadError> {
    Table::open(source.lines()?, &|column| columns::is_known(column, options))
}

/// The files' names without extensions, behind their folders' names if they would be the same.
fn stems(paths: &[PathBuf]) -> Vec<String> {
    let stem = |path: &PathBuf| {
        let is_packed = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
        let path = if is_packed { path.with_extension("") } else { path.clone() };
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    };
    let distinct: BTreeSet<_> = paths.iter().map(|path| name::fold(&stem(path))).collect();
    let named = |path: &PathBuf| match path.parent().and_then(Path::file_name) {
        Some(folder) if distinct.len() < paths.len() => {
            format!("{}/{}", folder.display(), stem(path))
        }
        _ => stem(path),
    };
    paths.iter().map(named).collect()
}
