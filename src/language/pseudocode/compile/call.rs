//! Calls, and the values that go in and out of them.

use super::super::library::Callee;
use super::super::syntax::ast::{Expr, Form};
use super::array::slice_of;
use super::{Compiler, Operand, Row};
use crate::emit::{Front, Kind, Root};
use crate::isa::{Action, Argument, ArrayId, Mode, Parameter, Reg, RegisterKind, RoutineId};
use crate::source::{SourceError, SourceResult, Span};
use crate::word::{Binary, Ty};

/// A value that has been computed.
pub(super) enum Held {
    Scalar(Operand),
    Array(Row),
}

impl Held {
    pub fn into_row(self) -> Option<Row> {
        if let Held::Array(row) = self { Some(row) } else { None }
    }
}

/// A copy that stands for a part of an array during a call, and goes back to it afterwards.
struct Loan {
    copy: Row,
    original: Row,
    start: Reg,
}

impl Compiler<'_> {
    pub(super) fn only_result(&mut self, call: &Expr) -> SourceResult<Operand> {
        match self.call(call)?.pop() {
            Some(Held::Scalar(value)) => Ok(value),
            _ => Err(SourceError::new(call.span, "this gives no number")),
        }
    }

    pub(super) fn call_shipped(&mut self, routine: usize, operands: &[Operand], span: Span) -> Operand {
        let arguments = operands.iter().map(|operand| Argument::Register(self.emit.number(operand))).collect();
        self.emit.call(self.ids[&routine], arguments, Some(self.number), span).expect("it is given a type")
    }

    /// The results.
    pub(super) fn call(&mut self, call: &Expr) -> SourceResult<Vec<Held>> {
        let (Form::Call(name), span) = (&call.form, call.span) else { return Ok(Vec::new()) };
        let (id, is_foreign) = match self.found.callees[&(self.routine, name.clone())] {
            Callee::Own(index) => (self.ids[&index], false),
            Callee::Foreign(id) => (id, true),
        };
        let (mut arguments, mut loans, mut results) = (Vec::new(), Vec::new(), Vec::new());
        for parameter in self.emit.code[id].parameters.clone() {
            let position = self.emit.code[id].signature.iter().position(|formal| formal.parameter == parameter);
            let argument = match (parameter, position) {
                (Parameter::Register(register), Some(position)) => {
                    self.scalar_argument(register, &call.parts[position])?
                }
                (Parameter::Array(array), Some(position)) => {
                    let row = self.array_argument(id, position, array, &call.parts[position], &mut loans)?;
                    Argument::Path(self.emit.path_of(&row))
                }
                // Another language may have parameters of its own, which start at zero.
                (Parameter::Register(_), None) if !self.emit.code[id].returned.contains(&parameter) => {
                    Argument::Register(self.emit.small(0))
                }
                (Parameter::Register(register), None) => {
                    let scalar = self.emit.code[register].ty;
                    let holder = self.hidden_variable(scalar);
                    results.push(Held::Scalar(Operand { kind: Kind::Computed(holder), scalar, span }));
                    Argument::Register(holder)
                }
                (Parameter::Array(array), None) => {
                    let row = self.scratch(self.emit.code[array].shape.clone(), span);
                    results.push(Held::Array(row.clone()));
                    Argument::Path(self.emit.path_of(&row))
                }
            };
            arguments.push(argument);
        }
        let ty = self.emit.code[id].result.map(|result| self.emit.code[result].ty);
        let first = self.emit.call(id, arguments, ty, span);
        for Loan { copy, original, start } in loans {
            self.emit.uncounted(|emit| {
                let bounds = emit.bounds(&copy)?.map(|bound| emit.number(&bound));
                emit.transfer((&original, start), (&copy, bounds), true, span)
            })?;
        }
        let results = first.map(Held::Scalar).into_iter().chain(results);
        Ok(results.map(|result| if is_foreign { self.naturalised(result) } else { result }).collect())
    }

    /// A number of another language as one of this.
    fn naturalised(&mut self, result: Held) -> Held {
        match result {
            Held::Scalar(value) if !matches!(value.ty(), Ty::Boolean | Ty::EXTENDED) => {
                Held::Scalar(self.emit.conveyed(value, self.number))
            }
            other => other,
        }
    }

    fn scalar_argument(&mut self, parameter: Reg, argument: &Expr) -> SourceResult<Argument> {
        if let RegisterKind::Alias(_) = self.emit.code[parameter].kind {
            return Err(SourceError::new(argument.span, "pseudocode passes no number by reference")
                .help("let the routine return it"));
        }
        let value = self.scalar(argument)?;
        let value = self.emit.conveyed(value, self.emit.code[parameter].ty);
        Ok(Argument::Register(self.emit.number(&value)))
    }

    /// An array is passed by reference, which is free. So is a slice, which starts where the parameter does.
    fn array_argument(
        &mut self,
        id: RoutineId,
        position: usize,
        parameter: ArrayId,
        argument: &Expr,
        loans: &mut Vec<Loan>,
    ) -> SourceResult<Row> {
        let (shape, span) = (self.emit.code[parameter].shape.clone(), argument.span);
        if let Form::List = argument.form {
            return self.copied(argument, shape);
        }
        let (original, bounds, is_changed) = match slice_of(argument) {
            Some(range) => {
                let (place, bounds) = (self.place(argument)?, [self.number(&range[0])?, self.number(&range[1])?]);
                if self.emit.code[id].signature[position].lengths.is_empty()
                    && range[0].small() != Some(shape.dimensions[0].low())
                {
                    let message =
                        format!("the routine is given these elements from index {} on", shape.dimensions[0].low());
                    self.warnings.push(
                        SourceError::new(span, message)
                            .help("write `A[1..n]` in its header, or `A[l..r]` to keep the indices"),
                    );
                }
                (self.row(&argument.parts[0])?, bounds, place.is_changed())
            }
            None => {
                let row = self.row(argument)?;
                if self.shape_at(&row) == shape {
                    return Ok(row);
                }
                let bounds = self.emit.uncounted(|emit| emit.bounds(&row))?;
                (row, bounds, self.emit.code[id].signature[position].mode != Mode::In)
            }
        };
        let (low, copy) = (self.emit.small(shape.dimensions[0].low()), self.scratch(shape.clone(), span));
        let (bounds, start) = (bounds.map(|bound| self.emit.number(&bound)), self.hidden_variable(Ty::INTEGER));
        let has_gaps =
            argument.root().is_none_or(|name| self.facts(self.type_of(name)).iter().any(|facts| facts.has_gaps));
        self.emit.uncounted(|emit| {
            let first = Operand { kind: Kind::Variable(bounds[0]), scalar: Ty::INTEGER, span };
            emit.store(Root::Register(start), &[], &first, span);
            emit.transfer((&copy, low), (&original, bounds), has_gaps, span)
        })?;
        if let Some(len) = shape.dimensions[0].fixed_len() {
            let (last, done) = (self.emit.small(len - 1), self.emit.label());
            self.emit.uncounted(|emit| {
                emit.operate(Binary::Add, [start, start, last], span);
                emit.compare_and_branch((start, Binary::Eq, bounds[1]), true, done, span);
                emit.perform(Action::Fail(format!("the routine takes {len} elements").into()), span);
                emit.bind(done);
                emit.operate(Binary::Sub, [start, start, last], span);
            });
        }
        loans.extend(is_changed.then(|| Loan { copy: copy.clone(), original, start }));
        Ok(copy)
    }
}
