//! What a word or an array is too small for, in any language.

use dashu_int::IBig;

use crate::isa::{Code, Dimension};
use crate::source::{Problem, SourceError, SourceResult, Span};
use crate::word::{Radix, Ty, Value, bit_length};

pub(super) fn does_not_fit(value: &Value, place: String) -> Problem {
    Problem::DoesNotFit { number: value.brief(Radix::Dec), place }
}

/// The literal `number`, which stands at `span` in `code`'s source.
pub(super) fn literal(code: &Code, number: &IBig, span: Span) -> SourceResult<Value> {
    Value::literal(number, code.bits).ok_or_else(|| {
        let negative = *number < IBig::ZERO;
        let needed = if negative { bit_length(&!number) + 1 } else { bit_length(number) };
        let place = format!("a word of n = {} bits", code.bits);
        Problem::DoesNotFit { number: format!("the literal {}", code.source.slice(span)), place }.at(span).help(
            format!("it needs `-n {needed}` or more; `{{@ requires n >= {needed} }}` makes `check` skip shorter words"),
        )
    })
}

/// `ty`, unless it is wider than the word.
pub(super) fn fitting_type(ty: Ty, name: &str, span: Span, n: u64) -> SourceResult<Ty> {
    match ty.width(n) {
        width if width > n => Err(Problem::TypeTooWide { ty: name.into(), width, n }
            .at(span)
            .help(format!("use `-n {width}` or more, or the n-bit types `integer` and `unsigned`"))),
        _ => Ok(ty),
    }
}

pub(super) fn too_many_dimensions(span: Span) -> SourceError {
    SourceError::new(span, format!("an array can have at most {} dimensions", Dimension::MOST))
}
