//! From what is known of a term's value back to the arguments in it.

use dashu_int::ops::{DivEuclid, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::set::{Residue, Set};
use crate::contract::{Function, Measure, Quantity, Range, Term, range};
use crate::isa::Code;
use crate::word::Binary;

/// Each level looks at all those below it, so a deep term is followed only so far.
const DEEPEST: u32 = 24;

/// Narrows the sets of a cell. No method loses an input on which the term has a value as stated, and
/// each gives `None` if there is no such input.
pub(super) struct Inverter<'a> {
    code: &'a Code,
    cell: &'a mut [Set],
    depth: u32,
}

pub(super) fn range_in(term: &Term, code: &Code, cell: &[Set]) -> Option<Range> {
    range(term, code, &mut |leaf| match *leaf {
        Term::Quantity(Quantity::Argument(position)) => cell.get(position).map(|set| set.range.clone()),
        _ => None,
    })
}

fn low_bits(count: usize) -> IBig {
    UBig::ones(count).into()
}

impl<'a> Inverter<'a> {
    pub fn new(code: &'a Code, cell: &'a mut [Set]) -> Inverter<'a> {
        Inverter { code, cell, depth: 0 }
    }

    fn range(&self, term: &Term) -> Option<Range> {
        range_in(term, self.code, self.cell)
    }

    fn point(&self, term: &Term) -> Option<IBig> {
        self.range(term)?.point().cloned()
    }

    /// A number of bits that is worth making a mask of.
    fn count(&self, number: &IBig) -> Option<usize> {
        usize::try_from(number).ok().filter(|&count| count as u64 <= 4 * self.code.bits + 1024)
    }

    /// One operand of a commutative operator, and the one value of the other.
    fn beside_point<'t>(&self, [a, b]: &'t [Term; 2]) -> Option<(&'t Term, IBig)> {
        self.point(b).map(|b| (a, b)).or_else(|| Some((b, self.point(a)?)))
    }

    fn deeper(&mut self, narrow: impl FnOnce(&mut Inverter) -> Option<()>) -> Option<()> {
        if self.depth == DEEPEST {
            return Some(());
        }
        narrow(&mut Inverter { code: self.code, cell: self.cell, depth: self.depth + 1 })
    }

    /// The term lies in `target`.
    pub fn within(&mut self, term: &Term, target: &Range) -> Option<()> {
        let Some(known) = self.range(term) else { return Some(()) };
        let target = known.meet(target)?;
        if target == known {
            return Some(());
        }
        self.deeper(|inverter| match term {
            Term::Quantity(Quantity::Argument(position)) => inverter.cell[*position].keep_range(&target),
            Term::Unary(function, operand) => inverter.unary(*function, operand, &target),
            Term::Binary(op, operands) => inverter.binary(*op, operands, &target),
            Term::Extreme { greatest, operands } => operands.iter().try_for_each(|operand| match greatest {
                true => inverter.bounded(operand, None, Some(target.high.clone())),
                false => inverter.bounded(operand, Some(target.low.clone()), None),
            }),
            _ => Some(()),
        })
    }

    pub fn bounded(&mut self, term: &Term, low: Option<IBig>, high: Option<IBig>) -> Option<()> {
        let Some(known) = self.range(term) else { return Some(()) };
        self.within(term, &Range::new(low.unwrap_or(known.low), high.unwrap_or(known.high)))
    }

    fn magnitude(&mut self, term: &Term, magnitudes: Range) -> Option<()> {
        let Some(known) = self.range(term) else { return Some(()) };
        let sides = [known.meet(&magnitudes), known.meet(&magnitudes.negated())];
        self.within(term, &sides.into_iter().flatten().reduce(|a, b| a.join(&b))?)
    }

    fn unary(&mut self, function: Function, a: &Term, target: &Range) -> Option<()> {
        let counts = self.count(&target.low).zip(self.count(&target.high));
        match (function, counts) {
            (Function::Abs, _) => self.magnitude(a, target.clone()),
            (Function::Square, _) => {
                let root = |square: &IBig| square.unsigned_abs().sqrt();
                self.magnitude(a, Range::new(root(&target.low), root(&target.high)))
            }
            (Function::Log2, Some((low, high))) => self.within(a, &Range::new(IBig::ONE << low, low_bits(high + 1))),
            (Function::Measure(Measure::Length), Some((low, high))) => {
                self.magnitude(a, Range::new(IBig::ONE << low >> 1, low_bits(high)))
            }
            (Function::Measure(Measure::TrailingZeros { of_zero }), Some((low, high))) => {
                let is_exact = low == high && low as u64 != of_zero;
                self.bits(a, low_bits(low), IBig::from(is_exact) << low)
            }
            (Function::Measure(Measure::Ones), _) => match a {
                Term::Unary(Function::Wrap { width, signed: false }, argument)
                    if let Term::Quantity(Quantity::Argument(position)) = **argument =>
                {
                    let set = &mut self.cell[position];
                    let is_pattern = set.width == *width || (set.width < *width && set.range.is_natural());
                    if is_pattern { set.keep_weights(target) } else { Some(()) }
                }
                _ => Some(()),
            },
            (Function::Wrap { width, signed }, _) => self.wrapped(a, width, signed, target),
            _ => Some(()),
        }
    }

    fn wrapped(&mut self, a: &Term, width: u64, signed: bool, target: &Range) -> Option<()> {
        let (Some(known), all) = (self.range(a), Range::of_width(width, signed)) else { return Some(()) };
        // The operand is the value plus some number of whole turns.
        let turns = |excess: IBig| excess >> width as usize;
        let (fewest, most) = (-turns(&target.high - &known.low), turns(&known.high - &target.low));
        self.within(a, &target.plus(&Range::new(fewest << width as usize, most << width as usize)))?;
        match target.point() {
            Some(value) if !known.is_within(&all) => {
                self.congruent(a, Residue::of(value.clone(), UBig::ONE << width as usize))
            }
            _ => Some(()),
        }
    }

    fn binary(&mut self, op: Binary, operands: &[Term; 2], target: &Range) -> Option<()> {
        let [a, b] = operands;
        let (Some(left), Some(right)) = (self.range(a), self.range(b)) else { return Some(()) };
        let count = right.point().and_then(|count| self.count(count));
        match op {
            Binary::Add => self.within(a, &target.minus(&right)).and_then(|()| self.within(b, &target.minus(&left))),
            Binary::Sub => self.within(a, &target.plus(&right)).and_then(|()| self.within(b, &left.minus(target))),
            Binary::Mul => self.factor(a, &right, target).and_then(|()| self.factor(b, &left, target)),
            Binary::Shl if let Some(count) = count => self.factor(a, &Range::only(IBig::ONE << count), target),
            Binary::Shr | Binary::Sar if let Some(count) = count => {
                self.within(a, &Range::new(&target.low << count, (&target.high << count) + low_bits(count)))
            }
            Binary::Div if let Some(divisor) = right.point() => {
                let quotients = if *divisor < IBig::ZERO { target.negated() } else { target.clone() };
                let (size, slack) = (divisor.unsigned_abs(), IBig::from(divisor.unsigned_abs()) - IBig::ONE);
                let below = if quotients.low > IBig::ZERO { IBig::ZERO } else { slack.clone() };
                let above = if quotients.high < IBig::ZERO { IBig::ZERO } else { slack };
                self.within(a, &Range::new(quotients.low * &size - below, quotients.high * &size + above))
            }
            Binary::Mod => {
                // A remainder has the sign of the dividend, and is no larger.
                let (low, high) = (Some(target.low.clone()), Some(target.high.clone()));
                self.bounded(a, low.filter(|low| *low > IBig::ZERO), high.filter(|high| *high < IBig::ZERO))?;
                match right.point().zip(target.point()) {
                    Some((divisor, rest)) => self.congruent(a, Residue::of(rest.clone(), divisor.unsigned_abs())),
                    None => Some(()),
                }
            }
            Binary::And | Binary::Or | Binary::Xor => {
                if op == Binary::Or && target.is_natural() {
                    operands
                        .iter()
                        .try_for_each(|operand| self.within(operand, &Range::new(0, target.high.clone())))?;
                }
                target.point().map_or(Some(()), |value| self.bitwise(op, operands, !value, value.clone()))
            }
            _ => Some(()),
        }
    }

    /// The term times one of `others` lies in `product`.
    fn factor(&mut self, term: &Term, others: &Range, product: &Range) -> Option<()> {
        if others.high < IBig::ZERO {
            return self.factor(term, &others.negated(), &product.negated());
        }
        if others.low <= IBig::ZERO {
            let greatest = (&product.low).unsigned_abs().max((&product.high).unsigned_abs());
            return if product.contains(&IBig::ZERO) {
                Some(())
            } else {
                self.magnitude(term, Range::new(1, greatest))
            };
        }
        let floors = |number: IBig| (&number).div_euclid(&others.low).max((&number).div_euclid(&others.high));
        self.within(term, &Range::new(-floors(-&product.low), floors(product.high.clone())))
    }

    /// The term has zeros and ones at least where these masks say.
    fn bits(&mut self, term: &Term, zeros: IBig, ones: IBig) -> Option<()> {
        if &zeros | &ones == IBig::NEG_ONE {
            return self.within(term, &Range::only(ones));
        }
        self.deeper(|inverter| match term {
            Term::Quantity(Quantity::Argument(position)) => inverter.cell[*position].keep_bits(&zeros, &ones),
            Term::Unary(Function::Wrap { width, .. }, a) => {
                let kept = low_bits(*width as usize);
                inverter.bits(a, zeros & &kept, ones & kept)
            }
            Term::Binary(op @ (Binary::And | Binary::Or | Binary::Xor), operands) => {
                inverter.bitwise(*op, operands, zeros, ones)
            }
            Term::Binary(op @ (Binary::Shl | Binary::Shr | Binary::Sar), operands) => {
                let Some(count) = inverter.point(&operands[1]).and_then(|count| inverter.count(&count)) else {
                    return Some(());
                };
                let back = |mask: IBig| if *op == Binary::Shl { mask >> count } else { mask << count };
                inverter.bits(&operands[0], back(zeros), back(ones))
            }
            _ => {
                // Sums and products keep only what is known of the lowest bits.
                let known = (!(zeros | &ones)).trailing_zeros().unwrap_or(0);
                inverter.congruent(term, Residue::of(ones, UBig::ONE << known))
            }
        })
    }

    fn bitwise(&mut self, op: Binary, operands: &[Term; 2], zeros: IBig, ones: IBig) -> Option<()> {
        match (op, self.beside_point(operands)) {
            (Binary::And, Some((a, mask))) => (&ones & !&mask).is_zero().then(|| self.bits(a, zeros & mask, ones))?,
            (Binary::Or, Some((a, mask))) => (&zeros & &mask).is_zero().then(|| self.bits(a, zeros, ones & !mask))?,
            (_, Some((a, mask))) => {
                let flipped = (&zeros | &ones) & mask;
                self.bits(a, zeros ^ &flipped, ones ^ flipped)
            }
            (Binary::And, None) => operands.iter().try_for_each(|a| self.bits(a, IBig::ZERO, ones.clone())),
            (Binary::Or, None) => operands.iter().try_for_each(|a| self.bits(a, zeros.clone(), IBig::ZERO)),
            _ => Some(()),
        }
    }

    fn congruent(&mut self, term: &Term, class: Residue) -> Option<()> {
        if class.modulus.is_one() {
            return Some(());
        }
        let residue = IBig::from(class.residue.clone());
        let like = |number: IBig| Residue::of(number, class.modulus.clone());
        self.deeper(|inverter| match term {
            Term::Quantity(Quantity::Argument(position)) => inverter.cell[*position].keep_residue(&class),
            Term::Binary(Binary::Add, operands) if let Some((a, b)) = inverter.beside_point(operands) => {
                inverter.congruent(a, like(residue - b))
            }
            Term::Binary(Binary::Sub, operands) if let Some(b) = inverter.point(&operands[1]) => {
                inverter.congruent(&operands[0], like(residue + b))
            }
            Term::Binary(Binary::Sub, operands) if let Some(a) = inverter.point(&operands[0]) => {
                inverter.congruent(&operands[1], like(a - residue))
            }
            Term::Binary(Binary::Mul, operands) if let Some((a, factor)) = inverter.beside_point(operands) => {
                inverter.congruent(a, class.divided(&factor)?)
            }
            _ => Some(()),
        })
    }
}
