//! A check: which requirement failed and by how much, and where and when two runs part.

use prga_replay::{Check, Divergence, HarmMap, Requirement};
use prga_traces::inert_text;

use crate::report::Report;
use crate::report::lead::Lead;
use crate::report::numbers::{NONE, clipped, count, signed};

const MOST_SHOWN: usize = 10;
const MOST_IN_A_COMMENT: usize = 6;
const REQUIREMENTS: [&str; 5] = ["requirement", "before", "now", "limit", "result"];
const DIVERGENCES: [&str; 6] =
    ["cell", "from", "until", "harm (min)", "asleep (min)", "its saving (points)"];

/// With as many decimals as it takes, up to four.
fn figure(value: Option<f64>) -> String {
    value.map_or(NONE.to_owned(), |it| ((it * 1e4).round() / 1e4 + 0.0).to_string())
}

/// Such as `harm_min is 900, which is 59 over its limit of 841; it was 801`.
fn failure(it: &Requirement) -> String {
    let (key, side) = (&it.key, if it.test == "<=" { "over" } else { "under" });
    let Some((value, limit)) = it.value.zip(it.limit) else {
        let run = if it.value.is_none() { "this run" } else { "the earlier run" };
        return format!("`{key}` has no value in {run}");
    };
    let [value, by, limit] = [value, (value - limit).abs(), limit].map(|it| figure(Some(it)));
    let before = it.before.map(|_| format!(" (it was {})", figure(it.before))).unwrap_or_default();
    format!("`{key}` is {value}{before}, which is {by} {side} its limit of {limit}")
}

fn answer(check: &Check) -> String {
    let failures = Vec::from_iter(check.requirements.iter().filter(|it| !it.passed).map(failure));
    match &failures[..] {
        [] => "Passed: every requirement is met.".to_owned(),
        _ => format!("Failed: {}.", failures.join("; ")),
    }
}

fn requirement_row(it: &Requirement) -> [String; 5] {
    let result = if it.passed { "met" } else { "FAILED" }.to_owned();
    [it.requirement.clone(), figure(it.before), figure(it.value), figure(it.limit), result]
}

fn divergence_row(it: &Divergence) -> [String; 6] {
    let [harm, asleep] = [it.harm_min, it.asleep_min].map(|it| signed(Some(it), 1));
    let (from, until) = (it.from.to_string(), it.until.to_string());
    [clipped(&it.cell, 40), from, until, harm, asleep, signed(it.energy_saving_pct, 1)]
}

/// Half are the largest in harm, and the rest the largest in sleep, which explain a saving.
fn largest(all: &[Divergence], most: usize) -> impl Iterator<Item = &Divergence> {
    let (first, rest) = all.split_at(all.len().min(most / 2));
    let mut rest = Vec::from_iter(rest);
    rest.sort_by(|a, b| b.asleep_min.abs().total_cmp(&a.asleep_min.abs()));
    first.iter().chain(rest).take(most)
}

/// The largest few, each as a change from the first run to the second.
pub(crate) fn add_divergences(report: &mut Report, all: &[Divergence]) {
    if !all.is_empty() {
        report.heading("Where and when the runs part");
        report.table(&DIVERGENCES, largest(all, MOST_SHOWN).map(divergence_row));
    }
    if let more @ 1.. = all.len().saturating_sub(MOST_SHOWN) {
        report.text(format!("`--json` has {} more.", count(more as u64)));
    }
}

pub(crate) fn report(check: &Check, title: String, runs: &[(&str, HarmMap)]) -> Report {
    let mut report = Report::new(title, answer(check));
    report.lead(Lead::of_run(&check.run, check.against.as_ref()));
    check.caveats.iter().for_each(|it| report.text(it));
    report.table(&REQUIREMENTS, check.requirements.iter().map(requirement_row));
    add_divergences(&mut report, &check.differences);
    if check.against.is_some()
        && check.run.metrics.harm_min.is_some()
        && check.differences.is_empty()
    {
        report.text("No cell or slice differs in its harm, its sleep or its saving.");
    }
    report.on_page(|page| {
        page.harm_maps(runs);
        page.caveats(&check.run.caveats);
    });
    report.hash("this run", &check.run.hashes.trace);
    check.against.iter().for_each(|it| report.hash("the earlier run", &it.hashes.trace));
    report
}

/// As a code span, so that a user's text makes no link, mention or markup.
fn code(text: &str) -> String {
    format!("`{}`", inert_text(text).replace('`', "'").replace('|', "¦"))
}

fn markdown_table<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
    let rows = String::from_iter(rows.map(|mut row| {
        row[0] = code(&row[0]);
        line(&row)
    }));
    match rows.is_empty() {
        true => rows,
        false => format!("\n{}{}|\n{rows}", line(&header.map(str::to_owned)), "|---".repeat(N)),
    }
}

pub(crate) fn markdown(check: &Check) -> String {
    let largest = largest(&check.differences, MOST_IN_A_COMMENT);
    format!(
        "### prga check\n\n{}\n{}{}{}",
        answer(check),
        String::from_iter(check.caveats.iter().map(|it| format!("\n{it}\n"))),
        markdown_table(REQUIREMENTS, check.requirements.iter().map(requirement_row)),
        markdown_table(DIVERGENCES, largest.map(divergence_row)),
    )
}

fn xml(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => c.into(),
    };
    inert_text(text).chars().map(escaped).collect()
}

pub(crate) fn junit(check: &Check, title: &str) -> String {
    let places = largest(&check.differences, MOST_IN_A_COMMENT).map(|it| {
        let [cell, from, until, harm, asleep, _] = divergence_row(it);
        xml(&format!("{cell}, {from} to {until}: {harm} min of harm, {asleep} min asleep")) + "\n"
    });
    let places = String::from_iter(places);
    let cases = check.requirements.iter().map(|it| {
        let failure = match it.passed {
            true => String::new(),
            false => format!(r#"<failure message="{}">{places}</failure>"#, xml(&failure(it))),
        };
        let name = xml(&it.requirement);
        format!("    <testcase classname=\"prga.check\" name=\"{name}\">{failure}</testcase>\n")
    });
    let caveats = match check.caveats.join(" ") {
        none if none.is_empty() => none,
        text => format!("    <system-out>{}</system-out>\n", xml(&text)),
    };
    let (tests, failures) =
        (check.requirements.len(), check.requirements.iter().filter(|it| !it.passed).count());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"{}\" \
         tests=\"{tests}\" failures=\"{failures}\" errors=\"0\">\n{}{caveats}  </testsuite>\n</testsuites>\n",
        xml(title),
        String::from_iter(cases)
    )
}
