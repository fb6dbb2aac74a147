//! What the types alone tell: `sizeof` and `std::numeric_limits`.

use super::expression::as_number;
use super::place::{Place, Value};
use super::types::{Form, Length};
use super::{Compiler, Operand};
use crate::emit::Front;
use crate::language::c::syntax::ast::{Expr, TypeName};
use crate::source::{Name, SourceError, SourceResult, Span};
use crate::word::{self, Binary, Ty};

const POINTER: u64 = 8;

impl Compiler<'_> {
    /// `bytes` times the lengths, as a `size_t`.
    fn size(&mut self, bytes: u64, lengths: Vec<Operand>, span: Span) -> SourceResult<Operand> {
        let (ty, bytes) = (self.within_word(Ty::sized(false, 64)), self.emit.size_constant(bytes, span)?);
        let bytes = self.emit.cast(bytes, ty);
        self.emit.uncounted(|emit| {
            lengths.into_iter().try_fold(bytes, |size, length| emit.binary(Binary::Mul, size, length, ty, span))
        })
    }

    pub(super) fn size_of(&mut self, operand: &Expr, span: Span) -> SourceResult<Operand> {
        let n = self.n();
        let outer = std::mem::replace(&mut self.frame.is_unevaluated, true);
        let measured = self.unevaluated(|compiler| match compiler.place(operand)? {
            Some(Place::Array(array)) => Ok(Err(array.row)),
            Some(Place::Scalar(cell)) => Ok(Ok(cell.ty.width(n).div_ceil(8))),
            Some(Place::Pointer(_)) => Ok(Ok(POINTER)),
            None => match compiler.value(operand)? {
                Value::Pointer(_) => Ok(Ok(POINTER)),
                value => Ok(Ok(as_number(value, operand.span)?.ty().width(n).div_ceil(8))),
            },
        });
        self.frame.is_unevaluated = outer;
        let mut row = match measured? {
            Ok(bytes) => return self.size(bytes, Vec::new(), span),
            Err(row) => row,
        };
        // All rows are alike, so the first stands for any.
        let (shape, mut lengths) = (self.emit.code[row.array].shape.clone(), Vec::new());
        row.indices.fill(self.offset(0, span));
        while row.indices.len() < shape.dimensions.len() {
            lengths.push(self.emit.uncounted(|emit| emit.length(&row))?);
            row.indices.push(self.offset(0, span));
        }
        self.size(shape.element.width(n).div_ceil(8), lengths, span)
    }

    pub(super) fn size_of_type(&mut self, written: &TypeName, span: Span) -> SourceResult<Operand> {
        let ty = self.written_type(written, &[])?;
        if ty.form == Form::Pointer {
            return self.size(POINTER, Vec::new(), span);
        }
        let length = |length: &Length| match length {
            Length::Fixed(len) => self.emit.size_constant(*len, span),
            Length::Computed(length) => Ok(length.clone()),
            Length::Open => Err(SourceError::new(span, "an array without a length has no size")),
        };
        let lengths = ty.lengths.iter().map(length).collect::<SourceResult<_>>()?;
        self.size(ty.scalar(span)?.width(self.n()).div_ceil(8), lengths, span)
    }

    pub(super) fn limit(&mut self, written: &TypeName, member: &Name, span: Span) -> SourceResult<Operand> {
        let (ty, n) = (self.written_type(written, &[])?.scalar(written.span)?, self.n());
        let value = match member.text.as_str() {
            "max" => word::Value::greatest(ty, n),
            "min" | "lowest" => word::Value::least(ty, n),
            "digits" => word::Value::new(ty.width(n) - u64::from(ty.is_signed()), self.int(), n),
            "is_signed" => word::Value::new(ty.is_signed(), Ty::Boolean, n),
            _ => {
                return Err(SourceError::unknown(
                    "limit",
                    &member.text,
                    member.span,
                    ["max", "min", "lowest", "digits", "is_signed"],
                ));
            }
        };
        Ok(Operand::constant(value, span))
    }
}
