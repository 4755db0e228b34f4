//! A2A's methods. A verdict is there by the time that a message is answered, so there is nothing
//! to stream, push or cancel.

use a2a::{
    A2AError, AgentCard, CancelTaskRequest, DeleteTaskPushNotificationConfigRequest,
    GetExtendedAgentCardRequest, GetTaskPushNotificationConfigRequest, GetTaskRequest,
    ListTaskPushNotificationConfigsRequest, ListTaskPushNotificationConfigsResponse,
    ListTasksRequest, ListTasksResponse, SendMessageRequest, SendMessageResponse, StreamResponse,
    SubscribeToTaskRequest, Task, TaskPushNotificationConfig,
};
use a2a_server::{RequestHandler, ServiceParams};
use async_trait::async_trait;
use futures::stream::BoxStream;

use super::tasks::Tasks;
use crate::serving::Shared;

type Answer<T> = Result<T, A2AError>;
type Events = BoxStream<'static, Answer<StreamResponse>>;

pub(super) struct Handler(pub(super) Shared<Tasks>);

impl Handler {
    fn turn<T>(&self, act: impl FnOnce(&mut Tasks) -> Answer<T>) -> Answer<T> {
        self.0.turn(act).unwrap_or_else(|| Err(A2AError::internal("the run has ended")))
    }
}

fn no_streaming() -> Answer<Events> {
    Err(A2AError::unsupported_operation("this agent does not stream; use SendMessage"))
}

fn no_pushing<T>() -> Answer<T> {
    Err(A2AError::push_notification_not_supported())
}

#[async_trait]
impl RequestHandler for Handler {
    async fn send_message(
        &self,
        _: &ServiceParams,
        request: SendMessageRequest,
    ) -> Answer<SendMessageResponse> {
        if request.configuration.is_some_and(|it| it.task_push_notification_config.is_some()) {
            return no_pushing();
        }
        self.turn(|tasks| tasks.answer(request.message))
    }

    async fn get_task(&self, _: &ServiceParams, request: GetTaskRequest) -> Answer<Task> {
        self.turn(|tasks| tasks.task(&request.id))
    }

    async fn list_tasks(
        &self,
        _: &ServiceParams,
        request: ListTasksRequest,
    ) -> Answer<ListTasksResponse> {
        self.turn(|tasks| tasks.list(&request))
    }

    async fn cancel_task(&self, _: &ServiceParams, request: CancelTaskRequest) -> Answer<Task> {
        self.turn(|tasks| tasks.task(&request.id))?;
        Err(A2AError::task_not_cancelable(&request.id))
    }

    async fn send_streaming_message(
        &self,
        _: &ServiceParams,
        _: SendMessageRequest,
    ) -> Answer<Events> {
        no_streaming()
    }

    async fn subscribe_to_task(
        &self,
        _: &ServiceParams,
        _: SubscribeToTaskRequest,
    ) -> Answer<Events> {
        no_streaming()
    }

    async fn create_push_config(
        &self,
        _: &ServiceParams,
        _: TaskPushNotificationConfig,
    ) -> Answer<TaskPushNotificationConfig> {
        no_pushing()
    }

    async fn get_push_config(
        &self,
        _: &ServiceParams,
        _: GetTaskPushNotificationConfigRequest,
    ) -> Answer<TaskPushNotificationConfig> {
        no_pushing()
    }

    async fn list_push_configs(
        &self,
        _: &ServiceParams,
        _: ListTaskPushNotificationConfigsRequest,
    ) -> Answer<ListTaskPushNotificationConfigsResponse> {
        no_pushing()
    }

    async fn delete_push_config(
        &self,
        _: &ServiceParams,
        _: DeleteTaskPushNotificationConfigRequest,
    ) -> Answer<()> {
        no_pushing()
    }

    async fn get_extended_agent_card(
        &self,
        _: &ServiceParams,
        _: GetExtendedAgentCardRequest,
    ) -> Answer<AgentCard> {
        Err(A2AError::unsupported_operation("this agent has no extended card"))
    }
}
