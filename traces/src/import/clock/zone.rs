//! Time zones. Their rules are built in, so that a run does not depend on the machine's.

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::calendar::{self, SECOND_NS};
use super::{Kind, Stamp, abbreviations};
use crate::import::text::{name, quoted};

/// A place's rules, or a fixed offset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Zone(TimeZone);

impl Zone {
    /// An IANA name, an offset such as `+08:00` or `UTC+8`, or an abbreviation.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = name::trim(text);
        // The database comes first, so that a whole column in `CET` has its summer time.
        let named = || TimeZone::get(text).ok().filter(|it| !it.is_unknown()).map(Self);
        let fixed = |seconds| Some(Self(TimeZone::fixed(Offset::from_seconds(seconds).ok()?)));
        calendar::offset_s(text)
            .and_then(fixed)
            .or_else(named)
            .or_else(|| fixed(abbreviations::offset_s(text)?))
    }

    /// What `--zone` names.
    pub(crate) fn given(text: &str) -> Result<Self, String> {
        Self::parse(text).ok_or_else(|| {
            let hint = name::suggestion(text, jiff::tz::db().available().map(|it| it.to_string()));
            format!(
                "{} is not a zone{hint}; use a name such as Europe/Berlin, or +08:00",
                quoted(text)
            )
        })
    }

    /// The zone in a column's name, as in `time (UTC+8)`, `Time [Asia/Tokyo]` or `time_utc`.
    pub(super) fn of_header(column: &str) -> Option<Self> {
        let column = name::plain(column);
        let upper = column.to_ascii_uppercase();
        let start = upper.find("UTC").or(upper.find("GMT"));
        let from_utc = start.map(|start| column[start..].trim_end_matches([')', ']', ' ']));
        let bracketed = column.split(['(', '[', ')', ']']).skip(1);
        let last_word = column.rsplit([' ', '_']).next().filter(|word| word.len() < column.len());
        let is_zone_like = |text: &&str| {
            text.contains(['/', '+', '-'])
                || abbreviations::offset_s(&text.to_ascii_uppercase()).is_some()
        };
        let others = bracketed.chain(last_word).filter(is_zone_like);
        let stated =
            from_utc.into_iter().chain(others).find_map(|it| Self::parse(&it.to_ascii_uppercase()));
        stated.or_else(|| Self::parse("UTC").filter(|_| name::has_word(&column, "utc gmt")))
    }

    /// The instant at which its clocks show a time. None if they skipped it.
    pub(super) fn instant(&self, local_ns: i64) -> Option<Stamp> {
        let offsets = |ns: i64| {
            let shown = Offset::UTC.to_datetime(Timestamp::from_nanosecond(ns.into()).ok()?);
            Some(self.0.to_ambiguous_timestamp(shown).offset())
        };
        let is_skipped = |ns| matches!(offsets(ns), Some(AmbiguousOffset::Gap { .. }));
        let (offset, again_s) = match offsets(local_ns)? {
            AmbiguousOffset::Unambiguous { offset } => (offset, 0),
            AmbiguousOffset::Fold { before, after } => (before, before.seconds() - after.seconds()),
            // A period may end at the very instant at which the clocks go forward.
            AmbiguousOffset::Gap { before, .. } if !is_skipped(local_ns - SECOND_NS) => (before, 0),
            AmbiguousOffset::Gap { .. } => return None,
        };
        let ns = local_ns - i64::from(offset.seconds()) * SECOND_NS;
        Some(Stamp { kind: Kind::Calendar, ns, offset_s: Some(offset.seconds()), again_s })
    }

    pub(super) fn fixed_offset_s(&self) -> Option<i32> {
        Some(self.0.to_fixed_offset().ok()?.seconds())
    }

    /// How far its clocks are ahead of UTC at an instant.
    pub(super) fn offset_s(&self, unix_ns: i64) -> i32 {
        self.0.to_offset(Timestamp::from_nanosecond(unix_ns.into()).unwrap_or_default()).seconds()
    }
}
