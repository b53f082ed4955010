//! The kernel's five sockets.

use super::kernel_info::kernel_info;
use super::wire::{Wire, untyped};
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::error::{Error, ErrorKind};
use jupyter_protocol::{ConnectionInfo, JupyterMessage};
use serde_json::{Value, json};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use zeromq::{PubSocket, RepSocket, RouterRecvHalf, RouterSendHalf, RouterSocket, Socket, SocketRecv, SocketSend};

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
    let (outbox, wire) = (Outbox(sender), Wire::new(&connection.key));
    let sockets = runtime.block_on(async {
        let mut heartbeat: RepSocket = bound(connection.hb_url()).await?;
        let (shell, shell_in) = bound::<RouterSocket>(connection.shell_url()).await?.split();
        let (controls, control_in) = bound::<RouterSocket>(connection.control_url()).await?.split();
        let stdin: RouterSocket = bound(connection.stdin_url()).await?;
        let iopub: PubSocket = bound(connection.iopub_url()).await?;
        tokio::spawn(async move {
            loop {
                match heartbeat.recv().await {
                    Ok(beat) => drop(heartbeat.send(beat).await),
                    Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
                }
            }
        });
        for (socket, on_control) in [(shell_in, false), (control_in, true)] {
            tokio::spawn(receive(socket, wire.clone(), on_control, outbox.clone(), to_kernel.clone(), control.clone()));
        }
        #[cfg(unix)]
        tokio::spawn(follow_parent(outbox.clone(), control));
        Ok::<_, Error>((shell, controls, iopub, stdin))
    });
    let (shell, controls, iopub, stdin) = sockets?;
    std::thread::spawn(move || {
        let _open = stdin;
        runtime.block_on(send(outgoing, &wire, shell, controls, iopub));
        std::process::exit(0)
    });
    Ok((outbox, requests))
}

async fn bound<S: Socket>(address: String) -> Result<S> {
    let mut socket = S::new();
    socket.bind(&address).await.map_err(|e| failure(&format!("open the kernel's socket {address}"), e))?;
    Ok(socket)
}

async fn receive(
    mut from: RouterRecvHalf,
    wire: Wire,
    on_control: bool,
    outbox: Outbox,
    kernel: mpsc::Sender<Request>,
    control: Control,
) {
    loop {
        let Ok(frames) = from.recv().await else {
            tokio::time::sleep(Duration::from_millis(10)).await;
            continue;
        };
        let Some((envelope, content)) = wire.read(frames) else { continue };
        let request = Request { envelope: Arc::new(envelope), content, on_control };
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
#[cfg(unix)]
async fn follow_parent(outbox: Outbox, control: Control) {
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
    wire: &Wire,
    mut shell: RouterSendHalf,
    mut control: RouterSendHalf,
    mut iopub: PubSocket,
) {
    // A failure to send means that the front end has gone, and another may come.
    while let Some(message) = outgoing.recv().await {
        match message {
            Outgoing::Publish(request, kind, content) => {
                drop(iopub.send(wire.write(request.child(kind, content).with_zmq_identities(Vec::new()))).await)
            }
            Outgoing::Reply(request, content) => {
                let reply = wire.write(request.child(&request.kind().replace("_request", "_reply"), content));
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
