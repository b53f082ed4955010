//! How many links of the network have each slot taken.

use super::loss::Moment;

#[derive(Default)]
pub(super) struct Usage {
    /// By slot: the count over all lower slots.
    below: Vec<u64>,
    request: u64,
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
    pub fn over(&mut self, moment: Moment, start: u32, width: u32) -> u64 {
        if std::mem::replace(&mut self.request, moment.request) != moment.request {
            self.count(moment);
        }
        self.below[(start + width) as usize] - self.below[start as usize]
    }

    fn count(&mut self, Moment { instance, free, stride, .. }: Moment) {
        self.below.clear();
        self.below.push(0);
        for word in 0..instance.most_slots().div_ceil(64) {
            // The counts of 64 slots in binary, a word for each digit.
            let mut digits = [0_u64; 16];
            let digits = &mut digits[..=instance.slots.len().ilog2() as usize];
            for (&fibre, &slots) in instance.fibre_of_link.iter().zip(&instance.slots) {
                let present = !u64::MAX.checked_shl(slots.saturating_sub(64 * word)).unwrap_or(0);
                let mut carry = present & !free[usize::from(fibre) * stride + word as usize];
                digits.iter_mut().for_each(|digit| (*digit, carry) = (*digit ^ carry, *digit & carry));
            }
            for byte in 0..8 {
                let counts = digits
                    .iter()
                    .rev()
                    .fold(0, |counts, digit| counts << 1 | SPREAD[usize::from((digit >> (8 * byte)) as u8)]);
                let mut sum = self.below[self.below.len() - 1];
                self.below.extend((0..8).map(|lane| {
                    sum += u64::from((counts >> (16 * lane)) as u16);
                    sum
                }));
            }
        }
    }
}
