//! The active intents, by resource key. Each world says how long an intent stays active.

use std::collections::BTreeSet;

use crate::Scenario;
use crate::records::{List, Lookup, Resource, ResourceKey};

#[derive(Clone, Debug)]
pub(crate) struct ActiveIntents {
    /// For each managed object and resource, the intents that have that key alone. They cannot be
    /// counted twice, so a count is enough.
    simple: Vec<u32>,
    /// Every other intent, under each of its keys.
    listed: Lookup<ResourceKey, BTreeSet<u64>>,
}

fn place(object: u32, resource: Resource) -> usize {
    object as usize * Resource::ALL.len() + resource as usize
}

/// The keys without repeats, as the table of active intents takes them.
pub(crate) fn distinct(keys: &[ResourceKey]) -> List<ResourceKey> {
    match keys {
        [only] => List::one(only.clone()),
        _ if keys.is_sorted_by(|a, b| a < b) => keys.iter().cloned().collect(),
        _ => {
            let mut keys = keys.to_vec();
            keys.sort();
            keys.dedup();
            keys.into_iter().collect()
        }
    }
}

impl ActiveIntents {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let objects = scenario.directory().names().len();
        Self { simple: vec![0; objects * Resource::ALL.len()], listed: Lookup::default() }
    }

    pub(crate) fn add(&mut self, intent: u64, keys: &[ResourceKey]) {
        if let [ResourceKey::Managed(object, resource)] = *keys {
            self.simple[place(object, resource)] += 1;
            return;
        }
        for key in keys {
            self.listed.entry(key.clone()).or_default().insert(intent);
        }
    }

    pub(crate) fn remove(&mut self, intent: u64, keys: &[ResourceKey]) {
        if let [ResourceKey::Managed(object, resource)] = *keys {
            self.simple[place(object, resource)] -= 1;
            return;
        }
        for key in keys {
            if self.listed.get_mut(key).is_some_and(|it| it.remove(&intent) && it.is_empty()) {
                self.listed.remove(key);
            }
        }
    }

    /// How many active intents share one of the keys. The count is exact up to `most`.
    pub(crate) fn overlapping(&self, keys: &[ResourceKey], most: u32) -> u32 {
        let simple = keys.iter().map(|key| match *key {
            ResourceKey::Managed(object, resource) => self.simple[place(object, resource)],
            ResourceKey::Other(_) => 0,
        });
        let count: u32 = simple.sum();
        if self.listed.is_empty() {
            return count;
        }
        let listed = keys.iter().filter_map(|key| self.listed.get(key));
        let mut others =
            Vec::from_iter(listed.flat_map(|it| it.iter().take(most as usize)).copied());
        others.sort_unstable();
        others.dedup();
        count + others.len() as u32
    }
}
