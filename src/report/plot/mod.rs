//! Figures, as SVG and as characters for a terminal.

mod canvas;
mod chart;
mod chart_svg;
mod chart_text;
mod graph;
mod placement;
mod scale;

use crate::formats::atomic;
use crate::model::error::{Result, bail};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// A finished figure. It prints as a drawing in characters.
#[derive(Clone, Debug)]
pub struct Plot {
    svg: Arc<str>,
    text: Arc<str>,
}

impl Plot {
    /// The figure as an SVG document.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// Saves it to a file whose name ends in `.svg`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            bail!(
                "plots are saved as SVG, so name the file {}; rsvg-convert or Inkscape makes a PDF or PNG of it",
                path.with_extension("svg").display()
            );
        }
        atomic::write(path, self.svg.as_bytes())
    }

    /// Shows it in an evcxr notebook.
    pub fn evcxr_display(&self) {
        println!("{}", crate::report::plain_text::evcxr_content("image/svg+xml", &self.svg, &self.text));
    }
}

impl fmt::Display for Plot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Long names are cut, so that they cannot push the figure off its page.
fn shortened(text: &str, most: usize) -> String {
    let text = crate::report::plain_text::printable(text);
    if text.chars().count() <= most { text } else { text.chars().take(most - 1).chain(['…']).collect() }
}
