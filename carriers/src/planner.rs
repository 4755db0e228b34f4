//! The four calls that a planner can make, whatever carries them.

mod answers;
mod descriptions;
mod observation;

use prga_model::UnknownName;
use prga_replay::Live;
use serde_json::{Map, Value};

pub(crate) use self::answers::{c0, c1, decision};
pub(crate) use self::descriptions::{INSTRUCTIONS, catalog};
pub(crate) use self::observation::observation;

/// Up to here a double holds every whole number.
const EXACT_DOUBLES: f64 = (1_u64 << 53) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tool {
    Observe,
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
    pub(crate) const ALL: [Self; 4] =
        [Self::Observe, Self::SubmitIntent, Self::Advance, Self::FetchC1Evidence];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Observe => "observe",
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
        matches!(self, Self::SubmitIntent | Self::Advance)
    }

    /// No tool takes more than one.
    fn argument(self) -> Option<&'static str> {
        match self {
            Self::Observe => None,
            Self::SubmitIntent | Self::FetchC1Evidence => Some("intent"),
            Self::Advance => Some("epochs"),
        }
    }

    pub(crate) fn call(
        self,
        live: &mut Live,
        arguments: Map<String, Value>,
    ) -> Result<Value, CallError> {
        match (self, self.only_argument(arguments)?) {
            (Self::Observe, _) => Ok(observation(live)),
            (Self::SubmitIntent, Some(c0)) => {
                let intent = live.submit(&c0)?.arrival.intent;
                decision(live, intent)
            }
            (Self::Advance, epochs) => {
                live.advance(epochs.map_or(Ok(1), |epochs| whole_number("epochs", &epochs))?)?;
                Ok(observation(live))
            }
            (Self::FetchC1Evidence, Some(intent)) => c1(live, whole_number("intent", &intent)?),
            (Self::SubmitIntent | Self::FetchC1Evidence, None) => {
                refuse(format!("`{}` needs the argument `intent`", self.name()))
            }
        }
    }

    fn only_argument(self, mut arguments: Map<String, Value>) -> Result<Option<Value>, CallError> {
        let known = self.argument().and_then(|key| arguments.remove(key));
        if let Some(unknown) = arguments.keys().next() {
            let takes = self.argument().map_or("none".to_owned(), |key| format!("only `{key}`"));
            return refuse(format!(
                "`{}` has no argument `{unknown:.60}`; it takes {takes}",
                self.name()
            ));
        }
        Ok(known.filter(|value| !value.is_null()).map(without_needless_fractions))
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
