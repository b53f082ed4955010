//! Tables as whole documents, in memory or in files.

use super::grid::Grid;
use super::latex::foreign_characters;
use super::listing::Listing;
use super::plain_text::printable;
use super::plot::Image;
use crate::formats::{atomic, warnings};
use crate::model::error::{Error, Result, bail, choose};
use crate::study::head::{HEAD_MARK, Record};
use crate::study::label::label_text;
use crate::study::presentation::{CHART_OPTIONS, Presentation};
use crate::study::saved_csv::guarded;
use crate::study::table::Table;
use serde_json::Value;
use std::path::Path;

/// A way to write a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The comparison, drawn for a terminal.
    #[default]
    Text,
    /// One record a cell, at full precision.
    Csv,
    /// One record a cell, at full precision, with the provenance.
    Json,
    /// The comparison.
    Markdown,
    /// The comparison, as a `table` environment.
    Latex,
    /// The comparison.
    Html,
}

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = [
            ("table", Self::Text),
            ("csv", Self::Csv),
            ("json", Self::Json),
            ("markdown", Self::Markdown),
            ("latex", Self::Latex),
            ("html", Self::Html),
        ];
        choose("format", name, &known)
    }
}

impl Format {
    /// Fails on an option that this format would ignore.
    pub(crate) fn check(self, options: &Presentation) -> Result<()> {
        let (known, what): (&[&str], _) = match self {
            Self::Latex => (&["caption", "label", "booktabs", "provenance"], "a LaTeX table"),
            Self::Csv | Self::Json => (&["provenance"], "a table in CSV or JSON"),
            _ => (&["caption", "provenance"], "a table in text, Markdown or HTML"),
        };
        options.require_only(known, what)
    }

    /// That of a file, which must have these options.
    pub(crate) fn of_file_with(path: &Path, options: &Presentation) -> Result<Option<Self>> {
        let format = Self::of_file(path)?;
        match format {
            Some(format) => format.check(options).map_err(|e| e.at(path.display()))?,
            None => Image::of_file(path, options.dpi).and(options.require_only(CHART_OPTIONS, "a plot"))?,
        }
        Ok(format)
    }

    /// `None` stands for a plot.
    fn of_file(path: &Path) -> Result<Option<Self>> {
        let known = [
            ("csv", Self::Csv),
            ("json", Self::Json),
            ("md", Self::Markdown),
            ("tex", Self::Latex),
            ("html", Self::Html),
            ("txt", Self::Text),
        ];
        let known: Vec<_> = known
            .into_iter()
            .map(|(name, format)| (name, Some(format)))
            .chain(Image::EXTENSIONS.map(|(name, _)| (name, None)))
            .collect();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let short =
            [("markdown", "md"), ("latex", "tex"), ("htm", "html")].into_iter().find(|(long, _)| *long == extension);
        choose("file extension", short.map_or(&extension, |(_, short)| short), &known).map_err(|e| e.at(path.display()))
    }
}

fn csv(records: impl Iterator<Item = Record>) -> String {
    let field = |(name, value): (&String, &Value)| match value {
        Value::Null => String::new(),
        Value::Number(number) => number.to_string(),
        Value::Array(notes) if name == "notes" => {
            guarded(&notes.iter().map(label_text).collect::<Vec<_>>().join(" | "))
        }
        other => guarded(&label_text(other)),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Equal records written to memory cannot fail.
    for (index, record) in records.enumerate() {
        if index == 0 {
            drop(writer.write_record(record.keys().map(|name| guarded(name))));
        }
        drop(writer.write_record(record.iter().map(field)));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).trim_end_matches('\n').to_owned()
}

/// One line a record, so that a change shows well in a diff.
fn json_list(records: impl Iterator<Item = Record>, indent: &str) -> String {
    let mut text = String::from("[");
    for (index, record) in records.enumerate() {
        text += &format!("{}\n{indent}  {}", if index > 0 { "," } else { "" }, Value::Object(record));
    }
    text + "\n" + indent + "]"
}

fn laid_out(grid: &Grid, format: Format, options: &Presentation) -> String {
    let caption = options.caption.as_deref();
    match format {
        Format::Markdown => grid.markdown(caption),
        Format::Latex => grid.latex(options),
        Format::Html => grid.html(caption),
        _ => caption.map_or(String::new(), |caption| printable(caption) + "\n") + grid.text().as_str(),
    }
}

fn write(path: &Path, format: Format, text: &str) -> Result<()> {
    let foreign = if format == Format::Latex { foreign_characters(text) } else { String::new() };
    if !foreign.is_empty() {
        warnings::give(format!(
            "{}: plain pdfLaTeX lacks \"{foreign}\"; use LuaLaTeX with a font that has them",
            path.display()
        ));
    }
    let page = if format == Format::Html { "<!DOCTYPE html>\n<meta charset=\"utf-8\">\n" } else { "" };
    atomic::write(path, format!("{page}{text}\n").as_bytes())
}

impl Table {
    /// The table as a document.
    pub fn render(&self, format: Format) -> String {
        self.document(format, &Presentation::default())
    }

    /// As [`Table::render`], with options such as `caption`.
    pub fn render_with(&self, format: Format, options: &Presentation) -> Result<String> {
        format.check(options)?;
        let comment = match format {
            _ if !options.provenance => String::new(),
            Format::Json => String::new(),
            Format::Latex => format!("% {}\n", self.head_comment()),
            Format::Csv | Format::Text => format!("# {}\n", self.head_comment()),
            _ => format!("<!-- {} -->\n\n", self.head_comment()),
        };
        Ok(comment + self.document(format, options).as_str())
    }

    /// Within JSON, what could end a comment occurs only in strings, where it can be escaped.
    pub(super) fn head_comment(&self) -> String {
        let head = serde_json::to_string(&self.head()).unwrap_or_default();
        format!("{HEAD_MARK}{}", head.replace("--", "-\\u002d").replace('^', "\\u005e"))
    }

    fn document(&self, format: Format, options: &Presentation) -> String {
        match format {
            Format::Csv => csv(self.records()),
            Format::Json => {
                let head = serde_json::to_value(self.head()).unwrap_or_default();
                let fields =
                    head.as_object().into_iter().flatten().map(|(name, value)| format!("  \"{name}\": {value},\n"));
                format!("{{\n{}  \"rows\": {}\n}}", fields.collect::<String>(), json_list(self.records(), "  "))
            }
            _ => laid_out(&self.grid(), format, options),
        }
    }

    /// Saves it as `.csv`, `.json`, `.md`, `.tex`, `.html` or `.txt`, or its plot as `.svg`, `.pdf` or `.png`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, &Presentation::default())
    }

    /// As [`Table::save`], with the provenance in a comment where the format is not JSON.
    pub fn save_with_provenance(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, &Presentation::default().with("provenance", true)?)
    }

    /// As [`Table::save`], with the options of its format: `caption`, `label` and `booktabs` for LaTeX,
    /// those of [`Table::plot_with`] for a plot, and `provenance` for all.
    pub fn save_with(&self, path: impl AsRef<Path>, options: &Presentation) -> Result<()> {
        let path = path.as_ref();
        match Format::of_file_with(path, options)? {
            Some(format) => write(path, format, &self.render_with(format, options)?),
            None => self.plot_with(options)?.save(path),
        }
    }

    /// Shows it as HTML in an evcxr notebook.
    pub fn evcxr_display(&self) {
        println!(
            "{}",
            crate::report::plain_text::evcxr_content("text/html", &self.render(Format::Html), &self.to_string())
        );
    }
}

impl Listing {
    pub fn render(&self, format: Format) -> String {
        self.document(format, &Presentation::default())
    }

    fn document(&self, format: Format, options: &Presentation) -> String {
        match format {
            Format::Csv => csv(self.records()),
            Format::Json => json_list(self.records(), ""),
            _ => laid_out(&self.grid(), format, options),
        }
    }

    pub fn render_with(&self, format: Format, options: &Presentation) -> Result<String> {
        format.check(options)?;
        if options.provenance {
            bail!("a listing has no provenance; save the table that its rows came from");
        }
        if options.label.is_some() && options.caption.is_none() {
            bail!("LaTeX numbers a table at its caption, so a label needs one; add caption: \"...\"");
        }
        Ok(self.document(format, options))
    }

    pub fn save_with(&self, path: &Path, options: &Presentation) -> Result<()> {
        match Format::of_file_with(path, options)? {
            Some(format) => write(path, format, &self.render_with(format, options)?),
            None => self.plot_with(options)?.save(path),
        }
    }
}
