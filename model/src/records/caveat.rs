//! A warning or an assumption that bears on an answer.

use std::fmt;

use super::spelling::spelled;

spelled! {
    /// What a caveat is about.
    #[non_exhaustive]
    pub enum CaveatKind as "kind of caveat" {
        /// Sites, sectors, neighbours, bands or capacities.
        Layout = "layout",
        /// What cells draw.
        Power = "power",
        /// How fast users are served.
        Speed = "speed",
        /// The measured load, or the generated load that stands in for it.
        Load = "load",
        /// A planner's log.
        Log = "log",
        /// The built-in planner, or one in the loop.
        Planner = "planner",
        /// A scenario key that cannot act.
        UnusedKey = "unused-key",
        /// What a study's advice or its comparisons rest on.
        Advice = "advice",
        /// All the inputs are a made-up sample.
        MadeUp = "made-up",
        /// One whose kind is not known, since it was read back from JSON.
        Other = "other",
    }
}

/// A warning or an assumption that bears on an answer. Programs go by its kind, since its words may
/// change in any release.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caveat {
    /// What it is about.
    pub kind: CaveatKind,
    /// What it says, in whole sentences.
    pub text: String,
}

impl CaveatKind {
    /// A caveat of this kind.
    #[doc(hidden)]
    pub fn saying(self, text: impl Into<String>) -> Caveat {
        Caveat { kind: self, text: text.into() }
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
