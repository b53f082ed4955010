//! Tables as whole documents, in memory or in files.

use super::grid::{Grid, Listing};
use crate::formats::atomic;
use crate::model::error::{Error, Result, choose};
use crate::study::head::{HEAD_MARK, Record};
use crate::study::label::label_text;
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
    /// `None` stands for a plot.
    pub(crate) fn of_file(path: &Path) -> Result<Option<Self>> {
        let known = [
            ("csv", Self::Csv),
            ("json", Self::Json),
            ("md", Self::Markdown),
            ("tex", Self::Latex),
            ("html", Self::Html),
            ("txt", Self::Text),
        ];
        let known: Vec<_> =
            known.into_iter().map(|(name, format)| (name, Some(format))).chain([("svg", None)]).collect();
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

fn laid_out(grid: &Grid, format: Format) -> String {
    match format {
        Format::Markdown => grid.markdown(),
        Format::Latex => grid.latex(),
        Format::Html => grid.html(),
        _ => grid.text(),
    }
}

fn write(path: &Path, format: Format, text: &str) -> Result<()> {
    let page = if format == Format::Html { "<!DOCTYPE html>\n<meta charset=\"utf-8\">\n" } else { "" };
    atomic::write(path, format!("{page}{text}\n").as_bytes())
}

impl Table {
    /// The table as a document.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Csv => csv(self.records()),
            Format::Json => {
                let head = serde_json::to_value(self.head()).unwrap_or_default();
                let fields =
                    head.as_object().into_iter().flatten().map(|(name, value)| format!("  \"{name}\": {value},\n"));
                format!("{{\n{}  \"rows\": {}\n}}", fields.collect::<String>(), json_list(self.records(), "  "))
            }
            _ => laid_out(&self.grid(), format),
        }
    }

    /// Saves it as `.csv`, `.json`, `.md`, `.tex`, `.html` or `.txt`, or its plot as `.svg`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_as(path.as_ref(), false)
    }

    /// As [`Table::save`], with the provenance in a comment where the format is not JSON.
    pub fn save_with_provenance(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_as(path.as_ref(), true)
    }

    pub(crate) fn save_as(&self, path: &Path, with_provenance: bool) -> Result<()> {
        let format = Format::of_file(path)?;
        // Within JSON these occur only in strings, where an escape keeps them from ending a comment.
        let head = || {
            serde_json::to_string(&self.head()).unwrap_or_default().replace("--", "-\\u002d").replace('^', "\\u005e")
        };
        let comment = match format {
            _ if !with_provenance => String::new(),
            Some(Format::Json) => String::new(),
            Some(Format::Latex) => format!("% {HEAD_MARK}{}\n", head()),
            Some(Format::Csv | Format::Text) => format!("# {HEAD_MARK}{}\n", head()),
            _ => format!("<!-- {HEAD_MARK}{} -->\n\n", head()),
        };
        match format {
            Some(format) => write(path, format, &(comment + self.render(format).as_str())),
            None => atomic::write(path, (self.plot()?.svg().to_owned() + comment.as_str()).as_bytes()),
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
        let records = self.rows.iter().map(|row| self.columns.iter().cloned().zip(row.iter().cloned()).collect());
        match format {
            Format::Csv => csv(records),
            Format::Json => json_list(records, ""),
            _ => laid_out(&self.grid(), format),
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        match Format::of_file(path)? {
            Some(format) => write(path, format, &self.render(format)),
            None => self.plot()?.save(path),
        }
    }
}
