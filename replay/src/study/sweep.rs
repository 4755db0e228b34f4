//! A grid of runs.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::Serialize;
use serde_json::{Map, Value};

use super::{Axis, Group, Seeds, Study, check_size};
use crate::run::error::refuse;
use crate::{Error, Subject, Summary};

/// The axis that varies the executor itself.
const SYSTEM: &str = "system";

/// One of several parts of a sweep. Runs are dealt out in turn, so the parts take about as long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Shard {
    part: usize,
    of: usize,
}

/// Takes `K/N`, where K counts from 1.
impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers = text.split_once('/').map(|(k, n)| (k.trim().parse(), n.trim().parse()));
        match numbers {
            Some((Ok(part), Ok(of))) if (1..=of).contains(&part) => Ok(Self { part, of }),
            _ => refuse(format!("`{text}` is not K/N with K from 1 to N")),
        }
    }
}

/// A grid of runs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// What was varied. The last axis changes fastest.
    pub axes: Vec<Axis>,
    /// The seeds of each point.
    pub seeds: Seeds,
    /// The part that was run, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// The points that have runs.
    pub points: Vec<Point>,
    /// Every run, by point and then by seed.
    pub runs: Vec<Summary>,
    /// The keys whose values made no difference to any of those runs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub idle_keys: Vec<String>,
}

/// One combination of values.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// Each axis's key with its value here.
    pub values: Map<String, Value>,
    /// Its figures over its seeds.
    #[serde(flatten)]
    pub group: Group,
}

fn values_at(axes: &[Axis], mut point: usize) -> Vec<(&str, &str)> {
    let mut values = Vec::new();
    for axis in axes.iter().rev() {
        values.push((axis.key.as_str(), axis.values[point % axis.values.len()].as_str()));
        point /= axis.values.len();
    }
    values.reverse();
    values
}

fn subject_at(base: &Subject, axes: &[Axis], point: usize) -> Result<Subject, Error> {
    let (systems, keys): (Vec<_>, Vec<_>) =
        values_at(axes, point).into_iter().partition(|(key, _)| *key == SYSTEM);
    let named = systems.first().map(|(_, name)| name.parse()).transpose();
    base.with(named.map_err(prga_model::ScenarioError::from)?.unwrap_or(base.system()), &keys)
}

/// Holds each run against the first that differs from it in one key alone. `places` has each run's
/// place in the whole grid.
fn idle_keys(axes: &[Axis], seeds: usize, places: &[usize], runs: &[Summary]) -> Vec<String> {
    let are_alike = |a: &Summary, b: &Summary| {
        let [a, b] = [a, b].map(|it| {
            (&it.hashes.decisions, &it.hashes.trajectory, &it.counts, &it.metrics, &it.reasons)
        });
        a == b
    };
    let (mut idle, mut stride) = (Vec::new(), seeds);
    for axis in axes.iter().rev() {
        let (mut firsts, span) = (BTreeMap::new(), stride * axis.values.len());
        let is_idle = places.iter().zip(runs).all(|(place, run)| {
            are_alike(firsts.entry((place / span, place % stride)).or_insert(run), run)
        });
        if is_idle && firsts.len() < runs.len() {
            idle.insert(0, axis.key.clone());
        }
        stride = span;
    }
    idle
}

impl Study {
    /// Runs every combination of the axes' values on every seed. A trace has only its own seed.
    pub fn sweep(
        &self,
        base: &Subject,
        axes: &[Axis],
        seeds: &Seeds,
        shard: Option<Shard>,
    ) -> Result<Sweep, Error> {
        let seeds = match base {
            Subject::Recorded { header, .. } => Seeds::new([header.seed()])?,
            Subject::Setup(_) => seeds.clone(),
        };
        for (place, axis) in axes.iter().enumerate() {
            if axis.values.is_empty() || axes[..place].iter().any(|other| other.key == axis.key) {
                return refuse(format!("`{}` is varied twice, or has no values", axis.key));
            }
        }
        let size = axes.iter().try_fold(seeds.len(), |runs, it| runs.checked_mul(it.values.len()));
        let all = check_size(size)?;
        // A wrong key or an end out of range should not wait for its turn.
        for point in [0, all / seeds.len() - 1] {
            subject_at(base, axes, point)?;
        }

        let Shard { part, of } = shard.unwrap_or(Shard { part: 1, of: 1 });
        let places: Vec<usize> = (part - 1..all).step_by(of).collect();
        let subject = |turn: usize| {
            let (point, seed) = (places[turn] / seeds.len(), seeds[places[turn] % seeds.len()]);
            Ok(subject_at(base, axes, point)?.seeded(seed))
        };
        let keeps_inputs = |it: &Axis| it.key == SYSTEM || it.key.starts_with("executor.");
        let runs = if axes.iter().all(keeps_inputs) && self.store.is_none() && self.keep.is_none() {
            self.run_in_teams(&Vec::from_iter(places.iter().map(|it| it % seeds.len())), subject)?
        } else {
            self.run_all(places.len(), subject)?
        };

        let (mut points, mut rest) = (Vec::new(), &runs[..]);
        for together in places.chunk_by(|one, next| one / seeds.len() == next / seeds.len()) {
            let (own, later) = rest.split_at(together.len());
            points.push(Point::new(&values_at(axes, together[0] / seeds.len()), own));
            rest = later;
        }
        let idle_keys = idle_keys(axes, seeds.len(), &places, &runs);
        Ok(Sweep { axes: axes.to_vec(), seeds, shard, points, runs, idle_keys })
    }
}

impl Point {
    fn new(values: &[(&str, &str)], runs: &[Summary]) -> Self {
        let label = Vec::from_iter(values.iter().map(|(key, value)| format!("{key}={value}")));
        let typed = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| text.into());
        Self {
            values: values.iter().map(|(key, value)| ((*key).to_owned(), typed(value))).collect(),
            group: Group::new(label.join(" "), runs),
        }
    }
}
