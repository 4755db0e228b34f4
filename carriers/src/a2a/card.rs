//! The agent card, and the extension that it declares.

use axum::extract::Request;
use axum::http::HeaderValue;
use axum::middleware::Next;
use axum::response::Response;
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
        "description": format!("{} Each message holds one data part: a C0 intent, or a call that names its `skill`.", planner::INSTRUCTIONS),
        "version": env!("CARGO_PKG_VERSION"),
        "supportedInterfaces": [{"url": format!("http://{host}/"), "protocolBinding": "JSONRPC", "protocolVersion": "1.0"}],
        "capabilities": {"streaming": false, "pushNotifications": false, "extensions": [extension(), vocabulary(scenario)]},
        "defaultInputModes": ["application/json"],
        "defaultOutputModes": ["application/json"],
        "skills": skills,
    });
    if needs_token {
        card["securitySchemes"] =
            json!({"bearer": {"httpAuthSecurityScheme": {"scheme": "Bearer"}}});
        card["securityRequirements"] = json!([{"schemes": {"bearer": {"list": []}}}]);
    }
    card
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
