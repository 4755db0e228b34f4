//! The small values that records are made of.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use ordered_float::NotNan;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smallvec::SmallVec;

use super::spelling::spelled;
use crate::limits;

/// A risk or a threshold on one.
pub type Risk = NotNan<f64>;

/// A share of capacity in steps of 1/10,000, up to about 6.5 times capacity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share(pub u16);

impl Share {
    pub(crate) const STEPS: f64 = 10_000.0;

    /// The nearest step, held within the range.
    pub fn from_fraction(fraction: f64) -> Self {
        Self((fraction * Self::STEPS + 0.5) as u16)
    }

    /// The share as a fraction, where 1 is full.
    pub fn fraction(self) -> f64 {
        f64::from(self.0) / Self::STEPS
    }
}

impl Serialize for Share {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.serialize_f64(self.fraction())
        } else {
            serializer.serialize_u16(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Share {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            f64::deserialize(deserializer).map(Self::from_fraction)
        } else {
            u16::deserialize(deserializer).map(Self)
        }
    }
}

spelled! {
    /// A word that intents use so often that it has a number.
    #[non_exhaustive]
    #[expect(missing_docs, reason = "each variant is its spelling")]
    pub enum Word as "word" {
        Empty = "",
        Proposed = "proposed",
        Planner = "planner",
        Executor = "executor",
        Smo = "smo",
        Restore = "restore",
        P1 = "p1",
        D1 = "d1",
    }
}

spelled! {
    /// The prefix of a numbered identifier.
    #[non_exhaustive]
    #[expect(missing_docs, reason = "each variant is its spelling")]
    pub enum Series as "prefix" {
        Rollback = "rb-",
        Transaction = "tx-",
        Key = "k-",
    }
}

/// A piece of an intent's text. The forms that the built-in planner uses need no allocation.
/// [`Token::new`] gives each text exactly one form, so equal texts are equal tokens.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Token {
    /// A common word.
    Word(Word),
    /// A prefix and a number, such as `rb-7`.
    Numbered(Series, u64),
    /// Anything else.
    Text(#[serde(deserialize_with = "text_with_no_shorter_form")] Arc<String>),
}

impl Token {
    /// The token for a text.
    pub fn new(text: &str) -> Self {
        Self::short_form(text).unwrap_or_else(|| Self::Text(Arc::new(text.to_owned())))
    }

    fn short_form(text: &str) -> Option<Self> {
        if let Some(word) = Word::ALL.iter().find(|word| word.name() == text) {
            return Some(Self::Word(*word));
        }
        Series::ALL.iter().find_map(|series| {
            let digits = text.strip_prefix(series.name())?;
            let number: u64 = digits.parse().ok()?;
            (number.to_string() == digits).then_some(Self::Numbered(*series, number))
        })
    }

    pub(crate) fn is(&self, word: Word) -> bool {
        matches!(self, Self::Word(own) if *own == word)
    }
}

/// Every text in a record is read by this. Unlike `String`'s own reader it looks at the text in
/// place, and so reserves nothing on the word of a stored length.
pub(super) fn stored_text<'de, D: Deserializer<'de>>(stored: D) -> Result<String, D::Error> {
    <&str>::deserialize(stored).map(str::to_owned)
}

/// A stored `rb-7` in its long form would pass for a handle other than `rb-7`.
fn text_with_no_shorter_form<'de, D: Deserializer<'de>>(
    stored: D,
) -> Result<Arc<String>, D::Error> {
    let text = stored_text(stored)?;
    match Token::short_form(&text) {
        None => Ok(Arc::new(text)),
        Some(_) => Err(D::Error::custom(format_args!("`{text}` is not in its shorter form"))),
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => word.fmt(f),
            Self::Numbered(series, number) => write!(f, "{series}{number}"),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// A cell or slice that an intent names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    /// One of the scenario's, by position.
    Managed(u32),
    /// One that the network lacks.
    Unknown(Token),
}

impl Target {
    /// The object's position, if the network has it.
    pub fn managed(&self) -> Option<u32> {
        match self {
            Self::Managed(object) => Some(*object),
            Self::Unknown(_) => None,
        }
    }
}

spelled! {
    /// What an action touches on its target.
    #[non_exhaustive]
    #[expect(missing_docs, reason = "each variant is its spelling")]
    pub enum Resource as "resource" {
        Power = "power",
        Antenna = "antenna",
        Load = "load",
        Prb = "prb",
        Priority = "priority",
        Admission = "admission",
        Sla = "sla",
    }
}

/// Something that two intents can contend for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum ResourceKey {
    /// A key such as `cell-3/power`.
    Managed(u32, Resource),
    /// Any other key.
    Other(Token),
}

/// A list that usually has at most one entry, and then needs no allocation.
#[derive(Debug, PartialEq, Eq)]
pub struct List<T>(SmallVec<[T; 1]>);

/// `SmallVec`'s own goes through an iterator, and was a twentieth of a what-if.
impl<T: Clone> Clone for List<T> {
    fn clone(&self) -> Self {
        match &self.0[..] {
            [] => Self::default(),
            [only] => Self::one(only.clone()),
            _ => Self(self.0.clone()),
        }
    }
}

impl<T> List<T> {
    pub(crate) fn one(entry: T) -> Self {
        Self(SmallVec::from_buf([entry]))
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

impl<T: Serialize> Serialize for List<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_slice().serialize(serializer)
    }
}

/// Unlike `SmallVec`'s own, this reserves nothing on the word of a stored length.
impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
            type Value = List<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "a list of at most {} entries", limits::LIST_ENTRIES)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<List<T>, A::Error> {
                let mut list = SmallVec::new();
                while let Some(entry) = entries.next_element()? {
                    if list.len() == limits::LIST_ENTRIES {
                        return Err(A::Error::invalid_length(list.len() + 1, &self));
                    }
                    list.push(entry);
                }
                Ok(List(list))
            }
        }

        deserializer.deserialize_seq(Entries(PhantomData))
    }
}
