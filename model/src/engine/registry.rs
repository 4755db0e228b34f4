//! The active intents, by resource key: those in flight, and commits whose hold has not ended.

use std::collections::{BTreeMap, BTreeSet};

use crate::records::{List, Resource, ResourceKey};

#[derive(Clone, Debug)]
pub(super) struct Registry {
    /// Intents whose one key is a managed object's cannot be counted twice, so a count is enough.
    simple: Vec<u32>,
    /// Every other intent, under each of its keys.
    listed: BTreeMap<ResourceKey, BTreeSet<u64>>,
}

fn place(object: u32, resource: Resource) -> usize {
    object as usize * Resource::ALL.len() + resource as usize
}

/// The keys without repeats, as the registry takes them.
pub(super) fn distinct(keys: &[ResourceKey]) -> List<ResourceKey> {
    match keys {
        [only] => List::one(only.clone()),
        _ => BTreeSet::from_iter(keys).into_iter().cloned().collect(),
    }
}

impl Registry {
    pub(super) fn new(objects: usize) -> Self {
        Self { simple: vec![0; objects * Resource::ALL.len()], listed: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, intent: u64, keys: &[ResourceKey]) {
        if let [ResourceKey::Managed(object, resource)] = *keys {
            self.simple[place(object, resource)] += 1;
            return;
        }
        for key in keys {
            self.listed.entry(key.clone()).or_default().insert(intent);
        }
    }

    pub(super) fn remove(&mut self, intent: u64, keys: &[ResourceKey]) {
        if let [ResourceKey::Managed(object, resource)] = *keys {
            self.simple[place(object, resource)] -= 1;
            return;
        }
        for key in keys {
            if self
                .listed
                .get_mut(key)
                .is_some_and(|intents| intents.remove(&intent) && intents.is_empty())
            {
                self.listed.remove(key);
            }
        }
    }

    /// How many active intents share one of the keys. The count is exact up to `most`.
    pub(super) fn overlapping(&self, keys: &[ResourceKey], most: u32) -> u32 {
        let simple = keys.iter().map(|key| match *key {
            ResourceKey::Managed(object, resource) => self.simple[place(object, resource)],
            ResourceKey::Other(_) => 0,
        });
        let count: u32 = simple.sum();
        if self.listed.is_empty() {
            return count;
        }
        let listed = keys.iter().filter_map(|key| self.listed.get(key));
        count
            + BTreeSet::from_iter(listed.flat_map(|intents| intents.iter().take(most as usize)))
                .len() as u32
    }
}
