//! Work on whole arrays. It is lowered to loops whose control is free, so that each element costs
//! its own steps and no instruction is more than one.

use super::body::Charge;
use super::{Builder, Front, Kind, Operand, ScalarType};
use crate::isa::{Action, ArrayId, Dimension, Path, Reg, Shape};
use crate::source::{SourceResult, Span};
use crate::word::{Binary, Ty};

/// An array, or the part of one that some indices lead to.
#[derive(Clone)]
pub(crate) struct Row<T> {
    pub array: ArrayId,
    pub indices: Vec<Operand<T>>,
    pub span: Span,
}

/// What to do with each scalar or dynamic array inside an array, given the indices that lead to it.
type Visit<'v, T> = &'v mut dyn FnMut(&mut Builder<T>, &[Reg]);

fn extended(path: &Path, more: &[Reg]) -> Path {
    Path { array: path.array, indices: [&path.indices, more].concat().into() }
}

impl<T: ScalarType> Builder<T> {
    /// An unnamed array in this routine's frame.
    pub fn scratch_array(&mut self, shape: Shape, span: Span) -> ArrayId {
        let name = format!("%a{}", self.code.arrays.len());
        self.code.add_array(self.routine(), name, shape, span)
    }

    pub fn path_of(&mut self, row: &Row<T>) -> Path {
        self.path(row.array, &row.indices)
    }

    /// The dimensions that are left after `indices` of an array's.
    fn dimensions(&self, array: ArrayId, indices: usize) -> Vec<Dimension> {
        self.code[array].shape.dimensions[indices..].to_vec()
    }

    /// The number of elements: free if the shape fixes it, else one `load`.
    pub fn length(&mut self, row: &Row<T>) -> SourceResult<Operand<T>> {
        if let Dimension::Fixed { len, .. } = self.code[row.array].shape.dimensions[row.indices.len()] {
            return self.size_constant(len, row.span);
        }
        let of = self.path_of(row);
        Ok(self.compute(Charge::Step, &[], Ty::INTEGER.into(), row.span, |to| Action::Length { to, of }))
    }

    /// The last index of a dynamic array, which costs what its length does.
    pub fn last_index(&mut self, row: &Row<T>) -> SourceResult<Operand<T>> {
        let (length, one) = (self.length(row)?, self.size_constant(1, row.span)?);
        self.uncounted(|builder| builder.binary(Binary::Sub, length, one, Ty::INTEGER, row.span))
    }

    /// Gives a dynamic array a length, as one `store`. Returns how many elements stayed in place.
    pub fn resize(&mut self, row: &Row<T>, length: Reg, span: Span) -> Reg {
        let (array, kept) = (self.path_of(row), self.temporary(Ty::INTEGER));
        self.body.emit(Charge::Step, Action::Resize { kept, array, length }, span);
        kept
    }

    /// Makes `to` name the elements of `from`: one `move`.
    pub fn share(&mut self, to: &Row<T>, from: &Row<T>, span: Span) {
        let (to, from) = (self.path_of(to), self.path_of(from));
        self.body.emit(Charge::Step, Action::Share { to, from }, span);
    }

    /// A free loop from `first` up to `last`. One that is sure to run needs no test before it.
    pub(super) fn sweep(
        &mut self,
        [first, last]: [Reg; 2],
        may_be_empty: bool,
        span: Span,
        pass: &mut dyn FnMut(&mut Self, Reg),
    ) {
        let ty = Ty::Word { signed: !self.code[last].ty.is_unsigned_word(self.n()) };
        let (counter, one, done) = (self.temporary(ty), self.small(1), self.label());
        self.body.copy(Charge::Free, counter, first, span);
        if may_be_empty {
            self.uncounted(|builder| builder.compare_and_branch((counter, Binary::Le, last), false, done, span));
        }
        let again = self.here();
        pass(self, counter);
        self.body.binary(Charge::Free, Binary::Add, [counter, counter, one], span);
        self.uncounted(|builder| builder.compare_and_branch((counter, Binary::UpTo, last), true, again, span));
        self.bind(done);
    }

    /// Visits what something with these dimensions consists of, below the `indices` so far.
    fn visit(&mut self, dimensions: &[Dimension], indices: &[Reg], span: Span, visit: Visit<T>) {
        let [Dimension::Fixed { low, len }, ref inner @ ..] = *dimensions else { return visit(self, indices) };
        let bounds = [self.small(low), self.small(i128::from(low) + i128::from(len) - 1)];
        self.sweep(bounds, false, span, &mut |builder, index| {
            builder.visit(inner, &[indices, &[index]].concat(), span, visit)
        });
    }

    /// Visits the elements of a dynamic array from the index `first` on.
    fn visit_from(&mut self, row: &Row<T>, first: Reg, visit: Visit<T>) -> SourceResult<()> {
        let last = self.uncounted(|builder| builder.last_index(row))?;
        let (last, inner) = (self.number(&last), self.dimensions(row.array, row.indices.len() + 1));
        self.sweep([first, last], true, row.span, &mut |builder, index| {
            builder.visit(&inner, &[index], row.span, visit)
        });
        Ok(())
    }

    /// Copies one scalar or dynamic array. `reading` says whether the read is a step.
    fn copy_element(&mut self, to: Path, from: Path, reading: Charge, span: Span) {
        let Shape { ref dimensions, element } = self.code[from.array].shape;
        if from.indices.len() < dimensions.len() {
            return self.body.emit(Charge::Step, Action::Share { to, from }, span);
        }
        let value = self.temporary(element);
        self.body.emit(reading, Action::Load { to: value, from }, span);
        self.body.emit(Charge::Step, Action::Store { to, value }, span);
    }

    /// Assigns an array: a `load` and a `store` for each element of fixed dimensions, and a `move` for
    /// each dynamic array, whose elements are shared. With `is_open`, a dynamic first dimension is
    /// copied too.
    pub fn copy_array(&mut self, target: &Row<T>, source: &Row<T>, is_open: bool, span: Span) -> SourceResult<()> {
        let (to, from) = (self.path_of(target), self.path_of(source));
        let mut copy = |builder: &mut Self, indices: &[Reg]| {
            builder.copy_element(extended(&to, indices), extended(&from, indices), Charge::Step, span);
        };
        if !is_open {
            self.visit(&self.dimensions(source.array, source.indices.len()), &[], span, &mut copy);
            return Ok(());
        }
        let length = self.uncounted(|builder| builder.length(source))?;
        let (length, zero) = (self.bits(&length), self.small(0));
        self.uncounted(|builder| builder.resize(target, length, span));
        self.visit_from(&Row { span, ..source.clone() }, zero, &mut copy)
    }

    /// Gives a dynamic array a length for each of its first dimensions: a `store` for each length that is
    /// set, and one for each element that is added or copied.
    pub fn set_length(&mut self, row: &Row<T>, lengths: &[Operand<T>], span: Span) -> SourceResult<()> {
        let [length, inner @ ..] = lengths else { return Ok(()) };
        let (length, path) = (self.number(length), self.path_of(row));
        let kept = self.resize(row, length, span);
        self.visit_from(row, kept, &mut |builder, indices| {
            builder.copy_element(extended(&path, indices), extended(&path, indices), Charge::Free, span);
        })?;
        if inner.is_empty() {
            return Ok(());
        }
        let last = self.uncounted(|builder| builder.last_index(row))?;
        let (bounds, mut outcome) = ([self.small(0), self.number(&last)], Ok(()));
        self.sweep(bounds, true, span, &mut |builder, index| {
            let mut row = row.clone();
            row.indices.push(Operand { kind: Kind::Variable(index), scalar: Ty::INTEGER.into(), span });
            outcome = builder.set_length(&row, inner, span);
        });
        outcome
    }

    /// A `store` of `value` to each element of an array of fixed dimensions.
    pub fn fill(&mut self, row: &Row<T>, value: Reg, span: Span) {
        let path = self.path_of(row);
        self.visit(&self.dimensions(row.array, row.indices.len()), &[], span, &mut |builder, indices| {
            builder.body.emit(Charge::Step, Action::Store { to: extended(&path, indices), value }, span)
        });
    }

    /// A `store` of `value` to each element that `bytes` covers, from the index `first` on. It is a fault,
    /// with the message, if they end inside an element of `size` bytes.
    pub fn fill_bytes(&mut self, row: &Path, [first, bytes, value]: [Reg; 3], size: u64, message: String, span: Span) {
        // The elements may be more than a signed word can count.
        let signed = self.code[row.array].shape.dimensions[row.indices.len()].low() < 0;
        let (size, zero, one) = (self.small(size), self.small(0), self.small(1));
        let (last, whole_elements, done) = (self.temporary(Ty::Word { signed }), self.label(), self.label());
        self.uncounted(|builder| {
            builder.compare_and_branch((bytes, Binary::Le, zero), true, done, span);
            builder.body.binary(Charge::Free, Binary::Mod, [last, bytes, size], span);
            builder.compare_and_branch((last, Binary::Eq, zero), true, whole_elements, span);
        });
        self.perform(Action::Fail(message.into()), span);
        self.bind(whole_elements);
        for (op, a, b) in [(Binary::Div, bytes, size), (Binary::Add, last, first), (Binary::Sub, last, one)] {
            self.body.binary(Charge::Free, op, [last, a, b], span);
        }
        self.sweep([first, last], false, span, &mut |builder, index| {
            builder.body.emit(Charge::Step, Action::Store { to: extended(row, &[index]), value }, span)
        });
        self.bind(done);
    }
}
