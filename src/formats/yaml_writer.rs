//! YAML laid out for people: an edge, a route or a class takes one line, where the library would take several.

use serde_json::Value;

/// The text of a map.
pub(super) fn to_string(map: &Value) -> String {
    let mut text = String::new();
    write_block(&mut text, map, 0);
    text
}

fn write_block(text: &mut String, value: &Value, depth: usize) {
    let indent = "  ".repeat(depth);
    for item in value.as_array().into_iter().flatten() {
        text.push_str(&format!("{indent}- {}\n", inline(item)));
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        let is_block = match item {
            Value::Array(items) => items.iter().any(|item| item.is_array() || item.is_object()),
            Value::Object(entries) => !entries.is_empty(),
            _ => false,
        };
        if is_block {
            text.push_str(&format!("{indent}{key}:\n"));
            write_block(text, item, depth + 1);
        } else {
            text.push_str(&format!("{indent}{key}: {}\n", inline(item)));
        }
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(entries) => {
            let entries: Vec<_> = entries.iter().map(|(key, item)| format!("{key}: {}", inline(item))).collect();
            format!("{{{}}}", entries.join(", "))
        }
        Value::String(text) if is_plain(text) => text.clone(),
        Value::String(text) => quoted(text),
        other => other.to_string(),
    }
}

/// Whether every YAML reader takes it for text without quotes.
fn is_plain(text: &str) -> bool {
    const KEYWORDS: [&str; 11] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n", "nan", "inf"];
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && !text.ends_with(' ')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || " _-.()".contains(c))
        && !KEYWORDS.iter().any(|keyword| text.eq_ignore_ascii_case(keyword))
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => format!("\\u{:04x}", u32::from(c)),
        _ if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
