//! Sites, sectors and neighbours, worked out from positions and azimuths.

use std::collections::BTreeMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Site;

const SECTOR_DEGREES: f64 = 30.0;
const FACING_DEGREES: f64 = 60.0;
/// Keeps the last bit of a bearing from deciding what lies exactly on an edge.
const SLACK_DEGREES: f64 = 1e-9;
const SITES_FACED: usize = 2;
const SITES_AROUND: usize = 3;
/// A cell at the network's edge faces nothing, and must not search all of it.
const SITES_SEARCHED: usize = 100;

const GENERATED_AZIMUTHS: [f64; 3] = [0.0, 120.0, 240.0];
const GENERATED_BANDS_MHZ: [f64; 2] = [800.0, 2100.0];
const GENERATED_SPACING_M: f64 = 1000.0;

/// The cells of one site.
pub(super) struct SiteCells {
    pub(super) cells: Vec<u32>,
    position: Option<[f64; 2]>,
}

/// Cells share a site by its name, or else by their position. One with neither stands alone.
pub(super) fn site_cells(sites: &[Site]) -> Vec<SiteCells> {
    let (mut places, mut groups) = (BTreeMap::new(), Vec::<Vec<u32>>::new());
    for (cell, site) in (0..).zip(sites) {
        let key = match (&site.site, site.x.zip(site.y)) {
            (Some(name), _) => Some((name.trim().to_lowercase(), None)),
            // Adding zero turns -0 into 0.
            (None, Some((x, y))) => {
                Some((String::new(), Some([x, y].map(|it| (it + 0.0).to_bits()))))
            }
            (None, None) => None,
        };
        let place = key.map_or(groups.len(), |key| *places.entry(key).or_insert(groups.len()));
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(cell);
    }
    let group = |cells: Vec<u32>| {
        let known = cells.iter().filter_map(|&it| sites[it as usize].x.zip(sites[it as usize].y));
        let count = known.clone().count() as f64;
        let sums = known.fold([0.0; 2], |[east, north], (x, y)| [east + x, north + y]);
        SiteCells { position: (count > 0.0).then(|| sums.map(|sum| sum / count)), cells }
    };
    groups.into_iter().map(group).collect()
}

fn degrees_apart(one: f64, other: f64) -> f64 {
    let turn = (one - other).abs() % 360.0;
    turn.min(360.0 - turn)
}

fn bearing(from: [f64; 2], to: [f64; 2]) -> f64 {
    libm::atan2(to[0] - from[0], to[1] - from[1]).to_degrees()
}

impl Site {
    /// Whether two cells of one site are of one sector. Those with no azimuth go by their sector's
    /// name, and those without that make one sector.
    #[doc(hidden)]
    pub fn faces_as(&self, other: &Self) -> bool {
        match [self.azimuth, other.azimuth] {
            [Some(one), Some(other)] => degrees_apart(one, other) <= SECTOR_DEGREES + SLACK_DEGREES,
            [None, None] => self.sector == other.sector,
            _ => false,
        }
    }
}

pub(super) fn sectors(site_cells: &[SiteCells], sites: &[Site]) -> Vec<Vec<u32>> {
    let are_mates = |one: u32, other: u32| sites[one as usize].faces_as(&sites[other as usize]);
    let mut all = Vec::new();
    for group in site_cells {
        let mut sectors: Vec<Vec<u32>> = Vec::new();
        for &cell in &group.cells {
            let joined = sectors.extract_if(.., |it| it.iter().any(|&mate| are_mates(cell, mate)));
            let mut sector = Vec::from_iter(joined.flatten().chain([cell]));
            sector.sort();
            sectors.push(sector);
        }
        all.extend(sectors);
    }
    all.sort();
    all
}

/// Each cell with each of its neighbours.
pub(super) fn neighbours(site_cells: &[SiteCells], sites: &[Site]) -> Vec<(u32, u32)> {
    let placed = site_cells.iter().enumerate();
    let placed =
        placed.filter_map(|(place, group)| Some(GeomWithData::new(group.position?, place)));
    let tree = RTree::bulk_load(placed.collect());
    let mut pairs = Vec::new();
    for (place, group) in site_cells.iter().enumerate() {
        for &cell in &group.cells {
            pairs.extend(group.cells.iter().map(|&other| (cell, other)));
        }
        let Some(here) = group.position else { continue };
        let others = tree.nearest_neighbor_iter_with_distance_2(here);
        let mut others = others.filter(|(it, _)| it.data != place).peekable();
        let mut nearest: Vec<(usize, f64)> = Vec::new();
        for &cell in &group.cells {
            let azimuth = sites[cell as usize].azimuth;
            let is_faced = |(_, towards): &&(usize, f64)| {
                azimuth
                    .is_none_or(|it| degrees_apart(it, *towards) <= FACING_DEGREES + SLACK_DEGREES)
            };
            let wanted = if azimuth.is_some() { SITES_FACED } else { SITES_AROUND };
            let mut found = nearest.iter().filter(is_faced).count();
            while found < wanted
                && nearest.len() < SITES_SEARCHED
                && let Some(&(_, distance)) = others.peek()
            {
                // Sites equally far are taken in the directory's order, not in the tree's.
                let tied = std::iter::from_fn(|| others.next_if(|(_, it)| *it == distance));
                let mut tied =
                    Vec::from_iter(tied.map(|(it, _)| (it.data, bearing(here, *it.geom()))));
                tied.sort_by_key(|(other, _)| *other);
                found += tied.iter().filter(is_faced).count();
                nearest.extend(tied);
            }
            for &(other, towards) in nearest.iter().filter(is_faced).take(wanted) {
                let best =
                    facing(&site_cells[other], towards + 180.0, &sites[cell as usize], sites);
                pairs.extend(best.map(|best| (cell, best)));
            }
        }
    }
    pairs
}

/// The cell of a site that points most nearly one way. Of several, that nearest in band to `own`.
fn facing(group: &SiteCells, towards: f64, own: &Site, sites: &[Site]) -> Option<u32> {
    let misfit = |cell: &u32| {
        let site = &sites[*cell as usize];
        let bands = site.frequency_mhz.zip(own.frequency_mhz);
        let degrees = site.azimuth.map_or(FACING_DEGREES, |it| degrees_apart(it, towards));
        ((degrees * 1e6).round() as u64, bands.map_or(0, |(one, other)| (one - other).abs() as u64))
    };
    group.cells.iter().copied().min_by_key(misfit)
}

/// Sites of three sectors and two bands, in rings of a hexagonal grid around the first.
pub(super) fn generated(cells: usize) -> Vec<Site> {
    const SIDES: [(i32, i32); 6] = [(-1, 1), (-1, 0), (0, -1), (1, -1), (1, 0), (0, 1)];
    const ROW_HEIGHT: f64 = 0.866_025_403_784_438_6;
    let ring = |radius: i32| {
        let steps = SIDES.into_iter().flat_map(move |side| (0..radius).map(move |_| side));
        steps.scan((radius, 0), |at, (along, up)| {
            Some(std::mem::replace(at, (at.0 + along, at.1 + up)))
        })
    };
    let site = |(number, (along, up)): (u32, (i32, i32))| {
        let cell = move |azimuth, band| Site {
            site: Some(format!("site-{number}")),
            x: Some((f64::from(along) + f64::from(up) / 2.0) * GENERATED_SPACING_M),
            y: Some((f64::from(up) * ROW_HEIGHT * GENERATED_SPACING_M).round()),
            azimuth: Some(azimuth),
            frequency_mhz: Some(band),
            ..Site::default()
        };
        GENERATED_AZIMUTHS
            .into_iter()
            .flat_map(move |it| GENERATED_BANDS_MHZ.map(|band| cell(it, band)))
    };
    (1..).zip([(0, 0)].into_iter().chain((1..).flat_map(ring))).flat_map(site).take(cells).collect()
}
