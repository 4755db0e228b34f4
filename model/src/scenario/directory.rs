//! The names of the cells or slices that an executor manages.

use crate::records::{Lookup, Resource, ResourceKey, Target, Token};

/// Maps the names of managed objects, in any letter case, to the numbers that records hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Directory {
    names: Vec<String>,
    numbers: Lookup<String, u32>,
}

fn fold(name: &str) -> String {
    name.trim().to_lowercase()
}

impl Directory {
    pub(crate) fn new(names: Vec<String>) -> Self {
        let mut numbers = Lookup::default();
        numbers.reserve(names.len());
        for (number, name) in (0..).zip(&names) {
            numbers.entry(fold(name)).or_insert(number);
        }
        Self { names, numbers }
    }

    /// Every name, in the scenario's order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The position of an object in [`Self::names`].
    pub fn find(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).or_else(|| self.numbers.get(&fold(name))).copied()
    }

    /// The name of the object at a position, or nothing if there is none.
    pub fn name(&self, object: u32) -> &str {
        self.names.get(object as usize).map_or("", String::as_str)
    }

    /// A target's name.
    pub fn target_name(&self, target: &Target) -> String {
        match target {
            Target::Managed(object) => self.name(*object).to_owned(),
            Target::Unknown(name) => name.to_string(),
        }
    }

    /// A resource key's name.
    pub fn key_name(&self, key: &ResourceKey) -> String {
        match key {
            ResourceKey::Managed(object, resource) => format!("{}/{resource}", self.name(*object)),
            ResourceKey::Other(name) => name.to_string(),
        }
    }

    pub(crate) fn first_repeated(&self) -> Option<&str> {
        (self.numbers.len() < self.names.len()).then_some(())?;
        (0..)
            .zip(&self.names)
            .find(|(number, name)| self.find(name) != Some(*number))
            .map(|(_, name)| name.as_str())
    }

    pub(crate) fn target(&self, name: &str) -> Target {
        self.find(name).map_or_else(|| Target::Unknown(Token::new(&fold(name))), Target::Managed)
    }

    pub(crate) fn key(&self, name: &str) -> ResourceKey {
        let name = fold(name);
        let managed = name.rsplit_once('/').and_then(|(object, resource)| {
            let resource = Resource::ALL.iter().find(|known| known.name() == resource)?;
            Some(ResourceKey::Managed(self.find(object)?, *resource))
        });
        managed.unwrap_or_else(|| ResourceKey::Other(Token::new(&name)))
    }
}
