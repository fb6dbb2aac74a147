//! The primitives on wide words, each with its shortcut for small ones.

use dashu_int::{IBig, Sign, UBig};

use super::WideWord::{Large, Small};
use super::linear::{self, Digits};
use super::{Wide, WideWord, product};
use crate::word::memory::product_scratch;
use crate::word::{Binary, Outcome, Table, Words, offset_within, wrap};

impl Words for Wide {
    type Word = WideWord;

    fn bits(&self) -> u64 {
        self.bits
    }

    fn max_memory(&self) -> u64 {
        self.max_memory
    }

    fn word(&self, number: &IBig) -> Outcome<WideWord> {
        match (i64::try_from(number), number.as_sign_words()) {
            (Ok(small), _) => Ok(Small(small as u64)),
            (_, (Sign::Positive, limbs)) => self.of_limbs(limbs),
            (_, (Sign::Negative, limbs)) => self.sub(&Small(0), &self.of_limbs(limbs)?),
        }
    }

    #[inline(always)]
    fn small(&self, number: u64) -> WideWord {
        Small(number)
    }

    #[inline(always)]
    fn table(&self, table: Table, index: u64) -> Outcome<WideWord> {
        let k = index.min(table.last_index(self.bits));
        let slot = match table {
            Table::Powers if k < 63 => return Ok(Small(1 << k)),
            Table::Powers => return self.shl(&Small(1), k),
            Table::Blocks if 1 << k >= self.bits => return Ok(Small(u64::MAX)),
            Table::Tops if k == 0 => return Ok(Small(u64::MAX)),
            Table::Tops if 1 << k > self.bits => return Ok(Small(0)),
            Table::Blocks => 2 * k as usize,
            Table::Tops => 2 * k as usize + 1,
        };
        if let Some(Some(mask)) = self.masks.borrow().get(slot) {
            return Ok(mask.clone());
        }
        self.mask(table, k, slot)
    }

    #[inline(always)]
    fn add(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        match (a, b) {
            (&Small(a), &Small(b)) if let Some(sum) = (a as i64).checked_add(b as i64) => Ok(Small(sum as u64)),
            _ => self.zipped(a, b, linear::rippling(u64::carrying_add)),
        }
    }

    #[inline(always)]
    fn sub(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        match (a, b) {
            (&Small(a), &Small(b)) if let Some(rest) = (a as i64).checked_sub(b as i64) => Ok(Small(rest as u64)),
            _ => self.zipped(a, b, linear::rippling(u64::borrowing_sub)),
        }
    }

    fn mul(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        if let (&Small(a), &Small(b)) = (a, b) {
            return self.of_i128(i128::from(a as i64) * i128::from(b as i64));
        }
        self.special_product(a, b).or_else(|| self.special_product(b, a)).unwrap_or_else(|| {
            self.reserve(product_scratch(a.len(), b.len()))?;
            let (fits, a, b) = (a.len() + b.len() <= self.len, self.pattern(a)?, self.pattern(b)?);
            self.of_limbs(if fits { a * b } else { dashu_int::high::mul_low(&a, &b, self.len).0 }.as_words())
        })
    }

    fn div(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        match (a.natural().zip(b.natural()), self.divisor_exponent(b)?) {
            (Some((a, b)), _) => Ok(Small(a / b)),
            (_, Some(count)) => self.shr(a, count),
            _ => self.divided(a, b, product::quotient),
        }
    }

    fn rem(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        match (a.natural().zip(b.natural()), self.divisor_exponent(b)?) {
            (Some((a, b)), _) => Ok(Small(a % b)),
            (_, Some(_)) => self.and(a, &self.sub(b, &Small(1))?),
            _ => self.divided(a, b, |a, b| a % b),
        }
    }

    #[inline(always)]
    fn and(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        match a.natural().or(b.natural()) {
            Some(_) => Ok(Small(a.digits().limbs[0] & b.digits().limbs[0])),
            None => self.bitwise(a, b, |x, y| x & y),
        }
    }

    #[inline(always)]
    fn or(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        self.bitwise(a, b, |x, y| x | y)
    }

    #[inline(always)]
    fn xor(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        self.bitwise(a, b, |x, y| x ^ y)
    }

    fn not(&self, a: &WideWord) -> Outcome<WideWord> {
        self.xor(a, &Small(u64::MAX))
    }

    fn shl(&self, a: &WideWord, count: u64) -> Outcome<WideWord> {
        match *a {
            _ if count >= self.bits => Ok(Small(0)),
            Small(0) => Ok(Small(0)),
            Small(a) if count < 64 => self.of_i128(i128::from(a as i64) << count),
            _ => self.build(a.len() + count as usize / 64 + 2, |out| linear::shift_up(out, a.digits(), count)),
        }
    }

    fn shr(&self, a: &WideWord, count: u64) -> Outcome<WideWord> {
        let shifted = |limbs: &[u64]| {
            self.build(
                limbs.len() - count as usize / 64 + 1,
                #[inline(always)]
                |out| linear::shift_down(out, limbs, count),
            )
        };
        match (a, a.natural()) {
            _ if count >= self.length(a) => Ok(Small(0)),
            (_, Some(a)) => Ok(Small(a >> count)),
            (Large(limbs), _) => shifted(limbs),
            (Small(_), _) => {
                self.reserve(2 * self.len - count as usize / 64)?;
                shifted(self.pattern(a)?.as_words())
            }
        }
    }

    fn extend(&self, a: &WideWord, width: u32, signed: bool) -> Outcome<WideWord> {
        if width > 64 {
            return self.word(&wrap(
                UBig::from_words(&[a.digits().limb(0), a.digits().limb(1)]).into(),
                width.into(),
                signed,
            ));
        }
        let spare = 64 - width;
        let top = a.digits().limbs[0] << spare;
        self.of_i128(if signed { (top as i64 >> spare).into() } else { (top >> spare).into() })
    }

    fn ones(&self, a: &WideWord) -> Outcome<WideWord> {
        let Digits { limbs, fill } = a.digits();
        Ok(Small(limbs.iter().map(|limb| u64::from(limb.count_ones())).sum::<u64>() + (fill & (self.bits - 64))))
    }

    fn leading_zeros(&self, a: &WideWord) -> Outcome<WideWord> {
        Ok(Small(self.bits - self.length(a)))
    }

    fn trailing_zeros(&self, a: &WideWord) -> Outcome<WideWord> {
        let lowest = (0..).zip(a.digits().limbs).find(|&(_, &limb)| limb != 0);
        Ok(Small(lowest.map_or(self.bits, |(position, limb)| 64 * position + u64::from(limb.trailing_zeros()))))
    }

    #[inline(always)]
    fn equal(&self, a: &WideWord, b: &WideWord) -> Outcome<WideWord> {
        Ok(Small(match (a, b) {
            (Small(a), Small(b)) => (a == b).into(),
            (Large(a), Large(b)) => (**a == **b).into(),
            _ => 0,
        }))
    }

    #[inline]
    fn less(&self, a: &WideWord, b: &WideWord, signed: [bool; 2]) -> Outcome<WideWord> {
        let a_negative = signed[0] && self.is_negative(a)?;
        let b_negative = signed[1] && self.is_negative(b)?;
        // As patterns, large words lie between the small ones from 0 up and those below 0.
        let less = match (a, b) {
            _ if a_negative != b_negative => a_negative,
            (Small(a), Small(b)) => a < b,
            (Small(_), Large(_)) => a.natural().is_some(),
            (Large(_), Small(_)) => b.natural().is_none(),
            (Large(a), Large(b)) => a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev())).is_lt(),
        };
        Ok(Small(less.into()))
    }

    #[inline(always)]
    fn is_nonzero(&self, a: &WideWord) -> Outcome<bool> {
        Ok(!matches!(a, Small(0)))
    }

    #[inline(always)]
    fn is_negative(&self, a: &WideWord) -> Outcome<bool> {
        Ok(self.length(a) == self.bits)
    }

    #[inline(always)]
    fn offset(&self, a: &WideWord, signed: bool, low: i64, len: u64) -> Outcome<Option<u64>> {
        Ok(match *a {
            Small(limb) if signed || limb >> 63 == 0 => offset_within(limb as i64, low, len),
            _ => None,
        })
    }

    fn signed(&self, a: &WideWord) -> Outcome<IBig> {
        Ok(match a {
            Small(limb) => (*limb as i64).into(),
            Large(limbs) => wrap(UBig::from_words(limbs).into(), self.bits, true),
        })
    }

    #[inline(always)]
    fn put(&self, place: &mut WideWord, word: WideWord) {
        // Most words that are replaced are small, and not worth a call to drop them.
        match std::mem::replace(place, word) {
            small @ Small(_) => std::mem::forget(small),
            Large(limbs) => drop(limbs),
        }
    }

    #[inline(always)]
    fn in_place(&self, op: Binary, words: &mut [WideWord], places: [usize; 3]) -> bool {
        self.overwrite(op, words, places)
    }

    fn contents(&self, a: &WideWord) -> u64 {
        if let Large(limbs) = a { size_of_val(&**limbs) as u64 } else { 0 }
    }

    fn hold(&self, bytes: u64) -> Outcome<()> {
        self.elsewhere.set(bytes.min(u64::MAX / 2));
        self.reserve(0)
    }
}
