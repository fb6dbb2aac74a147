//! Words that fit a machine integer.

use dashu_int::IBig;

use super::table::{BLOCKS, TOPS};
use super::{Binary, Outcome, Table, Trap, Ty, Words};

/// Words held in the low n bits of `T`, the rest being zero.
#[derive(Clone, Copy)]
pub(crate) struct Native<T> {
    mask: T,
    bits: u32,
    max_memory: u64,
}

/// Whether so many bits hold a sum, a difference or a product. A number is whether it is negative, and its magnitude.
#[inline]
fn holds_exactly(op: Binary, a: (bool, u128), b: (bool, u128), width: u64, signed: bool) -> bool {
    let b_is_negative = b.0 != (op == Binary::Sub);
    let (is_negative, magnitude) = match op {
        Binary::Mul => (a.0 != b.0, a.1.checked_mul(b.1)),
        _ if a.0 == b_is_negative => (a.0, a.1.checked_add(b.1)),
        _ => (if a.1 > b.1 { a.0 } else { b_is_negative }, Some(a.1.abs_diff(b.1))),
    };
    let greatest = u128::MAX.checked_shr((128 + u64::from(signed) - width) as u32).unwrap_or(0);
    magnitude.is_some_and(|magnitude| match is_negative && magnitude > 0 {
        true => signed && magnitude - 1 <= greatest,
        false => magnitude <= greatest,
    })
}

macro_rules! native_words {
    ($unsigned:ty, $signed:ty) => {
        impl Native<$unsigned> {
            pub fn new(bits: u64, max_memory: u64) -> Self {
                let bits = bits as u32;
                Native { mask: <$unsigned>::MAX >> (<$unsigned>::BITS - bits), bits, max_memory }
            }

            #[inline(always)]
            fn sign_extended(a: $unsigned, width: u32) -> $signed {
                let spare = <$unsigned>::BITS - width;
                ((a << spare) as $signed) >> spare
            }
        }

        impl Words for Native<$unsigned> {
            type Word = $unsigned;

            #[inline(always)]
            fn bits(&self) -> u64 {
                self.bits.into()
            }

            #[inline]
            fn word(&self, number: &IBig) -> Outcome<$unsigned> {
                let (sign, limbs) = number.as_sign_words();
                let shifts = (0..<$unsigned>::BITS).step_by(64);
                let low = shifts.zip(limbs).map(|(shift, &limb)| <$unsigned>::from(limb) << shift);
                let low: $unsigned = low.sum();
                Ok(if sign == dashu_int::Sign::Negative { low.wrapping_neg() } else { low } & self.mask)
            }

            #[inline(always)]
            fn small(&self, number: u64) -> $unsigned {
                <$unsigned>::from(number) & self.mask
            }

            #[inline(always)]
            fn table(&self, table: Table, index: u64) -> Outcome<$unsigned> {
                let entry = match table {
                    Table::Blocks => BLOCKS[index.min(7) as usize] as $unsigned,
                    Table::Tops if index < 8 => TOPS[index as usize] as $unsigned,
                    Table::Tops => 0,
                    Table::Powers => return self.shl(&1, index),
                };
                Ok(entry & self.mask)
            }

            #[inline(always)]
            fn add(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                Ok(a.wrapping_add(*b) & self.mask)
            }

            #[inline(always)]
            fn sub(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                Ok(a.wrapping_sub(*b) & self.mask)
            }

            #[inline(always)]
            fn mul(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                Ok(a.wrapping_mul(*b) & self.mask)
            }

            #[inline(always)]
            fn div(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                a.checked_div(*b).ok_or(Trap::ZeroDivisor)
            }

            #[inline(always)]
            fn rem(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                a.checked_rem(*b).ok_or(Trap::ZeroDivisor)
            }

            #[inline(always)]
            fn and(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                Ok(a & b)
            }

            #[inline(always)]
            fn or(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                Ok(a | b)
            }

            #[inline(always)]
            fn xor(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                Ok(a ^ b)
            }

            #[inline(always)]
            fn not(&self, a: &$unsigned) -> Outcome<$unsigned> {
                Ok(a ^ self.mask)
            }

            #[inline(always)]
            fn shl(&self, a: &$unsigned, count: u64) -> Outcome<$unsigned> {
                Ok(if count < <$unsigned>::BITS.into() { (a << count) & self.mask } else { 0 })
            }

            #[inline(always)]
            fn shr(&self, a: &$unsigned, count: u64) -> Outcome<$unsigned> {
                Ok(if count < <$unsigned>::BITS.into() { a >> count } else { 0 })
            }

            #[inline(always)]
            fn extend(&self, a: &$unsigned, width: u32, signed: bool) -> Outcome<$unsigned> {
                let kept = if signed { self.mask } else { (1 << width) - 1 };
                Ok(Self::sign_extended(*a, width) as $unsigned & kept)
            }

            #[inline(always)]
            fn ones(&self, a: &$unsigned) -> Outcome<$unsigned> {
                Ok(a.count_ones().into())
            }

            #[inline(always)]
            fn leading_zeros(&self, a: &$unsigned) -> Outcome<$unsigned> {
                Ok((a.leading_zeros() - (<$unsigned>::BITS - self.bits)).into())
            }

            #[inline(always)]
            fn trailing_zeros(&self, a: &$unsigned) -> Outcome<$unsigned> {
                Ok(a.trailing_zeros().min(self.bits).into())
            }

            #[inline(always)]
            fn equal(&self, a: &$unsigned, b: &$unsigned) -> Outcome<$unsigned> {
                Ok((a == b).into())
            }

            #[inline(always)]
            fn less(&self, a: &$unsigned, b: &$unsigned, signed: [bool; 2]) -> Outcome<$unsigned> {
                let a_negative = signed[0] && self.is_negative(a)?;
                let b_negative = signed[1] && self.is_negative(b)?;
                Ok(if a_negative == b_negative { a < b } else { a_negative }.into())
            }

            #[inline(always)]
            fn is_nonzero(&self, a: &$unsigned) -> Outcome<bool> {
                Ok(*a != 0)
            }

            #[inline(always)]
            fn is_negative(&self, a: &$unsigned) -> Outcome<bool> {
                Ok(*a > self.mask >> 1)
            }

            #[inline(always)]
            fn offset(&self, a: &$unsigned, signed: bool, low: i64, len: u64) -> Outcome<Option<u64>> {
                let number = match signed {
                    true => i64::try_from(Self::sign_extended(*a, self.bits)).ok(),
                    false => i64::try_from(*a).ok(),
                };
                Ok(number.and_then(|number| super::offset_within(number, low, len)))
            }

            #[inline]
            fn signed(&self, a: &$unsigned) -> Outcome<IBig> {
                Ok(Self::sign_extended(*a, self.bits).into())
            }

            #[inline]
            fn fits(&self, op: Binary, a: &$unsigned, b: &$unsigned, signed: [bool; 2], ty: Ty) -> Outcome<bool> {
                let parts = |word: $unsigned, signed: bool| match Self::sign_extended(word, self.bits) {
                    number @ ..0 if signed => (true, number.unsigned_abs().into()),
                    _ => (false, word.into()),
                };
                Ok(holds_exactly(op, parts(*a, signed[0]), parts(*b, signed[1]), ty.width(self.bits()), ty.is_signed()))
            }

            #[inline(always)]
            fn max_memory(&self) -> u64 {
                self.max_memory
            }

            #[inline(always)]
            fn at_most(&self, a: &$unsigned, limit: u64) -> Outcome<u64> {
                Ok((*a).min(limit.into()) as u64)
            }
        }
    };
}

native_words!(u64, i64);
native_words!(u128, i128);
