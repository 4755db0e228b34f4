//! Agent2Agent 1.0, as JSON-RPC over HTTP.

mod card;
mod conversation;
mod guard;
mod parts;
mod proto_json;
mod rpc;
mod tasks;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;

use axum::http::{HeaderMap, header};
use axum::routing::{get, post};
use axum::{Router, middleware};
use prga_replay::Live;

use self::conversation::Conversation;
use self::guard::Guard;
use crate::ServeError;
use crate::serving::{Host, Shared};

/// Where an A2A server listens, and whom it answers.
#[derive(Clone)]
#[non_exhaustive]
pub struct A2aOptions {
    /// Port 0 takes any free port.
    pub address: SocketAddr,
    /// The bearer token that every call must carry. Any address but a loopback one needs it.
    pub token: Option<String>,
    /// The names by which clients reach the server, besides its address and `localhost`.
    pub host_names: Vec<String>,
}

impl Default for A2aOptions {
    /// Any free port of 127.0.0.1, with no token.
    fn default() -> Self {
        Self { address: (Ipv4Addr::LOCALHOST, 0).into(), token: None, host_names: Vec::new() }
    }
}

/// An A2A server that has its port, and waits for a run to serve.
pub struct A2aServer {
    host: Host,
    listener: TcpListener,
    address: SocketAddr,
    guard: Guard,
}

impl A2aServer {
    /// Takes the port. From here on SIGINT and SIGTERM end [`Self::serve`], not the process.
    pub fn bind(options: &A2aOptions) -> Result<Self, ServeError> {
        let guard = Guard::new(options)?;
        let listener = TcpListener::bind(options.address)
            .map_err(|cause| ServeError::Listen { address: options.address, cause })?;
        listener.set_nonblocking(true)?;
        Ok(Self { host: Host::new()?, address: listener.local_addr()?, listener, guard })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves a run until SIGINT or SIGTERM comes, and gives it back to be finished.
    pub fn serve(self, live: Live) -> Result<Live, ServeError> {
        let (scenario, needs_token) = (live.scenario().clone(), self.guard.needs_token());
        let started = chrono::Utc::now();
        // The card names the server as the client did, which a wildcard address could not. The
        // guard has checked that name.
        let card = move |headers: HeaderMap| async move {
            let host = headers.get(header::HOST).and_then(|host| host.to_str().ok());
            card::cached(
                &card::agent_card(&scenario, host.unwrap_or_default(), needs_token),
                started,
                &headers,
            )
        };
        let tasks = Shared::new(Conversation::new(live));
        let routes = Router::new()
            .route("/", post(rpc::answer).with_state(tasks.clone()))
            .route(card::PATH, get(card))
            .layer(middleware::from_fn(card::confirm_extension))
            .layer(middleware::from_fn_with_state(Arc::new(self.guard), guard::screen));
        self.host.run(async {
            Ok(axum::serve(tokio::net::TcpListener::from_std(self.listener)?, routes).await?)
        })?;
        Ok(tasks.take()?.live)
    }
}
