//! Operators: the types that they work in, and the warnings about them.

use dashu_int::IBig;

use super::operand::Operand;
use super::{Compiler, promotion};
use crate::source::{SourceError, SourceResult, Span};
use crate::word::{Binary, Radix, Ty, Unary, Value, bit_length};

impl Compiler<'_> {
    /// `a op b` as the listing writes it.
    pub(super) fn operator(&mut self, op: Binary, a: Operand, b: Operand, span: Span) -> SourceResult<Operand> {
        let n = self.n();
        if op.is_comparison() {
            return self.comparison(op, a, b, span);
        }
        if a.ty() == Ty::Boolean && matches!(op, Binary::And | Binary::Or | Binary::Xor) {
            b.expect(&a.scalar).map_err(bracket_hint)?;
            return self.emit.binary(op, a, b, Ty::Boolean, span);
        }
        a.expect_number()?;
        b.expect_number()
            .map_err(|error| if matches!(op, Binary::And | Binary::Or) { bracket_hint(error) } else { error })?;
        if a.is_literal() && b.is_literal() {
            return self.on_literals(op, a, b, span);
        }
        let ty = if op.is_shift() { promotion::shifted(a.ty(), n) } else { promotion::arithmetic(op, &a, &b, n) };
        self.arithmetic(op, a, b, ty, span)
    }

    /// Free Pascal folds literals on 64 bits whatever they were cast to, and the result has no size.
    fn on_literals(&mut self, op: Binary, a: Operand, b: Operand, span: Span) -> SourceResult<Operand> {
        let n = self.n();
        let operands = if op.is_shift() { &[&a][..] } else { &[&a, &b] };
        let is_sized = operands.iter().any(|operand| matches!(operand.ty(), Ty::Sized { .. }));
        let signed =
            !operands.iter().any(|operand| operand.ty().is_unsigned_word(n) || operand.ty() == Ty::sized(false, 64));
        let ty = if is_sized { promotion::within_word(Ty::sized(signed, 64), n) } else { Ty::Word { signed } };
        let result = self.arithmetic(op, a, b, ty, span)?;
        let value = result.value()?;
        let plain = is_sized.then(|| Value::literal(&value.number(), n)).flatten();
        Ok(Operand::literal(plain.unwrap_or_else(|| value.clone()), span))
    }

    /// `a op b` worked in the type `ty`.
    pub(super) fn arithmetic(
        &mut self,
        op: Binary,
        a: Operand,
        b: Operand,
        ty: Ty,
        span: Span,
    ) -> SourceResult<Operand> {
        let exact = self.exact_result(op, &a, &b);
        // The other operators give the same low bits whatever their operands' types.
        let (a, b) = match op {
            Binary::Div | Binary::Mod => (self.emit.cast(a, ty), self.emit.cast(b, ty)),
            _ if op.is_shift() => (self.emit.cast(a, ty), b),
            _ => (a, b),
        };
        let result = self.checked(op, a, b, ty, span)?;
        if let (Some(exact), Some(value)) = (exact, result.as_constant())
            && Value::exact(&exact, ty, self.n()).is_none()
        {
            let name = if op == Binary::Mul { "product" } else { "sum" };
            let message = format!("this constant {name} does not fit `{ty}` at n = {}", self.n());
            self.warnings
                .push(SourceError::new(span, message).help(format!("it wraps to {}", value.brief(Radix::Dec))));
        }
        Ok(result)
    }

    /// `a op b`, under the rule of `--overflow`.
    pub(super) fn checked(&mut self, op: Binary, a: Operand, b: Operand, ty: Ty, span: Span) -> SourceResult<Operand> {
        match self.checks_overflow {
            true => self.emit.exact_binary(op, [a, b], ty, ("overflow", &ty.to_string()), span),
            false => self.emit.binary(op, a, b, ty, span),
        }
    }

    /// `-a` or `abs(a)`, under the rule of `--overflow`.
    pub(super) fn negation(&mut self, op: Unary, a: Operand, ty: Ty, span: Span) -> SourceResult<Operand> {
        if self.checks_overflow && (op == Unary::Neg || ty.is_signed()) {
            self.emit.guard_negation(&a, ty, ("overflow", &ty.to_string()), span)?;
        }
        self.emit.unary(op, a, ty, span)
    }

    /// A sum or product of constants without wrapping, or any number as sure to be too large.
    fn exact_result(&self, op: Binary, a: &Operand, b: &Operand) -> Option<IBig> {
        let (a, b) = (a.as_constant()?, b.as_constant()?);
        match op {
            Binary::Add => Some(a.number() + b.number()),
            // `e[k] - 1` is meant to wrap.
            Binary::Sub if a.ty().is_signed() && b.ty().is_signed() => Some(a.number() - b.number()),
            Binary::Mul => {
                let (a, b) = (a.number(), b.number());
                Some(if bit_length(&a) + bit_length(&b) > self.n() + 1 {
                    IBig::ONE << self.n() as usize
                } else {
                    a * b
                })
            }
            _ => None,
        }
    }

    fn comparison(&mut self, op: Binary, a: Operand, b: Operand, span: Span) -> SourceResult<Operand> {
        b.expect(&a.scalar).map_err(|error| if a.ty() == Ty::Boolean { bracket_hint(error) } else { error })?;
        let (a, b) = match promotion::compared(&a, &b, self.n()) {
            Some(ty) => (self.emit.cast(a, ty), self.emit.cast(b, ty)),
            None => (a, b),
        };
        if let Some((outcome, ty)) = foregone(op, &a, &b, self.n()) {
            let warning = SourceError::new(span, format!("this comparison is always {outcome}"));
            let (least, greatest) = (Value::least(ty, self.n()), Value::greatest(ty, self.n()));
            let help = format!("`{ty}` holds {} to {}", least.brief(Radix::Dec), greatest.brief(Radix::Dec));
            self.warnings.push(warning.help(help));
        }
        self.emit.binary(op, a, b, Ty::Boolean, span)
    }
}

pub(super) fn bracket_hint(error: SourceError) -> SourceError {
    error.help("`not`, `and` and `or` bind tighter than comparisons; put each comparison in brackets")
}

/// The outcome of comparing a variable with a constant, if the variable's type settles it.
fn foregone(op: Binary, a: &Operand, b: &Operand, n: u64) -> Option<(bool, Ty)> {
    let (ty, constant, flipped) = match (a.as_constant(), b.as_constant()) {
        (None, Some(constant)) => (a.ty(), constant.to_i128()?, false),
        (Some(constant), None) => (b.ty(), constant.to_i128()?, true),
        _ => return None,
    };
    // In the shortest words nearly everything is settled, and that is no news.
    if !a.scalar.is_number() || (n < 8 && (constant != 0 || ty.is_signed())) {
        return None;
    }
    let holds = |number: IBig| Value::exact(&number, ty, n).is_some();
    let can_be_below = constant > 0 || holds(IBig::from(constant) - 1);
    let can_be_above = constant < 0 || holds(IBig::from(constant) + 1);
    let can_equal = holds(constant.into());
    let (less, greater) = if flipped { (can_be_above, can_be_below) } else { (can_be_below, can_be_above) };
    let (can_hold, can_fail) = match op {
        Binary::Lt => (less, can_equal || greater),
        Binary::Le => (less || can_equal, greater),
        Binary::Gt => (greater, can_equal || less),
        Binary::Ge => (greater || can_equal, less),
        // Whole words are equal by their bits, whatever their signs.
        Binary::Eq if ty.is_narrow(n) => (can_equal, true),
        Binary::Ne if ty.is_narrow(n) => (true, can_equal),
        _ => return None,
    };
    (can_hold != can_fail).then_some((can_hold, ty))
}
