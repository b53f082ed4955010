//! A grid as HTML and Markdown. Users' text stays text in both.

use super::grid::{Entry, Grid};
use crate::report::plain_text::printable;

fn escaped(text: &str, replacement: impl Fn(char) -> Option<String>) -> String {
    printable(text).chars().map(|c| replacement(c).unwrap_or_else(|| c.into())).collect()
}

pub(crate) fn html_text(text: &str) -> String {
    escaped(text, |c| match c {
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        '"' => Some("&quot;".into()),
        '\'' => Some("&#39;".into()),
        // Notebooks typeset what lies between two dollar signs of one text node.
        '$' => Some("<span>$</span>".into()),
        _ => None,
    })
}

fn markdown_text(text: &str) -> String {
    escaped(text, |c| match c {
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => Some(format!("\\{c}")),
        _ => None,
    })
}

impl Grid {
    pub(super) fn caption(&self) -> Option<String> {
        let parts: Vec<_> = self.settings.iter().map(|(name, value)| format!("{name}: {value}")).collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }

    fn captions(&self, title: Option<&str>) -> impl Iterator<Item = String> {
        title.map(String::from).into_iter().chain(self.caption())
    }

    pub fn html(&self, title: Option<&str>) -> String {
        let sides: Vec<_> =
            (0..self.header.len()).map(|column| if self.is_numeric(column) { "right" } else { "left" }).collect();
        let row = |tag: &str, texts: &mut dyn Iterator<Item = &str>| {
            let cells = texts.zip(&sides).map(|(text, side)| {
                format!("<{tag} style=\"text-align:{side};white-space:nowrap\">{}</{tag}>", html_text(text))
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let caption: String = self.captions(title).map(|caption| format!("<p>{}</p>\n", html_text(&caption))).collect();
        let header = row("th", &mut self.header.iter().map(String::as_str));
        let body: String = self.rows.iter().map(|entries| row("td", &mut entries.iter().map(Entry::text))).collect();
        let notes: String =
            self.notes.iter().map(|note| format!("<div><small>{}</small></div>\n", html_text(note))).collect();
        // The classes tell MathJax to leave the text alone.
        format!(
            "<div class=\"tex2jax_ignore mathjax_ignore\">\n{caption}<table>\n<thead>{header}</thead>\n<tbody>\n{body}</tbody>\n</table>\n{notes}</div>"
        )
    }

    pub fn markdown(&self, title: Option<&str>) -> String {
        let row = |texts: Vec<String>| format!("| {} |", texts.join(" | "));
        let mut lines: Vec<_> = self.captions(title).map(|caption| format!("{}\n", markdown_text(&caption))).collect();
        lines.push(row(self.header.iter().map(|name| markdown_text(name)).collect()));
        lines.push(row((0..self.header.len())
            .map(|column| if self.is_numeric(column) { "---:" } else { "---" }.into())
            .collect()));
        lines.extend(
            self.rows.iter().map(|entries| row(entries.iter().map(|entry| markdown_text(entry.text())).collect())),
        );
        lines.extend(self.notes.iter().map(|note| format!("\n{}", markdown_text(note))));
        lines.join("\n")
    }
}
