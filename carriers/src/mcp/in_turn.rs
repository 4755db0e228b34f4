//! One tool call at a time. Left alone, rmcp reads ahead of its answers without bound, and drops
//! those that are still unwritten a few seconds after the input ends.

use rmcp::RoleServer;
use rmcp::model::{
    ClientJsonRpcMessage, ClientRequest, JsonRpcMessage, RequestId, ServerJsonRpcMessage,
};
use rmcp::transport::Transport;
use tokio::sync::watch;

/// A transport that reads nothing between a tool call and its answer.
pub(super) struct InTurn<T> {
    inner: T,
    turn: watch::Sender<Turn>,
}

#[derive(Clone, PartialEq)]
enum Turn {
    Reading,
    Answering(RequestId),
    /// The client takes no more answers, so its further calls would be made blind.
    Deaf,
}

impl<T> InTurn<T> {
    pub(super) fn new(inner: T) -> Self {
        Self { inner, turn: watch::Sender::new(Turn::Reading) }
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
        let (sending, turn) = (self.inner.send(message), self.turn.clone());
        async move {
            let sent = sending.await;
            turn.send_modify(|turn| {
                if sent.is_err() {
                    *turn = Turn::Deaf;
                } else if answered.is_some_and(|id| *turn == Turn::Answering(id)) {
                    *turn = Turn::Reading;
                }
            });
            sent
        }
    }

    async fn receive(&mut self) -> Option<ClientJsonRpcMessage> {
        let is_over = |turn: &Turn| !matches!(turn, Turn::Answering(_));
        if *self.turn.subscribe().wait_for(is_over).await.ok()? == Turn::Deaf {
            return None;
        }
        let message = self.inner.receive().await?;
        if let JsonRpcMessage::Request(request) = &message
            && matches!(request.request, ClientRequest::CallToolRequest(_))
        {
            self.turn.send_replace(Turn::Answering(request.id.clone()));
        }
        Some(message)
    }

    async fn close(&mut self) -> Result<(), T::Error> {
        self.inner.close().await
    }
}
