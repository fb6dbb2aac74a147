//! Symbolic n-bit words: integers that are kept in the signed range.

use dashu_int::IBig;

use super::Logic;
use crate::contract::Measure;
use crate::word::{Binary, Outcome, Table, Trap, Ty, Words};

pub(in crate::prove) struct Symbolic<'a, L> {
    pub logic: &'a L,
    pub bits: u64,
}

impl<L: Logic> Symbolic<'_, L> {
    pub fn cut(&self, a: &L::Int) -> Outcome<L::Int> {
        self.logic.wrap(a, self.bits, true)
    }

    /// The number that the word stands for.
    pub fn read(&self, a: &L::Int, signed: bool) -> Outcome<L::Int> {
        self.logic.wrap(a, self.bits, signed)
    }

    fn apply(&self, op: Binary, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.cut(&self.logic.apply(op, a, b, self.bits as usize)?)
    }

    fn divide(&self, op: Binary, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        if self.is_nonzero(b)? {
            self.apply(op, &self.read(a, false)?, &self.read(b, false)?)
        } else {
            Err(Trap::ZeroDivisor)
        }
    }
}

impl<L: Logic> Words for Symbolic<'_, L> {
    type Word = L::Int;

    fn bits(&self) -> u64 {
        self.bits
    }

    fn word(&self, number: &IBig) -> Outcome<L::Int> {
        self.cut(&L::int(number.clone()))
    }

    fn small(&self, number: u64) -> L::Int {
        L::int(crate::word::wrap(number.into(), self.bits, true))
    }

    fn table(&self, table: Table, index: u64) -> Outcome<L::Int> {
        self.logic.admit(if table == Table::Powers { index.min(self.bits) } else { self.bits } / 2)?;
        self.word(&table.build(index, self.bits).into())
    }

    fn add(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::Add, a, b)
    }

    fn sub(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::Sub, a, b)
    }

    fn mul(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::Mul, a, b)
    }

    fn div(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.divide(Binary::Div, a, b)
    }

    fn rem(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.divide(Binary::Mod, a, b)
    }

    fn and(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::And, a, b)
    }

    fn or(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::Or, a, b)
    }

    fn xor(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::Xor, a, b)
    }

    fn not(&self, a: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::Xor, a, &L::int(-1))
    }

    fn shl(&self, a: &L::Int, count: u64) -> Outcome<L::Int> {
        self.cut(&self.logic.shift(a, count.min(self.bits) as i64, self.bits as usize)?)
    }

    fn shr(&self, a: &L::Int, count: u64) -> Outcome<L::Int> {
        self.cut(&self.logic.shift(&self.read(a, false)?, -(count.min(self.bits) as i64), usize::MAX)?)
    }

    fn extend(&self, a: &L::Int, width: u32, signed: bool) -> Outcome<L::Int> {
        self.logic.wrap(a, width.into(), signed)
    }

    fn ones(&self, a: &L::Int) -> Outcome<L::Int> {
        self.cut(&self.logic.measure(Measure::Ones, &self.read(a, false)?)?)
    }

    fn leading_zeros(&self, a: &L::Int) -> Outcome<L::Int> {
        self.sub(&L::int(self.bits), &self.logic.measure(Measure::Length, &self.read(a, false)?)?)
    }

    fn trailing_zeros(&self, a: &L::Int) -> Outcome<L::Int> {
        self.cut(&self.logic.measure(Measure::TrailingZeros { of_zero: self.bits }, &self.read(a, false)?)?)
    }

    fn equal(&self, a: &L::Int, b: &L::Int) -> Outcome<L::Int> {
        self.apply(Binary::Eq, a, b)
    }

    fn less(&self, a: &L::Int, b: &L::Int, signed: [bool; 2]) -> Outcome<L::Int> {
        self.apply(Binary::Lt, &self.read(a, signed[0])?, &self.read(b, signed[1])?)
    }

    fn is_nonzero(&self, a: &L::Int) -> Outcome<bool> {
        Ok(!self.logic.decide(&self.logic.zero(a)?)?)
    }

    fn is_negative(&self, a: &L::Int) -> Outcome<bool> {
        self.logic.decide(&self.logic.negative(a)?)
    }

    fn offset(&self, a: &L::Int, signed: bool, low: i64, len: u64) -> Outcome<Option<u64>> {
        let (logic, a) = (self.logic, self.read(a, signed)?);
        let inside = logic
            .without(&logic.less(&a, &L::int(i128::from(low) + i128::from(len)))?, &logic.less(&a, &L::int(low))?)?;
        let offset = if logic.decide(&inside)? { u64::try_from(logic.exact(&a)? - low).ok() } else { None };
        // On a path that no input takes, a number can seem to be inside and outside at once.
        Ok(offset.filter(|&offset| offset < len))
    }

    fn fits(&self, op: Binary, a: &L::Int, b: &L::Int, signed: [bool; 2], ty: Ty) -> Outcome<bool> {
        let logic = self.logic;
        let exact = logic.apply(op, &self.read(a, signed[0])?, &self.read(b, signed[1])?, usize::MAX)?;
        let kept = logic.wrap(&exact, ty.width(self.bits), ty.is_signed())?;
        let inputs = logic.inputs();
        logic.decide(&logic.equal_among(inputs, &exact, &kept)?)
    }

    fn signed(&self, a: &L::Int) -> Outcome<IBig> {
        self.logic.exact(a)
    }

    fn max_memory(&self) -> u64 {
        self.logic.max_memory()
    }

    /// A running state is held to the same limit as the interpreter's, and must also fit beside the tables.
    fn hold(&self, bytes: u64) -> Outcome<()> {
        if bytes <= self.max_memory() { self.logic.admit(bytes) } else { Err(Trap::Exhausted) }
    }
}
