//! The values of scalar formulas.

use dashu_int::IBig;

use super::super::syntax::ast::{Expr, Form, Op};
use super::array::Place;
use super::{Compiler, Operand};
use crate::emit::{Front, Kind, Root};
use crate::isa::{Action, Test};
use crate::language::fit;
use crate::source::{SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Special, Ty, Unary, Value};

/// The machine's operation for an operator that is just that.
pub(in crate::language::pseudocode) fn binary(op: Op) -> Option<Binary> {
    Some(match op {
        Op::Add => Binary::Add,
        Op::Sub => Binary::Sub,
        Op::Mul => Binary::Mul,
        Op::Div => Binary::FloorDiv,
        Op::CeilDiv => Binary::CeilDiv,
        Op::Mod => Binary::FloorMod,
        Op::Shl => Binary::Shl,
        Op::Shr => Binary::FloorShr,
        Op::And | Op::BitAnd => Binary::And,
        Op::Or | Op::BitOr => Binary::Or,
        Op::Xor | Op::BitXor => Binary::Xor,
        _ => return None,
    })
}

impl Compiler<'_> {
    pub(super) fn truth(&self, truth: bool, span: Span) -> Operand {
        Operand::constant(Value::new(truth, Ty::Boolean, self.emit.n()), span)
    }

    pub(super) fn literal(&mut self, number: impl Into<IBig>, span: Span) -> SourceResult<Operand> {
        Ok(match self.number {
            Ty::UNBOUNDED => self.emit.unbounded_constant(&number.into(), span),
            ty => Operand::constant(fit::literal(&self.emit.code, &number.into(), span)?.cast(ty), span),
        })
    }

    /// A value that must be an ordinary number.
    pub(super) fn number(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let value = self.scalar(expr)?;
        Ok(self.emit.conveyed(value, self.number))
    }

    /// A value that is tested. A number is true unless it is zero.
    pub(super) fn condition(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let value = self.scalar(expr)?;
        match (value.ty(), expr.operator()) {
            (Ty::Boolean, _) => return Ok(value),
            (_, Some(Op::Not)) => {
                return Err(SourceError::new(
                    expr.span,
                    "cannot tell whether this `not` flips the bits of a number, or tests it",
                )
                .help("write `x = 0`"));
            }
            (_, Some(Op::And | Op::Or | Op::Xor)) if expr.parts.iter().all(|part| part.small().is_none()) => {
                let warning =
                    SourceError::new(expr.span, "between numbers this acts on bits, and the outcome is tested");
                self.warnings.push(warning.help("compare each number with 0, or else the outcome"));
            }
            _ => {}
        }
        Ok(self.emit.conveyed(value, self.number))
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> SourceResult<Operand> {
        let (parts, span, n) = (&expr.parts[..], expr.span, self.emit.n());
        descend(|| match &expr.form {
            Form::Number(number) => self.literal(number.clone(), span),
            Form::Truth(truth) => Ok(self.truth(*truth, span)),
            Form::Nil => Ok(Operand::constant(Special::Nil.value(n), span)),
            Form::Infinity => Ok(Operand::constant(Special::Highest.value(n), span)),
            Form::Name(_) | Form::Index | Form::Op(Op::HeapSize) => {
                let place = self.place(expr)?;
                Ok(self.read(&place, true))
            }
            Form::Op(op) => self.operation(*op, parts, span),
            Form::Chain(relations) => {
                let first = self.scalar(&parts[0])?;
                self.chain(first, relations, &parts[1..], span)
            }
            Form::Call(_) => self.only_result(expr),
            Form::Fold(op) => self.fold(*op, parts, span),
            _ => Err(SourceError::new(span, "this has no value here")),
        })
    }

    /// `a < b < c` is `a < b and b < c`, with `b` computed once.
    fn chain(&mut self, left: Operand, relations: &[Binary], rest: &[Expr], span: Span) -> SourceResult<Operand> {
        let right = self.scalar(&rest[0])?;
        if relations.len() == 1 {
            return self.compare(relations[0], left, right, span);
        }
        let kept = if let Kind::Computed(_) = right.kind { self.emit.snapshot(&right) } else { right.clone() };
        let holds = self.compare(relations[0], left, right, span)?;
        self.short_circuit(
            Binary::And,
            holds,
            |compiler| descend(|| compiler.chain(kept, &relations[1..], &rest[1..], span)),
            span,
        )
    }

    /// The two as values of one type, which have an order if they must.
    fn alike(&mut self, operands: [Operand; 2], are_ordered: bool) -> [Operand; 2] {
        operands.iter().filter(|_| are_ordered).for_each(|operand| self.emit.guard_not_nil(operand));
        match operands.iter().any(|operand| operand.ty() == Ty::EXTENDED) {
            true => operands.map(|operand| self.emit.conveyed(operand, Ty::EXTENDED)),
            false => operands,
        }
    }

    fn compare(&mut self, relation: Binary, a: Operand, b: Operand, span: Span) -> SourceResult<Operand> {
        let [a, b] = self.alike([a, b], !matches!(relation, Binary::Eq | Binary::Ne));
        self.emit.binary(relation, a, b, Ty::Boolean, span)
    }

    fn operation(&mut self, op: Op, parts: &[Expr], span: Span) -> SourceResult<Operand> {
        let ty = self.number;
        match op {
            Op::Length => return self.length(&parts[0], span),
            Op::Bars if self.is_array(&parts[0]) => return self.length(&parts[0], span),
            Op::Choice => return self.choice_of(parts, span),
            Op::Bool => {
                let value = self.condition(&parts[0])?;
                return if value.ty() == Ty::Boolean { Ok(value) } else { self.emit.truth(value) };
            }
            _ => {}
        }
        let first = self.scalar(&parts[0])?;
        match (op, parts) {
            (Op::And | Op::Or, [_, right]) if first.ty() == Ty::Boolean => {
                let op = if op == Op::And { Binary::And } else { Binary::Or };
                self.short_circuit(op, first, |compiler| compiler.scalar(right), span)
            }
            (Op::Pow | Op::Gcd | Op::FloorSqrt, _) => self.power_or_call(op, first, parts, span),
            (_, [_, right]) => self.combine(op, first, right, span),
            (Op::Not, _) if first.ty() == Ty::Boolean => self.emit.unary(Unary::Not, first, Ty::Boolean, span),
            (Op::Neg, _) => self.emit.signed(Unary::Neg, first, ty, span),
            _ => {
                let a = self.emit.conveyed(first, ty);
                match op {
                    Op::Not | Op::BitNot => self.emit.unary(Unary::Not, a, ty, span),
                    Op::Bars => self.emit.signed(Unary::Abs, a, ty, span),
                    Op::Odd | Op::Even => self.emit.parity(a, op == Op::Odd, span),
                    _ => {
                        if op == Op::Lg {
                            self.emit.guard_power_of_two(
                                &a,
                                "lg {} is no whole number; write its floor or its ceiling",
                                span,
                            );
                        }
                        self.emit.logarithm(a, op == Op::CeilLg, ty, span)
                    }
                }
            }
        }
    }

    /// An operator of two operands, of which the first is computed.
    pub(super) fn combine(&mut self, op: Op, a: Operand, right: &Expr, span: Span) -> SourceResult<Operand> {
        let (b, ty) = (self.scalar(right)?, self.number);
        let may_be_infinite = self.found.has_infinity && (a.ty() == Ty::EXTENDED || b.ty() == Ty::EXTENDED);
        match (op, binary(op)) {
            (Op::Min | Op::Max, _) => {
                let [a, b] = self.alike([a, b], true);
                let ty = if a.ty() == Ty::EXTENDED { a.ty() } else { ty };
                return Ok(self.emit.extreme(if op == Op::Min { Binary::Lt } else { Binary::Gt }, a, b, ty, span));
            }
            (Op::Add | Op::Sub, Some(op)) if may_be_infinite => return Ok(self.emit.extended_sum(op, a, b, span)),
            (_, Some(op @ (Binary::And | Binary::Or | Binary::Xor))) if a.ty() == Ty::Boolean => {
                return self.emit.binary(op, a, b, Ty::Boolean, span);
            }
            // A word that wraps is its own remainder by 2^n.
            (Op::Mod, _)
                if ty == Ty::UNSIGNED
                    && right.operator() == Some(Op::Pow)
                    && right.parts[0].small() == Some(2)
                    && b.as_constant().is_some_and(Value::is_zero) =>
            {
                return Ok(a);
            }
            _ => {}
        }
        let [a, b] = [a, b].map(|operand| self.emit.conveyed(operand, ty));
        match (op, binary(op)) {
            (_, Some(op)) => self.emit.arithmetic(op, a, b, ty, span),
            (Op::Random, _) => self.uncounted(|compiler| compiler.random(a, b, span)),
            _ => self.emit.quotient(
                a,
                b,
                ty,
                "{} / {} leaves a remainder; write its floor or its ceiling, or `div`",
                span,
            ),
        }
    }

    /// `c ? a : b`, which costs its test and the side that is taken.
    fn choice_of(&mut self, parts: &[Expr], span: Span) -> SourceResult<Operand> {
        let ty = self.found.types.ty(self.found.choices[&parts.as_ptr().addr()], self.number);
        let chosen = self.hidden_variable(ty);
        let side = |at: usize| {
            move |compiler: &mut Self| {
                let value = compiler.scalar(&parts[at])?;
                compiler.uncounted(|compiler| compiler.write(&Place::unnamed(chosen, span), value, span));
                Ok(())
            }
        };
        self.choose(|compiler| compiler.condition(&parts[0]), side(1), Some(side(2)), span)?;
        let value = Operand { kind: Kind::Variable(chosen), scalar: ty, span };
        Ok(self.emit.computed(&value))
    }

    /// A number from `least` to `greatest`, both included.
    fn random(&mut self, least: Operand, greatest: Operand, span: Span) -> SourceResult<Operand> {
        let (ty, kept, one) = (self.number, self.emit.snapshot(&least), self.literal(1, span)?);
        let width = self.emit.arithmetic(Binary::Sub, greatest, least, ty, span)?;
        self.emit.guard_at_least(&width, 0, "there is no number between these bounds", span);
        let count = self.emit.arithmetic(Binary::Add, width, one, ty, span)?;
        let bound = self.emit.number(&count);
        let drawn = self.emit.input(ty, span, |to| Action::Random { to, bound });
        self.emit.binary(Binary::Add, kept, drawn, ty, span)
    }

    fn power_or_call(&mut self, op: Op, first: Operand, parts: &[Expr], span: Span) -> SourceResult<Operand> {
        let (ty, mut operands) = (self.number, vec![self.emit.conveyed(first, self.number)]);
        for part in &parts[1..] {
            operands.push(self.number(part)?);
        }
        let Some(routine) = self.library.shipped_for(op, parts) else {
            let (exponent, base) = (operands.remove(1), operands.remove(0));
            return match parts[0].small() {
                Some(2) => {
                    self.literal(1, span).and_then(|one| self.emit.arithmetic(Binary::Shl, one, exponent, ty, span))
                }
                _ => self.emit.arithmetic(Binary::Mul, base.clone(), base, ty, span),
            };
        };
        if let (Op::Pow, [Some(base), Some(exponent)]) =
            (op, &operands.iter().map(|it| it.as_constant().cloned()).collect::<Vec<_>>()[..])
            && let Some(power) = self.constant_power(base, exponent, span)
        {
            return Ok(power);
        }
        Ok(self.call_shipped(routine, &operands, span))
    }

    fn constant_power(&mut self, base: &Value, exponent: &Value, span: Span) -> Option<Operand> {
        (self.number == Ty::UNBOUNDED).then(|| self.emit.constant_power(base, exponent, span)).flatten()
    }

    /// A sum or a product, which costs what its loop would.
    fn fold(&mut self, op: Op, parts: &[Expr], span: Span) -> SourceResult<Operand> {
        let (ty, name) =
            (self.number, parts[0].name().ok_or_else(|| SourceError::new(parts[0].span, "a sum needs a counter"))?);
        let bounds = [self.number(&parts[1])?, self.number(&parts[2])?, self.literal(1, span)?];
        // A temporary would be given up by the first operator that reads it.
        let [total, counter] = [(); 2].map(|()| self.hidden_variable(ty));
        let start = self.literal(u8::from(op == Op::Mul), span)?;
        self.emit.store(Root::Register(total), &[], &start, span);
        // The counter hides a variable of its name.
        let key = (self.routine, name.to_owned());
        let (hidden, flag) = (self.variables.insert(key.clone(), Root::Register(counter)), self.flags.remove(name));
        let pass = |compiler: &mut Self| {
            let (so_far, term) =
                (Operand { kind: Kind::Variable(total), scalar: ty, span }, compiler.number(&parts[3])?);
            let next = compiler.emit.arithmetic(
                if op == Op::Mul { Binary::Mul } else { Binary::Add },
                so_far,
                term,
                ty,
                span,
            )?;
            compiler.emit.store(Root::Register(total), &[], &next, span);
            Ok(())
        };
        self.stepping_loop(counter, bounds, false, pass, span)?;
        self.variables.remove(&key);
        self.variables.extend(hidden.map(|root| (key, root)));
        self.flags.extend(flag.map(|flag| (name.into(), flag)));
        Ok(self.emit.computed(&Operand { kind: Kind::Variable(total), scalar: ty, span }))
    }

    pub(super) fn guard_flag(&mut self, name: &str, span: Span) {
        if let Some(&flag) = self.flags.get(name) {
            self.emit.guard(Test::NonZero(flag), &format!("`{name}` is read before it is written"), &[], span);
        }
    }
}
