//! Two traces, layer by layer.

use prga_replay::{Diff, Field, Layer, LayerDiff};

use crate::report::numbers::{brief, counted};
use crate::report::{Report, metrics};

pub(crate) fn report(diff: &Diff, [a, b]: [&str; 2]) -> Report {
    let differing = || diff.layers.iter().filter(|layer| !layer.identical);
    let names = Vec::from_iter(differing().map(|it| it.layer.name())).join(", ");
    let answer = match differing().count() {
        0 => "The traces are identical.".to_owned(),
        _ => format!("These layers differ: {names}."),
    };
    let mut report = Report::new(format!("A is {a}, B is {b}"), answer);
    report.table(&["layer", "", "first difference"], diff.layers.iter().map(row));
    if !diff.is_identical(Layer::Inputs) && !diff.is_identical(Layer::Decisions) {
        report.text(
            "Intents are paired by their number, so one that is added or removed makes later ones \
             differ too. `prga check --against` says whether the outcome is worse.",
        );
    }
    report.table(&["setting", "A", "B"], diff.settings.iter().map(field));

    let mut shown = Vec::new();
    for layer in differing() {
        let is_news = |first: &&_| !shown.contains(first);
        let Some(first) = layer.first.as_ref().filter(is_news) else { continue };
        shown.push(first);
        if first.fields != diff.settings {
            report.heading(format!("First difference in the {}: {first}", layer.layer.name()));
            report.table(&["field", "A", "B"], first.fields.iter().map(field));
        }
    }
    super::check::add_divergences(&mut report, &diff.differences);
    if diff.a.counts != diff.b.counts || diff.a.metrics != diff.b.metrics {
        report.heading("What followed");
        metrics::side_by_side(&mut report, ["A", "B"], [&diff.a, &diff.b]);
    }
    report.caveats(diff.a.caveats.iter().chain(&diff.b.caveats));
    report
}

fn row(layer: &LayerDiff) -> [String; 3] {
    let noun = match layer.layer {
        Layer::Decisions => "intent",
        Layer::Trajectory => "epoch",
        _ => "record",
    };
    let state = match layer.differing {
        _ if layer.identical => "identical".to_owned(),
        Some(number) => format!("differs in {}", counted(number, noun)),
        None => "differs".to_owned(),
    };
    let first = layer.first.as_ref().map(ToString::to_string).unwrap_or_default();
    [layer.layer.name().to_owned(), state, first]
}

fn field(field: &Field) -> [String; 3] {
    [field.field.clone(), brief(&field.a), brief(&field.b)]
}
