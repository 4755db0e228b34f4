//! Texts that a large file repeats, each with a number.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// Texts are numbered in the order of their coming, and lie end to end in that order. A file that
/// goes through its cells in turn is thus matched without hashing, and without leaving the cache.
#[derive(Default)]
pub(crate) struct Lexicon {
    texts: String,
    spans: Vec<(usize, usize)>,
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl Lexicon {
    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(crate) fn text(&self, number: u32) -> &str {
        self.spans.get(number as usize).map_or("", |&(start, end)| &self.texts[start..end])
    }

    #[inline(always)]
    fn has(&self, number: u32, text: &[u8]) -> bool {
        let span = self.spans.get(number as usize);
        span.is_some_and(|&(start, end)| is_same(&self.texts.as_bytes()[start..end], text))
    }

    /// `latest` is the number of the text that stood in this place of the row above.
    #[inline(always)]
    pub(crate) fn find(&self, text: &[u8], latest: u32) -> Option<u32> {
        if self.has(latest, text) {
            Some(latest)
        } else if self.has(latest + 1, text) {
            Some(latest + 1)
        } else {
            self.look_up(text)
        }
    }

    fn look_up(&self, text: &[u8]) -> Option<u32> {
        self.numbers.find(self.hasher.hash_one(text), |&it| self.has(it, text)).copied()
    }

    /// Numbers a text that is not here yet. None if there is no memory for it.
    pub(crate) fn add(&mut self, text: &str) -> Option<u32> {
        let Self { texts, spans, numbers, hasher } = self;
        let number = u32::try_from(spans.len() + 1).ok()? - 1;
        texts.try_reserve(text.len()).and(spans.try_reserve(1)).ok()?;
        spans.push((texts.len(), texts.len() + text.len()));
        texts.push_str(text);
        let hash = |&number: &u32| {
            let (start, end) = spans[number as usize];
            hasher.hash_one(&texts.as_bytes()[start..end])
        };
        numbers.try_reserve(1, hash).ok()?;
        numbers.insert_unique(hash(&number), number, hash);
        Some(number)
    }
}

/// For short texts, a call of `memcmp` costs more than the comparing.
#[inline(always)]
fn is_same(one: &[u8], other: &[u8]) -> bool {
    fn ends<const N: usize>(text: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*text.first_chunk()?, *text.last_chunk()?))
    }
    one.len() == other.len()
        && match one.len() {
            4..8 => ends::<4>(one) == ends::<4>(other),
            8..16 => ends::<8>(one) == ends::<8>(other),
            16..=32 => ends::<16>(one) == ends::<16>(other),
            _ => one == other,
        }
}

/// What each text has been found to mean.
pub(crate) struct Memo<T> {
    texts: Lexicon,
    meanings: Vec<T>,
    latest: u32,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { texts: Lexicon::default(), meanings: Vec::new(), latest: 0 }
    }
}

impl<T: Copy> Memo<T> {
    /// Past this, texts are no longer remembered.
    const MOST: usize = 200_000;

    pub(crate) fn len(&self) -> usize {
        self.meanings.len()
    }

    #[inline(always)]
    pub(crate) fn get(&mut self, text: &[u8]) -> Option<T> {
        self.latest = self.texts.find(text, self.latest)?;
        Some(self.meanings[self.latest as usize])
    }

    pub(crate) fn put(&mut self, text: &str, meaning: T) {
        if self.texts.len() < Self::MOST
            && self.get(text.as_bytes()).is_none()
            && let Some(number) = self.texts.add(text)
        {
            self.meanings.push(meaning);
            self.latest = number;
        }
    }
}
