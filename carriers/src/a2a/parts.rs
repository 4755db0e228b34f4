//! What a message's parts ask for, and the parts of an answer.

use a2a::{A2AError, Message, Part, PartContent, Role, error_code};
use serde_json::{Map, Value};

use crate::planner::Tool;

pub(super) const ADVICE: &str = r#"send one JSON object, as a data part or as text: a C0 intent, or a call such as {"skill": "observe"}"#;

pub(super) type Call = (Tool, Map<String, Value>);

pub(super) fn data(content: Value) -> Part {
    Part::data(content).with_media_type("application/json")
}

pub(super) fn reply(message_id: String, context: &str, task: Option<&str>, part: Part) -> Message {
    let (context_id, task_id) = (Some(context.to_owned()), task.map(str::to_owned));
    Message { message_id, context_id, task_id, ..Message::new(Role::Agent, vec![part]) }
}

/// An object that names no skill is a C0 intent. Whatever is beside a data part is ignored. None
/// if the message has only prose.
pub(super) fn read_call(parts: &[Part]) -> Result<Option<Call>, A2AError> {
    let (mut objects, mut texts) = (Vec::new(), Vec::new());
    for part in parts {
        match &part.content {
            PartContent::Data(content) => objects.push(content.clone()),
            PartContent::Text(text) => texts.push(text),
            PartContent::Raw(_) | PartContent::Url(_) => {}
        }
    }
    if objects.is_empty() {
        objects = texts.iter().filter_map(|text| written(text)).collect::<Result<_, _>>()?;
    }
    let mut fields = match (objects.pop(), objects.is_empty()) {
        (Some(Value::Object(fields)), true) => fields,
        (None, _) if !texts.is_empty() => return Ok(None),
        (None, _) if !parts.is_empty() => {
            return Err(A2AError::new(error_code::CONTENT_TYPE_NOT_SUPPORTED, ADVICE));
        }
        _ => return Err(A2AError::invalid_params(ADVICE)),
    };
    Ok(Some(match fields.remove("skill") {
        None => (Tool::SubmitIntent, Map::from_iter([("intent".to_owned(), fields.into())])),
        Some(Value::String(skill)) => (Tool::named(&skill)?, fields),
        Some(_) => return Err(A2AError::invalid_params("`skill` is not text")),
    }))
}

/// The JSON of a text that begins as an object does, perhaps in a code fence.
fn written(text: &str) -> Option<Result<Value, A2AError>> {
    let text = text.split("```").nth(1).map_or(text, |it| it.trim_start_matches("json")).trim();
    let broken = |error| A2AError::invalid_params(format!("the text is not JSON: {error}"));
    text.starts_with('{').then(|| serde_json::from_str(text).map_err(broken))
}
