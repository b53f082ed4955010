//! What the kernel says of itself.

use serde_json::{Value, json};

pub(super) fn kernel_info() -> Value {
    let version = env!("CARGO_PKG_VERSION");
    json!({
        "status": "ok",
        "protocol_version": "5.3",
        "implementation": "eonscript",
        "implementation_version": version,
        // Editors know no Rhai, and Rust is nearest to it.
        "language_info": {"name": "rhai", "version": version, "mimetype": "text/x-rhai", "file_extension": ".rhai", "codemirror_mode": "rust", "pygments_lexer": "rust"},
        "banner": format!("eonscript {version}: blocking in elastic optical networks. help() lists the functions."),
        "help_links": [],
    })
}
