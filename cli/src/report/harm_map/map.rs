//! Sites and their sectors, coloured by harm or by saving.

mod places;

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use prga_model::Scenario;
use prga_replay::HarmMap;

use self::places::{Place, Places};
use super::{SHADES, label, saving_pct, sums, titled, worst_first};
use crate::report::numbers::{clipped, count, fixed, minutes};

/// Past this, only the worst sectors are drawn, and the other sites are dots.
const MOST_SECTORS: usize = 1_200;
const MOST_NAMED_SITES: usize = 40;
/// The most that each shade but the last stands for. They are fixed, so that pages can be compared.
const HARM_LIMITS: [f64; SHADES - 1] = [10.0, 50.0, 250.0];
const SAVING_LIMITS: [f64; SHADES - 1] = [5.0, 10.0, 20.0];

#[derive(Debug)]
pub(in crate::report) struct Map {
    pub(in crate::report) height: f64,
    /// The ways to colour it.
    pub(in crate::report) layers: Vec<Layer>,
    pub(in crate::report) wedges: Vec<Wedge>,
    /// One path of dots.
    pub(in crate::report) others: String,
    pub(in crate::report) names: Vec<(f64, f64, String)>,
    pub(in crate::report) note: String,
}

#[derive(Debug)]
pub(in crate::report) struct Layer {
    pub(in crate::report) name: String,
    /// The style sheet's name for its shades.
    pub(in crate::report) scale: &'static str,
    /// What each shade stands for.
    pub(in crate::report) keys: Vec<String>,
    /// Each sector's.
    shades: Vec<usize>,
}

#[derive(Debug)]
pub(in crate::report) struct Wedge {
    pub(in crate::report) path: String,
    /// Its shade in each layer.
    pub(in crate::report) classes: String,
    pub(in crate::report) title: String,
}

impl Layer {
    fn new(
        name: String,
        scale: &'static str,
        unit: &str,
        values: &[f64],
        limits: [f64; SHADES - 1],
    ) -> Self {
        let keys =
            limits.iter().map(|limit| format!("up to {limit}{unit}")).chain(["more".to_owned()]);
        let shade =
            |value: &f64| usize::from(*value > 1e-9) + limits.partition_point(|it| it < value);
        Self {
            name,
            scale,
            keys: ["none".to_owned()].into_iter().chain(keys).collect(),
            shades: values.iter().map(|it| shade(it).min(SHADES)).collect(),
        }
    }
}

impl Map {
    pub(super) fn new(scenario: &Scenario, runs: &[(&str, HarmMap)]) -> Self {
        let sectors = scenario.sectors();
        let cells = |sector: usize| Vec::from_iter(sectors[sector].iter().map(|&it| it as usize));
        let all = Vec::from_iter(runs.iter().map(|(_, harm_map)| {
            Vec::from_iter((0..sectors.len()).map(|sector| sums(harm_map, cells(sector))))
        }));
        let layers = layers(runs, &all);
        let mut drawn = worst_first(sectors.len(), runs, cells);
        let rest = drawn.split_off(drawn.len().min(MOST_SECTORS));
        let places = Places::new(scenario);

        // The worst are drawn last, so that nothing covers them.
        let wedges = drawn.iter().rev().map(|&sector| {
            let names = Vec::from_iter(
                sectors[sector].iter().take(6).map(|&it| label(scenario.directory().name(it))),
            );
            let figures = runs.iter().zip(&all).map(|((run, _), sums)| describe(run, sums[sector]));
            let classes = layers
                .iter()
                .enumerate()
                .map(|(place, it)| format!("m{place}-{}", it.shades[sector]));
            Wedge {
                path: wedge(&places.sectors[sector], places.radius),
                classes: Vec::from_iter(classes).join(" "),
                title: format!("{}: {}", names.join(", "), Vec::from_iter(figures).join("; ")),
            }
        });
        let dots = BTreeSet::from_iter(
            rest.iter().map(|&it| (places.sectors[it].x as i32, places.sectors[it].y as i32)),
        );
        let mut note = places.note.to_owned();
        if !rest.is_empty() {
            let figures = runs.iter().map(|(run, harm_map)| {
                describe(run, sums(harm_map, rest.iter().flat_map(|&it| cells(it))))
            });
            note += &format!(
                " Only the worst {} sectors are drawn. The other {} are dots, with {}.",
                count(drawn.len() as u64),
                count(rest.len() as u64),
                Vec::from_iter(figures).join(", and ")
            );
        }
        let named = if places.sites.len() <= MOST_NAMED_SITES { &places.sites[..] } else { &[] };
        let room = (places.radius / 3.5) as usize + 2;
        Self {
            height: places.height.ceil(),
            wedges: wedges.collect(),
            layers,
            others: dots.iter().map(|(x, y)| format!("M{x} {y}h1")).collect(),
            names: named
                .iter()
                .map(|(x, y, name)| {
                    (x.round(), (y + places.radius + 13.0).round(), clipped(&label(name), room))
                })
                .collect(),
            note,
        }
    }
}

/// Harm a day, and then the saving, in each run.
fn layers(runs: &[(&str, HarmMap)], all: &[Vec<[f64; 3]>]) -> Vec<Layer> {
    let harm = runs.iter().zip(all).map(|((run, harm_map), sums)| {
        let days = harm_map.scenario.clock().minutes(harm_map.counted.iter().sum()) / 1_440.0;
        let values = Vec::from_iter(sums.iter().map(|it| it[0] / days));
        Layer::new(titled("Harm", run), "harm", " min a day", &values, HARM_LIMITS)
    });
    let saving = runs.iter().zip(all).map(|((run, _), sums)| {
        let values = Vec::from_iter(sums.iter().copied().map(saving_pct));
        Layer::new(titled("Saving", run), "saving", "%", &values, SAVING_LIMITS)
    });
    harm.chain(saving).collect()
}

fn describe(run: &str, sums: [f64; 3]) -> String {
    titled(
        &format!("{} of harm and {}% saved", minutes(sums[0]), fixed(Some(saving_pct(sums)), 1)),
        run,
    )
}

#[expect(clippy::disallowed_methods, reason = "a drawing reaches no record")]
fn wedge(place: &Place, radius: f64) -> String {
    let Place { x, y, azimuth, width } = *place;
    let rim = |degrees: f64| {
        let (east, north) = (degrees * TAU / 360.0).sin_cos();
        format!("{:.1} {:.1}", x + radius * east, y - radius * north)
    };
    let [first, middle, last] = [-0.5, 0.0, 0.5].map(|side| rim(azimuth + side * width));
    let start = if width < 360.0 { format!("M{x:.1} {y:.1}L") } else { "M".to_owned() };
    let arc = format!("A{radius:.1} {radius:.1} 0 0 1 ");
    format!("{start}{first}{arc}{middle}{arc}{last}z")
}
