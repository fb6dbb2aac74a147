//! Unbounded integers whose bits are diagrams.

use std::ops::Deref;
use std::rc::Rc;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::sets::Bit;
use crate::prove::symbolic::Charge;
use crate::word::{bit_length, wrap};

/// Equal integers are equal values.
#[derive(Clone, PartialEq)]
pub(in crate::prove) enum Int {
    Known(IBig),
    /// Two's complement from bit 0 up. The last bit is the sign, and differs from the one before.
    Bits(Rc<Vector>),
}

/// Bits that count toward the memory limit.
pub(in crate::prove) struct Vector {
    bits: Box<[Bit]>,
    _charge: Charge,
}

impl Vector {
    pub fn bytes(len: usize) -> u64 {
        const OVERHEAD: u64 = 64;
        (len as u64).saturating_mul(size_of::<Bit>() as u64).saturating_add(OVERHEAD)
    }
}

impl Deref for Vector {
    type Target = [Bit];

    fn deref(&self) -> &[Bit] {
        &self.bits
    }
}

impl PartialEq for Vector {
    fn eq(&self, other: &Vector) -> bool {
        std::ptr::eq(self, other) || self.bits == other.bits
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::Known(IBig::ZERO)
    }
}

impl From<IBig> for Int {
    fn from(number: IBig) -> Int {
        Int::Known(number)
    }
}

impl Int {
    pub fn known(number: impl Into<IBig>) -> Int {
        Int::Known(number.into())
    }

    /// The last of `bits` is the sign.
    pub fn from_bits(mut bits: Vec<Bit>) -> Int {
        while matches!(&bits[..], [.., below, sign] if below == sign) {
            bits.pop();
        }
        if bits.iter().any(|bit| matches!(bit, Bit::Diagram(_))) {
            return Int::Bits(Rc::new(Vector { _charge: Charge::of(Vector::bytes(bits.len())), bits: bits.into() }));
        }
        let mut pattern = UBig::ZERO;
        (0..bits.len())
            .rev()
            .filter(|&position| bits[position] == Bit::TRUE)
            .for_each(|position| pattern.set_bit(position));
        Int::Known(wrap(pattern.into(), bits.len().max(1) as u64, true))
    }

    /// 1 where the condition holds, else 0.
    pub fn from_truth(condition: Bit) -> Int {
        Int::from_bits(vec![condition, Bit::FALSE])
    }

    /// The bits up to and including the sign, which repeats from there on.
    pub fn len(&self) -> usize {
        match self {
            Int::Known(number) => bit_length(number) as usize + 1,
            Int::Bits(bits) => bits.len(),
        }
    }

    pub fn bit(&self, position: usize) -> Bit {
        match self {
            Int::Known(number) => Bit::Constant(number.bit(position)),
            Int::Bits(bits) => bits[position.min(bits.len() - 1)].clone(),
        }
    }

    pub fn sign(&self) -> Bit {
        self.bit(self.len())
    }
}
