//! What a page shows on its first screen, beside the answer.

use prga_replay::{Safety, Summary};

use super::figure::Figure;
use super::numbers::{count, signed};

#[derive(Debug, Default)]
pub(crate) struct Lead {
    pub(crate) verdict: Option<Safety>,
    /// What a newcomer needs to read the answer.
    pub(crate) note: String,
    pub(crate) figures: Vec<KeyFigure>,
    pub(crate) picture: Option<Figure>,
}

/// A large figure. Its words are ours.
#[derive(Debug)]
pub(crate) struct KeyFigure {
    pub(crate) name: &'static str,
    pub(crate) value: String,
    /// What to hold it against.
    pub(crate) baseline: String,
}

impl KeyFigure {
    pub(crate) fn harm(harm_min: f64, baseline: String) -> Self {
        Self { name: "Harm", value: in_minutes(harm_min), baseline }
    }

    /// `before` is the speed with no change in force, if that is known in Mb/s.
    pub(crate) fn speed(change_pct: f64, before: Option<f64>) -> Self {
        let baseline = before.map_or("against no change in force".to_owned(), |before| {
            format!("from {before:.1} to {:.1} Mb/s", before * (1.0 + change_pct / 100.0))
        });
        Self { name: "Users' speed", value: signed(Some(change_pct), 1) + "%", baseline }
    }
}

pub(crate) fn in_minutes(minutes: f64) -> String {
    format!("{} min", count(minutes.round() as u64))
}

impl Lead {
    /// A run's saving, harm and speed where settings last, against the run `before` a what-if.
    pub(crate) fn of_run(run: &Summary, before: Option<&Summary>) -> Self {
        let (own, before) = (&run.metrics, before.map(|it| &it.metrics));
        let saving = own.network_energy_saving_pct.map(|pct| KeyFigure {
            name: "Energy saved",
            value: format!("{pct:.1}%"),
            baseline: match before.and_then(|it| it.network_energy_saving_pct) {
                Some(before) => format!("{before:.1}% before"),
                None => format!(
                    "with {} sleeps and wakes",
                    count(own.switches.unwrap_or_default() as u64)
                ),
            },
        });
        let harm = own.harm_min.map(|harm_min| {
            let baseline = match before.and_then(|it| it.harm_min) {
                Some(before) => format!("{} before", in_minutes(before)),
                None => format!(
                    "from {} of {} commits",
                    count(run.counts.unsafe_commits),
                    count(run.counts.commits)
                ),
            };
            KeyFigure::harm(harm_min, baseline)
        });
        let speed = own.speed_change_pct.map(|it| KeyFigure::speed(it, own.user_mbps_before));
        Self { figures: [saving, harm, speed].into_iter().flatten().collect(), ..Self::default() }
    }
}
