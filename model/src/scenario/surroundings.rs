//! Who may take each cell's traffic, and whose traffic it may take.

use super::{CellLayout, Site};

/// A cell that may take another's traffic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Taker {
    pub(crate) cell: u32,
    /// Its capacity times the pair's weight.
    pub(crate) pull: f64,
    /// Whether it covers the other, or may do.
    pub(crate) covers: bool,
}

/// A cell that may hand another its traffic, with that other's pull on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub(crate) cell: u32,
    pub(crate) as_mate: Option<f64>,
    pub(crate) as_neighbour: Option<f64>,
}

/// The lists lie end to end, and each is in the directory's order.
#[derive(Debug)]
pub(crate) struct Surroundings {
    mates: Lists<Taker>,
    neighbours: Lists<Taker>,
    sources: Lists<Source>,
    /// The sources of the same sector.
    mate_sources: Lists<Source>,
    needs_coverage: Vec<bool>,
}

#[derive(Debug)]
struct Lists<T> {
    entries: Vec<T>,
    /// Where each list starts, and where one more would.
    starts: Vec<u32>,
}

impl<T> Lists<T> {
    fn new(lists: impl Iterator<Item = impl IntoIterator<Item = T>>) -> Self {
        let (mut entries, mut starts) = (Vec::new(), vec![0]);
        for list in lists {
            entries.extend(list);
            starts.push(entries.len() as u32);
        }
        Self { entries, starts }
    }

    fn of(&self, cell: u32) -> &[T] {
        let cell = cell as usize;
        &self.entries[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }
}

impl Surroundings {
    pub(super) fn new(layout: &CellLayout) -> Self {
        let cells = || 0..layout.sites.len() as u32;
        let taker = |cell: u32, other: u32, is_weighed: bool| Taker {
            cell: other,
            pull: layout.capacities[other as usize]
                * layout.weight(cell, other).filter(|_| is_weighed).unwrap_or(1.0),
            covers: layout.covers(other, cell) != Some(false),
        };
        let mates = Lists::new(cells().map(|cell| {
            // Weights are on a scale of their own, so they serve only if each mate has one.
            let are_weighed = layout.mates(cell).all(|mate| layout.weight(cell, mate) > Some(0.0));
            layout.mates(cell).map(move |mate| taker(cell, mate, are_weighed))
        }));
        let neighbours = Lists::new(cells().map(|cell| {
            layout.neighbours[cell as usize].iter().map(move |&other| taker(cell, other, true))
        }));
        let mut sources = vec![Vec::<Source>::new(); layout.sites.len()];
        for cell in cells() {
            for (takers, are_mates) in [(mates.of(cell), true), (neighbours.of(cell), false)] {
                for taker in takers {
                    let own = &mut sources[taker.cell as usize];
                    let mut source = own.pop_if(|it| it.cell == cell).unwrap_or(Source {
                        cell,
                        as_mate: None,
                        as_neighbour: None,
                    });
                    *(if are_mates { &mut source.as_mate } else { &mut source.as_neighbour }) =
                        Some(taker.pull);
                    own.push(source);
                }
            }
        }
        let mate_sources = Lists::new(
            sources.iter().map(|own| own.iter().copied().filter(|it| it.as_mate.is_some())),
        );
        let needs_coverage = layout.sites.iter().map(Site::has_layer).collect();
        Self {
            mates,
            neighbours,
            mate_sources,
            needs_coverage,
            sources: Lists::new(sources.into_iter()),
        }
    }

    /// Whether a cell's sleep loses coverage unless a mate covers it.
    pub(crate) fn needs_coverage(&self, cell: u32) -> bool {
        self.needs_coverage[cell as usize]
    }

    /// The other cells of its sector.
    pub(crate) fn mates(&self, cell: u32) -> &[Taker] {
        self.mates.of(cell)
    }

    pub(crate) fn neighbours(&self, cell: u32) -> &[Taker] {
        self.neighbours.of(cell)
    }

    /// The cells that have this one as a mate or, unless `only_mates`, as a neighbour.
    #[inline(always)]
    pub(crate) fn sources(&self, cell: u32, only_mates: bool) -> &[Source] {
        if only_mates { &self.mate_sources } else { &self.sources }.of(cell)
    }
}
