//! What each assumed figure does to a study's advice.

use prga_replay::Sensitivity;

use super::Report;
use super::numbers::NONE;

impl Report {
    /// With none, the section is left out.
    pub(crate) fn assumptions(&mut self, tried: &[Sensitivity]) {
        if tried.is_empty() {
            return;
        }
        self.heading("What the advice rests on");
        self.text("The search was made again with each assumed figure low and high. ");
        let rows = tried.iter().map(|it| {
            [
                it.figure.to_owned(),
                format!("{} = {}", it.key, it.value),
                it.tau_commit.map_or(NONE.to_owned(), |it| it.to_string()),
                if it.changes_advice { "yes" } else { "no" }.to_owned(),
            ]
        });
        let header = ["assumed", "tried", "τ_commit picked", "changes the advice"];
        self.table(&header, rows);
    }
}
