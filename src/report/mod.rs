//! Results for people and other programs: text, HTML, Markdown, LaTeX, CSV, JSON and plots.

mod comparison;
pub(crate) mod export;
pub(crate) mod grid;
mod markup;
pub(crate) mod plot;

pub(crate) use markup::html_text;

/// How evcxr is handed output: lines on stdout that frame a media type and its content. Its
/// terminal REPL shows only the plain text.
fn evcxr_content(media_type: &str, content: &str, text: &str) -> String {
    let frame = |(media_type, content)| format!("EVCXR_BEGIN_CONTENT {media_type}\n{content}\nEVCXR_END_CONTENT");
    [(media_type, content), ("text/plain", text)].map(frame).join("\n")
}

/// A user's text on one line, without the characters that steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
