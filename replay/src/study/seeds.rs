//! The seeds of a study.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use serde::Serialize;

use super::check_size;
use crate::Error;
use crate::run::error::refuse;

/// At least one seed, and none twice, since a repeated run would pass for new evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Seeds(Vec<u64>);

impl Seeds {
    /// These seeds, in this order.
    pub fn new(seeds: impl IntoIterator<Item = u64>) -> Result<Self, Error> {
        let (mut listed, mut seen) = (Vec::new(), BTreeSet::new());
        for seed in seeds {
            if !seen.insert(seed) {
                return refuse(format!("seed {seed} is given twice; each run needs its own"));
            }
            listed.push(seed);
            check_size(Some(listed.len())).or_else(|_| check_size(None))?;
        }
        if listed.is_empty() { refuse("there are no seeds") } else { Ok(Self(listed)) }
    }

    /// As many again, from just after the greatest, and none of them among these.
    pub(crate) fn fresh(&self) -> Self {
        let used = BTreeSet::from_iter(self.iter().copied());
        let after = |seed: &u64| Some(seed.wrapping_add(1));
        let unused = std::iter::successors(used.last().copied(), after);
        Self(unused.filter(|seed| !used.contains(seed)).take(self.len()).collect())
    }
}

/// The paper's ten, 42 to 51.
impl Default for Seeds {
    fn default() -> Self {
        Self((42..=51).collect())
    }
}

impl Deref for Seeds {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.0
    }
}

/// Takes seeds and ranges with commas between them, such as `7,42-51`.
impl FromStr for Seeds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let range = |part: &str| {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            match (first.trim().parse::<u64>(), last.trim().parse()) {
                (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
                _ => refuse(format!("`{part}` is neither a seed nor a rising range such as 42-51")),
            }
        };
        let ranges: Vec<_> = text.split(',').map(range).collect::<Result<_, _>>()?;
        Self::new(ranges.into_iter().flatten())
    }
}

impl fmt::Display for Seeds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.chunk_by(|seed, next| seed.checked_add(1) == Some(*next));
        let parts = runs.map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        f.write_str(&Vec::from_iter(parts).join(","))
    }
}
