//! The lengths that array parameters are declared with.

use std::collections::HashSet;

use super::Compiler;
use super::place::{Array, Cell, Place};
use super::pointer::Pointer;
use super::scope::Symbol;
use super::types::{Form, Length, Type};
use crate::emit::{Front, Root};
use crate::isa::{self, Namespace, RoutineId};
use crate::language::c::clause::restated;
use crate::language::c::syntax::ast::{Derivation, TypeName};
use crate::source::{Name, SourceError, SourceResult, Span};
use crate::word::{Binary, Ty, Value};

/// The `k` of `T a[k]`, where nothing else declares it. It stands for the length.
pub(super) struct FreeLength {
    pub name: Name,
    /// The first parameter that has it, and in which dimension.
    pub position: usize,
    pub depth: usize,
    /// The length as a clause would have it.
    pub formula: String,
}

pub(super) enum Extent {
    Plain(isa::Length),
    /// An expression of other parameters, as a clause would have it.
    Formula(String),
}

impl Compiler<'_> {
    pub(super) fn free_lengths(&self, written: &[TypeName]) -> Vec<FreeLength> {
        let declared = written.iter().filter_map(|it| it.declarator.name.as_ref());
        let (mut known, mut free) = (declared.map(|name| &name.text).collect::<HashSet<_>>(), Vec::new());
        for (position, TypeName { declarator, .. }) in written.iter().enumerate() {
            let Some(array) = &declarator.name else { continue };
            let dimensions = declarator.derivations.iter().filter(|it| !matches!(it, Derivation::Reference));
            for (depth, dimension) in dimensions.enumerate().take(isa::Dimension::MOST) {
                if let Derivation::Array(Some(length)) = dimension
                    && let Some(name) = length.as_name()
                    && self.unit.candidates(&name.text, self.frame.item).is_empty()
                    && known.insert(&name.text)
                {
                    let length = |depth: usize| format!("length({}{})", array.text, "[0]".repeat(depth));
                    let formula =
                        (0..depth).rfold(length(depth), |inner, above| format!("({} ? {inner} : 0)", length(above)));
                    free.push(FreeLength { name: name.clone(), position, depth, formula });
                }
            }
        }
        free
    }

    /// Gives a free length its value, at no cost. `pointer` is its parameter's.
    pub(super) fn declare_length(&mut self, free: &FreeLength, pointer: Pointer) -> SourceResult<()> {
        let (id, span) = (self.emit.routine(), free.name.span);
        let Pointer::Element { array: Array { mut row, .. }, offset } = pointer else {
            return self.declare(&free.name, Symbol::Constant(Value::new(1, Ty::INTEGER, self.n())));
        };
        let name = self.emit.code.fresh_name(Namespace::Storage(id), &free.name.text);
        let register = self.emit.code.add_variable(id, name, Ty::INTEGER);
        self.uncounted(|compiler| {
            // An array without rows has none to measure.
            let done = compiler.emit.label();
            for _ in 0..free.depth {
                compiler.test(|compiler| compiler.emit.length(&row), false, done)?;
                row.indices.push(compiler.offset(0, span));
            }
            let mut length = compiler.emit.length(&row)?;
            if free.depth == 0 && offset.as_constant().is_none() {
                length = compiler.emit.binary(Binary::Sub, length, offset, Ty::INTEGER, span)?;
            }
            compiler.emit.store(Root::Register(register), &[], &length, span);
            compiler.emit.bind(done);
            Ok::<_, SourceError>(())
        })?;
        self.declare(&free.name, Symbol::Place(Place::Scalar(Cell::variable(register, Ty::INTEGER, false))))
    }

    /// A clause, or a length, as assembly text holds it.
    pub(super) fn restated_with(&self, span: Span, free_lengths: &[FreeLength]) -> SourceResult<String> {
        let formula = |word: &str| free_lengths.iter().find(|free| free.name.text == word).map(|free| &*free.formula);
        restated(self.unit, self.request.source, span, formula)
    }

    /// The lengths in a parameter's declaration. C itself forgets the first.
    pub(super) fn extents(&self, written: &TypeName, ty: &Type, free_lengths: &[FreeLength]) -> Vec<Extent> {
        let mut brackets = written.declarator.derivations.iter().filter_map(|derivation| match derivation {
            Derivation::Array(length) => Some(length.as_ref()),
            _ => None,
        });
        let is_repeated =
            |name: &Name| free_lengths.iter().any(|free| free.name.text == name.text && free.name.span != name.span);
        let extent = |length: &Length| match (length, brackets.next().flatten()) {
            (Length::Fixed(len), _) => Extent::Plain(isa::Length::Exactly(*len)),
            (_, Some(expr)) if let Some(name) = expr.as_name().filter(|name| !is_repeated(name)) => {
                Extent::Plain(isa::Length::Named(name.text.clone()))
            }
            (_, Some(expr)) if let Ok(formula) = self.restated_with(expr.span, free_lengths) => {
                Extent::Formula(formula)
            }
            _ => Extent::Plain(isa::Length::Open),
        };
        let pointed = (ty.form == Form::Pointer).then_some(Extent::Plain(isa::Length::Open));
        pointed.into_iter().chain(ty.lengths.iter().map(extent)).collect()
    }

    /// Requires of the last parameter that was added the lengths that it is declared with.
    pub(super) fn require_extents(&mut self, id: RoutineId, extents: &[Extent]) {
        let routine = &mut self.emit.code[id];
        let Some(formal) = routine.signature.last_mut() else { return };
        for (depth, extent) in extents.iter().enumerate() {
            formal.lengths.push(match extent {
                Extent::Plain(length) => length.clone(),
                Extent::Formula(formula) => {
                    let clause = format!("length({}{}) == ({formula})", formal.name, "[0]".repeat(depth));
                    // An array without rows has none to measure.
                    let guards: String = (0..depth)
                        .map(|above| format!("!length({}{}) || ", formal.name, "[0]".repeat(above)))
                        .collect();
                    routine.restated.push(format!("/*@ requires {guards}{clause} */"));
                    routine.implied.push(guards + &clause);
                    isa::Length::Open
                }
            });
        }
    }
}
