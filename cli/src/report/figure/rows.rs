//! Named rows of dots with intervals, on one numeric axis.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Drawing;
use super::{Area, GRID, INK, PALETTE, label, lettering, span, tick};

/// More would not be read, and the table beside the figure has them all.
const MOST_ROWS: usize = 40;
const ROW_HEIGHT: u32 = 28;
const AXIS_HEIGHT: u32 = 46;
const LABEL_CHARS: usize = 24;
/// Enough for a wide font, such as DejaVu Sans.
const CHAR_WIDTH: u32 = 9;

#[derive(Debug)]
pub(crate) struct Rows {
    /// With its unit.
    pub(crate) axis: String,
    /// The name of each of a row's values.
    pub(crate) series: Vec<String>,
    pub(crate) rows: Vec<Row>,
}

#[derive(Debug)]
pub(crate) struct Row {
    pub(crate) label: String,
    /// For each series, a value and its interval.
    pub(crate) values: Vec<(Option<f64>, Option<[f64; 2]>)>,
}

impl Rows {
    fn shown(&self) -> &[Row] {
        &self.rows[..self.rows.len().min(MOST_ROWS)]
    }

    pub(super) fn has_data(&self) -> bool {
        self.shown().iter().flat_map(|row| &row.values).any(|(value, _)| value.is_some())
    }

    pub(super) fn height(&self) -> u32 {
        AXIS_HEIGHT + 8 + ROW_HEIGHT * self.shown().len() as u32
    }

    pub(super) fn legend(&self) -> Vec<(&str, &'static str)> {
        self.series.iter().map(String::as_str).zip(["●", "▲"].into_iter().cycle()).collect()
    }

    pub(super) fn draw(&self, area: &Area<'_>) -> Drawing<()> {
        let rows = self.shown();
        let values = rows.iter().flat_map(|row| &row.values);
        let values = values.flat_map(|(value, ends)| ends.iter().flatten().chain(value).copied());
        // Zero is on the axis, so that a small gap does not look like a large one.
        let xs = span(values.chain([0.0]));
        let labels = Vec::from_iter(rows.iter().map(|row| label(&row.label, LABEL_CHARS)));
        let widest = labels.iter().map(|text| text.chars().count()).max().unwrap_or_default();
        let mut canvas = ChartBuilder::on(area)
            .margin_top(8)
            .margin_right(22)
            .margin_left(20 + CHAR_WIDTH * widest as u32)
            .x_label_area_size(AXIS_HEIGHT)
            .build_cartesian_2d(xs.clone(), 0.0..rows.len() as f64)?;
        canvas
            .configure_mesh()
            .disable_y_mesh()
            .x_desc(label(&self.axis, 36))
            .x_labels(6)
            .x_label_formatter(&tick)
            .max_light_lines(0)
            .bold_line_style(GRID)
            .axis_style(INK)
            .label_style(lettering())
            .axis_desc_style(lettering())
            .draw()?;
        for (place, (row, text)) in rows.iter().zip(labels).enumerate() {
            let middle = (rows.len() - place) as f64 - 0.5;
            let (left, level) = canvas.backend_coord(&(xs.start, middle));
            let style = lettering().pos(Pos::new(HPos::Right, VPos::Center));
            area.draw(&Text::new(text, (left - 10, level), style))?;
            canvas.draw_series([PathElement::new([(xs.start, middle), (xs.end, middle)], GRID)])?;
            for (series, ((value, ends), colour)) in row.values.iter().zip(PALETTE).enumerate() {
                let y = middle + 0.3 * ((row.values.len() - 1) as f64 / 2.0 - series as f64);
                let whisker = |[low, high]: [f64; 2]| {
                    PathElement::new([(low, y), (high, y)], colour.stroke_width(2))
                };
                canvas.draw_series(ends.map(whisker))?;
                if series.is_multiple_of(2) {
                    canvas.draw_series(value.map(|x| Circle::new((x, y), 4, colour.filled())))?;
                } else {
                    let marker = |x| TriangleMarker::new((x, y), 6, colour.filled());
                    canvas.draw_series(value.map(marker))?;
                }
            }
        }
        Ok(())
    }
}
