//! A state as a few words. Each connection has a field, found from its first fibre and its start,
//! that no other connection can need at the same time; so adding one is an OR.

use super::budget::too_large;
use crate::allocate::instance::Instance;
use crate::model::error::Result;
use rustc_hash::FxHashMap;

pub(super) const MOST_WORDS: usize = 16;
const MOST_PLACEMENTS: usize = 1 << 22;

pub(super) type Key<const W: usize> = [u64; W];

#[inline(always)]
pub(super) fn toggled<const W: usize>(mut key: Key<W>, part: Part) -> Key<W> {
    key[usize::from(part.word) % W] ^= part.bits;
    key
}

/// What one connection adds to a key.
#[derive(Clone, Copy, Default)]
pub(super) struct Part {
    word: u8,
    bits: u64,
}

/// A connection: its route and where it lies.
pub(super) struct Placement {
    pub choice: u32,
    /// One start for the whole route, or one for each segment.
    pub starts: Box<[u16]>,
    pub part: Part,
    /// The part of its mirror image; its own where states are not lumped.
    pub mirror: Part,
}

#[derive(Default)]
struct Field {
    word: u8,
    shift: u32,
    mask: u64,
    /// By value, from 1.
    placements: Vec<u32>,
}

pub(super) struct Packing {
    pub words: usize,
    pub placements: Vec<Placement>,
    /// By choice: the placement that is aligned at slot 0; the other starts follow it.
    pub aligned: Vec<u32>,
    converted: FxHashMap<(u32, Box<[u16]>), u32>,
    fields: Vec<Field>,
    field_of_bit: Vec<u16>,
    /// By fibre: its first field, and the slots that one field covers.
    anchors: Vec<(usize, u32)>,
    mirrored: bool,
}

fn start_count(instance: &Instance, fibres: &[u16], width: u32) -> u32 {
    fibres.iter().map(|&fibre| instance.spectra.slots[fibre as usize]).min().unwrap_or(0) + 1 - width
}

impl Packing {
    pub fn new(instance: &Instance, mirrored: bool) -> Result<Self> {
        let unpackable = || too_large("too many kinds of connection");
        let mut anchors = vec![(0, u32::MAX); instance.spectra.slots.len()];
        let mut aligned_count = 0;
        for (index, choice) in instance.choices.iter().enumerate() {
            let narrowest = &mut anchors[instance.fibres(index)[0] as usize].1;
            *narrowest = choice.width.min(*narrowest);
            aligned_count += start_count(instance, instance.fibres(index), choice.width) as usize;
            if aligned_count > MOST_PLACEMENTS {
                return Err(unpackable());
            }
        }
        let mut capacities: Vec<f64> = Vec::new();
        for (anchor, slots) in
            anchors.iter_mut().zip(&instance.spectra.slots).filter(|(anchor, _)| anchor.1 != u32::MAX)
        {
            anchor.0 = capacities.len();
            capacities.resize(anchor.0 + (slots / anchor.1) as usize, 0.0);
        }
        for (index, choice) in instance.choices.iter().enumerate() {
            let (first_field, span) = anchors[instance.fibres(index)[0] as usize];
            let mut counts = instance.segments(index).map(|segment| start_count(instance, segment, choice.width));
            let (first, others) = (counts.next().unwrap_or(0), counts.map(f64::from).product::<f64>());
            (0..first).for_each(|start| capacities[first_field + (start / span) as usize] += others);
        }

        let (mut fields, mut field_of_bit) = (Vec::new(), Vec::new());
        for capacity in capacities {
            let bits = (capacity.clamp(1.0, MOST_PLACEMENTS as f64) as u64).ilog2() as usize + 1;
            if field_of_bit.len() % 64 + bits > 64 {
                field_of_bit.resize(field_of_bit.len().next_multiple_of(64), 0);
            }
            let (word, shift) = ((field_of_bit.len() / 64) as u8, field_of_bit.len() as u32 % 64);
            field_of_bit.resize(field_of_bit.len() + bits, fields.len() as u16);
            fields.push(Field { word, shift, mask: ((1 << bits) - 1) << shift, placements: Vec::new() });
            if field_of_bit.len() > 64 * MOST_WORDS {
                return Err(unpackable());
            }
        }
        let words = field_of_bit.len().div_ceil(64);
        let (placements, aligned, converted) = Default::default();
        let mut packing = Self { words, placements, aligned, converted, fields, field_of_bit, anchors, mirrored };
        for (index, choice) in instance.choices.iter().enumerate() {
            let (first, count) =
                (packing.placements.len(), start_count(instance, instance.fibres(index), choice.width) as usize);
            packing.aligned.push(first as u32);
            (0..count).for_each(|start| packing.add(instance, index, [start as u16].into()));
            for start in (0..count).filter(|_| mirrored) {
                packing.placements[first + start].mirror = packing.placements[first + count - 1 - start].part;
            }
        }
        Ok(packing)
    }

    fn add(&mut self, instance: &Instance, choice: usize, starts: Box<[u16]>) {
        let (first_field, span) = self.anchors[instance.fibres(choice)[0] as usize];
        let field = &mut self.fields[first_field + (u32::from(starts[0]) / span) as usize];
        field.placements.push(self.placements.len() as u32);
        let part = Part { word: field.word, bits: (field.placements.len() as u64) << field.shift };
        self.placements.push(Placement { choice: choice as u32, starts, part, mirror: part });
    }

    /// The placement with these starts of its segments, which are not all equal.
    pub fn converted(&mut self, instance: &Instance, choice: usize, starts: &[u16]) -> Result<u32> {
        let key = (choice as u32, Box::from(starts));
        if let Some(&known) = self.converted.get(&key) {
            return Ok(known);
        }
        let id = self.placements.len();
        if id >= MOST_PLACEMENTS {
            return Err(too_large("too many kinds of connection"));
        }
        self.converted.insert(key, id as u32);
        self.add(instance, choice, starts.into());
        if self.mirrored {
            let top = (instance.spectra.slots[0] - instance.choices[choice].width) as u16;
            let image =
                self.converted(instance, choice, &starts.iter().map(|start| top - start).collect::<Vec<_>>())?;
            self.placements[id].mirror = self.placements[image as usize].part;
        }
        Ok(id as u32)
    }

    /// Lists the placements in a state.
    #[inline(always)]
    pub fn unpack<const W: usize>(&self, key: &Key<W>, placements: &mut Vec<u32>) {
        placements.clear();
        for (word, mut rest) in key.iter().copied().enumerate() {
            while rest != 0 {
                let field = &self.fields[usize::from(self.field_of_bit[64 * word + rest.trailing_zeros() as usize])];
                placements.push(field.placements[((rest & field.mask) >> field.shift) as usize - 1]);
                rest &= !field.mask;
            }
        }
    }
}
