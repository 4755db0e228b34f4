//! The kinds of the caveats in an answer, whose JSON and public fields hold only their words.

use prga_model::{Caveat, CaveatKind};

/// An answer's caveats as they were made.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypedCaveats(Vec<Caveat>);

impl TypedCaveats {
    /// Also gives their words.
    pub(crate) fn new(caveats: Vec<Caveat>) -> (Self, Vec<String>) {
        let texts = caveats.iter().map(Caveat::to_string).collect();
        (Self(caveats), texts)
    }

    /// Gives each text its kind. One that a caller added, or that was read from JSON, has none.
    pub(crate) fn of(&self, texts: &[String]) -> Vec<Caveat> {
        let kind = |text: &String| self.0.iter().find(|it| it.text == *text).map(|it| it.kind);
        texts.iter().map(|text| kind(text).unwrap_or(CaveatKind::Other).saying(text)).collect()
    }
}

/// All are equal, so that an answer equals the one that is read back from its JSON.
impl PartialEq for TypedCaveats {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
