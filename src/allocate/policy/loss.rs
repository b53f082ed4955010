//! Capacity loss: the free windows of 1 to W slots that a new connection destroys, W being the widest choice.
//!
//! Those that overlap it start before its end and do not end before its start, so the loss is a
//! difference of two prefix sums. A route's sums are worked out again only when its free slots have changed.

use crate::allocate::instance::Instance;
use crate::allocate::slots::cpu::Cpu;
use crate::allocate::slots::words;

/// What all threads share.
pub(super) struct LossTables {
    /// By the length of a run of free slots: its windows.
    room: Vec<u32>,
    /// By fibre: the pairs whose first route crosses it.
    pairs_on: Vec<Vec<u32>>,
    /// Counted for every route beside its own room, so that the last window of one has a finite price.
    reserve: f32,
    cpu: Cpu,
}

impl LossTables {
    pub fn new(instance: &Instance) -> Self {
        let widest = instance.choices.iter().map(|choice| choice.width).max().unwrap_or(1);
        let room = (0..=instance.most_slots()).scan(0, |sum, run| {
            *sum += run.min(widest);
            Some(*sum)
        });
        let mut pairs_on = vec![Vec::new(); instance.slots.len()];
        for (pair, index) in instance.routes.pairs.iter().zip(0..) {
            instance
                .fibres_of_path(pair.paths.start as usize)
                .iter()
                .for_each(|&fibre| pairs_on[usize::from(fibre)].push(index));
        }
        Self { room: room.collect(), pairs_on, reserve: (widest * (widest + 1) / 2) as f32, cpu: Cpu::allowed() }
    }
}

/// The sums of each pair's first route, and then those of the route at hand. They are checked against
/// the free slots, so they serve any copy of the network.
#[derive(Default)]
pub(super) struct Rooms {
    /// By route and slot: the windows that start below the slot, and those that end below it.
    sums: Vec<[u32; 2]>,
    /// By route: the free slots that its sums are for, the weight of a lost window, and the request that last looked at it.
    free: Vec<u64>,
    weights: Vec<f32>,
    checked: Vec<u64>,
    /// The free slots of each fibre at `request`.
    fibres: Vec<u64>,
    request: u64,
    /// By path, once known: the routes that a window on it affects, and where their sums begin.
    affected: Vec<Vec<(u32, u32)>>,
    listed: usize,
    at_hand: Option<usize>,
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

impl Rooms {
    #[inline(always)]
    fn refresh(&mut self, tables: &LossTables, moment: Moment, route: usize, path: usize) {
        let (stride, length, fibres) = (moment.stride, tables.room.len(), moment.instance.fibres_of_path(path));
        let mut changed = false;
        for (word, known) in self.free[route * stride..][..stride].iter_mut().enumerate() {
            let common =
                fibres.iter().fold(u64::MAX, |common, &fibre| common & moment.free[usize::from(fibre) * stride + word]);
            changed |= std::mem::replace(known, common) != common;
        }
        if !changed {
            return;
        }
        let (sums, mut below, mut done) = (&mut self.sums[route * length..][..length], 0, 0);
        words::each_run(
            &self.free[route * stride..][..stride],
            #[inline(always)]
            |start, run| {
                let (start, room) = (start as usize, &tables.room[..=run as usize]);
                sums[done..start].fill([below; 2]);
                let through = below + room[run as usize];
                for (sum, (passed, left)) in sums[start..].iter_mut().zip(room.iter().zip(room.iter().rev())) {
                    *sum = [through - left, below + passed];
                }
                (below, done) = (through, start + run as usize);
            },
        );
        sums[done..].fill([below; 2]);
        self.weights[route] = 1.0 / (below as f32 + tables.reserve);
    }

    /// Brings the first routes up to date whose fibres have changed.
    #[inline(always)]
    fn catch_up(&mut self, tables: &LossTables, moment: Moment) {
        let (Moment { instance, stride, request, .. }, pairs) = (moment, &moment.instance.routes.pairs);
        if self.sums.is_empty() {
            let routes = pairs.len() + 1;
            (self.sums, self.free) = (vec![[0; 2]; routes * tables.room.len()], vec![0; routes * stride]);
            (self.weights, self.checked) = (vec![0.0; routes], vec![0; routes]);
            (self.fibres, self.affected) =
                (vec![0; instance.slots.len() * stride], vec![Vec::new(); instance.routes.paths.len()]);
        }
        for (fibre, crossing) in tables.pairs_on.iter().enumerate() {
            let words = self.fibres[fibre * stride..][..stride].iter_mut().zip(&moment.free[fibre * stride..]);
            if words.fold(0, |changed, (known, &now)| changed | (std::mem::replace(known, now) ^ now)) == 0 {
                continue;
            }
            for pair in crossing.iter().map(|&pair| pair as usize) {
                if std::mem::replace(&mut self.checked[pair], request) != request {
                    self.refresh(tables, moment, pair, pairs[pair].paths.start as usize);
                }
            }
        }
        (self.request, self.at_hand) = (request, None);
    }

    /// Gets ready for the windows on `path`. `is_first` is for the first route of a pair.
    #[inline]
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
        let own = moment.instance.routes.pairs.len();
        if !is_first {
            self.refresh(tables, moment, own, path);
        }
        if self.affected[path].is_empty() {
            if self.listed > MOST_LISTED {
                self.affected.fill(Vec::new());
                self.listed = 0;
            }
            let crossing =
                moment.instance.fibres_of_path(path).iter().flat_map(|&fibre| &tables.pairs_on[usize::from(fibre)]);
            let routes = crossing.copied().chain((!is_first).then_some(own as u32));
            let mut all: Vec<_> = routes.map(|route| (route, route * tables.room.len() as u32)).collect();
            all.sort_unstable();
            all.dedup();
            self.listed += all.len();
            self.affected[path] = all;
        }
        self.at_hand = Some(path);
    }

    /// What each affected route loses, and that route.
    #[inline(always)]
    fn losses(&self, start: u32, width: u32) -> impl Iterator<Item = (u32, u32)> {
        let ends = &self.sums[(start + width) as usize..];
        let starts = &self.sums[start as usize..][..ends.len()];
        let affected = self.at_hand.map_or(&[][..], |path| &self.affected[path]);
        affected.iter().map(move |&(route, first)| (ends[first as usize][0] - starts[first as usize][1], route))
    }

    pub fn loss(&self, start: u32, width: u32) -> u64 {
        self.losses(start, width).map(|(loss, _)| u64::from(loss)).sum()
    }

    pub fn relative_loss(&self, start: u32, width: u32) -> f64 {
        self.losses(start, width)
            .map(|(loss, route)| loss as i32 as f32 * self.weights[route as usize])
            .sum::<f32>()
            .into()
    }
}
