//! Calls of the listing's own functions, and of the routines of `--with`.

use super::expression::as_number;
use super::function::{Instance, Passing};
use super::header::Header;
use super::place::{Array, Cell, Place, Value, Waiting};
use super::pointer::{Pointer, as_pointer, pointed_shape};
use super::scope::Symbol;
use super::types::{Base, Form, Length, Type};
use super::{Compiler, Operand};
use crate::emit::{Front, Root, Row};
use crate::isa::{Argument, Parameter, RegisterKind, RoutineId};
use crate::language::c::syntax::ast::{Expr, Specifier, TypeName};
use crate::language::c::syntax::left_out;
use crate::language::c::unit::Routine;
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::{self, Ty};

/// An argument, evaluated as its parameter takes it.
enum Actual {
    Value(Value),
    Reference(Cell),
}

impl Waiting for Actual {
    fn operands(&mut self) -> Vec<&mut Operand> {
        match self {
            Actual::Value(value) => value.operands(),
            Actual::Reference(cell) => cell.operands(),
        }
    }
}

/// The arguments of a call instruction, and how each of the listing's is passed.
#[derive(Default)]
struct Passed {
    arguments: Vec<Argument>,
    hidden: Vec<Argument>,
    passing: Vec<Passing>,
}

impl Compiler<'_> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        template: Option<&TypeName>,
        arguments: &[Expr],
        is_used: bool,
        span: Span,
    ) -> SourceResult<Value> {
        if let Some(Symbol::Place(_) | Symbol::Constant(_)) = self.local(&name.text) {
            return Err(left_out("pointers to functions", name.span));
        }
        let template = template.map(|ty| self.written_type(ty, &[])?.scalar(ty.span)).transpose()?;
        let functions = self.functions(&name.text);
        if !functions.is_empty() {
            let (item, template, header) = self.overload(&functions, template, name, arguments, span)?;
            return self.call_function(item, template, &header, arguments, is_used, span);
        }
        match self.request.import(&name.text, &mut self.emit.code).transpose()? {
            Some(routine) => self.call_borrowed(routine, name, arguments, span),
            None => self.builtin(name, arguments, span),
        }
    }

    /// The type of an argument, or of what it points to.
    fn scalar_type_of(&mut self, argument: &Expr) -> SourceResult<Option<Ty>> {
        let outer = std::mem::replace(&mut self.frame.is_unevaluated, true);
        let value = self.unevaluated(|compiler| compiler.value(argument));
        self.frame.is_unevaluated = outer;
        Ok(match value? {
            Value::Number(number) => Some(number.ty()),
            Value::Pointer(pointer) => self.type_of_pointer(&pointer).and_then(|ty| ty.scalar(argument.span).ok()),
            Value::Void => None,
        })
    }

    /// The function that takes this many arguments; of several, the one whose types they have.
    fn overload(
        &mut self,
        items: &[usize],
        template: Option<Ty>,
        name: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> SourceResult<(usize, Option<Ty>, Header)> {
        let (mut candidates, mut wanted) = (Vec::new(), 0);
        for &item in items {
            let template = if template.is_some() { template } else { self.deduced(item, name, arguments)? };
            let header = self.header(item, template)?;
            wanted = header.parameters.len();
            candidates.extend((wanted == arguments.len()).then_some((item, template, header)));
        }
        if candidates.len() > 1 {
            let types =
                arguments.iter().map(|argument| self.scalar_type_of(argument)).collect::<SourceResult<Vec<_>>>()?;
            candidates.retain(|(.., header)| {
                header.parameters.iter().zip(&types).all(|((_, ty), given)| given.map(Base::Scalar) == Some(ty.base))
            });
            if candidates.len() != 1 {
                return Err(SourceError::new(
                    span,
                    format!("no one definition of `{}` has exactly these types", name.text),
                )
                .help("cast the arguments, or remove the definitions that are not meant"));
            }
        }
        candidates.pop().ok_or_else(|| name.takes(wanted, arguments.len(), span))
    }

    /// A template's type, from the first argument whose parameter has it.
    fn deduced(&mut self, item: usize, name: &Name, arguments: &[Expr]) -> SourceResult<Option<Ty>> {
        let Some(parameter) = self.unit.items[item].template.clone() else { return Ok(None) };
        let definition = self.definition(item)?;
        let has_it = |ty: &TypeName| {
            ty.specifiers.iter().any(|it| matches!(it, Specifier::TypeName(name) if *name.text == *parameter))
        };
        let position = definition.function.declarator.parameters().and_then(|all| all.iter().position(has_it));
        let ty = position
            .and_then(|position| arguments.get(position))
            .map(|argument| self.scalar_type_of(argument))
            .transpose()?
            .flatten();
        ty.map(Some).ok_or_else(|| {
            SourceError::new(name.span, "the arguments do not tell the type of this template")
                .help(format!("write `{}<uword>(...)`", name.text))
        })
    }

    fn call_function(
        &mut self,
        item: usize,
        template: Option<Ty>,
        header: &Header,
        arguments: &[Expr],
        is_used: bool,
        span: Span,
    ) -> SourceResult<Value> {
        let types: Vec<&Type> = header.parameters.iter().map(|(_, ty)| ty).collect();
        let actuals = self.actuals(&types, arguments)?;
        let is_run_now = self.frame.is_constant && !self.frame.is_unevaluated;
        let constants = is_run_now.then(|| constants(&actuals, span)).transpose()?;
        let Passed { arguments: mut passed, hidden, passing } = self.passed(&types, actuals, arguments)?;
        let owes_result = is_used || matches!(header.result.base, Base::Void | Base::Auto);
        let instance = Instance { routine: Routine::Function(item), passing, template, owes_result };
        let result = match (header.result.form, header.result.base) {
            (Form::Value, Base::Void) => None,
            (Form::Value, Base::Auto) => self.deduced_result(instance.clone())?,
            _ => Some(header.result.scalar(header.name.span)?),
        };
        // Only the type is wanted, so the function is not reached.
        if let (true, Form::Value) = (self.frame.is_unevaluated, header.result.form) {
            let unknown =
                |ty: Ty| Operand { kind: crate::emit::Kind::Computed(self.emit.temporary(ty)), scalar: ty, span };
            return Ok(result.map(unknown).map_or(Value::Void, Value::Number));
        }
        let routine = self.instance(instance)?;
        if let Some(constants) = constants {
            self.drain()?;
            return self.emit.call_now(routine, &constants, span).map(Value::Number);
        }
        passed.extend(hidden);
        if header.result.form != Form::Pointer {
            return Ok(self
                .emit
                .call(routine, passed, result.filter(|_| is_used), span)
                .map_or(Value::Void, Value::Number));
        }
        let row = Row {
            array: self.emit.scratch_array(pointed_shape(&header.result, span)?, span),
            indices: Vec::new(),
            span,
        };
        passed.push(Argument::Path(self.emit.path_of(&row)));
        let offset = self.emit.call(routine, passed, Some(Ty::INTEGER), span).expect("it is given a type");
        Ok(Value::Pointer(Pointer::Element { array: Array { row, is_const: header.result.is_const }, offset }))
    }

    /// A routine of another file takes a whole array, and the address of a variable for one by reference.
    fn call_borrowed(
        &mut self,
        routine: RoutineId,
        name: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> SourceResult<Value> {
        let code = &self.emit.code;
        let as_type = |parameter: &Parameter| match *parameter {
            Parameter::Register(register) => {
                let form =
                    if matches!(code[register].kind, RegisterKind::Alias(_)) { Form::Pointer } else { Form::Value };
                Type { form, ..Type::of(Base::Scalar(code[register].ty)) }
            }
            Parameter::Array(array) => {
                let lengths = vec![Length::Open; code[array].shape.dimensions.len() - 1];
                Type { form: Form::Pointer, lengths, ..Type::of(Base::Scalar(code[array].shape.element)) }
            }
        };
        let (parameters, result) =
            (code[routine].parameters.clone(), code[routine].result.map(|result| code[result].ty));
        let types: Vec<Type> = parameters.iter().map(as_type).collect();
        if parameters.len() != code[routine].signature.len() {
            return Err(left_out("results that are arrays or several values", name.span));
        }
        if parameters.len() != arguments.len() {
            return Err(name.takes(parameters.len(), arguments.len(), span));
        }
        let types: Vec<&Type> = types.iter().collect();
        let actuals = self.actuals(&types, arguments)?;
        if self.frame.is_constant && !self.frame.is_unevaluated {
            return self.emit.call_now(routine, &constants(&actuals, span)?, span).map(Value::Number);
        }
        // The routine knows nothing of flags, so what it is lent counts as written.
        for actual in &actuals {
            if let Actual::Value(Value::Pointer(Pointer::Variable(cell))) = actual {
                self.set_flag(cell, true, span);
            }
        }
        let Passed { arguments: passed, passing, .. } = self.passed(&types, actuals, arguments)?;
        for ((parameter, passing), (passed, argument)) in
            parameters.iter().zip(passing).zip(passed.iter().zip(arguments))
        {
            let fits = match (parameter, passing, passed) {
                (&Parameter::Array(array), Passing::Array { has_offset: false }, Argument::Path(path)) => {
                    let given = &self.emit.code[path.array].shape.dimensions[path.indices.len()..];
                    self.emit.code[array].shape.takes(given)
                }
                (Parameter::Register(_), Passing::Value | Passing::Variable { .. }, _) => true,
                _ => false,
            };
            if !fits {
                return Err(Problem::expected(format!("what `{}` takes", name.text), "another pointer")
                    .at(argument.span)
                    .help("a routine of another file takes a whole array of its own lengths, or `&x` for a variable"));
            }
        }
        Ok(self.emit.call(routine, passed, result, span).map_or(Value::Void, Value::Number))
    }

    /// Evaluates the arguments from left to right.
    fn actuals(&mut self, types: &[&Type], arguments: &[Expr]) -> SourceResult<Vec<Actual>> {
        let (mark, mut actuals) = (self.emit.held(), Vec::new());
        for (ty, argument) in types.iter().zip(arguments) {
            let mut actual = match ty.form {
                Form::Reference => match self.changeable(argument)? {
                    Place::Scalar(cell) => Actual::Reference(cell),
                    _ => return Err(left_out("references to pointers", argument.span)),
                },
                Form::Value => {
                    let number = self.value(argument)?;
                    let scalar = ty.scalar(argument.span)?;
                    Actual::Value(Value::Number(match number {
                        Value::Pointer(pointer) if scalar == Ty::Boolean => {
                            self.is_not_null(&pointer, argument.span)?
                        }
                        _ => self.converted(as_number(number, argument.span)?, scalar)?,
                    }))
                }
                Form::Pointer => Actual::Value(self.value(argument)?),
            };
            actual.operands().into_iter().for_each(|operand| self.emit.hold(operand.clone()));
            actuals.push(actual);
        }
        let operands = actuals.iter_mut().flat_map(Waiting::operands);
        operands.zip(self.emit.unhold(mark)).for_each(|(operand, kept)| *operand = kept);
        Ok(actuals)
    }

    fn passed(&mut self, types: &[&Type], actuals: Vec<Actual>, arguments: &[Expr]) -> SourceResult<Passed> {
        let mut passed = Passed::default();
        for ((ty, actual), &Expr { span, .. }) in types.iter().zip(actuals).zip(arguments) {
            let pointer = match actual {
                Actual::Value(Value::Number(number)) if ty.form == Form::Value => {
                    passed.arguments.push(Argument::Register(self.emit.bits(&number)));
                    passed.passing.push(Passing::Value);
                    continue;
                }
                Actual::Value(value) => as_pointer(value, span)?,
                Actual::Reference(cell) => Pointer::Variable(cell),
            };
            self.check_pointee(&pointer, ty.scalar(span)?, ty.lengths.len(), span)?;
            let (argument, hidden, passing) = match pointer {
                Pointer::Variable(Cell { root: Root::Register(register), flag, .. }) => {
                    (Argument::Register(register), flag, Passing::Variable { has_flag: flag.is_some() })
                }
                // An element is loaded even though it goes by reference: that one `load` is the price of finding it.
                Pointer::Variable(ref cell @ Cell { root: Root::Array(array), .. }) => {
                    self.load(cell, false, span);
                    (Argument::Path(self.emit.path(array, &cell.indices)), None, Passing::Variable { has_flag: false })
                }
                Pointer::Element { array, offset } => {
                    let offset =
                        (!offset.as_constant().is_some_and(word::Value::is_zero)).then(|| self.emit.bits(&offset));
                    (
                        Argument::Path(self.lent(array.row, span)),
                        offset,
                        Passing::Array { has_offset: offset.is_some() },
                    )
                }
                Pointer::Null => {
                    let row = self.null_array(ty.scalar(span)?, 1 + ty.lengths.len(), span);
                    (Argument::Path(self.emit.path_of(&row)), None, Passing::Array { has_offset: false })
                }
            };
            passed.arguments.push(argument);
            passed.hidden.extend(hidden.map(Argument::Register));
            passed.passing.push(passing);
        }
        Ok(passed)
    }

    /// The callee could point a global pointer elsewhere, which must not move its own parameter.
    fn lent(&mut self, row: Row<Ty>, span: Span) -> crate::isa::Path {
        let array = &self.emit.code[row.array];
        if array.owner.is_some()
            || !row.indices.is_empty()
            || array.shape.dimensions[0] != crate::isa::Dimension::DYNAMIC
        {
            return self.emit.path_of(&row);
        }
        let copy = self.null_array(array.shape.element, array.shape.dimensions.len(), span);
        self.emit.uncounted(|emit| emit.share(&copy, &row, span));
        self.emit.path_of(&copy)
    }
}

/// The arguments of a call that is run now.
fn constants(actuals: &[Actual], span: Span) -> SourceResult<Vec<word::Value>> {
    let constant = |actual: &Actual| match actual {
        Actual::Value(Value::Number(number)) => number.as_constant().cloned(),
        _ => None,
    };
    let unsuited = || SourceError::new(span, "a constant can only be computed from constants that are passed by value");
    actuals.iter().map(constant).collect::<Option<_>>().ok_or_else(unsuited)
}
