//! The order of contenders.

use serde::Serialize;

use super::Group;

/// How contenders stand against a budget of harm.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Budgeted {
    /// The minutes of harm that are accepted over a whole run.
    pub harm_min: f64,
    /// Whether each one keeps within it.
    pub within: Vec<bool>,
    /// Each one's energy saved, without what came from lost traffic; or for slices the traffic served.
    pub gain_pct: Vec<f64>,
}

impl Budgeted {
    /// None unless the runs measure harm.
    pub(super) fn new(harm_min: f64, groups: &[Group]) -> Option<Self> {
        let mean = |group: &Group, key| group.metric(key).mean;
        let gain = |it: &Group| {
            let from_loss = mean(it, "saving_from_loss_pct").unwrap_or_default() / 100.0;
            let saving = mean(it, "network_energy_saving_pct").map(|pct| pct * (1.0 - from_loss));
            saving.or(mean(it, "served_pct")).unwrap_or_default()
        };
        let within = groups.iter().map(|it| Some(mean(it, "harm_min")? <= harm_min + 1e-9));
        let within = within.collect::<Option<_>>()?;
        Some(Self { harm_min, within, gain_pct: groups.iter().map(gain).collect() })
    }
}

pub(super) fn ranks(groups: &[Group], budget: Option<&Budgeted>) -> Vec<usize> {
    let merit = |place: usize| {
        let mean = |key| groups[place].metric(key).mean.unwrap_or_default();
        match budget.map(|it| (it.within[place], it.gain_pct[place])) {
            Some((true, gain)) => [1.0, gain, -mean("harm_min")],
            Some((false, gain)) => [0.0, -mean("harm_min"), gain],
            None => [0.0, mean("yield_pct"), -groups[place].unsafe_commits.pct.unwrap_or_default()],
        }
    };
    let all = 0..groups.len();
    all.clone()
        .map(|own| 1 + all.clone().filter(|other| merit(*other) > merit(own)).count())
        .collect()
}
