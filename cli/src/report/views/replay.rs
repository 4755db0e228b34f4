//! What a replay came to.

use prga_replay::Replayed;

use crate::report::numbers::{brief, counted};

pub(crate) fn lines(replayed: &Replayed) -> Vec<String> {
    let Some(difference) = &replayed.difference else {
        let partial = if replayed.partial { ", partial" } else { "" };
        return vec![format!("{}{partial}, {}", counted(replayed.epochs, "epoch"), replayed.hash)];
    };
    let mut lines = vec![format!("first at {difference}")];
    lines.extend(
        difference.fields.iter().map(|it| {
            format!("{}: recorded {}, replayed {}", it.field, brief(&it.a), brief(&it.b))
        }),
    );
    if replayed.recorded_revision != replayed.replayed_revision {
        lines.push(format!(
            "model revision {} recorded it, and this build has revision {}; `prga whatif` records \
             its inputs anew",
            replayed.recorded_revision, replayed.replayed_revision
        ));
    }
    lines
}
