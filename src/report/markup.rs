//! A grid as HTML, Markdown and LaTeX. Users' text stays text in each.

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

fn latex_text(text: &str) -> String {
    escaped(text, |c| {
        let command = match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => return Some(format!("\\{c}")),
            // At the start of a row these would be read as arguments of the \\ before it.
            '[' | ']' | '*' => return Some(format!("{{{c}}}")),
            '\\' => r"\textbackslash{}",
            '~' => r"\textasciitilde{}",
            '^' => r"\textasciicircum{}",
            '<' => r"\textless{}",
            '>' => r"\textgreater{}",
            '|' => r"\textbar{}",
            '"' => r#"\texttt{"}"#,
            '±' => r"$\pm$",
            '×' => r"$\times$",
            '→' => r"$\to$",
            '–' => "--",
            _ => return None,
        };
        Some(command.into())
    })
}

fn latex_figure(figure: &str) -> String {
    let word = |word: &str| match word
        .split_once('e')
        .filter(|(mantissa, power)| mantissa.parse::<f64>().is_ok() && power.parse::<i32>().is_ok())
    {
        Some((mantissa, power)) => format!("${mantissa}\\times10^{{{power}}}$"),
        None => latex_text(&word.replace("(-", "(–")),
    };
    figure.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

impl Grid {
    fn caption(&self) -> Option<String> {
        let parts: Vec<_> = self.settings.iter().map(|(name, value)| format!("{name}: {value}")).collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }

    pub fn html(&self) -> String {
        let sides: Vec<_> =
            (0..self.header.len()).map(|column| if self.is_numeric(column) { "right" } else { "left" }).collect();
        let row = |tag: &str, texts: &mut dyn Iterator<Item = &str>| {
            let cells = texts.zip(&sides).map(|(text, side)| {
                format!("<{tag} style=\"text-align:{side};white-space:nowrap\">{}</{tag}>", html_text(text))
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let caption = self.caption().map_or(String::new(), |caption| format!("<p>{}</p>\n", html_text(&caption)));
        let header = row("th", &mut self.header.iter().map(String::as_str));
        let body: String = self.rows.iter().map(|entries| row("td", &mut entries.iter().map(Entry::text))).collect();
        let notes: String =
            self.notes.iter().map(|note| format!("<div><small>{}</small></div>\n", html_text(note))).collect();
        // The classes tell MathJax to leave the text alone.
        format!(
            "<div class=\"tex2jax_ignore mathjax_ignore\">\n{caption}<table>\n<thead>{header}</thead>\n<tbody>\n{body}</tbody>\n</table>\n{notes}</div>"
        )
    }

    pub fn markdown(&self) -> String {
        let row = |texts: Vec<String>| format!("| {} |", texts.join(" | "));
        let mut lines: Vec<_> = self.caption().iter().map(|caption| format!("{}\n", markdown_text(caption))).collect();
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

    /// Needs no package.
    pub fn latex(&self) -> String {
        let row = |texts: Vec<String>| format!("{} \\\\", texts.join(" & "));
        let entry = |entry: &Entry| match entry {
            Entry::Text(text) => latex_text(text),
            Entry::Figure(figure) => latex_figure(figure),
        };
        let sides: String =
            (0..self.header.len()).map(|column| if self.is_numeric(column) { 'r' } else { 'l' }).collect();
        let mut lines = vec![r"\begin{table}".to_owned(), r"\centering".into()];
        lines.extend(self.caption().map(|caption| format!("\\caption{{{}}}", latex_text(&caption))));
        lines.push(format!("\\begin{{tabular}}{{{sides}}}\n\\hline"));
        lines.push(row(self.header.iter().map(|name| latex_text(name)).collect()) + "\n\\hline");
        lines.extend(self.rows.iter().map(|entries| row(entries.iter().map(entry).collect())));
        lines.push("\\hline\n\\end{tabular}".into());
        lines.extend(self.notes.iter().map(|note| format!("\\par{{\\footnotesize {}}}", latex_text(note))));
        lines.push(r"\end{table}".into());
        lines.join("\n")
    }
}
