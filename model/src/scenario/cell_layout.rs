//! The objects of a network, and how its cells lie.

use std::sync::{Arc, OnceLock};

use super::{
    Cells, NetworkKeys, ScenarioError, Settings, Site, Surroundings, WorldRules, geometry,
};
use crate::{Directory, UnknownName, UseCase, limits};

/// Frequencies this close are one band, as 2110 and 2170 MHz are.
const BAND_WIDTH: f64 = 1.05;

/// Where a layout's neighbours are from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LayoutSource {
    #[default]
    Ring,
    Generated,
    Sites,
    Table,
}

/// Each list is by a cell's position in the directory. For slices they are empty.
#[derive(Debug, Default)]
pub(crate) struct CellLayout {
    pub(crate) source: LayoutSource,
    pub(crate) sites: Vec<Site>,
    /// Sorted.
    pub(crate) neighbours: Vec<Vec<u32>>,
    /// One for each neighbour, where a relation table gives them.
    weights: Vec<Vec<f64>>,
    /// The cells of each sector, sorted. A cell with no site is a sector alone.
    pub(crate) sectors: Vec<Vec<u32>>,
    sector_of: Vec<u32>,
    pub(crate) capacities: Vec<f64>,
    pub(crate) never_sleeps: Vec<bool>,
    pub(crate) has_watts: bool,
    /// In Mb/s if any is known, and otherwise the capacities.
    pub(crate) top_speeds: Vec<f64>,
    pub(crate) has_mbps: bool,
    surroundings: OnceLock<Arc<Surroundings>>,
}

impl Site {
    #[doc(hidden)]
    pub fn is_placed(&self) -> bool {
        self.site.is_some() || self.x.is_some()
    }

    /// Whether anything tells if it gives coverage.
    #[doc(hidden)]
    pub fn has_layer(&self) -> bool {
        self.frequency_mhz.is_some() || self.gives_coverage.is_some()
    }

    /// Takes from `other` what this lacks.
    pub(crate) fn or(self, other: &Self) -> Self {
        Self {
            site: self.site.or_else(|| other.site.clone()),
            x: self.x.or(other.x),
            y: self.y.or(other.y),
            azimuth: self.azimuth.or(other.azimuth),
            frequency_mhz: self.frequency_mhz.or(other.frequency_mhz),
            capacity: self.capacity.or(other.capacity),
            idle_w: self.idle_w.or(other.idle_w),
            slope_w: self.slope_w.or(other.slope_w),
            sector: self.sector.or_else(|| other.sector.clone()),
            gives_coverage: self.gives_coverage.or(other.gives_coverage),
            top_mbps: self.top_mbps.or(other.top_mbps),
        }
    }
}

impl CellLayout {
    pub(super) fn new(settings: &Settings, directory: &Directory) -> Result<Self, ScenarioError> {
        if settings.use_case != UseCase::EnergySaving {
            return Ok(Self::default());
        }
        let (network, count) = (&settings.network, directory.names().len());
        let has_sectors = WorldRules::of(settings).has_sectors;
        let (sites, source) = sites(network, directory, has_sectors)?;
        let site_cells = geometry::site_cells(&sites);
        if let Some(group) = site_cells.iter().find(|group| group.cells.len() > limits::NEIGHBOURS)
        {
            let (name, limit) = (directory.name(group.cells[0]), limits::NEIGHBOURS);
            return Err(ScenarioError(format!(
                "the site of `{name}` has {} cells, past the limit of {limit}",
                group.cells.len()
            )));
        }
        let sectors = geometry::sectors(&site_cells, &sites);
        let mut sector_of = vec![0; count];
        for (sector, cells) in (0..).zip(&sectors) {
            cells.iter().for_each(|&cell| sector_of[cell as usize] = sector);
        }
        let mut never_sleeps = vec![false; count];
        for name in network.never_sleep.iter().flatten() {
            // A preset's cells are stand-ins until the files name the real ones.
            if let Some(cell) = directory.find(name) {
                never_sleeps[cell as usize] = true;
            }
        }
        let usual = median(&sites, |site| site.capacity).unwrap_or(1.0);
        let capacity = |site: &Site| site.capacity.unwrap_or(usual);
        let mbps_per_unit = median(&sites, |site| Some(site.top_mbps? / capacity(site)));
        let top = |it: &Site| it.top_mbps.unwrap_or(mbps_per_unit.unwrap_or(1.0) * capacity(it));
        let mut layout = Self {
            top_speeds: sites.iter().map(top).collect(),
            has_mbps: mbps_per_unit.is_some(),
            source,
            sectors,
            sector_of,
            never_sleeps,
            capacities: sites.iter().map(capacity).collect(),
            has_watts: network.radio.is_some_and(|radio| radio.idle_w > 0.0)
                || sites.iter().any(|site| site.idle_w.is_some()),
            sites,
            ..Self::default()
        };
        layout.link(network, directory, &site_cells, has_sectors)?;
        Ok(layout)
    }

    fn link(
        &mut self,
        network: &NetworkKeys,
        directory: &Directory,
        site_cells: &[geometry::SiteCells],
        has_sectors: bool,
    ) -> Result<(), ScenarioError> {
        let (mut pairs, is_table) = stated_pairs(network, directory)?;
        let count = self.sites.len() as u32;
        if is_table {
            self.source = LayoutSource::Table;
        } else if self.source == LayoutSource::Ring {
            let steps = 1..=network.ring_neighbours.unwrap_or_default() / 2;
            let around = |cell: u32| {
                let both = steps.clone().flat_map(|it| [cell + it, cell + count - it % count]);
                let others = both.map(|other| other % count).filter(|other| *other != cell);
                let mut others = Vec::from_iter(others);
                others.sort_unstable();
                others.dedup();
                others
            };
            self.neighbours = (0..count).map(around).collect();
            return Ok(());
        } else {
            let faced = geometry::neighbours(site_cells, &self.sites);
            pairs.extend(faced.into_iter().map(|(cell, other)| (cell, other, 1.0)));
        }
        let has_relations = network.relations.iter().flatten().next().is_some();
        let is_one_way =
            has_relations || matches!(self.source, LayoutSource::Sites | LayoutSource::Generated);
        // The paper's network needs every pair both ways.
        if !(is_one_way && has_sectors) {
            pairs.extend(Vec::from_iter(pairs.iter().map(|&(a, b, weight)| (b, a, weight))));
        }
        pairs.retain(|(cell, other, _)| cell != other);
        pairs.sort_by_key(|&(cell, other, _)| (cell, other));
        pairs.dedup_by_key(|&mut (cell, other, _)| (cell, other));

        self.neighbours = vec![Vec::new(); count as usize];
        self.weights = vec![Vec::new(); count as usize];
        for own in pairs.chunk_by(|one, next| one.0 == next.0) {
            let (cell, limit) = (own[0].0, limits::NEIGHBOURS);
            if own.len() > limit {
                let (name, count) = (directory.name(cell), own.len());
                return Err(ScenarioError(format!(
                    "`{name}` has {count} neighbours, past the limit of {limit}"
                )));
            }
            self.neighbours[cell as usize] = own.iter().map(|pair| pair.1).collect();
            if has_relations {
                self.weights[cell as usize] = own.iter().map(|pair| pair.2).collect();
            }
        }
        Ok(())
    }

    pub(crate) fn surroundings(&self) -> &Arc<Surroundings> {
        self.surroundings.get_or_init(|| Arc::new(Surroundings::new(self)))
    }

    /// The other cells of a cell's sector.
    pub(crate) fn mates(&self, cell: u32) -> impl Iterator<Item = u32> + Clone {
        let sector = &self.sectors[self.sector_of[cell as usize] as usize];
        sector.iter().copied().filter(move |other| *other != cell)
    }

    /// The weight that a relation table gives a pair.
    pub(crate) fn weight(&self, cell: u32, other: u32) -> Option<f64> {
        let place = self.neighbours[cell as usize].binary_search(&other).ok()?;
        self.weights.get(cell as usize)?.get(place).copied()
    }

    /// Whether a cell is said to give coverage, or is known to be on the lowest band of its sector.
    pub(crate) fn gives_coverage(&self, cell: u32) -> bool {
        let site = &self.sites[cell as usize];
        site.gives_coverage.unwrap_or_else(|| {
            site.frequency_mhz.is_some()
                && self.mates(cell).all(|mate| self.is_as_low(cell, mate) != Some(false))
        })
    }

    /// Whether `other` covers `cell`, if that is known. None covers one that is said to give coverage.
    pub(crate) fn covers(&self, other: u32, cell: u32) -> Option<bool> {
        let stated = self.sites[cell as usize].gives_coverage;
        stated.map(|gives| !gives && self.gives_coverage(other)).or(self.is_as_low(other, cell))
    }

    /// Whether `other` is on the band of `cell` or a lower one, if both bands are known.
    fn is_as_low(&self, other: u32, cell: u32) -> Option<bool> {
        let band = |cell: u32| self.sites[cell as usize].frequency_mhz;
        Some(band(other)? <= band(cell)? * BAND_WIDTH)
    }
}

/// The usual value among the cells that have one, which stands in for the others.
pub(crate) fn median(sites: &[Site], value: impl Fn(&Site) -> Option<f64>) -> Option<f64> {
    let mut values = Vec::from_iter(sites.iter().filter_map(value));
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

fn find(directory: &Directory, key: &str, name: &str) -> Result<u32, ScenarioError> {
    directory.find(name).ok_or_else(|| {
        let unknown = UnknownName::new("cell", name, directory.names());
        ScenarioError(format!("`network.{key}`: {unknown}"))
    })
}

fn sites(
    network: &NetworkKeys,
    directory: &Directory,
    has_sectors: bool,
) -> Result<(Vec<Site>, LayoutSource), ScenarioError> {
    let mut sites = vec![Site::default(); directory.names().len()];
    for (name, site) in network.sites.iter().flatten() {
        let slot = &mut sites[find(directory, "sites", name)? as usize];
        *slot = site.clone().or(slot);
    }
    if sites.iter().any(Site::is_placed) {
        return Ok((sites, LayoutSource::Sites));
    }
    if !has_sectors || !matches!(network.cells, Some(Cells::Count(_))) {
        return Ok((sites, LayoutSource::Ring));
    }
    let generated = geometry::generated(sites.len());
    let sites = sites.into_iter().zip(generated).map(|(stated, made)| stated.or(&made));
    Ok((sites.collect(), LayoutSource::Generated))
}

/// A cell, its neighbour and their weight.
type Pair = (u32, u32, f64);

/// The pairs of the table of neighbours or of relations, and whether there is such a table.
fn stated_pairs(
    network: &NetworkKeys,
    directory: &Directory,
) -> Result<(Vec<Pair>, bool), ScenarioError> {
    let (mut pairs, mut is_table) = (Vec::new(), false);
    for (cell, others) in network.neighbours.iter().flatten() {
        is_table = true;
        for other in others {
            let [cell, other] = [cell, other].map(|name| find(directory, "neighbours", name));
            pairs.push((cell?, other?, 1.0));
        }
    }
    for (cell, others) in network.relations.iter().flatten() {
        is_table = true;
        for (other, weight) in others {
            let [cell, other] = [cell, other].map(|name| find(directory, "relations", name));
            pairs.push((cell?, other?, *weight));
        }
    }
    Ok((pairs, is_table))
}

pub(super) fn directory(settings: &Settings) -> Result<Directory, ScenarioError> {
    let network = &settings.network;
    let within = |key: &str, count: u64, limit: usize| {
        if (1..=limit as u64).contains(&count) {
            return Ok(());
        }
        Err(ScenarioError(format!(
            "`network.{key}` has {count} {key}, outside the limit of 1 to {limit}"
        )))
    };
    let names: Vec<String> = match (settings.use_case, &network.cells) {
        (UseCase::SliceProtection, _) => {
            let slices = network.slices.as_deref().unwrap_or_default();
            within("slices", slices.len() as u64, limits::SLICES)?;
            slices.iter().map(|slice| slice.name.clone()).collect()
        }
        (_, Some(Cells::Count(count))) => {
            within("cells", *count, limits::CELLS)?;
            (1..=*count).map(|number| format!("cell-{number}")).collect()
        }
        (_, Some(Cells::Names(names))) => {
            within("cells", names.len() as u64, limits::CELLS)?;
            names.clone()
        }
        (_, None) => return Err(ScenarioError("`network.cells` is missing".to_owned())),
    };
    let noun = settings.use_case.object_noun();
    if names.iter().any(|name| name.trim().is_empty()) {
        return Err(ScenarioError(format!("a {noun} in `network.{noun}s` has no name")));
    }
    let directory = Directory::new(names);
    match directory.first_repeated() {
        Some(name) => Err(ScenarioError(format!(
            "`network.{noun}s` names `{name}` twice; letter case does not count"
        ))),
        None => Ok(directory),
    }
}
