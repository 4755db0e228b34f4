//! Figures as data, drawn to inline SVG only when a page is asked for.

mod flow;

mod plot;
mod rows;
mod tradeoff;

use plotters::coord::Shift;
use plotters::prelude::*;
use prga_traces::inert_text;

pub(crate) use self::flow::Link;
pub(crate) use self::plot::{Plot, Point, Series, Shape};
pub(crate) use self::rows::{Row, Rows};
pub(crate) use self::tradeoff::Tradeoff;
use super::numbers::clipped;
/// The result of drawing, whose errors are the plotting library's.
type Drawing<T> = Result<T, plotters::drawing::DrawingAreaErrorKind<std::io::Error>>;

/// Narrow enough that its text stays legible on a phone.
const WIDTH: u32 = 460;
const HEIGHT: u32 = 300;
const FONT: (&str, i32) = ("sans-serif", 17);
const INK: RGBColor = RGBColor(0x4d, 0x53, 0x58);
const GRID: RGBColor = RGBColor(0xe4, 0xe7, 0xeb);

/// Okabe and Ito's colours, which stay apart under the common kinds of colour-blindness.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0x88, 0x88, 0x88),
];

/// A figure has no more series than colours.
pub(crate) const MOST_SERIES: usize = PALETTE.len();

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

#[derive(Debug)]
pub(crate) struct Figure {
    title: String,
    note: String,
    chart: Chart,
}

#[derive(Debug)]
pub(crate) enum Chart {
    Plot(Plot),
    Rows(Rows),
    Flow(Vec<Link>),
    Tradeoff(Tradeoff),
}

/// A figure ready for the page. Only `svg` is markup.
#[derive(Debug)]
pub(crate) struct Drawn {
    pub(crate) title: String,
    pub(crate) note: String,
    pub(crate) svg: String,
    pub(crate) legend: Vec<Key>,
}

#[derive(Debug)]
pub(crate) struct Key {
    pub(crate) name: String,
    pub(crate) colour: String,
    pub(crate) symbol: &'static str,
}

impl Figure {
    pub(crate) fn new(title: impl Into<String>, chart: Chart) -> Self {
        Self { title: title.into(), note: String::new(), chart }
    }

    /// Adds how to read it.
    pub(crate) fn noted(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    pub(crate) fn has_data(&self) -> bool {
        match &self.chart {
            Chart::Plot(plot) => plot.series.iter().any(|series| !series.points.is_empty()),
            Chart::Rows(rows) => rows.has_data(),
            Chart::Flow(links) => !links.is_empty(),
            Chart::Tradeoff(_) => true,
        }
    }

    pub(crate) fn draw(&self) -> Drawing<Drawn> {
        let (height, names) = match &self.chart {
            Chart::Plot(plot) => (HEIGHT, plot.legend()),
            Chart::Rows(rows) => (rows.height(), rows.legend()),
            Chart::Flow(_) | Chart::Tradeoff(_) => (HEIGHT, Vec::new()),
        };
        let plotted = |draw: &dyn Fn(&Area<'_>) -> Drawing<()>| {
            let mut svg = String::new();
            let area = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
            let drawn = draw(&area).and_then(|()| area.present());
            drop(area);
            drawn.map(|()| svg)
        };
        let svg = match &self.chart {
            Chart::Plot(plot) => plotted(&|area| plot.draw(area))?,
            Chart::Rows(rows) => plotted(&|area| rows.draw(area))?,
            Chart::Flow(links) => plotted(&|area| flow::draw(links, area))?,
            Chart::Tradeoff(tradeoff) => tradeoff.draw(),
        };
        let key = |((name, symbol), RGBColor(red, green, blue)): ((&str, _), RGBColor)| Key {
            name: inert_text(name).into_owned(),
            colour: format!("#{red:02x}{green:02x}{blue:02x}"),
            symbol,
        };
        let shown = if names.len() > 1 { names } else { Vec::new() };
        Ok(Drawn {
            title: inert_text(&self.title).into_owned(),
            note: inert_text(&self.note).into_owned(),
            svg,
            legend: shown.into_iter().zip(PALETTE).map(key).collect(),
        })
    }
}

/// Text for a figure. The backend escapes its markup.
fn label(text: &str, most: usize) -> String {
    clipped(&inert_text(text), most)
}

fn lettering() -> TextStyle<'static> {
    FONT.into_font().color(&INK)
}

/// An axis that holds all the values with a little room, and is never empty.
fn span(values: impl Iterator<Item = f64>) -> std::ops::Range<f64> {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = values.filter(|it| it.is_finite()).fold((f64::MAX, f64::MIN), widen);
    if low > high {
        return 0.0..1.0;
    }
    let size = low.abs().max(high.abs());
    let is_flat = high - low <= size * 1e-9;
    let room = if is_flat { (size * 0.1).max(0.5) } else { (high - low) * 0.05 };
    (if low >= 0.0 { (low - room).max(0.0) } else { low - room })..high + room
}

/// A tick's number, without the noise of its last bits.
fn tick(value: &f64) -> String {
    let (scaled, suffix) = match value.abs() {
        1e9.. => (value / 1e9, "G"),
        1e6.. => (value / 1e6, "M"),
        1e4.. => (value / 1e3, "k"),
        _ => (*value, ""),
    };
    let digits = crate::report::numbers::fixed(Some(scaled), 6);
    format!("{}{suffix}", digits.trim_end_matches('0').trim_end_matches('.'))
}
