//! Drawing from a discrete distribution in constant time (Walker's alias method).

use super::random::Random;
use super::source::Arrival;
use crate::allocate::slots::words::scaled;

#[derive(Clone, Copy)]
struct Column {
    /// The column keeps its own index for fractions below this.
    threshold: u64,
    other: u32,
}

pub(crate) struct Alias {
    count: u64,
    /// Empty where all shares are equal.
    columns: Vec<Column>,
}

impl Alias {
    /// `shares` add up to 1.
    pub fn new(shares: impl ExactSizeIterator<Item = f64>) -> Self {
        let count = shares.len();
        let mut heights: Vec<f64> = shares.map(|share| share * count as f64).collect();
        if heights.iter().all(|&height| height == heights[0]) {
            return Self { count: count as u64, columns: Vec::new() };
        }
        let mut columns: Vec<_> = (0..count as u32).map(|other| Column { threshold: u64::MAX, other }).collect();
        let (mut short, mut tall): (Vec<usize>, Vec<usize>) = (0..count).partition(|&i| heights[i] < 1.0);
        while let (Some(&low), Some(&high)) = (short.last(), tall.last()) {
            short.pop();
            columns[low] = Column { threshold: (heights[low] * 2_f64.powi(64)) as u64, other: high as u32 };
            heights[high] -= 1.0 - heights[low];
            if heights[high] < 1.0 {
                short.extend(tall.pop());
            }
        }
        Self { count: count as u64, columns }
    }

    /// One word serves twice: the high half of the product is the column, the low half the fraction.
    #[inline(always)]
    pub fn draw(&self, random: u64) -> usize {
        let product = u128::from(random) * u128::from(self.count);
        let index = (product >> 64) as usize;
        let Some(column) = self.columns.get(index) else { return index };
        std::hint::select_unpredictable((product as u64) < column.threshold, index, column.other as usize)
    }

    #[inline(always)]
    pub fn draw_each(&self, arrivals: &mut [Arrival], random: &mut Random) {
        let (mut own, count, mut rest) = (random.clone(), self.count, arrivals);
        if self.columns.is_empty() && count < 1 << 16 {
            let twos;
            (twos, rest) = rest.as_chunks_mut::<2>();
            for [first, second] in twos {
                [first.flow, second.flow] = own.two_choices().map(|word| scaled(word, count) as u32);
            }
        }
        rest.iter_mut().for_each(|arrival| arrival.flow = self.draw(own.word()) as u32);
        *random = own;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_even_grid_of_words_gives_the_shares() {
        let shares = [0.5, 0.001, 0.249, 0.125, 0.125];
        let alias = super::Alias::new(shares.into_iter());
        let mut seen = [0.0; 5];
        (0..1_u64 << 20).for_each(|i| seen[alias.draw(i << 44)] += 0.5_f64.powi(20));
        assert!(seen.iter().zip(shares).all(|(seen, share)| (seen - share).abs() < 1e-5), "{seen:?}");
    }
}
