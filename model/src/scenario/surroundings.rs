//! Who may take each cell's traffic, and whose traffic it may take.

use std::ops::Range;

use super::Layout;

/// A cell that may take another's traffic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Taker {
    pub(crate) cell: u32,
    /// Its capacity times the pair's weight.
    pub(crate) pull: f64,
    /// Whether it is on the other's band or a lower one, or may be.
    pub(crate) covers: bool,
}

/// The lists lie end to end, and each is in the directory's order.
#[derive(Debug)]
pub(crate) struct Surroundings {
    mates: Lists<Taker>,
    neighbours: Lists<Taker>,
    sources: Lists<u32>,
}

#[derive(Debug)]
struct Lists<T>(Vec<T>, Vec<Range<usize>>);

impl<T> Lists<T> {
    fn new(lists: impl Iterator<Item = impl IntoIterator<Item = T>>) -> Self {
        let mut all = Self(Vec::new(), Vec::new());
        for list in lists {
            let start = all.0.len();
            all.0.extend(list);
            all.1.push(start..all.0.len());
        }
        all
    }

    fn of(&self, cell: u32) -> &[T] {
        &self.0[self.1[cell as usize].clone()]
    }
}

impl Surroundings {
    pub(super) fn new(layout: &Layout) -> Self {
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
        let mut sources = vec![Vec::new(); layout.sites.len()];
        for cell in cells() {
            for taker in mates.of(cell).iter().chain(neighbours.of(cell)) {
                let own = &mut sources[taker.cell as usize];
                if own.last() != Some(&cell) {
                    own.push(cell);
                }
            }
        }
        Self { mates, neighbours, sources: Lists::new(sources.into_iter()) }
    }

    /// The other cells of its sector.
    pub(crate) fn mates(&self, cell: u32) -> &[Taker] {
        self.mates.of(cell)
    }

    pub(crate) fn neighbours(&self, cell: u32) -> &[Taker] {
        self.neighbours.of(cell)
    }

    /// The cells that have this one as a mate or a neighbour.
    pub(crate) fn sources(&self, cell: u32) -> &[u32] {
        self.sources.of(cell)
    }
}
