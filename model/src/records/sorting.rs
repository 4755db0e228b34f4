//! One sort for all that is not worth a fast one. Each use of the standard library's is compiled
//! anew, and takes most of a second of the build.

use std::cmp::Ordering;

/// As `slice::sort_by`.
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let sources = order(items.len(), &|one, other| compare(&items[one], &items[other]));
    arrange(items, sources);
}

/// As `slice::sort_by_cached_key`.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let keys = Vec::from_iter(items.iter().map(key));
    arrange(items, order(keys.len(), &|one, other| keys[one].cmp(&keys[other])));
}

/// Moves each item to the place that has it as its source.
fn arrange<T>(items: &mut [T], mut sources: Vec<usize>) {
    for start in 0..items.len() {
        let mut place = start;
        while let source = std::mem::replace(&mut sources[place], place)
            && source != start
            && source != place
        {
            items.swap(place, source);
            place = source;
        }
    }
}

#[inline(never)]
fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places = Vec::from_iter(0..count);
    places.sort_by(|&one, &other| compare(one, other));
    places
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #[test]
        fn it_sorts_as_the_standard_library_does(mut items: Vec<(u8, u8)>) {
            let mut expected = items.clone();
            expected.sort_by_key(|it| it.0 / 16);
            super::sort_by_key(&mut items, |it| it.0 / 16);
            assert_eq!(items, expected);
        }
    }
}
