//! The tasks: one for each intent, and one for each message in prose, which waits for an intent.

use std::collections::{BTreeMap, VecDeque};

use a2a::{
    A2AError, Artifact, ListTasksRequest, ListTasksResponse, Message, Part, Task, TaskState,
    TaskStatus,
};
use chrono::{DateTime, SubsecRound, Utc};
use prga_replay::Live;
use serde_json::{Value, json};

use super::card::EXTENSION;
use super::parts::{ADVICE, data, reply};
use crate::planner;

const PAGE_TOKEN: &str = "update-";
const USUAL_PAGE: i32 = 50;
const LARGEST_PAGE: i32 = 100;
/// A task remembers this many of its client's messages, of those that are no longer than this.
const HISTORY: usize = 8;
const HISTORY_BYTES: usize = 4_096;

struct Entry {
    id: String,
    context: String,
    state: TaskState,
    /// That of its latest intent.
    decision: Option<Value>,
    /// By the wall clock, which is the one that clients filter by. It reaches no record.
    updated: DateTime<Utc>,
    history: VecDeque<Message>,
}

#[derive(Default)]
pub(super) struct Tasks {
    /// By the number of their last update.
    entries: BTreeMap<u64, Entry>,
    /// That number, by their ids.
    numbers: BTreeMap<String, u64>,
    updates: u64,
}

pub(super) fn check_history_length(length: Option<i32>) -> Result<usize, A2AError> {
    usize::try_from(length.unwrap_or(i32::MAX))
        .map_err(|_| A2AError::invalid_params("`historyLength` is negative"))
}

impl Tasks {
    fn entry(&self, id: &str) -> Result<&Entry, A2AError> {
        self.numbers
            .get(id)
            .and_then(|it| self.entries.get(it))
            .ok_or_else(|| A2AError::task_not_found(id))
    }

    fn take(&mut self, id: &str) -> Option<Entry> {
        self.entries.remove(&self.numbers.remove(id)?)
    }

    fn put(&mut self, mut entry: Entry) {
        // A clock that is set back must not change their order.
        let latest = self.entries.last_key_value().map_or(entry.updated, |(_, it)| it.updated);
        entry.updated = Utc::now().trunc_subsecs(3).max(latest);
        self.updates += 1;
        self.numbers.insert(entry.id.clone(), self.updates);
        self.entries.insert(self.updates, entry);
        if self.entries.len() > Live::REMEMBERED
            && let Some((_, oldest)) = self.entries.pop_first()
        {
            self.numbers.remove(&oldest.id);
        }
    }

    pub(super) fn context(&self, id: &str) -> Result<&str, A2AError> {
        Ok(&self.entry(id)?.context)
    }

    /// Refuses a further message to a task that has ended.
    pub(super) fn check_open(&self, id: Option<&str>) -> Result<(), A2AError> {
        match id.map(|id| self.entry(id)).transpose()? {
            Some(entry) if entry.state != TaskState::InputRequired => {
                Err(A2AError::unsupported_operation(
                    "the task has ended; send the message without its `taskId`",
                ))
            }
            _ => Ok(()),
        }
    }

    /// Opens the message's task or goes on with it, and gives its id. `decision` is that of the
    /// intent that the message held.
    pub(super) fn note(
        &mut self,
        live: &Live,
        message: &Message,
        decision: Option<Value>,
    ) -> String {
        let mut entry =
            message.task_id.as_ref().and_then(|id| self.take(id)).unwrap_or_else(|| Entry {
                id: match decision {
                    Some(_) => format!("intent-{}", live.intents()),
                    None => format!("question-{}", self.updates + 1),
                },
                context: message.context_id.clone().unwrap_or_default(),
                state: TaskState::InputRequired,
                decision: None,
                updated: DateTime::UNIX_EPOCH,
                history: VecDeque::new(),
            });
        if let Some(decision) = decision {
            entry.state = match decision["outcome"].as_str() {
                Some("reject") => TaskState::Rejected,
                Some("human-gate") => TaskState::InputRequired,
                _ => TaskState::Completed,
            };
            entry.decision = Some(decision);
        }
        if json!(message).to_string().len() <= HISTORY_BYTES {
            entry.history.push_back(Message { task_id: Some(entry.id.clone()), ..message.clone() });
            entry.history.drain(..entry.history.len().saturating_sub(HISTORY));
        }
        let id = entry.id.clone();
        self.put(entry);
        id
    }

    /// Only a task that waits for input can be cancelled, and that changes nothing in the run.
    pub(super) fn cancel(&mut self, id: &str) -> Result<(), A2AError> {
        if self.entry(id)?.state != TaskState::InputRequired {
            return Err(A2AError::task_not_cancelable(id));
        } else if let Some(entry) = self.take(id) {
            self.put(Entry { state: TaskState::Canceled, ..entry });
        }
        Ok(())
    }

    pub(super) fn get(
        &self,
        live: &Live,
        id: &str,
        history_length: Option<i32>,
    ) -> Result<Task, A2AError> {
        let history = check_history_length(history_length)?;
        Ok(self.entry(id)?.task(live, history, true))
    }

    /// The latest update first. A page's token is the number of the update that it begins with.
    pub(super) fn list(
        &self,
        live: &Live,
        request: &ListTasksRequest,
    ) -> Result<ListTasksResponse, A2AError> {
        let (history, page_size) = (
            check_history_length(request.history_length)?,
            request.page_size.unwrap_or(USUAL_PAGE),
        );
        if !(1..=LARGEST_PAGE).contains(&page_size) {
            return Err(A2AError::invalid_params(format!(
                "`pageSize` is {page_size}, but must be from 1 to {LARGEST_PAGE}"
            )));
        }
        let newest = request.page_token.as_deref().map_or(Some(self.updates), |token| {
            token
                .strip_prefix(PAGE_TOKEN)?
                .parse()
                .ok()
                .filter(|it| (1..=self.updates).contains(it))
        });
        let newest = newest
            .ok_or_else(|| A2AError::invalid_params("`pageToken` is not one of this server's"))?;
        let wanted_state =
            request.status.as_ref().filter(|state| **state != TaskState::Unspecified);
        let matching = self.entries.iter().rev().filter(|(_, entry)| {
            request.context_id.as_ref().is_none_or(|wanted| *wanted == entry.context)
                && wanted_state.is_none_or(|wanted| *wanted == entry.state)
                && request.status_timestamp_after.is_none_or(|since| entry.updated >= since)
        });
        let mut rest = matching.clone().skip_while(|(update, _)| **update > newest);
        let page = rest.by_ref().take(page_size as usize);
        Ok(ListTasksResponse {
            tasks: page
                .map(|(_, it)| it.task(live, history, request.include_artifacts == Some(true)))
                .collect(),
            next_page_token: rest
                .next()
                .map(|(update, _)| format!("{PAGE_TOKEN}{update}"))
                .unwrap_or_default(),
            page_size,
            total_size: matching.count() as i32,
        })
    }
}

impl Entry {
    fn task(&self, live: &Live, history: usize, with_artifacts: bool) -> Task {
        let Self { id, context, decision, .. } = self;
        let (name, part) = match decision {
            Some(decision) => (format!("{id}-verdict"), data(decision.clone())),
            None => (
                format!("{id}-advice"),
                Part::text(format!("This agent reads no prose; {ADVICE}.")),
            ),
        };
        let remembered = self.history.iter().skip(self.history.len().saturating_sub(history));
        Task {
            id: id.clone(),
            context_id: context.clone(),
            status: TaskStatus {
                state: self.state.clone(),
                message: Some(reply(name, context, Some(id), part)),
                timestamp: Some(self.updated),
            },
            artifacts: with_artifacts.then(|| self.artifacts(live)),
            history: (history > 0).then(|| remembered.cloned().collect()),
            metadata: None,
        }
    }

    fn artifacts(&self, live: &Live) -> Vec<Artifact> {
        let Some(intent) = self.decision.as_ref().and_then(|it| it["intent"].as_u64()) else {
            return Vec::new();
        };
        let layers = [
            ("decision", self.decision.clone()),
            ("c1", planner::c1(live, intent).ok()),
            ("c2", live.intent_record(intent).ok().and_then(|record| record.c2(live.scenario()))),
        ];
        let artifact = |(name, content): (&str, Option<Value>)| {
            Some(Artifact {
                artifact_id: name.to_owned(),
                name: Some(name.to_owned()),
                description: None,
                parts: vec![data(content?)],
                metadata: None,
                extensions: Some(vec![EXTENSION.to_owned()]),
            })
        };
        layers.into_iter().filter_map(artifact).collect()
    }
}
