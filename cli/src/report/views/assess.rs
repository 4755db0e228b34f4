//! An assessment: the verdict and the rows, then where and when, and the method last.

mod lead;

use prga_replay::{Assessment, GateAdvice, HarmMap, Row, Rows, Safety, Tried, minutes};

use crate::report::numbers::{count, counted, fixed};
use crate::report::slider::Slider;
use crate::report::{Report, summary};

/// Each row's key, what it is, and whether the short answer shows it.
const ROWS: [(&str, &str, bool); 9] = [
    ("today", "the operator's own sleeps", true),
    ("proposed", "no gate", true),
    ("gate", "as it is set", true),
    ("verified", "τ_commit 0", false),
    ("recommended", "the gate as advised", true),
    ("rule", "the usual rule, same gate", false),
    ("tuned", "the usual rule, no gate", true),
    ("best", "the most the gate can do", true),
    ("hindsight", "knowing the load", true),
];

/// A heading, its figure, and that figure's decimals.
type Column = (&'static str, fn(&Row) -> Option<f64>, usize);

const COLUMNS: [Column; 8] = [
    ("saved (%)", |it| it.network_energy_saving_pct, 2),
    ("harm (min)", |it| Some(it.harm_min), 0),
    ("speed (%)", |it| it.speed_change_pct, 1),
    ("served (%)", |it| it.served_pct, 2),
    ("saved (kWh)", |it| it.energy_saved_kwh, 1),
    ("by lost traffic (% of it)", |it| it.saving_from_loss_pct.filter(|it| *it >= 0.5), 0),
    ("switches", |it| it.switches, 0),
    ("verified (%)", |it| it.verified_pct, 1),
];
const SHORT_COLUMNS: usize = 4;
/// The least difference of savings that the answer's one decimal shows.
const SHOWN_POINTS: f64 = 0.1;

/// What the terminal shows unless it is asked for the details. It fits one screen.
pub(crate) fn short(assessment: &Assessment, name: &str, has_price: bool) -> Report {
    let mut report = opening(assessment, name, false);
    let more = format!(
        "`--details` shows {} and the method, and `--html FILE` writes a page.",
        counted(assessment.caveats.len() as u64, "caveat"),
    );
    let worth = if has_price { worth(assessment) } else { String::new() };
    let sentences = [bad_days(assessment), worth, to_use(assessment), more];
    report.text(Vec::from_iter(sentences.into_iter().filter(|it| !it.is_empty())).join(" "));
    report
}

fn worth(assessment: &Assessment) -> String {
    match assessment.saving.and_then(|it| it.yearly_money) {
        Some(money) => {
            format!("A year's saving beyond today is worth {} at your price.", whole(money))
        }
        None => "The price is not used, since no watts are known.".to_owned(),
    }
}

/// With commas between its thousands.
fn whole(number: f64) -> String {
    format!("{}{}", if number <= -0.5 { "-" } else { "" }, count(number.abs().round() as u64))
}

fn bad_days(assessment: &Assessment) -> String {
    let harms = assessment.stress.iter().map(|it| {
        let [gated, alone] =
            [it.recommended, it.proposed].map(|it| count(it.harm_min.round() as u64));
        format!("{} {gated} ({alone})", it.name)
    });
    format!("Minutes of harm under stress, gated (and not): {}.", Vec::from_iter(harms).join(", "))
}

fn add_stress(report: &mut Report, assessment: &Assessment) {
    let Rows { proposed, recommended, gate, .. } = assessment.rows;
    report.heading("On a bad day");
    let events = Vec::from_iter(assessment.stress.iter().map(|it| it.description.as_str()));
    report.text(format!(
        "Each is a whole run with one stress, of which the gate is not told. {} The network with no \
         change in force has the same stress, so harm is only what the planner adds.",
        events.join(" ")
    ));
    let stressed = assessment.stress.iter().map(|it| (it.name, it.proposed, it.recommended));
    let rows = [("none", proposed, recommended.unwrap_or(gate))].into_iter().chain(stressed);
    let rows = rows.map(|(name, alone, gated)| {
        let harms = [alone, gated].map(|it| fixed(Some(it.harm_min), 0));
        let savings = [alone, gated].map(|it| fixed(it.network_energy_saving_pct, 2));
        [name.to_owned()].into_iter().chain(harms).chain(savings)
    });
    let header = ["stress", "harm, no gate (min)", "gated", "saved, no gate (%)", "gated"];
    report.table(&header, rows);
}

/// Whose the budget is, and the flags that set the gate as it is advised.
fn to_use(assessment: &Assessment) -> String {
    let advised = &assessment.recommendation;
    let keys = advised.settings.keys().into_iter().filter(|(key, _)| !key.contains("weights"));
    let flags = Vec::from_iter(keys.map(|(key, value)| format!("--set {key}={value}"))).join(" ");
    let beats_tuning = gate_beats_tuning(assessment);
    let is_advised = (assessment.headline == "recommended" || beats_tuning)
        && advised.advice == GateAdvice::Change
        && assessment.verdict != Safety::Unknown;
    let daily = minutes(advised.budget_min);
    let sentences = [
        assessment.is_budget_ours().then(|| {
            format!("The budget of {daily} a day is our choice; `--budget-min` sets yours.")
        }),
        beats_tuning.then(|| "The gate saves more than tuning the rule does.".to_owned()),
        is_advised.then(|| format!("The advice is `{flags}`.")),
        cost_of_advice(assessment).filter(|_| is_advised),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

/// With no log, the answer offers both ways, and its reader must choose.
fn gate_beats_tuning(assessment: &Assessment) -> bool {
    let Rows { recommended, tuned, .. } = assessment.rows;
    let [gated, tuned] = [recommended, tuned].map(|it| it.and_then(Row::net_saving_pct));
    !assessment.has_planner()
        && assessment.verdict == Safety::SafeBehindGate
        && gated.zip(tuned).is_some_and(|(gated, tuned)| gated >= tuned + SHOWN_POINTS)
}

/// Advice spends what is left of the budget, which its reader may prefer to keep.
fn cost_of_advice(assessment: &Assessment) -> Option<String> {
    let (own, advised) = (assessment.rows.gate, assessment.rows.recommended?);
    let gain = advised.net_saving_pct()? - own.net_saving_pct()?;
    (advised.harm_min > own.harm_min && gain >= SHOWN_POINTS / 2.0).then(|| {
        format!(
            "The gate as it is set is within the budget too, and the advice saves {gain:.1} points \
             more for {} more.",
            minutes(advised.harm_min - own.harm_min)
        )
    })
}

fn columns(assessment: &Assessment, is_whole: bool) -> Vec<Column> {
    let has_figure = |column: &Column| {
        [assessment.rows.proposed, assessment.rows.rule].iter().any(|it| column.1(it).is_some())
    };
    let most = if is_whole { COLUMNS.len() } else { SHORT_COLUMNS };
    COLUMNS.into_iter().take(most).filter(has_figure).collect()
}

/// The answer and the rows.
fn opening(assessment: &Assessment, name: &str, is_whole: bool) -> Report {
    let mut report =
        Report::in_sentences(format!("Assessment of {name}"), assessment.answer.to_vec());
    let (columns, named) = (columns(assessment, is_whole), assessment.rows.named());
    let shown = ROWS.iter().filter(|it| is_whole || it.2).filter_map(|(name, meaning, _)| {
        let row = named.iter().find(|it| it.0 == *name)?.1?;
        let is_of_the_rule = *name == "proposed" && !assessment.has_planner();
        let meaning = if is_of_the_rule { "the untuned rule, no gate" } else { meaning };
        Some([format!("{name} ({meaning})")].into_iter().chain(figures(row, &columns)))
    });
    let corner = if assessment.verdict == Safety::Unknown { "not to be relied on" } else { "" };
    report.table(&header(&[corner], &columns, &[]), shown);
    report
}

pub(crate) fn report(
    assessment: &Assessment,
    name: &str,
    is_customised: bool,
    runs: &[(&str, HarmMap)],
) -> Report {
    let Assessment { recommendation: advised, summary: run, .. } = assessment;
    let mut report = opening(assessment, name, true);
    report.lead(lead::of(assessment));
    report.text(meanings(assessment));
    report.on_page(|page| page.harm_maps(runs));
    add_stress(&mut report, assessment);
    summary::add_planners(&mut report, &run.planners);
    report.caveats(&assessment.caveats);

    report.heading("How the advice was found");
    report.text(&advised.reason);
    if advised.advice != GateAdvice::OverBudget && assessment.verdict != Safety::Unknown {
        report.text(match is_customised {
            true => "To use it, put these tables in a scenario file with your other settings:",
            false => "To use it, save this as `gate.toml`, and run `prga run gate.toml` with the same files:",
        });
        report.code(&advised.toml);
    }
    let (columns, (by_confidence, by_threshold)) =
        (columns(assessment, true), searched(assessment));
    report.on_page(|page| {
        page.heading("What the confidence does");
        page.text(
            "The gate tries each change on a bound that the coming load stays under with this \
             probability. Every change is verified here.",
        );
        let rows = by_confidence
            .iter()
            .map(|it| stop(it.settings.confidence.unwrap_or_default(), it, &columns));
        page.table(&header(&["confidence"], &columns, &[WORKS]), rows);
        page.heading("What τ_commit does");
        page.text(
            "The gate commits an intent at once if its risk is at most τ_commit, and otherwise \
             asks verifiers, which takes seconds.",
        );
        page.slider(Slider {
            header: header(&["τ_commit"], &columns, &[WORKS]),
            start: by_threshold
                .iter()
                .position(|it| it.settings == advised.settings)
                .unwrap_or_default(),
            stops: by_threshold
                .iter()
                .map(|it| stop(it.settings.tau_commit, it, &columns))
                .collect(),
        });
    });
    assumptions(&mut report, assessment);
    let sources = summary::provenance(run);
    if !sources.is_empty() {
        report.heading("Sources");
        report.text(sources.join(" "));
    }
    report.hash("trace of the gate's run", &run.hashes.trace);
    report.hash("inputs", &run.hashes.inputs);
    report
}

fn meanings(assessment: &Assessment) -> String {
    let tuned = assessment.thresholds.map(|it| {
        format!(
            " The usual rule sleeps a cell if the rest of its sector would be under one load, and \
             wakes one above another; tuned to the budget, those are {} and {}.",
            it.sleep_below, it.wake_above
        )
    });
    let best = assessment.best_confidence.map(|it| {
        format!(" The best asks to sleep all but the coverage cells, behind a confidence of {it}.")
    });
    let hindsight = assessment.rows.hindsight.map(|_| {
        " Hindsight keeps each sector's traffic in it with no harm, so a row that does harm can save more."
    });
    format!(
        "Harm is the minutes, over all cells or slices, in which a change makes one's users slow or \
         loses too much of their traffic.{}{}{}",
        tuned.unwrap_or_default(),
        best.unwrap_or_default(),
        hindsight.unwrap_or_default()
    )
}

/// The settings by rising confidence, and those by rising τ_commit at one of them.
fn searched(assessment: &Assessment) -> (Vec<Tried>, Vec<Tried>) {
    let all = || assessment.searched.iter().copied();
    let swept = assessment.searched.last().map(|it| it.settings.confidence);
    (
        all().filter(|it| it.settings.tau_commit == 0.0).collect(),
        all().filter(|it| Some(it.settings.confidence) == swept).collect(),
    )
}

fn assumptions(report: &mut Report, assessment: &Assessment) {
    if assessment.sensitivity.is_empty() {
        return;
    }
    report.heading("What the answer rests on");
    report.text(format!(
        "The row `{}` was run again with each assumed figure at the ends of what is plausible.",
        assessment.headline
    ));
    let rows = assessment.sensitivity.iter().map(|it| {
        let is_within = if it.tau_commit.is_some() { "yes" } else { "no" };
        let figures =
            [fixed(it.network_energy_saving_pct, 2), fixed(it.harm_min, 0), is_within.to_owned()];
        [format!("{} = {}", it.key, it.value)].into_iter().chain(figures)
    });
    report.table(&["assumed", "saved (%)", "harm (min)", "within the budget"], rows);
}

const WORKS: &str = "within the budget when searched";

fn header(first: &[&str], columns: &[Column], last: &[&str]) -> Vec<String> {
    let figures = columns.iter().map(|column| &column.0);
    first.iter().chain(figures).chain(last).map(|it| (*it).to_owned()).collect()
}

fn figures(row: Row, columns: &[Column]) -> impl Iterator<Item = String> {
    columns.iter().map(move |(_, read, decimals)| fixed(read(&row), *decimals))
}

fn stop(value: f64, tried: &Tried, columns: &[Column]) -> Vec<String> {
    let works = if tried.works { "yes" } else { "no" };
    [value.to_string()]
        .into_iter()
        .chain(figures(tried.row, columns))
        .chain([works.to_owned()])
        .collect()
}
