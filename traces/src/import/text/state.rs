//! Whether a cell is on or off, as tables say it.

use super::name::{self, is_one_of, tidy};

/// In these a true or a 1 means awake, and in the next asleep.
const AWAKE: &str = "newstate targetstate state cellstate powerstate onoff on ison active \
    isactive awake isawake enabled adminstate administrativestate operationalstate cellstatus \
    mode status";
const ASLEEP: &str = "asleep isasleep sleep sleeping issleeping sleepstate sleepmode off isoff \
    energysaving isenergysaving energysavingstate energysavingcontrol esstate esmode";

/// For a column of cells' states, whether a true or a 1 in it means asleep.
pub(crate) fn column(column: &str) -> Option<bool> {
    name::rank(column, ASLEEP).map(|_| true).or(name::rank(column, AWAKE).map(|_| false))
}

/// Lower for the likelier of two such columns.
pub(crate) fn rank(column: &str) -> usize {
    name::rank(column, ASLEEP)
        .unwrap_or_else(|| name::rank(column, AWAKE).map_or(usize::MAX, |it| 100 + it))
}

/// Whether a field of such a column says that the cell is asleep.
pub(crate) fn is_asleep(field: &str, true_is_asleep: bool) -> Option<bool> {
    let field = tidy(field);
    match &field {
        it if is_one_of(it, "1 true yes on enabled active") && !it.contains(['.', '-']) => {
            Some(true_is_asleep)
        }
        it if is_one_of(it, "0 false no off disabled inactive") && !it.contains(['.', '-']) => {
            Some(!true_is_asleep)
        }
        it if is_one_of(
            it,
            "sleep asleep sleeping deepsleep locked down standby shutdown isenergysaving \
             tobeenergysaving",
        ) =>
        {
            Some(true)
        }
        it if is_one_of(it, "wake awake unlocked up isnotenergysaving tobenotenergysaving") => {
            Some(false)
        }
        _ => None,
    }
}
