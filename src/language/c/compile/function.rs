//! Functions. One is compiled once for each way in which its pointers are passed, since a pointer to a
//! variable and one into an array are different things to the machine, and cost differently.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::Compiler;
use super::header::Header;
use super::place::{Cell, Place, Value};
use super::pointer::{Pointer, pointed_shape};
use super::pointer_variable::PointerVariable;
use super::scope::{Scope, Symbol};
use super::types::{Base, Form, Type, type_name};
use super::usage::Usage;
use crate::emit::{Front, Label};
use crate::isa::{Action, Formal, Mode, Namespace, Parameter, Reg, RoutineId};
use crate::language::c::syntax::ast::{Expr, Statement, StatementKind};
use crate::language::c::syntax::left_out;
use crate::language::c::unit::{Routine, base_name};
use crate::machine::UNDEFINED;
use crate::source::{Name, Problem, SourceError, SourceResult, Span};
use crate::word::Ty;

const MOST_INSTANCES: usize = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub routine: Routine,
    pub passing: Vec<Passing>,
    pub template: Option<Ty>,
    /// Whether it is a fault to end without a result.
    pub owes_result: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Passing {
    Value,
    /// A pointer or a reference to a scalar. Its flag is a parameter after those of the listing.
    Variable {
        has_flag: bool,
    },
    /// A pointer into an array. So is its offset, unless that is zero.
    Array {
        has_offset: bool,
    },
}

/// What is known about the function, or the declaration at the top, that is being compiled.
#[derive(Default)]
pub(super) struct Frame {
    /// The item from which names are looked up.
    pub item: usize,
    pub scopes: Vec<Scope>,
    pub usage: Rc<Usage>,
    pub template: Option<Ty>,
    pub is_at_top: bool,
    /// Whether a constant is being computed, so that a call runs at once.
    pub is_constant: bool,
    /// Whether only a type is wanted, so that a call needs no body.
    pub is_unevaluated: bool,
    pub result: Option<Place>,
    /// Whether the result is `auto`.
    pub is_deduced: bool,
    /// The fault of ending without a result, if that is one.
    pub owed: Option<String>,
    /// Each label with its first use, and those that have been placed.
    pub labels: HashMap<String, (Label, Span)>,
    pub placed: HashSet<String>,
    /// By the address of each `case` in its tree.
    pub cases: HashMap<usize, Label>,
    /// The registers that are assigned, in the order of the text.
    pub assigned: Vec<Reg>,
    pub fragment: Option<super::fragment::Draft>,
}

impl Frame {
    pub fn at(item: usize) -> Frame {
        Frame { item, scopes: vec![Scope::new()], is_at_top: true, ..Frame::default() }
    }
}

impl Compiler<'_> {
    /// The routine of an instance, whose body is compiled in its turn.
    pub(super) fn instance(&mut self, mut instance: Instance) -> SourceResult<RoutineId> {
        let unit = self.unit;
        if let Routine::Function(item) = instance.routine {
            instance.owes_result |= self.definition(item)?.always_returns;
        }
        if let Some(&known) = self.instances.get(&instance) {
            return Ok(known);
        }
        let name = unit.name_of(instance.routine);
        let count = self.instance_counts.entry(instance.routine).or_default();
        *count += 1;
        if *count > MOST_INSTANCES {
            return Err(SourceError::new(
                name.span,
                format!("this function is passed pointers in more than {MOST_INSTANCES} ways"),
            )
            .help("give it fewer pointers"));
        }
        let declared = Name { text: base_name(&name.text).into(), span: name.span };
        let code_name = self.emit.code.fresh_name(Namespace::Routines, &declared.text.replace('$', "_"));
        let id = self.emit.code.add_routine(code_name, declared);
        self.emit.code[id].has_undefined_faults = true;
        self.instances.insert(instance.clone(), id);
        self.pending.push_back((instance, id));
        Ok(id)
    }

    pub(super) fn body(&mut self, instance: &Instance, id: RoutineId) -> SourceResult<()> {
        let (unit, home) = (self.unit, self.unit.home(instance.routine));
        unit.blocks[unit.items[home].block].error.clone().map_or(Ok(()), Err)?;
        self.frame = Frame { is_at_top: false, ..Frame::at(home) };
        self.emit.begin_routine(id);
        let end = match instance.routine {
            Routine::Function(item) => self.function_body(item, instance, id)?,
            Routine::Fragment(block) => self.fragment_body(block, id)?,
        };
        self.missing_label().map_or(Ok(()), Err)?;
        self.emit.end_routine(None, end);
        Ok(())
    }

    /// Lists an item in profiles, and warns of the annotations in it that are not read.
    pub(super) fn note_item(&mut self, item: usize) {
        let tokens = self.unit.tokens_of(item);
        self.emit.code.listed.push(tokens[0].span.to(tokens[tokens.len() - 1].span));
        self.warnings.extend(self.unit.items[item].remarks.iter().map(|&span| {
            let is_comment = self
                .request
                .source
                .slice(span)
                .starts_with(|first: char| first.is_whitespace() || "*/!".contains(first));
            SourceError::new(span, "this annotation is passed over").help(match is_comment {
                true => "a clause has its `@` directly after `//` or `/*`",
                false => {
                    "of ACSL, only `requires` and `ensures` before a function are read, with `\\result` and `\\old`"
                }
            })
        }));
    }

    /// Returns the place of its end.
    fn function_body(&mut self, item: usize, instance: &Instance, id: RoutineId) -> SourceResult<Span> {
        let (definition, header) = (self.definition(item)?, self.header(item, instance.template)?);
        let (body, end) = (&definition.function.body, definition.function.body.span.end());
        self.note_item(item);
        self.frame.usage = Rc::clone(&definition.usage);
        self.bind_template(instance.template);
        self.frame.scopes.push(Scope::new());
        self.parameters(&header, &instance.passing, id)?;
        self.result(&header, item, id)?;
        let owes_result = instance.owes_result && self.frame.result.is_some() && header.name.text != "main";
        let unpaid = format!("{UNDEFINED}: the result of `{}` is used, but it gave none", header.name.text);
        self.frame.owed = owes_result.then(|| unpaid.clone());
        let StatementKind::Block(statements) = &*body.kind else { unreachable!("a function's body is a block") };
        self.statements(statements)?;
        if (owes_result || (self.frame.is_deduced && self.frame.result.is_some())) && !definition.always_returns {
            self.emit.perform(Action::Fail(unpaid.into()), Span { start: end.start.saturating_sub(1), ..end });
        }
        Ok(end)
    }

    fn parameters(&mut self, header: &Header, passing: &[Passing], id: RoutineId) -> SourceResult<()> {
        let (mut hidden, mut places) = (Vec::new(), Vec::new());
        for (((name, ty), extents), &passing) in header.parameters.iter().zip(&header.extents).zip(passing) {
            let is_replaced = ty.form == Form::Pointer && self.frame.usage.replaced.contains(&name.text);
            let code_name = if is_replaced { format!("{}.argument", name.text) } else { name.text.clone() };
            let (code_name, scalar) =
                (self.emit.code.fresh_name(Namespace::Storage(Some(id)), &code_name), ty.scalar(name.span)?);
            let code = &mut self.emit.code;
            let (parameter, place) = match passing {
                Passing::Value => {
                    let register = code.add_variable(Some(id), code_name, scalar);
                    (Parameter::Register(register), Place::Scalar(Cell::variable(register, scalar, ty.is_const)))
                }
                Passing::Variable { has_flag } => {
                    let flag = has_flag.then(|| code.add_alias(id, format!("%{code_name}.set"), Ty::Boolean));
                    let alias = code.add_alias(id, code_name, scalar);
                    let cell = Cell { flag, ..Cell::variable(alias, scalar, ty.is_const) };
                    hidden.extend(flag);
                    (
                        Parameter::Register(alias),
                        if ty.form == Form::Pointer {
                            Place::Pointer(PointerVariable::Variable(cell))
                        } else {
                            Place::Scalar(cell)
                        },
                    )
                }
                Passing::Array { has_offset } => {
                    let is_moved = self.frame.usage.changed.contains(&name.text) && !is_replaced;
                    let offset = (has_offset || is_moved)
                        .then(|| code.add_variable(Some(id), format!("{code_name}.at"), Ty::INTEGER));
                    let array = code.add_array_parameter(Some(id), code_name, pointed_shape(ty, name.span)?, name.span);
                    hidden.extend(offset.filter(|_| has_offset));
                    (
                        Parameter::Array(array),
                        Place::Pointer(PointerVariable::Element { array, offset, is_const: ty.is_const }),
                    )
                }
            };
            self.add_formal(name, ty, if passing == Passing::Value { Mode::In } else { Mode::InOut }, parameter);
            if passing == (Passing::Array { has_offset: false }) {
                self.require_extents(id, extents);
            }
            places.push((name, ty, place, is_replaced));
        }
        self.emit.code[id].parameters.extend(hidden.into_iter().map(Parameter::Register));
        for free in &header.free_lengths {
            if let Some((_, _, Place::Pointer(given), _)) = places.get(free.position) {
                let pointer = self.pointer_in(given, free.name.span);
                self.declare_length(free, pointer)?;
            }
        }
        for (name, ty, place, is_replaced) in places {
            let place = match place {
                // The parameter is the caller's own name for its array, so the function works on a copy.
                Place::Pointer(given) if is_replaced => {
                    let own = self.pointer_variable(
                        &name.text,
                        ty,
                        matches!(given, PointerVariable::Variable(_)),
                        false,
                        name.span,
                    )?;
                    let pointer = self.pointer_in(&given, name.span);
                    self.uncounted(|compiler| compiler.assign_pointer(&own, pointer, name.span))?;
                    Place::Pointer(own)
                }
                _ => place,
            };
            self.declare(name, Symbol::Place(place))?;
        }
        Ok(())
    }

    pub(super) fn add_formal(&mut self, name: &Name, ty: &Type, mode: Mode, parameter: Parameter) {
        let (Some(id), Base::Scalar(scalar)) = (self.emit.routine(), ty.base) else { return };
        let dimensions =
            if let Parameter::Array(array) = parameter { self.emit.code[array].shape.dimensions.len() } else { 0 };
        let type_name = type_name(scalar) + &"[]".repeat(dimensions);
        let formal = Formal::new(name.text.clone(), type_name, mode, parameter);
        // A fragment has the modes of its draft.
        let is_mode_inferred = mode == Mode::InOut && self.frame.fragment.is_none();
        self.emit.code[id].signature.push(Formal { is_mode_inferred, ..formal });
        self.emit.code[id].parameters.push(parameter);
    }

    /// A pointer is returned as its offset, with its array handed to a last, hidden parameter.
    fn result(&mut self, header: &Header, item: usize, id: RoutineId) -> SourceResult<()> {
        let (ty, span) = (&header.result, header.name.span);
        let is_taken = self.unit.tokens_of(item).iter().any(|token| token.text.eq_ignore_ascii_case("result"));
        let name = if is_taken { "%result" } else { "result" };
        self.frame.is_deduced = ty.base == Base::Auto;
        self.frame.result = match (ty.form, ty.base) {
            (Form::Value, Base::Void | Base::Auto) => None,
            (Form::Pointer, _) => {
                let offset = Some(self.result_register(name, Ty::INTEGER, id));
                let array = self.emit.code.add_array_parameter(Some(id), "%out".into(), pointed_shape(ty, span)?, span);
                self.emit.code[id].parameters.push(Parameter::Array(array));
                Some(Place::Pointer(PointerVariable::Element { array, offset, is_const: ty.is_const }))
            }
            _ => Some(Place::Scalar(Cell::variable(
                self.result_register(name, ty.scalar(span)?, id),
                ty.scalar(span)?,
                false,
            ))),
        };
        Ok(())
    }

    pub(super) fn result_register(&mut self, name: &str, ty: Ty, id: RoutineId) -> Reg {
        let name = self.emit.code.fresh_name(Namespace::Storage(Some(id)), name);
        let register = self.emit.code.add_variable(Some(id), name, ty);
        *self.emit.code[id].result.insert(register)
    }

    pub(super) fn return_with(&mut self, value: Option<&Expr>, span: Span) -> SourceResult<()> {
        match (value, self.frame.result.clone()) {
            (Some(expr), Some(result)) => {
                let value = self.value(expr)?;
                if let Value::Pointer(Pointer::Variable(_)) = value {
                    return Err(left_out("results that point to a variable", expr.span));
                }
                if let (true, Place::Scalar(cell), Value::Number(number)) = (self.frame.is_deduced, &result, &value)
                    && number.ty() != cell.ty
                {
                    let [first, other] = [cell.ty, number.ty()].map(|ty| format!("`{}`", type_name(ty)));
                    return Err(Problem::expected(first, other)
                        .at(expr.span)
                        .help("an `auto` result has the type of the first `return`; write the type"));
                }
                self.update(&result, None, (value, expr.span), false, span)?;
            }
            // The first `return` gives a type to the result of a fragment, and to one that is `auto`.
            (Some(expr), None)
                if let (true, Some(id)) =
                    (self.frame.fragment.is_some() || self.frame.is_deduced, self.emit.routine()) =>
            {
                let value = self.number(expr)?;
                let cell = Cell::variable(self.result_register("%result", value.ty(), id), value.ty(), false);
                self.emit.store(cell.root, &[], &value, span);
                self.frame.result = Some(Place::Scalar(cell));
            }
            (Some(expr), None) => {
                if !matches!(self.value(expr)?, Value::Void) {
                    return Err(SourceError::new(expr.span, "a `void` function returns no value")
                        .help("write `return;`, or give the function a type"));
                }
            }
            (None, _) => self
                .frame
                .owed
                .clone()
                .into_iter()
                .for_each(|message| self.emit.perform(Action::Fail(message.into()), span)),
        }
        self.emit.leave_routine(span);
        Ok(())
    }
}

/// Whether the statement plainly ends in a `return` with a value, and has no other kind.
pub(super) fn always_returns(body: &Statement) -> bool {
    let mut has_bare_return = false;
    body.walk(&mut |statement| has_bare_return |= matches!(*statement.kind, StatementKind::Return(None)));
    let ends = |statements: &[Statement]| {
        statements.last().is_some_and(|last| matches!(*last.kind, StatementKind::Return(Some(_))))
    };
    !has_bare_return && matches!(&*body.kind, StatementKind::Block(statements) if ends(statements))
}
