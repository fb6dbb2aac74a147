//! Pointers. One into an array is the array and an offset; one to a variable is another name for it.
//! Which of the two a pointer is, is known when it is compiled.

use super::place::{Array, Cell, Place, Value};
use super::types::{Base, Form, Length, Type, type_name};
use super::{Compiler, Operand};
use crate::emit::{Front, Root, Row};
use crate::isa::{Argument, Dimension, Namespace, Reg, Shape, Test};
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

/// The shape of the arrays that a pointer of this type can point into.
pub(super) fn pointed_shape(ty: &Type, span: Span) -> SourceResult<Shape> {
    Ok(Shape { dimensions: vec![Dimension::DYNAMIC; 1 + ty.lengths.len()], element: ty.scalar(span)? })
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
