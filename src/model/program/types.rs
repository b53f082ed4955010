//! The type of a value is the set of kinds that it may have, as a Rhai variable may change its kind.

use super::function::Function;
use super::tree::Constant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub(crate) enum Tag {
    Unit,
    Bool,
    Int,
    Float,
    Text,
    Array,
    Map,
    Window,
    Route,
    Link,
    Class,
}

/// As the errors of scripts have them.
const NAMES: [&str; 11] = ["()", "bool", "int", "float", "string", "array", "map", "window", "route", "link", "Class"];
const OBJECTS: [Tag; 5] = [Tag::Map, Tag::Window, Tag::Route, Tag::Link, Tag::Class];

impl Tag {
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Window => &[
                "start",
                "width",
                "rank",
                "hops",
                "km",
                "from",
                "to",
                "class",
                "band",
                "core",
                "free",
                "before",
                "after",
                "usage",
                "loss",
                "relative_loss",
                "links",
            ],
            Self::Route => &["path", "hops", "km", "width", "free", "starts", "class", "rank", "band", "core", "links"],
            Self::Link => &["index", "km", "slots", "used", "before", "after", "gaps"],
            Self::Class => &["name", "width", "gbps", "share", "holding"],
            _ => &[],
        }
    }
}

/// The default has no kind: it is the type of what never gives a value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Type {
    /// A bit for each tag.
    pub tags: u64,
    /// Of the items of an array, or the values of a map.
    element: Option<Box<Type>>,
}

impl Type {
    pub fn of(tag: Tag) -> Self {
        Self::any_of(&[tag])
    }

    pub fn any_of(tags: &[Tag]) -> Self {
        Self { tags: tags.iter().fold(0, |all, &tag| all | 1 << tag as u64), element: None }
    }

    pub fn holding(tag: Tag, element: Self) -> Self {
        Self { element: Some(Box::new(element)), ..Self::of(tag) }
    }

    pub fn array(element: Self) -> Self {
        Self::holding(Tag::Array, element)
    }

    pub fn of_constant(constant: &Constant) -> Self {
        match constant {
            Constant::Unit => Self::of(Tag::Unit),
            Constant::Bool(_) => Self::of(Tag::Bool),
            Constant::Int(_) => Self::of(Tag::Int),
            Constant::Float(_) => Self::of(Tag::Float),
            Constant::Text(_) => Self::of(Tag::Text),
            Constant::Array(items) => Self::array(items.iter().map(Self::of_constant).collect()),
            Constant::Map(entries) => {
                Self::holding(Tag::Map, entries.iter().map(|entry| Self::of_constant(&entry.1)).collect())
            }
        }
    }

    pub fn may_be(&self, tag: Tag) -> bool {
        self.tags >> tag as u64 & 1 == 1
    }

    fn may_be_any(&self, tags: &[Tag]) -> bool {
        self.tags & Self::any_of(tags).tags != 0
    }

    pub fn may_be_number(&self) -> bool {
        self.may_be_any(&[Tag::Int, Tag::Float])
    }

    pub fn is_within(&self, tags: &[Tag]) -> bool {
        self.tags & !Self::any_of(tags).tags == 0
    }

    pub fn element(&self) -> Self {
        self.element.as_deref().cloned().unwrap_or_default()
    }

    pub fn depth(&self) -> usize {
        self.element.as_ref().map_or(0, |element| 1 + element.depth())
    }

    fn holds_objects(&self) -> bool {
        self.may_be_any(&OBJECTS) || self.element.as_ref().is_some_and(|element| element.holds_objects())
    }

    pub fn or(self, other: Self) -> Self {
        let element = match (self.element, other.element) {
            (Some(own), Some(other)) => Some(Box::new(own.or(*other))),
            (own, other) => own.or(other),
        };
        Self { tags: self.tags | other.tags, element }
    }

    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::default() }
    }

    pub fn of_field(&self, name: &str) -> Self {
        let node = || Self::any_of(&[Tag::Int, Tag::Text]);
        let of = |tag: Tag| match (tag, name) {
            _ if !self.may_be(tag) => Self::default(),
            (Tag::Map, _) => self.element(),
            _ if !tag.fields().contains(&name) => Self::default(),
            (Tag::Class, "width") => Self::any_of(&[Tag::Int, Tag::Unit]),
            (_, "km" | "gbps") => Self::any_of(&[Tag::Float, Tag::Unit]),
            (_, "share" | "holding" | "relative_loss") => Self::of(Tag::Float),
            (_, "name") => Self::of(Tag::Text),
            (_, "from" | "to") => node(),
            (_, "class") => Self::of(Tag::Class),
            (_, "path") => Self::array(node()),
            (_, "links") => Self::array(Self::of(Tag::Link)),
            (_, "starts" | "gaps") => Self::array(Self::of(Tag::Int)),
            _ => Self::of(Tag::Int),
        };
        OBJECTS.into_iter().map(of).collect()
    }

    /// What `function` may return. Kinds that it refuses add nothing: they are an error when it runs.
    pub fn of_call(function: Function, args: &[Self]) -> Self {
        use Function::*;
        let (a, b, last) = (&args[0], &args[1 % args.len()], &args[args.len() - 1]);
        let both = |tag: Tag| Self::of(tag).when(a.may_be(tag) && b.may_be(tag));
        let floats = |a: &Self, b: &Self| {
            a.may_be_number() && b.may_be_number() && (a.may_be(Tag::Float) || b.may_be(Tag::Float))
        };
        let arithmetic = both(Tag::Int).or(Self::of(Tag::Float).when(floats(a, b)));
        let sum = || {
            let joined = Self::array(a.element().or(b.element())).when(a.may_be(Tag::Array) && b.may_be(Tag::Array));
            arithmetic.clone().or(joined).or(Self::of(Tag::Text).when(a.may_be(Tag::Text) || b.may_be(Tag::Text)))
        };
        match function {
            Add => sum(),
            AddTo => sum().or(Self::array(a.element().or(b.clone()).or(b.element())).when(a.may_be(Tag::Array))),
            Subtract | Min | Max => arithmetic.or(both(Tag::Text)),
            Multiply | Divide | Remainder | Power | Negate | Abs => arithmetic,
            BitAnd | BitOr | BitXor => both(Tag::Int).or(both(Tag::Bool)),
            ShiftLeft | ShiftRight | Sign | ToInt | Len | IndexOf | RequireInt => Self::of(Tag::Int),
            ToFloat | Log | Atan2 | Hypot => Self::of(Tag::Float),
            Sum => Self::of(Tag::Int).or(Self::of(Tag::Float).when(a.element().may_be(Tag::Float))),
            Least | Most => Self { tags: a.element().tags & Self::any_of(&[Tag::Int, Tag::Float]).tags, element: None },
            Index => a.element(),
            GetOrUnit => a.element().or(Self::of(Tag::Unit)),
            Copy => a.clone(),
            Sorted | Reverse | RequireArray => Self::array(a.element()),
            Push | Put | Pad => Self::array(a.element().or(last.clone())),
            Text => Self::of(Tag::Text),
            Throw => Self::default(),
            _ if function.of_float().is_some() => Self::of(Tag::Float),
            _ => Self::of(Tag::Bool),
        }
    }

    /// Whether Rhai may give `function` a meaning for these arguments that a tree lacks.
    pub fn exceeds_subset(function: Function, args: &[Self]) -> bool {
        use Function::*;
        let (a, b) = (&args[0], &args[1 % args.len()]);
        let joins_text = |text: &Self, other: &Self| text.may_be(Tag::Text) && !other.is_within(&[Tag::Text, Tag::Int]);
        let is_view = |own: &Self| own.may_be_any(&OBJECTS[1..]);
        match function {
            Add | AddTo => joins_text(a, b) || joins_text(b, a) || a.may_be_any(&OBJECTS),
            Equal | Unequal => a.holds_objects() && b.holds_objects(),
            Same => a.may_be(Tag::Array) && b.may_be(Tag::Array) || b.holds_objects(),
            Contains | IndexOf => a.may_be(Tag::Text) || is_view(a) || b.holds_objects(),
            Index => a.may_be_any(&[Tag::Int, Tag::Text]) || is_view(a),
            Put | Push | Pad | Reverse | RequireArray | Sorted => {
                a.may_be_any(&[Tag::Int, Tag::Text]) || a.may_be_any(&OBJECTS)
            }
            Len | IsEmpty => a.may_be(Tag::Text) || a.may_be_any(&OBJECTS),
            GetOrUnit => a.may_be(Tag::Text) || is_view(a),
            RequireInt => a.may_be(Tag::Float),
            Text | Throw => !a.is_within(&[Tag::Text, Tag::Int]),
            _ => false,
        }
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = NAMES.iter().enumerate().filter(|(tag, _)| self.tags >> tag & 1 == 1);
        f.write_str(&names.map(|(_, name)| *name).collect::<Vec<_>>().join(" or "))
    }
}

impl FromIterator<Type> for Type {
    fn from_iter<I: IntoIterator<Item = Self>>(types: I) -> Self {
        types.into_iter().fold(Self::default(), Self::or)
    }
}

/// For a field that a window, route, link or class lacks.
pub(crate) fn no_field(tag: Tag, name: &str) -> String {
    match crate::model::error::guess(name, tag.fields().iter().copied()) {
        guess if guess.is_empty() => {
            format!("a {} has no field \"{name}\"; it has {}", tag.name(), tag.fields().join(", "))
        }
        guess => format!("a {} has no field \"{name}\"{guess}", tag.name()),
    }
}
