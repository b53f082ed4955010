//! Signal quality under actual interference. Sums are whole numbers, so they depend on the present
//! connections alone, and not on the order in which those came and went.

mod crosstalk;
mod noise;

use super::instance::Instance;
use super::ledger::Placement;
use super::slots::cpu::Cpu;
use super::slots::words;
use crosstalk::Crosstalk;
use noise::Noise;

/// Of one copy of the network. Clones share their tables.
#[derive(Clone)]
pub(crate) struct Signals {
    noise: Option<Noise>,
    crosstalk: Option<Crosstalk>,
    cpu: Cpu,
}

/// What one thread works with.
#[derive(Default)]
pub(super) struct Probe {
    noise: noise::Probe,
    /// Connections, and what a new one would add to each.
    disturbed: Vec<(u16, i64)>,
    allowed: Vec<u64>,
}

impl Signals {
    /// Of an empty network, if any interference is actual.
    pub(super) fn new(instance: &Instance) -> Option<Box<Self>> {
        let noise = instance.widths.is_noise_actual.then(|| Noise::new(instance));
        let crosstalk = instance.widths.is_crosstalk_actual.then(|| Crosstalk::new(instance));
        (noise.is_some() || crosstalk.is_some()).then(|| Box::new(Self { noise, crosstalk, cpu: Cpu::allowed() }))
    }

    pub(super) fn light(&mut self, instance: &Instance, row: u32, placement: &Placement) {
        self.change::<true>(instance, row, placement);
    }

    pub(super) fn darken(&mut self, instance: &Instance, row: u32, placement: &Placement) {
        self.change::<false>(instance, row, placement);
    }

    fn change<const LIT: bool>(&mut self, instance: &Instance, row: u32, placement: &Placement) {
        let (limits, band) = (instance.limits(placement.choice as usize), instance.band(placement.choice as usize));
        self.cpu.vectorised(
            #[inline(always)]
            || {
                if let Some(noise) = &mut self.noise {
                    noise.change::<LIT>(row, &placement.pieces, band, limits);
                }
                if let Some(crosstalk) = &mut self.crosstalk {
                    crosstalk.change::<LIT>(&placement.pieces, limits);
                }
            },
        );
    }

    /// Keeps the free `starts` at which a signal of this choice passes on `fibres`, and all others still do.
    /// With `lowest`, those above the first such start may stay untested. Tells whether a wider signal has any hope.
    pub(super) fn filter(
        &self,
        instance: &Instance,
        choice: usize,
        fibres: &[u16],
        starts: &mut [u64],
        lowest: bool,
        probe: &mut Probe,
    ) -> bool {
        let (limits, band) = (instance.limits(choice), instance.band(choice));
        self.cpu.vectorised(
            #[inline(always)]
            || {
                if let Some(crosstalk) = &self.crosstalk {
                    crosstalk.spare_others(fibres, limits.signal, starts, &mut probe.allowed);
                }
                if let Some(noise) = &self.noise {
                    noise.spare_others(fibres, band, limits.signal, starts, &mut probe.noise);
                }
                if words::is_empty(starts) {
                    return false;
                }
                if let Some(crosstalk) = &self.crosstalk {
                    crosstalk.filter(fibres, limits, starts, lowest && self.noise.is_none(), &mut probe.disturbed);
                }
                if let Some(noise) = &self.noise {
                    noise.filter(fibres, band, limits, starts, lowest, &mut probe.noise);
                }
                true
            },
        )
    }
}
