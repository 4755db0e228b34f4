//! The objects of a network, and which cells are neighbours.

use super::{Cells, ScenarioError, Settings};
use crate::{Directory, UnknownName, UseCase, limits};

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

/// Each cell's neighbours, sorted. Being a neighbour goes both ways.
pub(super) fn neighbours(
    settings: &Settings,
    directory: &Directory,
) -> Result<Vec<Vec<u32>>, ScenarioError> {
    if settings.use_case != UseCase::EnergySaving {
        return Ok(Vec::new());
    }
    let count = directory.names().len() as u32;
    let mut lists = vec![Vec::new(); count as usize];
    let mut link = |one: u32, other: u32| {
        if one != other {
            lists[one as usize].push(other);
            lists[other as usize].push(one);
        }
    };
    if let Some(stated) = settings.network.neighbours.as_ref().filter(|stated| !stated.is_empty()) {
        let find = |name: &str| {
            let unknown = || UnknownName::new("cell", name, directory.names());
            directory
                .find(name)
                .ok_or_else(|| ScenarioError(format!("`network.neighbours`: {}", unknown())))
        };
        for (cell, others) in stated {
            for other in others {
                link(find(cell)?, find(other)?);
            }
        }
    } else {
        for cell in 0..count {
            for step in 1..=settings.network.ring_neighbours.unwrap_or_default() / 2 {
                link(cell, (cell + step) % count);
            }
        }
    }
    for (list, name) in lists.iter_mut().zip(directory.names()) {
        list.sort_unstable();
        list.dedup();
        if list.len() > limits::NEIGHBOURS {
            let (count, limit) = (list.len(), limits::NEIGHBOURS);
            return Err(ScenarioError(format!(
                "`{name}` has {count} neighbours, past the limit of {limit}"
            )));
        }
    }
    Ok(lists)
}
