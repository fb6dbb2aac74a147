//! Symbolic n-bit words: integers that are kept in the signed range.

use dashu_int::IBig;

use super::diagrams::Diagrams;
use super::integer::Int;
use crate::contract::Measure;
use crate::word::{Binary, Outcome, Table, Trap, Ty, Words};

pub(super) struct Symbolic<'a> {
    pub diagrams: &'a Diagrams,
    pub bits: u64,
}

impl Symbolic<'_> {
    pub fn cut(&self, a: &Int) -> Outcome<Int> {
        self.diagrams.wrap(a, self.bits, true)
    }

    /// The number that the word stands for.
    pub fn read(&self, a: &Int, signed: bool) -> Outcome<Int> {
        self.diagrams.wrap(a, self.bits, signed)
    }

    fn apply(&self, op: Binary, a: &Int, b: &Int) -> Outcome<Int> {
        self.cut(&self.diagrams.apply(op, a, b, self.bits as usize)?)
    }

    fn divide(&self, op: Binary, a: &Int, b: &Int) -> Outcome<Int> {
        if self.is_nonzero(b)? {
            self.apply(op, &self.read(a, false)?, &self.read(b, false)?)
        } else {
            Err(Trap::ZeroDivisor)
        }
    }
}

impl Words for Symbolic<'_> {
    type Word = Int;

    fn bits(&self) -> u64 {
        self.bits
    }

    fn word(&self, number: &IBig) -> Outcome<Int> {
        self.cut(&Int::Known(number.clone()))
    }

    fn small(&self, number: u64) -> Int {
        Int::Known(crate::word::wrap(number.into(), self.bits, true))
    }

    fn table(&self, table: Table, index: u64) -> Outcome<Int> {
        self.diagrams.budget.admit(if table == Table::Powers { index.min(self.bits) } else { self.bits } / 2)?;
        self.word(&table.build(index, self.bits).into())
    }

    fn add(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.apply(Binary::Add, a, b)
    }

    fn sub(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.apply(Binary::Sub, a, b)
    }

    fn mul(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.apply(Binary::Mul, a, b)
    }

    fn div(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.divide(Binary::Div, a, b)
    }

    fn rem(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.divide(Binary::Mod, a, b)
    }

    fn and(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.apply(Binary::And, a, b)
    }

    fn or(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.apply(Binary::Or, a, b)
    }

    fn xor(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.apply(Binary::Xor, a, b)
    }

    fn not(&self, a: &Int) -> Outcome<Int> {
        self.apply(Binary::Xor, a, &Int::known(-1))
    }

    fn shl(&self, a: &Int, count: u64) -> Outcome<Int> {
        self.cut(&self.diagrams.shift(a, count.min(self.bits) as i64, self.bits as usize)?)
    }

    fn shr(&self, a: &Int, count: u64) -> Outcome<Int> {
        self.cut(&self.diagrams.shift(&self.read(a, false)?, -(count.min(self.bits) as i64), usize::MAX)?)
    }

    fn extend(&self, a: &Int, width: u32, signed: bool) -> Outcome<Int> {
        self.diagrams.wrap(a, width.into(), signed)
    }

    fn ones(&self, a: &Int) -> Outcome<Int> {
        self.cut(&self.diagrams.measure(Measure::Ones, &self.read(a, false)?)?)
    }

    fn leading_zeros(&self, a: &Int) -> Outcome<Int> {
        self.sub(&Int::known(self.bits), &self.diagrams.measure(Measure::Length, &self.read(a, false)?)?)
    }

    fn trailing_zeros(&self, a: &Int) -> Outcome<Int> {
        self.cut(&self.diagrams.measure(Measure::TrailingZeros { of_zero: self.bits }, &self.read(a, false)?)?)
    }

    fn equal(&self, a: &Int, b: &Int) -> Outcome<Int> {
        self.apply(Binary::Eq, a, b)
    }

    fn less(&self, a: &Int, b: &Int, signed: [bool; 2]) -> Outcome<Int> {
        self.apply(Binary::Lt, &self.read(a, signed[0])?, &self.read(b, signed[1])?)
    }

    fn is_nonzero(&self, a: &Int) -> Outcome<bool> {
        Ok(!self.diagrams.decide(&self.diagrams.equal(a, &Int::default())?)?)
    }

    fn is_negative(&self, a: &Int) -> Outcome<bool> {
        self.diagrams.decide(&a.sign())
    }

    fn offset(&self, a: &Int, signed: bool, low: i64, len: u64) -> Outcome<Option<u64>> {
        let (diagrams, a) = (self.diagrams, self.read(a, signed)?);
        let inside = diagrams.without(
            &diagrams.less(&a, &Int::known(i128::from(low) + i128::from(len)))?,
            &diagrams.less(&a, &Int::known(low))?,
        )?;
        Ok(if diagrams.decide(&inside)? { (diagrams.exact(&a)? - low).try_into().ok() } else { None })
    }

    fn fits(&self, op: Binary, a: &Int, b: &Int, signed: [bool; 2], ty: Ty) -> Outcome<bool> {
        let diagrams = self.diagrams;
        let exact = diagrams.apply(op, &self.read(a, signed[0])?, &self.read(b, signed[1])?, usize::MAX)?;
        let kept = diagrams.wrap(&exact, ty.width(self.bits), ty.is_signed())?;
        let inputs = diagrams.inputs.borrow().clone();
        diagrams.decide(&diagrams.equal_among(inputs, &exact, &kept)?)
    }

    fn signed(&self, a: &Int) -> Outcome<IBig> {
        self.diagrams.exact(a)
    }

    fn max_memory(&self) -> u64 {
        self.diagrams.max_memory
    }

    /// A running state is held to the same limit as the interpreter's, and must also fit beside the diagrams.
    fn hold(&self, bytes: u64) -> Outcome<()> {
        if bytes <= self.max_memory() { self.diagrams.budget.admit(bytes) } else { Err(Trap::Exhausted) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::diagrams::Bit;
    use super::*;
    use crate::inputs::Domain;

    use crate::word::conformance::{cases, conforms, seeded};

    proptest! {
        #![proptest_config(seeded(300))]

        /// Each operand is a different word for other inputs, so the circuits are really built.
        #[test]
        fn symbolic_words_match_the_reference(case in cases(vec![1, 2, 3, 5, 8, 33, 64, 65, 130]), known in 0..4_usize) {
            let domain = Domain::new([Ty::Boolean; 2].into_iter(), 8, None);
            Diagrams::with(&domain, 1 << 24, None, |diagrams| {
                let words = Symbolic { diagrams, bits: case.n };
                let switches: Vec<Bit> = diagrams.arguments(&domain, &Bit::TRUE).unwrap().iter().map(|argument| argument.bit(0)).collect();
                diagrams.inputs.replace(diagrams.and(&switches[0], &switches[1]).unwrap());
                let lift = |position: usize, number: &IBig| {
                    let decoy = if position == known { number.clone() } else { !number * 3 };
                    diagrams.choose(&switches[position], &words.word(number).unwrap(), &words.word(&decoy).unwrap()).unwrap()
                };
                conforms(&words, lift, &case);
            });
        }
    }
}
