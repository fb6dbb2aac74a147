//! Arithmetic on integers of any size. It costs what it does on words, and a result that outgrows the word
//! is a limit.

use dashu_int::IBig;

use super::body::Charge;
use super::{Builder, Front, Kind, Operand, ScalarType};
use crate::isa::{Action, Reg, Test};
use crate::source::{SourceResult, Span};
use crate::word::{Binary, Special, Ty, Unary, Value, bit_length, exactly};

impl<T: ScalarType> Builder<T> {
    /// Stops at a limit unless the test holds.
    pub(super) fn need(&mut self, test: Test, span: Span) {
        self.perform(Action::Guard { test, message: None, values: [].into() }, span);
    }

    /// A constant, which stops the run that reaches it if it does not fit.
    pub fn unbounded_constant(&mut self, number: &IBig, span: Span) -> Operand<T> {
        let value = Value::exact(number, Ty::UNBOUNDED, self.n());
        Operand::constant(value.unwrap_or_else(|| self.outgrown(span)), span)
    }

    fn outgrown(&mut self, span: Span) -> Value {
        let zero = self.small(0);
        self.need(Test::NonZero(zero), span);
        Value::new(0, Ty::UNBOUNDED, self.n())
    }

    /// A power of two constants, unless the exponent is negative.
    pub fn constant_power(&mut self, base: &Value, exponent: &Value, span: Span) -> Option<Operand<T>> {
        let (base, exponent) = (base.number(), usize::try_from(exponent.number()).ok()?);
        let fits = (bit_length(&base).max(1) - 1).saturating_mul(exponent as u64) < self.n().min(1 << 20);
        fits.then(|| self.unbounded_constant(&base.pow(exponent), span))
    }

    /// A free operation on registers, none of which it releases.
    pub(super) fn aside(&mut self, op: Binary, a: Reg, b: Reg, span: Span) -> Reg {
        let to = self.temporary(if op.is_comparison() { Ty::Boolean } else { self.code[a].ty });
        self.body.binary(Charge::Free, op, [to, a, b], span);
        to
    }

    /// A fault unless `value` is at least `least`. The message may name the value.
    pub fn guard_at_least(&mut self, value: &Operand<T>, least: u8, message: &str, span: Span) {
        let is_sure =
            value.as_constant().map_or(least == 0 && !value.ty().is_signed(), |it| it.number() >= least.into());
        if !is_sure {
            let (a, b) = (self.number(value), self.small(least));
            let holds = self.aside(Binary::Ge, a, b, span);
            self.guard(Test::NonZero(holds), message, &[value], span);
        }
    }

    /// `a op b` as [`Builder::binary`] has it, in the type `ty`. If that is unbounded, no bit is lost.
    pub fn arithmetic(
        &mut self,
        op: Binary,
        a: Operand<T>,
        b: Operand<T>,
        ty: Ty,
        span: Span,
    ) -> SourceResult<Operand<T>> {
        if op.is_shift() {
            self.guard_at_least(
                &b,
                0,
                "a shift by {}, or a power of two with that exponent, gives no whole number",
                span,
            );
        }
        let constants = a.as_constant().zip(b.as_constant()).map(|(a, b)| (a.number(), b.number()));
        match (op, constants) {
            _ if ty != Ty::UNBOUNDED => {}
            (Binary::Add | Binary::Sub | Binary::Mul, Some((a, b))) => {
                return Ok(self.unbounded_constant(&exactly(op, &a, &b), span));
            }
            (Binary::Shl, Some((a, b))) if !a.is_zero() && &b + bit_length(&a) >= self.n().into() => {
                return Ok(Operand::constant(self.outgrown(span), span));
            }
            (Binary::Shl, Some(_)) => {}
            (Binary::Add | Binary::Sub | Binary::Mul, None) => {
                let (a, b) = (self.number(&a), self.number(&b));
                self.need(Test::Fits { op, ty, a, b }, span);
            }
            (Binary::Shl, None) => {
                let (a, count) = (self.typed(&a.clone().labelled(ty.into())), self.bits(&b));
                let shifted = self.aside(Binary::Shl, a, count, span);
                let back = self.aside(Binary::Sar, shifted, count, span);
                let is_kept = self.aside(Binary::Eq, back, a, span);
                self.need(Test::NonZero(is_kept), span);
            }
            // Only the least number, divided by -1, has too large a quotient.
            (Binary::FloorDiv | Binary::CeilDiv, _) if b.as_constant().is_none_or(Value::is_negative) => {
                self.need_negation(&a, span)
            }
            _ => {}
        }
        self.binary(op, a, b, ty, span)
    }

    fn need_negation(&mut self, a: &Operand<T>, span: Span) {
        if a.as_constant().is_none_or(|value| value.signed() == Value::least(Ty::UNBOUNDED, self.n()).signed()) {
            let (zero, b) = (self.small(0), self.number(a));
            self.need(Test::Fits { op: Binary::Sub, ty: Ty::UNBOUNDED, a: zero, b }, span);
        }
    }

    /// A negation or a magnitude. That of infinity is infinite.
    pub fn signed(&mut self, op: Unary, a: Operand<T>, ty: Ty, span: Span) -> SourceResult<Operand<T>> {
        match a.ty() {
            Ty::EXTENDED => self.guard_not_nil(&a),
            Ty::UNBOUNDED => self.need_negation(&a, span),
            _ => {}
        }
        let ty = if a.ty() == Ty::EXTENDED { Ty::EXTENDED } else { ty };
        self.unary(op, a, ty, span)
    }

    /// One `div`. A remainder is a fault with the message, which may name both operands.
    pub fn quotient(
        &mut self,
        a: Operand<T>,
        b: Operand<T>,
        ty: Ty,
        message: &str,
        span: Span,
    ) -> SourceResult<Operand<T>> {
        let divides = |(a, b): (&Value, &Value)| b.is_zero() || (a.number() % b.number()).is_zero();
        if !a.as_constant().zip(b.as_constant()).is_some_and(divides) {
            self.guard_nonzero(&b, "division by zero: {} / 0", &[&a], span);
            let (x, y, zero) = (self.typed(&a), self.number(&b), self.small(0));
            let remainder = self.aside(Binary::Mod, x, y, span);
            let is_whole = self.aside(Binary::Eq, remainder, zero, span);
            self.guard(Test::NonZero(is_whole), message, &[&a, &b], span);
        }
        self.arithmetic(Binary::FloorDiv, a, b, ty, span)
    }

    /// A fault with the message unless `a` has at most one bit set.
    pub fn guard_power_of_two(&mut self, a: &Operand<T>, message: &str, span: Span) {
        let (x, one, zero) = (self.typed(a), self.small(1), self.small(0));
        let below = self.aside(Binary::Sub, x, one, span);
        let rest = self.aside(Binary::And, x, below, span);
        let is_power = self.aside(Binary::Eq, rest, zero, span);
        self.guard(Test::NonZero(is_power), message, &[a], span);
    }

    /// The logarithm to base 2, rounded down or `up`: one `clz`.
    pub fn logarithm(&mut self, a: Operand<T>, up: bool, ty: Ty, span: Span) -> SourceResult<Operand<T>> {
        self.guard_at_least(&a, 1, "{} has no logarithm", span);
        let (lowered, top) =
            (self.size_constant(u8::from(up), span)?, self.size_constant(self.n() - u64::from(!up), span)?);
        let a = if up { self.uncounted(|builder| builder.binary(Binary::Sub, a, lowered, ty, span))? } else { a };
        let zeros = self.unary(Unary::Clz, a, ty, span)?;
        self.uncounted(|builder| builder.binary(Binary::Sub, top, zeros, ty, span))
    }

    /// Whether `a` is odd, or else even: one `and`.
    pub fn parity(&mut self, a: Operand<T>, is_odd: bool, span: Span) -> SourceResult<Operand<T>> {
        let one = self.size_constant(1, span)?;
        let bit = self.binary(Binary::And, a, one, Ty::Boolean, span)?;
        if is_odd { Ok(bit) } else { self.uncounted(|builder| builder.unary(Unary::Not, bit, Ty::Boolean, span)) }
    }

    /// The tests that a word is none of [`Special::ALL`].
    fn ordinary_tests(&mut self, a: Reg) -> [Test; 2] {
        [(Binary::Sub, 2), (Binary::Add, 1)].map(|(op, b)| Test::Fits { op, ty: Ty::UNBOUNDED, a, b: self.small(b) })
    }

    pub fn guard_not_nil(&mut self, value: &Operand<T>) {
        if value.ty() == Ty::EXTENDED && value.as_constant().is_none_or(|it| it.special() == Some(Special::Nil)) {
            let test = Test::Fits { op: Binary::Sub, ty: Ty::UNBOUNDED, a: self.bits(value), b: self.small(1) };
            self.guard(test, "nil is no number, and is only ever equal or unequal", &[], value.span);
        }
    }

    /// The operand as a value of type `ty`, which is free. What that cannot hold is a fault, or if it is
    /// unbounded, a limit.
    pub fn conveyed(&mut self, operand: Operand<T>, ty: Ty) -> Operand<T> {
        let (from, span, n) = (operand.ty(), operand.span, self.n());
        if from == ty || from == Ty::Boolean {
            return self.cast(operand, ty);
        }
        if let Some(value) =
            operand.as_constant().filter(|it| it.special().is_none()).and_then(|it| Value::exact(&it.number(), ty, n))
            && value.special().is_none()
        {
            return Operand::constant(value, span);
        }
        let (a, zero) = (self.number(&operand), self.small(0));
        let fits = Test::Fits { op: Binary::Add, ty, a, b: zero };
        if from == Ty::EXTENDED {
            let named = Operand { kind: Kind::Variable(self.typed(&operand)), ..operand.clone() };
            self.ordinary_tests(a).into_iter().for_each(|test| self.guard(test, "{} is no number", &[&named], span));
        }
        match (from, ty) {
            (_, Ty::Unbounded { .. }) if from.is_unsigned_word(n) => self.need(fits, span),
            (Ty::Unbounded { .. }, _) if !ty.is_signed() || ty.is_narrow(n) => {
                self.guard(fits, &format!("{{}} does not fit `{ty}`"), &[&operand], span)
            }
            _ => {}
        }
        if ty == Ty::EXTENDED {
            self.ordinary_tests(a).into_iter().for_each(|test| self.need(test, span));
        }
        self.cast(operand, ty)
    }

    /// A sum or a difference of which either side may be infinite: one step, like any other.
    pub fn extended_sum(&mut self, op: Binary, a: Operand<T>, b: Operand<T>, span: Span) -> Operand<T> {
        [&a, &b].into_iter().for_each(|operand| self.guard_not_nil(operand));
        let [a, b] = [a, b].map(|operand| self.conveyed(operand, Ty::EXTENDED));
        let (x, y, zero) = (self.typed(&a), self.typed(&b), self.small(0));
        let (sum, [left, right, done]) = (self.temporary(Ty::EXTENDED), [(); 3].map(|()| self.label()));
        for (side, label) in [(x, left), (y, right)] {
            for test in self.ordinary_tests(side) {
                let holds = self.tested(test, span);
                let holds = self.bits(&holds);
                self.body.branch(Charge::Free, holds, false, label, span);
            }
        }
        self.need(Test::Fits { op, ty: Ty::UNBOUNDED, a: x, b: y }, span);
        self.operate(op, [sum, x, y], span);
        self.ordinary_tests(sum).into_iter().for_each(|test| self.need(test, span));
        self.jump(done, span);
        self.bind(left);
        // The two infinities are each other's negatives.
        let wrapped = self.aside(op, x, y, span);
        self.guard(Test::NonZero(wrapped), "infinity less infinity has no value", &[], span);
        self.operate(op, [sum, x, zero], span);
        self.jump(done, span);
        self.bind(right);
        self.operate(op, [sum, zero, y], span);
        self.bind(done);
        Operand { kind: Kind::Computed(sum), scalar: Ty::EXTENDED.into(), span }
    }
}
