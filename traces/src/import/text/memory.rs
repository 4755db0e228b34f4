//! Refusing a file that would use up the memory, since a failed allocation ends the process.

/// More than a mebibyte of text grows to, once it is read.
const SPARE_BYTES: usize = 48 << 20;

pub(crate) const OUT_OF_MEMORY: &str = "it does not fit in the memory there is; split it";

/// Whether there is room to read on. The reservation is never touched, so it costs no memory.
pub(crate) fn has_spare_memory() -> bool {
    has_room_for(0)
}

/// The same, for a library that is about to take so many bytes.
pub(crate) fn has_room_for(bytes: usize) -> bool {
    let mut spare = Vec::<u8>::new();
    let reserved = spare.try_reserve_exact(SPARE_BYTES.saturating_add(bytes)).is_ok();
    // The compiler may take an allocation that nothing uses for granted.
    std::hint::black_box(&spare);
    reserved
}

/// What to reserve for `more` bytes. A text grows to powers of two, so that it reaches its limit
/// without asking for memory beyond it.
pub(super) fn room_to_add(length: usize, more: usize) -> usize {
    (length + more).next_power_of_two() - length
}
