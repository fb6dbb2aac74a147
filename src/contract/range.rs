//! The least and the greatest value that a term can have, when only those of its leaves are known.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::Measure;
use super::concrete::constant;
use super::term::{Function, Term};
use crate::isa::Code;
use crate::source::descend;
use crate::word::{Binary, bit_length};

/// The numbers from `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: IBig,
    pub high: IBig,
}

impl Range {
    pub fn new(low: impl Into<IBig>, high: impl Into<IBig>) -> Range {
        Range { low: low.into(), high: high.into() }
    }

    pub fn only(number: impl Into<IBig>) -> Range {
        let number = number.into();
        Range::new(number.clone(), number)
    }

    /// The numbers that `width` bits can stand for.
    pub fn of_width(width: u64, signed: bool) -> Range {
        let power = IBig::ONE << (width - u64::from(signed)) as usize;
        Range::new(if signed { -&power } else { IBig::ZERO }, power - 1)
    }

    /// Its number, if it has only one.
    pub fn point(&self) -> Option<&IBig> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn contains(&self, number: &IBig) -> bool {
        self.low <= *number && *number <= self.high
    }

    pub fn is_within(&self, other: &Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn is_natural(&self) -> bool {
        self.low >= IBig::ZERO
    }

    /// The numbers in both, if there are any.
    pub fn meet(&self, other: &Range) -> Option<Range> {
        let (low, high) = ((&self.low).max(&other.low), (&self.high).min(&other.high));
        (low <= high).then(|| Range::new(low.clone(), high.clone()))
    }

    pub fn join(&self, other: &Range) -> Range {
        Range::new((&self.low).min(&other.low).clone(), (&self.high).max(&other.high).clone())
    }

    pub fn plus(&self, other: &Range) -> Range {
        Range::new(&self.low + &other.low, &self.high + &other.high)
    }

    pub fn minus(&self, other: &Range) -> Range {
        Range::new(&self.low - &other.high, &self.high - &other.low)
    }

    pub fn negated(&self) -> Range {
        Range::new(-&self.high, -&self.low)
    }

    fn magnitudes(&self) -> Range {
        let (a, b) = (self.low.clone().abs(), self.high.clone().abs());
        let least = if self.contains(&IBig::ZERO) { IBig::ZERO } else { (&a).min(&b).clone() };
        Range::new(least, a.max(b))
    }

    fn length(&self) -> u64 {
        bit_length(&self.low).max(bit_length(&self.high))
    }

    /// The range of an operation that is monotone in each operand while the other stays.
    pub fn corners(&self, other: &Range, op: impl Fn(&IBig, &IBig) -> IBig) -> Range {
        let along = |a: &IBig| Range::only(op(a, &other.low)).join(&Range::only(op(a, &other.high)));
        along(&self.low).join(&along(&self.high))
    }
}

/// `None` unless the term certainly has a value. `leaf` answers for quantities, calls and what is
/// made of arrays.
pub(crate) fn range(term: &Term, code: &Code, leaf: &mut dyn FnMut(&Term) -> Option<Range>) -> Option<Range> {
    let mut of = |term: &Term| descend(|| range(term, code, leaf));
    let number = |range: &Range| range.point().cloned().map(Term::Number);
    let exactly = |term: Term| constant(&term, code).map(Range::only);
    match term {
        Term::Number(number) => Some(Range::only(number.clone())),
        Term::Quantity(_) | Term::Call(..) | Term::Item { .. } | Term::Bound(_) => leaf(term),
        Term::Builtin(..) | Term::Fold { .. } => constant(term, code).map(Range::only).or_else(|| leaf(term)),
        Term::Unary(function, operand) => {
            let a = of(operand)?;
            match number(&a) {
                Some(a) => exactly(Term::unary(*function, a)),
                None => unary(*function, a, code.bits),
            }
        }
        Term::Binary(op, operands) => {
            let (a, b) = (of(&operands[0])?, of(&operands[1])?);
            match a.point().and(b.point()) {
                Some(_) => exactly(Term::binary(*op, number(&a)?, number(&b)?)),
                None => binary(*op, &a, &b, code.bits),
            }
        }
        Term::ShortCircuit { deciding, operands } => {
            let (first, decided) = (of(&operands[0])?, Range::only(*deciding));
            match first.point() {
                Some(truth) if truth.is_zero() != *deciding => Some(first),
                Some(_) => of(&operands[1]),
                None => Some(of(&operands[1])?.join(if *deciding { &first } else { &decided })),
            }
        }
        Term::Choice(operands) => match of(&operands[0])?.point() {
            Some(truth) => of(&operands[1 + usize::from(truth.is_zero())]),
            None => Some(of(&operands[1])?.join(&of(&operands[2])?)),
        },
        Term::Extreme { greatest, operands } => {
            let pick = |a: &IBig, b: &IBig| if *greatest { a.max(b) } else { a.min(b) }.clone();
            Some(of(&operands[0])?.corners(&of(&operands[1])?, pick))
        }
        Term::Element(array, indices) => {
            let indices = indices.iter().map(|index| number(&of(index)?)).collect::<Option<_>>()?;
            exactly(Term::Element(*array, indices))
        }
    }
}

fn unary(function: Function, a: Range, n: u64) -> Option<Range> {
    let lengths = |a: Range| Range::new(bit_length(&a.low), bit_length(&a.high));
    match function {
        Function::Abs => Some(a.magnitudes()),
        Function::Square => binary(Binary::Mul, &a.magnitudes(), &a.magnitudes(), n),
        Function::Log2 => (a.low > IBig::ZERO).then(|| lengths(a).minus(&Range::only(1))),
        Function::Measure(Measure::Length) => Some(lengths(a.magnitudes())),
        Function::Measure(Measure::Ones) => Some(Range::new(!a.contains(&IBig::ZERO), a.length())),
        Function::Measure(Measure::TrailingZeros { of_zero }) => Some(Range::new(0, a.length().max(of_zero))),
        Function::Wrap { width, signed } => {
            let all = Range::of_width(width, signed);
            Some(if a.is_within(&all) { a } else { all })
        }
        Function::Table(_) => Some(Range::of_width(n, false)),
    }
}

pub(super) fn binary(op: Binary, a: &Range, b: &Range, n: u64) -> Option<Range> {
    let truth = |always: bool, never: bool| Some(Range::new(always, !never));
    let count = |count: &IBig| usize::try_from(count).unwrap_or(usize::MAX).min(a.length() as usize + 1);
    // Far enough from the lengths at which `evaluate` gives up.
    let longest = 4 * n + 1024;
    match op {
        Binary::Add => Some(a.plus(b)),
        Binary::Sub => Some(a.minus(b)),
        Binary::Mul => (a.length() + b.length() <= 4 * longest).then(|| a.corners(b, |a, b| a * b)),
        Binary::Div | Binary::Mod if b.contains(&IBig::ZERO) => None,
        Binary::Div => Some(a.corners(b, |a, b| a / b)),
        Binary::Mod => {
            let greatest: IBig = b.magnitudes().high - 1;
            a.join(&Range::only(0)).meet(&Range::new(-&greatest, greatest))
        }
        Binary::Shl if b.is_within(&Range::new(0, longest)) => {
            Some(a.corners(b, |a, b| a << usize::try_from(b).unwrap_or_default()))
        }
        Binary::Shr | Binary::Sar if b.is_natural() => Some(a.corners(b, |a, b| a >> count(b))),
        Binary::FloorDiv if a.is_natural() && b.is_natural() => binary(Binary::Div, a, b, n),
        Binary::FloorMod if a.is_natural() && b.is_natural() => binary(Binary::Mod, a, b, n),
        Binary::Shl | Binary::Shr | Binary::Sar => None,
        Binary::FloorDiv | Binary::CeilDiv | Binary::FloorMod | Binary::FloorShr => None,
        Binary::And if a.is_natural() || b.is_natural() => {
            let ceilings = [a, b].into_iter().filter(|range| range.is_natural()).map(|range| &range.high);
            Some(Range::new(0, ceilings.min()?.clone()))
        }
        Binary::And | Binary::Or | Binary::Xor => {
            let signed = !a.is_natural() || !b.is_natural();
            Some(Range::of_width(a.length().max(b.length()) + u64::from(signed), signed))
        }
        Binary::Rol | Binary::Ror => Some(Range::of_width(n, false)),
        Binary::Eq => truth(false, a.meet(b).is_none()),
        Binary::Ne => truth(a.meet(b).is_none(), false),
        Binary::Lt => truth(a.high < b.low, a.low >= b.high),
        Binary::Le | Binary::UpTo => truth(a.high <= b.low, a.low > b.high),
        Binary::Gt => binary(Binary::Lt, b, a, n),
        Binary::Ge | Binary::DownTo => binary(Binary::Le, b, a, n),
    }
}
