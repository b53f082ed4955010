//! How many links and cores of the network have each slot of a band taken.

use super::loss::Moment;

#[derive(Default)]
pub(super) struct Usage {
    /// By band: the request, and then by slot the count over all lower slots.
    bands: Vec<(u64, Vec<u64>)>,
}

/// By byte: its bits, each in a lane of 16.
static SPREAD: [u128; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < 8 * table.len() {
        table[index / 8] |= ((index / 8) as u128 >> (index % 8) & 1) << (16 * (index % 8));
        index += 1;
    }
    table
};

impl Usage {
    pub fn over(&mut self, moment: Moment, band: usize, start: u32, width: u32) -> u64 {
        if self.bands.len() <= band {
            self.bands.resize(band + 1, Default::default());
        }
        let (request, below) = &mut self.bands[band];
        if std::mem::replace(request, moment.request) != moment.request {
            Self::count(below, moment, band);
        }
        below[(start + width) as usize] - below[start as usize]
    }

    fn count(below: &mut Vec<u64>, Moment { instance, free, stride, .. }: Moment, band: usize) {
        let (spectra, numbering) = (&instance.spectra, instance.spectra.numbering);
        let (planes, slots) = (numbering.cores * numbering.copies, &spectra.slots);
        let firsts = (band * planes..(band + 1) * planes).map(|plane| plane * numbering.links);
        below.clear();
        below.push(0);
        for word in 0..slots[band * planes * numbering.links..][..numbering.links]
            .iter()
            .max()
            .map_or(0, |most| most.div_ceil(64))
        {
            // The counts of 64 slots in binary, a word for each digit.
            let mut digits = [0_u64; 16];
            let digits = &mut digits[..=(planes * numbering.links).ilog2() as usize];
            for first in firsts.clone() {
                for fibre in spectra.fibre_of_link.iter().map(|&fibre| first + usize::from(fibre)) {
                    let present = !u64::MAX.checked_shl(slots[fibre].saturating_sub(64 * word)).unwrap_or(0);
                    let mut carry = present & !free[fibre * stride + word as usize];
                    digits.iter_mut().for_each(|digit| (*digit, carry) = (*digit ^ carry, *digit & carry));
                }
            }
            for byte in 0..8 {
                let counts = digits
                    .iter()
                    .rev()
                    .fold(0, |counts, digit| counts << 1 | SPREAD[usize::from((digit >> (8 * byte)) as u8)]);
                let mut sum = below[below.len() - 1];
                below.extend((0..8).map(|lane| {
                    sum += u64::from((counts >> (16 * lane)) as u16);
                    sum
                }));
            }
        }
    }
}
