//! Operators. Each is one step, unless all its operands are constants.

use super::body::Charge;
use super::{Builder, Front, Kind, Operand, ScalarType};
use crate::isa::{Action, Reg};
use crate::machine::{Fault, Limit};
use crate::source::{Problem, SourceResult, Span};
use crate::word::{Binary, Outcome, Table, Trap, Ty, Unary, Value, bit_length};

impl<T: ScalarType> Builder<T> {
    /// `a op b`, whose operands have the types that it is to work in.
    pub fn binary(&mut self, op: Binary, a: Operand<T>, b: Operand<T>, ty: Ty, span: Span) -> SourceResult<Operand<T>> {
        if let (Some(x), Some(y)) = (a.as_constant(), b.as_constant()) {
            return match op.fold(x, y, ty, self.limits.max_memory) {
                Err(Trap::ZeroDivisor) => {
                    Ok(self.constant_fault(Fault::ZeroDivisor { op, dividend: x.clone() }, ty, span))
                }
                result => self.folded(result, T::folded(ty, &[&a.scalar, &b.scalar]), span),
            };
        }
        let n = self.n();
        let (x, y) = match op {
            Binary::Div | Binary::Mod if ty.is_unsigned_word(n) => {
                let (x, y) = (self.bits(&a), self.bits(&b));
                (x, if self.code[x].ty.is_unsigned_word(n) { y } else { self.typed(&b) })
            }
            Binary::FloorDiv
            | Binary::CeilDiv
            | Binary::FloorMod
            | Binary::Div
            | Binary::Mod
            | Binary::Lt
            | Binary::Le
            | Binary::Gt
            | Binary::Ge => (self.number(&a), self.number(&b)),
            Binary::FloorShr => (self.number(&a), self.bits(&b)),
            Binary::Shr | Binary::Sar | Binary::Rol | Binary::Ror => (self.sized(&a), self.bits(&b)),
            _ => (self.bits(&a), self.bits(&b)),
        };
        Ok(self.compute(Charge::Step, &[x, y], ty.into(), span, |to| Action::Binary { op, to, a: x, b: y }))
    }

    /// `to := a op b`, on registers as they are.
    pub fn operate(&mut self, op: Binary, registers: [Reg; 3], span: Span) {
        self.body.binary(Charge::Step, op, registers, span);
    }

    pub fn unary(&mut self, op: Unary, operand: Operand<T>, ty: Ty, span: Span) -> SourceResult<Operand<T>> {
        if let Some(value) = operand.as_constant() {
            return self.folded(op.fold(value, ty, self.limits.max_memory), T::folded(ty, &[&operand.scalar]), span);
        }
        let a = match op {
            Unary::Abs => self.number(&operand),
            Unary::Ones | Unary::Clz | Unary::Ctz => self.sized(&operand),
            Unary::Move | Unary::Neg | Unary::Not => self.bits(&operand),
        };
        Ok(self.compute(Charge::Step, &[a], ty.into(), span, |to| Action::Unary { op, to, a }))
    }

    /// Whether the operand is not zero. This is a cast, and so free.
    pub fn truth(&mut self, operand: Operand<T>) -> SourceResult<Operand<T>> {
        let (span, is_bare) = (operand.span, !matches!(operand.kind, Kind::Computed(_)));
        let zero = self.size_constant(0, span)?;
        let mut truth = self.uncounted(|builder| builder.binary(Binary::Ne, operand, zero, Ty::Boolean, span))?;
        if let (true, Kind::Computed(register)) = (is_bare, &truth.kind) {
            truth.kind = Kind::Copy(*register);
        }
        Ok(truth)
    }

    /// `a` if `a op b` holds, else `b`: a `cmp` and a `branch`.
    pub fn extreme(&mut self, op: Binary, a: Operand<T>, b: Operand<T>, ty: Ty, span: Span) -> Operand<T> {
        if let (Some(x), Some(y)) = (a.as_constant(), b.as_constant()) {
            let first_wins = (x.number() < y.number()) == (op == Binary::Lt);
            return self.cast(if first_wins { a } else { b }, ty);
        }
        let (x, y, done) = (self.number(&a), self.number(&b), self.label());
        let result = self.copy_of(&a, ty);
        self.compare_and_branch((x, op, y), true, done, span);
        self.body.copy(Charge::Free, result, y, span);
        self.bind(done);
        Operand { kind: Kind::Computed(result), scalar: ty.into(), span }
    }

    /// An entry of a table of masks: a `load`.
    pub fn table(&mut self, table: Table, index: Operand<T>, span: Span) -> SourceResult<Operand<T>> {
        if let Some(index) = index.as_constant() {
            return self.folded(table.fold(index, self.limits.max_memory), Ty::UNSIGNED.into(), span);
        }
        let index = self.bits(&index);
        Ok(self.compute(Charge::Step, &[index], Ty::UNSIGNED.into(), span, |to| Action::Table { to, table, index }))
    }

    /// A constant that was just computed, which counts toward the memory limit.
    pub(super) fn folded(&mut self, value: Outcome<Value>, scalar: T, span: Span) -> SourceResult<Operand<T>> {
        self.constant_bytes += value.as_ref().map_or(0, |value| bit_length(value.signed()) / 64 * 8);
        match value {
            Ok(value) if self.constant_bytes <= self.limits.max_memory => {
                Ok(Operand { kind: Kind::Constant(value), scalar, span })
            }
            _ => Err(Problem::Limit(format!("{} while computing constants", Limit::Memory))
                .at(span)
                .help(Limit::Memory.remedy())),
        }
    }

    /// A constant expression that faults does so when it is reached: at another n, a condition may
    /// keep it from running.
    pub fn constant_fault(&mut self, fault: impl ToString, ty: Ty, span: Span) -> Operand<T> {
        self.perform(Action::Fail(fault.to_string().into()), span);
        Operand::literal(Value::new(0, ty, self.n()), span)
    }
}
