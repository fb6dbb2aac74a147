//! Telling inputs apart without keeping them: which shard has one, and whether it was seen before.

use crate::word::{Value, affordable};

/// The same for equal inputs on every machine and in every build.
pub(crate) fn fingerprint(input: &[Value]) -> u64 {
    let word = |sum: u64, value: &Value| {
        if let Some(elements) = value.elements() {
            return scrambled(scrambled(sum ^ elements.len() as u64) ^ fingerprint(elements));
        }
        let (_, limbs) = value.signed().as_sign_words();
        let head = (limbs.len() as u64) << 1 | u64::from(value.top_bit());
        limbs.iter().fold(scrambled(sum ^ head), |sum, &limb| scrambled(sum ^ limb))
    };
    input.iter().fold(0, word)
}

/// A step of Steele, Lea and Flood's SplitMix64.
fn scrambled(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// One of `count` parts of the inputs, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Default for Shard {
    fn default() -> Shard {
        Shard { index: 0, count: 1 }
    }
}

impl Shard {
    /// Goes by the input itself, so that one that is drawn twice still has one shard.
    pub fn holds(self, fingerprint: u64) -> bool {
        fingerprint % self.count == self.index
    }

    /// How many of `len` inputs in a row are this shard's, if they are dealt out in turn.
    pub fn share_of(self, len: u64) -> u64 {
        len.saturating_sub(self.index).div_ceil(self.count)
    }

    /// The place in that row of this shard's input at `index`.
    pub fn rank(self, index: u64) -> u64 {
        index * self.count + self.index
    }
}

/// Counts different inputs in a fixed space: a Bloom filter. It never counts one twice, and with
/// the room that it asks for it overlooks fewer than one in 10^10.
pub(crate) struct Seen {
    bits: Vec<u64>,
    pub count: u64,
}

impl Seen {
    pub fn new(expected: u64, max_memory: u64) -> Seen {
        let words = expected.min(affordable(max_memory) / 64).clamp(64, 1 << 27);
        Seen { bits: vec![0; words as usize], count: 0 }
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&*self.bits) as u64
    }

    /// The words of the filter that stand for an input, each with its bit.
    fn probes(&self, fingerprint: u64) -> impl Iterator<Item = (usize, u64)> + use<> {
        const PROBES: usize = 16;
        let len = self.bits.len() as u64;
        let hashes = std::iter::successors(Some(scrambled(fingerprint)), |&hash| Some(scrambled(hash)));
        hashes.take(PROBES).map(move |hash| ((hash / 64 % len) as usize, 1 << (hash % 64)))
    }

    /// Whether the input has been counted. A filter too full to be sure says no.
    pub fn has(&self, fingerprint: u64) -> bool {
        self.count <= self.bits.len() as u64 && self.probes(fingerprint).all(|(word, bit)| self.bits[word] & bit != 0)
    }

    /// Whether the input is new.
    pub fn insert(&mut self, fingerprint: u64) -> bool {
        let mut is_new = false;
        for (word, bit) in self.probes(fingerprint) {
            is_new |= self.bits[word] & bit == 0;
            self.bits[word] |= bit;
        }
        self.count += u64::from(is_new);
        is_new
    }
}
