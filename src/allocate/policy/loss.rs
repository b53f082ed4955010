//! Capacity loss: the free windows of 1 to W slots that a new connection destroys, W being the widest choice.
//!
//! Those that overlap it start before its end and do not end before its start, so the loss is a
//! difference of two prefix sums. When a route's free slots change, its sums are worked out again
//! within W of the change; beyond that they only shift.

use crate::allocate::instance::Instance;
use crate::allocate::slots::cpu::Cpu;
use crate::allocate::slots::words;

/// Starts come in runs, and the losses of so many cost little more than that of one.
const AT_ONCE: usize = 8;

/// What all threads share.
pub(super) struct LossTables {
    widest: u32,
    /// Of one list of sums: a place for each slot and one more, and then room to read on.
    length: usize,
    /// By fibre of a plane: the pairs whose first route crosses it.
    pairs_on: Vec<Vec<u32>>,
    /// Counted for every route beside its own room, so that the last window of one has a finite price.
    reserve: f32,
    /// The losses of so many routes add up within 32 bits.
    summable: usize,
    cpu: Cpu,
}

impl LossTables {
    pub fn new(instance: &Instance) -> Self {
        let widest = instance.choices.iter().map(|choice| choice.width).max().unwrap_or(1);
        let mut pairs_on = vec![Vec::new(); instance.spectra.numbering.links];
        for index in 0..instance.routes.pairs.len() {
            let fibres = instance
                .routes
                .first_links(index)
                .iter()
                .map(|&link| instance.spectra.fibre_of_link[usize::from(link)]);
            fibres.for_each(|fibre| pairs_on[usize::from(fibre)].push(index as u32));
        }
        Self {
            widest,
            length: (instance.spectra.most_slots() as usize + AT_ONCE).next_multiple_of(AT_ONCE),
            pairs_on,
            reserve: (widest * (widest + 1) / 2) as f32,
            summable: (u32::MAX / (2 * widest * widest)) as usize,
            cpu: Cpu::allowed(),
        }
    }
}

/// Of one plane: the sums of each pair's first route. They are checked against the free slots, so
/// they serve any copy of the network.
#[derive(Default)]
pub(super) struct Rooms {
    /// By route: for each slot the windows that start below it; and then those that end below it.
    sums: Vec<u32>,
    length: usize,
    /// By route: the free slots that its sums are for, the weight of a lost window, and the request that last looked at it.
    free: Vec<u64>,
    weights: Vec<f32>,
    checked: Vec<u64>,
    /// The free slots of each fibre at `request`.
    fibres: Vec<u64>,
    request: u64,
    /// By path, once known: the first routes that a window on it affects, and where their sums begin.
    affected: Vec<Vec<(u32, u32)>>,
    listed: usize,
    at_hand: Option<usize>,
    /// The free slots of the route at hand, and the weight of a lost window there; nothing for a first route.
    own: Vec<u64>,
    own_weight: Option<f32>,
    /// By the length of a run of free slots: its windows.
    room: Vec<u32>,
    /// A start, a width, and the losses from that start up.
    known: Option<(u32, u32, [u64; AT_ONCE])>,
}

/// The network at one request: the free slots of each fibre in `stride` words.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub instance: &'a Instance<'a>,
    pub free: &'a [u64],
    pub stride: usize,
    /// Rises from 1.
    pub request: u64,
}

impl Moment<'_> {
    #[inline(always)]
    fn common(&self, fibres: &[u16], pair: usize) -> [u64; 2] {
        fibres.iter().fold([u64::MAX; 2], |common, &fibre| {
            let own = &self.free[usize::from(fibre) * self.stride + 2 * pair..][..2];
            [common[0] & own[0], common[1] & own[1]]
        })
    }
}

/// Adds to every sum from `from` on, in whole vectors.
#[inline(always)]
fn shift(sums: &mut [u32], from: usize, by: u32) {
    let (first, rest) = sums[from / AT_ONCE * AT_ONCE..].as_chunks_mut::<AT_ONCE>().0.split_at_mut(1);
    let part: [u32; AT_ONCE] = std::array::from_fn(|i| if i >= from % AT_ONCE { by } else { 0 });
    first[0] = std::array::from_fn(|i| first[0][i].wrapping_add(part[i]));
    rest.iter_mut().for_each(|own| *own = own.map(|sum| sum.wrapping_add(by)));
}

/// Mends the sums of a route of which the slots from `low` up to `high` have become those of `free`.
#[inline(always)]
fn mend(sums: &mut [u32], free: &[u64], [low, high]: [usize; 2], widest: u32, slots: usize) {
    let (starting, ending) = sums.split_at_mut(sums.len() / 2);
    let longer = |run: u32, slot: usize| (run + 1).min(widest) * (free[slot / 64] >> (slot % 64) & 1) as u32;
    let (bottom, top) = (low.saturating_sub(widest as usize - 1), (high + widest as usize - 1).min(slots));
    let (mut run, mut sum, before) = (words::run_below(free, low as u32), ending[low], ending[top]);
    for (slot, own) in (low..).zip(&mut ending[low + 1..=top]) {
        run = longer(run, slot);
        sum += run;
        *own = sum;
    }
    let gained = sum.wrapping_sub(before);
    ending[top] = before;
    shift(ending, top, gained);
    (run, sum) = (words::run_from(free, high as u32), starting[high].wrapping_add(gained));
    shift(starting, high, gained);
    for (slot, own) in (bottom..high).zip(&mut starting[bottom..high]).rev() {
        run = longer(run, slot);
        sum -= run;
        *own = sum;
    }
}

impl Rooms {
    #[inline(always)]
    fn refresh(&mut self, tables: &LossTables, moment: Moment, route: usize) {
        let fibres = moment.instance.fibres_of_path(moment.instance.routes.pairs[route].paths.start as usize, 0);
        let (free, mut low, mut high) = (&mut self.free[route * moment.stride..][..moment.stride], usize::MAX, 0);
        for (pair, known) in free.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let common = moment.common(fibres, pair);
            let changed = words::pair(&std::mem::replace(known, common), 0) ^ words::pair(&common, 0);
            if changed != 0 {
                (low, high) = (
                    low.min(128 * pair + changed.trailing_zeros() as usize),
                    128 * pair + changed.ilog2() as usize + 1,
                );
            }
        }
        if high > 0 {
            let sums = &mut self.sums[2 * route * self.length..][..2 * self.length];
            mend(sums, free, [low, high], tables.widest, self.room.len() - 1);
            self.weights[route] = 1.0 / (sums[self.length - 1] as f32 + tables.reserve);
        }
    }

    #[cold]
    fn make_room(&mut self, tables: &LossTables, Moment { instance, stride, .. }: Moment) {
        let routes = instance.routes.pairs.len();
        let room = (0..=instance.spectra.most_slots()).scan(0, |sum, run| {
            *sum += run.min(tables.widest);
            Some(*sum)
        });
        *self = Self {
            sums: vec![0; 2 * routes * tables.length + AT_ONCE],
            length: tables.length,
            free: vec![0; routes * stride],
            weights: vec![0.0; routes],
            checked: vec![0; routes],
            fibres: vec![0; tables.pairs_on.len() * stride],
            affected: vec![Vec::new(); instance.routes.paths.len()],
            own: vec![0; stride],
            room: room.collect(),
            ..Self::default()
        };
    }

    /// Brings the first routes up to date whose fibres have changed.
    #[inline(always)]
    fn catch_up(&mut self, tables: &LossTables, moment: Moment) {
        let Moment { stride, request, .. } = moment;
        if self.sums.is_empty() {
            self.make_room(tables, moment);
        }
        for (fibre, crossing) in tables.pairs_on.iter().enumerate() {
            let (known, now) = (&mut self.fibres[fibre * stride..][..stride], &moment.free[fibre * stride..][..stride]);
            if known.as_chunks::<2>().0.iter().zip(now.as_chunks::<2>().0).all(|(known, now)| known == now) {
                continue;
            }
            known.copy_from_slice(now);
            for pair in crossing.iter().map(|&pair| pair as usize) {
                if std::mem::replace(&mut self.checked[pair], request) != request {
                    self.refresh(tables, moment, pair);
                }
            }
        }
        self.request = request;
    }

    /// Gets ready for the windows on `path`. `is_first` is for the first route of a pair.
    #[inline(always)]
    pub fn prepare(&mut self, tables: &LossTables, moment: Moment, path: usize, is_first: bool) {
        if (self.request, self.at_hand) != (moment.request, Some(path)) {
            tables.cpu.vectorised(
                #[inline(always)]
                || self.turn_to(tables, moment, path, is_first),
            );
        }
    }

    #[inline(always)]
    fn turn_to(&mut self, tables: &LossTables, moment: Moment, path: usize, is_first: bool) {
        const MOST_LISTED: usize = 1 << 24;
        if self.request != moment.request {
            self.catch_up(tables, moment);
        }
        let (fibres, mut room) = (moment.instance.fibres_of_path(path, 0), 0);
        self.own_weight = (!is_first).then(
            #[inline(always)]
            || {
                let pairs = self.own.as_chunks_mut::<2>().0.iter_mut().enumerate();
                pairs.for_each(|(pair, own)| *own = moment.common(fibres, pair));
                words::each_run(&self.own, |_, run| room += self.room[run as usize]);
                1.0 / (room as f32 + tables.reserve)
            },
        );
        if self.affected[path].is_empty() {
            if self.listed * moment.instance.spectra.numbering.planes() > MOST_LISTED {
                self.affected.fill(Vec::new());
                self.listed = 0;
            }
            let routes = fibres.iter().flat_map(|&fibre| &tables.pairs_on[usize::from(fibre)]);
            let mut all: Vec<_> = routes.map(|&route| (route, 2 * route * self.length as u32)).collect();
            all.sort_unstable();
            all.dedup();
            self.listed += all.len();
            self.affected[path] = all;
        }
        (self.at_hand, self.known) = (Some(path), None);
    }

    /// What the route at hand loses, unless it is a first one. The window lies within one of its runs.
    #[inline(always)]
    fn own_loss(&self, start: u32, width: u32) -> u32 {
        let (before, run) = (words::run_below(&self.own, start), words::run_from(&self.own, start));
        let room = |run: u32| self.room[run as usize];
        if self.own_weight.is_some() { room(before + run) - room(before) - room(run.saturating_sub(width)) } else { 0 }
    }

    #[inline(always)]
    fn affected(&self) -> &[(u32, u32)] {
        self.at_hand.map_or(&[], |path| &self.affected[path])
    }

    #[inline(always)]
    pub fn loss(&mut self, tables: &LossTables, start: u32, width: u32) -> u64 {
        let is_known = |known: &(u32, u32, _)| start.wrapping_sub(known.0) < AT_ONCE as u32 && known.1 == width;
        if !self.known.as_ref().is_some_and(is_known) {
            let losses = tables.cpu.vectorised(
                #[inline(always)]
                || self.losses_from(start as usize, width as usize, tables.summable),
            );
            self.known = Some((start, width, losses));
        }
        self.known.as_ref().map_or(0, |known| known.2[(start - known.0) as usize])
            + u64::from(self.own_loss(start, width))
    }

    #[inline(always)]
    fn losses_from(&self, start: usize, width: usize, summable: usize) -> [u64; AT_ONCE] {
        let (starting, ending) = (&self.sums[start + width..], &self.sums[self.length + start..]);
        let mut losses = [0; AT_ONCE];
        for routes in self.affected().chunks(summable) {
            let mut part = [0_u32; AT_ONCE];
            for &(_, first) in routes {
                let (starting, ending) = (&starting[first as usize..][..AT_ONCE], &ending[first as usize..][..AT_ONCE]);
                part = std::array::from_fn(|i| part[i].wrapping_add(starting[i].wrapping_sub(ending[i])));
            }
            losses = std::array::from_fn(|i| losses[i] + u64::from(part[i]));
        }
        losses
    }

    #[inline(always)]
    pub fn relative_loss(&self, start: u32, width: u32) -> f64 {
        let (starting, ending) = (&self.sums[(start + width) as usize..], &self.sums[self.length + start as usize..]);
        let of_route = |&(route, first): &(u32, u32)| {
            (starting[first as usize] - ending[first as usize]) as i32 as f32 * self.weights[route as usize]
        };
        // Two sums, as each addition waits for the one before.
        let (pairs, odd) = self.affected().as_chunks::<2>();
        let sums = pairs.iter().fold([0.0; 2], |sums, two| [sums[0] + of_route(&two[0]), sums[1] + of_route(&two[1])]);
        let own = self.own_loss(start, width) as f32 * self.own_weight.unwrap_or(0.0);
        (sums[0] + sums[1] + odd.first().map_or(0.0, of_route) + own).into()
    }
}
