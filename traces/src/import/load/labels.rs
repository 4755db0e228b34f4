//! The names of series, from the names of a wide table's columns.

use crate::import::text::{Set, name};

const ID_LABELS: &str = "cell cellname cellid slice slicename sliceid snssai";

/// The part of a column's name that stands where `pattern` has its `*`.
pub(super) fn starred<'a>(column: &'a str, pattern: &str) -> Option<&'a str> {
    let (before, after) = pattern.split_once('*')?;
    let (head, rest) = column.split_at_checked(before.len())?;
    let (middle, tail) = rest.split_at_checked(rest.len().checked_sub(after.len())?)?;
    (head.eq_ignore_ascii_case(before) && tail.eq_ignore_ascii_case(after)).then_some(middle)
}

/// A pattern that fits all the columns, with the words that they all begin or end in.
pub(super) fn pattern(columns: &[&str]) -> String {
    let [first, _, ..] = columns else { return "*".to_owned() };
    let marks = || first.match_indices(['_', ' ', '.']).map(|(at, _)| at);
    let patterns = marks()
        .map(|at| format!("*{}", &first[at..]))
        .chain(marks().rev().map(|at| format!("{}*", &first[..=at])));
    let fitting =
        patterns.filter(|pattern| columns.iter().all(|it| starred(it, pattern).is_some()));
    fitting.max_by_key(String::len).unwrap_or("*".to_owned())
}

/// A dashboard's name for a series, `prb_util{cell="oak"}` or `ran.mean {cell: oak}`, as its metric
/// and its labels.
fn parts(column: &str) -> Option<(&str, Vec<(&str, &str)>)> {
    let (metric, labels) = column.strip_suffix('}')?.split_once('{')?;
    let mut in_quotes = false;
    let labels = labels.split(|c| {
        in_quotes ^= c == '"';
        c == ',' && !in_quotes
    });
    let labels = Vec::from_iter(
        labels
            .filter_map(|it| it.split_once(['=', ':']))
            .map(|(key, value)| (key.trim(), value.trim().trim_matches('"'))),
    );
    let named = labels.iter().find(|(key, _)| *key == "__name__").map(|(_, value)| *value);
    Some((named.unwrap_or(metric.trim()), labels))
}

/// What a column measures, without the labels that say of what.
pub(super) fn metric(column: &str) -> &str {
    parts(column).map_or(column, |(metric, _)| metric)
}

pub(super) fn has_labels(column: &str) -> bool {
    parts(column).is_some()
}

/// Each column's cell or slice if that tells them apart, or else all the labels that differ.
pub(super) fn series_names(columns: &[&str]) -> Option<Vec<String>> {
    let all = columns.iter().map(|column| Some(parts(column)?.1)).collect::<Option<Vec<_>>>()?;
    let named_by = |is_kept: &dyn Fn(&(&str, &str)) -> bool| {
        let name = |labels: &Vec<(&str, &str)>| {
            Vec::from_iter(labels.iter().filter(|it| is_kept(it)).map(|it| it.1)).join("/")
        };
        let names = Vec::from_iter(all.iter().map(name));
        (Set::from_iter(&names).len() == names.len() && !names.contains(&String::new()))
            .then_some(names)
    };
    let common = Vec::from_iter(
        all.first()?.iter().filter(|label| all.iter().all(|labels| labels.contains(label))),
    );
    named_by(&|label| name::is_one_of(label.0, ID_LABELS))
        .or_else(|| named_by(&|label| !common.contains(&label)))
}
