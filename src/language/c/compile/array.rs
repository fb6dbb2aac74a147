//! Arrays and their initial values.

use std::collections::BTreeMap;

use super::place::{Array, Cell};
use super::types::{Length, Type};
use super::{Compiler, Operand};
use crate::emit::{Front, Root, Row};
use crate::isa::{Dimension, Namespace, Shape};
use crate::language::c::syntax::ast::{Expr, ExprKind};
use crate::machine::UNDEFINED;
use crate::source::{Name, Problem, SourceError, SourceResult, Span, descend};
use crate::word::{Ty, Value};

/// The most elements of an array that is given values before the run.
const MOST_INITIAL: u64 = 1 << 22;

#[derive(Clone, Copy)]
enum Element<'e> {
    Written(&'e Expr),
    Byte(u8),
}

/// The elements that an initializer gives, by their positions row by row.
type Elements<'e> = BTreeMap<u64, Element<'e>>;

/// The elements of an array with these lengths.
fn count(lengths: &[u64]) -> u64 {
    lengths.iter().fold(1, |count, &length| count.saturating_mul(length))
}

impl Compiler<'_> {
    /// A string is a constant array of `char`.
    pub(super) fn text_array(&mut self, bytes: &[u8], span: Span) -> SourceResult<Array> {
        let (ty, n) = (self.fitting(Ty::sized(true, 8), span)?, self.n());
        let values = bytes.iter().chain(&[0]).map(|&byte| Value::new(byte, ty, n)).collect::<Vec<_>>();
        Ok(self.lasting_array("%text", ty, &[values.len() as u64], values, true, span))
    }

    fn new_array(&mut self, name: &str, shape: Shape, is_lasting: bool, is_const: bool, span: Span) -> Array {
        let owner = self.emit.routine().filter(|_| !is_lasting);
        let name = self.emit.code.fresh_name(Namespace::Storage(owner), name);
        Array {
            row: Row { array: self.emit.code.add_array(owner, name, shape, span), indices: Vec::new(), span },
            is_const,
        }
    }

    fn lasting_array(
        &mut self,
        name: &str,
        element: Ty,
        lengths: &[u64],
        values: Vec<Value>,
        is_const: bool,
        span: Span,
    ) -> Array {
        let shape = fixed_shape(element, lengths);
        if let Some(array) = self.protected_array(&shape, &values, span).filter(|_| is_const) {
            return Array { row: Row { array, indices: Vec::new(), span }, is_const };
        }
        let array = self.new_array(name, shape, true, is_const, span);
        let stored = &mut self.emit.code[array.row.array];
        (stored.is_constant, stored.initial) = (is_const && !values.is_empty(), values);
        array
    }

    /// Declares an array. A lasting one starts with its values for free, and so does a constant one.
    pub(super) fn array(
        &mut self,
        name: &Name,
        ty: &Type,
        value: Option<&Expr>,
        is_lasting: bool,
    ) -> SourceResult<Array> {
        let (element, span) = (ty.scalar(name.span)?, name.span);
        if ty.lengths.iter().any(|length| matches!(length, Length::Computed(_))) {
            return match value {
                Some(value) => Err(SourceError::new(value.span, "an array of variable length cannot be given values")
                    .help("assign them in a loop")),
                None => self.variable_array(name, ty),
            };
        }
        let (lengths, elements) = self.layout(ty, value, span)?;
        let is_constant = is_lasting || (ty.is_const && self.are_constants(&elements)?);
        if is_constant {
            let values = self.initial_values(&elements, element, count(&lengths), ty.is_const, span)?;
            return Ok(self.lasting_array(
                &self.lasting_name(&name.text),
                element,
                &lengths,
                values,
                ty.is_const,
                span,
            ));
        }
        let array = self.new_array(&name.text, fixed_shape(element, &lengths), false, ty.is_const, span);
        if let Some(value) = value {
            self.initialize(&array, &lengths, &elements, value.span)?;
        }
        Ok(array)
    }

    fn variable_array(&mut self, name: &Name, ty: &Type) -> SourceResult<Array> {
        let (span, mut lengths) = (name.span, Vec::new());
        for length in &ty.lengths {
            let length = match length {
                Length::Fixed(len) => self.emit.size_constant(*len, span)?,
                Length::Computed(length) => length.clone(),
                Length::Open => return Err(lacks_length(span)),
            };
            self.emit.guard_nonzero(
                &length,
                &format!("{UNDEFINED}: `{}` cannot have 0 elements", name.text),
                &[],
                span,
            );
            lengths.push(length);
        }
        let shape = Shape { dimensions: vec![Dimension::DYNAMIC; lengths.len()], element: ty.scalar(span)? };
        let array = self.new_array(&name.text, shape, false, ty.is_const, span);
        // Declaring storage is free, as it is for a fixed array.
        self.emit.uncounted(|emit| match &lengths[..] {
            [length] => {
                let length = emit.number(length);
                emit.resize(&array.row, length, span);
                Ok(())
            }
            _ => emit.set_length(&array.row, &lengths, span),
        })?;
        Ok(array)
    }

    /// The lengths of an array, the first of which its initializer may give, and the elements in that.
    fn layout<'e>(&mut self, ty: &Type, value: Option<&'e Expr>, span: Span) -> SourceResult<(Vec<u64>, Elements<'e>)> {
        let known = |(level, length): (usize, &Length)| match length {
            Length::Fixed(len) => Ok(*len),
            _ if level == 0 && value.is_some() => Ok(u64::MAX),
            _ => Err(lacks_length(span)),
        };
        let mut lengths = ty.lengths.iter().enumerate().map(known).collect::<SourceResult<Vec<u64>>>()?;
        let mut elements = Elements::new();
        let Some(value) = value else { return Ok((lengths, elements)) };
        let end = self.flatten(value, &lengths, 0, &mut elements)?;
        if lengths[0] == u64::MAX {
            lengths[0] = end.div_ceil(count(&lengths[1..]));
        }
        if (1..1 << 62).contains(&lengths[0]) { Ok((lengths, elements)) } else { Err(lacks_length(span)) }
    }

    /// Lays out the initializer of an array that starts at `start`, and returns how many elements it covers.
    fn flatten<'e>(
        &mut self,
        value: &'e Expr,
        lengths: &[u64],
        start: u64,
        elements: &mut Elements<'e>,
    ) -> SourceResult<u64> {
        let (size, too_many) = (count(lengths), |span| {
            SourceError::new(span, "this is more than the array holds").help("shorten the list, or lengthen the array")
        });
        let list = match (&*value.kind, lengths) {
            (ExprKind::Text(bytes), [_]) if bytes.len() as u64 > size => return Err(too_many(value.span)),
            (ExprKind::Text(bytes), [_]) => {
                elements.extend((start..).zip(bytes.iter().copied().map(Element::Byte)));
                return Ok(size.min(bytes.len() as u64 + 1));
            }
            (ExprKind::List(list), [_])
                if let [(None, only)] = &list[..]
                    && matches!(*only.kind, ExprKind::Text(_)) =>
            {
                return self.flatten(only, lengths, start, elements);
            }
            (ExprKind::List(list), _) => list,
            (_, []) => {
                elements.insert(start, Element::Written(value));
                return Ok(1);
            }
            _ => return Err(Problem::expected("a list in braces, such as `{1, 2, 3}`", "one value").at(value.span)),
        };
        let (mut at, mut end, inner) = (0_u64, 0, lengths.get(1..).unwrap_or_default());
        for (index, element) in list {
            if let Some(index) = index {
                let index = u64::try_from(self.constant(index)?.number()).map_err(|_| too_many(index.span))?;
                at = index.saturating_mul(count(inner));
            }
            // Inner braces may be left out. Those that are there open the largest row that starts here.
            let levels = match *element.kind {
                ExprKind::List(_) => {
                    (0..=inner.len()).find(|&level| at.is_multiple_of(count(&inner[level..]))).unwrap_or_default()
                }
                ExprKind::Text(_) => inner.len().saturating_sub(1),
                _ => inner.len(),
            };
            if at >= size.min(1 << 62) {
                return Err(too_many(element.span));
            }
            descend(|| self.flatten(element, &inner[levels..], start + at, elements))?;
            at = at.saturating_add(count(&inner[levels..]));
            end = end.max(at);
        }
        Ok(end)
    }

    fn element(&mut self, element: Element, span: Span) -> SourceResult<Operand> {
        match element {
            Element::Written(expr) => self.number(expr),
            Element::Byte(byte) => Ok(Operand::constant(Value::new(byte as i8, self.int(), self.n()), span)),
        }
    }

    fn are_constants(&mut self, elements: &Elements) -> SourceResult<bool> {
        self.unevaluated(|compiler| {
            let start = compiler.emit.emitted();
            for &element in elements.values() {
                if compiler.element(element, Span::default())?.as_constant().is_none() {
                    return Ok(false);
                }
            }
            Ok(compiler.emit.emitted() == start)
        })
    }

    /// Every element's value, or none if they are all zero and can change.
    fn initial_values(
        &mut self,
        elements: &Elements,
        ty: Ty,
        count: u64,
        is_const: bool,
        span: Span,
    ) -> SourceResult<Vec<Value>> {
        let mut given = Vec::new();
        for (&position, &element) in elements {
            let value = match element {
                Element::Written(expr) => Operand::constant(self.constant(expr)?, span),
                byte => self.element(byte, span)?,
            };
            given.extend(self.converted(value, ty)?.as_constant().map(|value| (position, value.clone())));
        }
        if given.iter().all(|(_, value)| value.is_zero()) && (!is_const || count > MOST_INITIAL) {
            return Ok(Vec::new());
        }
        if count > MOST_INITIAL {
            return Err(SourceError::new(
                span,
                format!("an array that is given values can have at most {MOST_INITIAL} elements"),
            )
            .help("assign them when the program starts"));
        }
        let mut values = vec![Value::new(0, ty, self.n()); count as usize];
        given.into_iter().for_each(|(position, value)| values[position as usize] = value);
        Ok(values)
    }

    /// A `store` for each element, those that are left to be zero among them.
    fn initialize(&mut self, array: &Array, lengths: &[u64], elements: &Elements, span: Span) -> SourceResult<()> {
        let is_filled = (elements.len() as u64) < count(lengths);
        if is_filled {
            let zero = self.emit.small(0);
            self.emit.fill(&array.row, zero, span);
        }
        let ty = self.emit.code[array.row.array].shape.element;
        for (&position, &element) in elements {
            let index =
                |level: usize| self.emit.size_constant(position / count(&lengths[level + 1..]) % lengths[level], span);
            let indices = (0..lengths.len()).map(index).collect::<SourceResult<_>>()?;
            let cell = Cell { root: Root::Array(array.row.array), indices, ty, is_const: false, flag: None };
            self.with_temporaries(|compiler| {
                let value = compiler.element(element, span)?;
                let (span, store) =
                    (value.span, |compiler: &mut Self, span| compiler.store(&cell, value.clone(), span).map(drop));
                if is_filled { compiler.uncounted(|compiler| store(compiler, span)) } else { store(compiler, span) }
            })?;
        }
        Ok(())
    }
}

fn fixed_shape(element: Ty, lengths: &[u64]) -> Shape {
    Shape { dimensions: lengths.iter().map(|&len| Dimension::Fixed { low: 0, len }).collect(), element }
}

fn lacks_length(span: Span) -> SourceError {
    SourceError::new(span, "this array has no length").help("write one between its brackets")
}
