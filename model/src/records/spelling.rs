//! Names as people type them: any letter case, and a suggestion for a near miss.

/// A word that is none of the choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown {kind} `{}`; {}", one_line(.found), one_line(.advice))]
pub struct UnknownName {
    kind: &'static str,
    found: String,
    advice: String,
}

impl UnknownName {
    /// Says that `found` is no known `kind` of thing, and names the nearest of `choices`.
    pub fn new(kind: &'static str, found: &str, choices: &[impl AsRef<str>]) -> Self {
        const LONGEST_SHOWN: usize = 80;
        const MOST_LISTED: usize = 12;
        let found: String = found.chars().take(LONGEST_SHOWN).collect();
        let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
        // A key given without its section is as near as a key can be.
        let spellings = choices.iter().flat_map(|&choice| {
            [choice, choice.rsplit('.').next().unwrap_or_default()]
                .map(|it| (it.to_lowercase(), choice))
        });
        let advice = match nearest(&found.to_lowercase(), spellings, |_, _| true) {
            Some(nearest) if (2..=MOST_LISTED).contains(&choices.len()) => {
                format!("did you mean `{nearest}`? (the choices: {})", choices.join(", "))
            }
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "there are none".to_owned(),
        };
        Self { kind, found, advice }
    }
}

/// The first of the choices whose spelling takes the fewest edits from `typed`, among those that
/// `is_near` accepts by those edits and the letters in the longer of the two.
pub fn nearest<T>(
    typed: &str,
    spellings: impl IntoIterator<Item = (String, T)>,
    is_near: impl Fn(usize, usize) -> bool,
) -> Option<T> {
    // Comparing two names takes the product of their lengths.
    const MOST_LETTERS: usize = 200;
    let measured = spellings.into_iter().filter_map(|(spelling, choice)| {
        let letters = typed.chars().count().max(spelling.chars().count());
        let edits =
            (letters <= MOST_LETTERS).then(|| strsim::damerau_levenshtein(typed, &spelling));
        let edits = edits.unwrap_or(letters);
        is_near(edits, letters).then_some((edits, choice))
    });
    measured.min_by_key(|(edits, _)| *edits).map(|(_, choice)| choice)
}

/// A message that quotes the user, with any control characters spelled out.
pub(crate) fn one_line(message: &str) -> String {
    let show = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    message.chars().map(show).collect()
}

/// The first few names, and how many more there are.
pub fn some_of(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 8;
    let shown = Vec::from_iter(names.iter().take(SHOWN).map(AsRef::as_ref)).join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Whether two names differ only in letter case, outer spaces or the mark between their words.
pub(crate) fn same_name(typed: &str, name: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = u8> {
        text.trim()
            .bytes()
            .filter(|byte| !b"-_ ".contains(byte))
            .map(|byte| byte.to_ascii_lowercase())
    }
    letters(typed).eq(letters(name))
}

/// Declares an enum whose variants each have one spelling, in text, JSON and arguments alike. With
/// `=> Row`, each variant also has a row of that type, which makes the enum a table.
macro_rules! spelled {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident as $kind:literal => $row:ty {
            $($(#[$variant_attribute:meta])* $variant:ident = $text:literal => $entry:expr,)+
        }
    ) => {
        spelled! {
            $(#[$attribute])*
            $visibility enum $name as $kind { $($(#[$variant_attribute])* $variant = $text,)+ }
        }

        impl $name {
            pub(crate) const fn row(self) -> &'static $row {
                const ROWS: &[$row] = &[$($entry),+];
                &ROWS[self as usize]
            }
        }
    };
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident as $kind:literal {
            $($(#[$variant_attribute:meta])* $variant:ident = $text:literal,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        $visibility enum $name {
            $($(#[$variant_attribute])* #[serde(rename = $text)] $variant,)+
        }

        impl $name {
            /// Every variant, in the order of declaration.
            $visibility const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// How it is written.
            $visibility const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::UnknownName;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Self::ALL
                    .iter()
                    .copied()
                    .find(|variant| $crate::records::spelling::same_name(text, variant.name()))
                    .ok_or_else(|| $crate::UnknownName::new($kind, text, &[$($text),+]))
            }
        }
    };
}
pub(crate) use spelled;
