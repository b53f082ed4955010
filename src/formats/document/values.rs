//! The small values of a scenario document, each checked where it is read.

use super::shorthand::file_options::{self, NamesFile};
use super::shorthand::{Read, Shorthand, items, shorthand};
use crate::formats::number::{self, Decimal};
use crate::formats::options::ReadOptions;
use crate::formats::reach::is_unlimited;
use crate::model::check::{non_negative, positive, spell, spell_rounded, whole};
use crate::model::error::{Error, Result, bail};
use crate::model::limits;
use crate::model::mode::Mode;
use crate::model::modulation::checked_reach;
use crate::model::network::Network;
use serde::de::{DeserializeOwned, SeqAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::collections::BTreeMap;

/// Whole numbers are written without a point.
pub(super) fn write_number<S: Serializer>(value: f64, serializer: S) -> Read<S::Ok, S::Error> {
    if value.fract() == 0.0 && value.abs() <= 1e15 {
        serializer.serialize_i64(value as i64)
    } else {
        serializer.serialize_f64(value)
    }
}

macro_rules! numbers {
    ($($name:ident($inner:ty): $check:expr;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(super) struct $name(pub $inner);

        shorthand!($name);

        impl Shorthand for $name {
            const EXPECTED: &str = "a number, written like 100, 12.5 or 1e3";

            fn from_number(value: f64) -> Option<Result<Self>> {
                Some($check(value).map(Self))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
                write_number(self.0 as f64, serializer)
            }
        }
    )*};
}

numbers! {
    Amount(f64): |value| non_negative("the value", value);
    Positive(f64): |value| positive("the value", value);
    Coordinate(f64): |value| number::parse("a coordinate", &spell(value), Decimal::Point);
    Decibels(f64): |value| number::parse("a ratio in dB", &spell(value), Decimal::Point);
    SlotCount(usize): Network::checked_slots;
    Width(usize): |value| whole("a width", value, 1, limits::WIDTH);
    Guard(usize): |value| whole("the guard band", value, 0, limits::SLOTS);
    RouteCount(usize): |value| whole("k", value, 1, limits::ROUTES_PER_PAIR);
}

/// `None` reaches any length.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Reach(pub Option<f64>);

impl Shorthand for Reach {
    const EXPECTED: &str = "a number of km, or \"any\"";

    fn from_number(km: f64) -> Option<Result<Self>> {
        Some(checked_reach(Some(km)).map(Self))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        if is_unlimited(text) { Some(Ok(Self(None))) } else { Self::from_quoted_number(text) }
    }
}

impl Serialize for Reach {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match self.0 {
            Some(km) => write_number(km, serializer),
            None => serializer.serialize_str("any"),
        }
    }
}

/// A reach, or one for each band.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(super) enum Reaches {
    Everywhere(Reach),
    ByBand(BTreeMap<String, Reach>),
}

impl Default for Reaches {
    fn default() -> Self {
        Self::Everywhere(Reach(None))
    }
}

impl Shorthand for Reaches {
    const EXPECTED: &str = "a number of km, \"any\", or a reach for each band such as {C: 1000, L: 600}";

    fn from_number(km: f64) -> Option<Result<Self>> {
        Some(Reach::from_number(km)?.map(Self::Everywhere))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(Reach::from_text(text)?.map(Self::Everywhere))
    }

    fn from_map<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        BTreeMap::deserialize(map).map(|all: BTreeMap<String, _>| {
            Self::ByBand(all.into_iter().map(|own| (own.0.to_uppercase(), own.1)).collect())
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(super) struct Flag(pub bool);

impl Flag {
    pub fn is_off(&self) -> bool {
        !self.0
    }
}

impl Shorthand for Flag {
    const EXPECTED: &str = "true or false";

    fn from_flag(flag: bool) -> Option<Result<Self>> {
        Some(Ok(Self(flag)))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        match text.trim().to_lowercase().as_str() {
            "true" | "yes" | "on" => Self::from_flag(true),
            "false" | "no" | "off" => Self::from_flag(false),
            _ => None,
        }
    }
}

/// Text, or a whole number that stands for its digits.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Name(pub String);

impl Name {
    pub fn of(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl Shorthand for Name {
    const EXPECTED: &str = "a name (put it in quotes)";

    fn from_number(number: f64) -> Option<Result<Self>> {
        (number.fract() == 0.0).then(|| Ok(Self(spell(number))))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(Ok(Self::of(text)))
    }
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        let is_canonical = self.0 == "0" || !self.0.starts_with(['0', '+']);
        match self.0.parse::<u32>() {
            Ok(number) if is_canonical => serializer.serialize_u32(number),
            _ => serializer.serialize_str(&self.0),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct ModeName(pub Mode);

impl Shorthand for ModeName {
    const EXPECTED: &str = "a mode, such as FF or RF-SC";

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(text.parse().map(Self))
    }
}

impl Serialize for ModeName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

shorthand!(Reach, Reaches, Flag, Name, ModeName);

/// A list, or the file that holds it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(super) enum Listed<T> {
    Items(Vec<T>),
    File {
        file: String,
        #[serde(skip)]
        options: Box<ReadOptions>,
    },
}

/// An item of a list, which may stand for several.
pub(super) trait Listable: Shorthand + DeserializeOwned {
    fn each(self) -> Vec<Self> {
        vec![self]
    }
}

impl<'de, T: Listable> Deserialize<'de> for Listed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Read<Self, D::Error> {
        super::shorthand::deserialize(deserializer)
    }
}

impl<T: Listable> Shorthand for Listed<T> {
    const EXPECTED: &str = "a list in [ ], or {file: PATH}";

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(T::from_text(text).filter(|_| text.contains(".."))?.map(T::each).map(Self::Items))
    }

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        each_of(items(list)?).map(Self::Items).map_err(serde::de::Error::custom)
    }

    fn from_map<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Reference {
            file: String,
        }
        impl NamesFile for Reference {
            fn own_keys<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error> {
                Self::deserialize(map)
            }
        }
        file_options::split(map).map(|(Reference { file }, options)| Self::File { file, options: Box::new(options) })
    }
}

/// The items, with those that stand for several written out.
pub(super) fn each_of<T: Listable>(items: Vec<T>) -> Result<Vec<T>> {
    let (written, mut all) = (items.len(), Vec::new());
    for item in items {
        all.extend(item.each());
        if all.len() > written.max(limits::CLASSES) {
            whole("the number of classes", all.len() as f64, 1, limits::CLASSES)?;
        }
    }
    Ok(all)
}

/// A number, or evenly spaced numbers: `25..=100`, or `100..=400 by 50`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Span<T>(pub Vec<T>);

impl<T: Shorthand> Span<T> {
    fn of_range(text: &str) -> Result<Self> {
        let (range, step) = text.split_once(" by ").unwrap_or((text, "1"));
        let Some((first, last)) = range.split_once("..=") else {
            bail!("\"{text}\" does not say whether its end belongs to it; write first..=last, as in 25..=100")
        };
        let number = |text: &str| number::parse("a number of a range", text, Decimal::Point);
        let (first, last, step) = (number(first)?, number(last)?, positive("the step", number(step)?)?);
        let steps = (last - first) / step;
        if steps < 0.0 || (steps - steps.round()).abs() > 1e-9 {
            bail!("steps of {} do not lead from {} to {}; correct the range", spell(step), spell(first), spell(last));
        }
        let count = whole("the number of classes", steps.round() + 1.0, 1, limits::CLASSES)?;
        let value = |index: usize| number(&spell_rounded(first + index as f64 * step));
        (0..count)
            .filter_map(|index| value(index).map(T::from_number).transpose())
            .map(Result::flatten)
            .collect::<Result<_>>()
            .map(Self)
    }
}

impl<T: Shorthand> Shorthand for Span<T> {
    const EXPECTED: &str = "a number, written like 100, 12.5 or 1e3, or a range such as 25..=100";

    fn from_number(number: f64) -> Option<Result<Self>> {
        Some(T::from_number(number)?.map(|only| Self(vec![only])))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        if text.contains("..") { Some(Self::of_range(text)) } else { Self::from_quoted_number(text) }
    }
}

impl<'de, T: Shorthand> Deserialize<'de> for Span<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Read<Self, D::Error> {
        super::shorthand::deserialize(deserializer)
    }
}

/// A range is written out when it is read, so only single numbers are ever saved.
impl<T: Serialize> Serialize for Span<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Read<S::Ok, S::Error> {
        match &self.0[..] {
            [only] => only.serialize(serializer),
            _ => Err(serde::ser::Error::custom("a range of classes was not written out")),
        }
    }
}

/// Refuses a map that has none, or more than one, of these keys.
pub(super) fn one_of(keys: &[(&str, bool)]) -> Result<()> {
    if keys.iter().filter(|(_, given)| *given).count() == 1 {
        return Ok(());
    }
    let names: Vec<_> = keys.iter().map(|key| key.0).collect();
    Err(Error::invalid(format!("give exactly one of these keys: {}", names.join(", "))))
}

/// The lower-case name and the numbers of `ring(6)`, `nsfnet()` or `nsfnet`.
pub(super) fn call(text: &str) -> Result<(String, Vec<f64>)> {
    let text = text.trim();
    let (name, arguments) = text.strip_suffix(')').and_then(|open| open.split_once('(')).unwrap_or((text, ""));
    let arguments = arguments.split(',').filter(|_| !arguments.trim().is_empty());
    let numbers = arguments.map(|argument| number::parse("an argument", argument, Decimal::Point));
    Ok((name.trim().to_lowercase(), numbers.collect::<Result<_>>()?))
}
