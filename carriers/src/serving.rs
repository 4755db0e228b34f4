//! What both servers need: a runtime, a way to be stopped, and one run shared by all requests.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::pin::Pin;
use std::sync::{Arc, Mutex};

use tokio::runtime::{Builder, Runtime};

/// Why a server could not start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServeError {
    /// The address is open to other machines, and no token guards it.
    #[error("listening on {0} needs a bearer token, since it is not a loopback address")]
    NeedsToken(IpAddr),
    /// The token is easy to guess, or cannot go in a header.
    #[error("the bearer token must be at least 16 printable ASCII characters, with no space")]
    BadToken,
    /// The address cannot be had.
    #[error("cannot listen on {address}: {}", .cause.to_string().to_lowercase())]
    Listen {
        /// Which.
        address: SocketAddr,
        /// Why.
        cause: io::Error,
    },
    /// The client did not open an MCP session.
    #[error("the client's first message does not open an MCP session")]
    Handshake,
    /// The operating system refused something else.
    #[error("cannot serve: {0}")]
    System(#[from] io::Error),
}

/// State that requests take turns on. A turn holds no `await`, so a client that hangs up cannot
/// cut one short.
pub(crate) struct Shared<T>(Arc<Mutex<Option<T>>>);

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Shared<T> {
    pub(crate) fn new(state: T) -> Self {
        Self(Arc::new(Mutex::new(Some(state))))
    }

    /// Gives nothing once the state has been taken back.
    pub(crate) fn turn<R>(&self, act: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.0.lock().ok()?.as_mut().map(act)
    }

    pub(crate) fn take(&self) -> Result<T, ServeError> {
        let state = self.0.lock().ok().and_then(|mut state| state.take());
        Ok(state.ok_or_else(|| io::Error::other("a request stopped halfway"))?)
    }
}

type Stop = Pin<Box<dyn Future<Output = ()> + Send>>;

/// A runtime that listens for the signals to stop from the moment it is made.
pub(crate) struct Host {
    runtime: Runtime,
    stop: Stop,
}

impl Host {
    /// One thread is enough, since calls take turns.
    pub(crate) fn new() -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let stop = runtime.block_on(async { stop_signal() })?;
        Ok(Self { runtime, stop })
    }

    /// Runs a server until it ends or a signal comes.
    pub(crate) fn run(
        self,
        server: impl Future<Output = Result<(), ServeError>>,
    ) -> Result<(), ServeError> {
        let Self { runtime, stop } = self;
        let ending = runtime.block_on(async {
            tokio::select! {
                ending = server => ending,
                () = stop => Ok(()),
            }
        });
        // A read of standard input cannot be cancelled, and a plain drop would wait for it.
        runtime.shutdown_background();
        ending
    }
}

#[cfg(unix)]
fn stop_signal() -> io::Result<Stop> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(Box::pin(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }))
}

#[cfg(windows)]
fn stop_signal() -> io::Result<Stop> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(Box::pin(async move {
        interrupt.recv().await;
    }))
}
