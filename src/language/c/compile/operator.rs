//! Operators on numbers: the types that they work in, and what C leaves undefined about them.

use super::types::type_name;
use super::{Compiler, Operand};
use crate::emit::{Front, Kind};
use crate::isa::Test;
use crate::language::Overflow;
use crate::machine::UNDEFINED;
use crate::source::{SourceResult, Span};
use crate::word::{Binary, Ty, Unary, Value};

impl Compiler<'_> {
    /// A conversion keeps the low bits; one to `bool` tests for zero. Either is free.
    pub(super) fn converted(&mut self, operand: Operand, ty: Ty) -> SourceResult<Operand> {
        let holds_truth = match operand.kind {
            Kind::Constant(_) => false,
            Kind::Variable(register) | Kind::Copy(register) | Kind::Computed(register) => {
                self.emit.code[register].ty == Ty::Boolean
            }
        };
        match ty {
            Ty::Boolean if holds_truth => Ok(operand.labelled(ty)),
            Ty::Boolean => self.emit.truth(operand),
            _ => Ok(self.emit.cast(operand, ty)),
        }
    }

    /// The same value for a second use. An operation gives up the temporary of its operand.
    pub(super) fn twin(&mut self, operand: &Operand) -> Operand {
        match operand.kind {
            Kind::Constant(_) | Kind::Variable(_) => operand.clone(),
            Kind::Copy(_) | Kind::Computed(_) => self.emit.snapshot(operand),
        }
    }

    /// How a fault names an overflow of the type, if that is one.
    fn overflow_rule(&self, ty: Ty) -> Option<String> {
        match (self.request.overflow, ty.is_signed()) {
            (None | Some(Overflow::Fault), true) => Some(format!("{UNDEFINED}: signed overflow")),
            (Some(Overflow::Fault), false) => Some("overflow".into()),
            _ => None,
        }
    }

    /// `-a`, or `abs(a)`.
    pub(super) fn negation(&mut self, op: Unary, a: Operand, span: Span) -> SourceResult<Operand> {
        let ty = self.promoted(a.ty());
        let a = self.emit.cast(a, ty);
        if let Some(rule) = self.overflow_rule(ty) {
            self.emit.guard_negation(&a, ty, (&rule, &type_name(ty)), span)?;
        }
        self.emit.unary(op, a, ty, span)
    }

    pub(super) fn arithmetic(&mut self, op: Binary, a: Operand, b: Operand, span: Span) -> SourceResult<Operand> {
        if op.is_shift() {
            return self.shift(op, a, b, span);
        }
        let ty = self.common(a.ty(), b.ty());
        let rule = self.overflow_rule(ty).filter(|_| matches!(op, Binary::Add | Binary::Sub | Binary::Mul));
        // The others give the same low bits whatever their operands' types.
        let needs_values = rule.is_some() || op.is_comparison() || matches!(op, Binary::Div | Binary::Mod);
        let (a, b) = if needs_values { (self.emit.cast(a, ty), self.emit.cast(b, ty)) } else { (a, b) };
        if op.is_comparison() {
            let truth = self.emit.binary(op, a, b, Ty::Boolean, span)?;
            return Ok(self.emit.cast(truth, self.int()));
        }
        if let Binary::Div | Binary::Mod = op {
            self.guard_division(if op == Binary::Div { '/' } else { '%' }, &a, &b, span)?;
        }
        match rule {
            Some(rule) => self.emit.exact_binary(op, [a, b], ty, (&rule, &type_name(ty)), span),
            None => self.emit.binary(op, a, b, ty, span),
        }
    }

    /// As GCC defines them, `<<` keeps a signed value's bits, and `>>` its sign.
    fn shift(&mut self, op: Binary, a: Operand, count: Operand, span: Span) -> SourceResult<Operand> {
        let (ty, sign) = (self.promoted(a.ty()), if op == Binary::Shl { "<<" } else { ">>" });
        let op = if op == Binary::Shr && a.ty().is_signed() { Binary::Sar } else { op };
        let (a, width) = (self.emit.cast(a, ty), ty.width(self.n()));
        let message = format!(
            "{UNDEFINED}: shift count out of range: {{}} {sign} {{}}, where `{}` has {width} bits",
            type_name(ty)
        );
        let width = self.emit.size_constant(width, span)?;
        self.emit.guard_below(&count, &width, &message, &[&a, &count], span);
        self.emit.binary(op, a, count, ty, span)
    }

    fn guard_division(&mut self, sign: char, a: &Operand, b: &Operand, span: Span) -> SourceResult<()> {
        let (ty, n) = (a.ty(), self.n());
        self.emit.guard_nonzero(b, &format!("{UNDEFINED}: division by zero: {{}} {sign} 0"), &[a], span);
        let (least, minus_one) = (Value::least(ty, n), Value::new(-1, ty, n));
        let differs = |operand: &Operand, value: &Value| operand.as_constant().is_some_and(|own| own != value);
        if !ty.is_signed() || differs(a, &least) || differs(b, &minus_one) {
            return Ok(());
        }
        let message =
            format!("{UNDEFINED}: signed overflow: the quotient of {{}} {sign} -1 does not fit `{}`", type_name(ty));
        if b.as_constant().is_some() {
            let zero = self.offset(0, span);
            self.emit.guard_fits(Binary::Sub, [&zero, a], ty, &message, &[a], span);
            return Ok(());
        }
        let (dividend, divisor) = (self.twin(a), self.twin(b));
        let is_other = self.emit.uncounted(|emit| {
            let other_dividend =
                emit.binary(Binary::Ne, dividend, Operand::constant(least, span), Ty::Boolean, span)?;
            let other_divisor =
                emit.binary(Binary::Ne, divisor, Operand::constant(minus_one, span), Ty::Boolean, span)?;
            emit.binary(Binary::Or, other_dividend, other_divisor, Ty::Boolean, span)
        })?;
        let test = Test::NonZero(self.emit.bits(&is_other));
        self.emit.guard(test, &message, &[a], span);
        Ok(())
    }
}
