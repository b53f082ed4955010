//! Gives a network its bands, cores, fibres and reserved slots.

use super::check::{counted, whole};
use super::error::{Result, bail};
use super::lanes::{Band, Lanes, Reservation};
use super::limits;
use super::network::{Network, Slots};
use std::ops::Range;
use std::sync::Arc;

impl Network {
    fn with_lanes(&self, change: impl FnOnce(&mut Lanes)) -> Self {
        let mut network = self.clone();
        change(Arc::make_mut(&mut network.lanes));
        network
    }

    /// A copy whose links have these bands in place of a slot count. They are tried in this order.
    pub fn bands(&self, bands: &[Band]) -> Result<Self> {
        whole("the number of bands", bands.len() as f64, 1, limits::BANDS)?;
        let is_repeated = |&index: &usize| bands[..index].iter().any(|band| band.is_called(&bands[index].name));
        if let Some(index) = (0..bands.len()).find(is_repeated) {
            bail!("two bands are named \"{}\"; rename one", bands[index].name);
        }
        Ok(Self { slots: Slots::Uniform(None), ..self.with_lanes(|lanes| lanes.bands = bands.into()) })
    }

    /// A copy whose fibres have this many cores. 7 and 19 are hexagonal, and any other count is a ring.
    pub fn cores(&self, count: usize) -> Result<Self> {
        let count = whole("the number of cores", count as f64, 1, limits::CORES)?;
        Ok(self.with_lanes(|lanes| (lanes.cores, lanes.adjacent) = (count, None)))
    }

    /// A copy in which just these pairs of its cores disturb each other.
    pub fn adjacent_cores(&self, pairs: &[(usize, usize)]) -> Result<Self> {
        for &(a, b) in pairs {
            if a == b {
                bail!("core {a} is given as adjacent to itself; remove the pair [{a}, {b}]");
            } else if a.max(b) >= self.lanes.cores {
                let last = self.lanes.cores - 1;
                bail!("the adjacent pair [{a}, {b}] names core {}, but the cores are numbered 0 to {last}", a.max(b));
            }
        }
        let mut pairs: Vec<_> = pairs.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        pairs.sort_unstable();
        pairs.dedup();
        Ok(self.with_lanes(|lanes| lanes.adjacent = Some(pairs)))
    }

    /// A copy with this many parallel fibres on every link.
    pub fn fibres(&self, count: usize) -> Result<Self> {
        let count = whole("the number of fibres", count as f64, 1, limits::FIBRES)?;
        Ok(self.with_lanes(|lanes| (lanes.fibres, lanes.link_fibres) = (count, Default::default())))
    }

    /// A copy with this many parallel fibres on the one directed link `from` → `to`.
    pub fn link_fibres(&self, from: &str, to: &str, count: usize) -> Result<Self> {
        let link = self.ends_of_link(from, to)?;
        let count = whole("the number of fibres", count as f64, 1, limits::FIBRES)?;
        Ok(self.with_lanes(|lanes| {
            lanes.link_fibres.insert(link, count);
            lanes.link_fibres.retain(|_, count| *count != lanes.fibres);
        }))
    }

    pub(crate) fn ends_of_link(&self, from: &str, to: &str) -> Result<(usize, usize)> {
        let (from, to) = (self.node(from)?, self.node(to)?);
        self.link_between(from, to).map(|_| (from, to))
    }

    /// A copy in which these slots are never free, in one band or in each.
    pub fn reserve(&self, slots: Range<usize>, band: Option<&str>) -> Result<Self> {
        self.with_reservations(vec![Reservation { slots, link: None, band: band.map(Into::into), core: None }])
    }

    /// As [`Network::reserve`], on the one directed link `from` → `to`.
    pub fn reserve_on_link(&self, from: &str, to: &str, slots: Range<usize>, band: Option<&str>) -> Result<Self> {
        let link = Some(self.ends_of_link(from, to)?);
        self.with_reservations(vec![Reservation { slots, link, band: band.map(Into::into), core: None }])
    }

    pub(crate) fn with_reservations(&self, all: Vec<Reservation>) -> Result<Self> {
        let count = self.lanes.reserved.len() + all.len();
        whole("the number of reserved ranges", count as f64, 0, limits::RESERVATIONS)?;
        // Slots and bands may be set later, and a solver checks again.
        let is_known = |own: &&Reservation| own.band.is_none() || self.slots_text().is_some();
        all.iter().filter(is_known).try_for_each(|own| self.check_reservation(own))?;
        Ok(self.with_lanes(|lanes| lanes.reserved.extend(all)))
    }

    pub(crate) fn check_reservation(&self, own: &Reservation) -> Result<()> {
        let (Range { start, end }, lanes) = (&own.slots, &self.lanes);
        if start >= end {
            bail!("the reserved range {start}..{end} is empty; 10..20 is the slots 10 to 19");
        } else if let Some(core) = own.core.filter(|&core| core >= lanes.cores) {
            bail!("slots are reserved on core {core}, but the cores are numbered 0 to {}", lanes.cores - 1);
        }
        let named =
            own.band.as_deref().map(|name| lanes.band(name).map_err(|e| e.at("a reserved range"))).transpose()?;
        let narrowest = named.map(|band| &lanes.bands[band]).or(lanes.bands.iter().min_by_key(|band| band.slots));
        let (slots, owner) = match (narrowest, own.link) {
            (Some(band), _) => (Some(band.slots), format!("band {}", band.name)),
            (None, Some((from, to))) => {
                let Some(link) = self.find_link(from, to) else { return Ok(()) };
                (self.slots_of(link), format!("link {}", self.link_name(link)))
            }
            (None, None) => ((0..self.links().len()).filter_map(|link| self.slots_of(link)).max(), "a link".into()),
        };
        let slots = slots.unwrap_or(limits::SLOTS);
        if *end > slots {
            let (has, last) = (counted(slots, "slot"), slots - 1);
            bail!("the reserved range {start}..{end} passes the end of {owner}, whose {has} are numbered 0 to {last}");
        }
        Ok(())
    }

    /// A copy in which each link without a slot count has the spectra of `other`.
    pub(crate) fn with_spectrum_of(&self, other: &Self) -> Result<Self> {
        let own: Vec<_> = (0..self.links().len()).map(|link| self.slots_of(link)).collect();
        if !own.contains(&None) {
            return Ok(self.clone());
        }
        let Slots::Uniform(slots) = other.slots else {
            bail!("the links of {} differ in their slots, so this network needs its own .slots(...)", other.name)
        };
        let mut network = match &other.lanes.bands[..] {
            [] => self.with_slots(own.into_iter().map(|own| own.or(slots)).collect()),
            bands => self.bands(bands)?,
        };
        // A link that has been cut needs nothing.
        let link = |(from, to): (usize, usize)| {
            let ends = (self.node(other.node_name(from))?, self.node(other.node_name(to))?);
            if self.is_cut(ends.0, ends.1) { Ok(ends) } else { self.link_between(ends.0, ends.1).map(|_| ends) }
        };
        let (lanes, given) = (Arc::make_mut(&mut network.lanes), &other.lanes);
        if lanes.cores == 1 {
            (lanes.cores, lanes.adjacent) = (given.cores, given.adjacent.clone());
        }
        if lanes.most_fibres() == 1 {
            let counts = given.link_fibres.iter().map(|(&ends, &count)| Ok((link(ends)?, count)));
            (lanes.fibres, lanes.link_fibres) = (given.fibres, counts.collect::<Result<_>>()?);
        }
        for own in &given.reserved {
            lanes.reserved.push(Reservation { link: own.link.map(link).transpose()?, ..own.clone() });
        }
        lanes.link_fibres.retain(|&(from, to), _| !self.is_cut(from, to));
        lanes.reserved.retain(|own| own.link.is_none_or(|(from, to)| !self.is_cut(from, to)));
        Ok(network)
    }
}
