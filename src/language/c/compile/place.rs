//! What can be read and assigned, and the values that expressions have.

use super::pointer::Pointer;
use super::pointer_variable::PointerVariable;
use super::scope::Symbol;
use super::{Compiler, Operand};
use crate::emit::{Front, Kind, Root, Row};
use crate::isa::{Reg, Test};
use crate::language::c::syntax::ast::{Expr, ExprKind, Prefix};
use crate::machine::UNDEFINED;
use crate::source::{Problem, SourceError, SourceResult, Span, descend};
use crate::word::{self, Ty};

#[derive(Clone)]
pub(super) enum Value {
    Void,
    Number(Operand),
    Pointer(Pointer),
}

#[derive(Clone)]
pub(super) enum Place {
    Scalar(Cell),
    Array(Array),
    Pointer(PointerVariable),
}

/// A variable or an element.
#[derive(Clone)]
pub(super) struct Cell {
    pub root: Root,
    pub indices: Vec<Operand>,
    pub ty: Ty,
    pub is_const: bool,
    /// The register that says whether it has been written, if it might not have been.
    pub flag: Option<Reg>,
}

#[derive(Clone)]
pub(super) struct Array {
    pub row: Row<Ty>,
    pub is_const: bool,
}

/// What has operands that must keep their values while something else is evaluated.
pub(super) trait Waiting {
    fn operands(&mut self) -> Vec<&mut Operand>;
}

impl Waiting for Operand {
    fn operands(&mut self) -> Vec<&mut Operand> {
        vec![self]
    }
}

impl Waiting for Cell {
    fn operands(&mut self) -> Vec<&mut Operand> {
        self.indices.iter_mut().collect()
    }
}

impl Waiting for Value {
    fn operands(&mut self) -> Vec<&mut Operand> {
        match self {
            Value::Number(number) => vec![number],
            Value::Pointer(Pointer::Element { array, offset }) => {
                array.row.indices.iter_mut().chain([offset]).collect()
            }
            Value::Void | Value::Pointer(_) => Vec::new(),
        }
    }
}

impl Cell {
    pub fn variable(register: Reg, ty: Ty, is_const: bool) -> Cell {
        Cell { root: Root::Register(register), indices: Vec::new(), ty, is_const, flag: None }
    }
}

impl Compiler<'_> {
    /// Evaluates `later` while what waits keeps the values that it has now.
    pub(super) fn meanwhile<T>(&mut self, waiting: &mut impl Waiting, later: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.emit.held();
        waiting.operands().into_iter().for_each(|operand| self.emit.hold(operand.clone()));
        let outcome = later(self);
        waiting.operands().into_iter().zip(self.emit.unhold(mark)).for_each(|(operand, kept)| *operand = kept);
        outcome
    }

    /// The storage that `expr` names, or `None` if it names none. Nothing is emitted for `None`.
    pub(super) fn place(&mut self, expr: &Expr) -> SourceResult<Option<Place>> {
        let span = expr.span;
        descend(|| match &*expr.bare().kind {
            ExprKind::Name(name) => {
                Ok(if let Some(Symbol::Place(place)) = self.lookup(name)? { Some(place) } else { None })
            }
            ExprKind::Text(bytes) => Ok(Some(Place::Array(self.text_array(bytes, span)?))),
            ExprKind::Prefix(Prefix::Target, pointer) => {
                let pointer = self.pointer(pointer)?;
                self.target(pointer, None, span).map(Some)
            }
            ExprKind::Index(a, b) => match self.pair(a, b)? {
                (Value::Pointer(pointer), Value::Number(index)) | (Value::Number(index), Value::Pointer(pointer)) => {
                    self.target(pointer, Some(index), span).map(Some)
                }
                _ => Err(SourceError::new(a.span, "this is no array and no pointer")
                    .help("bit k of a word x is `x >> k & 1`")),
            },
            _ => Ok(None),
        })
    }

    /// The storage that `expr` names, which is about to be changed.
    pub(super) fn changeable(&mut self, expr: &Expr) -> SourceResult<Place> {
        let constant = || {
            SourceError::new(expr.span, "this is constant, and cannot be changed").help("declare it without `const`")
        };
        match self.place(expr)? {
            Some(Place::Scalar(Cell { is_const: true, .. })) => Err(constant()),
            Some(Place::Array(_)) => {
                Err(SourceError::new(expr.span, "an array cannot be assigned").help("copy it element by element"))
            }
            Some(place) => Ok(place),
            None => {
                self.value(expr)?;
                Err(if expr.as_name().is_some() {
                    constant()
                } else {
                    Problem::expected("a variable or an element", "a value").at(expr.span)
                })
            }
        }
    }

    /// The value at a place. An array is a pointer to its first element.
    pub(super) fn read(&mut self, place: Place, span: Span) -> SourceResult<Value> {
        Ok(match place {
            Place::Scalar(cell) => Value::Number(self.load(&cell, true, span)),
            Place::Array(array) => Value::Pointer(Pointer::Element { array, offset: self.offset(0, span) }),
            Place::Pointer(variable) => Value::Pointer(self.pointer_in(&variable, span)),
        })
    }

    /// The same, for a place that is used again.
    pub(super) fn peek(&mut self, place: &Place, span: Span) -> SourceResult<Value> {
        match place {
            Place::Scalar(cell) => Ok(Value::Number(self.load(cell, false, span))),
            _ => self.read(place.clone(), span),
        }
    }

    pub(super) fn load(&mut self, cell: &Cell, is_last_use: bool, span: Span) -> Operand {
        if let (Some(flag), Root::Register(register)) = (cell.flag, cell.root) {
            let name = self.emit.code[register].name.split('.').next().unwrap_or_default();
            let message = format!("{UNDEFINED}: `{name}` is read, but was never written");
            self.emit.guard(Test::NonZero(flag), &message, &[], span);
        }
        self.emit.load(cell.root, &cell.indices, cell.ty, is_last_use, span)
    }

    /// Assigns a number, and returns the value that the cell then has.
    pub(super) fn store(&mut self, cell: &Cell, value: Operand, span: Span) -> SourceResult<Operand> {
        let Root::Register(register) = cell.root else {
            let value = self.converted(value, cell.ty)?;
            self.guard_writable(cell.root, span)?;
            self.emit.store(cell.root, &cell.indices, &value, span);
            return Ok(self.bare(value));
        };
        // The register cuts any other value to its type.
        let value = if cell.ty == Ty::Boolean { self.converted(value, cell.ty)? } else { value };
        self.emit.secure_held();
        self.emit.store(cell.root, &[], &value, span);
        self.frame.assigned.push(register);
        self.set_flag(cell, true, span);
        Ok(Operand { kind: Kind::Variable(register), scalar: cell.ty, span })
    }

    /// The value as one whose assignment is a `move`.
    fn bare(&self, value: Operand) -> Operand {
        match value.kind {
            Kind::Computed(register) => Operand { kind: Kind::Copy(register), ..value },
            _ => value,
        }
    }

    pub(super) fn set_flag(&mut self, cell: &Cell, is_written: bool, span: Span) {
        let truth = Operand::constant(word::Value::new(is_written, Ty::Boolean, self.n()), span);
        cell.flag
            .into_iter()
            .for_each(|flag| self.emit.uncounted(|emit| emit.store(Root::Register(flag), &[], &truth, span)));
    }
}
