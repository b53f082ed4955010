//! What a user may say of a file whose content does not settle how it is read.

use super::number::{self, Decimal};
use super::table::cells::Separator;
use super::units::{self, Unit};
use crate::model::check::whole;
use crate::model::error::{Error, Result, bail, choose, unknown};
use encoding_rs::Encoding;
use std::cell::Cell;

/// Which of several edges between the same nodes is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Parallel {
    #[default]
    Shortest,
    Longest,
    Refuse,
    /// Each is a fibre of one link, which has the longest of their lengths.
    Fibres,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    List,
    Matrix,
}

/// Declares each option with its type and its parser.
macro_rules! options {
    ($($name:ident: $type:ty = $parse:expr;)*) => {
        /// Settles how a file is read, where its content does not. The options are those of scripts.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct ReadOptions {
            $($name: Option<$type>,)*
        }

        pub(crate) const OPTIONS: &[&str] = &[$(stringify!($name)),*];

        impl ReadOptions {
            /// A copy with one option set, such as `with("sheet", "Links")` or `with("columns", "from, to, km")`.
            pub fn with(&self, name: &str, value: impl ToString) -> Result<Self> {
                let (mut options, value) = (self.clone(), value.to_string());
                match name.trim().to_lowercase().as_str() {
                    $(stringify!($name) => options.$name = Some($parse(value.as_str())?),)*
                    _ => return Err(unknown("option", name, OPTIONS)),
                }
                Ok(options)
            }

            pub(crate) fn first_given(&self) -> Option<&'static str> {
                Choices::of(self).unused()
            }
        }

        /// The options of one reading. It remembers which were asked for, so that none is ignored silently.
        #[derive(Default)]
        pub(crate) struct Choices {
            $($name: (Option<$type>, Cell<bool>),)*
        }

        impl Choices {
            pub fn of(options: &ReadOptions) -> Self {
                Self { $($name: (options.$name.clone(), Cell::new(false)),)* }
            }

            pub fn unused(&self) -> Option<&'static str> {
                let all = [$((stringify!($name), self.$name.0.is_some() && !self.$name.1.get())),*];
                all.into_iter().find(|option| option.1).map(|option| option.0)
            }

            $(pub fn $name(&self) -> Option<$type> {
                self.$name.1.set(true);
                self.$name.0.clone()
            })*
        }
    };
}

options! {
    band: String = name;
    columns: Vec<String> = columns;
    decimal: Decimal = decimal;
    encoding: &'static Encoding = encoding;
    header: bool = |value| choose("value of header", value, &[("true", true), ("false", false)]);
    layer: String = name;
    layout: Layout = |value| choose("layout", value, &[("list", Layout::List), ("matrix", Layout::Matrix)]);
    length: String = name;
    no_link: f64 = |value| number::parse("no_link", value, Decimal::Point);
    parallel: Parallel = parallel;
    separator: Separator = separator;
    sheet: String = name;
    skip: usize = |value| whole("skip", number::parse("skip", value, Decimal::Point)?, 0, 1 << 28);
    unit: Unit = |value| units::named(value).ok_or_else(|| unknown("unit", value, &["km", "m", "miles"]));
    weight: String = name;
}

fn name(value: &str) -> Result<String> {
    if value.trim().is_empty() {
        bail!("an option is empty; give it a name, or remove it");
    }
    Ok(value.trim().to_owned())
}

fn columns(value: &str) -> Result<Vec<String>> {
    name(value).map(|names| names.split(',').map(|name| name.trim().to_owned()).collect())
}

fn decimal(value: &str) -> Result<Decimal> {
    choose("decimal mark", value, &[(".", Decimal::Given('.')), (",", Decimal::Given(','))])
}

fn encoding(value: &str) -> Result<&'static Encoding> {
    let label = match value.trim().to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => value,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::invalid(format!("unknown encoding \"{value}\"; give one such as utf-8, windows-1251, gbk or shift_jis"))
    })
}

fn parallel(value: &str) -> Result<Parallel> {
    let rules = [
        ("shortest", Parallel::Shortest),
        ("longest", Parallel::Longest),
        ("error", Parallel::Refuse),
        ("fibres", Parallel::Fibres),
    ];
    choose("rule for parallel edges", &value.to_lowercase().replace("fibers", "fibres"), &rules)
}

fn separator(value: &str) -> Result<Separator> {
    let mark = Separator::Mark;
    let known =
        [(",", mark(',')), (";", mark(';')), ("|", mark('|')), ("tab", mark('\t')), ("blanks", Separator::Blanks)];
    match value {
        "\t" => Ok(mark('\t')),
        " " => Ok(Separator::Blanks),
        _ => choose("separator", value, &known),
    }
}
