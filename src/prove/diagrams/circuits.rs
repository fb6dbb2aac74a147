//! Arithmetic as circuits of diagrams.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::integer::{Int, Vector};
use super::sets::{Bit, Diagrams};
use crate::contract::{Measure, on_integers};
use crate::prove::symbolic::{Logic, Sets};
use crate::word::{Binary, Outcome, Trap, bit_length, wrap};

/// A divisor or a factor with at most this many possible values is split into its cases.
const FEW_CASES: usize = 300;
/// So is the factor of a constant, in a search by cases.
const VERY_FEW_CASES: usize = 16;

impl Logic for Diagrams {
    type Int = Int;

    /// Merging turns known values into diagrams. A search by cases has other means to keep them.
    fn most_apart(&self) -> usize {
        if self.is_by_cases.get() { 1 } else { 8 }
    }

    fn known(a: &Int) -> Option<&IBig> {
        if let Int::Known(number) = a { Some(number) } else { None }
    }

    fn length(&self, a: &Int) -> u64 {
        a.len() as u64
    }

    fn flag(&self, condition: Bit) -> Outcome<Int> {
        Ok(Int::from_truth(condition))
    }

    fn negative(&self, a: &Int) -> Outcome<Bit> {
        Ok(a.sign())
    }

    fn apply(&self, op: Binary, a: &Int, b: &Int, width: usize) -> Outcome<Int> {
        if let (Int::Known(a), Int::Known(b)) = (a, b) {
            return Ok(Int::Known(on_integers(op, a, b)));
        }
        let longer = a.len().max(b.len());
        let bitwise = |combine: fn(&Diagrams, &Bit, &Bit) -> Outcome<Bit>| {
            self.vector(longer, |i| combine(self, &a.bit(i), &b.bit(i)))
        };
        match op {
            Binary::Add | Binary::Sub => self.sum(a, b, op == Binary::Sub, width),
            Binary::Mul => self.product(a, b, width),
            Binary::Div | Binary::Mod => self.division(op, a, b),
            Binary::And => bitwise(Diagrams::and),
            Binary::Or => bitwise(Diagrams::or),
            Binary::Xor => bitwise(Diagrams::xor),
            Binary::Eq => self.equal(a, b).map(Int::from_truth),
            Binary::Lt => self.less(a, b).map(Int::from_truth),
            _ => unreachable!("the other operators are derived from these"),
        }
    }

    /// Beyond a function's `requires`, it and its reference may differ in ways that no small diagram describes.
    fn equal_among(&self, inputs: Bit, a: &Int, b: &Int) -> Outcome<Bit> {
        (0..a.len().max(b.len())).try_fold(inputs, |equal, i| self.without(&equal, &self.xor(&a.bit(i), &b.bit(i))?))
    }

    fn less(&self, a: &Int, b: &Int) -> Outcome<Bit> {
        let sign = a.len().max(b.len()) - 1;
        (0..=sign).try_fold(Bit::FALSE, |less, i| {
            self.select(&self.xor(&a.bit(i), &b.bit(i))?, &if i == sign { a.bit(i) } else { b.bit(i) }, &less)
        })
    }

    fn choose(&self, condition: &Bit, then: &Int, otherwise: &Int) -> Outcome<Int> {
        if then == otherwise {
            return Ok(then.clone());
        }
        self.vector(then.len().max(otherwise.len()), |i| self.select(condition, &then.bit(i), &otherwise.bit(i)))
    }

    fn shift(&self, a: &Int, up: i64, width: usize) -> Outcome<Int> {
        let places = usize::try_from(up.unsigned_abs()).unwrap_or(usize::MAX);
        match a {
            Int::Known(a) if up >= 0 => Ok(Int::Known(a << places)),
            Int::Known(number) => Ok(Int::Known(number >> places.min(a.len()))),
            _ if up >= 0 => self
                .vector((a.len() + places).min(width), |i| Ok(i.checked_sub(places).map_or(Bit::FALSE, |i| a.bit(i)))),
            _ => self.vector(a.len().saturating_sub(places).max(1), |i| Ok(a.bit(i.saturating_add(places)))),
        }
    }

    fn wrap(&self, a: &Int, width: u64, signed: bool) -> Outcome<Int> {
        let width_in_bits = width as usize;
        match a {
            Int::Known(a) => Ok(Int::Known(wrap(a.clone(), width, signed))),
            _ if a.len() <= width_in_bits && (signed || a.sign().is_false()) => Ok(a.clone()),
            _ => self.vector(width_in_bits + usize::from(!signed), |i| {
                Ok(if i < width_in_bits { a.bit(i) } else { Bit::FALSE })
            }),
        }
    }

    fn exact(&self, a: &Int) -> Outcome<IBig> {
        let bits = match a {
            Int::Known(number) => return Ok(number.clone()),
            Int::Bits(bits) => bits,
        };
        let sign = -IBig::from(self.decide(&a.sign())?);
        bits.iter().rev().try_fold(sign, |high, bit| Ok(2 * high + IBig::from(self.decide(bit)?)))
    }

    fn cases(&self, a: &Int, inputs: &Bit, most: usize) -> Outcome<Option<Vec<(IBig, Bit)>>> {
        let mut cases = vec![(IBig::ZERO, inputs.clone())];
        for position in (0..a.len()).rev() {
            let (bit, digit) = (a.bit(position), if position + 1 == a.len() { -1 } else { 1 });
            for (high, inputs) in std::mem::take(&mut cases) {
                let parts = [(2 * &high, self.without(&inputs, &bit)?), (2 * high + digit, self.and(&inputs, &bit)?)];
                cases.extend(parts.into_iter().filter(|(_, inputs)| !inputs.is_false()));
            }
            if cases.len() > most {
                return Ok(None);
            }
        }
        Ok(Some(cases))
    }

    fn measure(&self, measure: Measure, a: &Int) -> Outcome<Int> {
        let mut positions = 0..a.len() - 1;
        match (measure, a) {
            (Measure::Ones, Int::Known(a)) => Ok(Int::known(a.unsigned_abs().count_ones())),
            (Measure::Ones, _) => positions.try_fold(Int::default(), |ones, i| {
                self.apply(Binary::Add, &ones, &Int::from_truth(a.bit(i)), usize::MAX)
            }),
            (Measure::Length, Int::Known(a)) => Ok(Int::known(bit_length(a))),
            (Measure::Length, _) => {
                positions.try_fold(Int::default(), |length, i| self.choose(&a.bit(i), &Int::known(i + 1), &length))
            }
            (Measure::TrailingZeros { of_zero }, _) => {
                positions.try_rfold(Int::known(of_zero), |zeros, i| self.choose(&a.bit(i), &Int::known(i), &zeros))
            }
        }
    }
}

impl Diagrams {
    fn vector(&self, len: usize, bit: impl FnMut(usize) -> Outcome<Bit>) -> Outcome<Int> {
        // It grows by doubling. A vector of a large share of the limit could only waste the time.
        self.budget.admit(Vector::bytes(len).saturating_mul(2))?;
        if Vector::bytes(len).saturating_mul(16) > self.max_memory.max(1 << 20) {
            return Err(Trap::Exhausted);
        }
        (0..len).map(bit).collect::<Outcome<_>>().map(Int::from_bits)
    }

    fn sum(&self, a: &Int, b: &Int, subtract: bool, width: usize) -> Outcome<Int> {
        let (len, mut carry) = ((a.len().max(b.len()) + 1).min(width), Bit::Constant(subtract));
        self.vector(len, |i| {
            let (x, y) = (a.bit(i), self.xor(&b.bit(i), &Bit::Constant(subtract))?);
            let differ = self.xor(&x, &y)?;
            let digit = self.xor(&differ, &carry)?;
            if i + 1 < len {
                carry = self.select(&differ, &carry, &x)?;
            }
            Ok(digit)
        })
    }

    fn has_few_values(&self, a: &Int) -> Outcome<bool> {
        Ok(self.cases(a, &self.inputs(), FEW_CASES)?.is_some())
    }

    /// Whether to fork on the factor of a constant, which spreads it over a word of `width` bits.
    fn splits(&self, factor: &Int, constant: &IBig, width: usize) -> Outcome<bool> {
        let spreads = width != usize::MAX && constant.unsigned_abs().count_ones() > 3;
        Ok(self.is_by_cases.get() && spreads && self.cases(factor, &self.inputs(), VERY_FEW_CASES)?.is_some())
    }

    /// Shifts and adds, from the multiplier's top bit down. Each partial sum is then the low part
    /// of the product of a shorter word, moved up; from the bottom up the diagrams explode.
    fn product(&self, a: &Int, b: &Int, width: usize) -> Outcome<Int> {
        let (x, multiplier) = match (a, b) {
            (x, Int::Known(constant)) | (Int::Known(constant), x) if self.splits(x, constant, width)? => {
                return Ok(Int::Known(self.exact(x)? * constant));
            }
            (x, Int::Known(constant)) | (Int::Known(constant), x) => (x, Int::Known(constant.clone())),
            _ if self.has_few_values(b)? => return self.apply(Binary::Mul, a, &Int::Known(self.exact(b)?), width),
            _ if self.has_few_values(a)? => return self.apply(Binary::Mul, b, &Int::Known(self.exact(a)?), width),
            _ => (a, b.clone()),
        };
        let (sign, mut sum) = (multiplier.len() - 1, Int::default());
        for position in (0..=sign.min(width - 1)).rev() {
            let row =
                self.choose(&multiplier.bit(position), &self.shift(x, position as i64, width)?, &Int::default())?;
            if row != Int::default() {
                sum = self.sum(&sum, &row, position == sign, width)?;
            }
        }
        Ok(sum)
    }

    fn negated_if(&self, negate: bool, a: &Int) -> Outcome<Int> {
        if negate { self.apply(Binary::Sub, &Int::default(), a, usize::MAX) } else { Ok(a.clone()) }
    }

    /// Restoring division, toward zero. The divisor is not zero for the present inputs.
    fn division(&self, op: Binary, a: &Int, b: &Int) -> Outcome<Int> {
        if matches!(b, Int::Bits(_)) && self.has_few_values(b)? {
            return self.apply(op, a, &Int::Known(self.exact(b)?), usize::MAX);
        }
        let (a_negative, b_negative) = (self.decide(&a.sign())?, self.decide(&b.sign())?);
        let (dividend, divisor) = (self.negated_if(a_negative, a)?, self.negated_if(b_negative, b)?);
        let (mut quotient, mut remainder) = (vec![Bit::FALSE; dividend.len()], Int::default());
        for position in (0..dividend.len() - 1).rev() {
            let brought_down = self.vector(remainder.len() + 1, |i| {
                Ok(if i == 0 { dividend.bit(position) } else { remainder.bit(i - 1) })
            })?;
            let reduced = self.apply(Binary::Sub, &brought_down, &divisor, usize::MAX)?;
            quotient[position] = self.not(&reduced.sign())?;
            remainder = self.choose(&quotient[position], &reduced, &brought_down)?;
        }
        match op {
            Binary::Div => self.negated_if(a_negative != b_negative, &Int::from_bits(quotient)),
            _ => self.negated_if(a_negative, &remainder),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::inputs::Domain;
    use crate::prove::symbolic::Symbolic;
    use crate::prove::task::Clock;
    use crate::word::conformance::{cases, conforms, seeded};
    use crate::word::{Ty, Words};

    proptest! {
        #![proptest_config(seeded(300))]

        /// Each operand is a different word for other inputs, so the circuits are really built.
        #[test]
        fn symbolic_words_match_the_reference(case in cases(vec![1, 2, 3, 5, 8, 33, 64, 65, 130]), known in 0..4_usize) {
            let domain = Domain::new([Ty::Boolean; 2].into_iter(), 8, None);
            Diagrams::with(&domain, 1 << 24, Clock::default(), |diagrams| {
                let words = Symbolic { logic: diagrams, bits: case.n };
                let switches: Vec<Bit> = diagrams.arguments(&domain, &Bit::TRUE).unwrap().iter().map(|argument| argument.bit(0)).collect();
                diagrams.turn_to(diagrams.and(&switches[0], &switches[1]).unwrap());
                let lift = |position: usize, number: &IBig| {
                    let decoy = if position == known { number.clone() } else { !number * 3 };
                    diagrams.choose(&switches[position], &words.word(number).unwrap(), &words.word(&decoy).unwrap()).unwrap()
                };
                conforms(&words, lift, &case);
            });
        }
    }
}
