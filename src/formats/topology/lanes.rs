//! The bands and cores that a file gives its links. Where a link has less than others, the rest is reserved.

use crate::formats::fault::{OnLine, Parsed, fail};
use crate::formats::reading::Reading;
use crate::formats::tree::{Item, Value};
use crate::model::check::{counted, whole};
use crate::model::error::Result;
use crate::model::lanes::{Band, Reservation};
use crate::model::limits;
use crate::model::network::Network;

/// Of one link: the slots of each core, by band. A link without bands has one that has no name.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Capacity(pub Vec<(Option<String>, Vec<usize>)>);

/// Each mode of a core counts as a core.
fn by_core(slots: &Item, all: &mut Vec<usize>) -> Parsed<()> {
    match &slots.value {
        Value::List(cores) if !cores.is_empty() => cores.iter().try_for_each(|core| by_core(core, all))?,
        _ => all.push(Network::checked_slots(slots.number("slots")?).on_line(slots.line)?),
    }
    whole("the number of cores", all.len() as f64, 1, limits::CORES).on_line(slots.line).map(drop)
}

impl Capacity {
    /// With a `chosen` band, that alone is read.
    pub fn of(slots: &Item, chosen: Option<&str>) -> Parsed<Self> {
        let band = |name: Option<&str>, slots: &Item| {
            let mut cores = Vec::new();
            by_core(slots, &mut cores).map(|()| (name.map(str::to_owned), cores))
        };
        Ok(Self(match (&slots.value, chosen) {
            (Value::Map(bands), Some(chosen)) => match bands.iter().find(|own| &*own.0 == chosen) {
                Some((_, slots)) => vec![band(None, slots)?],
                None => {
                    fail!(slots.line, "this link has no slots in band {chosen}; add them, or remove the option band")
                }
            },
            (Value::Map(bands), None) if !bands.is_empty() => {
                whole("the number of bands", bands.len() as f64, 1, limits::BANDS).on_line(slots.line)?;
                bands.iter().map(|(name, slots)| band(Some(name), slots)).collect::<Parsed<_>>()?
            }
            _ => vec![band(None, slots)?],
        }))
    }

    /// Repeats a core that stands alone.
    pub fn with_cores(mut self, count: usize) -> Self {
        self.0.iter_mut().filter(|band| band.1.len() == 1).for_each(|band| band.1.resize(count.max(1), band.1[0]));
        self
    }

    pub fn most_slots(&self) -> Option<usize> {
        self.0.iter().flat_map(|band| &band.1).copied().max()
    }

    pub fn is_plain(&self) -> bool {
        self.0.iter().all(|(name, cores)| name.is_none() && cores.len() == 1)
    }
}

/// `capacities` has that of each link, whose slot count is already its largest.
pub(super) fn equip(mut network: Network, capacities: &[&Capacity], reading: &Reading) -> Result<Network> {
    let bands = || capacities.iter().flat_map(|own| &own.0);
    let mut names: Vec<&str> = crate::formats::bands::distinct(bands().filter_map(|band| band.0.as_deref()));
    // The keys of a map have no order, and tools that rewrite one sort them.
    names.sort_by_key(|&name| {
        (["C", "L", "S", "E"].iter().position(|own| name.eq_ignore_ascii_case(own)).unwrap_or(4), name)
    });
    let most =
        |name: &str| bands().filter(|band| band.0.as_deref() == Some(name)).flat_map(|band| &band.1).copied().max();
    let all = names.iter().map(|name| Band::new(name, most(name).unwrap_or(0))).collect::<Result<Vec<_>>>()?;
    let cores = bands().map(|band| band.1.len()).max().unwrap_or(1);
    if !all.is_empty() {
        network = network.bands(&all)?;
        reading.note(format!("the bands are tried in the order {}", names.join(", ")));
    }
    let mut reserved = Vec::new();
    for (index, (link, own)) in network.links().iter().zip(capacities).enumerate() {
        let plain = all.is_empty().then(|| (None, network.slots_of(index).unwrap_or(0)));
        for (place, (name, slots)) in
            names.iter().zip(&all).map(|(name, band)| (Some(*name), band.slots)).chain(plain).enumerate()
        {
            // A plain count among bands is of the first.
            let found = own.0.iter().find(|band| band.0.as_deref() == name || (band.0.is_none() && place == 0));
            let has: Vec<_> =
                (0..cores).map(|core| found.and_then(|band| band.1.get(core)).map_or(0, |&own| own)).collect();
            let is_even = has.iter().all(|&own| own == has[0]);
            let short = has.iter().enumerate().take(if is_even { 1 } else { cores }).filter(|own| *own.1 < slots);
            reserved.extend(short.map(|(core, &has)| Reservation {
                slots: has..slots,
                link: Some((link.from, link.to)),
                band: name.map(str::to_owned),
                core: (!is_even).then_some(core),
            }));
        }
    }
    if cores > 1 {
        reading.note(format!("a fibre has {}, counting each mode as one", counted(cores, "core")));
    }
    if !reserved.is_empty() {
        reading.note("where a link has fewer slots, bands or cores than others, the rest is reserved");
    }
    network.cores(cores)?.with_reservations(reserved)
}
