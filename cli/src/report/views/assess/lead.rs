//! The first screen of an assessment's page.

use prga_replay::{Assessment, Row, Saving};

use super::whole;
use crate::report::figure::{Chart, Figure, Tradeoff};
use crate::report::lead::{KeyFigure, Lead, in_minutes};
use crate::report::numbers::signed;

/// The rows in the picture, by their keys.
const MARKS: [(&str, &str); 7] = [
    ("recommended", "as advised"),
    ("proposed", "no gate"),
    ("gate", "gate as set"),
    ("today", "today"),
    ("tuned", "tuned rule"),
    ("best", "gate's best"),
    ("hindsight", "hindsight"),
];

pub(super) fn of(assessment: &Assessment) -> Lead {
    let (row, rows) = (assessment.headline_row(), &assessment.rows);
    let alone = (row.harm_min != rows.proposed.harm_min && assessment.headline != "tuned")
        .then(|| format!("; {} with no gate", in_minutes(rows.proposed.harm_min)));
    let budget = format!(
        "against a budget of {}{}",
        in_minutes(assessment.budget_min()),
        alone.unwrap_or_default()
    );
    let served = row.served_pct.filter(|_| assessment.saving.is_none()).map(|pct| KeyFigure {
        name: "Traffic served",
        value: format!("{pct:.1}%"),
        baseline: format!("{:.1}% with no gate", rows.proposed.served_pct.unwrap_or(pct)),
    });
    let figures = [
        assessment.saving.map(saving).or(served),
        Some(KeyFigure::harm(row.harm_min, budget)),
        row.speed_change_pct
            .map(|it| KeyFigure::speed(it, assessment.summary.metrics.user_mbps_before)),
        assessment.saving.and_then(|it| against_others(it, assessment)),
        assessment.saving.and_then(yearly),
    ];
    Lead {
        verdict: Some(assessment.verdict),
        note: format!(
            "Harm is the minutes in which a change makes a cell's users slow, or loses traffic. The \
             gate checks each change on a forecast. {}",
            super::to_use(assessment)
        ),
        figures: figures.into_iter().flatten().collect(),
        picture: Some(picture(assessment)),
    }
}

fn saving(saving: Saving) -> KeyFigure {
    let ([low, high], today) = (saving.over_today_range_pct, saving.pct - saving.over_today_pct);
    match today {
        0.05.. => KeyFigure {
            name: "Saved over today",
            value: format!("{} points", signed(Some(saving.over_today_pct), 1)),
            baseline: format!(
                "range {low:.1} to {high:.1}; {:.1}% against today's {today:.1}%",
                saving.pct
            ),
        },
        _ => KeyFigure {
            name: "Energy saved",
            value: format!("{:.1}%", saving.pct),
            baseline: format!("range {low:.1}% to {high:.1}%, against every cell awake"),
        },
    }
}

/// A planner is held against the tuned rule, and that against the gate at its best.
fn against_others(saving: Saving, assessment: &Assessment) -> Option<KeyFigure> {
    let (name, other, sign, whose) = match assessment.headline {
        "tuned" => ("The gate would add", assessment.rows.best, -1.0, "at its best it saves"),
        _ => ("Against the tuned rule", assessment.rows.tuned, 1.0, "which saves"),
    };
    let other = other?.net_saving_pct()?;
    Some(KeyFigure {
        name,
        value: format!("{} points", signed(Some(sign * (saving.pct - other)), 1)),
        baseline: format!("{whose} {other:.1}% within the same budget"),
    })
}

fn yearly(saving: Saving) -> Option<KeyFigure> {
    let money = saving.yearly_money.map(|it| format!(", worth {} at your price", whole(it)));
    Some(KeyFigure {
        name: "In a year of such days",
        value: format!("{} kWh", whole(saving.yearly_kwh?)),
        baseline: format!("saved beyond today{}", money.unwrap_or_default()),
    })
}

fn picture(assessment: &Assessment) -> Figure {
    let point = |row: Row| Some([row.harm_min, row.net_saving_pct().or(row.served_pct)?]);
    let (named, mut marks) = (assessment.rows.named(), MARKS);
    marks.sort_by_key(|(key, _)| *key != assessment.headline);
    let marks = marks
        .into_iter()
        .filter_map(|(key, name)| Some((name, point(named.iter().find(|it| it.0 == key)?.1?)?)));
    let (title, gain) = match assessment.saving {
        Some(_) => ("Energy saved against harm", "energy saved (%)"),
        None => ("Traffic served against harm", "traffic served (%)"),
    };
    let curve = super::searched(assessment).0.into_iter().filter_map(|it| point(it.row)).collect();
    let chart =
        Tradeoff { gain, budget_min: assessment.budget_min(), marks: marks.collect(), curve };
    Figure::new(title, Chart::Tradeoff(chart))
        .noted("Higher is better, within the budget. The line is the gate at each confidence.")
}
