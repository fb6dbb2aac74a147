//! A word as the code holds it, and what is known of it when the code is made.

use cranelift_codegen::ir::Value;

use crate::word::{Binary, Ty};

/// A word, with the type by which it is read and what is known of the number that it stands for.
#[derive(Clone, Copy)]
pub(in super::super) struct Operand {
    pub value: Value,
    pub ty: Ty,
    pub least: i128,
    pub greatest: u128,
}

impl Operand {
    pub fn new(value: Value, ty: Ty, n: u64) -> Operand {
        let magnitude = ty.width(n) - u64::from(ty.is_signed());
        let greatest = u128::MAX.checked_shr(128 - magnitude as u32).unwrap_or(0);
        Operand { value, ty, least: if ty.is_signed() { !(greatest as i128) } else { 0 }, greatest }
    }

    pub fn holds(self, other: Operand) -> bool {
        self.least <= other.least && other.greatest <= self.greatest
    }

    /// Whether it holds every sum, difference or product of these two.
    pub fn holds_each(self, op: Binary, [a, b]: [Operand; 2]) -> bool {
        let ends = |it: Operand| [Some(it.least), i128::try_from(it.greatest).ok()];
        let result = |x: Option<i128>, y: Option<i128>| match op {
            Binary::Add => x?.checked_add(y?),
            Binary::Sub => x?.checked_sub(y?),
            _ => x?.checked_mul(y?),
        };
        let is_held = |number: i128| self.least <= number && (number < 0 || number as u128 <= self.greatest);
        ends(a).into_iter().all(|x| ends(b).into_iter().all(|y| result(x, y).is_some_and(is_held)))
    }

    pub fn is_natural(self) -> bool {
        self.least >= 0
    }

    /// The bits of a signed integer that holds it.
    pub fn signed_bits(self) -> u32 {
        129 - (self.greatest | !self.least.min(-1) as u128).leading_zeros()
    }

    /// The most that it can be as a count, which is read as unsigned.
    pub fn most(self) -> u128 {
        if self.is_natural() { self.greatest } else { u128::MAX }
    }
}
