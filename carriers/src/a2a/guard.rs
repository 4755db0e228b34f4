//! Which HTTP requests get through. Any web page can post to a loopback port, or point a name of
//! its own at one, so the Host and the Origin are checked even there.

use std::net::IpAddr;
use std::sync::Arc;

use axum::body::{Body, to_bytes};
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::{A2aOptions, card};
use crate::{REQUEST_BYTES, ServeError};

const SHORTEST_TOKEN: usize = 16;

pub(super) struct Guard {
    address: IpAddr,
    host_names: Vec<String>,
    /// Hashes compare in constant time.
    token: Option<blake3::Hash>,
}

impl Guard {
    pub(super) fn new(options: &A2aOptions) -> Result<Self, ServeError> {
        let address = options.address.ip();
        let is_sound = |token: &str| {
            token.len() >= SHORTEST_TOKEN && token.bytes().all(|byte| byte.is_ascii_graphic())
        };
        match options.token.as_deref() {
            None if !address.is_loopback() => Err(ServeError::NeedsToken(address)),
            Some(token) if !is_sound(token) => Err(ServeError::BadToken),
            token => Ok(Self {
                address,
                host_names: options.host_names.clone(),
                token: token.map(|token| blake3::hash(token.as_bytes())),
            }),
        }
    }

    pub(super) fn needs_token(&self) -> bool {
        self.token.is_some()
    }

    /// The port is not compared, since a tunnel or a container may change it.
    fn is_own_host(&self, host: &str) -> bool {
        let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = authority.host();
        let is_own_address = |named: IpAddr| self.address.is_unspecified() || named == self.address;
        let mut names = self.host_names.iter().map(String::as_str).chain(["localhost"]);
        name.trim_matches(['[', ']']).parse().is_ok_and(is_own_address)
            || names.any(|own| own.eq_ignore_ascii_case(name))
    }

    fn has_token(&self, headers: &HeaderMap) -> bool {
        let offered = text(headers, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
        self.token.is_none_or(|token| {
            offered.is_some_and(|(scheme, offered)| {
                scheme.eq_ignore_ascii_case("bearer")
                    && blake3::hash(offered.trim().as_bytes()) == token
            })
        })
    }
}

fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

pub(super) async fn screen(
    State(guard): State<Arc<Guard>>,
    request: Request,
    next: Next,
) -> Response {
    let (head, body) = request.into_parts();
    let Some(host) = text(&head.headers, header::HOST).filter(|host| guard.is_own_host(host))
    else {
        return (StatusCode::FORBIDDEN, "the Host is not one of this server's names\n")
            .into_response();
    };
    let own_origin = format!("http://{host}");
    if head.headers.get_all(header::ORIGIN).iter().any(|origin| origin != &own_origin) {
        return (StatusCode::FORBIDDEN, "the Origin is not this server\n").into_response();
    }
    // The card is how a client learns that it needs a token.
    if head.uri.path() != card::PATH && !guard.has_token(&head.headers) {
        let challenge = [(header::WWW_AUTHENTICATE, "Bearer")];
        return (StatusCode::UNAUTHORIZED, challenge, "the bearer token is missing or wrong\n")
            .into_response();
    }
    match to_bytes(body, REQUEST_BYTES).await {
        Ok(body) => next.run(Request::from_parts(head, Body::from(body))).await,
        Err(_) => {
            let complaint = format!("the body is past the limit of {REQUEST_BYTES} bytes\n");
            (StatusCode::PAYLOAD_TOO_LARGE, complaint).into_response()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guard(address: &str) -> Guard {
        let token = Some("a-made-up-token-0123".to_owned());
        let host_names = vec!["gate.test".to_owned()];
        Guard::new(&A2aOptions { address: address.parse().unwrap(), token, host_names }).unwrap()
    }

    #[test]
    fn a_server_knows_its_own_names() {
        for (address, host, is_own) in [
            ("127.0.0.1:1", "127.0.0.1:2", true),
            ("127.0.0.1:1", "LocalHost", true),
            ("127.0.0.1:1", "gate.test:1", true),
            ("127.0.0.1:1", "192.0.2.1:1", false),
            ("127.0.0.1:1", "localhost.other.test", false),
            ("127.0.0.1:1", "other.test@localhost", false),
            ("127.0.0.1:1", "", false),
            ("[::1]:1", "[::1]:1", true),
            ("0.0.0.0:1", "192.0.2.1:1", true),
            ("0.0.0.0:1", "other.test:1", false),
        ] {
            assert_eq!(guard(address).is_own_host(host), is_own, "{host} at {address}");
        }
    }
}
