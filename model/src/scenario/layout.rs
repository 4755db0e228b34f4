//! The part of a scenario that grows with its cells. Scenarios that differ only in other keys share
//! it, so that a study of a large network need not lay that out for each run.

use std::collections::BTreeMap;
use std::mem;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

use super::{CellLayout, Cells, NetworkKeys, Site};
use crate::Directory;

#[derive(Debug)]
pub(super) struct Layout {
    pub(super) tables: Tables,
    pub(super) directory: Directory,
    pub(super) cell_layout: CellLayout,
}

/// The keys with an entry for each cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tables {
    names: Vec<String>,
    sites: BTreeMap<String, Site>,
    neighbours: BTreeMap<String, Vec<String>>,
    relations: BTreeMap<String, BTreeMap<String, f64>>,
}

impl Tables {
    /// Whether setting a key can change them.
    pub(super) fn have(key: &str) -> bool {
        let key = key.to_lowercase();
        let mut parts = key.split('.').map(str::trim);
        parts.next() == Some("network")
            && matches!(parts.next(), None | Some("cells" | "sites" | "neighbours" | "relations"))
    }

    /// Exchanges them for those of `network`, where it has the key.
    pub(super) fn swap(mut self, network: &mut NetworkKeys) -> Self {
        if let Some(Cells::Names(names)) = &mut network.cells {
            mem::swap(names, &mut self.names);
        }
        network.sites.iter_mut().for_each(|it| mem::swap(it, &mut self.sites));
        network.neighbours.iter_mut().for_each(|it| mem::swap(it, &mut self.neighbours));
        network.relations.iter_mut().for_each(|it| mem::swap(it, &mut self.relations));
        self
    }
}

impl NetworkKeys {
    /// Whether the same tables would give the same names and layout.
    pub(super) fn is_laid_out_as(&self, other: &Self) -> bool {
        let rest = |it: &Self| (it.ring_neighbours, it.lasting, it.radio.map(|it| it.idle_w));
        rest(self) == rest(other)
            && self.never_sleep == other.never_sleep
            && self.slices == other.slices
    }
}

/// A scenario's other keys with its tables in their places. Making JSON values of those would take
/// four times as long as writing them.
pub(super) struct Whole<'a> {
    pub(super) tables: &'a Tables,
    pub(super) key: &'a str,
    pub(super) value: &'a Value,
}

impl Tables {
    /// The keys of those that have entries.
    pub(super) fn filled(&self) -> impl Iterator<Item = &'static str> {
        let sizes = [("sites", self.sites.len()), ("relations", self.relations.len())];
        sizes.into_iter().filter(|(_, size)| *size > 0).map(|(key, _)| key)
    }
}

impl Serialize for Whole<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let tables = self.tables;
        match (self.key, self.value) {
            ("" | "network", Value::Object(keys)) => {
                let mut map = serializer.serialize_map(Some(keys.len()))?;
                for (key, value) in keys {
                    map.serialize_entry(key, &Whole { tables, key, value })?;
                }
                map.end()
            }
            ("cells", Value::Array(_)) => tables.names.serialize(serializer),
            ("sites", _) => tables.sites.serialize(serializer),
            ("neighbours", _) => tables.neighbours.serialize(serializer),
            ("relations", _) => tables.relations.serialize(serializer),
            (_, value) => value.serialize(serializer),
        }
    }
}
