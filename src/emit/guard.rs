//! Tests for what a language forbids. They are free, and a fault names the values that failed them.

use dashu_int::IBig;

use super::{Builder, Operand, ScalarType};
use crate::isa::{Action, Test, filled};
use crate::source::{SourceResult, Span};
use crate::word::{Binary, Ty, Value, exactly};

impl<T: ScalarType> Builder<T> {
    /// A fault unless the test holds. Each `{}` of the message stands for one of `values`.
    pub fn guard(&mut self, test: Test, message: &str, values: &[&Operand<T>], span: Span) {
        let values = values.iter().map(|value| self.number(value)).collect();
        self.perform(Action::Guard { test, message: Some(message.into()), values }, span);
    }

    /// Whether the test holds.
    pub fn tested(&mut self, test: Test, span: Span) -> Operand<T> {
        self.input(Ty::Boolean.into(), span, |to| Action::Test { to, test })
    }

    /// A fault unless `value` is at least 0 and below `bound`.
    pub fn guard_below(
        &mut self,
        value: &Operand<T>,
        bound: &Operand<T>,
        message: &str,
        values: &[&Operand<T>],
        span: Span,
    ) {
        match value.as_constant().zip(bound.as_constant()) {
            Some((value, bound)) if (IBig::ZERO..bound.number()).contains(&value.number()) => {}
            Some(_) if self.fails_now(message, values, span) => {}
            _ => {
                let test = Test::Below(self.number(value), self.number(bound));
                self.guard(test, message, values, span);
            }
        }
    }

    /// A fault if `value` is zero.
    pub fn guard_nonzero(&mut self, value: &Operand<T>, message: &str, values: &[&Operand<T>], span: Span) {
        match value.as_constant() {
            Some(value) if !value.is_zero() => {}
            Some(_) if self.fails_now(message, values, span) => {}
            _ => {
                let test = Test::NonZero(self.bits(value));
                self.guard(test, message, values, span);
            }
        }
    }

    /// A fault unless the true sum, difference or product fits `ty`.
    pub fn guard_fits(
        &mut self,
        op: Binary,
        [a, b]: [&Operand<T>; 2],
        ty: Ty,
        message: &str,
        values: &[&Operand<T>],
        span: Span,
    ) {
        let n = self.n();
        let fits = |number: &IBig| Value::exact(number, ty, n).is_some();
        // The extremes lie at the corners, so most arithmetic on narrow types needs no test.
        if let Some((a, b)) = self.extremes(a).zip(self.extremes(b)) {
            let is_safe = a.iter().all(|a| b.iter().all(|b| fits(&exactly(op, a, b))));
            if is_safe || self.fails_now(message, values, span) {
                return;
            }
        }
        let test = Test::Fits { op, ty, a: self.number(a), b: self.number(b) };
        self.guard(test, message, values, span);
    }

    /// The least and the greatest value of a constant, or of a register that is narrower than the word.
    fn extremes(&mut self, operand: &Operand<T>) -> Option<[IBig; 2]> {
        if let Some(value) = operand.as_constant() {
            return Some([value.number(), value.number()]);
        }
        let (register, n) = (self.number(operand), self.n());
        let ty = Some(self.code[register].ty).filter(|ty| ty.is_narrow(n))?;
        Some([Value::least(ty, n).number(), Value::greatest(ty, n).number()])
    }

    /// Emits the fault of a test that is sure to fail, if all its values are constants.
    fn fails_now(&mut self, message: &str, values: &[&Operand<T>], span: Span) -> bool {
        let Some(values) = values.iter().map(|value| value.as_constant().cloned()).collect::<Option<Vec<_>>>() else {
            return false;
        };
        self.perform(Action::Fail(filled(message, values.into_iter()).into()), span);
        true
    }

    /// `a op b` as [`Builder::binary`] has it, but a sum, difference or product that does not fit `ty` is a
    /// fault, whose message starts with `rule` and calls the type `type_name`.
    pub fn exact_binary(
        &mut self,
        op: Binary,
        [a, b]: [Operand<T>; 2],
        ty: Ty,
        (rule, type_name): (&str, &str),
        span: Span,
    ) -> SourceResult<Operand<T>> {
        if let Binary::Add | Binary::Sub | Binary::Mul = op {
            let message = format!("{rule}: {} does not fit `{type_name}`", op.spelling().formula.replace('_', "{}"));
            self.guard_fits(op, [&a, &b], ty, &message, &[&a, &b], span);
        }
        self.binary(op, a, b, ty, span)
    }

    /// A fault unless `-a` fits `ty`.
    pub fn guard_negation(
        &mut self,
        a: &Operand<T>,
        ty: Ty,
        (rule, type_name): (&str, &str),
        span: Span,
    ) -> SourceResult<()> {
        let (zero, message) = (self.size_constant(0, span)?, format!("{rule}: -({{}}) does not fit `{type_name}`"));
        self.guard_fits(Binary::Sub, [&zero, a], ty, &message, &[a], span);
        Ok(())
    }
}
