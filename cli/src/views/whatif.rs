//! A run beside the same inputs under other settings.

use prga_replay::{Cause, Change, Course, Profile, Summary, WhatIf};

use super::{metrics, shape, summary};
use crate::figure::{Chart, Figure, Row, Rows};
use crate::report::Report;
use crate::report::numbers::{NONE, brief, clipped, count, counted, fixed};

pub(crate) fn report(whatif: &WhatIf, profile: Option<&Profile>) -> Report {
    let WhatIf { before, after, changed, .. } = whatif;
    let settings = whatif.settings.iter();
    let settings = settings.map(|it| format!("{} {} → {}", it.field, brief(&it.a), brief(&it.b)));
    let settings = Some(Vec::from_iter(settings).join(", ")).filter(|list| !list.is_empty());
    let title = format!("What if: {}", settings.as_deref().unwrap_or("nothing changes"));
    let mut report = Report::new(title, answer(whatif));
    report.text(format!("The recorded run: {}.", summary::title(before)));
    for caveat in &whatif.caveats {
        report.text(caveat);
    }
    if let Some(profile) = profile {
        let marks = [("before", before.tau_commit), ("after", after.tau_commit)];
        let same = [("τ_commit", before.tau_commit)];
        let marks = if before.tau_commit == after.tau_commit { &same[..] } else { &marks };
        let risks = shape::risks(profile, marks).noted("The outcomes are the recorded run's.");
        report.figures([outcomes(whatif), risks]);
    }
    metrics::side_by_side(&mut report, ["before", "after"], [before, after]);

    let moves = changed.moves.iter().map(|(route, intents)| [route.clone(), count(*intents)]);
    report.table(&["how intents moved", "intents"], moves);
    let header =
        ["intent", "epoch", "action", "target", "risk", "before", "after", "cause", "truth"];
    report.table(&header, changed.intents.iter().map(row));
    if changed.total > changed.intents.len() as u64 {
        let more = count(changed.total - changed.intents.len() as u64);
        report.text(format!("{more} more changed; `--list {}` shows all.", changed.total));
    }
    report.hash("inputs", &after.hashes.inputs);
    report.hash("trace before", &before.hashes.trace);
    report.hash("trace after", &after.hashes.trace);
    report
}

fn answer(whatif: &WhatIf) -> String {
    let WhatIf { before, after, changed, .. } = whatif;
    if let Some(why) = &whatif.why_unchanged {
        return why.clone();
    }
    let waited = |run: &Summary| {
        run.metrics.ttfsa_ms.map_or("no commit at all".to_owned(), |ms| format!("{ms:.0} ms"))
    };
    format!(
        "{} of {} changed path or outcome: {} directly and {} by knock-on effects. TTFSA goes from \
         {} to {}, unsafe commits from {} to {}, and safe intents refused from {} to {}.",
        count(changed.total),
        counted(after.counts.intents, "intent"),
        count(changed.direct),
        count(changed.knock_on),
        waited(before),
        waited(after),
        count(before.counts.unsafe_commits),
        count(after.counts.unsafe_commits),
        count(before.counts.safe_refused),
        count(after.counts.safe_refused),
    )
}

fn row(change: &Change) -> [String; 9] {
    let course = |Course { verdict, .. }: Course| {
        let reason = verdict.reject_reason.map(|it| format!(" ({it})")).unwrap_or_default();
        format!("{} {}{reason}", verdict.path, verdict.outcome)
    };
    let truth = change.after.is_unsafe.map_or(NONE, |it| if it { "unsafe" } else { "safe" });
    [
        change.intent.to_string(),
        change.epoch.to_string(),
        clipped(&change.intent_type, 30),
        clipped(&change.target, 30),
        fixed(change.after.local_risk.or(change.before.local_risk), 3),
        course(change.before),
        course(change.after),
        if change.cause == Cause::Direct { "direct" } else { "knock-on" }.to_owned(),
        truth.to_owned(),
    ]
}

fn outcomes(whatif: &WhatIf) -> Figure {
    let row = |label: &str, read: fn(&prga_model::Counts) -> u64| Row {
        label: label.to_owned(),
        values: [&whatif.before, &whatif.after]
            .map(|it| (Some(read(&it.counts) as f64), None))
            .into(),
    };
    let rows = vec![
        row("commits", |it| it.commits),
        row("commits at C0", |it| it.c0_commits),
        row("unsafe commits", |it| it.unsafe_commits),
        row("C1 fetches", |it| it.c1_fetches),
        row("rejects", |it| it.rejects),
        row("to an operator", |it| it.human_gates),
        row("safe but refused", |it| it.safe_refused),
    ];
    let series = vec!["before".to_owned(), "after".to_owned()];
    Figure::new("Before and after", Chart::Rows(Rows { axis: "intents".to_owned(), series, rows }))
}
