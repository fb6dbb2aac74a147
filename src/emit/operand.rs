//! The value of a scalar expression, and the registers that can stand for it.

use dashu_int::IBig;

use super::Builder;
use super::body::Charge;
use crate::isa::{Action, Reg, plain};
use crate::source::{Problem, SourceResult, Span};
use crate::word::{Ty, Value};

/// What a front end knows about a scalar, which may be more than the type of its register.
pub(crate) trait ScalarType: Clone + From<Ty> {
    fn ty(&self) -> Ty;

    /// The type of a constant that is folded from `operands`. A literal is folded from none.
    fn folded(ty: Ty, _operands: &[&Self]) -> Self {
        ty.into()
    }

    /// The type of a value of this type once it is given the type `other`.
    fn retyped(&self, other: Self) -> Self {
        other
    }
}

impl ScalarType for Ty {
    fn ty(&self) -> Ty {
        *self
    }
}

#[derive(Clone)]
pub(crate) struct Operand<T> {
    pub kind: Kind,
    /// A cast that keeps the bits changes only this, so it may differ from the register's type.
    pub scalar: T,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Constant(Value),
    Variable(Reg),
    /// A cast or a copy of a variable, so that assigning it is still a `move`.
    Copy(Reg),
    /// The temporary that holds an operation's result.
    Computed(Reg),
}

impl<T: ScalarType> Operand<T> {
    pub fn constant(value: Value, span: Span) -> Operand<T> {
        Operand { scalar: value.ty().into(), kind: Kind::Constant(value), span }
    }

    pub fn literal(value: Value, span: Span) -> Operand<T> {
        Operand { scalar: T::folded(value.ty(), &[]), kind: Kind::Constant(value), span }
    }

    pub fn ty(&self) -> Ty {
        self.scalar.ty()
    }

    pub fn as_constant(&self) -> Option<&Value> {
        match &self.kind {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The same bits as a value of another scalar type.
    pub fn labelled(self, scalar: T) -> Operand<T> {
        Operand { scalar: self.scalar.retyped(scalar), ..self }
    }
}

impl<T: ScalarType> Builder<T> {
    /// A length, a size or an index that the compiler worked out.
    pub fn size_constant(&self, number: impl Into<IBig>, span: Span) -> SourceResult<Operand<T>> {
        let (number, n) = (number.into(), self.n());
        let too_large = || {
            Problem::DoesNotFit { number: number.to_string(), place: format!("a word of n = {n} bits") }
                .at(span)
                .help("use a larger `-n`")
        };
        Ok(Operand::literal(Value::literal(&number, n).ok_or_else(too_large)?, span))
    }

    /// A literal that the compiler itself needs, cut to n bits.
    pub fn small(&mut self, number: impl Into<IBig>) -> Reg {
        let (number, n) = (number.into(), self.n());
        self.code.literal(Value::literal(&number, n).unwrap_or_else(|| Value::new(number, Ty::UNSIGNED, n)))
    }

    /// A register with the operand's bits.
    pub fn bits(&mut self, operand: &Operand<T>) -> Reg {
        match operand.kind {
            Kind::Constant(ref value) => self.code.literal(plain(value)),
            Kind::Variable(register) | Kind::Copy(register) | Kind::Computed(register) => register,
        }
    }

    /// A register whose type reads the bits as the same number.
    pub fn number(&mut self, operand: &Operand<T>) -> Reg {
        let register = self.bits(operand);
        let held = self.code[register].ty;
        let never_negative = !held.is_signed() && held.is_narrow(self.n());
        let alike = operand.as_constant().is_some() || held.is_signed() == operand.ty().is_signed() || never_negative;
        if alike { register } else { self.typed(operand) }
    }

    /// A register as wide as the operand's type.
    pub(super) fn sized(&mut self, operand: &Operand<T>) -> Reg {
        let (register, n) = (self.bits(operand), self.n());
        if self.code[register].ty.width(n) == operand.ty().width(n) { register } else { self.typed(operand) }
    }

    /// A register of the operand's own type.
    pub fn typed(&mut self, operand: &Operand<T>) -> Reg {
        if let Some(value) = operand.as_constant() {
            return self.code.literal(value.clone());
        }
        let register = self.bits(operand);
        if self.code[register].ty == operand.ty() { register } else { self.copy_of(operand, operand.ty()) }
    }

    /// A temporary of type `ty` that the operand is copied to for free.
    pub(super) fn copy_of(&mut self, operand: &Operand<T>, ty: Ty) -> Reg {
        let (from, to) = (self.bits(operand), self.temporary(ty));
        self.body.copy(Charge::Free, to, from, operand.span);
        to
    }

    /// The operand as it is now, in a register of its own.
    pub fn snapshot(&mut self, operand: &Operand<T>) -> Operand<T> {
        Operand { kind: Kind::Copy(self.copy_of(operand, operand.ty())), ..operand.clone() }
    }

    /// The same as the value of an operation, so that assigning it is free.
    pub fn computed(&mut self, operand: &Operand<T>) -> Operand<T> {
        Operand { kind: Kind::Computed(self.copy_of(operand, operand.ty())), ..operand.clone() }
    }

    /// The operand cut to `ty`, which is free.
    pub fn cast(&mut self, operand: Operand<T>, ty: Ty) -> Operand<T> {
        let kind = match operand.kind {
            Kind::Constant(ref value) => Kind::Constant(value.cast(ty)),
            _ if ty.keeps(operand.ty(), self.n()) => operand.kind,
            Kind::Variable(_) | Kind::Copy(_) => Kind::Copy(self.copy_of(&operand, ty)),
            Kind::Computed(_) => Kind::Computed(self.copy_of(&operand, ty)),
        };
        Operand { kind, scalar: operand.scalar.retyped(ty.into()), span: operand.span }
    }

    /// Assigns to a register: a `move` of a bare variable or constant, else a write by the
    /// operation that made the value.
    pub(super) fn deliver(&mut self, operand: &Operand<T>, to: Reg, span: Span) {
        let from = self.bits(operand);
        let Kind::Computed(_) = operand.kind else { return self.body.copy(Charge::Step, to, from, span) };
        let (n, source, target) = (self.n(), self.code[from].ty, self.code[to].ty);
        let cuts_alike = target.width(n) <= source.width(n);
        let written = match self.body.last_mut() {
            Some(Action::Unary { to, .. } | Action::Binary { to, .. } | Action::Call { to: Some(to), .. })
                if cuts_alike =>
            {
                Some(to)
            }
            // A load's result is also the value that it is charged for.
            Some(Action::Load { to, .. } | Action::Table { to, .. } | Action::Length { to, .. })
                if target.keeps(source, n) =>
            {
                Some(to)
            }
            _ => None,
        };
        match written {
            Some(written) if *written == from => *written = to,
            _ => self.body.copy(Charge::Free, to, from, span),
        }
    }

    /// How many operands are held.
    pub fn held(&self) -> usize {
        self.body.held.len()
    }

    /// Keeps the value that the operand has now, until [`Builder::unhold`].
    pub fn hold(&mut self, operand: Operand<T>) {
        self.body.held.push(operand);
    }

    /// Takes back the operands that were held after the first `mark`.
    pub fn unhold(&mut self, mark: usize) -> Vec<Operand<T>> {
        self.body.secured = self.body.secured.min(mark);
        self.body.held.split_off(mark)
    }

    /// Copies each held variable, before a call that could change it or a branch that could skip
    /// such a copy.
    pub fn secure_held(&mut self) {
        for position in self.body.secured..self.held() {
            let operand = self.body.held[position].clone();
            if let Kind::Variable(_) = operand.kind {
                self.body.held[position] = self.snapshot(&operand);
            }
        }
        self.body.secured = self.held();
    }

    /// Emits an instruction whose result goes to a new temporary, once its `inputs` are released.
    pub(super) fn compute(
        &mut self,
        charge: Charge,
        inputs: &[Reg],
        scalar: T,
        span: Span,
        action: impl FnOnce(Reg) -> Action,
    ) -> Operand<T> {
        inputs.iter().for_each(|&input| self.release(input));
        let to = self.temporary(scalar.ty());
        self.body.emit(charge, action(to), span);
        Operand { kind: Kind::Computed(to), scalar, span }
    }

    /// A value that comes from outside, which is free.
    pub fn input(&mut self, scalar: T, span: Span, action: impl FnOnce(Reg) -> Action) -> Operand<T> {
        let to = self.temporary(scalar.ty());
        self.perform(action(to), span);
        Operand { kind: Kind::Computed(to), scalar, span }
    }
}
