//! A run beside the same inputs under other settings.

use prga_replay::{Cause, ChangedIntent, Course, HarmMap, Profile, Summary, WhatIf};

use crate::report::figure::{Chart, Figure, Row, Rows};
use crate::report::lead::Lead;
use crate::report::numbers::{NONE, brief, clipped, count, counted, fixed, minutes};
use crate::report::{Report, metrics, shape, summary};

pub(crate) fn report(
    whatif: &WhatIf,
    profile: Option<&Profile>,
    runs: &[(&str, HarmMap)],
) -> Report {
    let WhatIf { before, after, changed, .. } = whatif;
    let settings = whatif.settings.iter();
    let settings = settings.map(|it| match it.field.starts_with("events") {
        // A caveat has them in words.
        true => "other surges or outages".to_owned(),
        false => format!("{} {} → {}", it.field, brief(&it.a), brief(&it.b)),
    });
    let mut settings = Vec::from_iter(settings);
    settings.dedup();
    let settings = Some(settings.join(", ")).filter(|list| !list.is_empty());
    let title = format!("What if: {}", settings.as_deref().unwrap_or("nothing changes"));
    let mut report = Report::new(title, answer(whatif));
    report.lead(Lead::of_run(after, Some(before)));
    report.text(format!("The recorded run: {}.", summary::title(before)));
    for caveat in &whatif.caveats {
        report.text(caveat);
    }
    report.caveats(&after.caveats);
    if let Some(profile) = profile {
        let marks = [("before", before.tau_commit), ("after", after.tau_commit)];
        let same = [("τ_commit", before.tau_commit)];
        let marks = if before.tau_commit == after.tau_commit { &same[..] } else { &marks };
        let risks = shape::risks(profile, marks).noted("The outcomes are the recorded run's.");
        report.figures([outcomes(whatif), risks]);
    }
    metrics::side_by_side(&mut report, ["before", "after"], [before, after]);

    report.on_page(|page| page.harm_maps(runs));

    let moves = changed.moves.iter().map(|(route, intents)| [route.clone(), count(*intents)]);
    report.table(&["how intents moved", "intents"], moves);
    let header =
        ["intent", "epoch", "action", "target", "risk", "before", "after", "cause", "truth"];
    report.table(&header, changed.intents.iter().map(row));
    let gated = changed.total - changed.repeats;
    if gated > changed.intents.len() as u64 {
        let more = count(gated - changed.intents.len() as u64);
        report.text(format!("{more} more changed; `--list {gated}` shows all."));
    }
    if changed.repeats > 0 {
        report.text(format!(
            "Not listed: {} that met the gate in only one of the two runs.",
            counted(changed.repeats, "repeat")
        ));
    }
    report.hash("inputs", &after.hashes.inputs);
    report.hash("trace before", &before.hashes.trace);
    report.hash("trace after", &after.hashes.trace);
    report
}

fn answer(whatif: &WhatIf) -> String {
    let WhatIf { before, after, changed, .. } = whatif;
    if let Some(why) = &whatif.why_unchanged {
        return harm_and_saving(before, after) + why;
    } else if whatif.planner_ran_again {
        return harm_and_saving(before, after)
            + "The built-in planner ran again on the stored load, so its intents are not the same.";
    }
    let waited = |run: &Summary| {
        run.metrics.ttfsa_ms.map_or("no commit at all".to_owned(), |ms| format!("{ms:.0} ms"))
    };
    format!(
        "{}{} of {} changed path or outcome: {} directly and {} by knock-on effects. TTFSA goes from \
         {} to {}, unsafe commits from {} to {}, and safe intents refused from {} to {}.",
        harm_and_saving(before, after),
        count(changed.total),
        counted(after.counts.intents + after.counts.unchanged, "intent"),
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

/// What happens to harm and to the saving, where settings last.
fn harm_and_saving(before: &Summary, after: &Summary) -> String {
    let Some((old, new)) = before.metrics.harm_min.zip(after.metrics.harm_min) else {
        return String::new();
    };
    let savings =
        before.metrics.network_energy_saving_pct.zip(after.metrics.network_energy_saving_pct);
    let saving =
        savings.map(|(old, new)| format!(", and the energy saved from {old:.1}% to {new:.1}%"));
    format!("Harm goes from {} to {}{}. ", minutes(old), minutes(new), saving.unwrap_or_default())
}

fn row(change: &ChangedIntent) -> [String; 9] {
    let course = |Course { verdict, .. }: Course| {
        let reason = verdict.reject_reason.map(|it| format!(" ({it})")).unwrap_or_default();
        format!("{} {}{reason}", verdict.path, verdict.outcome)
    };
    let truth = match (change.after.is_unsafe, change.after.harm_min) {
        (None, _) => NONE.to_owned(),
        (Some(false), _) => "safe".to_owned(),
        (Some(true), None) => "unsafe".to_owned(),
        (Some(true), Some(harm)) => format!("unsafe, {}", minutes(harm)),
    };
    [
        change.intent.to_string(),
        change.epoch.to_string(),
        clipped(&change.intent_type, 30),
        clipped(&change.target, 30),
        fixed(change.after.local_risk.or(change.before.local_risk), 3),
        course(change.before),
        course(change.after),
        if change.cause == Cause::Direct { "direct" } else { "knock-on" }.to_owned(),
        truth,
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
