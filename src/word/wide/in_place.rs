//! Results that take the limbs of the word that they replace. That saves a buffer's round trip to the
//! store, and for a long word a third of the memory that is touched.

use super::WideWord::{Large, Small};
use super::linear::{self, Digits};
use super::{Wide, WideWord};
use crate::word::Binary;

impl Wide {
    /// See [`crate::word::Words::in_place`]. It takes whole words, which have no lengths to care for, and
    /// a long word that a short one changes only at its low end.
    #[inline(always)]
    pub(super) fn overwrite(&self, op: Binary, words: &mut [WideWord], [to, a, b]: [usize; 3]) -> bool {
        if !matches!((&words[to], &words[a]), (Large(_), Large(_))) {
            return false;
        }
        match op {
            Binary::Add => self.zip_over(words, [to, a, b], true, linear::rippling(u64::carrying_add)),
            Binary::Sub => self.zip_over(words, [to, a, b], true, linear::rippling(u64::borrowing_sub)),
            Binary::And => self.zip_over(words, [to, a, b], false, |x, y| x & y),
            Binary::Or => self.zip_over(words, [to, a, b], true, |x, y| x | y),
            Binary::Xor => self.zip_over(words, [to, a, b], true, |x, y| x ^ y),
            Binary::Shl | Binary::Shr => self.shift_over(op, words, [to, a, b]),
            _ => false,
        }
    }

    #[inline(always)]
    fn whole<'a>(&self, word: &'a WideWord) -> Option<&'a [u64]> {
        if let Large(limbs) = word
            && limbs.len() == self.len
        {
            Some(limbs)
        } else {
            None
        }
    }

    /// `keeps_rest` says that `op` with zero changes nothing, but for a carry.
    #[inline(never)]
    fn zip_over(
        &self,
        words: &mut [WideWord],
        [to, a, b]: [usize; 3],
        keeps_rest: bool,
        mut op: impl FnMut(u64, u64) -> u64,
    ) -> bool {
        if to == a || to == b {
            let Ok([target, other]) = words.get_disjoint_mut([to, if to == a { b } else { a }]) else { return false };
            return match (self.whole(other), to == a) {
                (Some(other), true) => self.refill(
                    target,
                    #[inline(always)]
                    |out| linear::zip_onto(out, other, op),
                ),
                (Some(other), false) => self.refill(
                    target,
                    #[inline(always)]
                    |out| linear::zip_onto(out, other, |y, x| op(x, y)),
                ),
                (None, true) => keeps_rest && self.patch(target, other.digits(), op),
                (None, false) => false,
            };
        }
        let Ok([target, a, b]) = words.get_disjoint_mut([to, a, b]) else { return false };
        let Some((a, b)) = self.whole(a).zip(self.whole(b)) else { return false };
        self.refill(
            target,
            #[inline(always)]
            |out| linear::zip_alike(out, a, b, op),
        )
    }

    /// Changes only the limbs that `short` has, and one more, which is sure to end a carry or a borrow.
    #[inline(always)]
    fn patch(&self, word: &mut WideWord, short: Digits, mut op: impl FnMut(u64, u64) -> u64) -> bool {
        // Even with a carry it is not all ones, so the word cannot turn into a small negative one.
        const FULLEST: u64 = u64::MAX - 2;
        let (Large(limbs), Digits { limbs: short, fill: 0 }) = (word, short) else { return false };
        let Some(limbs) = limbs.unshared().filter(|limbs| self.fits(self.len.min(limbs.len() + 1))) else {
            return false;
        };
        let Some((low, [next @ 1..=FULLEST, _, ..])) = limbs.split_at_mut_checked(short.len()) else { return false };
        linear::zip_onto(low, short, &mut op);
        *next = op(*next, 0);
        true
    }

    /// By less than a limb, so that the result is likely to be whole too.
    #[inline(never)]
    fn shift_over(&self, op: Binary, words: &mut [WideWord], [to, a, b]: [usize; 3]) -> bool {
        let (Small(count @ ..64), Ok([target, a])) = (words[b].clone(), words.get_disjoint_mut([to, a])) else {
            return false;
        };
        let Some(limbs) = self.whole(a) else { return false };
        match op {
            Binary::Shl => self.refill(
                target,
                #[inline(always)]
                |out| linear::shift_up(out, Digits { limbs, fill: 0 }, count),
            ),
            _ => self.refill(
                target,
                #[inline(always)]
                |out| linear::shift_down(out, limbs, count),
            ),
        }
    }

    /// Asks for the room that a new word would take, so that a run meets its limit at the same step either way.
    #[inline(always)]
    fn refill(&self, word: &mut WideWord, fill: impl FnOnce(&mut [u64])) -> bool {
        let Large(limbs) = word else { return false };
        let Some(out) = limbs.unshared().filter(|out| out.len() == self.len && self.fits(self.len)) else {
            return false;
        };
        fill(out);
        match out[self.len - 1] & self.top_mask {
            top if top == 0 || top == self.top_mask => self.renormalize(word),
            top => out[self.len - 1] = top,
        }
        true
    }

    #[cold]
    fn renormalize(&self, word: &mut WideWord) {
        if let Large(limbs) = word
            && let Ok(Some(small)) = limbs.resized(|limbs| self.normalize(limbs))
        {
            *word = Small(small);
        }
    }
}
