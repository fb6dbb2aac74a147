//! Whole arrays: their bounds, their assignment, `setlength` and `fillchar`.

use std::rc::Rc;

use super::operand::Operand;
use super::place::{Access, Place};
use super::types::{ArrayType, Scalar, Type};
use super::{Compiler, promotion};
use crate::emit::{Front, Kind, Root};
use crate::isa::Dimension;
use crate::language::pascal::syntax::ast::{Expr, ExprKind};
use crate::source::{Problem, SourceError, SourceResult, Span};
use crate::word::{Binary, Ty, Value};

impl Compiler<'_> {
    /// An unnamed array in this routine's frame.
    pub(super) fn scratch_array(&mut self, ty: Type, span: Span) -> Place {
        let array = self.emit.scratch_array(ty.shape(), span);
        Place { span, ..Place::new(Root::Array(array), ty, Access::Variable) }
    }

    /// The array that `expr` names, with its type.
    pub(super) fn array(&mut self, expr: &Expr) -> SourceResult<(Place, Rc<ArrayType>)> {
        let Some(place) = self.place(expr)? else {
            self.scalar(expr)?;
            return Err(super::expression::not_an_array(expr.span));
        };
        let array = place.ty.as_array().cloned().ok_or_else(|| super::expression::not_an_array(expr.span))?;
        Ok((place, array))
    }

    /// A new array that holds `values`, at one `store` each.
    pub(super) fn array_of(&mut self, values: &[Operand], like: &Type, span: Span) -> SourceResult<Place> {
        let element = like.as_array().map_or(like, |array| &array.element).clone();
        let place =
            Place { access: Access::Returned, ..self.scratch_array(Type::dynamic_array(element.clone(), false), span) };
        let length = self.emit.size_constant(values.len() as u128, span)?;
        let length = self.emit.bits(&length);
        let row = place.row()?;
        self.emit.uncounted(|emit| emit.resize(&row, length, span));
        for (position, value) in values.iter().enumerate() {
            let indices = vec![self.emit.size_constant(position as u128, span)?];
            self.store(&Place { indices, ty: element.clone(), ..place.clone() }, value, span)?;
        }
        Ok(place)
    }

    /// The first (`end` 0) or the last (`end` 1) index.
    pub(super) fn array_bound(&mut self, place: &Place, array: &ArrayType, end: usize) -> SourceResult<Operand> {
        match array.dimension {
            Dimension::Fixed { .. } => Ok(self.type_bound(&array.index, end, place.span)),
            Dimension::Dynamic { .. } if end == 0 => self.emit.size_constant(0, place.span),
            Dimension::Dynamic { .. } => self.emit.last_index(&place.row()?),
        }
    }

    /// Copies an array to one of its own type, or an open array to a dynamic one.
    pub(super) fn copy_array(&mut self, target: &Place, source: &Place, span: Span) -> SourceResult<()> {
        let (row, is_open) = (source.row()?, source.ty.as_array().is_some_and(|array| array.is_open));
        self.emit.copy_array(&target.row()?, &row, is_open, span)?;
        // Otherwise the scratch array would keep the elements shared.
        if source.access == Access::Returned && source.ty.is_dynamic() && source.indices.is_empty() {
            let zero = self.emit.small(0);
            self.emit.uncounted(|emit| emit.resize(&row, zero, span));
        }
        Ok(())
    }

    pub(super) fn assign_array(&mut self, mut target: Place, value: &Expr, span: Span) -> SourceResult<()> {
        let is_nil = value.as_name().is_some_and(|name| name.key() == "nil");
        if is_nil && target.ty.is_dynamic() {
            let zero = self.emit.small(0);
            self.emit.resize(&target.row()?, zero, span);
            return Ok(());
        }
        let source = self.holding(&mut target.indices, |compiler| match &*value.kind {
            ExprKind::Square(elements) if target.ty.is_dynamic() => {
                let values = compiler.scalars(elements)?;
                compiler.array_of(&values, &target.ty, value.span)
            }
            _ => Ok(compiler.array(value)?.0),
        })?;
        self.copy_same_array(&target, &Place { span: value.span, ..source }, span)
    }

    pub(super) fn copy_same_array(&mut self, target: &Place, source: &Place, span: Span) -> SourceResult<()> {
        if !target.ty.is_same(&source.ty, self.n()) || source.ty.as_array().is_some_and(|array| array.is_open) {
            return Err(Problem::expected(format!("`{}`", target.ty), format!("`{}`", source.ty))
                .at(source.span)
                .help("copy an open array, or one of another type, element by element"));
        }
        self.copy_array(target, source, span)
    }

    pub(super) fn set_length(&mut self, place: &Place, lengths: &[Operand], span: Span) -> SourceResult<()> {
        let levels = std::iter::successors(Some(&place.ty), |ty| ty.as_array().map(|array| &array.element));
        if levels.take_while(|ty| ty.is_dynamic()).count() < lengths.len() {
            return Err(SourceError::new(place.span, "`setlength` needs a dynamic array for each length")
                .help("declare it as `array of ...`"));
        }
        self.emit.set_length(&place.row()?, lengths, span)
    }

    /// The value of type `element` whose bytes are all `byte`.
    fn repeated(&mut self, byte: Operand, element: &Scalar, span: Span) -> SourceResult<Operand> {
        let n = self.n();
        let byte = self.emit.cast(byte, promotion::within_word(Ty::sized(false, 8), n));
        let (op, other) = match element.ty {
            Ty::Boolean => (Binary::Ne, self.emit.size_constant(0, span)?),
            _ if byte.as_constant().is_some_and(Value::is_zero) => return Ok(byte),
            ty => {
                let ones = dashu_int::UBig::ones(8 * element.size(n) as usize) / 255_u8;
                (Binary::Mul, Operand::constant(Value::new(ones, ty, n), span))
            }
        };
        self.emit.uncounted(|emit| emit.binary(op, byte, other, element.ty, span))
    }

    /// `fillchar` and its kin.
    pub(super) fn fill(&mut self, mut place: Place, bytes: Operand, byte: Operand, span: Span) -> SourceResult<()> {
        let (n, element) = (self.n(), place.ty.innermost().clone());
        if place.ty.shape().dimensions.contains(&Dimension::DYNAMIC) {
            return Err(SourceError::new(place.span, "`fillchar` cannot overwrite a dynamic or open array as a whole")
                .help("start from its first element, as in `fillchar(a[0], ...)`"));
        }
        let value = self.repeated(byte, &element, span)?;
        let is_whole = bytes.as_constant().and_then(Value::to_i128) == i128::try_from(place.ty.size(n)).ok();
        let partial = || {
            SourceError::new(span, "`fillchar` must cover this variable exactly")
                .help("give it `sizeof` of the variable")
        };
        match (place.root, is_whole) {
            (Root::Register(_), true) => {
                let copy = Operand { kind: Kind::Copy(self.emit.bits(&value)), ..value };
                self.emit.store(place.root, &[], &copy, span);
                return Ok(());
            }
            (Root::Register(_), false) => return Err(partial()),
            (Root::Array(_), true) => {
                let value = self.emit.bits(&value);
                self.emit.fill(&place.row()?, value, span);
                return Ok(());
            }
            (Root::Array(_), false) => {}
        }
        let first = match &place.ty {
            Type::Scalar(_) => place.indices.pop().ok_or_else(partial)?,
            Type::Array(row) if row.element.as_array().is_none() => self.type_bound(&row.index, 0, span),
            Type::Array(_) => return Err(partial()),
        };
        let (value, row, size) = (self.emit.bits(&value), self.path_of(&place)?, element.size(n));
        let registers = [self.emit.number(&first), self.emit.number(&bytes), value];
        let message = format!("`fillchar` would end inside an element of {size} bytes; count them with `sizeof`");
        self.emit.fill_bytes(&row, registers, size, message, span);
        Ok(())
    }
}
