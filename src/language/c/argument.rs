//! The arguments of a C function: the notation of every language, and C's own constant expressions.

use std::sync::Arc;

use super::compile::{constant, type_name};
use super::preprocess::token::scan;
use super::preprocess::{Expansions, expand};
use super::syntax::ast::{Expr, ExprKind, Prefix};
use super::syntax::{self, parse_expression, refuse_power};
use super::unit::Unit;
use crate::isa::Code;
use crate::language::fit::does_not_fit;
use crate::language::{Libraries, Listings, Request};
use crate::machine::Limits;
use crate::source::{Name, Problem, Reading, Source, SourceError, SourceResult, Span};
use crate::word::{Ty, Value};

/// Reads an argument in the notation that every language takes.
type Usual = fn(&Arc<Source>, Span, Ty, &Code, Limits) -> SourceResult<(Value, Vec<SourceError>)>;

/// The value of an argument, with the warnings about it. If the entry is C's, what `usual` cannot read is read as C.
pub(in crate::language) fn argument(
    source: &Arc<Source>,
    span: Span,
    ty: Ty,
    code: &Code,
    limits: Limits,
    usual: Usual,
) -> SourceResult<(Value, Vec<SourceError>)> {
    let read = |ty: Ty| usual(source, without_suffix(source, span), ty, code, limits);
    if !code.entry.is_some_and(|entry| code[entry].has_undefined_faults) {
        return read(ty);
    }
    let (text, n) = (source.slice(span), code.bits);
    let moved = |inner: Span| Span { start: span.start + inner.start, end: span.start + inner.end };
    let in_c = || Written::new(text, n, limits).map_err(|error| error.moved(moved));
    match read(ty) {
        Ok((value, mut warnings)) => {
            // Of the operators that both notations have, only the shifts bind differently.
            if (text.contains("<<") || text.contains(">>"))
                && let Ok(other) = in_c().and_then(|written| written.fitted(ty, n, span))
                && other.number() != value.number()
            {
                let warning = SourceError::new(span, format!("this is read as {value}, where C would make it {other}"));
                warnings.push(warning.help("in an argument a shift binds like a product; write the brackets"));
            }
            Ok((value, warnings))
        }
        Err(error) if error.is_limit() => Err(error),
        Err(_) => match in_c() {
            Ok(written) => Ok((written.fitted(ty, n, span)?, Vec::new())),
            Err(_) if read(Ty::UNSIGNED).is_ok() => {
                Err(Problem::DoesNotFit { number: "this".into(), place: described(ty) }
                    .at(span)
                    .help(format!("give a value that it holds; `({})~0` has all its bits set", type_name(ty))))
            }
            Err(error) => Err(error),
        },
    }
}

fn described(ty: Ty) -> String {
    format!("the parameter's type, `{}`", type_name(ty))
}

/// A constant expression of C, computed.
struct Written {
    value: Value,
    /// Whether it is a complement such as `~0`, which stands for its bits and not for its number.
    is_mask: bool,
}

impl Written {
    /// It sees the standard headers, and nothing of the listing.
    fn new(text: &str, n: u64, limits: Limits) -> SourceResult<Written> {
        let mut reading = Reading::default();
        let span = reading.source.add("argument", text);
        let unit = Unit::read(&mut reading, &Listings::File(span.end()))?;
        let source = &Arc::new(reading.source);
        let tokens = scan(&source.text, span)?;
        refuse_power(&tokens)?;
        let tokens = expand(tokens, &unit.preprocessor.macros, source, &mut Expansions::default())?;
        let expr = parse_expression(&syntax::terminal::simplified(tokens), span, &|name| unit.is_type(name, 0))?;
        refuse_doubtful(&expr, source)?;
        let libraries = &Libraries::new(std::iter::empty());
        let request = Request { source, n, roots: &[], mentioned: &[], limits, overflow: None, libraries };
        let value = constant(&unit, &request, &expr).map_err(|error| error.help(NOTATION))?;
        Ok(Written { value, is_mask: matches!(*expr.bare().kind, ExprKind::Prefix(Prefix::Complement, _)) })
    }

    fn fitted(self, ty: Ty, n: u64, span: Span) -> SourceResult<Value> {
        if (self.is_mask && ty != Ty::Boolean) || matches!(ty, Ty::Word { .. }) {
            return Ok(self.value.cast(ty));
        }
        Value::exact(&self.value.number(), ty, n).ok_or_else(|| {
            let remedy = format!("to convert it as C does, write `({})(...)`", type_name(ty));
            does_not_fit(&self.value, described(ty)).at(span).help(remedy)
        })
    }
}

const NOTATION: &str =
    "an argument is a constant such as 255, 1ul << 40, ~0, 'a' or INT_MAX; it cannot use the listing's own names";

/// Refuses what is no number, and `010`, which is ten when it stands alone.
fn refuse_doubtful(expr: &Expr, source: &Source) -> SourceResult<()> {
    let mut refusal = None;
    expr.walk(&mut |part| match *part.kind {
        ExprKind::Number(_) if is_octal(source.slice(part.span)) => {
            let error = SourceError::new(part.span, "cannot tell whether this number is octal");
            refusal = Some(error.help("leave out the leading zero, or write it in hexadecimal"));
        }
        ExprKind::Statements(_) => refusal = Some(Problem::expected("a constant", "statements").at(part.span)),
        _ => {}
    });
    refusal.map_or(Ok(()), Err)
}

fn is_octal(digits: &str) -> bool {
    matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..])
}

/// The place of a number without its suffix, such as the `u` of `0xFFu`, where that leaves its value as it is.
fn without_suffix(source: &Source, span: Span) -> Span {
    let text = source.slice(span).trim_end();
    let (bare, magnitude) = (text.trim_end_matches(['u', 'U', 'l', 'L']), text.trim_start().trim_start_matches('-'));
    match syntax::literal::number(&Name { text: magnitude.into(), span }) {
        Ok(literal) if !(is_octal(magnitude) || (literal.is_unsigned && text.contains('-'))) => {
            Span { end: span.start + bare.len() as u32, ..span }
        }
        _ => span,
    }
}
