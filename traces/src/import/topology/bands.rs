//! Bands as people name them, and as channel numbers give them. Each comes out as the round
//! figure in MHz that it goes by, so that two cells of one band compare as equal.

use std::ops::RangeInclusive;

use crate::import::text::name;

/// A 3GPP band's number, its round figure, and its downlink EARFCNs if LTE has it.
const BANDS: [(u32, u32, Option<RangeInclusive<u32>>); 41] = [
    (1, 2100, Some(0..=599)),
    (2, 1900, Some(600..=1199)),
    (3, 1800, Some(1200..=1949)),
    (4, 2100, Some(1950..=2399)),
    (5, 850, Some(2400..=2649)),
    (7, 2600, Some(2750..=3449)),
    (8, 900, Some(3450..=3799)),
    (11, 1500, Some(4750..=4949)),
    (12, 700, Some(5010..=5179)),
    (13, 700, Some(5180..=5279)),
    (14, 700, Some(5280..=5379)),
    (17, 700, Some(5730..=5849)),
    (18, 850, Some(5850..=5999)),
    (19, 850, Some(6000..=6149)),
    (20, 800, Some(6150..=6449)),
    (21, 1500, Some(6450..=6599)),
    (25, 1900, Some(8040..=8689)),
    (26, 850, Some(8690..=9039)),
    (28, 700, Some(9210..=9659)),
    (29, 700, Some(9660..=9769)),
    (30, 2300, Some(9770..=9869)),
    (31, 450, Some(9870..=9919)),
    (32, 1500, Some(9920..=10359)),
    (34, 2000, Some(36200..=36349)),
    (38, 2600, Some(37750..=38249)),
    (39, 1900, Some(38250..=38649)),
    (40, 2300, Some(38650..=39649)),
    (41, 2600, Some(39650..=41589)),
    (42, 3500, Some(41590..=43589)),
    (43, 3500, Some(43590..=45589)),
    (46, 5200, Some(46790..=54539)),
    (48, 3500, Some(55240..=56739)),
    (66, 2100, Some(66436..=67335)),
    (71, 600, Some(68586..=68935)),
    (77, 3500, None),
    (78, 3500, None),
    (79, 4700, None),
    (257, 28000, None),
    (258, 26000, None),
    (260, 39000, None),
    (261, 28000, None),
];

/// Downlink frequencies that go by a round figure some way off.
const ROUNDED: [(RangeInclusive<f64>, f64); 12] = [
    (617.0..=652.0, 600.0),
    (717.0..=790.0, 700.0),
    (790.0..=821.0, 800.0),
    (859.0..=894.0, 850.0),
    (925.0..=960.0, 900.0),
    (1427.0..=1518.0, 1500.0),
    (1805.0..=1880.0, 1800.0),
    (1880.0..=1995.0, 1900.0),
    (2110.0..=2200.0, 2100.0),
    (2300.0..=2400.0, 2300.0),
    (2496.0..=2690.0, 2600.0),
    (3300.0..=4200.0, 3500.0),
];

/// No band has a number this high, and none lies at a frequency this low.
const LEAST_MHZ: f64 = 300.0;
/// Channel numbers from here on are NR's.
const LEAST_NR_CHANNEL: f64 = 75_000.0;

pub(super) fn rounded(mhz: f64) -> f64 {
    ROUNDED.iter().find(|(range, _)| range.contains(&mhz)).map_or(mhz, |(_, figure)| *figure)
}

/// Reads `L800`, `NR3500`, `n78`, `B20`, `band 3`, `800 MHz`, `3.5 GHz`, `800` or `20`.
pub(super) fn of_name(text: &str) -> Option<f64> {
    let text = name::plain(text).to_lowercase().replace(',', ".");
    let digits = &text[text.find(|c: char| c.is_ascii_digit())?..];
    // In `5G n78` the first number is the generation.
    if let [b'2'..=b'6', b'g', next, ..] = digits.as_bytes()
        && *next != b'h'
    {
        return of_name(&digits[2..]);
    }
    let (number, unit) = digits
        .split_at(digits.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(digits.len()));
    match number.parse::<f64>().ok()? {
        ghz if unit.trim_start().starts_with('g') || (ghz < LEAST_MHZ && ghz.fract() != 0.0) => {
            Some(rounded(ghz * 1e3))
        }
        mhz if mhz >= LEAST_MHZ => Some(rounded(mhz)),
        band => BANDS
            .iter()
            .find(|(known, ..)| f64::from(*known) == band)
            .map(|(_, mhz, _)| f64::from(*mhz)),
    }
}

/// An EARFCN, or an NR-ARFCN on the raster of TS 38.104.
pub(super) fn of_channel(channel: f64) -> Option<f64> {
    let mhz = match channel {
        ..0.0 | 3_279_166.0.. => return None,
        ..LEAST_NR_CHANNEL => {
            let has_it = |(.., channels): &&(u32, u32, Option<RangeInclusive<u32>>)| {
                channels.as_ref().is_some_and(|channels| channels.contains(&(channel as u32)))
            };
            f64::from(BANDS.iter().find(has_it)?.1)
        }
        ..600_000.0 => 0.005 * channel,
        ..2_016_667.0 => 3000.0 + 0.015 * (channel - 600_000.0),
        _ => 24_250.08 + 0.06 * (channel - 2_016_667.0),
    };
    Some(rounded(mhz.round()))
}
