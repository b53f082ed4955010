//! Seeded walks of arrivals and departures, with what must hold after every step.

use super::*;
use crate::allocate::slots::cpu::UpTo128;
use crate::allocate::slots::words;
use crate::{Band, Channel, Class, Interference, Modulation, Network, Optics, RouteOrder, Scenario};
use rand_core::{Rng, SeedableRng};

#[derive(Default)]
struct Counts {
    blocked: [u32; 5],
    moved: usize,
}

impl Witness for Counts {
    fn blocked(&mut self, _: usize, cause: impl FnOnce() -> Cause) {
        self.blocked[cause() as usize] += 1;
    }

    fn rerouted(&mut self, _: usize) {}

    fn moved(&mut self, connections: usize) {
        self.moved += connections;
    }
}

/// Every connection keeps its flow, and the taken slots are just those of the connections, each once.
fn walk(scenario: &Scenario, most: usize, steps: usize, check: impl Fn(&Instance, &[Placement])) -> Counts {
    let scenario = scenario.load(1.0).unwrap();
    let instance = Instance::new(&scenario, &Control::default()).unwrap();
    let rule = Rule::new(&instance, &Control::default()).unwrap();
    let (mut network, mut rng) = (rule.empty_network::<UpTo128>(), rand_pcg::Pcg64Mcg::seed_from_u64(7));
    let (mut live, mut counts, mut workspace) = (Vec::new(), Counts::default(), rule.workspace(&network));
    for _ in 0..steps {
        let flow = rng.next_u32() as usize % instance.flows.len();
        let admission = rule.admit(&network, flow, &mut workspace, &mut |count| rng.next_u32() % count);
        let connection = rule.connect(&mut network, flow, admission, &mut workspace, &mut counts);
        live.extend((connection != rule.nothing()).then_some((flow, connection)));
        let (mut free, mut present) = (rule.empty_spectrum::<UpTo128>(), Vec::new());
        for &(flow, connection) in &live {
            let own = rule.placement(&network.ledger, flow, connection).unwrap();
            let choices = [own.choice].into_iter().chain(own.backup).map(|choice| choice as usize);
            assert!(choices.clone().all(|choice| instance.choices[choice].flow as usize == flow));
            let hops = choices.flat_map(|choice| instance.fibres(choice).iter().map(move |&fibre| (choice, fibre)));
            assert_eq!(hops.clone().count(), own.pieces.len());
            for ((choice, fibre), piece) in hops.zip(&own.pieces) {
                assert!(instance.spectra.numbering.strands_of(fibre).any(|strand| strand == piece.fibre));
                assert_eq!(u32::from(piece.width), instance.choices[choice].width);
                assert!(
                    words::run_from(free.fibre(piece.fibre), piece.start.into()) >= piece.width.into(),
                    "{scenario}"
                );
                free.mark(&[*piece], false);
            }
            present.push(own);
        }
        assert!(free.words() == network.spectrum.words(), "{scenario}");
        check(&instance, &present);
        let leaving = rng.next_u32() as usize % most;
        if leaving < live.len() {
            rule.release(&mut network, live.swap_remove(leaving).1);
        }
    }
    counts
}

fn nsfnet() -> Network {
    Network::nsfnet22().routed(3, RouteOrder::Km).unwrap()
}

fn networks() -> [Network; 3] {
    let bands = [Band::new("C", 14).unwrap(), Band::new("L", 9).unwrap()];
    [
        nsfnet().slots(70).unwrap().reserve(30..50, None).unwrap(),
        nsfnet().bands(&bands).unwrap().cores(2).unwrap(),
        nsfnet().slots(20).unwrap().fibres(2).unwrap().link_fibres("1", "2", 3).unwrap(),
    ]
}

#[test]
fn no_window_is_lost_or_taken_twice() {
    for network in networks() {
        let study = Scenario::new(&network, &Class::list(&[1, 4, 7]).unwrap()).unwrap().guard(1).unwrap();
        for mode in ["FF", "RF", "RF-SC", "FF-SC", "BF-SC", "EF", "LF-SC"] {
            let study = study.mode(mode).unwrap();
            for study in [study.switch_cores(), study.protect().two_way().unwrap(), study] {
                assert!(walk(&study, 200, 600, |_, _| {}).blocked != [0; 5], "{study}");
            }
        }
    }
}

#[test]
fn a_move_drops_and_overlaps_nothing() {
    let formats = [(4.0, Some(1500.0)), (2.0, None)].map(|(bits, km)| Modulation::new("m", bits, km).unwrap());
    for network in networks() {
        let study = Scenario::new(&network, &[50.0, 150.0].map(|gbps| Class::bitrate(gbps).unwrap())).unwrap();
        let study = study.modulations(&formats).unwrap().guard(1).unwrap();
        for method in [Defragmentation::Slide, Defragmentation::Repack, Defragmentation::Reroute] {
            let study = study.defragment(method).unwrap();
            for study in
                [study.two_way().unwrap().mode("RF").unwrap(), study.switch_cores().heuristic("FF-KSP").unwrap()]
            {
                let moved = [60, 120, 200].map(|most| walk(&study, most, 800, |_, _| {}).moved);
                assert!(moved != [0; 3], "{study}");
            }
        }
    }
}

/// The worst margins of a connection in dB, worked out from nothing but the present signals.
fn margins(instance: &Instance, present: &[Placement], own: &Placement) -> [f64; 2] {
    let (numbering, scenario) = (instance.spectra.numbering, instance.scenario);
    let signal = |piece: &Piece| u32::from(piece.start)..u32::from(piece.start + piece.width) - 1;
    let on =
        |fibre: usize| present.iter().flat_map(|own| &own.pieces).filter(move |own| usize::from(own.fibre) == fibre);
    let (mut noise, mut crosstalk) = (0.0, vec![0.0; 128]);
    for piece in &own.pieces {
        let (link, core) = (usize::from(piece.fibre) % numbering.links, usize::from(piece.fibre) / numbering.links);
        let channel = |piece: &Piece| {
            let (slots, start) = (signal(piece).len() as f64, f64::from(piece.start));
            Channel::new(191.35 + 0.0125 * (start + slots / 2.0), 12.5 * slots, -3.0 + 10.0 * slots.log10()).unwrap()
        };
        let (km, channels) = (scenario.network.links()[link].km.unwrap(), on(piece.fibre.into()).map(channel));
        let ratios = crate::gsnr(&channels.collect::<Vec<_>>(), km, &Optics::default()).unwrap();
        noise += 10_f64.powf(-ratios[on(piece.fibre.into()).position(|other| other == piece).unwrap()].gsnr / 10.0);
        for other in (0..numbering.cores).filter(|&other| other != core) {
            on(other * numbering.links + link).flat_map(signal).for_each(|slot| crosstalk[slot as usize] += km * 1e-6);
        }
    }
    let width = signal(&own.pieces[0]).len();
    let (snr, most) =
        FORMATS.iter().find(|format| (12.0 / format.0).ceil() as usize == width).map(|own| (own.1, own.2)).unwrap();
    let worst = signal(&own.pieces[0]).map(|slot| crosstalk[slot as usize]).fold(0.0, f64::max);
    [-10.0 * noise.log10() - snr, most - 10.0 * worst.log10()]
}

/// Bits, snr and crosstalk.
const FORMATS: [(f64, f64, f64); 3] = [(6.0, 17.0, -30.0), (4.0, 14.0, -26.0), (2.0, 11.0, -23.0)];

#[test]
fn no_present_connection_falls_below_its_threshold() {
    let format = |(bits, snr, crosstalk)| Modulation::new("m", bits, None)?.snr(snr)?.crosstalk(crosstalk);
    let study =
        Scenario::new(&nsfnet().slots(60).unwrap().cores(3).unwrap(), &[Class::bitrate(150.0).unwrap()]).unwrap();
    let study = study.modulations(&FORMATS.map(|own| format(own).unwrap())).unwrap().guard(1).unwrap();
    let noisy = study.gn(&Optics::default().with("power", -3.0).unwrap(), Interference::Actual).unwrap();
    let coupled = |study: &Scenario| study.crosstalk(-60.0, Interference::Actual).unwrap();
    for (study, limited) in [(coupled(&noisy), 0..2), (coupled(&study), 1..2), (noisy, 0..1)] {
        let mut refused = 0;
        for study in [study.mode("RF").unwrap(), study.switch_cores(), study.heuristic("MSCL-KSP").unwrap(), study] {
            let least = std::cell::Cell::new(f64::INFINITY);
            let counts = walk(&study, 400, 500, |instance, present| {
                // Only the neighbours of the newest have got worse.
                let links = instance.spectra.numbering.links as u16;
                let is_near = |own: &&Placement| {
                    let newest = &present[present.len() - 1].pieces;
                    own.pieces.iter().any(|a| newest.iter().any(|b| a.fibre % links == b.fibre % links))
                };
                for own in present.iter().filter(is_near) {
                    least.set(
                        margins(instance, present, own)[limited.clone()].iter().copied().fold(least.get(), f64::min),
                    );
                }
            });
            // Some connection comes close, so the rule is no stricter than it must be. Crosstalk rises in coarse steps.
            assert!((-1e-6..1.0).contains(&least.get()), "{least:?} {study}");
            refused += counts.blocked[Cause::Reach as usize];
        }
        assert!(refused > 0);
    }
}
