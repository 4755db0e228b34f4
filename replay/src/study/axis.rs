//! One key of a sweep, and its values.

use std::str::FromStr;

use serde::Serialize;

use super::check_size;
use crate::Error;
use crate::run::error::refuse;

/// A scenario key, or `system`, with the values to try.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Axis {
    /// The key.
    pub key: String,
    /// Its values, as `--set` takes them.
    pub values: Vec<String>,
}

/// Takes `KEY=FROM:TO:STEP` or `KEY=A,B,C`. A range counts in decimals, so 0.1:0.5:0.05 holds
/// exactly 0.3.
impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let Some((key, values)) = text.split_once('=') else {
            return refuse(format!("`{text}` is neither KEY=FROM:TO:STEP nor KEY=A,B,C"));
        };
        let is_range = values.contains(':') && !values.contains(['"', '\'']);
        let values = if is_range { range(values)? } else { list(values) };
        if values.iter().any(String::is_empty) {
            return refuse(format!("`{text}` has an empty value"));
        }
        Ok(Self { key: key.trim().to_lowercase(), values })
    }
}

/// A comma inside brackets belongs to its value.
fn list(text: &str) -> Vec<String> {
    let mut depth = 0_usize;
    let separates = |c: char| {
        match c {
            '[' | '{' => depth += 1,
            ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0
    };
    text.split(separates).map(|value| value.trim().to_owned()).collect()
}

const DECIMALS: usize = 15;

/// A number as a count of 10⁻¹⁵.
fn decimal(text: &str) -> Option<i128> {
    let text = text.trim().parse::<f64>().ok().filter(|it| it.abs() < 1e18)?.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    (fraction.len() <= DECIMALS).then(|| format!("{whole}{fraction:0<DECIMALS$}").parse().ok())?
}

fn range(text: &str) -> Result<Vec<String>, Error> {
    let parts: Option<Vec<i128>> = text.split(':').map(decimal).collect();
    let Some(&[from, to, step]) = parts.as_deref() else {
        return refuse(format!("`{text}` is not FROM:TO:STEP, three numbers of up to 15 decimals"));
    };
    if step == 0 || (to - from).signum() * step.signum() < 0 {
        return refuse(format!("the step of `{text}` never leads from its start to its end"));
    }
    let count = check_size(usize::try_from((to - from) / step + 1).ok())?;
    let show = |place: usize| {
        let value = from + step * place as i128;
        let digits = format!("{:0width$}", value.abs(), width = DECIMALS + 1);
        let (whole, fraction) = digits.split_at(digits.len() - DECIMALS);
        let shown = format!("{}{whole}.{fraction}", if value < 0 { "-" } else { "" });
        shown.trim_end_matches('0').trim_end_matches('.').to_owned()
    };
    Ok((0..count).map(show).collect())
}
