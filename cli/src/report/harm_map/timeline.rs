//! Cells or slices by time: load, sleep and breach, with a link at each incident.

use std::collections::BTreeMap;
use std::fmt::Write;

use prga_replay::{HarmMap, Incident, Tile};
use prga_traces::inert_text;

use super::{SHADES, axis, titled};
use crate::report::numbers::{clipped, count, counted, minutes};

/// In pixels, as the template has them: the names, the plot, and the ticks above it.
const LEFT: f64 = 170.0;
const WIDTH: f64 = 830.0;
const TOP: f64 = 24.0;
const ROW: f64 = 18.0;
const RING: f64 = 15.0;
/// A short breach in a long run must still show.
const LEAST_MARK: f64 = 2.0;

type Read = fn(&Tile) -> f32;

#[derive(Debug)]
pub(in crate::report) struct Timeline {
    pub(in crate::report) title: String,
    pub(in crate::report) note: String,
    pub(in crate::report) height: f64,
    /// Each row's baseline, its name as it fits, and its whole name.
    pub(in crate::report) rows: Vec<(f64, String, String)>,
    pub(in crate::report) ticks: Vec<(f64, String)>,
    /// A path for each class of the style sheet, from the bottom layer up.
    pub(in crate::report) layers: Vec<(String, String)>,
    pub(in crate::report) stories: Vec<Story>,
    pub(in crate::report) has_cells: bool,
    pub(in crate::report) has_watch: bool,
}

#[derive(Debug)]
pub(in crate::report) struct Story {
    pub(in crate::report) intent: u64,
    pub(in crate::report) title: String,
    pub(in crate::report) x: f64,
    pub(in crate::report) y: f64,
    /// False if its ring would hide that of a worse one.
    pub(in crate::report) has_ring: bool,
    /// Each part's heading and its words.
    pub(in crate::report) parts: [(&'static str, String); 4],
}

/// The strips of one row that a layer fills, joined where they touch.
#[derive(Default)]
struct Strips(Vec<[f64; 2]>);

impl Strips {
    fn add(&mut self, from: f64, until: f64) {
        match self.0.last_mut() {
            Some(last) if from - last[1] < 0.05 => last[1] = last[1].max(until),
            _ => self.0.push([from, until]),
        }
    }
}

/// From the bottom up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Load(usize),
    Asleep,
    InBreach,
    Slow,
    Harmed,
    Preempted,
}

impl Layer {
    /// Its class, and the part of a row's height that it takes.
    fn look(self) -> (String, f64, f64) {
        match self {
            Self::Load(shade) => (format!("load-{shade}"), 0.0, ROW - 1.0),
            Self::Asleep => ("asleep".to_owned(), ROW - 6.0, 4.0),
            Self::InBreach => ("breach".to_owned(), 0.0, 4.0),
            Self::Slow => ("slow".to_owned(), 0.0, ROW - 1.0),
            Self::Harmed => ("harm".to_owned(), 0.0, ROW - 1.0),
            Self::Preempted => ("preempted".to_owned(), ROW - 12.0, 10.0),
        }
    }
}

impl Timeline {
    pub(super) fn new(run: &str, harm_map: &HarmMap, shown: &[(String, Vec<usize>)]) -> Self {
        let (scenario, clock) = (&harm_map.scenario, harm_map.scenario.clock());
        let (epochs, has_cells) =
            (harm_map.counted.iter().sum::<u64>().max(1), scenario.slices().is_empty());
        let [from, until] = [0, epochs].map(|it| clock.start_of(harm_map.first_epoch + it));
        let x = |epoch: u64| LEFT + WIDTH * epoch.min(epochs) as f64 / epochs as f64;
        let top = |row: usize| TOP + ROW * row as f64;

        let mut paths: BTreeMap<Layer, String> = BTreeMap::new();
        for (row, (_, objects)) in shown.iter().enumerate() {
            for (layer, Strips(strips)) in strips(harm_map, objects, x) {
                let ((_, below, height), path) = (layer.look(), paths.entry(layer).or_default());
                for [from, until] in strips {
                    _ = write!(
                        path,
                        "M{from:.1} {}H{until:.1}v{height}H{from:.1}z",
                        top(row) + below
                    );
                }
            }
        }
        let stories = harm_map.incidents.iter().map(|incident| {
            let row = shown
                .iter()
                .position(|(_, objects)| objects[..] == [incident.harm.worst_object as usize]);
            let at = x(first_hurt(incident, harm_map));
            story(
                incident,
                harm_map,
                at.round(),
                top(row.unwrap_or(shown.len() - 1)) + ROW / 2.0 - 0.5,
            )
        });
        let mut stories = Vec::from_iter(stories);
        for place in 0..stories.len() {
            let (x, y) = (stories[place].x, stories[place].y);
            let hides = |it: &Story| it.has_ring && it.y == y && (it.x - x).abs() < RING;
            stories[place].has_ring = !stories[..place].iter().any(hides);
        }
        let incidents = match (harm_map.unsafe_commits, harm_map.incidents.len() as u64) {
            (0, _) => "No commit was unsafe.".to_owned(),
            (all, kept) if all == kept => {
                format!("{} did harm. Choose a ring for its story.", counted(all, "commit"))
            }
            (all, kept) => format!(
                "{} commits did harm, and the worst {kept} are listed. Choose a ring for its story.",
                count(all)
            ),
        };
        let ticks = axis::ticks(scenario, from, until).into_iter();
        Self {
            title: titled(if has_cells { "Cells over time" } else { "Slices over time" }, run),
            note: format!("{}. {incidents}", axis::span(scenario, from, until)),
            height: top(shown.len()) + 4.0,
            rows: shown
                .iter()
                .enumerate()
                .map(|(row, (name, _))| (top(row) + ROW - 5.0, tail(name), name.clone()))
                .collect(),
            ticks: ticks.map(|(along, name)| ((LEFT + WIDTH * along).round(), name)).collect(),
            layers: paths.into_iter().map(|(layer, path)| (layer.look().0, path)).collect(),
            stories,
            has_cells,
            has_watch: scenario.watches(),
        }
    }
}

/// Long names of cells mostly differ at their ends.
fn tail(name: &str) -> String {
    let room = if name.is_ascii() { 20 } else { 11 };
    clipped(&String::from_iter(name.chars().rev()), room).chars().rev().collect()
}

/// A row of several cells shows their mean. Sleep and breach fill their share of a column.
fn strips(
    harm_map: &HarmMap,
    objects: &[usize],
    x: impl Fn(u64) -> f64,
) -> BTreeMap<Layer, Strips> {
    let mut layers: BTreeMap<Layer, Strips> = BTreeMap::new();
    for (column, (tiles, &epochs)) in
        harm_map.tiles.iter().zip(&harm_map.counted).enumerate().filter(|(_, it)| *it.1 > 0)
    {
        let first = column as u64 * harm_map.column_epochs;
        let (from, until) = (x(first), x(first + epochs));
        let share_in = |tiles: &[Tile], read: Read| {
            objects.iter().map(|&it| f64::from(read(&tiles[it]))).sum::<f64>()
                / (epochs as f64 * objects.len() as f64)
        };
        let shade = (share_in(tiles, |it| it.load) * (SHADES + 1) as f64) as usize;
        layers.entry(Layer::Load(shade.min(SHADES))).or_default().add(from, until);
        if matches!(objects, [only] if tiles[*only].is_preempted) {
            layers.entry(Layer::Preempted).or_default().add(from, from + LEAST_MARK);
        }
        let marks: [(Layer, Read, f64); 4] = [
            (Layer::Slow, |it| it.slow, LEAST_MARK),
            (Layer::Asleep, |it| it.asleep, 0.0),
            (Layer::InBreach, |it| it.in_breach - it.harmed, LEAST_MARK),
            (Layer::Harmed, |it| it.harmed, LEAST_MARK),
        ];
        for (layer, read, least) in marks {
            let width = share_in(tiles, read) * (until - from);
            if width > 0.0 {
                // A part of a column joins the side on which it goes on.
                let beside = |at: Option<usize>| {
                    at.and_then(|at| harm_map.tiles.get(at)).map_or(0.0, |it| share_in(it, read))
                };
                let (width, is_late) =
                    (width.max(least), beside(Some(column + 1)) > beside(column.checked_sub(1)));
                let start = if is_late { (until - width).max(from) } else { from };
                layers.entry(layer).or_default().add(start, start + width);
            }
        }
    }
    layers
}

/// When the cell or slice that an incident hurt most was first harmed, in epochs of the figures.
fn first_hurt(incident: &Incident, harm_map: &HarmMap) -> u64 {
    let harm = incident.harm;
    let [from, until] =
        [harm.from_epoch, harm.until_epoch].map(|it| it.saturating_sub(harm_map.first_epoch));
    let is_harmed = |column: &u64| {
        harm_map
            .tiles
            .get(*column as usize)
            .map(|tiles| tiles[harm.worst_object as usize])
            .is_some_and(|tile| tile.harmed + tile.slow > 0.0)
    };
    let column =
        (from / harm_map.column_epochs..until.div_ceil(harm_map.column_epochs)).find(is_harmed);
    column.map_or(from, |it| from.max(it * harm_map.column_epochs))
}

fn story(incident: &Incident, harm_map: &HarmMap, x: f64, y: f64) -> Story {
    let words = |text: &str| clipped(&inert_text(text), 1_200);
    let harm = minutes(harm_map.scenario.clock().minutes(incident.harm.epochs));
    Story {
        intent: incident.intent,
        title: format!(
            "Intent {}, {}: {harm} of harm",
            incident.intent,
            super::label(&incident.title)
        ),
        x,
        y,
        has_ring: true,
        parts: [
            ("The proposal", words(&incident.proposal)),
            ("What the gate saw", words(&incident.gate.join(" "))),
            ("Whom it hurt", words(&incident.damage)),
            ("What ended it", words(&incident.ending)),
        ],
    }
}
