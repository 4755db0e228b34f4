//! The five calls that a planner can make, whatever carries them.

mod answers;
mod descriptions;
mod observation;
mod tidy;
mod view;

use std::sync::atomic::AtomicBool;

use prga_model::UnknownName;
use prga_replay::Live;
use serde_json::{Map, Value};

use self::answers::decision;
pub(crate) use self::answers::{c0, c1};
pub(crate) use self::descriptions::{INSTRUCTIONS, catalog};
use self::observation::observation;
use self::view::View;

/// Up to here a double holds every whole number.
const EXACT_DOUBLES: f64 = (1_u64 << 53) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tool {
    Observe,
    Act,
    SubmitIntent,
    Advance,
    FetchC1Evidence,
}

/// A call that had no answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CallError {
    /// It is the caller's to correct, and the run is as it was.
    #[error("{0}")]
    Refused(String),
    /// The run cannot go on.
    #[error(transparent)]
    Failed(prga_replay::Error),
}

impl From<prga_replay::Error> for CallError {
    fn from(error: prga_replay::Error) -> Self {
        match error {
            prga_replay::Error::Request(reason) => Self::Refused(reason),
            other => Self::Failed(other),
        }
    }
}

fn refuse<T>(reason: impl ToString) -> Result<T, CallError> {
    Err(CallError::Refused(reason.to_string()))
}

impl Tool {
    pub(crate) const ALL: [Self; 5] =
        [Self::Observe, Self::Act, Self::SubmitIntent, Self::Advance, Self::FetchC1Evidence];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Observe => "observe",
            Self::Act => "act",
            Self::SubmitIntent => "submit_intent",
            Self::Advance => "advance",
            Self::FetchC1Evidence => "fetch_c1_evidence",
        }
    }

    pub(crate) fn named(name: &str) -> Result<Self, CallError> {
        let found = Self::ALL.into_iter().find(|tool| tool.name() == name);
        found.map_or_else(|| refuse(UnknownName::new("tool", name, &Self::ALL.map(Self::name))), Ok)
    }

    /// Whether it moves time, and so is recorded.
    pub(crate) fn changes_the_run(self) -> bool {
        matches!(self, Self::Act | Self::SubmitIntent | Self::Advance)
    }

    /// Its own, besides those that choose a view.
    fn argument(self) -> Option<&'static str> {
        match self {
            Self::Observe => None,
            Self::Act => Some("actions"),
            Self::SubmitIntent | Self::FetchC1Evidence => Some("intent"),
            Self::Advance => Some("epochs"),
        }
    }

    fn gives_a_view(self) -> bool {
        matches!(self, Self::Observe | Self::Act | Self::Advance)
    }

    /// Once `stop` is set, a long call ends at the next boundary.
    pub(crate) fn call(
        self,
        live: &mut Live,
        arguments: Map<String, Value>,
        stop: &AtomicBool,
    ) -> Result<Value, CallError> {
        let (own, view) = self.read(live, arguments)?;
        match (self, own) {
            (Self::Observe, _) => {}
            (Self::Act, Some(Value::Array(actions))) => live.act(&actions)?,
            (Self::Act, _) => {
                return refuse("`act` needs the argument `actions`: a list, which may be empty");
            }
            (Self::SubmitIntent, Some(mut c0)) => {
                let unread = tidy::tidy(&mut c0)?;
                let intent = live.submit(&c0)?.arrival.intent;
                let mut decision = decision(live, intent)?;
                if !unread.is_empty() {
                    decision["warnings"] = unread.into();
                }
                return Ok(decision);
            }
            (Self::Advance, epochs) => {
                live.advance_until(epochs.map_or(Ok(1), |it| whole_number("epochs", &it))?, stop)?
            }
            (Self::FetchC1Evidence, Some(intent)) => {
                return c1(live, whole_number("intent", &intent)?);
            }
            (Self::SubmitIntent | Self::FetchC1Evidence, None) => {
                return refuse(format!("`{}` needs the argument `intent`", self.name()));
            }
        }
        Ok(self.seen(live, &view))
    }

    /// The answer to a call that has been made before, and must not act again.
    pub(crate) fn recall(
        self,
        live: &Live,
        arguments: Map<String, Value>,
    ) -> Result<Value, CallError> {
        Ok(self.seen(live, &self.read(live, arguments)?.1))
    }

    fn seen(self, live: &Live, view: &View) -> Value {
        if self == Self::Act { view.page(live).seen } else { observation(live, view) }
    }

    fn read(
        self,
        live: &Live,
        mut arguments: Map<String, Value>,
    ) -> Result<(Option<Value>, View), CallError> {
        let of_view = view::ARGUMENTS.into_iter().filter(|_| self.gives_a_view());
        let known = Vec::from_iter(self.argument().into_iter().chain(of_view));
        if let Some(unknown) = arguments.keys().find(|key| !known.contains(&key.as_str())) {
            return refuse(format!(
                "`{}` has no argument `{unknown:.60}`; it takes only `{}`",
                self.name(),
                known.join("`, `")
            ));
        }
        let own = self.argument().and_then(|key| arguments.remove(key)).filter(|it| !it.is_null());
        Ok((
            own.map(without_needless_fractions),
            View::new(live.scenario(), &without_needless_fractions(arguments.into()))?,
        ))
    }
}

/// A2A clients send every number as a double. Reading 7.0 as 7 gives both carriers one trace.
fn without_needless_fractions(value: Value) -> Value {
    match value {
        Value::Number(number) => match number.as_f64() {
            Some(double) if double.fract() == 0.0 && double.abs() <= EXACT_DOUBLES => {
                (double as i64).into()
            }
            _ => number.into(),
        },
        Value::Array(entries) => entries.into_iter().map(without_needless_fractions).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .map(|(key, value)| (key, without_needless_fractions(value)))
            .collect(),
        other => other,
    }
}

fn whole_number(key: &str, value: &Value) -> Result<u64, CallError> {
    let complaint =
        || format!("`{key}` is {:.60}, but must be a whole number from 1", value.to_string());
    value.as_u64().ok_or_else(|| CallError::Refused(complaint()))
}
