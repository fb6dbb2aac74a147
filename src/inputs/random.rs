//! Seeded random words.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// A stream of random words that depends only on a seed and its own number.
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64, stream: u64) -> Random {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(stream);
        Random(generator)
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    pub fn one_in(&mut self, times: u64) -> bool {
        self.below(times) == 0
    }

    pub fn sign(&mut self) -> IBig {
        if self.one_in(2) { IBig::ONE } else { IBig::NEG_ONE }
    }

    /// A position in a list of `len` items, which is not empty.
    pub fn position(&mut self, len: usize) -> usize {
        self.below(len as u64) as usize
    }

    /// Uniform from 0 to `most`.
    pub fn up_to(&mut self, most: &UBig) -> UBig {
        loop {
            let drawn = self.uniform(most.bit_len() as u64);
            if drawn <= *most {
                return drawn;
            }
        }
    }

    /// A number from 0 to `most`, each bit length being as likely as any other.
    pub fn scaled(&mut self, most: u64) -> u64 {
        let length = self.below(u64::from(u64::BITS - most.leading_zeros()) + 1);
        self.below(1 << length).min(most)
    }

    pub fn uniform(&mut self, width: u64) -> UBig {
        let mut bytes = vec![0; width.div_ceil(8) as usize];
        self.0.fill_bytes(&mut bytes);
        let mut word = UBig::from_le_bytes(&bytes);
        word.clear_high_bits(width as usize);
        word
    }

    /// Uniform among the words with so many ones.
    pub fn with_ones(&mut self, ones: u64, width: u64) -> UBig {
        if ones > width / 2 {
            return UBig::ones(width as usize) ^ self.with_ones(width - ones, width);
        }
        // Floyd's way to draw a subset.
        let mut bytes = vec![0_u8; width.div_ceil(8) as usize];
        for last in width - ones..width {
            let drawn = self.below(last + 1);
            let bit = if bytes[drawn as usize / 8] >> (drawn % 8) & 1 == 1 { last } else { drawn };
            bytes[bit as usize / 8] |= 1 << (bit % 8);
        }
        UBig::from_le_bytes(&bytes)
    }
}
