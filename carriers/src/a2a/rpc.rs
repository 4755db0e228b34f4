//! A2A's methods over JSON-RPC. A verdict is there by the time that a message is answered, so there
//! is nothing to stream, push or cancel.

use a2a::{
    A2AError, CancelTaskRequest, GetTaskRequest, JsonRpcId, JsonRpcRequest, JsonRpcResponse,
    SendMessageRequest, methods,
};
use axum::Json;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, Uri};
use serde_json::{Value, json};

use super::proto_json::read;
use super::tasks::Tasks;
use crate::serving::Shared;

const VERSION_KEY: &str = "a2a-version";
/// What the specification has a server assume of a client that states no version.
const UNSTATED_VERSION: &str = "0.3";

/// Whatever goes wrong, the status is 200 and the error is in the answer.
pub(super) async fn answer(
    State(tasks): State<Shared<Tasks>>,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
) -> Json<JsonRpcResponse> {
    let body = serde_json::from_slice::<Value>(&body);
    let id = body.as_ref().ok().and_then(|it| serde_json::from_value(it["id"].clone()).ok());
    let result = body
        .map_err(|error| A2AError::parse_error(format!("the body is not JSON: {error}")))
        .and_then(envelope)
        .and_then(|request| {
            check_version(&uri, &headers)?;
            let result = tasks.turn(|tasks| call(tasks, request));
            result.unwrap_or_else(|| Err(A2AError::internal("the run has ended")))
        });
    let id = id.unwrap_or(JsonRpcId::Null);
    Json(match result {
        Ok(value) => JsonRpcResponse::success(id, value),
        Err(error) => JsonRpcResponse::error(id, error.to_jsonrpc_error()),
    })
}

fn envelope(body: Value) -> Result<JsonRpcRequest, A2AError> {
    match serde_json::from_value::<JsonRpcRequest>(body) {
        Ok(request) if request.jsonrpc == "2.0" && !request.method.is_empty() => Ok(request),
        Ok(_) => Err(A2AError::invalid_request("a request needs a `method`, and `jsonrpc` 2.0")),
        Err(error) => Err(A2AError::invalid_request(format!("this is no request: {error}"))),
    }
}

/// A client states its version in a header, or else in the query.
fn check_version(uri: &Uri, headers: &HeaderMap) -> Result<(), A2AError> {
    let mut query = uri.query().unwrap_or_default().split('&').filter_map(|it| it.split_once('='));
    let version = (headers.get(VERSION_KEY).and_then(|it| it.to_str().ok()))
        .or_else(|| query.find(|(key, _)| key.eq_ignore_ascii_case(VERSION_KEY)).map(|it| it.1))
        .unwrap_or(UNSTATED_VERSION);
    match version.trim().split('.').next() {
        Some("1") => Ok(()),
        _ => Err(A2AError::version_not_supported(version)),
    }
}

fn call(tasks: &mut Tasks, request: JsonRpcRequest) -> Result<Value, A2AError> {
    let params = request.params.unwrap_or_else(|| json!({}));
    match request.method.as_str() {
        methods::SEND_MESSAGE => {
            let SendMessageRequest { message, configuration, .. } = read(params)?;
            if configuration.is_some_and(|it| it.task_push_notification_config.is_some()) {
                return Err(A2AError::push_notification_not_supported());
            }
            Ok(json!(tasks.answer(message)?))
        }
        methods::GET_TASK => Ok(json!(tasks.task(&read::<GetTaskRequest>(params)?.id)?)),
        methods::LIST_TASKS => Ok(json!(tasks.list(&read(params)?)?)),
        methods::CANCEL_TASK => {
            let task = tasks.task(&read::<CancelTaskRequest>(params)?.id)?;
            Err(A2AError::task_not_cancelable(&task.id))
        }
        methods::SEND_STREAMING_MESSAGE | methods::SUBSCRIBE_TO_TASK => {
            Err(A2AError::unsupported_operation("this agent does not stream; use SendMessage"))
        }
        methods::CREATE_PUSH_CONFIG
        | methods::GET_PUSH_CONFIG
        | methods::LIST_PUSH_CONFIGS
        | methods::DELETE_PUSH_CONFIG => Err(A2AError::push_notification_not_supported()),
        methods::GET_EXTENDED_AGENT_CARD => {
            Err(A2AError::unsupported_operation("this agent has no extended card"))
        }
        unknown => Err(A2AError::method_not_found(unknown)),
    }
}
