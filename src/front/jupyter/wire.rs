//! Messages as signed frames.

use crate::formats::inputs::hex;
use hmac::{Hmac, KeyInit, Mac};
use jupyter_protocol::{JupyterMessage, JupyterMessageContent, UnknownMessage};
use serde_json::Value;
use sha2::Sha256;
use zeromq::ZmqMessage;

/// Follows the identities of the sender. After it come the signature, header, parent, metadata and content.
const DELIMITER: &[u8] = b"<IDS|MSG>";

pub(super) fn untyped(kind: &str, content: Value) -> JupyterMessageContent {
    JupyterMessageContent::UnknownMessage(UnknownMessage { msg_type: kind.into(), content })
}

fn blank() -> JupyterMessage {
    JupyterMessage::new(untyped("", Value::Null), None)
}

#[derive(Clone)]
pub(super) struct Wire {
    /// An empty key switches signing off.
    key: Option<Hmac<Sha256>>,
    session: String,
}

fn from_hex(digits: &[u8]) -> Option<Vec<u8>> {
    digits.chunks(2).map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok()).collect()
}

impl Wire {
    pub fn new(key: &str) -> Self {
        let key = Hmac::new_from_slice(key.as_bytes()).ok().filter(|_| !key.is_empty());
        Self { key, session: blank().header.msg_id }
    }

    fn mac(&self, parts: &[impl AsRef<[u8]>]) -> Option<Hmac<Sha256>> {
        self.key.clone().map(|key| parts.iter().fold(key, Mac::chain_update))
    }

    /// The envelope and the content, unless the message is malformed or wrongly signed.
    pub fn read(&self, message: ZmqMessage) -> Option<(JupyterMessage, Value)> {
        let frames = message.into_vec();
        let (identities, rest) = frames.split_at(frames.iter().position(|frame| frame == DELIMITER)?);
        let (signature, parts) = (rest.get(1)?, rest.get(2..6)?);
        if let Some(mac) = self.mac(parts) {
            mac.verify_slice(&from_hex(signature)?).ok()?;
        }
        let mut envelope = blank().with_zmq_identities(identities.into());
        envelope.header = serde_json::from_slice(&parts[0]).ok()?;
        Some((envelope, serde_json::from_slice(&parts[3]).ok()?))
    }

    pub fn write(&self, message: JupyterMessage) -> ZmqMessage {
        let message = message.with_session(&self.session);
        let parts = [
            serde_json::to_vec(&message.header),
            serde_json::to_vec(&message.parent_header),
            serde_json::to_vec(&message.metadata),
            serde_json::to_vec(&message.content),
        ]
        .map(Result::unwrap_or_default);
        let signature = self.mac(&parts).map_or(String::new(), |mac| hex(&mac.finalize().into_bytes()));
        let mut frames = ZmqMessage::from(DELIMITER.to_vec());
        message.zmq_identities.into_iter().rev().for_each(|identity| frames.push_front(identity));
        frames.push_back(signature.into());
        parts.into_iter().for_each(|part| frames.push_back(part.into()));
        frames
    }
}
