//! A replay in detail: request by request, over time, and at one moment.

use super::{Player, Replay};
use crate::allocate::cause::Cause;
use crate::allocate::instance::Instance;
use crate::allocate::ledger::Placement;
use crate::allocate::slots::any::Piece;
use crate::allocate::slots::words;
use crate::model::check::{non_negative, whole};
use crate::model::control::Control;
use crate::model::error::Result;
use crate::model::trace::Traced;

/// Where a connection lies on one route.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lightpath {
    /// The node names, from source to destination.
    pub path: Vec<String>,
    /// Its lowest slot on each link.
    pub starts: Vec<usize>,
    /// Its slots, guard included.
    pub width: usize,
    /// The place of its band among those of the network, from 0.
    pub band: usize,
    /// Its core on each link.
    pub cores: Vec<usize>,
}

/// What became of one request when it arrived.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Replayed {
    /// Its time.
    pub arrival: f64,
    /// How long it asked to stay.
    pub holding: f64,
    /// The name of its source.
    pub from: String,
    /// The name of its destination.
    pub to: String,
    /// The name of its class.
    pub class: String,
    /// None if it was blocked, and two if it is protected.
    pub routes: Vec<Lightpath>,
    /// Why it was blocked: "resource", "fragmentation", "continuity", "refused" or "reach".
    pub cause: Option<&'static str>,
}

/// The network at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// That time.
    pub time: f64,
    /// The share of the slots that is in use.
    pub utilisation: f64,
    /// The share of a link's free slots that lies outside its longest run, in the mean over the links.
    pub fragmentation: f64,
    /// The share of the requests since the sample before that were blocked; 0 if there were none.
    pub bp: f64,
}

/// The slots of every fibre at one time.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(crate) time: f64,
    pub(crate) classes: Vec<String>,
    pub(crate) fibres: Vec<FibreView>,
}

#[derive(Clone, Debug)]
pub(crate) struct FibreView {
    pub name: String,
    pub slots: u32,
    /// The start, the width and the class of each connection, from the lowest; reserved slots have no class.
    pub taken: Vec<(u32, u32, Option<usize>)>,
}

fn lightpaths(instance: &Instance, placement: &Placement) -> Vec<Lightpath> {
    let (numbering, mut rest) = (instance.spectra.numbering, &placement.pieces[..]);
    let of_choice = |choice: u32| {
        let (links, pieces): (_, &[Piece]);
        links = instance.links(choice as usize);
        (pieces, rest) = rest.split_at(links.len());
        Lightpath {
            path: instance.scenario.network.names_along(links).into_iter().map(Into::into).collect(),
            starts: pieces.iter().map(|piece| piece.start.into()).collect(),
            width: pieces[0].width.into(),
            band: instance.band(choice as usize),
            cores: pieces.iter().map(|piece| numbering.core_of(usize::from(piece.fibre) / numbering.links)).collect(),
        }
    };
    [placement.choice].into_iter().chain(placement.backup).map(of_choice).collect()
}

/// Follows a replay through time.
struct Watcher<'a, 'p> {
    player: &'a mut Player<'p>,
    requests: &'a [Traced],
    flows: &'a [u32],
    /// By seat: the request that took it last.
    sitting: Vec<usize>,
}

impl Watcher<'_, '_> {
    /// Offers the requests up to `time`, and gives every fibre that stands for itself.
    fn at(&mut self, time: f64) -> Result<Vec<(usize, FibreView)>> {
        while let Some(index) = Some(self.player.counts.requests as usize)
            .filter(|&next| self.requests.get(next).is_some_and(|own| own.arrival <= time))
        {
            self.player.offer(1)?;
            let seat = self.player.stream.last_seat() as usize;
            self.sitting.resize(self.sitting.len().max(seat + 1), index);
            self.sitting[seat] = index;
        }
        let (instance, spectra) = (self.player.instance, &self.player.instance.spectra);
        let empty = |(fibre, &slots): (usize, &u32)| {
            let (mut taken, mut end) = (Vec::new(), 0);
            if let Some(open) = spectra.open().get(fibre) {
                words::each_run(open, |start, length| {
                    taken.push((end, start - std::mem::replace(&mut end, start + length), None))
                });
                taken.push((end, slots - end, None));
                taken.retain(|own| own.1 > 0);
            }
            FibreView { name: String::new(), slots, taken }
        };
        let mut fibres: Vec<_> = spectra.slots.iter().enumerate().map(empty).collect();
        for (&index, seat) in self.sitting.iter().zip(0..).filter(|own| self.requests[*own.0].departure() > time) {
            let flow = self.flows[index] as usize;
            for piece in self.player.stream.placement(flow, seat).unwrap_or_default().pieces {
                let class = Some(instance.flows[flow].class as usize);
                fibres[usize::from(piece.fibre)].taken.push((piece.start.into(), piece.width.into(), class));
            }
        }
        fibres.iter_mut().for_each(|fibre| fibre.taken.sort_unstable());
        let link = |fibre: usize| fibre % spectra.numbering.links;
        let is_shown = |(fibre, own): &(usize, FibreView)| {
            own.slots > 0 && usize::from(spectra.fibre_of_link[link(*fibre)]) == link(*fibre)
        };
        Ok(fibres.into_iter().enumerate().filter(is_shown).collect())
    }
}

impl FibreView {
    /// The slots in use, those that are free, and the longest run of these.
    fn counts(&self) -> [u32; 3] {
        let ends = [0].into_iter().chain(self.taken.iter().map(|own| own.0 + own.1));
        let gaps = self.taken.iter().map(|own| own.0).chain([self.slots]).zip(ends).map(|(start, end)| start - end);
        let used = self.taken.iter().filter(|own| own.2.is_some()).map(|own| own.1).sum();
        [used, gaps.clone().sum(), gaps.max().unwrap_or(0)]
    }
}

fn fibre_name(instance: &Instance, fibre: usize) -> String {
    let (numbering, network) = (instance.spectra.numbering, &instance.scenario.network);
    let (plane, link) = (fibre / numbering.links, network.links()[fibre % numbering.links]);
    let arrow = if instance.scenario.two_way { "↔" } else { "→" };
    let mut name = format!("{} {arrow} {}", network.node_name(link.from), network.node_name(link.to));
    name.extend((numbering.bands > 1).then(|| format!(", {}", network.lanes.bands[numbering.band_of(plane)].name)));
    name.extend((numbering.cores > 1).then(|| format!(", core {}", numbering.core_of(plane))));
    name.extend((numbering.copies > 1).then(|| format!(", fibre {}", plane % numbering.copies)));
    name
}

impl Replay {
    fn watch<T>(&self, control: &Control, work: impl FnOnce(&mut Watcher) -> Result<T>) -> Result<T> {
        let (playing, instance) = (&self.playing, Instance::new(&self.playing.scenario, control)?);
        playing.with_player(&instance, control, |player| {
            work(&mut Watcher {
                player,
                requests: &playing.trace.0.requests,
                flows: &playing.flows,
                sitting: Vec::new(),
            })
        })
    }

    /// One for each request, in the order of their arrival.
    pub fn rows(&self) -> Result<Vec<Replayed>> {
        self.rows_as(&Control::default(), |row| row)
    }

    pub(crate) fn rows_as<T>(&self, control: &Control, convert: impl Fn(Replayed) -> T) -> Result<Vec<T>> {
        self.watch(control, |Watcher { player, requests, flows, .. }| {
            let (instance, network) = (player.instance, &player.instance.scenario.network);
            let row = |(request, &flow): (&Traced, &u32)| {
                let (before, own) = (player.counts.causes, &instance.flows[flow as usize]);
                player.offer(1)?;
                let (placement, pair) = (
                    player.stream.placement(flow as usize, player.stream.last_seat()),
                    &instance.routes.pairs[own.pair as usize],
                );
                Ok(convert(Replayed {
                    arrival: request.arrival,
                    holding: request.holding,
                    from: network.node_name(pair.from as usize).into(),
                    to: network.node_name(pair.to as usize).into(),
                    class: instance.scenario.classes[own.class as usize].name(),
                    routes: placement.map_or(Vec::new(), |own| lightpaths(instance, &own)),
                    cause: Cause::ALL
                        .into_iter()
                        .find(|&own| player.counts.causes[own as usize] > before[own as usize])
                        .map(Cause::name),
                }))
            };
            requests.iter().zip(*flows).map(row).collect()
        })
    }

    /// The network at the ends of `points` equal parts of the time from the first arrival to the last.
    pub fn series(&self, points: usize) -> Result<Vec<Sample>> {
        self.series_with(points, &Control::default())
    }

    pub(crate) fn series_with(&self, points: usize, control: &Control) -> Result<Vec<Sample>> {
        let (points, (first, last)) =
            (whole("the number of points", points as f64, 1, 100_000)?, self.playing.trace.span());
        self.watch(control, |watcher| {
            let sample = |point: usize| {
                control.check()?;
                let time = if point == points { last } else { first + (last - first) * point as f64 / points as f64 };
                let (lost, offered) = (watcher.player.counts.lost(), watcher.player.counts.requests);
                let all: Vec<_> = watcher.at(time)?.iter().map(|own| own.1.counts().map(f64::from)).collect();
                let (sum, counts) =
                    (|of: fn(&[f64; 3]) -> f64| all.iter().map(of).sum::<f64>(), &watcher.player.counts);
                Ok(Sample {
                    time,
                    utilisation: sum(|own| own[0]) / sum(|own| own[0] + own[1]).max(1.0),
                    fragmentation: sum(|[_, free, longest]| (free - longest) / free.max(1.0)) / all.len() as f64,
                    bp: (counts.lost() - lost) as f64 / (counts.requests - offered).max(1) as f64,
                })
            };
            (1..=points).map(sample).collect()
        })
    }

    /// The slots in use just after all that happens at `time`.
    pub fn spectrum(&self, time: f64) -> Result<Snapshot> {
        self.spectrum_with(time, &Control::default())
    }

    pub(crate) fn spectrum_with(&self, time: f64, control: &Control) -> Result<Snapshot> {
        let time = non_negative("the time", time)?;
        self.watch(control, |watcher| {
            let (mut fibres, instance) = (watcher.at(time)?, watcher.player.instance);
            fibres.sort_by_key(|(fibre, _)| fibre % instance.spectra.numbering.links);
            let fibres = fibres.into_iter().map(|(fibre, own)| FibreView { name: fibre_name(instance, fibre), ..own });
            Ok(Snapshot {
                time,
                classes: instance.scenario.classes.iter().map(|class| class.name()).collect(),
                fibres: fibres.collect(),
            })
        })
    }
}
