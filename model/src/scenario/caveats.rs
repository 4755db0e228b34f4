//! What a scenario assumes that bears on a run's answer.

use super::{LayoutSource, Site};
use crate::records::spelling::some_of;
use crate::{Caveat, CaveatKind, Scenario, UseCase};

impl Scenario {
    /// The assumptions of its layout and its power, the weightiest first. The paper's presets are
    /// benchmarks on their own network, and have none until they are given a user's files.
    #[doc(hidden)]
    pub fn caveats(&self, has_files: bool) -> Vec<Caveat> {
        let (mut caveats, has_sectors) = (Vec::new(), self.world().has_sectors);
        if self.use_case() == UseCase::EnergySaving && (has_sectors || has_files) {
            caveats.extend(self.layout_caveat(has_files));
            caveats.extend(self.isolation_caveat());
            if has_sectors {
                self.add_site_caveats(&mut caveats);
                caveats.extend(self.speed_caveat());
            }
        }
        let executor = self.executor();
        let has_bound = self.world().reading.map(|_| self.confidence().is_some());
        if executor.watch && executor.rollback && has_bound == Some(false) {
            caveats.push(CaveatKind::UnusedKey.saying(
                "`executor.watch` has no bound to go by while `verifiers.confidence` is 0.",
            ));
        }
        caveats
    }

    fn cells_where(&self, test: impl Fn(u32, &Site) -> bool) -> Vec<&str> {
        let cells = (0..).zip(&self.layout().sites).filter(|(cell, site)| test(*cell, site));
        cells.map(|(cell, _)| self.directory().name(cell)).collect()
    }

    fn layout_caveat(&self, has_files: bool) -> Option<Caveat> {
        let text = match self.layout().source {
            LayoutSource::Ring => {
                "The layout is not known, so the cells sit on a ring in name order. A real layout \
                 changes which changes do harm; give yours with --topology."
            }
            LayoutSource::Generated if has_files => {
                "The network is made up: sites of three sectors and two bands. Give yours with \
                 --load and --topology."
            }
            LayoutSource::Sites if !self.world().has_sectors => {
                "This scenario takes only neighbours from the site table. `energy` also takes \
                 sectors, bands, capacities and watts."
            }
            _ => return None,
        };
        Some(CaveatKind::Layout.saying(text))
    }

    /// Names the cells that a table of the layout leaves with no neighbour.
    #[doc(hidden)]
    pub fn isolation_caveat(&self) -> Option<Caveat> {
        let layout = self.layout();
        let has_mate = |cell| self.world().has_sectors && layout.mates(cell).next().is_some();
        let alone = self.cells_where(|cell, _| self.neighbours(cell).is_empty() && !has_mate(cell));
        (layout.source != LayoutSource::Ring && !alone.is_empty()).then(|| {
            CaveatKind::Layout.saying(format!(
                "The layout gives these cells no neighbour, so all that they shed is lost: {}.",
                some_of(&alone)
            ))
        })
    }

    /// Says why the built-in planner has nothing to propose, if so.
    #[doc(hidden)]
    pub fn idle_rule_caveat(&self) -> Option<Caveat> {
        let is_idle = self.world().has_sectors
            && self.layout().sectors.iter().all(|sector| sector.len() == 1);
        is_idle.then(|| {
            CaveatKind::Planner.saying(
                "The built-in planner keeps one cell of each sector awake, and no sector has two, \
                 so it proposes nothing. Give sites with --topology, or a log with --intents.",
            )
        })
    }

    fn add_site_caveats(&self, caveats: &mut Vec<Caveat>) {
        let mut add = |kind: CaveatKind, text: String| caveats.push(kind.saying(text));
        let (layout, radio) = (self.layout(), self.settings().network.radio.unwrap_or_default());
        let unturned = self.cells_where(|cell, site| {
            site.azimuth.is_none() && site.sector.is_none() && layout.mates(cell).next().is_some()
        });
        if !unturned.is_empty() {
            add(
                CaveatKind::Layout,
                format!(
                    "With no azimuth, the cells of a site count as one sector and all take each \
                 other's traffic, which is optimistic: {}.",
                    some_of(&unturned)
                ),
            );
        }
        if radio.coverage_loss > 0.0 && layout.sites.iter().any(|site| site.frequency_mhz.is_some())
        {
            add(
                CaveatKind::Layout,
                format!(
                    "A sleeping cell with no awake cell of its sector on its band or a lower one is \
                 assumed to lose {} of its traffic. For small cells under a macro layer, lower \
                 `network.radio.coverage_loss`.",
                    radio.coverage_loss
                ),
            );
        }
        if radio.coverage_loss > 0.0 && layout.sites.iter().any(|it| it.gives_coverage.is_some()) {
            add(
                CaveatKind::Layout,
                format!(
                    "A sleeping coverage cell, or a cell whose sector has none awake, is assumed \
                     to lose {} of its traffic (`network.radio.coverage_loss`).",
                    radio.coverage_loss
                ),
            );
        }
        let lacking = |has: fn(&Site) -> bool| {
            Some(self.cells_where(|_, site| !has(site)))
                .filter(|it| (1..layout.sites.len()).contains(&it.len()))
        };
        if let Some(cells) = lacking(|site| site.capacity.is_some()) {
            add(
                CaveatKind::Layout,
                format!(
                    "These cells have no capacity, and take the median one: {}.",
                    some_of(&cells)
                ),
            );
        }
        if let Some(cells) = lacking(|site| site.idle_w.is_some()).filter(|_| radio.idle_w == 0.0) {
            add(
                CaveatKind::Power,
                format!(
                    "These cells have no watts, and take the median ones: {}.",
                    some_of(&cells)
                ),
            );
        }
        if layout.has_watts
            && radio.slope_w == 0.0
            && layout.sites.iter().all(|site| site.slope_w.is_none())
        {
            add(
                CaveatKind::Power,
                "No `slope_w` is given, so a cell's power does not rise with its load.".to_owned(),
            );
        }
        add(
            CaveatKind::Power,
            format!(
                "A sleeping cell is assumed to draw {} of its idle power (`network.radio.sleep_share`).{}",
                radio.sleep_share,
                if layout.has_watts {
                    ""
                } else {
                    " No watts are known, so energy is in relative units."
                }
            ),
        );
    }

    fn speed_caveat(&self) -> Option<Caveat> {
        let network = &self.settings().network;
        let poor = match (network.min_mbps?, network.busy_above?) {
            (0.0, busy_above) => format!("above {busy_above} utilization (`network.busy_above`)"),
            (floor, _) => format!("under {floor} Mb/s (`network.min_mbps`)"),
        };
        let text = match self.slowdown() {
            0.0 => "Users' speed is taken not to fall with load, so no cell is slow. Set \
                    `network.radio.slowdown`, which is 0.95 in `energy`."
                .to_owned(),
            slowdown => format!(
                "Users are assumed to lose {slowdown} of their speed as a cell fills \
                 (`network.radio.slowdown`). A cell is slow when it is {poor} and changes cost them \
                 over {} of their speed.",
                network.slow_limit?
            ),
        };
        self.has_speeds().then(|| CaveatKind::Speed.saying(text))
    }
}
