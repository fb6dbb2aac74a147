//! What a term means, over concrete and symbolic integers alike.

use dashu_int::IBig;

use super::term::{Function, Quantity, Term};
use crate::isa::{ArrayId, Code, RoutineId};
use crate::machine::{Limit, Nested};
use crate::source::descend;
use crate::word::{Binary, Trap, Ty, Value};

/// Why a term has no value.
#[derive(Clone, Debug)]
pub(crate) enum Trouble {
    /// It has none by its meaning, as a division by zero.
    Undefined(String),
    Limit(Limit),
    /// See [`Trap::Undetermined`].
    Undetermined,
}

pub(crate) type Eval<T> = Result<T, Trouble>;

impl From<Trap> for Trouble {
    fn from(trap: Trap) -> Trouble {
        match trap {
            Trap::ZeroDivisor => Trouble::Undefined("it divides by zero".into()),
            Trap::Exhausted => Trouble::Limit(Limit::Memory),
            Trap::Undetermined => Trouble::Undetermined,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Measure {
    Ones,
    Length,
    TrailingZeros { of_zero: u64 },
}

/// Unbounded integers, and the run that a clause is about.
pub(crate) trait Integers {
    type Int: Clone;
    /// A number of some type, or an array of those.
    type Datum: Clone + Nested;

    fn int(&self, number: IBig) -> Self::Int;
    /// One of `+ - * and or xor = <`, or `div` or `mod` by a number that is not zero.
    fn apply(&self, op: Binary, a: &Self::Int, b: &Self::Int) -> Eval<Self::Int>;
    /// `a` times 2^`up`, rounded down.
    fn shift(&self, a: &Self::Int, up: i64) -> Eval<Self::Int>;
    fn wrap(&self, a: &Self::Int, width: u64, signed: bool) -> Eval<Self::Int>;
    fn measure(&self, measure: Measure, a: &Self::Int) -> Eval<Self::Int>;
    /// A number of bits that holds the magnitude of `a`.
    fn length_bound(&self, a: &Self::Int) -> u64;
    /// The one value of `a`. This is where a symbolic evaluation forks.
    fn exact(&self, a: &Self::Int) -> Eval<IBig>;
    fn quantity(&self, quantity: Quantity) -> Eval<Self::Int>;
    /// An argument, an output or the result.
    fn datum(&self, quantity: Quantity) -> Eval<Self::Datum>;
    fn number(datum: &Self::Datum) -> Self::Int;
    /// What a parameter of this type is given.
    fn passed(&self, number: Self::Int, ty: Ty) -> Self::Datum;
    fn call(&mut self, routine: RoutineId, arguments: Vec<Self::Datum>) -> Eval<Self::Datum>;
    /// The number, if it is the same for every input. This never forks.
    fn known(a: &Self::Int) -> Option<&IBig>;
    /// Counts one pass of a fold toward the limits.
    fn pass(&mut self) -> Eval<()>;
}

pub(crate) fn evaluate<I: Integers>(term: &Term, code: &Code, integers: &mut I) -> Eval<I::Int> {
    Evaluator { code, integers, bound: Vec::new() }.number(term)
}

pub(super) struct Evaluator<'a, I: Integers> {
    pub code: &'a Code,
    pub integers: &'a mut I,
    /// The variables of the folds around the term, the innermost last.
    pub bound: Vec<IBig>,
}

impl<'a, I: Integers> Evaluator<'a, I> {
    pub fn arithmetic(&self) -> Arithmetic<'_, I> {
        Arithmetic { integers: self.integers, n: self.code.bits }
    }

    pub fn number(&mut self, term: &Term) -> Eval<I::Int> {
        descend(|| self.number_here(term))
    }

    pub fn is_true(&mut self, term: &Term) -> Eval<bool> {
        let truth = self.number(term)?;
        Ok(!self.integers.exact(&truth)?.is_zero())
    }

    fn number_here(&mut self, term: &Term) -> Eval<I::Int> {
        match term {
            Term::Number(number) => Ok(self.integers.int(number.clone())),
            Term::Quantity(quantity) => self.integers.quantity(*quantity),
            Term::Unary(function, operand) => {
                let a = self.number(operand)?;
                self.arithmetic().unary(*function, a)
            }
            Term::Binary(op, operands) => {
                let (a, b) = (self.number(&operands[0])?, self.number(&operands[1])?);
                self.arithmetic().binary(*op, &a, &b)
            }
            Term::ShortCircuit { deciding, operands } => match self.is_true(&operands[0])? == *deciding {
                true => Ok(self.integers.int((*deciding).into())),
                false => self.number(&operands[1]),
            },
            Term::Choice(operands) => {
                let chosen = if self.is_true(&operands[0])? { 1 } else { 2 };
                self.number(&operands[chosen])
            }
            Term::Extreme { greatest, operands } => {
                let (a, b) = (self.number(&operands[0])?, self.number(&operands[1])?);
                Ok(if self.arithmetic().holds(&a, Binary::Lt, &b)? == *greatest { b } else { a })
            }
            Term::Element(array, indices) => {
                let element = &self.constants(*array, indices)?[0];
                Ok(self.integers.int(element.number()))
            }
            Term::Call(..) | Term::Item { .. } => self.datum(term).map(|datum| I::number(&datum)),
            Term::Builtin(builtin, operands) => self.builtin(*builtin, operands),
            Term::Fold { fold, operands, .. } => self.fold(*fold, operands),
            Term::Bound(depth) => {
                // Only a part of a clause that is looked at on its own can lack its fold.
                let variable = self.bound.iter().rev().nth(*depth).ok_or(Trouble::Undetermined)?;
                Ok(self.integers.int(variable.clone()))
            }
        }
    }

    /// The elements of a constant array to which the indices lead.
    pub fn constants(&mut self, array: ArrayId, indices: &[Term]) -> Eval<&'a [Value]> {
        let array = &self.code[array];
        let mut elements = &array.initial[..];
        for (index, dimension) in indices.iter().zip(&array.shape.dimensions) {
            let len = dimension.fixed_len().unwrap_or(0);
            let offset = self.offset(index, &array.name, dimension.low(), len)? as usize;
            let size = elements.len() / len as usize;
            elements = &elements[offset * size..][..size];
        }
        Ok(elements)
    }

    /// The place of an index among the `len` of an array that start at `low`.
    pub fn offset(&mut self, index: &Term, array: &str, low: i64, len: u64) -> Eval<u64> {
        let (index, arithmetic) = (self.number(index)?, self.arithmetic());
        let offset = arithmetic.integers.apply(Binary::Sub, &index, &arithmetic.int(low))?;
        let offset = arithmetic.at_most(&offset, len)?.filter(|&offset| offset < len);
        offset.ok_or_else(|| Trouble::Undefined(format!("an index is outside `{array}`")))
    }
}

pub(super) struct Arithmetic<'a, I> {
    pub integers: &'a I,
    n: u64,
}

impl<I: Integers> Arithmetic<'_, I> {
    pub fn int(&self, number: impl Into<IBig>) -> I::Int {
        self.integers.int(number.into())
    }

    pub fn holds(&self, a: &I::Int, op: Binary, b: &I::Int) -> Eval<bool> {
        Ok(!self.integers.exact(&self.integers.apply(op, a, b)?)?.is_zero())
    }

    /// `a`, or `limit` if that is less; `None` if `a` is negative.
    fn at_most(&self, a: &I::Int, limit: u64) -> Eval<Option<u64>> {
        if self.holds(a, Binary::Lt, &self.int(0))? {
            return Ok(None);
        }
        if !self.holds(a, Binary::Lt, &self.int(limit))? {
            return Ok(Some(limit));
        }
        Ok(self.integers.exact(a)?.try_into().ok())
    }

    pub fn unary(&self, function: Function, a: I::Int) -> Eval<I::Int> {
        let integers = self.integers;
        match function {
            Function::Abs if self.holds(&a, Binary::Lt, &self.int(0))? => integers.apply(Binary::Sub, &self.int(0), &a),
            Function::Abs => Ok(a),
            Function::Square => self.binary(Binary::Mul, &a, &a),
            Function::Log2 if self.holds(&a, Binary::Lt, &self.int(1))? => {
                Err(Trouble::Undefined("it takes `log2` of a number below 1".into()))
            }
            Function::Log2 => integers.apply(Binary::Sub, &integers.measure(Measure::Length, &a)?, &self.int(1)),
            Function::Measure(measure) => integers.measure(measure, &a),
            Function::Wrap { width, signed } => integers.wrap(&a, width, signed),
            Function::Table(table) => {
                let last = table.last_index(self.n);
                // A negative index is read as unsigned, as in a listing.
                let index = match self.at_most(&a, last)? {
                    Some(index) => Some(index),
                    None => self.at_most(&integers.wrap(&a, self.n, false)?, last)?,
                };
                Ok(self.int(table.build(index.unwrap_or(last), self.n)))
            }
        }
    }

    pub fn binary(&self, op: Binary, a: &I::Int, b: &I::Int) -> Eval<I::Int> {
        let integers = self.integers;
        let opposite = |truth: Eval<I::Int>| integers.apply(Binary::Xor, &truth?, &self.int(1));
        let negative_count = || Trouble::Undefined("it shifts by a negative count".into());
        match op {
            Binary::Ne => opposite(integers.apply(Binary::Eq, a, b)),
            Binary::Le | Binary::UpTo => opposite(integers.apply(Binary::Lt, b, a)),
            Binary::Ge | Binary::DownTo => opposite(integers.apply(Binary::Lt, a, b)),
            Binary::Gt => integers.apply(Binary::Lt, b, a),
            Binary::Div | Binary::Mod if self.holds(b, Binary::Eq, &self.int(0))? => Err(Trap::ZeroDivisor.into()),
            Binary::Shl => {
                let too_far = 4 * self.n + (1 << 24);
                match self.at_most(b, too_far)?.ok_or_else(negative_count)? {
                    count if count == too_far => Err(Trouble::Limit(Limit::Memory)),
                    count => integers.shift(a, count as i64),
                }
            }
            Binary::FloorDiv | Binary::CeilDiv | Binary::FloorMod => self.rounded(op, a, b),
            Binary::Shr | Binary::Sar | Binary::FloorShr => {
                let count = self.at_most(b, integers.length_bound(a))?.ok_or_else(negative_count)?;
                integers.shift(a, -(count as i64))
            }
            Binary::Rol | Binary::Ror => {
                let count = integers.apply(Binary::Mod, &integers.wrap(b, self.n, false)?, &self.int(self.n))?;
                let count = self.at_most(&count, self.n)?.unwrap_or_default();
                let up = if op == Binary::Rol { count } else { self.n - count } as i64;
                let both =
                    integers.apply(Binary::Or, &integers.shift(a, up)?, &integers.shift(a, up - self.n as i64)?)?;
                integers.wrap(&both, self.n, false)
            }
            Binary::Mul if integers.length_bound(a) + integers.length_bound(b) > 16 * self.n + (1 << 24) => {
                Err(Trouble::Limit(Limit::Memory))
            }
            _ => integers.apply(op, a, b),
        }
    }

    /// A division that rounds down or up, or the remainder of the first.
    fn rounded(&self, op: Binary, a: &I::Int, b: &I::Int) -> Eval<I::Int> {
        let (integers, zero) = (self.integers, self.int(0));
        let remainder = self.binary(Binary::Mod, a, b)?;
        let is_negative = integers.apply(Binary::Lt, &integers.apply(Binary::Xor, a, b)?, &zero)?;
        let side = if op == Binary::CeilDiv { self.binary(Binary::Eq, &is_negative, &zero)? } else { is_negative };
        let is_off = integers.apply(Binary::And, &side, &self.binary(Binary::Ne, &remainder, &zero)?)?;
        match op {
            Binary::FloorDiv => integers.apply(Binary::Sub, &integers.apply(Binary::Div, a, b)?, &is_off),
            Binary::CeilDiv => integers.apply(Binary::Add, &integers.apply(Binary::Div, a, b)?, &is_off),
            _ => integers.apply(Binary::Add, &remainder, &integers.apply(Binary::Mul, b, &is_off)?),
        }
    }
}

/// [`Integers::apply`] on plain numbers.
pub(crate) fn on_integers(op: Binary, a: &IBig, b: &IBig) -> IBig {
    match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a / b,
        Binary::Mod => a % b,
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::Eq => (a == b).into(),
        Binary::Lt => (a < b).into(),
        _ => unreachable!("`evaluate` derives the other operators from these"),
    }
}
