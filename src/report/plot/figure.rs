//! A finished figure, and the files that it becomes.

use super::picture::Picture;
use super::{font, pdf, raster, svg};
use crate::formats::{atomic, warnings};
use crate::model::error::{Result, bail, choose};
use crate::study::presentation::Presentation;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

const DEFAULT_DPI: f64 = 300.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Image {
    Svg,
    Pdf,
    Png,
}

impl Image {
    pub const EXTENSIONS: [(&str, Self); 3] = [("svg", Self::Svg), ("pdf", Self::Pdf), ("png", Self::Png)];

    pub fn of_file(path: &Path, dpi: Option<f64>) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match choose("file extension of a plot", &extension, &Self::EXTENSIONS).map_err(|e| e.at(path.display()))? {
            Self::Svg | Self::Pdf if dpi.is_some() => bail!("{} has no pixels; dpi is for .png", path.display()),
            image => Ok(image),
        }
    }
}

/// A finished figure. It prints as a drawing in characters.
#[derive(Clone, Debug)]
pub struct Plot {
    picture: Arc<Picture>,
    svg: Arc<str>,
    text: Arc<str>,
    dpi: Option<f64>,
    /// What its files carry unseen.
    pub(super) comment: Option<String>,
}

impl Plot {
    pub(super) fn new(picture: Picture, text: String, options: &Presentation) -> Self {
        let svg = svg::document(&picture).into();
        Self { picture: Arc::new(picture), svg, text: text.into(), dpi: options.dpi, comment: None }
    }

    /// The figure as an SVG document.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// Saves it to a file whose name ends in `.svg`, `.pdf` or `.png`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, comment) = (path.as_ref(), self.comment.as_deref());
        let image = Image::of_file(path, self.dpi)?;
        let lacking = self.picture.characters().into_iter().filter(|&own| font::FACE.glyph_index(own).is_none());
        let lacking: String = lacking.take(12).collect();
        if image != Image::Svg && !lacking.is_empty() {
            let path = path.display();
            warnings::give(format!(
                "{path}: the font lacks \"{lacking}\", shown as boxes; use other names, or save as .svg"
            ));
        }
        let bytes = match image {
            Image::Svg => {
                comment.iter().fold(self.svg.to_string(), |svg, text| format!("{svg}<!-- {text} -->\n")).into_bytes()
            }
            Image::Pdf => pdf::document(&self.picture, comment)?,
            Image::Png => raster::png(&self.picture, self.dpi.unwrap_or(DEFAULT_DPI), comment)?,
        };
        atomic::write(path, &bytes)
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
