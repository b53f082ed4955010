//! The options of a reader, which stand beside `file` in a map of other keys.

use super::{Read, Shorthand, items, shorthand};
use crate::formats::options::{OPTIONS, ReadOptions};
use crate::model::check::spell;
use crate::model::error::{Result, bail};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use std::fmt;
use std::marker::PhantomData;

/// A map that may name a file.
pub(crate) trait NamesFile: Sized {
    /// Reads its other keys.
    fn own_keys<'de, D: Deserializer<'de>>(map: D) -> Read<Self, D::Error>;
}

pub(crate) fn split<'de, T: NamesFile, D: Deserializer<'de>>(map: D) -> Read<(T, ReadOptions), D::Error> {
    map.deserialize_map(Split(PhantomData))
}

pub(crate) fn require_file(options: &ReadOptions, has_file: bool) -> Result<()> {
    match options.first_given() {
        Some(option) if !has_file => bail!("\"{option}\" belongs with \"file\"; remove it"),
        _ => Ok(()),
    }
}

struct Split<T>(PhantomData<T>);

impl<'de, T: NamesFile> Visitor<'de> for Split<T> {
    type Value = (T, ReadOptions);

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Read<Self::Value, A::Error> {
        let mut rest = WithoutOptions { map, options: ReadOptions::default(), seen: Vec::new() };
        Ok((T::own_keys(MapAccessDeserializer::new(&mut rest))?, rest.options))
    }
}

struct WithoutOptions<A> {
    map: A,
    options: ReadOptions,
    seen: Vec<&'static str>,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for WithoutOptions<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, mut seed: K) -> Read<Option<K::Value>, A::Error> {
        loop {
            let name;
            (name, seed) = match self.map.next_key_seed(KeySeed(seed))? {
                None => return Ok(None),
                Some(Key::Own(key)) => return Ok(Some(key)),
                Some(Key::Option(name, _)) if self.seen.contains(&name) => {
                    return Err(de::Error::duplicate_field(name));
                }
                Some(Key::Option(name, seed)) => (name, seed),
            };
            self.seen.push(name);
            self.options = self.options.with(name, self.map.next_value::<Setting>()?.0).map_err(de::Error::custom)?;
        }
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, value: V) -> Read<V::Value, A::Error> {
        self.map.next_value_seed(value)
    }
}

/// An unknown key fails within this seed, while the parser still knows its line.
struct KeySeed<K>(K);

enum Key<K, V> {
    Own(V),
    /// With the seed, which is still unused.
    Option(&'static str, K),
}

impl<'de, K: DeserializeSeed<'de>> DeserializeSeed<'de> for KeySeed<K> {
    type Value = Key<K, K::Value>;

    fn deserialize<D: Deserializer<'de>>(self, key: D) -> Read<Self::Value, D::Error> {
        let key: String = de::Deserialize::deserialize(key)?;
        match OPTIONS.iter().find(|option| **option == key) {
            Some(option) => Ok(Key::Option(option, self.0)),
            None => self.0.deserialize(key.into_deserializer()).map(Key::Own),
        }
    }
}

/// The value of an option, as text.
struct Setting(String);

shorthand!(Setting);

impl Shorthand for Setting {
    const EXPECTED: &str = "a name, a number, true or false";

    fn from_number(number: f64) -> Option<Result<Self>> {
        Some(Ok(Self(spell(number))))
    }

    fn from_flag(flag: bool) -> Option<Result<Self>> {
        Some(Ok(Self(flag.to_string())))
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(Ok(Self(text.to_owned())))
    }

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        Ok(Self(items::<Self, _>(list)?.into_iter().map(|name| name.0).collect::<Vec<_>>().join(",")))
    }
}
