//! Variables and elements as places, and arrays as values.

use super::super::library::Callee;
use super::super::syntax::ast::{Expr, Form, Op};
use super::super::types::Facts;
use super::{Compiler, Operand, Row};
use crate::emit::{Front, Kind, Root};
use crate::isa::{Parameter, Reg, Shape};
use crate::source::{SourceError, SourceResult, Span, descend};
use crate::word::{Binary, Ty};

/// A variable, an element or a row, whose indices are computed.
pub(super) struct Place<'e> {
    pub name: &'e str,
    pub root: Root,
    pub indices: Vec<Operand>,
    /// What is known of each dimension of the whole array.
    facts: Vec<Facts>,
    pub span: Span,
}

impl Place<'_> {
    pub fn unnamed(register: Reg, span: Span) -> Self {
        Place { name: "", root: Root::Register(register), indices: Vec::new(), facts: Vec::new(), span }
    }

    pub fn row(&self) -> Option<Row> {
        let Root::Array(array) = self.root else { return None };
        Some(Row { array, indices: self.indices.clone(), span: self.span })
    }

    pub fn is_array(&self) -> bool {
        self.indices.len() < self.facts.len()
    }

    pub fn has_gaps(&self) -> bool {
        self.facts.iter().any(|facts| facts.has_gaps)
    }

    pub fn is_changed(&self) -> bool {
        self.facts.iter().any(|facts| facts.is_changed)
    }
}

/// The range of `A[i..j]`.
pub(super) fn slice_of(expr: &Expr) -> Option<&[Expr]> {
    let range = expr.parts.last().filter(|last| matches!((&expr.form, &last.form), (Form::Index, Form::Range)))?;
    Some(&range.parts)
}

impl Compiler<'_> {
    /// Of a slice, the array that it is cut from.
    pub(super) fn place<'e>(&mut self, expr: &'e Expr) -> SourceResult<Place<'e>> {
        let span = expr.span;
        if let (Some(Op::HeapSize), Some(size)) = (expr.operator(), self.heap_size) {
            return Ok(Place::unnamed(size, span));
        }
        let name = expr
            .root()
            .ok_or_else(|| SourceError::new(span, "this needs a name of its own here").help("assign it first"))?;
        let (root, facts, mut indices) = (self.variable(name, span), self.facts(self.type_of(name)), Vec::new());
        for (index, facts) in expr.parts.iter().skip(1).filter(|index| !matches!(index.form, Form::Range)).zip(&facts) {
            let index = self.number(index)?;
            if facts.first.is_none() && facts.low(self.base) == 1 {
                let message =
                    format!("index 0 is outside `{name}`, which starts at 1; if it starts at 0, give `--base 0`");
                self.emit.guard_nonzero(&index, &message, &[], span);
            }
            indices.push(index);
        }
        Ok(Place { name, root, indices, facts, span })
    }

    /// The same place, whatever is assigned from now on.
    pub(super) fn pinned<'e>(&mut self, mut place: Place<'e>) -> Place<'e> {
        for index in place.indices.iter_mut().filter(|index| matches!(index.kind, Kind::Variable(_))) {
            *index = self.emit.snapshot(index);
        }
        place
    }

    pub(super) fn ty_at(&self, root: Root) -> Ty {
        match root {
            Root::Register(register) => self.emit.code[register].ty,
            Root::Array(array) => self.emit.code[array].shape.element,
        }
    }

    pub(super) fn read(&mut self, place: &Place, is_last_use: bool) -> Operand {
        match place.row() {
            Some(element) if place.has_gaps() => {
                let indices = vec!["{}"; element.indices.len()].join(", ");
                self.emit
                    .guard_written(&element, &format!("`{}[{indices}]` is read, but was never written", place.name));
            }
            Some(_) => {}
            None => self.guard_flag(place.name, place.span),
        }
        let value = self.emit.load(place.root, &place.indices, self.ty_at(place.root), is_last_use, place.span);
        // A call may change `heap-size`, which is the only place without a name that is read.
        if place.name.is_empty() { self.emit.snapshot(&value) } else { value }
    }

    pub(super) fn write(&mut self, place: &Place, value: Operand, span: Span) {
        let ty = self.ty_at(place.root);
        // A variable is checked once it is written, so that the operation itself writes it.
        let is_checked_after = ty == Ty::EXTENDED
            && value.ty() == Ty::UNBOUNDED
            && matches!((place.root, &value.kind), (Root::Register(_), Kind::Computed(_)));
        let value = if is_checked_after { value } else { self.emit.conveyed(value, ty) };
        let grows = place.facts.iter().any(|facts| facts.grows);
        place.row().iter().filter(|_| grows).for_each(|element| self.emit.extend(element, true));
        self.emit.store(place.root, &place.indices, &value, span);
        place.row().iter().filter(|_| !grows && place.has_gaps()).for_each(|element| self.emit.extend(element, true));
        if is_checked_after {
            let written = self.emit.load(place.root, &[], Ty::UNBOUNDED, false, span);
            self.emit.conveyed(written, ty);
        }
        self.note_written(place.name, span);
    }

    pub(super) fn note_written(&mut self, name: &str, span: Span) {
        if let Some(&flag) = self.flags.get(name) {
            let yes = self.truth(true, span);
            self.emit.uncounted(|emit| emit.store(Root::Register(flag), &[], &yes, span));
        }
    }

    pub(super) fn is_array(&self, expr: &Expr) -> bool {
        match (&expr.form, expr.root()) {
            (Form::List, _) => true,
            (Form::Call(name), _) => {
                let id = match self.found.callees[&(self.routine, name.clone())] {
                    Callee::Own(index) => self.ids[&index],
                    Callee::Foreign(id) => id,
                };
                matches!(self.emit.code.results(id).next(), Some(Parameter::Array(_)))
            }
            (_, Some(name)) => {
                slice_of(expr).is_some() || self.facts(self.type_of(name)).len() > expr.parts.len().saturating_sub(1)
            }
            _ => false,
        }
    }

    /// The array that a name, a row or a call stands for.
    pub(super) fn row(&mut self, expr: &Expr) -> SourceResult<Row> {
        let unnamed = || SourceError::new(expr.span, "this array needs a name of its own here").help("assign it first");
        match expr.form {
            Form::Call(_) => self.call(expr)?.pop().and_then(super::call::Held::into_row).ok_or_else(unnamed),
            _ if slice_of(expr).is_some() => Err(unnamed()),
            _ => self.place(expr)?.row().ok_or_else(unnamed),
        }
    }

    pub(super) fn length(&mut self, array: &Expr, span: Span) -> SourceResult<Operand> {
        let row = Row { span, ..self.row(array)? };
        self.guard_start(array, &row)?;
        Ok(self.emit.length(&row)?.labelled(self.number))
    }

    /// An array that only seems to start at 0 must have an element there before its length can be told.
    pub(super) fn guard_start(&mut self, array: &Expr, row: &Row) -> SourceResult<()> {
        let Some(name) = array.name() else { return Ok(()) };
        let [facts] = self.facts(self.type_of(name))[..] else { return Ok(()) };
        if facts.grows && facts.first.is_none() && !facts.is_given && facts.low(self.base) != self.base {
            let ([first, last], done) = (self.emit.uncounted(|emit| emit.bounds(row))?, self.emit.label());
            let bounds = (self.emit.number(&first), Binary::Le, self.emit.number(&last));
            self.emit.uncounted(|emit| emit.compare_and_branch(bounds, false, done, row.span));
            let message = format!("cannot tell where `{name}` starts; make it with `let {name}[1..k] be a new array`");
            self.emit.guard_written(&Row { indices: vec![first], ..row.clone() }, &message);
            self.emit.bind(done);
        }
        Ok(())
    }

    pub(super) fn shape_at(&self, row: &Row) -> Shape {
        let Shape { dimensions, element } = &self.emit.code[row.array].shape;
        Shape { dimensions: dimensions[row.indices.len()..].to_vec(), element: *element }
    }

    /// An empty array that has no name.
    pub(super) fn scratch(&mut self, shape: Shape, span: Span) -> Row {
        let row = Row { array: self.emit.scratch_array(shape, span), indices: Vec::new(), span };
        self.emit.clear(&row);
        row
    }

    /// A new array of this shape with the elements of a list, a slice or another array.
    pub(super) fn copied(&mut self, expr: &Expr, shape: Shape) -> SourceResult<Row> {
        let copy = self.scratch(shape, expr.span);
        self.fill(&copy, expr)?;
        Ok(copy)
    }

    fn fill(&mut self, target: &Row, expr: &Expr) -> SourceResult<()> {
        let (Shape { dimensions, element }, span) = (self.shape_at(target), expr.span);
        if let Form::List = expr.form {
            for (position, item) in expr.parts.iter().enumerate() {
                let mut place = target.clone();
                place.indices.push(self.emit.size_constant(dimensions[0].low() + position as i64, span)?);
                self.emit.extend(&place, true);
                self.with_temporaries(|compiler| match dimensions.len() {
                    1 => {
                        let value = compiler.scalar(item)?;
                        let value = compiler.emit.conveyed(value, element);
                        compiler.emit.store(Root::Array(place.array), &place.indices, &value, item.span);
                        Ok(())
                    }
                    _ => descend(|| compiler.fill(&place, item)),
                })?;
            }
            return Ok(());
        }
        let Some(range) = slice_of(expr) else {
            let source = self.row(expr)?;
            return self.emit.transfer_all(target, &source, true, span);
        };
        let (place, bounds) = (self.place(expr)?, [self.number(&range[0])?, self.number(&range[1])?]);
        let (start, bounds) = (self.emit.small(dimensions[0].low()), bounds.map(|bound| self.emit.number(&bound)));
        place
            .row()
            .map_or(Ok(()), |source| self.emit.transfer((target, start), (&source, bounds), place.has_gaps(), span))
    }

    /// `let A[1..n] be a new array`.
    pub(super) fn new_array(&mut self, array: &Expr, fill: Option<&Expr>) -> SourceResult<()> {
        let row = self.row(&array.parts[0])?;
        let (Shape { dimensions, element }, mut lasts) = (self.shape_at(&row), Vec::new());
        for (bounds, dimension) in array.parts[1..].iter().zip(dimensions) {
            let last = match (&bounds.form, &bounds.parts[..]) {
                (Form::Range, [_, last]) => self.number(last)?,
                _ => {
                    let (length, before) =
                        (self.number(bounds)?, self.emit.size_constant(dimension.low() - 1, bounds.span)?);
                    self.emit.uncounted(|emit| emit.binary(Binary::Add, length, before, Ty::INTEGER, bounds.span))?
                }
            };
            lasts.push(self.emit.number(&last));
        }
        let fill = fill.map(|fill| self.scalar(fill)).transpose()?.map(|value| self.emit.conveyed(value, element));
        let fill = fill.map(|value| self.emit.bits(&value));
        self.emit.clear(&row);
        self.emit.allocate(&Row { span: array.span, ..row }, &lasts, fill);
        Ok(())
    }
}
