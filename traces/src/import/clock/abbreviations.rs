//! The letters that stand for a zone.

/// The abbreviations that mean one offset everywhere, with its minutes.
const ABBREVIATIONS: [(&str, i32); 15] = [
    ("WET", 0),
    ("WEST CET WAT", 60),
    ("CEST EET SAST", 120),
    ("EEST MSK EAT", 180),
    ("ICT WIB", 420),
    ("HKT SGT AWST", 480),
    ("JST KST", 540),
    ("AEST", 600),
    ("AEDT", 660),
    ("BRT", -180),
    ("EDT", -240),
    ("EST CDT", -300),
    ("MDT", -360),
    ("MST PDT", -420),
    ("PST", -480),
];
/// Each of these stands for several zones.
const OPEN_ABBREVIATIONS: [&str; 3] = ["CST", "IST", "BST"];

/// The seconds ahead of UTC that an abbreviation such as `CEST` stands for.
pub(super) fn offset_s(text: &str) -> Option<i32> {
    let is_it = |(names, _): &&(&str, i32)| names.split(' ').any(|name| name == text);
    ABBREVIATIONS.iter().find(is_it).map(|(_, minutes)| minutes * 60)
}

pub(super) fn is_open(text: &str) -> bool {
    OPEN_ABBREVIATIONS.contains(&text)
}
