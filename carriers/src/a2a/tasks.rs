//! Messages as calls, and intents as tasks.

use std::collections::BTreeMap;

use a2a::{
    A2AError, Artifact, ListTasksRequest, ListTasksResponse, Message, Part, PartContent, Role,
    SendMessageResponse, Task, TaskState, TaskStatus, error_code,
};
use prga_model::records::Outcome;
use prga_replay::Live;
use serde_json::{Map, Value, json};

use super::card::EXTENSION;
use crate::planner::{self, CallError, Tool};

const TASK_PREFIX: &str = "intent-";
/// For a message that names no context.
const DEFAULT_CONTEXT: &str = "run";
const ID_BYTES: usize = 256;
const USUAL_PAGE: i32 = 50;
const LARGEST_PAGE: i32 = 100;

pub(super) struct Tasks {
    pub(super) live: Live,
    /// The context of each intent that the run remembers.
    contexts: BTreeMap<u64, String>,
    /// Every message that changed the run, by the hash of its id. None is ever forgotten, or a
    /// late retry would act twice.
    receipts: BTreeMap<[u8; 32], Receipt>,
}

#[derive(Clone, Copy)]
struct Receipt {
    content: blake3::Hash,
    /// None for an `advance`.
    intent: Option<u64>,
}

impl From<CallError> for A2AError {
    fn from(error: CallError) -> Self {
        match error {
            CallError::Refused(reason) => Self::invalid_params(reason),
            CallError::Failed(cause) => Self::internal(cause.to_string()),
        }
    }
}

impl Tasks {
    pub(super) fn new(live: Live) -> Self {
        Self { live, contexts: BTreeMap::new(), receipts: BTreeMap::new() }
    }

    pub(super) fn answer(&mut self, message: Message) -> Result<SendMessageResponse, A2AError> {
        if let Some(id) = &message.task_id {
            self.task(id)?;
            return Err(A2AError::unsupported_operation(
                "a task takes no second message, and a human gate has no operator here; send a new intent",
            ));
        }
        let context = message.context_id.unwrap_or_else(|| DEFAULT_CONTEXT.to_owned());
        if !(1..=ID_BYTES).contains(&message.message_id.len()) || context.len() > ID_BYTES {
            return Err(A2AError::invalid_params(format!(
                "a message needs a `messageId`, and neither that nor `contextId` may pass {ID_BYTES} bytes"
            )));
        }
        let (tool, arguments) = read_call(message.parts)?;
        let mut content = json!([tool.name(), arguments]);
        content.sort_all_objects();
        let content = blake3::hash(content.to_string().as_bytes());
        let key = blake3::hash(message.message_id.as_bytes()).into();

        let (intent, answer) = match self.receipts.get(&key) {
            Some(receipt) if receipt.content != content => {
                return Err(A2AError::invalid_params(
                    "this `messageId` was used for another call; give each message its own",
                ));
            }
            Some(receipt) => (receipt.intent, planner::observation(&self.live)),
            None => {
                let answer = tool.call(&mut self.live, arguments)?;
                let intent = (tool == Tool::SubmitIntent).then(|| self.open_task(&context));
                if tool.changes_the_run() {
                    self.receipts.insert(key, Receipt { content, intent });
                }
                (intent, answer)
            }
        };
        Ok(match intent {
            Some(intent) => SendMessageResponse::Task(self.task_of(intent)?),
            None => {
                let id = format!("reply-{}", message.message_id);
                SendMessageResponse::Message(reply(id, &context, data(answer)))
            }
        })
    }

    fn open_task(&mut self, context: &str) -> u64 {
        self.contexts.insert(self.live.intents(), context.to_owned());
        if self.contexts.len() > Live::REMEMBERED {
            self.contexts.pop_first();
        }
        self.live.intents()
    }

    pub(super) fn task(&self, id: &str) -> Result<Task, A2AError> {
        let intent = intent_of(id).filter(|intent| self.contexts.contains_key(intent));
        self.task_of(intent.ok_or_else(|| A2AError::task_not_found(id))?)
    }

    /// Newest first. A page's token is the id of the task that it begins with.
    pub(super) fn list(&self, request: &ListTasksRequest) -> Result<ListTasksResponse, A2AError> {
        if request.status_timestamp_after.is_some() {
            return Err(A2AError::invalid_params("tasks have no timestamp, since time is virtual"));
        }
        let newest = match request.page_token.as_deref() {
            None | Some("") => u64::MAX,
            Some(token) => intent_of(token).ok_or_else(|| {
                A2AError::invalid_params("`pageToken` is not one of this server's")
            })?,
        };
        let wanted_state =
            request.status.as_ref().filter(|state| **state != TaskState::Unspecified);
        let matching = self.contexts.iter().rev().filter(|(intent, context)| {
            request.context_id.as_ref().is_none_or(|wanted| wanted == *context)
                && wanted_state.is_none_or(|wanted| *wanted == self.state_of(**intent))
        });
        let matching = Vec::from_iter(matching.map(|(intent, _)| *intent));
        let mut rest = matching.iter().skip_while(|intent| **intent > newest);
        let page_size =
            request.page_size.filter(|it| *it > 0).unwrap_or(USUAL_PAGE).min(LARGEST_PAGE);
        let tasks = rest.by_ref().take(page_size as usize).map(|intent| {
            let mut task = self.task_of(*intent)?;
            task.artifacts.take_if(|_| request.include_artifacts != Some(true));
            Ok(task)
        });
        Ok(ListTasksResponse {
            tasks: tasks.collect::<Result<_, A2AError>>()?,
            next_page_token: rest.next().map(|intent| task_id(*intent)).unwrap_or_default(),
            page_size,
            total_size: matching.len() as i32,
        })
    }

    fn state_of(&self, intent: u64) -> TaskState {
        let dossier = self.live.dossier(intent).ok();
        if dossier.is_some_and(|dossier| dossier.is_unchanged) {
            return TaskState::Completed;
        }
        dossier.and_then(|dossier| dossier.verdict()).map_or(TaskState::Unspecified, |verdict| {
            match verdict.outcome {
                Outcome::Commit => TaskState::Completed,
                Outcome::Reject => TaskState::Rejected,
                Outcome::HumanGate => TaskState::InputRequired,
            }
        })
    }

    fn task_of(&self, intent: u64) -> Result<Task, A2AError> {
        let (live, id) = (&self.live, task_id(intent));
        let decision = planner::decision(live, intent)?;
        let context = self.contexts.get(&intent).map_or(DEFAULT_CONTEXT, String::as_str);
        let mut status = reply(format!("{id}-verdict"), context, data(decision.clone()));
        status.task_id = Some(id.clone());
        let layers = [
            ("decision", Some(decision)),
            ("c1", planner::c1(live, intent).ok()),
            ("c2", live.dossier(intent).ok().and_then(|dossier| dossier.c2(live.scenario()))),
        ];
        let artifacts = layers.into_iter().filter_map(|(name, content)| {
            Some(Artifact {
                artifact_id: name.to_owned(),
                name: Some(name.to_owned()),
                description: None,
                parts: vec![data(content?)],
                metadata: None,
                extensions: Some(vec![EXTENSION.to_owned()]),
            })
        });
        Ok(Task {
            id,
            context_id: context.to_owned(),
            status: TaskStatus {
                state: self.state_of(intent),
                message: Some(status),
                timestamp: None,
            },
            artifacts: Some(artifacts.collect()),
            history: None,
            metadata: None,
        })
    }
}

fn task_id(intent: u64) -> String {
    format!("{TASK_PREFIX}{intent}")
}

fn intent_of(task: &str) -> Option<u64> {
    task.strip_prefix(TASK_PREFIX)?.parse().ok()
}

fn data(content: Value) -> Part {
    Part::data(content).with_media_type("application/json")
}

fn reply(message_id: String, context: &str, part: Part) -> Message {
    Message {
        message_id,
        context_id: Some(context.to_owned()),
        ..Message::new(Role::Agent, vec![part])
    }
}

/// A data part that names no skill is a C0 intent. Text beside it is ignored.
fn read_call(parts: Vec<Part>) -> Result<(Tool, Map<String, Value>), A2AError> {
    let mut data = parts.into_iter().filter_map(|part| match part.content {
        PartContent::Data(content) => Some(content),
        _ => None,
    });
    let advice =
        r#"a message needs one data part: a C0 intent, or a call such as {"skill": "observe"}"#;
    let mut fields = match (data.next(), data.next()) {
        (Some(Value::Object(fields)), None) => fields,
        (None, _) => return Err(A2AError::new(error_code::CONTENT_TYPE_NOT_SUPPORTED, advice)),
        _ => return Err(A2AError::invalid_params(advice)),
    };
    match fields.remove("skill") {
        None => Ok((Tool::SubmitIntent, Map::from_iter([("intent".to_owned(), fields.into())]))),
        Some(Value::String(skill)) => Ok((Tool::named(&skill)?, fields)),
        Some(_) => Err(A2AError::invalid_params("`skill` is not text")),
    }
}
