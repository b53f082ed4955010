//! Capacity loss: the free windows of 1 to W slots that a new connection destroys, W being the widest choice.
//!
//! Those that overlap it start before its end and do not end before its start, so the loss is a
//! difference of two prefix sums. A route's sums are worked out again only when its free slots have changed.

use crate::allocate::instance::Instance;
use crate::allocate::slots::words;

/// What all threads share.
pub(super) struct LossTables {
    /// By the length of a run of free slots: its windows.
    room: Vec<u32>,
    /// By fibre: the pairs whose first route crosses it.
    pairs_on: Vec<Vec<u32>>,
    /// Counted for every route beside its own room, so that the last window of one has a finite price.
    reserve: f32,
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
        Self { room: room.collect(), pairs_on, reserve: (widest * (widest + 1) / 2) as f32 }
    }
}

/// The sums of each pair's first route, and then those of the route at hand. They are checked against
/// the free slots, so they serve any copy of the network.
#[derive(Default)]
pub(super) struct Rooms {
    /// By route and slot: the windows that start below the slot, and those that end below it.
    sums: Vec<[u32; 2]>,
    /// By route: the free slots that its sums are for, and the request at which they were last checked.
    free: Vec<u64>,
    checked: Vec<u64>,
    /// By path, once known: the pairs whose first route shares a fibre with it.
    neighbours: Vec<Option<Box<[u32]>>>,
    /// For the route at hand: where the sums of each affected route with any room begin, and its weight.
    affected: Vec<(u32, f32)>,
    at_hand: Option<(u64, usize)>,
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
    #[inline]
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
        words::each_run(&self.free[route * stride..][..stride], |start, run| {
            let (start, room) = (start as usize, &tables.room[..=run as usize]);
            sums[done..start].fill([below; 2]);
            let through = below + room[run as usize];
            for (sum, (passed, left)) in sums[start..].iter_mut().zip(room.iter().zip(room.iter().rev())) {
                *sum = [through - left, below + passed];
            }
            (below, done) = (through, start + run as usize);
        });
        sums[done..].fill([below; 2]);
    }

    /// Brings the routes that a window on `path` affects up to date. `is_first` is for the first route of a pair.
    pub fn prepare(&mut self, tables: &LossTables, moment: Moment, path: usize, is_first: bool) {
        if self.at_hand.replace((moment.request, path)) == Some((moment.request, path)) {
            return;
        }
        let (instance, length) = (moment.instance, tables.room.len());
        let pairs = &instance.routes.pairs;
        if self.sums.is_empty() {
            (self.sums, self.checked) = (vec![[0; 2]; (pairs.len() + 1) * length], vec![0; pairs.len()]);
            (self.free, self.neighbours) =
                (vec![0; (pairs.len() + 1) * moment.stride], vec![None; instance.routes.paths.len()]);
        }
        let neighbours = self.neighbours[path].take().unwrap_or_else(|| {
            let crossing = instance.fibres_of_path(path).iter().flat_map(|&fibre| &tables.pairs_on[usize::from(fibre)]);
            let mut all: Vec<u32> = crossing.copied().collect();
            all.sort_unstable();
            all.dedup();
            all.into()
        });
        self.affected.clear();
        for route in neighbours.iter().map(|&pair| pair as usize).chain((!is_first).then_some(pairs.len())) {
            match pairs.get(route) {
                None => self.refresh(tables, moment, route, path),
                Some(pair) if std::mem::replace(&mut self.checked[route], moment.request) != moment.request => {
                    self.refresh(tables, moment, route, pair.paths.start as usize);
                }
                Some(_) => {}
            }
            let room = self.sums[(route + 1) * length - 1][0];
            self.affected.push(((route * length) as u32, 1.0 / (room as f32 + tables.reserve)));
        }
        // Of very many routes, the lists are made anew each time to save the memory.
        self.neighbours[path] = (instance.routes.paths.len() * neighbours.len() < 1 << 26).then_some(neighbours);
    }

    /// What each affected route loses, and its weight.
    #[inline]
    pub fn losses(&self, start: u32, width: u32) -> impl Iterator<Item = (u32, f32)> {
        let sum = |place: u32| self.sums[place as usize];
        self.affected
            .iter()
            .map(move |&(first, weight)| (sum(first + start + width)[0] - sum(first + start)[1], weight))
    }
}
