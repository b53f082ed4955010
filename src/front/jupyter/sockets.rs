//! The kernel's five sockets.

use super::kernel_info::kernel_info;
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::error::{Error, ErrorKind};
use jupyter_protocol::{ConnectionInfo, JupyterMessage, JupyterMessageContent, UnknownMessage};
use jupyter_zmq_client::{self as client, KernelShellConnection, RawMessage};
use serde_json::{Value, json};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use zeromq::SocketRecv;

/// A message whose signature has been checked. Its content stays plain JSON, as front ends leave
/// out fields that the typed messages require, and each request must still be answered.
#[derive(Clone)]
pub(super) struct Request {
    envelope: Arc<JupyterMessage>,
    pub content: Value,
    on_control: bool,
}

impl Request {
    pub fn kind(&self) -> &str {
        &self.envelope.header.msg_type
    }

    fn child(&self, kind: &str, content: Value) -> JupyterMessage {
        JupyterMessage::new(untyped(kind, content), Some(&self.envelope))
    }
}

fn untyped(kind: &str, content: Value) -> JupyterMessageContent {
    JupyterMessageContent::UnknownMessage(UnknownMessage { msg_type: kind.into(), content })
}

enum Outgoing {
    Reply(Request, Value),
    Publish(Request, &'static str, Value),
    Exit,
}

/// One queue for all that is sent, so that output always goes out before the idle that follows it.
#[derive(Clone)]
pub(super) struct Outbox(UnboundedSender<Outgoing>);

impl Outbox {
    fn send(&self, message: Outgoing) {
        // This fails only while the program is ending.
        drop(self.0.send(message));
    }

    pub fn publish(&self, request: &Request, kind: &'static str, content: Value) {
        self.send(Outgoing::Publish(request.clone(), kind, content));
    }

    /// Frames the work on a request with busy and idle.
    pub fn answer(&self, request: &Request, work: impl FnOnce() -> Option<Value>) {
        self.publish(request, "status", json!({"execution_state": "busy"}));
        work().into_iter().for_each(|reply| self.send(Outgoing::Reply(request.clone(), reply)));
        self.publish(request, "status", json!({"execution_state": "idle"}));
    }
}

/// Binds the sockets, and serves them on a thread of their own until the kernel is shut down.
pub(super) fn open(connection: ConnectionInfo, control: Control) -> Result<(Outbox, mpsc::Receiver<Request>)> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(|e| failure("start the kernel", e))?;
    let ((sender, outgoing), (to_kernel, requests)) = (unbounded_channel(), mpsc::channel());
    let outbox = Outbox(sender);
    let bound = runtime.block_on(async {
        let session = JupyterMessage::new(untyped("", Value::Null), None).header.msg_id;
        let mut heartbeat = client::create_kernel_heartbeat_connection(&connection).await?;
        let (shell, shell_in) = client::create_kernel_shell_connection(&connection, &session).await?.split();
        let (controls, control_in) = client::create_kernel_control_connection(&connection, &session).await?.split();
        let stdin = client::create_kernel_stdin_connection(&connection, &session).await?;
        let iopub = client::create_kernel_iopub_connection(&connection, &session).await?;
        tokio::spawn(async move {
            loop {
                if heartbeat.single_heartbeat().await.is_err() {
                    tokio::time::sleep(Duration::from_millis(10)).await;
                }
            }
        });
        for (socket, on_control) in [(shell_in, false), (control_in, true)] {
            tokio::spawn(receive(socket, on_control, outbox.clone(), to_kernel.clone(), control.clone()));
        }
        tokio::spawn(follow_parent(outbox.clone(), control));
        Ok::<_, client::RuntimeError>((shell, controls, iopub, stdin))
    });
    let (shell, controls, iopub, stdin) = bound.map_err(|e| failure("open the kernel's sockets", e))?;
    std::thread::spawn(move || {
        let _open: KernelShellConnection = stdin;
        runtime.block_on(send(outgoing, shell, controls, iopub));
        std::process::exit(0)
    });
    Ok((outbox, requests))
}

fn parsed(raw: RawMessage, on_control: bool) -> Option<Request> {
    let mut envelope = JupyterMessage::new(untyped("", Value::Null), None).with_zmq_identities(raw.zmq_identities);
    envelope.header = serde_json::from_slice(&raw.jparts[0]).ok()?;
    Some(Request { envelope: Arc::new(envelope), content: serde_json::from_slice(&raw.jparts[3]).ok()?, on_control })
}

async fn receive(
    mut from: client::RouterRecvConnection,
    on_control: bool,
    outbox: Outbox,
    kernel: mpsc::Sender<Request>,
    control: Control,
) {
    loop {
        let Ok(frames) = from.socket.recv().await else {
            tokio::time::sleep(Duration::from_millis(10)).await;
            continue;
        };
        // A message with a wrong signature is dropped here.
        let Some(request) = RawMessage::from_multipart(frames, &from.mac).ok().and_then(|raw| parsed(raw, on_control))
        else {
            continue;
        };
        match request.kind() {
            "interrupt_request" => {
                control.cancel();
                outbox.answer(&request, || Some(json!({"status": "ok"})));
            }
            "shutdown_request" => {
                control.cancel();
                outbox
                    .answer(&request, || Some(json!({"status": "ok", "restart": request.content["restart"] == true})));
                outbox.send(Outgoing::Exit);
            }
            "kernel_info_request" if on_control => outbox.answer(&request, || Some(kernel_info())),
            _ => drop(kernel.send(request)),
        }
    }
}

/// A kernel whose Jupyter has died would otherwise run for ever.
async fn follow_parent(outbox: Outbox, control: Control) {
    #[cfg(unix)]
    if std::env::var("JPY_PARENT_PID").is_ok_and(|parent| parent == std::os::unix::process::parent_id().to_string()) {
        let parent = std::os::unix::process::parent_id();
        while std::os::unix::process::parent_id() == parent {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        control.cancel();
        outbox.send(Outgoing::Exit);
    }
}

async fn send(
    mut outgoing: UnboundedReceiver<Outgoing>,
    mut shell: client::RouterSendConnection,
    mut control: client::RouterSendConnection,
    mut iopub: client::KernelIoPubConnection,
) {
    // A failure to send means that the front end has gone, and another may come.
    while let Some(message) = outgoing.recv().await {
        match message {
            Outgoing::Publish(request, kind, content) => {
                drop(iopub.send(request.child(kind, content).with_zmq_identities(Vec::new())).await)
            }
            Outgoing::Reply(request, content) => {
                let reply = request.child(&request.kind().replace("_request", "_reply"), content);
                drop(if request.on_control { control.send(reply).await } else { shell.send(reply).await });
            }
            Outgoing::Exit => break,
        }
        tokio::task::yield_now().await;
    }
    // Time for the last messages to leave, and for a running sweep to cancel its jobs.
    tokio::time::sleep(Duration::from_millis(200)).await;
}

pub(super) fn failure(action: &str, cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {action}: {cause}"))
}
