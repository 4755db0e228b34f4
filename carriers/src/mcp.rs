//! The Model Context Protocol, on standard input and output.

mod in_turn;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use prga_replay::Live;
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock, Implementation,
    ListResourceTemplatesResult, ListResourcesResult, ListToolsResult, PaginatedRequestParams,
    ReadResourceRequestParams, ReadResourceResponse, ReadResourceResult, Resource,
    ResourceContents, ResourceTemplate, ServerCapabilities, ServerConfig, ToolAnnotations,
};
use rmcp::service::{RequestContext, ServerInitializeError};
use rmcp::transport::async_rw::AsyncRwTransport;
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};
use serde_json::{Value, json};

use self::in_turn::InTurn;
use crate::planner::{self, CallError, Tool};
use crate::serving::{Host, Shared};
use crate::{REQUEST_BYTES, ServeError};

const CATALOG: &str = "prga://catalog";
const C2_LOG: &str = "prga://log/c2";
const INTENTS: &str = "prga://intents/";
const JSON: &str = "application/json";
/// Older intents are reached through the templates.
const LISTED_INTENTS: usize = 100;

/// Serves a run until the input ends, or SIGINT or SIGTERM comes, and gives it back to be finished.
pub fn serve_mcp(live: Live) -> Result<Live, ServeError> {
    let (live, stop) = (Shared::new(live), Arc::<AtomicBool>::default());
    Host::new()?.run(async {
        let transport = AsyncRwTransport::new_server(tokio::io::stdin(), tokio::io::stdout())
            .with_max_line_length(REQUEST_BYTES);
        let server = Server { live: live.clone(), stop: Arc::clone(&stop) };
        match server.serve(InTurn::new(transport, Arc::clone(&stop))).await {
            Ok(session) => Ok(session.waiting().await.map(drop).map_err(std::io::Error::other)?),
            Err(
                ServerInitializeError::ConnectionClosed(_)
                | ServerInitializeError::TransportError { .. },
            ) => Ok(()),
            Err(_) => Err(ServeError::Handshake),
        }
    })?;
    stop.store(true, Ordering::Relaxed);
    live.take()
}

#[derive(Clone)]
struct Server {
    live: Shared<Live>,
    stop: Arc<AtomicBool>,
}

type Context = RequestContext<RoleServer>;
type Page = Option<PaginatedRequestParams>;

impl Server {
    fn turn<R>(&self, act: impl FnOnce(&mut Live) -> R) -> Result<R, ErrorData> {
        self.live.turn(act).ok_or_else(|| ErrorData::internal_error("the run has ended", None))
    }
}

/// Every list is one page, so no cursor can be one that the server gave.
fn first_page(page: Page) -> Result<(), ErrorData> {
    let cursor = page.and_then(|it| it.cursor).filter(|it| !it.is_empty());
    cursor.map_or(Ok(()), |_| {
        Err(ErrorData::invalid_params("the cursor is not one of this server's", None))
    })
}

impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_resources().enable_tools().build())
            .with_server_info(Implementation::new("prga", env!("CARGO_PKG_VERSION")))
            .with_instructions(planner::INSTRUCTIONS)
    }

    async fn list_tools(&self, page: Page, _: Context) -> Result<ListToolsResult, ErrorData> {
        first_page(page)?;
        self.turn(|live| {
            ListToolsResult::with_all_items(Tool::ALL.map(|it| describe(it, live)).into())
        })
    }

    /// A refused call is a result and not a protocol error, so that the model gets to read why.
    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        _: Context,
    ) -> Result<CallToolResponse, ErrorData> {
        let tool = Tool::named(&request.name)
            .map_err(|error| ErrorData::invalid_params(error.to_string(), None))?;
        // On a thread of its own, so that this one can hear of a cancellation.
        let (server, arguments) = (self.clone(), request.arguments.unwrap_or_default());
        let call = tokio::task::spawn_blocking(move || {
            server.turn(|live| tool.call(live, arguments, &server.stop))
        });
        match call.await.map_err(|error| ErrorData::internal_error(error.to_string(), None))?? {
            Ok(answer) => Ok(CallToolResult::structured(answer).into()),
            Err(CallError::Refused(reason)) => {
                Ok(CallToolResult::error(vec![ContentBlock::text(reason)]).into())
            }
            Err(failure) => Err(ErrorData::internal_error(failure.to_string(), None)),
        }
    }

    async fn list_resources(
        &self,
        page: Page,
        _: Context,
    ) -> Result<ListResourcesResult, ErrorData> {
        first_page(page)?;
        let resource = |uri: &str, name: &str, description: &str| {
            Resource::new(uri, name).with_description(description).with_mime_type(JSON)
        };
        let mut resources = vec![
            resource(CATALOG, "catalog", "The actions, and the cells or slices that they act on."),
            resource(C2_LOG, "c2-log", "The provenance digest of each commit that was gated."),
        ];
        let latest = (1..=self.turn(|live| live.intents())?).rev().take(LISTED_INTENTS);
        resources.extend(latest.map(|intent| {
            resource(
                &format!("{INTENTS}{intent}/c0"),
                &format!("c0-{intent}"),
                "An intent, as the executor read it.",
            )
        }));
        Ok(ListResourcesResult::with_all_items(resources))
    }

    async fn list_resource_templates(
        &self,
        page: Page,
        _: Context,
    ) -> Result<ListResourceTemplatesResult, ErrorData> {
        first_page(page)?;
        let layers = [("c0", "An intent, by its number."), ("c1", "A gated intent's evidence.")];
        let templates = layers.map(|(layer, description)| {
            ResourceTemplate::new(format!("{INTENTS}{{intent}}/{layer}"), layer)
                .with_description(description)
                .with_mime_type(JSON)
        });
        Ok(ListResourceTemplatesResult::with_all_items(templates.into()))
    }

    async fn read_resource(
        &self,
        request: ReadResourceRequestParams,
        _: Context,
    ) -> Result<ReadResourceResponse, ErrorData> {
        let content = self
            .turn(|live| read(live, &request.uri))?
            .map_err(|error| ErrorData::resource_not_found(error.to_string(), None))?;
        let content = ResourceContents::text(content.to_string(), request.uri).with_mime_type(JSON);
        Ok(ReadResourceResult::new(vec![content]).into())
    }
}

fn describe(tool: Tool, live: &Live) -> rmcp::model::Tool {
    let schema = rmcp::model::object(tool.input_schema(live.scenario()));
    let hints = ToolAnnotations::new()
        .read_only(!tool.changes_the_run())
        .destructive(false)
        .open_world(false);
    rmcp::model::Tool::new(tool.name(), tool.description(), schema).with_annotations(hints)
}

fn read(live: &Live, uri: &str) -> Result<Value, CallError> {
    let layer = uri.strip_prefix(INTENTS).and_then(|rest| rest.split_once('/'));
    match (uri, layer.map(|(intent, layer)| (intent.parse(), layer))) {
        (CATALOG, _) => Ok(planner::catalog(live.scenario())),
        (C2_LOG, _) => Ok(live
            .intent_records()
            .filter_map(|it| {
                Some(json!({"intent": it.arrival.intent, "c2": it.c2(live.scenario())?}))
            })
            .collect()),
        (_, Some((Ok(intent), "c0"))) => planner::c0(live, intent),
        // C2 cites its evidence by this name.
        (_, Some((Ok(intent), "c1"))) => planner::c1(live, intent),
        _ => Err(CallError::Refused(format!(
            "there is no resource `{uri:.80}`; try {CATALOG}, {C2_LOG} or {INTENTS}1/c0"
        ))),
    }
}
