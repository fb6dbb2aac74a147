//! Arrays that hold whatever has been written to them. Making one is free, as declaring one is.

use super::body::Charge;
use super::{Builder, Front, Kind, Operand, Root, Row, ScalarType};
use crate::isa::{Action, Dimension, Reg, Test};
use crate::source::{SourceResult, Span};
use crate::word::{Binary, Ty};

impl<T: ScalarType> Builder<T> {
    fn next_dimension(&self, row: &Row<T>) -> Option<Dimension> {
        self.code[row.array].shape.dimensions.get(row.indices.len()).copied()
    }

    /// The row or the element at an index.
    fn under(&self, row: &Row<T>, index: Reg) -> Row<T> {
        let index = Operand { kind: Kind::Variable(index), scalar: self.code[index].ty.into(), span: row.span };
        Row { indices: row.indices.iter().cloned().chain([index]).collect(), ..row.clone() }
    }

    /// Lets the array grow until it has the element.
    pub fn extend(&mut self, element: &Row<T>, is_written: bool) {
        let to = self.path_of(element);
        self.perform(Action::Extend { to, is_written }, element.span);
    }

    /// A fault unless the element has been written. The message may name its indices.
    pub fn guard_written(&mut self, element: &Row<T>, message: &str) {
        let test = Test::Written(self.path_of(element));
        self.guard(test, message, &element.indices.iter().collect::<Vec<_>>(), element.span);
    }

    /// Gives the name an empty array of its own.
    pub fn clear(&mut self, row: &Row<T>) {
        if self.next_dimension(row).is_some_and(|dimension| dimension.fixed_len().is_none()) {
            let zero = self.small(0);
            self.uncounted(|builder| builder.resize(row, zero, row.span));
        }
    }

    /// The first and the last index, which cost what the length does.
    pub fn bounds(&mut self, row: &Row<T>) -> SourceResult<[Operand<T>; 2]> {
        let (low, span) = (self.next_dimension(row).map_or(0, Dimension::low), row.span);
        let (length, before) = (self.length(row)?, self.size_constant(low - 1, span)?);
        let last = self.uncounted(|builder| builder.binary(Binary::Add, length, before, Ty::INTEGER, span))?;
        Ok([self.size_constant(low, span)?, last])
    }

    /// Gives an empty array the elements up to these last indices, with a `store` of `fill` to each if it is given.
    pub fn allocate(&mut self, row: &Row<T>, lasts: &[Reg], fill: Option<Reg>) {
        let (Some(dimension), [last, inner @ ..]) = (self.next_dimension(row), lasts) else { return };
        let (first, span, done) = (self.small(dimension.low()), row.span, self.label());
        self.uncounted(|builder| builder.compare_and_branch((first, Binary::Le, *last), false, done, span));
        self.extend(&self.under(row, *last), false);
        if fill.is_some() || !inner.is_empty() {
            self.sweep([first, *last], false, span, &mut |builder, index| {
                let under = builder.under(row, index);
                match fill.filter(|_| inner.is_empty()) {
                    Some(value) => {
                        builder.extend(&under, true);
                        let to = builder.path_of(&under);
                        builder.body.emit(Charge::Step, Action::Store { to, value }, span);
                    }
                    None => builder.allocate(&under, inner, fill),
                }
            });
        }
        self.bind(done);
    }

    /// Copies the elements from `first` to `last` to those from `start` on: a `load` and a `store` for each.
    /// With `has_gaps`, one that was never written stays so.
    pub fn transfer(
        &mut self,
        (to, start): (&Row<T>, Reg),
        (from, [first, last]): (&Row<T>, [Reg; 2]),
        has_gaps: bool,
        span: Span,
    ) -> SourceResult<()> {
        let (place, one, mut outcome) = (self.temporary(Ty::INTEGER), self.small(1), Ok(()));
        self.body.copy(Charge::Free, place, start, span);
        self.sweep([first, last], true, span, &mut |builder, index| {
            let (to, from) = (builder.under(to, place), builder.under(from, index));
            builder.extend(&to, false);
            match builder.next_dimension(&from) {
                Some(_) => outcome = builder.transfer_all(&to, &from, has_gaps, span),
                None => builder.transfer_element(&to, &from, has_gaps, span),
            }
            builder.body.binary(Charge::Free, Binary::Add, [place, place, one], span);
        });
        outcome
    }

    /// [`Builder::transfer`] of a whole array to the start of another.
    pub fn transfer_all(&mut self, to: &Row<T>, from: &Row<T>, has_gaps: bool, span: Span) -> SourceResult<()> {
        let bounds = self.uncounted(|builder| builder.bounds(from))?.map(|bound| self.number(&bound));
        let start = self.small(self.next_dimension(to).map_or(0, Dimension::low));
        self.transfer((to, start), (from, bounds), has_gaps, span)
    }

    fn transfer_element(&mut self, to: &Row<T>, from: &Row<T>, has_gaps: bool, span: Span) {
        let done = self.label();
        if has_gaps {
            let test = Test::Written(self.path_of(from));
            let is_written = self.tested(test, span);
            let is_written = self.bits(&is_written);
            self.body.branch(Charge::Free, is_written, false, done, span);
        }
        let [ty, wanted] = [from, to].map(|row| self.code[row.array].shape.element);
        let value = self.load(Root::Array(from.array), &from.indices, ty.into(), false, span);
        let value = self.conveyed(value, wanted);
        self.extend(to, true);
        self.store(Root::Array(to.array), &to.indices, &value, span);
        self.bind(done);
    }
}
