//! Words of more than 64 bits. General products and quotients are dashu-int's; the rest works on
//! reused buffers, since allocating would take longer than the operation.

mod in_place;
mod linear;
mod operations;
mod product;
mod store;

use std::cell::{Cell, RefCell};

use dashu_int::UBig;

use super::memory::division_scratch;
use super::{Outcome, Table, Trap, Words};
use WideWord::{Large, Small};
use linear::Digits;
use store::{Limbs, Store};

/// Each word has one form, so that equal words have equal forms.
#[derive(Clone)]
pub(crate) enum WideWord {
    /// A word whose bits from 63 up are all alike, however long the word is. This is its low limb.
    Small(u64),
    /// Any other word, without zero limbs at its top.
    Large(Limbs),
}

impl Default for WideWord {
    fn default() -> Self {
        Small(0)
    }
}

impl WideWord {
    #[inline(always)]
    fn digits(&self) -> Digits<'_> {
        match self {
            Small(limb) => Digits { limbs: std::slice::from_ref(limb), fill: (*limb as i64 >> 63) as u64 },
            Large(limbs) => Digits { limbs, fill: 0 },
        }
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.digits().limbs.len()
    }

    /// The word's value, if it is small and not negative.
    #[inline(always)]
    fn natural(&self) -> Option<u64> {
        if let Small(limb @ ..0x8000_0000_0000_0000) = self { Some(*limb) } else { None }
    }
}

pub(crate) struct Wide {
    bits: u64,
    /// The limbs of a whole word, and the bits that the last of them uses.
    len: usize,
    top_mask: u64,
    max_memory: u64,
    store: Store,
    elsewhere: Cell<u64>,
    /// `m[k]` at 2k and `h[k]` at 2k + 1, built on first use.
    masks: RefCell<Vec<Option<WideWord>>>,
}

impl Wide {
    pub fn new(bits: u64, max_memory: u64) -> Wide {
        debug_assert!(bits > 64);
        let (len, top_mask) = (bits.div_ceil(64) as usize, u64::MAX >> (bits.wrapping_neg() % 64));
        Wide {
            bits,
            len,
            top_mask,
            max_memory,
            store: Store::new(),
            elsewhere: Cell::new(0),
            masks: RefCell::default(),
        }
    }

    /// Fails unless `limbs` more fit under the limit. Masks can be built again, so they go first;
    /// that also keeps the outcome independent of earlier runs.
    #[inline(always)]
    fn reserve(&self, limbs: usize) -> Outcome<()> {
        if self.fits(limbs) { Ok(()) } else { self.reserve_without_masks(limbs) }
    }

    #[cold]
    fn reserve_without_masks(&self, limbs: usize) -> Outcome<()> {
        self.masks.take();
        if self.fits(limbs) { Ok(()) } else { Err(Trap::Exhausted) }
    }

    #[inline(always)]
    fn fits(&self, limbs: usize) -> bool {
        self.store.bytes() + self.elsewhere.get() + 8 * limbs as u64 <= self.max_memory
    }

    /// The word of the two's complement number that `fill` writes. It has `len` limbs, the last of
    /// which holds its sign, unless the word has fewer.
    #[inline(always)]
    fn build(&self, len: usize, fill: impl FnOnce(&mut [u64])) -> Outcome<WideWord> {
        let len = len.min(self.len);
        self.reserve(len)?;
        let mut draft = self.store.draft(len);
        let limbs = draft.limbs();
        fill(limbs);
        let top = limbs[len - 1] & self.top_mask;
        if len == self.len && top != 0 && top != self.top_mask {
            limbs[len - 1] = top;
            return Ok(Large(draft.finish()));
        }
        let small = self.normalize(limbs);
        let limbs = draft.finish();
        Ok(small?.map_or(Large(limbs), Small))
    }

    /// Cuts or extends a number to the word. Returns its low limb if it is small.
    #[inline(never)]
    fn normalize(&self, limbs: &mut Vec<u64>) -> Outcome<Option<u64>> {
        let is_small_negative =
            |below_top: &[u64]| below_top[0] >> 63 == 1 && below_top[1..].iter().all(|&limb| limb == u64::MAX);
        if limbs.len() < self.len && limbs[limbs.len() - 1] >> 63 == 1 {
            if is_small_negative(limbs) {
                return Ok(Some(limbs[0]));
            }
            self.reserve(self.len)?;
            limbs.reserve_exact(self.len - limbs.len());
            limbs.resize(self.len, u64::MAX);
        }
        if let Some(top) = limbs.get_mut(self.len - 1) {
            *top &= self.top_mask;
            if *top == self.top_mask && is_small_negative(&limbs[..self.len - 1]) {
                return Ok(Some(limbs[0]));
            }
        }
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).unwrap_or(0) + 1);
        // Only the limbs are counted, so a buffer must not keep much more room than they need.
        limbs.shrink_to(limbs.len() + limbs.len() / 32 + 64);
        Ok((limbs.len() == 1 && limbs[0] >> 63 == 0).then(|| limbs[0]))
    }

    #[inline(always)]
    fn of_i128(&self, number: i128) -> Outcome<WideWord> {
        match i64::try_from(number) {
            Ok(small) => Ok(Small(small as u64)),
            Err(_) => self.build(2, |out| out.copy_from_slice(&[number as u64, (number >> 64) as u64])),
        }
    }

    fn of_limbs(&self, limbs: &[u64]) -> Outcome<WideWord> {
        let digits = Digits { limbs, fill: 0 };
        self.build(limbs.len() + 1, |out| linear::zip(out, digits, digits, |limb, _| limb))
    }

    /// The word read as unsigned.
    fn pattern(&self, a: &WideWord) -> Outcome<UBig> {
        self.reserve(self.length(a).div_ceil(64) as usize)?;
        Ok(match a.digits() {
            Digits { limbs, fill: 0 } => UBig::from_words(limbs),
            Digits { limbs, .. } => UBig::ones(self.bits as usize) - !limbs[0],
        })
    }

    #[inline(always)]
    fn length(&self, a: &WideWord) -> u64 {
        match a.digits() {
            Digits { limbs: [.., top], fill: 0 } => 64 * a.len() as u64 - u64::from(top.leading_zeros()),
            _ => self.bits,
        }
    }

    /// `op` on each pair of limbs. Two whole words, the usual case, need no care for their lengths.
    #[inline(never)]
    fn zipped(&self, a: &WideWord, b: &WideWord, op: impl FnMut(u64, u64) -> u64) -> Outcome<WideWord> {
        match (a, b) {
            (Large(a), Large(b)) if a.len() == self.len && b.len() == self.len => self.build(
                self.len,
                #[inline(always)]
                |out| linear::zip_alike(out, a, b, op),
            ),
            _ => self.build(a.len().max(b.len()) + 1, |out| linear::zip(out, a.digits(), b.digits(), op)),
        }
    }

    #[inline(always)]
    fn bitwise(&self, a: &WideWord, b: &WideWord, op: impl Fn(u64, u64) -> u64) -> Outcome<WideWord> {
        match (a, b) {
            (Small(a), Small(b)) => Ok(Small(op(*a, *b))),
            _ => self.zipped(a, b, op),
        }
    }

    #[inline(never)]
    fn mask(&self, table: Table, k: u64, slot: usize) -> Outcome<WideWord> {
        let mask =
            self.build(self.len, |out| (0..).zip(out).for_each(|(position, limb)| *limb = table.limb(k, position)))?;
        let mut masks = self.masks.borrow_mut();
        let slots = masks.len().max(slot + 1);
        masks.resize(slots, None);
        Ok(masks[slot].insert(mask).clone())
    }

    /// The product of a large word and a multiplier, if its form allows a shortcut.
    fn special_product(&self, x: &WideWord, multiplier: &WideWord) -> Option<Outcome<WideWord>> {
        let (Large(limbs), Digits { limbs: factor, fill }) = (x, multiplier.digits()) else { return None };
        let times = |factor: u64| self.build(limbs.len() + 2, |out| linear::times_limb(out, x.digits(), factor));
        match *factor {
            [factor] if fill == 0 => Some(times(factor)),
            [factor] => Some(times(factor.wrapping_neg()).and_then(|magnitude| self.sub(&Small(0), &magnitude))),
            _ if let Some(count) = product::exponent(factor) => Some(self.shl(x, count)),
            _ => product::pattern(factor, self.bits)
                .map(|pattern| self.build(self.len, |out| product::periodic(out, x.digits(), pattern))),
        }
    }

    fn divided(&self, a: &WideWord, b: &WideWord, divide: fn(UBig, UBig) -> UBig) -> Outcome<WideWord> {
        let [dividend, divisor] = [a, b].map(|word| self.length(word).div_ceil(64) as usize);
        self.reserve(division_scratch(dividend, divisor))?;
        self.of_limbs(divide(self.pattern(a)?, self.pattern(b)?).as_words())
    }

    /// k, if the divisor is 2^k.
    fn divisor_exponent(&self, b: &WideWord) -> Outcome<Option<u64>> {
        let Digits { limbs, fill } = b.digits();
        if self.is_nonzero(b)? { Ok(product::exponent(limbs).filter(|_| fill == 0)) } else { Err(Trap::ZeroDivisor) }
    }
}
