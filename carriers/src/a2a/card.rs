//! The agent card, and the extension that it declares.

use axum::Json;
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, Utc};
use prga_model::Scenario;
use serde_json::{Value, json};

use crate::planner::{self, Tool};

pub(super) const PATH: &str = "/.well-known/agent-card.json";
pub(super) const EXTENSION: &str = "urn:prga:wireless-supervisory-control-v1";
const EXTENSIONS_HEADER: &str = "a2a-extensions";

pub(super) fn agent_card(scenario: &Scenario, host: &str, needs_token: bool) -> Value {
    let skills = Tool::ALL.map(|tool| {
        json!({
            "id": tool.name(),
            "name": tool.name(),
            "description": tool.description(),
            "tags": ["prga", scenario.use_case()],
            "examples": [example(tool)],
        })
    });
    let mut card = json!({
        "name": "prga",
        "description": format!("{} Each message holds one JSON object, as data or as text: a C0 intent, or a call that names its `skill`.", planner::INSTRUCTIONS),
        "version": env!("CARGO_PKG_VERSION"),
        "supportedInterfaces": [{"url": format!("http://{host}/"), "protocolBinding": "JSONRPC", "protocolVersion": "1.0"}],
        "capabilities": {"streaming": false, "pushNotifications": false, "extensions": [extension(), vocabulary(scenario)]},
        "defaultInputModes": ["application/json", "text/plain"],
        "defaultOutputModes": ["application/json", "text/plain"],
        "skills": skills,
    });
    if needs_token {
        card["securitySchemes"] =
            json!({"bearer": {"httpAuthSecurityScheme": {"scheme": "Bearer"}}});
        card["securityRequirements"] = json!([{"schemes": {"bearer": {"list": []}}}]);
    }
    card
}

/// The card does not change while a server runs. Another may soon have the port, so a client keeps
/// it only for a minute before it asks whether it still holds.
pub(super) fn cached(card: &Value, started: DateTime<Utc>, asked: &HeaderMap) -> Response {
    let tag = format!("\"{:.32}\"", blake3::hash(card.to_string().as_bytes()).to_hex().as_str());
    let mut known = asked
        .get_all(header::IF_NONE_MATCH)
        .iter()
        .filter_map(|it| it.to_str().ok())
        .flat_map(|it| it.split(','));
    let is_known = known.any(|it| ["*", &tag].contains(&it.trim().trim_start_matches("W/")));
    let headers = [
        (header::CACHE_CONTROL, "max-age=60".to_owned()),
        (header::LAST_MODIFIED, started.format("%a, %d %b %Y %T GMT").to_string()),
        (header::ETAG, tag),
    ];
    if is_known {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, Json(card)).into_response()
    }
}

/// Its parameters are the paper's descriptor, word for word.
fn extension() -> Value {
    json!({
        "uri": EXTENSION,
        "description": "C0 is a data part. C1 and C2 are artifacts of its task.",
        "required": false,
        "params": {
            "profileId": "wireless-supervisory-control-v1",
            "layers": {"C0": {"role": "required"}, "C1": {"role": "fetchable"}, "C2": {"role": "fetchable"}},
            "statemachine": "commit-gate-reject",
        },
    })
}

/// A skill has no place for a schema, so this holds what MCP clients get from the tool list.
fn vocabulary(scenario: &Scenario) -> Value {
    let schemas =
        Value::from_iter(Tool::ALL.map(|tool| (tool.name(), tool.input_schema(scenario))));
    json!({
        "uri": "urn:prga:catalog-v1",
        "description": "The action catalog, and the JSON Schema of each skill's arguments.",
        "required": false,
        "params": {"catalog": planner::catalog(scenario), "schemas": schemas},
    })
}

fn example(tool: Tool) -> &'static str {
    match tool {
        Tool::Observe => r#"{"skill": "observe"}"#,
        Tool::Act => r#"{"skill": "act", "actions": []}"#,
        Tool::SubmitIntent => "The observation's `example_intent`, as it is.",
        Tool::Advance => r#"{"skill": "advance", "epochs": 1}"#,
        Tool::FetchC1Evidence => r#"{"skill": "fetch_c1_evidence", "intent": 1}"#,
    }
}

/// Tells a client that asked for the extension that it is active.
pub(super) async fn confirm_extension(request: Request, next: Next) -> Response {
    let asked = request.headers().get_all(EXTENSIONS_HEADER).iter().any(|list| {
        list.to_str().is_ok_and(|list| list.split(',').any(|uri| uri.trim() == EXTENSION))
    });
    let mut response = next.run(request).await;
    if asked {
        response.headers_mut().insert(EXTENSIONS_HEADER, HeaderValue::from_static(EXTENSION));
    }
    response
}
