//! Lines and stacked bars on two numeric axes.

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use prga_replay::stats::Spread;

use super::Drawing;
use super::{Area, GRID, INK, PALETTE, label, lettering, span, tick};

/// A longer series is thinned evenly, to keep the page small.
const MOST_POINTS: usize = 240;
/// A line with more points than this gets no markers.
const MOST_MARKED: usize = 45;

type Canvas<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

#[derive(Debug)]
pub(crate) struct Plot {
    /// With its unit.
    pub(crate) x_axis: String,
    pub(crate) y_axis: String,
    pub(crate) series: Vec<Series>,
    /// Named values of x, such as thresholds.
    pub(crate) marks: Vec<(String, f64)>,
}

#[derive(Debug)]
pub(crate) struct Series {
    pub(crate) name: String,
    pub(crate) shape: Shape,
    pub(crate) points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Line,

    /// Bars this wide from each x. Each fills its point's interval, so that series can stack.
    Bars(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) interval: Option<[f64; 2]>,
}

impl Point {
    pub(crate) fn new(x: f64, y: f64) -> Self {
        Self { x, y, interval: None }
    }

    pub(crate) fn of_spread(x: f64, spread: Spread) -> Option<Self> {
        // Student's interval can reach below zero, where no time, size or rate lies.
        let interval = spread.interval.map(|[low, high]| [low.max(0.0), high]);
        Some(Self { x, y: spread.mean?, interval })
    }
}

impl Series {
    pub(crate) fn new(name: &str, shape: Shape, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.to_owned(), shape, points: points.into_iter().collect() }
    }

    fn draw(&self, canvas: &mut Canvas<'_, '_>, place: usize) -> Drawing<()> {
        let colour = PALETTE[place];
        let every = self.points.len().div_ceil(MOST_POINTS).max(1);
        let points = || self.points.iter().step_by(every);
        let intervals = || points().filter_map(|point| Some((point.x, point.interval?)));
        if let Shape::Bars(width) = self.shape {
            let bars = intervals().filter(|(_, [low, high])| high > low).map(|(x, [low, high])| {
                Rectangle::new([(x, low), (x + width, high)], colour.filled())
            });
            canvas.draw_series(bars)?;
            return Ok(());
        }
        let whisker = |(x, [low, high]): (f64, [f64; 2])| {
            PathElement::new([(x, low), (x, high)], colour.mix(0.55).stroke_width(2))
        };
        canvas.draw_series(intervals().map(whisker))?;
        let places = || points().map(|point| (point.x, point.y));
        canvas.draw_series(LineSeries::new(places(), colour.stroke_width(2)))?;
        if self.points.len() <= MOST_MARKED {
            // Shapes alternate too, for readers and printers without colour.
            if place.is_multiple_of(2) {
                canvas.draw_series(places().map(|at| Circle::new(at, 3, colour.filled())))?;
            } else {
                let marker = |at| TriangleMarker::new(at, 5, colour.filled());
                canvas.draw_series(places().map(marker))?;
            }
        }
        Ok(())
    }
}

impl Plot {
    pub(crate) fn new(x_axis: &str, y_axis: &str, series: Vec<Series>) -> Self {
        Self { x_axis: x_axis.to_owned(), y_axis: y_axis.to_owned(), series, marks: Vec::new() }
    }

    pub(crate) fn marked(mut self, name: &str, x: f64) -> Self {
        self.marks.push((name.to_owned(), x));
        self
    }

    pub(super) fn legend(&self) -> Vec<(&str, &'static str)> {
        let symbol = |place: usize, series: &Series| match series.shape {
            Shape::Bars(_) => "■",

            Shape::Line if series.points.len() > MOST_MARKED => "━",
            _ => ["●", "▲"][place % 2],
        };
        let keys = self.series.iter().enumerate();
        keys.map(|(place, series)| (series.name.as_str(), symbol(place, series))).collect()
    }

    pub(super) fn draw(&self, area: &Area<'_>) -> Drawing<()> {
        let shown = || self.series.iter().take(PALETTE.len());
        let xs = shown().flat_map(|series| {
            let width = if let Shape::Bars(width) = series.shape { width } else { 0.0 };
            series.points.iter().flat_map(move |point| [point.x, point.x + width])
        });
        let xs = span(xs.chain(self.marks.iter().map(|(_, x)| *x)));
        let points = shown().flat_map(|series| &series.points);
        let ys = span(points.flat_map(|it| it.interval.into_iter().flatten().chain([it.y])));
        let room_for_marks = 0.08 * self.marks.len() as f64 * (ys.end - ys.start);
        let ys = ys.start..ys.end + room_for_marks;
        let mut canvas = ChartBuilder::on(area)
            // An axis title stands at the edge, and some fonts reach past their nominal height.
            .margin(6)
            .margin_top(10)
            .margin_right(18)
            .x_label_area_size(46)
            .y_label_area_size(66)
            .build_cartesian_2d(xs.clone(), ys.clone())?;
        canvas
            .configure_mesh()
            .x_desc(label(&self.x_axis, 44))
            .y_desc(label(&self.y_axis, 36))
            .x_labels(7)
            .y_labels(7)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .max_light_lines(0)
            .bold_line_style(GRID)
            .axis_style(INK)
            .label_style(lettering())
            .axis_desc_style(lettering())
            .draw()?;
        for (place, series) in shown().enumerate() {
            series.draw(&mut canvas, place)?;
        }
        for (place, (name, x)) in self.marks.iter().enumerate() {
            // Each name stands at the top of its own rule, and points away from the others.
            let top = ys.end - place as f64 * room_for_marks / self.marks.len() as f64;
            canvas.draw_series(DashedLineSeries::new(
                [(*x, ys.start), (*x, top)],
                5,
                4,
                BLACK.into(),
            ))?;
            let name = label(name, 24);
            let (along, needed) =
                ((x - xs.start) / (xs.end - xs.start), 0.02 * name.chars().count() as f64);
            let has_one_beyond = self.marks.iter().any(|(_, other)| other > x);
            let goes_left = (has_one_beyond && along > needed) || along + needed > 1.04;
            let (side, gap) = if goes_left { (HPos::Right, -4) } else { (HPos::Left, 4) };
            let style = lettering().color(&BLACK).pos(Pos::new(side, VPos::Top));
            canvas.draw_series([EmptyElement::at((*x, top)) + Text::new(name, (gap, 0), style)])?;
        }
        Ok(())
    }
}
