//! The fibres of a network: one spectrum for each link, band, core and parallel fibre.

use super::slots::words;
use crate::model::check::grouped;
use crate::model::error::{Result, bail};
use crate::model::limits;
use crate::model::network::Network;
use crate::model::scenario::Scenario;
use std::ops::Range;

/// A *plane* is one band, core and parallel fibre of every link, and fibres are numbered plane by plane.
/// A *lane* is the planes among which each link of a route may choose, its *strands*. Mostly there is one.
#[derive(Clone, Copy)]
pub(crate) struct Numbering {
    pub links: usize,
    pub bands: usize,
    pub cores: usize,
    pub copies: usize,
    pub strands: usize,
}

impl Numbering {
    pub fn planes(self) -> usize {
        self.bands * self.cores * self.copies
    }

    pub fn lanes(self) -> usize {
        self.planes() / self.strands
    }

    pub fn planes_of(self, lane: usize) -> Range<usize> {
        lane * self.strands..(lane + 1) * self.strands
    }

    pub fn band_of(self, plane: usize) -> usize {
        plane / (self.cores * self.copies)
    }

    pub fn core_of(self, plane: usize) -> usize {
        plane / self.copies % self.cores
    }

    /// The fibres that a link offers in the lane whose first is `fibre`.
    #[inline(always)]
    pub fn strands_of(self, fibre: u16) -> impl Iterator<Item = u16> + Clone {
        (0..self.strands).map(move |strand| fibre + (strand * self.links) as u16)
    }
}

/// With two-way connections both directions of an edge look alike, and the first link stands for both.
pub(crate) struct Spectra {
    pub numbering: Numbering,
    /// In the first plane.
    pub fibre_of_link: Vec<u16>,
    /// By link. With two-way connections, that of the longer direction.
    pub km: Vec<f64>,
    /// By fibre; 0 where a link has fewer parallel fibres than others.
    pub slots: Vec<u32>,
    /// By fibre: the slots that are not reserved. Empty if none is.
    open: Vec<Vec<u64>>,
}

fn link_slots(network: &Network, link: usize) -> Result<usize> {
    match network.slots_of(link) {
        Some(slots) => Ok(slots),
        None if network.slots_text().is_none() => {
            bail!("the network has no slot count; add .slots(100) to it (in YAML, slots: 100)")
        }
        None => {
            bail!("link {} has no slot count; set one for all links first, with .slots(100)", network.link_name(link))
        }
    }
}

impl Spectra {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let (network, lanes, links) = (&scenario.network, &scenario.network.lanes, scenario.network.links());
        let (bands, cores, copies) = (lanes.bands.len().max(1), lanes.cores, lanes.most_fibres());
        let strands = copies * if scenario.switches_cores { cores } else { 1 };
        let numbering = Numbering { links: links.len(), bands, cores, copies, strands };
        if links.len() * numbering.planes() > limits::LINKS {
            let (count, most) = (grouped((links.len() * numbering.planes()) as u64), grouped(limits::LINKS as u64));
            bail!("links × bands × cores × fibres are {count}, past the limit of {most}; use fewer of them");
        }
        let own_slots = (0..links.len()).map(|link| link_slots(network, link)).collect::<Result<Vec<_>>>()?;
        let twin = |i: usize| network.find_link(links[i].to, links[i].from).filter(|_| scenario.two_way).unwrap_or(i);
        let slots_of = |plane: usize, link: usize| match lanes.bands.get(numbering.band_of(plane)) {
            _ if plane % copies >= lanes.fibres_of((links[link].from, links[link].to)) => 0,
            Some(band) => band.slots as u32,
            None => own_slots[link] as u32,
        };
        let fibres = (0..numbering.planes()).flat_map(|plane| (0..links.len()).map(move |link| (plane, link)));
        let km = |link: usize| links[link].km.unwrap_or(0.0);
        let mut spectra = Self {
            numbering,
            fibre_of_link: (0..links.len()).map(|link| link.min(twin(link)) as u16).collect(),
            km: (0..links.len()).map(|link| km(link).max(km(twin(link)))).collect(),
            slots: fibres.map(|(plane, link)| slots_of(plane, link).min(slots_of(plane, twin(link)))).collect(),
            open: Vec::new(),
        };
        if !lanes.reserved.is_empty() {
            spectra.reserve(network, twin)?;
        }
        Ok(spectra)
    }

    fn reserve(&mut self, network: &Network, twin: impl Fn(usize) -> usize) -> Result<()> {
        let (numbering, length) = (self.numbering, self.most_slots().div_ceil(64) as usize);
        let all_below = |&slots: &u32| {
            let mut set = vec![u64::MAX; length];
            words::remove(&mut set, slots..u32::MAX);
            set
        };
        self.open = self.slots.iter().map(all_below).collect();
        for own in &network.lanes.reserved {
            network.check_reservation(own)?;
            let band = own.band.as_deref().map(|name| network.lanes.band(name)).transpose()?;
            let is_meant = |&plane: &usize| {
                band.is_none_or(|band| band == numbering.band_of(plane))
                    && own.core.is_none_or(|core| core == numbering.core_of(plane))
            };
            let links: Vec<_> = match own.link {
                Some((from, to)) => {
                    network.find_link(from, to).into_iter().flat_map(|link| [link, twin(link)]).collect()
                }
                None => (0..numbering.links).collect(),
            };
            for plane in (0..numbering.planes()).filter(is_meant) {
                for link in &links {
                    let slots = own.slots.start as u32..own.slots.end as u32;
                    words::remove(&mut self.open[plane * numbering.links + link], slots);
                }
            }
        }
        Ok(())
    }

    pub fn most_slots(&self) -> u32 {
        self.slots.iter().copied().max().unwrap_or(0)
    }

    /// The slot count, if all fibres have the same and none is reserved.
    pub fn equal_slots(&self) -> Option<u32> {
        Some(self.slots[0]).filter(|&first| self.open.is_empty() && self.slots.iter().all(|&slots| slots == first))
    }

    /// By fibre, if any slot is reserved: those that are not.
    pub fn open(&self) -> &[Vec<u64>] {
        &self.open
    }

    pub fn usable(&self, fibre: usize) -> u32 {
        self.open.get(fibre).map_or(self.slots[fibre], |open| words::count(open))
    }

    /// The widest window that these fibres of a lane have in an empty network.
    pub fn room(&self, fibres: &[u16]) -> u32 {
        if self.open.is_empty() {
            return fibres.iter().map(|&fibre| self.slots[usize::from(fibre)]).min().unwrap_or(0);
        }
        let on_some_strand = |fibre: u16, word: usize| {
            self.numbering.strands_of(fibre).fold(0, |some, strand| some | self.open[usize::from(strand)][word])
        };
        let on_all = |word: usize| fibres.iter().fold(u64::MAX, |all, &fibre| all & on_some_strand(fibre, word));
        let (common, mut widest) = ((0..self.open[0].len()).map(on_all).collect::<Vec<_>>(), 0);
        words::each_run(&common, |_, length| widest = length.max(widest));
        widest
    }

    /// By fibre, if every one has a single run of open slots and all begin together: its length.
    pub fn plain_slots(&self) -> Option<Vec<u32>> {
        let lowest = |open: &Vec<u64>| words::members(open).first().copied().filter(|_| words::run_count(open) == 1);
        let is_plain = self.open.iter().all(|open| lowest(open).is_some() && lowest(open) == lowest(&self.open[0]));
        is_plain.then(|| (0..self.slots.len()).map(|fibre| self.usable(fibre)).collect())
    }
}
