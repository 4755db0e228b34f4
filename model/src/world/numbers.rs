//! Arithmetic that both worlds share. Its every bit reaches the records.

use crate::records::Share;

/// The few cells or slices around a change.
pub(crate) type Objects = smallvec::SmallVec<[u32; 16]>;

/// Amounts are summed in whole millionths, so that lifting an action restores the exact state.
pub(super) const AMOUNT_STEPS: f64 = 1e6;

/// Keeps the last bit of a sum from deciding a comparison with a limit.
pub(crate) const TOLERANCE: f64 = 1e-9;

pub(super) fn share_of(amount: i64) -> f64 {
    amount as f64 * (1.0 / AMOUNT_STEPS)
}

pub(super) fn steps_of(share: f64) -> i64 {
    (share * AMOUNT_STEPS + 0.5) as i64
}

/// `f64::min` for numbers that are never NaN, in one instruction where that takes five.
pub(super) fn least(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// `f64::max` for numbers that are never NaN.
pub(super) fn most(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

/// `part` over `whole`, or zero when there is nothing to divide by.
pub(super) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// Folds words into a hash, with the finaliser of SplitMix64. Every cell is hashed at every
/// reading, and the trace's own hash is what guards against damage.
pub(super) fn mixed(start: u64, words: impl IntoIterator<Item = u64>) -> u64 {
    let mix = |word: u64| {
        let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        word ^ word >> 31
    };
    words.into_iter().fold(mix(!start), |hash, word| mix(hash ^ word))
}

/// Each object's load, times a factor.
#[derive(Clone, Copy)]
pub(crate) struct ScaledLoad<'a> {
    shares: &'a [Share],
    per_step: f64,
}

impl<'a> ScaledLoad<'a> {
    pub(crate) fn scaled(shares: &'a [Share], factor: f64) -> Self {
        Self { shares, per_step: factor * (1.0 / Share::STEPS) }
    }

    pub(super) fn of(self, object: usize) -> f64 {
        f64::from(self.shares[object].0) * self.per_step
    }
}

/// A filter with no branch, for a test whose outcome the processor cannot foresee.
#[inline(always)]
pub(super) fn those_where(objects: &[u32], test: impl Fn(u32) -> bool) -> Vec<u32> {
    let (mut found, mut count) = (vec![0; objects.len()], 0);
    for &object in objects {
        found[count] = object;
        count += usize::from(test(object));
    }
    found.truncate(count);
    found
}

/// The objects in order, and once each. A neighbourhood names its few cells many times over, and their numbers
/// are most often close enough to be the bits of a word.
pub(crate) fn sorted(mut objects: Objects) -> Objects {
    let (least, most) =
        objects.iter().fold((u32::MAX, 0), |(least, most), &it| (least.min(it), most.max(it)));
    if most.checked_sub(least).is_some_and(|span| span < u64::BITS) {
        let mut bits = objects.iter().fold(0_u64, |bits, it| bits | 1 << (it - least));
        objects.truncate(bits.count_ones() as usize);
        for slot in &mut objects {
            *slot = least + bits.trailing_zeros();
            bits &= bits - 1;
        }
        return objects;
    }
    objects.sort_unstable();
    objects.dedup();
    objects
}
