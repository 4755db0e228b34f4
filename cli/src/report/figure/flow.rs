//! Bands from sources to ends, each as thick as its count.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Drawing;
use super::{Area, HEIGHT, INK, PALETTE, WIDTH, label, lettering};
use crate::report::numbers::count;

/// Between two nodes, so that even a thin one has room for its name.
const GAP: f64 = 18.0;
const MARGIN: f64 = 10.0;
const LEFT: i32 = 180;
const RIGHT: i32 = WIDTH as i32 - 150;
const NODE_WIDTH: i32 = 5;
const CURVE_STEPS: i32 = 16;

/// Sources are laid out in the order of their first link.
#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) from: String,
    pub(crate) to: String,
    /// The end's place from the top, and its colour.
    pub(crate) rank: usize,
    pub(crate) count: u64,
}

struct Node<'a> {
    name: &'a str,
    total: u64,
    top: f64,
    /// Where its next band starts.
    filled: f64,
}

fn nodes<'a>(ends: impl Iterator<Item = (&'a str, u64)>) -> Vec<Node<'a>> {
    let mut nodes: Vec<Node<'a>> = Vec::new();
    for (name, count) in ends {
        match nodes.iter_mut().find(|node| node.name == name) {
            Some(node) => node.total += count,
            None => nodes.push(Node { name, total: count, top: 0.0, filled: 0.0 }),
        }
    }
    nodes
}

fn take(nodes: &mut [Node<'_>], name: &str, thickness: f64) -> f64 {
    let Some(node) = nodes.iter_mut().find(|node| node.name == name) else { return 0.0 };
    node.filled += thickness;
    node.top + node.filled - thickness
}

pub(super) fn draw(links: &[Link], area: &Area<'_>) -> Drawing<()> {
    let mut by_end = Vec::from_iter(links);
    by_end.sort_by_key(|link| link.rank);
    let mut sides = [
        nodes(links.iter().map(|link| (link.from.as_str(), link.count))),
        nodes(by_end.iter().map(|link| (link.to.as_str(), link.count))),
    ];
    let total = links.iter().map(|link| link.count).sum::<u64>().max(1) as f64;
    let gaps = |side: &[Node<'_>]| GAP * side.len().saturating_sub(1) as f64;
    let room = f64::from(HEIGHT) - 2.0 * MARGIN - gaps(&sides[0]).max(gaps(&sides[1]));
    let thickness = |count: u64| room * count as f64 / total;
    for side in &mut sides {
        let mut top = (f64::from(HEIGHT) - room - gaps(side)) / 2.0;
        for node in side {
            node.top = top;
            top += thickness(node.total) + GAP;
        }
    }

    for link in by_end {
        let thick = thickness(link.count);
        let from = take(&mut sides[0], &link.from, thick);
        let to = take(&mut sides[1], &link.to, thick);
        let edge = |step: i32, below: f64| {
            let along = f64::from(step) / f64::from(CURVE_STEPS);
            let y = from + (to - from) * along * along * (3.0 - 2.0 * along) + below;
            (LEFT + (RIGHT - LEFT) * step / CURVE_STEPS, y.round() as i32)
        };
        let upper = (0..=CURVE_STEPS).map(|step| edge(step, 0.0));
        let lower = (0..=CURVE_STEPS).rev().map(|step| edge(step, thick.max(1.0)));
        let colour = PALETTE[link.rank % PALETTE.len()].mix(0.7);
        area.draw(&Polygon::new(Vec::from_iter(upper.chain(lower)), colour))?;
    }

    for (side, (x, outward)) in sides.iter().zip([(LEFT, -1), (RIGHT, 1)]) {
        for node in side {
            let bottom = node.top + thickness(node.total).max(1.0);
            let (top, bottom) = (node.top.round() as i32, bottom.round() as i32);
            area.draw(&Rectangle::new(
                [(x, top), (x + outward * NODE_WIDTH, bottom)],
                INK.filled(),
            ))?;
            let anchor = Pos::new(if outward < 0 { HPos::Right } else { HPos::Left }, VPos::Center);
            let text = format!("{} {}", label(node.name, 18), count(node.total));
            let at = (x + outward * 2 * NODE_WIDTH, (top + bottom) / 2);
            area.draw(&Text::new(text, at, lettering().pos(anchor)))?;
        }
    }
    Ok(())
}
