//! Saving against harm, with each regime named beside its mark.
//!
//! Harm with no gate can be a hundred times the budget, so its axis is logarithmic.

use std::fmt::Write;

use crate::report::numbers::count;

const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 350.0;
/// The plot's left, top, right and bottom.
const PLOT: Rect = [52.0, 24.0, WIDTH - 12.0, HEIGHT - 46.0];
const LETTER: f64 = 7.2;
const LINE: f64 = 19.0;
/// Marks that are nearer than this, in pixels, are drawn as one.
const APART: f64 = 9.0;

const MOST_LETTERS: usize = 24;
const MORE: &str = " and more";

type Rect = [f64; 4];

/// Its words are ours, and hold no markup.
#[derive(Debug)]
pub(crate) struct Tradeoff {
    pub(crate) gain: &'static str,
    pub(crate) budget_min: f64,
    /// Each name with its harm and its gain. The first is the one that the answer is about.
    pub(crate) marks: Vec<(&'static str, [f64; 2])>,
    /// The gate at each confidence.
    pub(crate) curve: Vec<[f64; 2]>,
}

fn overlaps(a: &Rect, b: &Rect) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

/// The nearest free place for a name, in rings around its mark.
fn place_label([x, y]: [f64; 2], letters: usize, taken: &[Rect]) -> Rect {
    let width = LETTER * letters as f64;
    let places = (0..8).flat_map(|ring| {
        let (gap, rise) = (10.0 + 4.0 * f64::from(ring), LINE * f64::from(ring));
        let lefts = [x + gap, x - gap - width, x - width / 2.0, PLOT[0] + 2.0];
        [-rise, rise]
            .into_iter()
            .flat_map(move |rise| lefts.map(|left| [left, y + rise - LINE / 2.0]))
    });
    let mut places = places.map(|[left, top]| [left, top, left + width, top + LINE]).peekable();
    let first = places.peek().copied().unwrap_or_default();
    let is_inside =
        |it: &Rect| it[0] >= PLOT[0] && it[2] <= WIDTH && it[1] >= PLOT[1] && it[3] <= PLOT[3];
    places
        .find(|it| is_inside(it) && !taken.iter().any(|other| overlaps(it, other)))
        .unwrap_or(first)
}

/// A round step that gives about five ticks.
fn step(span: f64) -> f64 {
    let steps = (-3..9).flat_map(|power| [1.0, 2.0, 5.0].map(|it| it * libm::exp10(power.into())));
    steps.into_iter().find(|it| span / it <= 6.0).unwrap_or(span)
}

impl Tradeoff {
    pub(super) fn draw(&self) -> String {
        let points = || self.marks.iter().map(|it| it.1).chain(self.curve.iter().copied());
        // Up to a tenth of the budget the axis is all but linear, so that 0 has its place.
        let unit = libm::exp10(libm::log10(self.budget_min.max(10.0) / 10.0).round());
        let along = |harm: f64| libm::log1p(harm / unit);
        let most_harm = 1.5 * points().map(|it| it[0]).fold(self.budget_min.max(unit), f64::max);
        let [least, most] =
            [f64::min, f64::max].map(|end| points().map(|it| it[1]).reduce(end).unwrap_or(0.0));
        let least = if least < 0.5 * most { least.min(0.0) } else { least };
        let step = step((most - least).max(0.1));
        let (low, high) = ((least / step).floor(), (most / step + 0.3).ceil().max(2.0));
        let x = |harm: f64| {
            PLOT[0] + 10.0 + (PLOT[2] - PLOT[0] - 10.0) * along(harm) / along(most_harm)
        };
        let y = |gain: f64| PLOT[3] - (PLOT[3] - PLOT[1]) * (gain / step - low) / (high - low);
        let ([left, top, right, bottom], limit) = (PLOT, x(self.budget_min));

        let mut svg = format!(
            r#"<svg class="tradeoff" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="The table below has its figures."><path class="within" d="M{left} {top}H{limit:.1}V{bottom}H{left}z"/>"#
        );
        let text = |svg: &mut String, [x, y]: [f64; 2], anchor: &str, class: &str, words: &str| {
            _ = write!(
                svg,
                r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" class="{class}">{words}</text>"#
            );
        };
        for gain in (low as i32..=high as i32).map(|it| f64::from(it) * step) {
            _ = write!(svg, r#"<path class="grid" d="M{left} {:.1}H{right}"/>"#, y(gain));
            text(
                &mut svg,
                [left - 6.0, y(gain) + 4.0],
                "end",
                "",
                &((gain * 1e3).round() / 1e3).to_string(),
            );
        }
        let decades = (0..12)
            .map(|power| unit * libm::exp10(power.into()))
            .filter(|it| x(*it) < right - 16.0);
        for harm in [0.0].into_iter().chain(decades) {
            text(&mut svg, [x(harm), bottom + 17.0], "middle", "", &count(harm.round() as u64));
        }
        text(
            &mut svg,
            [left.midpoint(right), HEIGHT - 8.0],
            "middle",
            "",
            "minutes of harm (log scale)",
        );
        text(&mut svg, [2.0, 13.0], "start", "", self.gain);
        text(
            &mut svg,
            [limit + 4.0, bottom - 6.0],
            if limit < right - 60.0 { "start" } else { "end" },
            "",
            "budget",
        );
        let curve = self.curve.iter().map(|it| format!("{:.1},{:.1} ", x(it[0]), y(it[1])));
        _ = write!(
            svg,
            r#"<path class="limit" d="M{limit:.1} {top}V{bottom}"/><polyline points="{}"/>"#,
            String::from_iter(curve)
        );

        let mut marks = Vec::<([f64; 2], String)>::new();
        for (name, [harm, gain]) in &self.marks {
            let at = [x(*harm), y(*gain)];
            match marks.iter_mut().find(|(it, _)| libm::hypot(it[0] - at[0], it[1] - at[1]) < APART)
            {
                Some((_, names)) if names.len() + name.len() < MOST_LETTERS => {
                    *names += &format!(", {name}")
                }
                Some((_, names)) if !names.ends_with(MORE) => *names += MORE,
                Some(_) => {}
                None => marks.push((at, (*name).to_owned())),
            }
        }
        let mut taken =
            Vec::from_iter(marks.iter().map(|([x, y], _)| [x - 7.0, y - 7.0, x + 7.0, y + 7.0]));
        taken.push([limit - 50.0, bottom - 20.0, limit + 54.0, bottom]);
        for (place, ([x, y], names)) in marks.iter().enumerate() {
            let (label, class) = (
                place_label([*x, *y], names.len(), &taken),
                if place == 0 { "chosen" } else { "named" },
            );
            let end = [x.clamp(label[0], label[2]), y.clamp(label[1], label[3])];
            _ = write!(
                svg,
                r#"<path class="leader" d="M{x:.1} {y:.1}L{:.1} {:.1}"/><circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="{}"/>"#,
                end[0],
                end[1],
                if place == 0 { 6 } else { 4 }
            );
            let (anchor, side) =
                if label[2] <= *x { ("end", label[2]) } else { ("start", label[0]) };
            text(&mut svg, [side, label[3] - 5.0], anchor, class, names);
            taken.push(label);
        }
        svg + "</svg>"
    }
}
