//! The forms of a tree that make a value from others: fields, calls, arrays and maps.

use super::builtins;
use super::machine::{Machine, Scratch};
use super::value::{Outcome, Value};
use crate::allocate::slots::words;
use crate::model::program::function::Function;
use crate::model::program::tree::Op;
use crate::model::program::types::{Tag, no_field};
use crate::model::window::{Fact, Facts, Spot};

/// The whole number that a field of a window, a route or a link stands for.
pub(super) fn fact(owner: Tag, name: &str) -> Option<Fact> {
    Some(match (owner, name) {
        (Tag::Window | Tag::Route, "width") => Fact::Width,
        (Tag::Window | Tag::Route, "rank") => Fact::Rank,
        (Tag::Window | Tag::Route, "free") => Fact::Free,
        (Tag::Window | Tag::Route, "hops") => Fact::Hops,
        (Tag::Window | Tag::Route, "band") => Fact::Band,
        (Tag::Window | Tag::Route, "core") => Fact::Core,
        (Tag::Window, "before") => Fact::Before,
        (Tag::Window, "after") => Fact::After,
        (Tag::Window, "usage") => Fact::Usage,
        (Tag::Window, "loss") => Fact::Loss,
        (Tag::Link, "slots") => Fact::LinkSlots,
        (Tag::Link, "used") => Fact::LinkUsed,
        (Tag::Link, "before") => Fact::LinkBefore,
        (Tag::Link, "after") => Fact::LinkAfter,
        _ => return None,
    })
}

pub(super) fn not_a_condition(value: Value) -> String {
    format!("a condition must be true or false, not {}", value.tag.name())
}

impl Machine<'_> {
    pub fn apply(&mut self, op: &Op, args: &[Value]) -> Outcome<Value> {
        let heap = &mut self.scratch.heap;
        heap.check_room(args.len())?;
        match (op, args) {
            (Op::Field(name), &[owner]) => self.field(owner, name),
            (Op::Array, _) => Ok(heap.new_list(Tag::Array, args.iter().copied())),
            (Op::Map(keys), _) => {
                let entries: Vec<_> =
                    keys.iter().zip(args).flat_map(|(key, &value)| [heap.new_text(key.clone()), value]).collect();
                Ok(heap.new_list(Tag::Map, entries))
            }
            (
                Op::Call(Function::IsFree),
                &[link @ Value { tag: Tag::Link, .. }, Value { tag: Tag::Int, bits: slot }],
            ) => Ok(Value::bool(
                self.offer.is_free(self.spot_of_link(link.bits), usize::try_from(slot).unwrap_or(usize::MAX)),
            )),
            (Op::Call(function), _) => builtins::call(heap, *function, args),
            _ => Err(not_a_condition(args[0])),
        }
    }

    /// An array that a field gives; it is made once in a call.
    #[inline]
    fn once(&mut self, field: u8, owner: Value, fill: impl FnOnce(&mut Vec<Value>)) -> Value {
        let (Scratch { heap, made, .. }, key) = (&mut *self.scratch, (field, owner.bits));
        made.iter().find(|entry| entry.0 == key).map(|entry| entry.1).unwrap_or_else(|| {
            let first = heap.items.len();
            fill(&mut heap.items);
            made.push((key, Value::list(Tag::Array, first..heap.items.len())));
            made[made.len() - 1].1
        })
    }

    fn field(&mut self, owner: Value, name: &str) -> Outcome<Value> {
        let (offer, constants) = (self.offer, self.constants);
        let spot = match owner.tag {
            Tag::Link => self.spot_of_link(owner.bits),
            Tag::Route => Spot { route: owner.bits as usize, ..Spot::default() },
            _ => self.window().unwrap_or_default(),
        };
        let (links, network) = (offer.links(spot.route), offer.network());
        let link = |hop: usize| network.links()[usize::from(links[hop])];
        let (whole, or_unit) =
            (|number: usize| Value::int(number as i64), |km: Option<f64>| km.map_or(Value::UNIT, Value::float));
        Ok(match (owner.tag, name) {
            (Tag::Route, "starts") => self.once(0, owner, |items| {
                words::each_member(offer.starts(spot.route), |start| items.push(Value::int(start.into())));
            }),
            (Tag::Link, "gaps") => {
                self.once(1, owner, |items| offer.each_gap(spot, &mut |gap| items.push(Value::int(gap.into()))))
            }
            (Tag::Route, "path") => self.once(2, owner, |items| {
                items.extend(
                    [link(0).from]
                        .into_iter()
                        .chain((0..links.len()).map(|hop| link(hop).to))
                        .map(|node| constants.nodes[node]),
                );
            }),
            (Tag::Route, "links") => self.once(3, owner, |items| {
                items.extend((0..links.len() as u64).map(|hop| Value { tag: Tag::Link, bits: owner.bits << 16 | hop }));
            }),
            (Tag::Window, "links") => {
                Value { bits: constants.links.bits >> 32 << 32 | links.len() as u64, ..constants.links }
            }
            (Tag::Window, "start") => Value::int(spot.start.into()),
            (Tag::Window, "from") => constants.nodes[link(0).from],
            (Tag::Window, "to") => constants.nodes[link(links.len() - 1).to],
            (Tag::Window, "relative_loss") => Value::float(offer.relative_loss(spot)),
            (Tag::Window | Tag::Route, "km") => or_unit(network.km_of(links)),
            (Tag::Window | Tag::Route, "class") => Value { tag: Tag::Class, bits: 0 },
            (Tag::Link, "index") => whole(links[spot.hop].into()),
            (Tag::Link, "km") => or_unit(link(spot.hop).km),
            (Tag::Link, "before" | "after") if self.window().is_none() => {
                return Err(format!(
                    "\"{name}\" needs a window, so only the links in a score have it; use gaps or is_free(slot)"
                ));
            }
            (Tag::Class, "name") => self.scratch.heap.new_text(offer.class().name()),
            (Tag::Class, "width") => offer.class().width().map_or(Value::UNIT, whole),
            (Tag::Class, "gbps") => or_unit(offer.class().gbps()),
            (Tag::Class, "share") => Value::float(offer.class().share),
            (Tag::Class, "holding") => Value::float(offer.class().holding.mean),
            (Tag::Map, _) => return builtins::field_of_map(&self.scratch.heap, owner, name),
            (Tag::Unit, _) => return Err(format!("there is no value here, only (), so no .{name}")),
            (tag, _) if tag.fields().is_empty() => return Err(format!("{} has no property \"{name}\"", tag.name())),
            (tag, _) => Value::int(offer.number(fact(tag, name).ok_or_else(|| no_field(tag, name))?, spot) as i64),
        })
    }
}
