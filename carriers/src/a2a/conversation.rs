//! Messages as calls.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use a2a::{A2AError, Message, Role, SendMessageResponse};
use prga_replay::Live;
use serde_json::{Value, json};

use super::parts::{self, Call};
use super::tasks::{Tasks, check_history_length};
use crate::planner::{CallError, Tool};

/// For a message that names no context.
const DEFAULT_CONTEXT: &str = "run";
const ID_BYTES: usize = 256;

pub(super) struct Conversation {
    pub(super) live: Live,
    pub(super) tasks: Tasks,
    /// Every message that changed the run, by the hash of its id. None is ever forgotten, or a
    /// late retry would act twice.
    receipts: BTreeMap<[u8; 32], Receipt>,
}

struct Receipt {
    content: blake3::Hash,
    /// Only an intent has one.
    task: Option<String>,
}

enum Answer {
    Task(String),
    Data(Value),
}

impl From<CallError> for A2AError {
    fn from(error: CallError) -> Self {
        match error {
            CallError::Refused(reason) => Self::invalid_params(reason),
            CallError::Failed(cause) => Self::internal(cause.to_string()),
        }
    }
}

impl Conversation {
    pub(super) fn new(live: Live) -> Self {
        Self { live, tasks: Tasks::default(), receipts: BTreeMap::new() }
    }

    pub(super) fn answer(
        &mut self,
        mut message: Message,
        history_length: Option<i32>,
    ) -> Result<SendMessageResponse, A2AError> {
        check_history_length(history_length)?;
        let context = self.context_of(&message)?;
        message.context_id = Some(context.clone());
        let answer = match parts::read_call(&message.parts)? {
            Some(call) => self.carry_out(call, &message)?,
            None => {
                self.tasks.check_open(message.task_id.as_deref())?;
                Answer::Task(self.tasks.note(&self.live, &message, None))
            }
        };
        Ok(match answer {
            Answer::Task(id) => {
                SendMessageResponse::Task(self.tasks.get(&self.live, &id, history_length)?)
            }
            Answer::Data(content) => {
                let id = format!("reply-{}", message.message_id);
                SendMessageResponse::Message(parts::reply(
                    id,
                    &context,
                    message.task_id.as_deref(),
                    parts::data(content),
                ))
            }
        })
    }

    /// Also checks all but the parts.
    fn context_of(&self, message: &Message) -> Result<String, A2AError> {
        let of_task = message.task_id.as_deref().map(|id| self.tasks.context(id)).transpose()?;
        let context = message.context_id.as_deref().or(of_task).unwrap_or(DEFAULT_CONTEXT);
        if message.role != Role::User {
            Err("a message to an agent needs the `role` ROLE_USER".to_owned())
        } else if of_task.is_some_and(|own| own != context) {
            Err("the `contextId` is not that of the task".to_owned())
        } else if !(1..=ID_BYTES).contains(&message.message_id.len()) || context.len() > ID_BYTES {
            Err(format!("a message needs a `messageId`, and neither that nor `contextId` may pass {ID_BYTES} bytes"))
        } else {
            Ok(context.to_owned())
        }
        .map_err(A2AError::invalid_params)
    }

    fn carry_out(
        &mut self,
        (tool, arguments): Call,
        message: &Message,
    ) -> Result<Answer, A2AError> {
        let mut content = json!([tool.name(), arguments, message.task_id]);
        content.sort_all_objects();
        let content = blake3::hash(content.to_string().as_bytes());
        let key = blake3::hash(message.message_id.as_bytes()).into();
        match self.receipts.get(&key) {
            Some(receipt) if receipt.content != content => Err(A2AError::invalid_params(
                "this `messageId` was used for another call; give each message its own",
            )),
            Some(Receipt { task: Some(id), .. }) => Ok(Answer::Task(id.clone())),
            Some(_) => Ok(Answer::Data(tool.recall(&self.live, arguments)?)),
            None => {
                self.tasks.check_open(message.task_id.as_deref())?;
                let answer = tool.call(&mut self.live, arguments, &AtomicBool::new(false))?;
                let task = (tool == Tool::SubmitIntent)
                    .then(|| self.tasks.note(&self.live, message, Some(answer.clone())));
                if tool.changes_the_run() {
                    self.receipts.insert(key, Receipt { content, task: task.clone() });
                }
                Ok(task.map_or(Answer::Data(answer), Answer::Task))
            }
        }
    }
}
