//! Comparisons, and what a formula means where it is tested.

use super::super::syntax::ast::{Expr, Form, Op, Written};
use super::super::syntax::refusal;
use super::{Resolver, unread};
use crate::source::{SourceError, SourceResult, Span};
use crate::word::Binary;

/// The most that is written out twice.
const LARGEST_COPY: usize = 64;

fn equality(is_affirmed: bool) -> Binary {
    if is_affirmed { Binary::Eq } else { Binary::Ne }
}

/// A formula that its meaning names again.
pub(super) fn copy(expr: &Expr) -> SourceResult<Expr> {
    let has_effect = |part: &Expr| matches!(part.form, Form::Call(_) | Form::Op(Op::Random));
    match expr.all().take(LARGEST_COPY).filter(|part| !has_effect(part)).count() == expr.all().count() {
        true => Ok(expr.clone()),
        false => Err(SourceError::new(expr.span, "this would have to be computed twice").help("give it a name first")),
    }
}

/// All of the tests, or any of them.
fn joined(tests: Vec<Expr>, are_all_needed: bool, span: Span) -> SourceResult<Expr> {
    let op = if are_all_needed { Op::And } else { Op::Or };
    let all = (tests.len() <= LARGEST_COPY).then(|| tests.into_iter().reduce(|a, b| Expr::op(op, [a, b], span)));
    all.flatten().ok_or_else(|| refusal::sets(span))
}

/// The two values of `±x` or `a ± b`, which may stand in brackets or before a modulus.
fn both_signs(expr: &Expr) -> Option<[Expr; 2]> {
    match (&expr.form, &expr.parts[..]) {
        (Form::Written(Written::EitherSign), [x]) => Some([x.clone(), Expr::op(Op::Neg, [x.clone()], expr.span)]),
        (Form::Written(Written::EitherSign), [_, _]) => {
            Some([Op::Add, Op::Sub].map(|op| Expr::op(op, expr.parts.clone(), expr.span)))
        }
        (
            Form::Brackets | Form::Written(Written::Reduce | Written::Modulus) | Form::Op(Op::Mod),
            [first, rest @ ..],
        ) => {
            let around = |first: Expr| Expr::new(expr.form.clone(), [&[first], rest].concat(), expr.span);
            Some(both_signs(first)?.map(around))
        }
        _ => None,
    }
}

fn is_reduced(expr: &Expr) -> bool {
    matches!(expr.unbracketed().form, Form::Written(Written::Reduce | Written::Modulus) | Form::Op(Op::Mod))
}

fn truth(expr: Expr) -> Expr {
    let span = expr.span;
    if expr.is_truth() { expr } else { Expr::op(Op::Bool, [expr], span) }
}

impl Resolver<'_> {
    pub(super) fn condition(&mut self, expr: &Expr) -> Expr {
        match (&expr.form, &expr.parts[..]) {
            (Form::Brackets, [inner]) => self.condition(inner),
            (Form::Written(Written::Bar), parts) if !parts.iter().any(|part| part.unbracketed().is_truth()) => {
                self.logic(Written::Divides(true), expr).unwrap_or_else(unread)
            }
            (Form::Op(op @ (Op::And | Op::Or | Op::Xor | Op::Not)), parts) => {
                Expr::op(*op, parts.iter().map(|part| self.condition(part)).collect::<Vec<_>>(), expr.span)
            }
            _ => self.value(expr),
        }
    }

    pub(super) fn comparison(&mut self, expr: &Expr) -> SourceResult<Expr> {
        let (Form::Chain(relations), span) = (&expr.form, expr.span) else { return Ok(self.value(expr)) };
        let (&[relation], [a, b]) = (&relations[..], &expr.parts[..]) else {
            return Ok(Expr::new(expr.form.clone(), self.values(&expr.parts), span));
        };
        let (is_equality, is_affirmed) = (matches!(relation, Binary::Eq | Binary::Ne), relation == Binary::Eq);
        if is_equality && let Some(values) = both_signs(b) {
            return self.with_either(expr, values, is_affirmed);
        }
        match (&a.form, &b.form) {
            (_, Form::Written(Written::Modulus)) if is_equality => {
                return self.logic(Written::Congruent(is_affirmed), expr);
            }
            // `a = 1 mod m` would have no use for its `mod` if that reduced only the 1.
            (_, Form::Written(Written::Reduce) | Form::Op(Op::Mod))
                if is_equality && b.parts[0].small().is_some() && !is_reduced(a) =>
            {
                return self.logic(Written::Congruent(is_affirmed), expr);
            }
            (_, Form::Written(Written::Reduce)) if is_equality && !is_reduced(a) => {
                self.warn(b.span, "only this side is reduced", "write `\\equiv` for a congruence, or else `\\bmod`")
            }
            (Form::Number(..), Form::Number(..)) => {
                self.warn(span, "this compares two constants", "`and` and `or` bind below comparisons; write brackets")
            }
            (Form::Tuple, Form::Tuple) if is_equality && a.parts.len() == b.parts.len() => {
                let pairs = self.values(&a.parts).into_iter().zip(self.values(&b.parts));
                return joined(pairs.map(|(a, b)| Expr::comparison(a, relation, b, span)).collect(), is_affirmed, span);
            }
            (_, Form::List) if is_equality && b.parts.is_empty() => {
                return Ok(self.value(&Expr::new(Form::Written(Written::Empty(is_affirmed)), vec![a.clone()], span)));
            }
            _ => {}
        }
        let (mut a, mut b) = (self.value(a), self.value(b));
        // A whole number is at most a root just if it is at most that rounded down.
        let root = match relation {
            Binary::Le | Binary::Gt if a.operator() != Some(Op::Sqrt) => Some(&mut b),
            Binary::Ge | Binary::Lt => Some(&mut a),
            _ => None,
        };
        root.into_iter().for_each(super::rounding::as_upper_bound);
        Ok(Expr::comparison(a, relation, b, span))
    }

    /// `x = ±1` is `x = 1 or x = -1`, and `x ≠ ±1` is `x ≠ 1 and x ≠ -1`.
    fn with_either(&mut self, relation: &Expr, values: [Expr; 2], is_affirmed: bool) -> SourceResult<Expr> {
        let left = copy(relation)?.parts.swap_remove(0);
        if values[0].all().any(|part| matches!(part.form, Form::Written(Written::EitherSign))) {
            return Err(SourceError::new(relation.span, "cannot tell whether these signs `±` go together")
                .help("write out the cases, with `or` between them"));
        }
        let test = |value| self.value(&Expr::new(relation.form.clone(), vec![left.clone(), value], relation.span));
        joined(values.map(test).into(), !is_affirmed, relation.span)
    }

    /// A written operator that gives a truth value.
    pub(super) fn logic(&mut self, written: Written, expr: &Expr) -> SourceResult<Expr> {
        let (parts, span) = (&expr.parts[..], expr.span);
        let mut truths = || parts.iter().map(|part| truth(self.condition(part))).collect::<Vec<_>>();
        Ok(match written {
            Written::AndAlso => Expr::op(Op::And, truths(), span),
            Written::OrElse => Expr::op(Op::Or, truths(), span),
            Written::Falsity => Expr::op(Op::Not, truths(), span),
            Written::Implies => {
                let mut both = truths();
                both[0] = Expr::op(Op::Not, [both[0].clone()], span);
                Expr::op(Op::Or, both, span)
            }
            Written::Divides(is_affirmed) => {
                let remainder = Expr::op(Op::Mod, [self.value(&parts[1]), self.value(&parts[0])], span);
                Expr::comparison(remainder, equality(is_affirmed), Expr::number(0, span), span)
            }
            Written::Congruent(is_affirmed) if let Some(values) = both_signs(&parts[1]) => {
                self.with_either(expr, values, is_affirmed)?
            }
            Written::Congruent(is_affirmed) => self.congruence(&parts[0], &parts[1], is_affirmed, span)?,
            Written::Member(is_affirmed) => self.member(&parts[0], &parts[1], is_affirmed, span)?,
            _ => self.value(expr),
        })
    }

    fn congruence(&mut self, a: &Expr, right: &Expr, is_affirmed: bool, span: Span) -> SourceResult<Expr> {
        if !matches!(right.form, Form::Written(Written::Modulus | Written::Reduce) | Form::Op(Op::Mod)) {
            return Err(SourceError::new(span, "this congruence has no modulus").help("add `\\pmod{m}`, or write `=`"));
        }
        let (a, b, modulus) = (self.value(a), self.value(&right.parts[0]), self.value(&right.parts[1]));
        let b = if b.small() == Some(0) { b } else { Expr::op(Op::Mod, [b, copy(&modulus)?], span) };
        Ok(Expr::comparison(Expr::op(Op::Mod, [a, modulus], span), equality(is_affirmed), b, span))
    }

    /// `x ∈ {1, 2}` and `x ∈ [a, b]`.
    fn member(&mut self, x: &Expr, set: &Expr, is_affirmed: bool, span: Span) -> SourceResult<Expr> {
        let is_range = |item: &Expr| matches!(item.form, Form::Range);
        let (x, upper) = (self.value(x), if matches!(set.form, Form::HalfOpen) { Binary::Lt } else { Binary::Le });
        let ends = match (&set.form, &set.parts[..]) {
            (Form::Set | Form::List, [range]) if is_range(range) => &range.parts,
            (Form::List | Form::HalfOpen, [_, last]) if !is_range(last) => &set.parts,
            (Form::Set, items) if !items.iter().any(is_range) => {
                let test = |item| Ok(Expr::comparison(copy(&x)?, equality(is_affirmed), item, span));
                let each = |item: &Expr| {
                    Ok(match both_signs(item) {
                        Some(values) => copy(item).map(|_| values.into())?,
                        None => vec![item.clone()],
                    })
                };
                let items = items.iter().map(each).collect::<SourceResult<Vec<Vec<Expr>>>>()?.concat();
                return joined(
                    self.values(&items).into_iter().map(test).collect::<SourceResult<_>>()?,
                    !is_affirmed,
                    span,
                );
            }
            _ => return Err(refusal::sets(span)),
        };
        let within =
            Expr::new(Form::Chain(vec![Binary::Le, upper]), vec![self.value(&ends[0]), x, self.value(&ends[1])], span);
        Ok(if is_affirmed { within } else { Expr::op(Op::Not, [within], span) })
    }
}
