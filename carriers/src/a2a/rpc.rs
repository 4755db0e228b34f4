//! A2A's methods over JSON-RPC. A verdict is there by the time that a message is answered, so there
//! is nothing to stream or push.

use a2a::{
    A2AError, CancelTaskRequest, GetTaskRequest, JsonRpcId, JsonRpcRequest, JsonRpcResponse,
    SendMessageRequest, error_code, methods,
};
use axum::Json;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, Uri, header};
use serde_json::{Value, json};

use super::conversation::Conversation;
use super::proto_json::read;
use crate::serving::Shared;

const VERSION_KEY: &str = "a2a-version";
/// What the specification has a server assume of a client that states no version.
const UNSTATED_VERSION: &str = "0.3";

/// Whatever goes wrong, the status is 200 and the error is in the answer.
pub(super) async fn answer(
    State(conversation): State<Shared<Conversation>>,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
) -> Json<JsonRpcResponse> {
    let body = serde_json::from_slice::<Value>(&body);
    let id = body.as_ref().ok().and_then(|it| serde_json::from_value(it["id"].clone()).ok());
    let result =
        body.map_err(|error| unreadable(&headers, &error)).and_then(envelope).and_then(|request| {
            check_version(&uri, &headers)?;
            let result = conversation.turn(|it| call(it, request));
            result.unwrap_or_else(|| Err(A2AError::internal("the run has ended")))
        });
    let id = id.unwrap_or(JsonRpcId::Null);
    Json(match result {
        Ok(value) => JsonRpcResponse::success(id, value),
        Err(error) => JsonRpcResponse::error(id, error.to_jsonrpc_error()),
    })
}

/// JSON is read whatever its stated type, since curl states another unless it is told.
fn unreadable(headers: &HeaderMap, error: &serde_json::Error) -> A2AError {
    let stated = headers.get(header::CONTENT_TYPE).and_then(|it| it.to_str().ok());
    match stated.is_some_and(|it| !it.contains("json") && !it.contains("x-www-form")) {
        true => A2AError::new(
            error_code::CONTENT_TYPE_NOT_SUPPORTED,
            "the body must be application/json",
        ),
        false => A2AError::parse_error(format!("the body is not JSON: {error}")),
    }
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
        .filter(|it| !it.trim().is_empty())
        .unwrap_or(UNSTATED_VERSION);
    // A patch number does not count.
    match Vec::from_iter(version.trim().split('.'))[..] {
        ["1"] | ["1", "0", ..] => Ok(()),
        _ => Err(A2AError::version_not_supported(version)),
    }
}

fn call(conversation: &mut Conversation, request: JsonRpcRequest) -> Result<Value, A2AError> {
    let params = request.params.unwrap_or_else(|| json!({}));
    match request.method.as_str() {
        methods::SEND_MESSAGE => {
            let SendMessageRequest { message, configuration, .. } = read(params)?;
            if configuration.as_ref().is_some_and(|it| it.task_push_notification_config.is_some()) {
                return Err(A2AError::push_notification_not_supported());
            }
            Ok(json!(conversation.answer(message, configuration.and_then(|it| it.history_length))?))
        }
        methods::GET_TASK => {
            let GetTaskRequest { id, history_length, .. } = read(params)?;
            Ok(json!(conversation.tasks.get(&conversation.live, &id, history_length)?))
        }
        methods::LIST_TASKS => {
            Ok(json!(conversation.tasks.list(&conversation.live, &read(params)?)?))
        }
        methods::CANCEL_TASK => {
            let CancelTaskRequest { id, .. } = read(params)?;
            conversation.tasks.cancel(&id)?;
            Ok(json!(conversation.tasks.get(&conversation.live, &id, None)?))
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
