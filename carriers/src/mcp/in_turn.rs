//! One tool call at a time. Left alone, rmcp reads ahead of its answers without bound, and drops
//! those that are still unwritten a few seconds after the input ends.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rmcp::RoleServer;
use rmcp::model::{
    ClientJsonRpcMessage, ClientNotification, ClientRequest, JsonRpcMessage, RequestId,
    ServerJsonRpcMessage,
};
use rmcp::transport::Transport;
use tokio::sync::watch;

/// How far it reads ahead in search of a cancellation.
const MOST_WAITING: usize = 32;

/// A transport that hands on only pings between a tool call and its answer. It sees to
/// cancellations itself, since a cancelled call keeps its turn until it has stopped.
pub(super) struct InTurn<T> {
    inner: T,
    turn: watch::Sender<Turn>,
    /// Whether the call in progress has been cancelled.
    stop: Arc<AtomicBool>,
    waiting: VecDeque<ClientJsonRpcMessage>,
    has_ended: bool,
}

#[derive(Clone, PartialEq)]
enum Turn {
    Reading,
    Answering(RequestId),
    /// The client takes no more answers, so its further calls would be made blind.
    Deaf,
}

impl<T> InTurn<T> {
    pub(super) fn new(inner: T, stop: Arc<AtomicBool>) -> Self {
        Self {
            inner,
            turn: watch::Sender::new(Turn::Reading),
            stop,
            waiting: VecDeque::new(),
            has_ended: false,
        }
    }

    /// Gives back a message that need not wait for its turn.
    fn sort(&mut self, message: ClientJsonRpcMessage) -> Option<ClientJsonRpcMessage> {
        match &message {
            JsonRpcMessage::Request(it) if matches!(it.request, ClientRequest::PingRequest(_)) => {
                return Some(message);
            }
            JsonRpcMessage::Notification(it)
                if let ClientNotification::CancelledNotification(it) = &it.notification =>
            {
                let id = it.params.request_id.clone()?;
                self.waiting.retain(|it| !matches!(it, JsonRpcMessage::Request(it) if it.id == id));
                self.stop.fetch_or(*self.turn.borrow() == Turn::Answering(id), Ordering::Relaxed);
            }
            _ => self.waiting.push_back(message),
        }
        None
    }
}

impl<T: Transport<RoleServer>> Transport<RoleServer> for InTurn<T> {
    type Error = T::Error;

    fn send(
        &mut self,
        message: ServerJsonRpcMessage,
    ) -> impl Future<Output = Result<(), T::Error>> + Send + 'static {
        let answered = match &message {
            JsonRpcMessage::Response(response) => Some(response.id.clone()),
            JsonRpcMessage::Error(error) => error.id.clone(),
            _ => None,
        };
        let ends_turn = answered.is_some_and(|id| *self.turn.borrow() == Turn::Answering(id));
        // A cancelled call gets no answer.
        let is_wanted = !(ends_turn && self.stop.load(Ordering::Relaxed));
        let (sending, turn) = (is_wanted.then(|| self.inner.send(message)), self.turn.clone());
        async move {
            let sent = if let Some(sending) = sending { sending.await } else { Ok(()) };
            turn.send_modify(|turn| {
                if sent.is_err() {
                    *turn = Turn::Deaf;
                } else if ends_turn && *turn != Turn::Deaf {
                    *turn = Turn::Reading;
                }
            });
            sent
        }
    }

    async fn receive(&mut self) -> Option<ClientJsonRpcMessage> {
        let mut turns = self.turn.subscribe();
        loop {
            let turn = turns.borrow_and_update().clone();
            if turn == Turn::Deaf
                || (turn == Turn::Reading && self.has_ended && self.waiting.is_empty())
            {
                return None;
            } else if let Some(message) = self.waiting.pop_front_if(|_| turn == Turn::Reading) {
                if let JsonRpcMessage::Request(it) = &message
                    && matches!(it.request, ClientRequest::CallToolRequest(_))
                {
                    self.stop.store(false, Ordering::Relaxed);
                    self.turn.send_replace(Turn::Answering(it.id.clone()));
                }
                return Some(message);
            }
            let read = tokio::select! {
                _ = turns.changed() => continue,
                read = self.inner.receive(), if !self.has_ended && self.waiting.len() < MOST_WAITING => read,
            };
            self.has_ended = read.is_none();
            if let Some(message) = read.and_then(|it| self.sort(it)) {
                return Some(message);
            }
        }
    }

    async fn close(&mut self) -> Result<(), T::Error> {
        self.inner.close().await
    }
}
