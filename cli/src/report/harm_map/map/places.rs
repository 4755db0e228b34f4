//! Where each sector lies on the map, and where it points.

use std::collections::BTreeMap;

use prga_model::Scenario;

/// In pixels, as the template has it.
const WIDTH: f64 = 600.0;
const MOST_HEIGHT: f64 = 460.0;
const MOST_RADIUS: f64 = 42.0;
const LEAST_RADIUS: f64 = 4.0;
const MARGIN: f64 = MOST_RADIUS + 18.0;
/// The distance to the nearest site is taken from so many of them.
const SAMPLED_SITES: usize = 200;

/// Angles are in degrees, clockwise from north.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) azimuth: f64,
    pub(super) width: f64,
}

pub(super) struct Places {
    pub(super) sectors: Vec<Place>,
    pub(super) sites: Vec<(f64, f64, String)>,
    pub(super) radius: f64,
    pub(super) height: f64,
    pub(super) note: &'static str,
}

struct Site {
    name: String,
    at: Option<[f64; 2]>,
    /// Each with its azimuth, if that is known.
    sectors: Vec<(usize, Option<f64>)>,
}

/// Sectors are one site if they name it, or else stand at one point.
fn sites(scenario: &Scenario) -> Vec<Site> {
    let (mut sites, mut known) = (Vec::<Site>::new(), BTreeMap::new());
    for (sector, cells) in scenario.sectors().iter().enumerate() {
        let facts = scenario.sites().get(cells[0] as usize).cloned().unwrap_or_default();
        let at = facts.x.zip(facts.y).map(<[f64; 2]>::from);
        let point = at.filter(|_| facts.site.is_none()).map(|it| it.map(f64::to_bits));
        let alone = (facts.site.is_none() && at.is_none()).then_some(sector);
        let place = *known.entry((facts.site.clone(), point, alone)).or_insert(sites.len());
        if place == sites.len() {
            sites.push(Site { name: facts.site.unwrap_or_default(), at, sectors: Vec::new() });
        }
        sites[place].sectors.push((sector, facts.azimuth));
    }
    for site in sites.iter_mut().filter(|it| it.name.is_empty()) {
        let cells = site.sectors.iter().flat_map(|(sector, _)| &scenario.sectors()[*sector]);
        site.name = shared_words(&Vec::from_iter(cells.map(|&it| scenario.directory().name(it))));
    }
    sites
}

/// The whole words with which all of some names begin, or else the first name.
fn shared_words(names: &[&str]) -> String {
    let mut ends = names[0].char_indices().filter(|(at, c)| *at > 0 && !c.is_alphanumeric());
    let is_shared = |(at, c): &(usize, char)| {
        names.len() > 1 && names.iter().all(|it| it.starts_with(&names[0][..at + c.len_utf8()]))
    };
    ends.rfind(is_shared).map_or(names[0], |(at, _)| &names[0][..at]).to_owned()
}

/// Puts the sites that have a position to scale, with north up. Gives their height and their spacing.
fn to_scale(sites: &mut [Site]) -> (f64, f64) {
    let mut points = Vec::from_iter(sites.iter_mut().filter_map(|it| it.at.as_mut()));
    if points.is_empty() {
        return (0.0, f64::INFINITY);
    }
    let [[west, east], [south, north]] = [0, 1].map(|side| {
        points
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], it| [low.min(it[side]), high.max(it[side])])
    });
    let scale = ((WIDTH - 2.0 * MARGIN) / (east - west))
        .min((MOST_HEIGHT - 2.0 * MARGIN) / (north - south));
    let scale = if scale.is_finite() { scale } else { 0.0 };
    for point in &mut points {
        **point = [
            WIDTH / 2.0 + (point[0] - west / 2.0 - east / 2.0) * scale,
            MARGIN + (north - point[1]) * scale,
        ];
    }
    let sampled = points.iter().step_by(points.len().div_ceil(SAMPLED_SITES));
    let mut nearest = Vec::from_iter(sampled.map(|own| {
        let squares = points
            .iter()
            .map(|it| (it[0] - own[0]) * (it[0] - own[0]) + (it[1] - own[1]) * (it[1] - own[1]));
        squares.filter(|it| *it > 0.0).fold(f64::INFINITY, f64::min).sqrt()
    }));
    nearest.sort_by(f64::total_cmp);
    (2.0 * MARGIN + (north - south) * scale, nearest[nearest.len() / 4])
}

impl Places {
    pub(super) fn new(scenario: &Scenario) -> Self {
        let mut sites = sites(scenario);
        let (top, spacing) = to_scale(&mut sites);
        let unplaced = sites.iter().filter(|it| it.at.is_none()).count();
        let across = (1.6 * unplaced as f64).sqrt().ceil().max(5.0);
        let pitch = WIDTH / across;
        let note = match unplaced {
            0 => "Each wedge is a sector, and north is up.",
            all if all == sites.len() => {
                "The sites have no positions, so they stand in a grid; `--topology` gives \
                 them. Each wedge or disc is a sector."
            }
            _ => {
                "Each wedge is a sector, and north is up. Sites with no position stand in \
                 a grid below."
            }
        };
        let radius = (0.45 * spacing).min(if unplaced > 0 { 0.36 * pitch } else { MOST_RADIUS });
        let mut places = Self {
            sectors: vec![Place::default(); scenario.sectors().len()],
            sites: Vec::new(),
            radius: radius.clamp(LEAST_RADIUS, MOST_RADIUS),
            height: top
                + (unplaced as f64 / across).ceil() * pitch
                + if unplaced > 0 { 8.0 } else { 0.0 },
            note,
        };
        let mut slots = (0..).map(|slot| {
            let slot = f64::from(slot);
            [(slot % across + 0.5) * pitch, top + ((slot / across).floor() + 0.45) * pitch]
        });
        for Site { name, at, sectors } in sites {
            let [x, y] = at.or_else(|| slots.next()).unwrap_or_default();
            let even = 360.0 / sectors.len() as f64;
            for (place, (sector, azimuth)) in sectors.into_iter().enumerate() {
                let width = if azimuth.is_some() { 0.8 * even.min(120.0) } else { even };
                places.sectors[sector] =
                    Place { x, y, azimuth: azimuth.unwrap_or(even * place as f64), width };
            }
            places.sites.push((x, y, name));
        }
        places
    }
}
