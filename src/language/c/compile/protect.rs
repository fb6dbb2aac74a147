//! Writing to a string or to a constant array through a pointer is undefined. A store is tested only against
//! those that some pointer might be used to write, so most programs have no such test.

use super::Compiler;
use crate::emit::{Front, Root};
use crate::isa::{self, Argument, ArrayId, Changes, Dimension, Namespace, Parameter, Shape, Test};
use crate::machine::UNDEFINED;
use crate::source::{SourceResult, Span};
use crate::word::{Ty, Unary, Value};

/// One macro can make several arrays at one place, so the place alone does not tell them apart.
fn is_same(array: &isa::Array, shape: &Shape, values: &[Value], span: Span) -> bool {
    array.span == span && array.shape == *shape && array.initial == values
}

impl Compiler<'_> {
    pub(super) fn learn_exposed(&mut self, changes: &Changes) {
        let (code, learned) = (&self.emit.code, &mut *self.learned);
        for &id in code.globals.arrays.iter().filter(|&&id| code[id].is_constant) {
            let is_known = |known: &isa::Array| is_same(known, &code[id].shape, &code[id].initial, code[id].span);
            if changes.includes(Parameter::Array(id)) && !learned.exposed.iter().any(is_known) {
                learned.exposed.push(code[id].clone());
                learned.has_grown = true;
            }
        }
    }

    /// They are made first, since a store may be compiled before the array that it could reach.
    pub(super) fn declare_protected(&mut self) {
        let code = &mut self.emit.code;
        for isa::Array { name, shape, initial, span, .. } in self.learned.exposed.iter().cloned() {
            let name = code.fresh_name(Namespace::Storage(None), &name);
            let array = code.add_array(None, name, shape, span);
            (code[array].is_constant, code[array].initial) = (true, initial);
            self.protected.push(array);
        }
    }

    pub(super) fn protected_array(&self, shape: &Shape, values: &[Value], span: Span) -> Option<ArrayId> {
        self.protected.iter().copied().find(|&array| is_same(&self.emit.code[array], shape, values, span))
    }

    /// A fault if `root` is a pointer into one of them.
    pub(super) fn guard_writable(&mut self, root: Root, span: Span) -> SourceResult<()> {
        let Root::Array(pointer) = root else { return Ok(()) };
        for array in self.protected.clone() {
            let (own, other) = (&self.emit.code[pointer].shape, &self.emit.code[array]);
            let is_alike = (own.element, own.dimensions.len()) == (other.shape.element, other.shape.dimensions.len());
            if !is_alike || own.dimensions[0] != Dimension::DYNAMIC {
                continue;
            }
            let what = if other.name.starts_with('%') { "a string literal" } else { "a constant array" };
            let message = format!("{UNDEFINED}: this writes to {what}");
            let test = Test::Same([pointer, array].map(|array| Argument::Path(self.emit.path(array, &[]))));
            self.with_temporaries(|compiler| {
                let is_reached = compiler.emit.tested(test, span);
                let is_spared =
                    compiler.emit.uncounted(|emit| emit.unary(Unary::Not, is_reached, Ty::Boolean, span))?;
                compiler.emit.guard_nonzero(&is_spared, &message, &[], span);
                SourceResult::Ok(())
            })?;
        }
        Ok(())
    }
}
