//! Whether a run meets some requirements, alone or against an earlier run.

use prga_model::{Stress, UnknownName};
use prga_traces::Trace;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::divergence::{Divergence, divergences};
use crate::run::error::refuse;
use crate::{Error, Subject, Summary, summarize};

/// A figure may pass its limit by this share, which is the error of summing in another order.
const ROUNDING: f64 = 1e-9;

/// What a check found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// Whether every requirement is met.
    pub passed: bool,
    /// In the order in which they were given.
    pub requirements: Vec<Requirement>,
    /// Where and when the run parts from the earlier one, the largest first.
    pub differences: Vec<Divergence>,
    /// What bears on the comparison.
    pub caveats: Vec<String>,
    /// The run that was checked.
    pub run: Summary,
    /// The earlier run, if there is one.
    pub against: Option<Summary>,
}

/// One requirement, and how the run meets it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Requirement {
    /// As it was written.
    pub requirement: String,
    /// One of the summary's metrics or counts.
    pub key: String,
    /// `<=` or `>=`.
    pub test: &'static str,
    /// The run's figure. A run that has none fails.
    pub value: Option<f64>,
    /// The earlier run's.
    pub before: Option<f64>,
    /// What the figure is held against. None if that is a change of a figure which is not there.
    pub limit: Option<f64>,
    /// Whether it is met.
    pub passed: bool,
}

fn figures(summary: &Summary) -> Map<String, Value> {
    let table = |value: Value| value.as_object().cloned().unwrap_or_default();
    table(json!(summary.metrics)).into_iter().chain(table(json!(summary.counts))).collect()
}

/// A limit as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Limit {
    Plain(f64),
    Change(f64),
    ChangePct(f64),
}

impl Limit {
    /// Against an earlier run a sign makes a change, unless the number is in brackets.
    fn read(text: &str, key: &str, has_earlier: bool) -> Result<Self, &'static str> {
        let text = text.trim().replace('−', "-");
        let bracketed = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        let (inner, is_change) =
            (bracketed.unwrap_or(&text), bracketed.is_none() && text.starts_with(['+', '-']));
        let number = inner.strip_suffix('%').unwrap_or(inner).trim().parse::<f64>().ok();
        let number = number.filter(|it| it.is_finite()).ok_or("the limit is no number")?;
        match (is_change && has_earlier, inner.ends_with('%')) {
            (true, true) => Ok(Self::ChangePct(number)),
            (true, false) => Ok(Self::Change(number)),
            (false, is_pct) if is_change && (is_pct || inner.starts_with('+')) => {
                Err("a change needs an earlier run; give one with --against")
            }
            (false, true) if !key.ends_with("_pct") => {
                Err("that figure is no percentage; write a change with its sign, such as +5%")
            }
            (false, _) => Ok(Self::Plain(number)),
        }
    }

    fn from(self, before: Option<f64>) -> Option<f64> {
        match self {
            Self::Plain(limit) => Some(limit),
            Self::Change(change) => Some(before? + change),
            Self::ChangePct(pct) => Some(before? + before?.abs() * pct / 100.0),
        }
    }
}

impl Requirement {
    fn new(text: &str, run: &Summary, against: Option<&Summary>) -> Result<Self, Error> {
        let wrong = |why: &str| refuse(format!("the requirement `{text:.80}`: {why}"));
        let written = text.replace('≤', "<=").replace('≥', ">=");
        let parts = ["<=", ">="].into_iter().find_map(|it| Some((it, written.split_once(it)?)));
        let Some((test, (key, limit))) = parts else {
            return wrong("write it as KEY<=X or KEY>=X, in quotes, such as 'harm_min<=100'");
        };
        let (key, own) = (key.trim().to_lowercase(), figures(run));
        let key = key.trim_start_matches("metrics.").trim_start_matches("counts.");
        let Some(value) = own.get(key).map(Value::as_f64) else {
            let unknown = UnknownName::new("figure", key, &Vec::from_iter(own.keys()));
            let [harm, gain] =
                usual_requirements(run).map(|it| it.split(['<', '>']).next().unwrap_or(it));
            return wrong(&format!("{unknown} The usual ones are `{harm}` and `{gain}`."));
        };
        let before = against.and_then(|it| figures(it).get(key)?.as_f64());
        let limit = match Limit::read(limit, key, against.is_some()) {
            Ok(limit) => limit.from(before),
            Err(why) => return wrong(why),
        };
        let passed = value.zip(limit).is_some_and(|(value, limit)| {
            (if test == "<=" { value - limit } else { limit - value }) <= ROUNDING * limit.abs()
        });
        let (requirement, key) = (text.trim().to_owned(), key.to_owned());
        Ok(Self { requirement, key, test, value, before, limit, passed })
    }
}

/// Harm may rise by 5%, and the gain may fall by 2%.
fn usual_requirements(run: &Summary) -> [&'static str; 2] {
    match (run.metrics.harm_min, run.metrics.network_energy_saving_pct) {
        (Some(_), Some(_)) => ["harm_min<=+5%", "network_energy_saving_pct>=-2%"],
        (Some(_), None) => ["harm_min<=+5%", "served_pct>=-2%"],
        (None, _) => ["unsafe_commits<=+5%", "commits>=-2%"],
    }
}

fn whole_summary(trace: &Trace) -> Result<Summary, Error> {
    match summarize(trace)? {
        Summary { partial: true, .. } => refuse(format!(
            "{}: the trace is partial, so its figures could pass for better ones; record it again",
            trace.name()
        )),
        summary => Ok(summary),
    }
}

/// What else than the planner differs between two runs. Other outages are another load.
pub(crate) fn other_differences(
    before: &Subject,
    after: &Subject,
) -> Result<Option<String>, Error> {
    let [old, new] = [before, after].map(|it| Stress::new(it.scenario()).outages());
    if old != new {
        return refuse(
            "the two runs are not of the same load and layout, since their outages differ",
        );
    }
    let keys = before.scenario().differences(after.scenario()).into_iter().map(|it| it.0);
    let system = (before.system() != after.system()).then(|| "system".to_owned());
    let keys = Vec::from_iter(system.into_iter().chain(keys));
    Ok((!keys.is_empty()).then(|| {
        let keys = prga_model::some_of(&Vec::from_iter(keys.iter().map(String::as_str)));
        format!("Some of the difference may come from the settings that differ: {keys}.")
    }))
}

/// Holds a run to requirements such as `harm_min<=100`. Against an earlier run of the same load and
/// layout, a limit may be a change, such as `+30` or `-2%`; and with no requirement, harm may rise by
/// 5% and the gain may fall by 2%.
pub fn check(
    trace: &Trace,
    against: Option<&Trace>,
    requirements: &[impl AsRef<str>],
) -> Result<Check, Error> {
    let mut texts = Vec::from_iter(requirements.iter().map(AsRef::as_ref));
    if texts.is_empty() && against.is_none() {
        return refuse(
            "there is nothing to check; give an earlier run with --against, or a limit such as \
             --require 'harm_min<=100'",
        );
    }
    let (run, earlier) = (whole_summary(trace)?, against.map(whole_summary).transpose()?);
    if texts.is_empty() {
        texts.extend(usual_requirements(&run));
    }
    let requirements = texts.into_iter().map(|it| Requirement::new(it, &run, earlier.as_ref()));
    let requirements = requirements.collect::<Result<Vec<_>, _>>()?;
    let (mut differences, mut caveats) = (Vec::new(), Vec::from_iter(run.wrong_preset()));
    if let Some(against) = against {
        let (before, after) = (Subject::recorded(against)?, Subject::recorded(trace)?);
        differences = divergences(&before, &after)?;
        caveats.extend(other_differences(&before, &after)?);
    }
    let passed = requirements.iter().all(|it| it.passed);
    Ok(Check { passed, requirements, differences, caveats, run, against: earlier })
}

#[cfg(test)]
mod tests {
    use super::Limit;

    #[test]
    fn a_sign_makes_a_change_only_against_an_earlier_run() {
        let cases = [
            ("100", true, Some(Limit::Plain(100.0))),
            (" +30 ", true, Some(Limit::Change(30.0))),
            ("-2 %", true, Some(Limit::ChangePct(-2.0))),
            ("(-2)", true, Some(Limit::Plain(-2.0))),
            ("-2", false, Some(Limit::Plain(-2.0))),
            ("+30", false, None),
            ("-2%", false, None),
            ("5%", true, None),
            ("nan", true, None),
            ("", false, None),
        ];
        for (text, has_earlier, limit) in cases {
            assert_eq!(Limit::read(text, "harm_min", has_earlier).ok(), limit, "{text}");
        }
        assert_eq!(Limit::read("5%", "served_pct", false), Ok(Limit::Plain(5.0)));
        assert_eq!(Limit::ChangePct(-10.0).from(Some(-20.0)), Some(-22.0));
    }
}
