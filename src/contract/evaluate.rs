//! What a term means, over concrete and symbolic integers alike.

use dashu_int::IBig;

use super::term::{Function, Quantity, Term};
use crate::isa::{Code, Dimension, RoutineId};
use crate::machine::Limit;
use crate::source::descend;
use crate::word::{Binary, Trap};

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
    fn call(&mut self, routine: RoutineId, arguments: Vec<Self::Int>) -> Eval<Self::Int>;
}

pub(crate) fn evaluate<I: Integers>(term: &Term, code: &Code, integers: &mut I) -> Eval<I::Int> {
    let mut of = |term: &Term| descend(|| evaluate(term, code, integers));
    match term {
        Term::Number(number) => Ok(integers.int(number.clone())),
        Term::Quantity(quantity) => integers.quantity(*quantity),
        Term::Unary(function, operand) => {
            let a = of(operand)?;
            Arithmetic { integers, n: code.bits }.unary(*function, a)
        }
        Term::Binary(op, operands) => {
            let (a, b) = (of(&operands[0])?, of(&operands[1])?);
            Arithmetic { integers, n: code.bits }.binary(*op, &a, &b)
        }
        Term::ShortCircuit { deciding, operands } => {
            let first = of(&operands[0])?;
            if integers.exact(&first)?.is_zero() != *deciding {
                Ok(first)
            } else {
                descend(|| evaluate(&operands[1], code, integers))
            }
        }
        Term::Choice(operands) => {
            let condition = of(&operands[0])?;
            let chosen = &operands[1 + usize::from(integers.exact(&condition)?.is_zero())];
            descend(|| evaluate(chosen, code, integers))
        }
        Term::Extreme { greatest, operands } => {
            let (a, b) = (of(&operands[0])?, of(&operands[1])?);
            Ok(if (Arithmetic { integers, n: code.bits }).holds(&a, Binary::Lt, &b)? == *greatest { b } else { a })
        }
        Term::Element(array, indices) => {
            let (array, indices) = (&code[*array], indices.iter().map(of).collect::<Eval<Vec<_>>>()?);
            let (arithmetic, mut position) = (Arithmetic { integers, n: code.bits }, 0);
            for (index, &dimension) in indices.iter().zip(&array.shape.dimensions) {
                let Dimension::Fixed { low, len } = dimension else { continue };
                let offset = arithmetic.integers.apply(Binary::Sub, index, &arithmetic.int(low))?;
                let offset = arithmetic.at_most(&offset, len)?.filter(|&offset| offset < len);
                position = position * len
                    + offset.ok_or_else(|| Trouble::Undefined(format!("an index is outside `{}`", array.name)))?;
            }
            Ok(integers.int(array.initial[position as usize].number()))
        }
        Term::Call(routine, arguments) => {
            let arguments = arguments.iter().map(of).collect::<Eval<_>>()?;
            integers.call(*routine, arguments)
        }
    }
}

struct Arithmetic<'a, I> {
    integers: &'a I,
    n: u64,
}

impl<I: Integers> Arithmetic<'_, I> {
    fn int(&self, number: impl Into<IBig>) -> I::Int {
        self.integers.int(number.into())
    }

    fn holds(&self, a: &I::Int, op: Binary, b: &I::Int) -> Eval<bool> {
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

    fn unary(&self, function: Function, a: I::Int) -> Eval<I::Int> {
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

    fn binary(&self, op: Binary, a: &I::Int, b: &I::Int) -> Eval<I::Int> {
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
            Binary::Shr | Binary::Sar => {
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
