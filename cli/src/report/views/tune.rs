//! The choice of a threshold.

use prga_replay::stats::Spread;
use prga_replay::{Advice, Candidate, Goal, Tuning};

use crate::report::figure::{Chart, Figure, Plot, Point, Series, Shape};
use crate::report::metrics::{BYTES, HARM, Metric, TTFSA, UNSAFE, YIELD};
use crate::report::numbers::{fixed, signed};
use crate::report::{Report, summary};

type Read = fn(&Candidate) -> Spread;

const FIGURES: [(Metric, Read); 4] = [
    (TTFSA, |it| it.ttfsa_ms),
    (BYTES, |it| it.bytes_per_commit),
    (UNSAFE, |it| it.unsafe_pct),
    (YIELD, |it| it.yield_pct),
];

pub(crate) fn report(tuning: &Tuning, subject: &str) -> Report {
    let mut report = Report::new(format!("Which τ_commit for {subject}?"), &tuning.reason);
    report.text(
        "τ_commit is the risk up to which an intent commits at once, with no verifiers. TTFSA is \
         how long a committed intent waited. Yield is safe commits, of all intents.",
    );
    for sentence in summary::sources(&tuning.sources) {
        report.text(sentence);
    }
    report.caveats(&tuning.caveats);
    report.figures([(0, 2), (1, 3)].map(|(x, y)| frontier(tuning, FIGURES[x], FIGURES[y])));
    report.figures([0, 1, 2].map(|place| by_threshold(tuning, FIGURES[place])));

    report.heading(format!("Searched on {}", tuning.searched_on));
    if let Some(fitted) = tuning.fitted {
        report.text(format!("The fitted weights are {}.", fitted.named_weights(" ")));
    }
    add_table(&mut report, tuning, &tuning.frontier);
    if !tuning.confirmation.is_empty() {
        report.heading(format!("Put to the test on {}", tuning.confirmed_on));
        add_table(&mut report, tuning, &tuning.confirmation);
    }
    report.text(
        "Figures are pooled over the seeds or days. The bound is the most by which the unsafe \
         rate exceeds that with everything verified, in points, with 95% confidence. A threshold \
         with the same figures as the row above it is left out.",
    );
    report.on_page(|page| page.assumptions(&tuning.sensitivity));
    report.hash("all runs' traces, hashed in order", &tuning.runs_hash);
    report
}

fn add_table(report: &mut Report, tuning: &Tuning, candidates: &[Candidate]) {
    let has_cost = matches!(tuning.goal, Goal::Objective(_));
    let mut header = vec!["τ_commit", "TTFSA (ms)", "bytes", "unsafe (%)", "yield (%)", "bound"];
    let has_harm = candidates.iter().any(|it| it.harm_min.is_some());
    let has_energy = candidates.iter().any(|it| it.network_energy_saving_pct.is_some());
    header.push(if has_harm { "harm (min)" } else { "breach (min)" });
    header.extend(has_energy.then_some("saved (%)"));
    header.extend(has_cost.then_some("cost").into_iter().chain([""]));
    let mut rows: Vec<Vec<String>> = Vec::new();
    for (place, candidate) in candidates.iter().enumerate() {
        let threshold = candidate.tau_commit;
        // With fitted weights, only the confirmation's first row has those in use.
        let has_own_weights =
            tuning.fitted.is_none() || (place == 0 && candidates == tuning.confirmation);
        let remark = match candidate.non_inferior {
            _ if threshold == tuning.current && has_own_weights => "current",
            _ if Some(threshold) == tuning.recommended && tuning.advice == Advice::Change => {
                "recommended"
            }
            Some(false) if tuning.recommended.is_some() => "past the margin",
            _ if candidate.on_frontier => "on the frontier",
            _ => "",
        };
        let padded = fixed(Some(threshold), 2);
        let is_exact = padded.parse() == Ok(threshold);
        let mut row = vec![if is_exact { padded } else { threshold.to_string() }];
        row.extend(FIGURES.map(|(metric, read)| fixed(read(candidate).mean, metric.decimals)));
        row.push(signed(candidate.unsafe_excess.upper_bound, 2));
        row.push(fixed(candidate.harm_min.or(Some(candidate.breach_min)), HARM.decimals));
        row.extend(has_energy.then(|| fixed(candidate.network_energy_saving_pct, 2)));
        row.extend(candidate.cost.map(|cost| fixed(cost.mean, 1)));
        let is_repeat = rows.last().is_some_and(|last| last[1..row.len()] == row[1..]);
        row.push(remark.to_owned());
        if !is_repeat || ["current", "recommended"].contains(&remark) {
            rows.push(row);
        }
    }
    report.table(&header, rows);
}

/// One line through all the thresholds, with the current and the recommended one marked.
fn plot(
    tuning: &Tuning,
    x_axis: &str,
    x: impl Fn(&Candidate) -> Option<f64>,
    (y, read): (Metric, Read),
) -> Chart {
    let points = tuning.frontier.iter().filter_map(|it| Point::of_spread(x(it)?, read(it)));
    let mut plot = Plot::new(x_axis, y.label, vec![Series::new(y.label, Shape::Line, points)]);
    let current = Some(tuning.current).filter(|_| tuning.fitted.is_none());
    let recommended = tuning.recommended.filter(|_| tuning.advice == Advice::Change);
    for (name, threshold) in [("current", current), ("recommended", recommended)] {
        let candidate = tuning.frontier.iter().find(|it| Some(it.tau_commit) == threshold);
        if let Some((candidate, place)) = candidate.zip(candidate.and_then(&x)) {
            plot = plot.marked(&format!("{name} {}", candidate.tau_commit), place);
        }
    }
    Chart::Plot(plot)
}

fn frontier(tuning: &Tuning, (x, read): (Metric, Read), y: (Metric, Read)) -> Figure {
    let title = if y.0 == UNSAFE {
        "The frontier: speed and harm"
    } else {
        "The frontier: bytes and yield"
    };
    Figure::new(title, plot(tuning, x.label, |it| read(it).mean, y))
        .noted("Each dot is a τ_commit, and a higher one lies to the left.")
}

fn by_threshold(tuning: &Tuning, y: (Metric, Read)) -> Figure {
    Figure::new(y.0.label, plot(tuning, "τ_commit (0 to 1)", |it| Some(it.tau_commit), y))
        .noted("Pooled figures, with 95% intervals.")
}
