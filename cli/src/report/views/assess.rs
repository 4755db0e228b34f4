//! An assessment: the answer and the rows first, then what an engineer digs into.

use prga_replay::{Assessment, GateAdvice, HarmMap, Row, Tried};

use crate::report::figure::{Chart, Figure, Glyph, Plot, Point, Series, Shape};
use crate::report::numbers::fixed;
use crate::report::slider::Slider;
use crate::report::{Report, summary};

const MEANINGS: [(&str, Glyph); 7] = [
    ("no gate", Glyph::Cross),
    ("as it is set", Glyph::Circle),
    ("τ_commit 0", Glyph::Square),
    ("as advised", Glyph::Diamond),
    ("same gate", Glyph::Up),
    ("no harm", Glyph::Down),
    ("own sleeps", Glyph::Plus),
];

/// A heading, its figure, and that figure's decimals.
type Column = (&'static str, fn(&Row) -> Option<f64>, usize);

const SAVED: Column = ("energy saved (%)", |it| it.network_energy_saving_pct, 2);
const SERVED: Column = ("served (%)", |it| it.served_pct, 2);
const COLUMNS: [Column; 6] = [
    SAVED,
    ("in kWh", |it| it.energy_saved_kwh, 2),
    ("harm (min)", |it| Some(it.harm_min), 1),
    ("speed (%)", |it| it.speed_change_pct, 1),
    SERVED,
    ("verified (%)", |it| it.verified_pct, 1),
];

pub(crate) fn report(
    assessment: &Assessment,
    name: &str,
    is_customised: bool,
    runs: &[(&str, HarmMap)],
) -> Report {
    let Assessment { rows, recommendation: advised, summary: run, .. } = assessment;
    let mut report = Report::new(format!("Assessment of {name}"), assessment.answer.join(" "));
    let has_figure =
        |column: &Column| [rows.proposed, rows.rule].iter().any(|it| column.1(it).is_some());
    let columns = Vec::from_iter(COLUMNS.into_iter().filter(has_figure));
    let named = rows.named().into_iter().zip(MEANINGS);
    let shown = named.filter(|((name, row), _)| *name != "today" || row.is_some()).map(
        |((name, row), (meaning, _))| {
            [format!("{name} ({meaning})")].into_iter().chain(figures(row, &columns))
        },
    );
    report.table(&header(&[""], &columns, &[]), shown);
    report.text(
        "Harm is the minutes, over all cells or slices, in which a change makes one's users slow or \
         loses too much of their traffic. The rule is the built-in threshold planner. Hindsight is \
         the most that cells can save with no harm while each sector carries its own traffic, so a \
         row that moves or loses traffic can save more.",
    );
    report.caveats(&assessment.caveats);

    report.heading(if advised.confirmed { "The advice" } else { "The advice, unconfirmed" });
    report.text(&advised.reason);
    if advised.advice != GateAdvice::OverBudget {
        report.text(match is_customised {
            true => {
                "To use it, put this `[executor]` table in a scenario file with your \
                other settings:"
            }
            false => {
                "To use it, save this as `gate.toml`, and run `prga run gate.toml` with the \
                same files:"
            }
        });
        report.code(&advised.toml);
    }
    report.on_page(|page| {
        page.heading("What τ_commit does");
        page.text(
            "The gate commits an intent at once if its risk is at most τ_commit, and \
            otherwise asks verifiers, which takes time.",
        );
        page.slider(slider(assessment, &columns));
        page.harm_maps(runs);
        page.assumptions(&assessment.sensitivity);
        page.heading("Every setting that was tried");
        let tried = assessment
            .searched
            .iter()
            .map(|it| [it.settings.named_weights(" ")].into_iter().chain(stop(it, &columns)));
        page.table(&header(&["weights", "τ_commit"], &columns, &[WORKS]), tried);
    });
    let sources = summary::provenance(run);
    if !sources.is_empty() {
        report.heading("Sources");
        report.text(sources.join(" "));
    }
    report.hash("trace of the gate's run", &run.hashes.trace);
    report.hash("inputs", &run.hashes.inputs);
    report
}

const WORKS: &str = "met the budget and kept the gain in the search";

fn header(first: &[&str], columns: &[Column], last: &[&str]) -> Vec<String> {
    let figures = columns.iter().map(|column| &column.0);
    first.iter().chain(figures).chain(last).map(|it| (*it).to_owned()).collect()
}

fn figures(row: Option<Row>, columns: &[Column]) -> impl Iterator<Item = String> {
    columns.iter().map(move |(_, read, decimals)| fixed(row.as_ref().and_then(read), *decimals))
}

fn stop(tried: &Tried, columns: &[Column]) -> Vec<String> {
    let works = if tried.works { "yes" } else { "no" };
    let threshold = [tried.settings.tau_commit.to_string()].into_iter();
    threshold.chain(figures(Some(tried.row), columns)).chain([works.to_owned()]).collect()
}

/// It runs over the advised weights, and over those in use if they differ.
fn slider(assessment: &Assessment, columns: &[Column]) -> Slider {
    let (searched, advised) = (&assessment.searched, assessment.recommendation.settings);
    let sweeps = searched.chunk_by(|a, b| a.settings.weights == b.settings.weights).enumerate();
    let sweeps =
        sweeps.filter(|(place, it)| *place == 0 || it[0].settings.weights == advised.weights);
    let sweeps = Vec::from_iter(sweeps.map(|(_, sweep)| sweep));
    let stops = sweeps.concat();
    let names = sweeps.iter().zip(["In use", "Advised"]);
    let near = Figure::new("The same, behind the gate", scatter(assessment, &stops, true));
    let has_cells = assessment.rows.hindsight.is_some();
    let title = if has_cells { "Energy saved against harm" } else { "Traffic served against harm" };
    Slider {
        sweeps: names
            .map(|(it, name)| format!("{name}: {}", it[0].settings.named_weights(" ")))
            .collect(),
        header: header(&["τ_commit"], columns, &[WORKS]),
        start: stops.iter().position(|it| it.settings == advised).unwrap_or_default(),
        stops: stops.iter().map(|it| stop(it, columns)).collect(),
        figures: vec![
            Figure::new(title, scatter(assessment, &stops, false))
                .noted("Up and to the left is better. The large ring is the slider's setting."),
            near.noted("A closer look at the settings that were searched."),
        ],
    }
}

fn scatter(assessment: &Assessment, stops: &[Tried], is_near: bool) -> Chart {
    let (gain, read, _) = if assessment.rows.hindsight.is_some() { SAVED } else { SERVED };
    let point = |row: &Row| Some(Point::new(row.harm_min, read(row)?));
    let searched = assessment.searched.iter().filter_map(|it| point(&it.row));
    let mut series = vec![Series::new("searched", Shape::Points(Glyph::Dot), searched)];
    series.extend(assessment.rows.named().into_iter().zip(MEANINGS).map(
        |((name, row), (_, glyph))| {
            let is_shown = !is_near || ["gate", "verified", "recommended"].contains(&name);
            Series::new(
                name,
                Shape::Points(glyph),
                row.as_ref().filter(|_| is_shown).and_then(point),
            )
        },
    ));
    let mut plot = Plot::new("harm (minutes)", gain, series);
    plot.stops = stops.iter().filter_map(|it| point(&it.row)).collect();
    Chart::Plot(plot)
}
