//! The terms on arrays, the folds, and the functions of number theory.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd, SquareRoot, UnsignedAbs};

use super::evaluate::{Arithmetic, Evaluator};
use super::term::{Builtin, Fold, Function, Term};
use super::{Eval, Integers, Trouble};
use crate::machine::{Limit, Nested};
use crate::source::descend;
use crate::word::{Binary, Ty, bit_length};

fn items<T: Nested>(array: &T) -> &[T] {
    array.items().unwrap_or_default()
}

impl<I: Integers> Evaluator<'_, I> {
    /// An unbounded parameter must not be given only the low bits of a number.
    fn require_room(&self, number: &I::Int, ty: Ty) -> Eval<()> {
        let Ty::Unbounded { .. } = ty else { return Ok(()) };
        let (arithmetic, n) = (self.arithmetic(), self.code.bits);
        let is_kept = arithmetic.holds(&self.integers.wrap(number, n, true)?, Binary::Eq, number)?;
        if is_kept { Ok(()) } else { Err(Trouble::Limit(Limit::Word)) }
    }

    fn require_room_in(&self, datum: &I::Datum, ty: Ty) -> Eval<()> {
        match datum.items() {
            _ if !matches!(ty, Ty::Unbounded { .. }) => Ok(()),
            Some(items) => items.iter().try_for_each(|item| self.require_room_in(item, ty)),
            None => self.require_room(&I::number(datum), ty),
        }
    }

    /// The value of a term that stands for an array, or for what a routine or an array gives.
    pub fn datum(&mut self, term: &Term) -> Eval<I::Datum> {
        match term {
            Term::Quantity(quantity) => self.integers.datum(*quantity),
            Term::Element(array, indices) => {
                let (elements, shape) = (self.constants(*array, indices)?, &self.code[*array].shape);
                let passed = |element: &crate::word::Value| {
                    self.integers.passed(self.integers.int(element.number()), shape.element)
                };
                let mut data: Vec<I::Datum> = elements.iter().map(passed).collect();
                for dimension in shape.dimensions[indices.len()..].iter().rev() {
                    let rows = data.chunks(dimension.fixed_len().unwrap_or(1) as usize);
                    data = rows.map(|row| I::Datum::list(row.to_vec())).collect();
                }
                Ok(data.remove(0))
            }
            Term::Item { name, low, operands } => {
                let array = descend(|| self.datum(&operands[0]))?;
                let offset = self.offset(&operands[1], name, *low, items(&array).len() as u64)?;
                Ok(items(&array)[offset as usize].clone())
            }
            Term::Call(routine, arguments) => {
                let (code, mut passed) = (self.code, Vec::new());
                for (argument, formal) in
                    arguments.iter().zip(code.receivers(*routine, arguments.len()).unwrap_or_default())
                {
                    let ty = code.ty_of(formal.parameter);
                    passed.push(if code.dimensions_of(formal.parameter).is_empty() {
                        let number = self.number(argument)?;
                        self.require_room(&number, ty)?;
                        self.integers.passed(number, ty)
                    } else {
                        let array = descend(|| self.datum(argument))?;
                        self.require_room_in(&array, ty)?;
                        array
                    });
                }
                self.integers.call(*routine, passed)
            }
            _ => unreachable!("no other term is resolved as an array"),
        }
    }

    fn elements(&mut self, array: &Term) -> Eval<Vec<I::Int>> {
        Ok(items(&self.datum(array)?).iter().map(I::number).collect())
    }

    pub fn builtin(&mut self, builtin: Builtin, operands: &[Term]) -> Eval<I::Int> {
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        match builtin {
            Builtin::Length(depth) => {
                let array = self.datum(first)?;
                let row = (0..depth).try_fold(&array, |row, _| items(row).first());
                Ok(self.integers.int(row.map_or(0, |row| items(row).len()).into()))
            }
            Builtin::Sorted => {
                let (elements, arithmetic) = (self.elements(first)?, self.arithmetic());
                arithmetic.all(elements.windows(2).map(|pair| arithmetic.binary(Binary::Le, &pair[0], &pair[1])))
            }
            Builtin::Equal => {
                let (a, b) = (self.datum(first)?, self.datum(last)?);
                self.arithmetic().equal(&a, &b)
            }
            Builtin::Permutation => {
                let (a, b) = (self.elements(first)?, self.elements(last)?);
                self.arithmetic().permutation(&a, &b)
            }
            Builtin::Root => self.number(first).and_then(|a| self.arithmetic().root(&a)),
            Builtin::Power | Builtin::Gcd => {
                let (a, b) = (self.number(first)?, self.number(last)?);
                if builtin == Builtin::Gcd { self.arithmetic().gcd(a, b) } else { self.arithmetic().power(&a, &b) }
            }
        }
    }

    pub fn fold(&mut self, fold: Fold, operands: &[Term; 3]) -> Eval<I::Int> {
        let mut sum = self.integers.int(IBig::ZERO);
        let deciding = self.first_pass(operands, |evaluator| match fold {
            Fold::All | Fold::Any => Ok(evaluator.is_true(&operands[2])? == (fold == Fold::Any)),
            Fold::Sum => {
                let term = evaluator.number(&operands[2])?;
                sum = evaluator.integers.apply(Binary::Add, &sum, &term)?;
                Ok(false)
            }
        })?;
        Ok(if fold == Fold::Sum { sum } else { self.integers.int((deciding.is_some() == (fold == Fold::Any)).into()) })
    }

    /// The first value of a fold's variable at which `decides` holds.
    pub fn first_pass(
        &mut self,
        [low, high, _]: &[Term; 3],
        mut decides: impl FnMut(&mut Self) -> Eval<bool>,
    ) -> Eval<Option<IBig>> {
        // A range too long to ever end gets so many passes, in case an early one decides.
        const TRIAL: u32 = 1 << 16;
        let (low, high) = (self.number(low)?, self.number(high)?);
        let (mut variable, mut passes) = (self.integers.exact(&low)?, 0_u32);
        while self.arithmetic().holds(&self.integers.int(&variable - 1), Binary::Lt, &high)? {
            passes = passes.saturating_add(1);
            if passes == TRIAL && I::known(&high).is_some_and(|high| bit_length(&(high - &variable)) > 36) {
                return Err(Trouble::Limit(Limit::Steps));
            }
            self.integers.pass()?;
            self.bound.push(variable.clone());
            let is_decided = decides(self);
            self.bound.pop();
            if is_decided? {
                return Ok(Some(variable));
            }
            variable += 1;
        }
        Ok(None)
    }
}

impl<I: Integers> Arithmetic<'_, I> {
    fn all(&self, mut truths: impl Iterator<Item = Eval<I::Int>>) -> Eval<I::Int> {
        truths.try_fold(self.int(1), |all, truth| self.integers.apply(Binary::And, &all, &truth?))
    }

    fn equal(&self, a: &I::Datum, b: &I::Datum) -> Eval<I::Int> {
        match a.items().zip(b.items()) {
            None => self.binary(Binary::Eq, &I::number(a), &I::number(b)),
            Some((a, b)) if a.len() != b.len() => Ok(self.int(0)),
            Some((a, b)) => self.all(a.iter().zip(b).map(|(a, b)| self.equal(a, b))),
        }
    }

    fn permutation(&self, a: &[I::Int], b: &[I::Int]) -> Eval<I::Int> {
        if a.len() != b.len() {
            return Ok(self.int(0));
        }
        if let [Some(mut a), Some(mut b)] = [a, b].map(|all| all.iter().map(I::known).collect::<Option<Vec<_>>>()) {
            a.sort_unstable();
            b.sort_unstable();
            return Ok(self.int(a == b));
        }
        let occurrences = |wanted: &I::Int, among: &[I::Int]| {
            let add = |count, other| self.binary(Binary::Add, &count, &self.binary(Binary::Eq, wanted, other)?);
            among.iter().try_fold(self.int(0), add)
        };
        self.all(a.iter().map(|element| self.binary(Binary::Eq, &occurrences(element, a)?, &occurrences(element, b)?)))
    }

    fn require_natural(&self, a: &I::Int, otherwise: &str) -> Eval<()> {
        if self.holds(a, Binary::Lt, &self.int(0))? { Err(Trouble::Undefined(otherwise.into())) } else { Ok(()) }
    }

    fn power(&self, base: &I::Int, exponent: &I::Int) -> Eval<I::Int> {
        self.require_natural(exponent, "it takes `pow` with a negative exponent")?;
        let exponent = self.integers.exact(exponent)?;
        (0..exponent.bit_len()).rev().try_fold(self.int(1), |power, position| {
            let square = self.unary(Function::Square, power)?;
            if exponent.bit(position) { self.binary(Binary::Mul, &square, base) } else { Ok(square) }
        })
    }

    fn gcd(&self, a: I::Int, b: I::Int) -> Eval<I::Int> {
        let (mut a, mut b) = (self.unary(Function::Abs, a)?, self.unary(Function::Abs, b)?);
        while !self.holds(&b, Binary::Eq, &self.int(0))? {
            if let Some((a, b)) = I::known(&a).zip(I::known(&b)) {
                return Ok(self.int(a.gcd(b)));
            }
            (b, a) = (self.binary(Binary::Mod, &a, &b)?, b);
        }
        Ok(a)
    }

    /// Unless the number is known, it settles the root's bits from the top.
    fn root(&self, a: &I::Int) -> Eval<I::Int> {
        self.require_natural(a, "it takes `isqrt` of a negative number")?;
        if let Some(a) = I::known(a) {
            return Ok(self.int(a.unsigned_abs().sqrt()));
        }
        let mut root = IBig::ZERO;
        for position in (0..self.integers.length_bound(a).div_ceil(2)).rev() {
            let larger = &root + (IBig::ONE << position as usize);
            if !self.holds(a, Binary::Lt, &self.int(&larger * &larger))? {
                root = larger;
            }
        }
        Ok(self.int(root))
    }
}
