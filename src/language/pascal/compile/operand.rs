//! What Pascal knows and checks about a scalar value.

use super::Compiler;
use super::types::{Scalar, Sizing};
use crate::emit::{self, ScalarType};
use crate::language::fit::does_not_fit;
use crate::source::{Problem, SourceError, SourceResult};
use crate::word::{Ty, Value};

pub(super) type Operand = emit::Operand<Scalar>;

impl ScalarType for Scalar {
    fn ty(&self) -> Ty {
        self.ty
    }

    fn folded(ty: Ty, operands: &[&Scalar]) -> Scalar {
        let of_literals = operands.iter().all(|operand| operand.sizing != Sizing::Typed);
        Scalar { sizing: if of_literals { Sizing::Smallest } else { Sizing::Typed }, ..ty.into() }
    }

    fn retyped(&self, other: Scalar) -> Scalar {
        Scalar { sizing: self.sizing, ..other }
    }
}

impl Operand {
    pub(super) fn is_literal(&self) -> bool {
        self.as_constant().is_some() && self.scalar.sizing != Sizing::Typed
    }

    /// A literal as one of [`Sizing::Long`]; anything else as it is.
    pub(super) fn long(mut self) -> Operand {
        if self.is_literal() {
            self.scalar.sizing = Sizing::Long;
        }
        self
    }

    pub(super) fn value(&self) -> SourceResult<&Value> {
        self.as_constant().ok_or_else(|| {
            SourceError::new(self.span, "this must be a constant")
                .help("use literals, constants, `n`, the tables, or calls of earlier functions")
        })
    }

    pub(super) fn expect(&self, wanted: &Scalar) -> SourceResult<()> {
        if self.scalar.is_like(wanted) {
            return Ok(());
        }
        Err(Problem::expected(wanted.kind(), self.scalar.kind()).at(self.span).help(match wanted {
            Scalar { ty: Ty::Boolean, .. } => "compare it, as in `x <> 0`",
            _ if wanted.is_number() => "`ord(...)` gives its number",
            _ => "cast it with the name of the enumeration",
        }))
    }

    pub(super) fn expect_number(&self) -> SourceResult<()> {
        self.expect(&Ty::INTEGER.into())
    }
}

impl Compiler<'_> {
    /// Checks that the operand can be given to a variable of type `scalar`, and warns if a constant
    /// loses bits on the way.
    pub(super) fn check_assignable(&mut self, operand: &Operand, scalar: &Scalar) -> SourceResult<()> {
        operand.expect(scalar)?;
        let Some(value) = operand.as_constant().filter(|_| scalar.is_number()) else { return Ok(()) };
        // `not 0` is all ones in any type.
        if operand.scalar.sizing == Sizing::Long && Value::exact(&!value.signed(), scalar.ty, self.n()).is_some() {
            return Ok(());
        }
        // So is a pattern in hex, which tables of signed words are often written in.
        let is_pattern = self.emit.code.source.slice(operand.span).starts_with(['$', '%']);
        if is_pattern
            && scalar.range.is_none()
            && Value::exact(value.signed(), scalar.ty.with_sign(false), self.n()).is_some()
        {
            return Ok(());
        }
        let place = match &scalar.range {
            Some(range) if !(range[0].number()..=range[1].number()).contains(&value.number()) => {
                format!("the range {}..{}", range[0], range[1])
            }
            None if scalar.ty.is_narrow(self.n()) && value.cast(scalar.ty).signed() != value.signed() => {
                format!("`{}`", scalar.ty)
            }
            _ => return Ok(()),
        };
        let stored = value.cast(scalar.ty).brief(crate::word::Radix::Dec);
        self.warnings.push(does_not_fit(value, place).at(operand.span).help(format!("it is stored as {stored}")));
        Ok(())
    }
}
