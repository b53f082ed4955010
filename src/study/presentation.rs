//! How a table or a figure is to be set, checked in one place for scripts, YAML and Rust.

use super::label::{label_text, number_label};
use crate::model::error::{Error, Result, bail, choose};
use crate::solve::options::Setting;
use serde_json::Value;

pub(crate) const OPTIONS: [&str; 17] = [
    "width",
    "height",
    "title",
    "x",
    "y",
    "x_label",
    "y_label",
    "y_range",
    "log",
    "panels",
    "legend",
    "font_size",
    "dpi",
    "provenance",
    "caption",
    "label",
    "booktabs",
];

/// Those of the plot of a table.
pub(crate) const CHART_OPTIONS: &[&str] = OPTIONS.split_at(14).0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Legend {
    #[default]
    Below,
    Above,
    Right,
    /// In a corner of the first panel.
    Inside {
        top: bool,
        left: bool,
    },
    Hidden,
}

/// The options of a plot, or of a saved table. Each method returns a changed copy.
#[derive(Clone, Debug, Default)]
pub struct Presentation {
    given: Vec<&'static str>,
    /// Lengths are in points.
    pub(crate) width: Option<f64>,
    pub(crate) height: Option<f64>,
    pub(crate) font_size: Option<f64>,
    pub(crate) dpi: Option<f64>,
    pub(crate) title: Option<String>,
    pub(crate) x: Option<String>,
    pub(crate) y: Option<Vec<String>>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) y_range: Option<[f64; 2]>,
    pub(crate) log_x: Option<bool>,
    pub(crate) log_y: Option<bool>,
    pub(crate) panels: Option<Vec<String>>,
    pub(crate) legend: Legend,
    pub(crate) caption: Option<String>,
    pub(crate) label: Option<String>,
    pub(crate) booktabs: bool,
    pub(crate) provenance: bool,
}

impl Presentation {
    /// A copy with an option set, such as `("width", "3.5in")` or `("caption", "Blocking by class")`.
    pub fn with(&self, option: &str, value: impl Into<Setting>) -> Result<Self> {
        self.with_value(
            option,
            &match value.into() {
                Setting::Number(number) => number_label(number),
                Setting::Flag(flag) => flag.into(),
                Setting::Text(text) => text.into(),
            },
        )
    }

    /// A copy whose y axis runs between these values.
    pub fn y_range(&self, low: f64, high: f64) -> Result<Self> {
        self.with_value("y_range", &[low, high].as_slice().into())
    }

    pub(crate) fn with_value(&self, option: &str, value: &Value) -> Result<Self> {
        let (name, mut own) = (choose("option", option, &OPTIONS.map(|name| (name, name)))?, self.clone());
        let wrong = |wanted: &str| Error::invalid(format!("{name} must be {wanted}, not {value}"));
        let words = || match value {
            Value::String(_) | Value::Number(_) => Ok(label_text(value)),
            _ => Err(wrong("text")),
        };
        let flag = || value.as_bool().ok_or_else(|| wrong("true or false"));
        let names = || match value {
            Value::Bool(false) => Ok(Vec::new()),
            Value::String(name) => Ok(vec![name.clone()]),
            Value::Array(names) if names.iter().all(Value::is_string) => Ok(names.iter().map(label_text).collect()),
            _ => Err(wrong("a name such as \"network\", or an array of names")),
        };
        let within = |number: Option<f64>, low: f64, high: f64, wanted: &str| {
            number.filter(|number| (low..=high).contains(number)).map(Some).ok_or_else(|| wrong(wanted))
        };
        let side = || {
            within(
                points(value),
                36.0,
                7200.0,
                "a length from 0.5in to 100in with its unit, such as \"3.5in\", \"89mm\" or \"252pt\"",
            )
        };
        match name {
            "width" => own.width = side()?,
            "height" => own.height = side()?,
            "font_size" => own.font_size = within(value.as_f64().or(points(value)), 4.0, 72.0, "from 4 to 72 points")?,
            "dpi" => own.dpi = within(value.as_f64(), 36.0, 2400.0, "a number from 36 to 2400")?,
            "title" if *value == false => own.title = Some(String::new()),
            "title" => own.title = Some(words()?),
            "x" => own.x = Some(words()?),
            "y" => own.y = Some(names()?),
            "x_label" => own.x_label = Some(words()?),
            "y_label" => own.y_label = Some(words()?),
            "y_range" => {
                own.y_range = Some(range(value).ok_or_else(|| wrong("two rising numbers, such as [1e-4, 0.1]"))?)
            }
            "log" => (own.log_x, own.log_y) = logarithms(value)?,
            "panels" => own.panels = Some(names()?),
            "legend" => own.legend = legend(value)?,
            "caption" => own.caption = Some(words()?),
            "label" => {
                let is_plain = |label: &String| {
                    !label.is_empty() && label.chars().all(|c| c.is_ascii_alphanumeric() || ":-_./+ ".contains(c))
                };
                own.label = Some(
                    words()
                        .ok()
                        .filter(is_plain)
                        .ok_or_else(|| wrong("of letters, digits and :-_./+, such as \"tab:blocking\""))?,
                );
            }
            "booktabs" => own.booktabs = flag()?,
            _ => own.provenance = flag()?,
        }
        own.given.push(name);
        Ok(own)
    }

    /// Fails if an option was given that `what` does not have. `provenance: false` asks for nothing.
    pub(crate) fn require_only(&self, known: &[&str], what: &str) -> Result<()> {
        let mut asked = self.given.iter().filter(|&&name| name != "provenance" || self.provenance);
        match asked.find(|name| !known.contains(name)) {
            Some(name) if known.is_empty() => bail!("{what} has no option {name}, nor any other; remove it"),
            Some(name) => bail!("{what} has no option {name}; it has {}", known.join(", ")),
            None => Ok(()),
        }
    }
}

fn points(length: &Value) -> Option<f64> {
    const UNITS: [(&str, f64); 6] =
        [("in", 72.0), ("inch", 72.0), ("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54), ("pt", 1.0), ("px", 0.75)];
    let length = length.as_str()?.trim().to_lowercase();
    UNITS.iter().find_map(|(unit, points)| Some(length.strip_suffix(unit)?.trim().parse::<f64>().ok()? * points))
}

fn range(value: &Value) -> Option<[f64; 2]> {
    // YAML reads 1e-4, which has no point, as text in some dialects.
    let number = |end: &Value| end.as_f64().or_else(|| end.as_str()?.parse().ok());
    let [low, high] = value.as_array()?.as_slice() else { return None };
    let (low, high) = (number(low)?, number(high)?);
    (low < high && (high - low).is_finite()).then_some([low, high])
}

/// Of x and of y.
fn logarithms(value: &Value) -> Result<(Option<bool>, Option<bool>)> {
    let both = |x, y| (Some(x), Some(y));
    let known = [
        ("true", (None, Some(true))),
        ("false", both(false, false)),
        ("x", both(true, false)),
        ("y", both(false, true)),
        ("xy", both(true, true)),
    ];
    let word = label_text(value).to_lowercase();
    let short = [("both", "xy"), ("none", "false")].into_iter().find(|(long, _)| *long == word);
    choose("value of log", short.map_or(&word, |(_, short)| short), &known)
}

fn legend(value: &Value) -> Result<Legend> {
    let inside = |top, left| Legend::Inside { top, left };
    let known = [
        ("bottom", Legend::Below),
        ("top", Legend::Above),
        ("right", Legend::Right),
        ("top left", inside(true, true)),
        ("top right", inside(true, false)),
        ("bottom left", inside(false, true)),
        ("bottom right", inside(false, false)),
        ("none", Legend::Hidden),
    ];
    let synonyms = [
        ("true", "bottom"),
        ("false", "none"),
        ("below", "bottom"),
        ("lower", "bottom"),
        ("above", "top"),
        ("upper", "top"),
    ];
    let place = label_text(value).to_lowercase().replace(['-', '_'], " ");
    choose("place of the legend", &synonyms.iter().fold(place, |place, (from, to)| place.replace(from, to)), &known)
}
