//! Floors and ceilings, which become divisions that round.

use super::super::syntax::ast::{Expr, Form, Op};
use super::super::syntax::refusal;
use super::conditions::copy;
use crate::source::{SourceResult, Span};

/// Whether its value may be no whole number.
fn is_fractional(expr: &Expr) -> bool {
    match expr.operator() {
        Some(Op::Exact | Op::Lg | Op::Sqrt) => true,
        Some(Op::Add | Op::Sub | Op::Mul | Op::Neg) => expr.parts.iter().any(is_fractional),
        _ => false,
    }
}

/// The formula rounded down, or `up`.
pub(super) fn rounded(expr: Expr, up: bool, span: Span) -> SourceResult<Expr> {
    let Some(op) = expr.operator().filter(|_| is_fractional(&expr)) else { return Ok(expr) };
    let fractional = expr.parts.iter().filter(|part| is_fractional(part)).count();
    Ok(match op {
        Op::Sqrt if up => return Err(refusal::reals(span).help("write `\\lfloor \\sqrt{x - 1} \\rfloor + 1`")),
        Op::Lg | Op::Sqrt => {
            let inner = expr.parts.into_iter().map(|part| rounded(part, up, span)).collect::<SourceResult<Vec<_>>>()?;
            Expr::op(
                if op == Op::Sqrt {
                    Op::FloorSqrt
                } else if up {
                    Op::CeilLg
                } else {
                    Op::FloorLg
                },
                inner,
                span,
            )
        }
        // Only the one term that is no whole number is rounded.
        Op::Add | Op::Sub | Op::Neg if fractional == 1 => {
            let is_negated = |at: usize| op == Op::Neg || (op == Op::Sub && at == 1);
            let terms = expr.parts.into_iter().enumerate().map(|(at, term)| rounded(term, up != is_negated(at), span));
            Expr::op(op, terms.collect::<SourceResult<Vec<_>>>()?, span)
        }
        _ => match fraction(expr)? {
            (above, Some(below)) => Expr::op(if up { Op::CeilDiv } else { Op::Div }, [above, below], span),
            (whole, None) => whole,
        },
    })
}

/// The formula with its one division last.
pub(super) fn as_quotient(expr: Expr) -> SourceResult<Expr> {
    let span = expr.span;
    let (above, below) = fraction(expr)?;
    Ok(below.into_iter().fold(above, |above, below| Expr::op(Op::Exact, [above, below], span)))
}

/// The formula as one fraction.
fn fraction(expr: Expr) -> SourceResult<(Expr, Option<Expr>)> {
    let span = expr.span;
    let times = |a: Expr, b: Option<Expr>| if let Some(b) = b { Expr::op(Op::Mul, [a, b], span) } else { a };
    let product = |a: Option<Expr>, b: Option<Expr>| if let Some(a) = a { Some(times(a, b)) } else { b };
    let op = match expr.operator() {
        Some(Op::Lg | Op::Sqrt) => return Err(refusal::reals(span).help("round this by itself")),
        Some(op) if is_fractional(&expr) => op,
        _ => return Ok((expr, None)),
    };
    let mut parts = expr.parts.into_iter().map(fraction);
    let (a, below_a) = parts.next().expect("an operator has an operand")?;
    let Some((b, below_b)) = parts.next().transpose()? else { return Ok((Expr::op(op, [a], span), below_a)) };
    Ok(match op {
        Op::Exact => (times(a, below_b), product(below_a, Some(b))),
        Op::Mul => (times(a, Some(b)), product(below_a, below_b)),
        _ => {
            let [again_a, again_b] = [&below_a, &below_b].map(|below| below.as_ref().map(copy).transpose());
            (Expr::op(op, [times(a, again_b?), times(b, again_a?)], span), product(below_a, below_b))
        }
    })
}

/// Rounds down a root or a logarithm that only bounds a whole number from above.
pub(super) fn as_upper_bound(bound: &mut Expr) {
    match bound.operator() {
        Some(Op::Sqrt) => bound.form = Form::Op(Op::FloorSqrt),
        Some(Op::Lg) => bound.form = Form::Op(Op::FloorLg),
        _ => {}
    }
}
