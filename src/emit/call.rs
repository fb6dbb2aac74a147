//! Calls of routines.

use super::body::Charge;
use super::{Builder, Operand, ScalarType};
use crate::cost::Model;
use crate::isa::{Action, Argument, RoutineId, Test};
use crate::machine::{Options, Silent, machine};
use crate::source::{Problem, SourceError, SourceResult, Span};
use crate::word::{Binary, Ty, Value};

impl<T: ScalarType> Builder<T> {
    /// One `call`, with its arguments and its return. It has a value if it is given that value's type.
    pub fn call(
        &mut self,
        routine: RoutineId,
        arguments: Vec<Argument>,
        result: Option<T>,
        span: Span,
    ) -> Option<Operand<T>> {
        self.secure_held();
        for (position, argument) in arguments.iter().enumerate() {
            let wanted = self.code[routine].parameters.get(position).map(|&parameter| self.code.ty_of(parameter));
            if let (&Argument::Register(a), Some(ty @ Ty::Unbounded { .. })) = (argument, wanted)
                && self.code[a].ty.is_unsigned_word(self.n())
            {
                let test = Test::Fits { op: Binary::Add, ty, a, b: self.small(0) };
                self.need(test, span);
            }
        }
        let call = |to| Action::Call { to, routine, arguments: arguments.clone().into() };
        let Some(scalar) = result else {
            self.body.emit(Charge::Step, call(None), span);
            return None;
        };
        Some(self.compute(Charge::Step, &call(None).operands(), scalar, span, |to| call(Some(to))))
    }

    /// Runs a function now, for a constant.
    pub fn call_now(&mut self, routine: RoutineId, arguments: &[Value], span: Span) -> SourceResult<Operand<T>> {
        if let Some(flaw) = self.code.flaw_within(routine) {
            return Err(flaw.clone());
        }
        let model = Model::default();
        let options = Options { deadline: self.deadline, detailed: false, ..Options::new(self.limits, &model) };
        let outcome = machine(&self.code, options).run(routine, arguments, &mut Silent).map_err(|stop| {
            let line = self.code.source.line_of(stop.span);
            let message = format!("{} on line {line}, while computing this constant", stop.reason);
            match stop.limit() {
                Some(limit) => Problem::Limit(message).at(span).help(limit.remedy()),
                None => SourceError::new(span, message),
            }
        })?;
        let halts = || SourceError::new(span, "the function halts instead of giving this constant");
        let value = outcome.result.ok_or_else(halts)?;
        let scalar = value.ty().into();
        self.folded(Ok(value), scalar, span)
    }
}
