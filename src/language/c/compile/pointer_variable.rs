//! The variables that hold pointers: declaring, reading and assigning them.

use super::place::{Array, Cell, Place};
use super::pointer::{Pointer, pointed_shape};
use super::scope::Symbol;
use super::types::Type;
use super::{Compiler, Operand};
use crate::emit::{Front, Kind, Root, Row};
use crate::isa::{Action, ArrayId, Namespace, Reg, Shape};
use crate::language::c::syntax::left_out;
use crate::source::{SourceError, SourceResult, Span};
use crate::word::{self, Ty};

#[derive(Clone)]
pub(super) enum PointerVariable {
    /// Its root is an alias, and so is its flag; or, for a global or static pointer, the variable itself.
    Variable(Cell),
    /// Without an offset, it stays at the first element.
    Element { array: ArrayId, offset: Option<Reg>, is_const: bool },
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
