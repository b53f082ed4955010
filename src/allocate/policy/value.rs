//! The values of a running tree, and the memory for its arrays and texts.

use crate::model::program::tree::Constant;
use crate::model::program::types::Tag;
use std::ops::Range;

/// The items and the bytes of text that one call may make.
const MOST_ITEMS: usize = 10_000_000;

/// The message of an error, without its line.
pub(super) type Outcome<T> = Result<T, String>;

/// An array or a map is its first item × 2^32 plus their count; a map has a key before each value.
/// A text, a route and a link are numbers too, so no value is a pointer.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Value {
    pub tag: Tag,
    pub bits: u64,
}

impl Value {
    pub const UNIT: Self = Self { tag: Tag::Unit, bits: 0 };

    pub fn int(number: i64) -> Self {
        Self { tag: Tag::Int, bits: number as u64 }
    }

    pub fn float(number: f64) -> Self {
        Self { tag: Tag::Float, bits: number.to_bits() }
    }

    pub fn bool(flag: bool) -> Self {
        Self { tag: Tag::Bool, bits: flag.into() }
    }

    pub fn list(tag: Tag, items: Range<usize>) -> Self {
        Self { tag, bits: (items.start as u64) << 32 | items.len() as u64 }
    }

    pub fn range(self) -> Range<usize> {
        let first = (self.bits >> 32) as usize;
        first..first + self.bits as u32 as usize
    }

    pub fn as_int(self) -> Option<i64> {
        (self.tag == Tag::Int).then_some(self.bits as i64)
    }

    pub fn as_float(self) -> Option<f64> {
        (self.tag == Tag::Float).then_some(f64::from_bits(self.bits))
    }

    pub fn as_number(self) -> Option<f64> {
        self.as_float().or(self.as_int().map(|number| number as f64))
    }
}

/// It only grows during a call, so every array that the call has seen stays within it.
#[derive(Clone, Default)]
pub(super) struct Heap {
    pub items: Vec<Value>,
    texts: Vec<String>,
    text_bytes: usize,
    /// How many of each are constants.
    kept: (usize, usize),
}

impl Heap {
    /// Makes all that it holds last.
    pub fn keep(&mut self) {
        self.kept = (self.items.len(), self.texts.len());
    }

    #[inline]
    pub fn clear(&mut self) {
        self.items.truncate(self.kept.0);
        if self.text_bytes > 0 {
            self.texts.truncate(self.kept.1);
            self.text_bytes = 0;
        }
    }

    pub fn constant(&mut self, constant: &Constant) -> Value {
        let (tag, items): (_, Vec<_>) = match constant {
            Constant::Unit => return Value::UNIT,
            Constant::Bool(flag) => return Value::bool(*flag),
            Constant::Int(number) => return Value::int(*number),
            Constant::Float(number) => return Value::float(*number),
            Constant::Text(text) => return self.new_text(text.clone()),
            Constant::Array(items) => (Tag::Array, items.iter().map(|item| self.constant(item)).collect()),
            Constant::Map(entries) => (
                Tag::Map,
                entries.iter().flat_map(|(key, value)| [self.new_text(key.clone()), self.constant(value)]).collect(),
            ),
        };
        self.new_list(tag, items)
    }

    #[inline]
    pub fn new_list(&mut self, tag: Tag, items: impl IntoIterator<Item = Value>) -> Value {
        let first = self.items.len();
        self.items.extend(items);
        Value::list(tag, first..self.items.len())
    }

    pub fn new_text(&mut self, text: String) -> Value {
        self.text_bytes += 1 + text.len();
        self.texts.push(text);
        Value { tag: Tag::Text, bits: self.texts.len() as u64 - 1 }
    }

    pub fn text(&self, value: Value) -> &str {
        &self.texts[value.bits as usize]
    }

    #[inline]
    pub fn list(&self, value: Value) -> &[Value] {
        &self.items[value.range()]
    }

    #[inline]
    pub fn check_room(&self, more: usize) -> Outcome<()> {
        match (self.items.len() - self.kept.0 + self.text_bytes).saturating_add(more) > MOST_ITEMS {
            true => Err("one call made arrays of more than the limit of 10,000,000 items in all; look for a loop that never ends".into()),
            false => Ok(()),
        }
    }

    /// An array that may be changed: a copy with room up to the next power of two of `length`.
    pub fn owned(&mut self, array: Value, length: usize, filler: Value) -> Outcome<Value> {
        self.check_room(length)?;
        let first = self.items.len();
        self.items.extend_from_within(array.range());
        self.items.resize(first + length.next_power_of_two(), filler);
        Ok(Value::list(Tag::Array, first..first + length))
    }

    /// Changes an owned array, unless it is full. Constants are never written to.
    pub fn push(&mut self, array: Value, item: Value) -> Outcome<Value> {
        let range = array.range();
        if range.len().is_power_of_two()
            || range.is_empty()
            || range.start < self.kept.0
            || range.end >= self.items.len()
        {
            return self.owned(array, range.len() + 1, item);
        }
        self.items[range.end] = item;
        Ok(Value { bits: array.bits + 1, ..array })
    }

    pub fn put(&mut self, array: Value, index: usize, item: Value) -> Outcome<Value> {
        let array =
            if array.range().start < self.kept.0 { self.owned(array, array.range().len(), item)? } else { array };
        self.items[array.range().start + index] = item;
        Ok(array)
    }

    pub fn lookup(&self, map: Value, key: &str) -> Option<Value> {
        let entries = self.list(map).as_chunks::<2>().0;
        let name = |entry: &[Value; 2]| if entry[0].tag == Tag::Text { self.text(entry[0]) } else { "" };
        entries.binary_search_by(|entry| name(entry).cmp(key)).ok().map(|index| entries[index][1])
    }
}
