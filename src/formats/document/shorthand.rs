//! Values that may be written in several forms. Unlike serde's `untagged`, these keep lines and causes.

pub(super) mod file_options;

use crate::formats::number::{self, Decimal};
use crate::model::error::Result;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Unexpected, Visitor};
use std::fmt;
use std::marker::PhantomData;

pub(crate) type Read<T, E> = std::result::Result<T, E>;

/// A type overrides the forms that it has. `None` says that it lacks one.
pub(crate) trait Shorthand: Sized {
    const EXPECTED: &str;

    fn from_number(_: f64) -> Option<Result<Self>> {
        None
    }

    fn from_flag(_: bool) -> Option<Result<Self>> {
        None
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        Self::from_quoted_number(text)
    }

    fn from_quoted_number(text: &str) -> Option<Result<Self>> {
        number::parse("", text, Decimal::Point).ok().and_then(Self::from_number)
    }

    fn from_list<'de, A: SeqAccess<'de>>(_: A) -> Read<Self, A::Error> {
        Err(de::Error::invalid_type(Unexpected::Seq, &Self::EXPECTED))
    }

    fn from_map<'de, D: Deserializer<'de>>(_: D) -> Read<Self, D::Error> {
        Err(de::Error::invalid_type(Unexpected::Map, &Self::EXPECTED))
    }

    /// Runs while the parser still knows the line.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// Implements `Deserialize` through [`Shorthand`].
macro_rules! shorthand {
    ($($name:ty),*) => {$(
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $crate::formats::document::shorthand::deserialize(deserializer)
            }
        }
    )*};
}
pub(crate) use shorthand;

/// Makes a map of the fields one form, for a struct that derives with `#[serde(remote = "Self")]`.
macro_rules! keyed {
    () => {
        fn from_map<'de, D: serde::Deserializer<'de>>(map: D) -> std::result::Result<Self, D::Error> {
            Self::deserialize(map)
        }
    };
}
pub(crate) use keyed;

pub(crate) fn deserialize<'de, T: Shorthand, D: Deserializer<'de>>(deserializer: D) -> Read<T, D::Error> {
    deserializer.deserialize_any(Forms(PhantomData))
}

struct Forms<T>(PhantomData<T>);

fn checked<T: Shorthand, E: de::Error>(value: T) -> Read<T, E> {
    value.check().map(|()| value).map_err(E::custom)
}

fn scalar<T: Shorthand, E: de::Error>(value: Option<Result<T>>, found: &dyn fmt::Display) -> Read<T, E> {
    let value = value.ok_or_else(|| E::custom(format!("expected {}, not {found}", T::EXPECTED)))?;
    checked(value.map_err(E::custom)?)
}

impl<'de, T: Shorthand> Visitor<'de> for Forms<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(T::EXPECTED)
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Read<T, E> {
        scalar(T::from_flag(flag), &flag)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Read<T, E> {
        if number.unsigned_abs() >> 53 == 0 {
            self.visit_f64(number as f64)
        } else {
            self.visit_str(&number.to_string())
        }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Read<T, E> {
        // A long name would lose its last digits as a float.
        if number >> 53 == 0 { self.visit_f64(number as f64) } else { self.visit_str(&number.to_string()) }
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Read<T, E> {
        scalar(T::from_number(number), &number)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Read<T, E> {
        scalar(T::from_text(text), &format_args!("\"{text}\""))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Read<T, A::Error> {
        checked(T::from_list(list)?)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Read<T, A::Error> {
        checked(T::from_map(MapAccessDeserializer::new(Lowercase(map)))?)
    }
}

/// Around a map, and around the reader of each of its keys, it makes letter case not matter.
struct Lowercase<T>(T);

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Lowercase<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, key: K) -> Read<Option<K::Value>, A::Error> {
        self.0.next_key_seed(Lowercase(key))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, value: V) -> Read<V::Value, A::Error> {
        self.0.next_value_seed(value)
    }
}

impl<'de, K: DeserializeSeed<'de>> DeserializeSeed<'de> for Lowercase<K> {
    type Value = K::Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Read<K::Value, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl<'de, K: DeserializeSeed<'de>> Visitor<'de> for Lowercase<K> {
    type Value = K::Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Read<K::Value, E> {
        self.0.deserialize(key.trim().to_lowercase().into_deserializer())
    }
}

pub(super) fn items<'de, T: de::Deserialize<'de>, A: SeqAccess<'de>>(mut list: A) -> Read<Vec<T>, A::Error> {
    std::iter::from_fn(|| list.next_element().transpose()).collect()
}

/// The next item of a list in the form that `T` expects.
pub(super) fn required<'de, T: Shorthand, V: de::Deserialize<'de>, A: SeqAccess<'de>>(
    list: &mut A,
) -> Read<V, A::Error> {
    list.next_element()?.ok_or_else(|| de::Error::custom(format!("the list is too short; expected {}", T::EXPECTED)))
}

/// `value`, if the list has no more items.
pub(super) fn ended<'de, T: Shorthand, A: SeqAccess<'de>>(mut list: A, value: T) -> Read<T, A::Error> {
    match list.next_element::<de::IgnoredAny>()? {
        Some(_) => Err(de::Error::custom(format!("the list is too long; expected {}", T::EXPECTED))),
        None => Ok(value),
    }
}
