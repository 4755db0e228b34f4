//! A number with its unit behind it, as in `640 kb/s` or `43 dBm`.

use super::name;
use super::number::{self, Mark, Number};

/// Sets apart the unit that follows a number's last digit. A percent sign stays with the number.
pub(crate) fn split(field: &str) -> (&str, &str) {
    let digits = field.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    let number = name::trim(digits);
    if number.ends_with(|c: char| c.is_ascii_digit()) && digits.len() < field.len() {
        (number, &field[digits.len()..])
    } else {
        (field, "")
    }
}

/// The unit in which all traffic of that kind is counted, and the power of ten or of two that
/// takes a number there. Dashboards write each value in the unit that suits it.
fn common_unit(unit: &str) -> Option<(&'static str, f64, f64)> {
    let amount = unit.strip_suffix("/s").or(unit.strip_suffix("ps"));
    let (prefix, bits) = [("bits", 1.0), ("bit", 1.0), ("b", 1.0), ("B", 8.0)]
        .into_iter()
        .find_map(|(name, bits)| Some((amount.unwrap_or(unit).strip_suffix(name)?, bits)))?;
    let power = match prefix.trim_end_matches('i') {
        "" => 0,
        "k" | "K" => 1,
        "M" | "m" => 2,
        "G" | "g" => 3,
        "T" => 4,
        _ => return None,
    };
    let times = bits * if prefix.ends_with('i') { 1024_u64 } else { 1000 }.pow(power) as f64;
    Some(if amount.is_some() { ("Mb/s", times, 1e6) } else { ("MB", times, 8e6) })
}

/// Reads a number that may have a unit of traffic, and gives that unit.
pub(crate) fn traffic(
    field: &str,
    mark: Option<Mark>,
) -> Result<Option<(Number, &'static str)>, String> {
    if let Some(number) = number::parse_short(field.as_bytes(), mark) {
        return Ok(Some((number, "")));
    }
    let (digits, unit) = split(field);
    Ok(match common_unit(unit) {
        Some((unit, times, per)) => number::parse(digits, mark)?
            .map(|it| (Number { value: it.value * times / per, ..it }, unit)),
        None => number::parse(field, mark)?.map(|number| (number, "")),
    })
}
