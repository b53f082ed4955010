//! The Jupyter kernel. Sockets are served on one thread and code runs on another, so that the
//! heartbeat and the control channel answer while a cell computes.

mod kernel_info;
mod notebook;
mod requests;
mod sockets;
mod wire;

use super::interrupt::Interrupts;
use super::terminal::print_out;
use crate::formats::{atomic, json};
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::script::host::Settings;
use sockets::failure;
use std::path::{Path, PathBuf};

fn folder_named_by(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|folder| !folder.is_empty()).map(Into::into)
}

/// Where Jupyter looks for the user's kernels.
fn user_data_folder() -> Option<PathBuf> {
    folder_named_by("JUPYTER_DATA_DIR").or_else(|| {
        let home = std::env::home_dir;
        Some(match std::env::consts::OS {
            "macos" => home()?.join("Library/Jupyter"),
            "windows" => folder_named_by("APPDATA")?.join("jupyter"),
            _ => folder_named_by("XDG_DATA_HOME").or_else(|| Some(home()?.join(".local/share")))?.join("jupyter"),
        })
    })
}

pub(super) fn install(prefix: Option<&Path>) -> Result<()> {
    let data = prefix.map(|prefix| prefix.join("share/jupyter")).or_else(user_data_folder);
    let data = data.ok_or_else(|| failure("find Jupyter's folder", "there is no home folder; give --prefix"))?;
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

pub(super) fn serve(
    connection_file: &Path,
    control: &Control,
    interrupts: &Interrupts,
    settings: Settings,
) -> Result<()> {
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
    requests::Kernel::new(outbox, control, settings).serve(&requests, interrupts);
    Ok(())
}
