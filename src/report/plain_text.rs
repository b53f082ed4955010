//! Text for terminals, in which what users wrote stays text.

/// How evcxr is handed output: lines on stdout that frame a media type and its content. Its
/// terminal REPL shows only the plain text.
pub(super) fn evcxr_content(media_type: &str, content: &str, text: &str) -> String {
    let frame = |(media_type, content)| format!("EVCXR_BEGIN_CONTENT {media_type}\n{content}\nEVCXR_END_CONTENT");
    [(media_type, content), ("text/plain", text)].map(frame).join("\n")
}

/// A user's text on one line, without the characters that steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// Long names are cut, so that they cannot push a figure off its page.
pub(super) fn shortened(text: &str, most: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= most { text } else { text.chars().take(most - 1).chain(['…']).collect() }
}
