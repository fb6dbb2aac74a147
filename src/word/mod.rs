//! Arithmetic on n-bit words. Nothing here knows about programs.
//!
//! A back end implements the few primitives of [`Words`]; [`Binary::apply`] and [`Unary::apply`]
//! build every operation of the machine from them, once for all back ends.

mod length;
mod memory;
mod native;
mod operation;
mod radix;
mod table;
mod ty;
mod value;
mod wide;

#[cfg(test)]
pub(crate) mod conformance;

use dashu_int::IBig;

pub(crate) use length::parse_word_length;
pub(crate) use memory::{affordable, decimal_scratch, grantable};
pub(crate) use native::Native;
pub(crate) use operation::{Binary, Unary, exactly, is_below, narrow};
pub(crate) use radix::{Radix, digest, parse_number};
pub(crate) use table::Table;
pub(crate) use ty::Ty;
pub use value::Value;
pub(crate) use value::{Special, bit_length, wrap};
pub(crate) use wide::Wide;

const _: () = assert!(dashu_int::Word::BITS == 64, "wordram needs a 64-bit target");

/// The longest word, in bits.
pub(crate) const MAX_BITS: u64 = 1 << 32;

/// Why an operation gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trap {
    ZeroDivisor,
    /// The memory limit or, on symbolic words, the time limit was reached.
    Exhausted,
    /// The answer differs between the inputs that a symbolic word stands for.
    Undetermined,
}

pub(crate) type Outcome<T> = Result<T, Trap>;

/// One representation of n-bit words. Results wrap modulo 2^n.
pub(crate) trait Words {
    /// The default word is zero.
    type Word: Clone + Default + 'static;

    fn bits(&self) -> u64;
    fn max_memory(&self) -> u64;
    /// The low n bits of `number` in two's complement.
    fn word(&self, number: &IBig) -> Outcome<Self::Word>;
    /// The low n bits of `number`, which is below 2^63.
    fn small(&self, number: u64) -> Self::Word;
    fn table(&self, table: Table, index: u64) -> Outcome<Self::Word>;

    fn add(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    fn sub(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    fn mul(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    /// The unsigned quotient.
    fn div(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    /// The unsigned remainder.
    fn rem(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    fn and(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    fn or(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    fn xor(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    fn not(&self, a: &Self::Word) -> Outcome<Self::Word>;
    /// Zero when `count` is n or more.
    fn shl(&self, a: &Self::Word, count: u64) -> Outcome<Self::Word>;
    /// Fills with zeros; zero when `count` is n or more.
    fn shr(&self, a: &Self::Word, count: u64) -> Outcome<Self::Word>;
    /// The low `width` bits, extended with their sign or with zeros. `width` is below n and at
    /// most 128.
    fn extend(&self, a: &Self::Word, width: u32, signed: bool) -> Outcome<Self::Word>;
    fn ones(&self, a: &Self::Word) -> Outcome<Self::Word>;
    fn leading_zeros(&self, a: &Self::Word) -> Outcome<Self::Word>;
    fn trailing_zeros(&self, a: &Self::Word) -> Outcome<Self::Word>;
    /// 1 if the bits agree, else 0.
    fn equal(&self, a: &Self::Word, b: &Self::Word) -> Outcome<Self::Word>;
    /// 1 if `a` is the smaller number, else 0. `signed` says how to read each side.
    fn less(&self, a: &Self::Word, b: &Self::Word, signed: [bool; 2]) -> Outcome<Self::Word>;

    // The machine learns about a word only through these five, so they are the only places where
    // a symbolic run must fork.
    fn is_nonzero(&self, a: &Self::Word) -> Outcome<bool>;
    fn is_negative(&self, a: &Self::Word) -> Outcome<bool>;
    /// `a - low`, if `a` is one of the `len` numbers from `low` up.
    fn offset(&self, a: &Self::Word, signed: bool, low: i64, len: u64) -> Outcome<Option<u64>>;
    /// The bits of `a`, read as a signed number.
    fn signed(&self, a: &Self::Word) -> Outcome<IBig>;

    /// Replaces a word.
    #[inline(always)]
    fn put(&self, place: &mut Self::Word, word: Self::Word) {
        *place = word;
    }

    /// Makes the word at the first place `op` of those at the other two, as unsigned words, if its storage can
    /// hold the result and that saves time. Else it changes nothing, and gives false.
    #[inline(always)]
    fn in_place(&self, _op: Binary, _words: &mut [Self::Word], _places: [usize; 3]) -> bool {
        false
    }

    /// The bytes that `a` has beyond its place in a register.
    fn contents(&self, _a: &Self::Word) -> u64 {
        0
    }

    /// Whether `ty` holds the true sum, difference or product. `signed` says how to read each side.
    fn fits(&self, op: Binary, a: &Self::Word, b: &Self::Word, signed: [bool; 2], ty: Ty) -> Outcome<bool> {
        let (n, room) = (self.bits(), 4 * (self.contents(a) + self.contents(b)));
        if room > self.max_memory() {
            return Err(Trap::Exhausted);
        }
        let [a, b] = [wrap(self.signed(a)?, n, signed[0]), wrap(self.signed(b)?, n, signed[1])];
        Ok(Value::exact(&exactly(op, &a, &b), ty, n).is_some())
    }

    /// Records the bytes that the machine holds besides its words' contents, and fails if the
    /// total is over the memory limit.
    #[inline(always)]
    fn hold(&self, bytes: u64) -> Outcome<()> {
        if bytes <= self.max_memory() { Ok(()) } else { Err(Trap::Exhausted) }
    }

    /// `a` read as unsigned, or `limit` if that is less.
    #[inline(always)]
    fn at_most(&self, a: &Self::Word, limit: u64) -> Outcome<u64> {
        Ok(self.offset(a, false, 0, limit)?.unwrap_or(limit))
    }
}

/// Evaluates `$body` with `$words` bound to the fastest back end for `$bits`.
macro_rules! with_words {
    ($bits:expr, $max_memory:expr, |$words:ident| $body:expr) => {
        match ($bits, $crate::word::affordable($max_memory)) {
            (bits @ ..=64, max_memory) => {
                let $words = $crate::word::Native::<u64>::new(bits, max_memory);
                $body
            }
            (bits @ 65..=128, max_memory) => {
                let $words = $crate::word::Native::<u128>::new(bits, max_memory);
                $body
            }
            (bits, max_memory) => {
                let $words = $crate::word::Wide::new(bits, max_memory);
                $body
            }
        }
    };
}
pub(crate) use with_words;

/// [`Words::offset`] on a plain number. `low + len` is at most 2^63, so that a number below `low`
/// wraps to an offset of `len` or more.
#[inline(always)]
pub(crate) fn offset_within(number: i64, low: i64, len: u64) -> Option<u64> {
    let offset = number.wrapping_sub(low) as u64;
    (offset < len).then_some(offset)
}
