//! The Jupyter kernel. Sockets are served on one thread and code runs on another, so that the
//! heartbeat and the control channel answer while a cell computes.

mod kernel_info;
mod notebook;
mod requests;
mod sockets;

use super::terminal::print_out;
use crate::formats::{atomic, json};
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::script::host::Settings;
use sockets::failure;
use std::path::Path;

pub(super) fn install(prefix: Option<&Path>) -> Result<()> {
    let chosen = prefix
        .map(|prefix| prefix.join("share/jupyter"))
        .or_else(|| std::env::var_os("JUPYTER_DATA_DIR").map(Into::into));
    let data = chosen
        .map_or_else(jupyter_zmq_client::user_data_dir, Ok)
        .map_err(|e| failure("find Jupyter's folder (give --prefix)", e))?;
    let program = std::env::current_exe().map_err(|e| failure("find the eonscript program", e))?;
    let specification = serde_json::json!({
        "argv": [program.to_string_lossy(), "kernel", "run", "{connection_file}"],
        "display_name": "eonscript",
        "language": "rhai",
        "interrupt_mode": "message",
    });
    let folder = data.join("kernels/eonscript");
    atomic::write(&folder.join("kernel.json"), format!("{specification:#}\n").as_bytes())?;
    print_out(&format!("Installed the kernel \"eonscript\" in {}", folder.display()));
    Ok(())
}

pub(super) fn serve(connection_file: &Path, control: &Control, settings: Settings) -> Result<()> {
    // Not through `text::read`, which would put this file among the inputs of every table.
    let text = std::fs::read_to_string(connection_file).map_err(|e| Error::io("read", connection_file, &e))?;
    let mut given: serde_json::Map<String, serde_json::Value> = json::parse(&text, connection_file)?;
    if given.get("signature_scheme").is_some_and(|scheme| scheme != "hmac-sha256") {
        return Err(failure("sign messages", "only hmac-sha256 is supported; set it as Session.signature_scheme"));
    }
    given.entry("signature_scheme").or_insert("hmac-sha256".into());
    let connection = serde_json::from_value(given.into())
        .map_err(|e| Error::invalid(e.to_string()).at(connection_file.display()))?;
    let (outbox, requests) = sockets::open(connection, control.clone())?;
    requests::Kernel::new(outbox, control, settings).serve(&requests);
    Ok(())
}
