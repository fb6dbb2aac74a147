//! Pointers. One into an array is the array and an offset; one to a variable is another name for it.
//! Which of the two a pointer is, is known when it is compiled.

use super::place::{Array, Cell, Place, Value};
use super::scope::Symbol;
use super::types::{Base, Form, Length, Type, type_name};
use super::{Compiler, Operand};
use crate::emit::{Front, Kind, Root, Row};
use crate::isa::{Action, Argument, ArrayId, Dimension, Namespace, Reg, Shape, Test};
use crate::language::c::syntax::ast::Expr;
use crate::language::c::syntax::left_out;
use crate::machine::UNDEFINED;
use crate::source::{Problem, SourceError, SourceResult, Span};
use crate::word::{self, Binary, Ty, Unary};

#[derive(Clone)]
pub(super) enum Pointer {
    Null,
    /// Its root is a register.
    Variable(Cell),
    Element {
        array: Array,
        offset: Operand,
    },
}

#[derive(Clone)]
pub(super) enum PointerVariable {
    /// Its root is an alias, and so is its flag; or, for a global or static pointer, the variable itself.
    Variable(Cell),
    /// Without an offset, it stays at the first element.
    Element { array: ArrayId, offset: Option<Reg>, is_const: bool },
}

/// The shape of the arrays that a pointer of this type can point into.
pub(super) fn pointed_shape(ty: &Type, span: Span) -> SourceResult<Shape> {
    Ok(Shape { dimensions: vec![Dimension::DYNAMIC; 1 + ty.lengths.len()], element: ty.scalar(span)? })
}

fn mixed(span: Span) -> SourceError {
    left_out("pointers that point both to a variable and into an array", span).help("use one pointer for each")
}

/// The machine's references belong to one call, so none can last.
fn repointed(span: Span) -> SourceError {
    SourceError::new(span, "a global or static pointer can point to a variable only if it is declared so, and stays so")
        .help("declare it as `T *p = &x;`, or make each variable that it points to an array of one element")
}

impl Compiler<'_> {
    pub(super) fn offset(&self, number: u64, span: Span) -> Operand {
        Operand::constant(word::Value::new(number, Ty::INTEGER, self.n()), span)
    }

    pub(super) fn pointer(&mut self, expr: &Expr) -> SourceResult<Pointer> {
        let value = self.value(expr)?;
        as_pointer(value, expr.span)
    }

    /// What a pointer points to, or what lies `index` places after that.
    pub(super) fn target(&mut self, pointer: Pointer, index: Option<Operand>, span: Span) -> SourceResult<Place> {
        let (Array { mut row, is_const }, offset) = match pointer {
            Pointer::Null => return Err(SourceError::new(span, "this pointer is always null")),
            Pointer::Variable(cell) => {
                let (one, message) =
                    (self.offset(1, span), format!("{UNDEFINED}: index {{}} is outside a single variable"));
                index.iter().for_each(|index| self.emit.guard_below(index, &one, &message, &[index], span));
                return Ok(Place::Scalar(cell));
            }
            Pointer::Element { array, offset } => (array, offset),
        };
        row.indices.push(match index {
            Some(index) if offset.as_constant().is_some_and(word::Value::is_zero) => index,
            Some(index) => self.emit.uncounted(|emit| emit.binary(Binary::Add, offset, index, Ty::INTEGER, span))?,
            None => offset,
        });
        let Shape { dimensions, element } = &self.emit.code[row.array].shape;
        Ok(match row.indices.len() < dimensions.len() {
            true => Place::Array(Array { row: Row { span, ..row }, is_const }),
            false => Place::Scalar(Cell {
                root: Root::Array(row.array),
                indices: row.indices,
                ty: *element,
                is_const,
                flag: None,
            }),
        })
    }

    /// `&`, which is free.
    pub(super) fn address(&mut self, expr: &Expr) -> SourceResult<Pointer> {
        let span = expr.span;
        let (mut row, is_const) = match self.place(expr)? {
            Some(Place::Scalar(cell @ Cell { root: Root::Register(_), .. })) => return Ok(Pointer::Variable(cell)),
            Some(Place::Scalar(Cell { root: Root::Array(array), indices, is_const, .. })) => {
                (Row { array, indices, span }, is_const)
            }
            Some(Place::Array(Array { row, is_const })) => (row, is_const),
            Some(Place::Pointer(_)) => return Err(left_out("pointers to pointers", span)),
            None => {
                let value = self.number(expr)?;
                if expr.as_name().is_none() {
                    return Err(Problem::expected("a variable or an element", "a value").at(span));
                }
                // A constant has no register until its address is taken.
                let cell = Cell::variable(self.hidden_variable("constant", value.ty()), value.ty(), true);
                self.emit.uncounted(|emit| emit.store(cell.root, &[], &value, span));
                return Ok(Pointer::Variable(cell));
            }
        };
        let offset = row.indices.pop().ok_or_else(|| {
            left_out("addresses of whole arrays", span).help("the array's name points to its first element")
        })?;
        let array = Array { row, is_const };
        self.guard_inside(&array, &offset, span)?;
        Ok(Pointer::Element { offset: self.emit.cast(offset, Ty::INTEGER), array })
    }

    /// A register of this routine that the listing does not name.
    pub(super) fn hidden_variable(&mut self, name: &str, ty: Ty) -> Reg {
        let owner = self.emit.routine();
        let name = self.emit.code.fresh_name(Namespace::Storage(owner), &format!("%{name}"));
        self.emit.code.add_variable(owner, name, ty)
    }

    /// A pointer may go to just after the last element, and no further.
    fn guard_inside(&mut self, array: &Array, offset: &Operand, span: Span) -> SourceResult<()> {
        let one = self.offset(1, span);
        let (length, bound) = self.emit.uncounted(|emit| {
            let length = emit.length(&array.row)?;
            let again = if length.as_constant().is_some() { length.clone() } else { emit.snapshot(&length) };
            Ok::<_, SourceError>((length, emit.binary(Binary::Add, again, one, Ty::UNSIGNED, span)?))
        })?;
        let message = format!("{UNDEFINED}: a pointer goes to offset {{}} of an array of length {{}}");
        self.emit.guard_below(offset, &bound, &message, &[offset, &length], span);
        Ok(())
    }

    /// `p + k` or `p - k`: one step.
    pub(super) fn moved(&mut self, op: Binary, pointer: Pointer, count: Operand, span: Span) -> SourceResult<Pointer> {
        let Pointer::Element { array, offset } = pointer else {
            return Err(SourceError::new(span, "this pointer does not point into an array")
                .help("only a pointer into an array can be moved"));
        };
        // The array's address is no constant, whatever the offset is.
        let offset = if offset.as_constant().is_some() && count.as_constant().is_some() {
            self.emit.snapshot(&offset)
        } else {
            offset
        };
        let offset = self.emit.binary(op, offset, count, Ty::INTEGER, span)?;
        self.guard_inside(&array, &offset, span)?;
        Ok(Pointer::Element { array, offset })
    }

    /// Whether two pointers point into one array, or to one variable.
    fn is_same_base(&mut self, a: &Pointer, b: &Pointer, span: Span) -> Test {
        let mut argument = |pointer: &Pointer, other: &Pointer| match (pointer, other) {
            (Pointer::Variable(Cell { root: Root::Register(register), .. }), _) => Argument::Register(*register),
            (Pointer::Element { array, .. }, _) => Argument::Path(self.emit.path_of(&array.row)),
            (_, Pointer::Element { array, .. }) => {
                let nothing = self.null_array(self.emit.code[array.row.array].shape.element, 1, span);
                Argument::Path(self.emit.path_of(&nothing))
            }
            _ => Argument::Register(self.emit.small(0)),
        };
        let both = [argument(a, b), argument(b, a)];
        match both {
            [Argument::Register(_), Argument::Register(_)] | [Argument::Path(_), Argument::Path(_)] => Test::Same(both),
            _ => Test::NonZero(self.emit.small(0)),
        }
    }

    /// A null pointer into arrays points to the elements that every dynamic array starts with.
    pub(super) fn null_array(&mut self, element: Ty, dimensions: usize, span: Span) -> Row<Ty> {
        let array = self.emit.scratch_array(Shape { dimensions: vec![Dimension::DYNAMIC; dimensions], element }, span);
        Row { array, indices: Vec::new(), span }
    }

    /// Whether a pointer is not null, which is free as any conversion is.
    pub(super) fn is_not_null(&mut self, pointer: &Pointer, span: Span) -> SourceResult<Operand> {
        let test = self.is_same_base(pointer, &Pointer::Null, span);
        let is_null = self.emit.tested(test, span);
        self.emit.uncounted(|emit| emit.unary(Unary::Not, is_null, Ty::Boolean, span))
    }

    /// A comparison of two pointers, or their difference: one step.
    pub(super) fn between(&mut self, op: Binary, a: Pointer, b: Pointer, span: Span) -> SourceResult<Operand> {
        let test = self.is_same_base(&a, &b, span);
        let offsets = match (a, b) {
            (Pointer::Element { offset: a, .. }, Pointer::Element { offset: b, .. }) => {
                Some((self.emit.snapshot(&a), b))
            }
            _ => None,
        };
        let (a, b) = match (op, offsets) {
            (Binary::Eq | Binary::Ne, offsets) => {
                let same = self.emit.tested(test, span);
                let same = self.emit.uncounted(|emit| match offsets {
                    Some((a, b)) => {
                        let alike = emit.binary(Binary::Eq, a, b, Ty::Boolean, span)?;
                        emit.binary(Binary::And, same, alike, Ty::Boolean, span)
                    }
                    None => Ok(same),
                })?;
                (same, self.offset(1, span))
            }
            (_, Some(offsets)) if op.is_comparison() || op == Binary::Sub => {
                self.emit.guard(test, &format!("{UNDEFINED}: these pointers point into different arrays"), &[], span);
                offsets
            }
            _ => {
                return Err(SourceError::new(span, "this operator does not take these pointers")
                    .help("pointers into one array can be compared and subtracted"));
            }
        };
        let result = self.emit.binary(op, a, b, if op == Binary::Sub { Ty::INTEGER } else { Ty::Boolean }, span)?;
        Ok(self.emit.cast(result, if op == Binary::Sub { self.within_word(Ty::sized(true, 64)) } else { self.int() }))
    }

    /// The value of a pointer variable.
    pub(super) fn pointer_in(&mut self, variable: &PointerVariable, span: Span) -> Pointer {
        match *variable {
            PointerVariable::Variable(ref cell) => Pointer::Variable(cell.clone()),
            PointerVariable::Element { array, offset, is_const } => Pointer::Element {
                array: Array { row: Row { array, indices: Vec::new(), span }, is_const },
                offset: offset.map_or(self.offset(0, span), |offset| Operand {
                    kind: Kind::Variable(offset),
                    scalar: Ty::INTEGER,
                    span,
                }),
            },
        }
    }

    /// Whether the pointer variable of this name is ever given the address of a variable.
    pub(super) fn points_to_variables(&self, name: &str) -> bool {
        let is_to_variable = |source: &String| {
            matches!(self.local(source), Some(Symbol::Place(Place::Pointer(PointerVariable::Variable(_)))))
        };
        let usage = &self.frame.usage;
        usage.addressing.contains(name)
            || usage.sources.get(name).is_some_and(|sources| sources.iter().any(is_to_variable))
    }

    /// A new pointer variable, which is null.
    pub(super) fn pointer_variable(
        &mut self,
        name: &str,
        ty: &Type,
        is_to_variables: bool,
        is_lasting: bool,
        span: Span,
    ) -> SourceResult<PointerVariable> {
        let owner = self.emit.routine().filter(|_| !is_lasting);
        let name = self.emit.code.fresh_name(Namespace::Storage(owner), name);
        if !is_to_variables {
            let offset = Some(self.emit.code.add_variable(owner, format!("{name}.at"), Ty::INTEGER));
            return Ok(PointerVariable::Element {
                array: self.emit.code.add_array(owner, name, pointed_shape(ty, span)?, span),
                offset,
                is_const: ty.is_const,
            });
        }
        let owner = owner.ok_or_else(|| repointed(span))?;
        let (code, scalar) = (&mut self.emit.code, ty.scalar(span)?);
        let flag = (!self.learned.flagged.is_empty())
            .then(|| code.add_alias(owner, format!("%{}.set", name.trim_start_matches('%')), Ty::Boolean));
        Ok(PointerVariable::Variable(Cell {
            flag,
            ..Cell::variable(code.add_alias(owner, name, scalar), scalar, ty.is_const)
        }))
    }

    /// The type of a variable that can hold the pointer.
    pub(super) fn type_of_pointer(&self, pointer: &Pointer) -> Option<Type> {
        let (element, inner, is_const) = match pointer {
            Pointer::Null => return None,
            Pointer::Variable(cell) => (cell.ty, 0, cell.is_const),
            Pointer::Element { array: Array { row, is_const }, .. } => {
                let shape = &self.emit.code[row.array].shape;
                (shape.element, shape.dimensions.len() - row.indices.len() - 1, *is_const)
            }
        };
        Some(Type {
            is_const,
            lengths: vec![Length::Open; inner],
            form: Form::Pointer,
            ..Type::of(Base::Scalar(element))
        })
    }

    /// Refuses a pointer that points to anything but `element`s in `inner` dimensions.
    pub(super) fn check_pointee(&self, pointer: &Pointer, element: Ty, inner: usize, span: Span) -> SourceResult<()> {
        let Some(given) = self.type_of_pointer(pointer) else { return Ok(()) };
        let scalar = given.scalar(span)?;
        let is_alike = (scalar.width(self.n()), scalar.is_signed()) == (element.width(self.n()), element.is_signed());
        if is_alike && given.lengths.len() == inner {
            return Ok(());
        }
        let described = |ty: Ty, inner: usize| format!("`{}{}`", type_name(ty), "[]".repeat(inner));
        Err(left_out("casts between pointers", span).help(format!(
            "this points to {}, not {}",
            described(scalar, given.lengths.len()),
            described(element, inner)
        )))
    }

    /// Assigns a pointer, which costs what assigning a number would.
    pub(super) fn assign_pointer(
        &mut self,
        variable: &PointerVariable,
        pointer: Pointer,
        span: Span,
    ) -> SourceResult<()> {
        self.emit.secure_held();
        match *variable {
            PointerVariable::Variable(Cell { root: Root::Register(alias), flag, ty, .. }) => {
                if self.emit.code[alias].owner.is_none() {
                    return Err(repointed(span));
                }
                self.check_pointee(&pointer, ty, 0, span)?;
                let (to, its_flag) = match pointer {
                    Pointer::Variable(Cell { root: Root::Register(register), flag, .. }) => (register, flag),
                    Pointer::Null => (self.emit.small(0), None),
                    _ => return Err(mixed(span)),
                };
                self.emit.perform(Action::Bind { alias, to }, span);
                if let Some(alias) = flag {
                    let to = its_flag.unwrap_or_else(|| self.always_set());
                    self.emit.perform(Action::Bind { alias, to }, span);
                }
                // The machine binds for free, but the listing assigns.
                let (scratch, zero) = (self.emit.temporary(Ty::INTEGER), self.offset(0, span));
                self.emit.store(Root::Register(scratch), &[], &zero, span);
            }
            PointerVariable::Element { array, offset: Some(register), .. } => {
                let Shape { ref dimensions, element } = self.emit.code[array].shape;
                let dimensions = dimensions.len();
                self.check_pointee(&pointer, element, dimensions - 1, span)?;
                let (from, offset) = match pointer {
                    Pointer::Element { array, offset } => (array.row, offset),
                    Pointer::Null => (self.null_array(element, dimensions, span), self.offset(0, span)),
                    Pointer::Variable(_) if self.emit.code[array].owner.is_none() => return Err(repointed(span)),
                    Pointer::Variable(_) => return Err(mixed(span)),
                };
                if from.array != array {
                    self.emit.uncounted(|emit| emit.share(&Row { array, indices: Vec::new(), span }, &from, span));
                }
                self.emit.store(Root::Register(register), &[], &offset, span);
            }
            _ => unreachable!("a pointer that is assigned has an alias or an offset"),
        }
        Ok(())
    }

    pub(super) fn always_set(&mut self) -> Reg {
        let code = &mut self.emit.code;
        *self.always_set.get_or_insert_with(|| {
            let name = code.fresh_name(Namespace::Storage(None), "%set");
            let register = code.add_variable(None, name, Ty::Boolean);
            code.set_initial(register, Some(word::Value::new(true, Ty::Boolean, code.bits)));
            register
        })
    }
}

/// The constant 0 is a null pointer too.
pub(super) fn as_pointer(value: Value, span: Span) -> SourceResult<Pointer> {
    match value {
        Value::Pointer(pointer) => Ok(pointer),
        Value::Number(number) if number.as_constant().is_some_and(word::Value::is_zero) => Ok(Pointer::Null),
        Value::Number(_) => Err(Problem::expected("a pointer", "a number").at(span).help("`&x` points to x")),
        Value::Void => Err(Problem::expected("a pointer", "nothing").at(span)),
    }
}
