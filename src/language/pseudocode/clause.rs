//! Clauses in the notation of pseudocode.

use std::collections::{HashMap, HashSet};

use super::meaning::{self, Context, ties};
use super::syntax::ast::{self, Form, Op, Routine};
use super::syntax::{self, refusal};
use crate::contract::{Expr, ExprKind, Notation, Tree};
use crate::source::{Name, Source, SourceError, SourceResult, Span, descend};
use crate::word::Binary;

/// The most parts of a clause, once those that its meaning repeats are written out.
const LARGEST: usize = 100_000;

/// A clause that belongs to no listing of pseudocode.
pub(in crate::language) fn clause(source: &Source, span: Span) -> SourceResult<Tree> {
    let context = Context { routine: &|_| None, settings: &HashMap::new() };
    tree(&meaning::clause(&syntax::formula(source, span), &HashSet::new(), &context))
}

/// The clauses of a routine as they are understood, with their places.
pub(super) fn own(routine: &Routine, source: &Source, context: &Context) -> Vec<(Span, ast::Expr)> {
    let parameters = routine.parameters.iter().map(|parameter| parameter.name.clone()).collect();
    let header = |name: &str| (context.routine)(name);
    let context = Context { routine: &header, settings: &HashMap::new() };
    let understood = |span| (span, meaning::clause(&syntax::formula(source, span), &parameters, &context));
    let described = routine.remarks.iter().filter_map(|remark| Some((remark.claim.span, remark.formula.clone()?)));
    let mut clauses: Vec<_> = described.chain(routine.claims.iter().map(|claim| understood(claim.span))).collect();
    // A clause knows the `n` of `A[1..n]` as the length, but not that of `A[0..n]`.
    for tie in ties(&routine.parameters)
        .iter()
        .filter(|tie| tie.excess != 0 && tie.dimension == 0 && !parameters.contains(tie.name))
    {
        let span = tie.array.span;
        let length = ast::Expr::op(Op::Length, [ast::Expr::leaf(Form::Name(tie.array.name.clone()), span)], span);
        let excess = ast::Expr::number(tie.excess.unsigned_abs() as u32, span);
        let value = ast::Expr::op(if tie.excess < 0 { Op::Sub } else { Op::Add }, [length, excess], span);
        clauses.iter_mut().for_each(|(_, clause)| replace(clause, tie.name, &value));
    }
    clauses
}

fn replace(expr: &mut ast::Expr, name: &str, value: &ast::Expr) {
    match expr.name() == Some(name) {
        true => *expr = value.clone().at(expr.span),
        false => expr.parts.iter_mut().for_each(|part| replace(part, name, value)),
    }
}

pub(super) fn tree(expr: &ast::Expr) -> SourceResult<Tree> {
    Ok(Tree { expr: Converter { left: LARGEST }.converted(expr)?, notation: Notation::default() })
}

struct Converter {
    left: usize,
}

impl Converter {
    fn all(&mut self, parts: &[ast::Expr]) -> SourceResult<Vec<Expr>> {
        parts.iter().map(|part| self.converted(part)).collect()
    }

    fn binary(&mut self, op: Binary, parts: &[ast::Expr], span: Span) -> SourceResult<Expr> {
        Ok(Expr::new(ExprKind::Binary(op, self.converted(&parts[0])?, self.converted(&parts[1])?), span))
    }

    fn converted(&mut self, expr: &ast::Expr) -> SourceResult<Expr> {
        let (parts, span) = (&expr.parts[..], expr.span);
        let too_large = || SourceError::new(span, "this clause is too large").help("split it up");
        self.left = self.left.checked_sub(1).ok_or_else(too_large)?;
        let name = |text: &str| Name { text: text.into(), span };
        let kind = descend(|| {
            Ok(match &expr.form {
                Form::Number(number) => ExprKind::Number(number.clone().into()),
                Form::Truth(truth) => ExprKind::Name(name(&truth.to_string())),
                Form::Nil => ExprKind::Name(name("nil")),
                Form::Infinity => ExprKind::Name(name("infinity")),
                Form::Name(text) => ExprKind::Name(name(text)),
                Form::Call(text) => ExprKind::Call(name(text), self.all(parts)?),
                Form::Fold(Op::Add) => ExprKind::Call(name("sum"), self.all(parts)?),
                Form::Index => ExprKind::Index(self.converted(&parts[0])?, self.all(&parts[1..])?),
                Form::Op(op) => self.operation(*op, parts, span)?,
                Form::Chain(relations) => {
                    let mut all = self.binary(relations[0], parts, span)?;
                    for (&relation, pair) in relations.iter().zip(parts.windows(2)).skip(1) {
                        let operands = [all, self.binary(relation, pair, span)?];
                        all = Expr::new(ExprKind::Logic { deciding: false, operands }, span);
                    }
                    *all.kind
                }
                Form::Unread(error, _) => return Err(error.clone()),
                Form::Range => return Err(refusal::ellipsis(span).help("write `forall(i, low, high, test)`")),
                _ => return Err(SourceError::new(span, "a clause cannot hold this")),
            })
        })?;
        Ok(Expr::new(kind, span))
    }

    fn operation(&mut self, op: Op, parts: &[ast::Expr], span: Span) -> SourceResult<ExprKind> {
        let node = |kind| Expr::new(kind, span);
        let number = |number: u8| node(ExprKind::Number(number.into()));
        let call = |name: &str, arguments| ExprKind::Call(Name { text: name.into(), span }, arguments);
        Ok(match op {
            Op::Pow if parts[0].small() == Some(2) => {
                ExprKind::Binary(Binary::Shl, number(1), self.converted(&parts[1])?)
            }
            // A remainder leaves the clause without a value, as a division by zero does.
            Op::Exact => {
                let none = node(ExprKind::Binary(Binary::Div, number(1), number(0)));
                let is_whole = node(ExprKind::Binary(Binary::Eq, self.binary(Binary::Mod, parts, span)?, number(0)));
                ExprKind::Choice([is_whole, self.binary(Binary::Div, parts, span)?, none])
            }
            // The steering of inputs knows these forms.
            Op::Shr => *self.binary(Binary::Shr, parts, span)?.kind,
            _ if let Some(binary) = super::compile::binary(op) => *self.binary(binary, parts, span)?.kind,
            Op::Choice => {
                ExprKind::Choice([self.converted(&parts[0])?, self.converted(&parts[1])?, self.converted(&parts[2])?])
            }
            Op::Neg => ExprKind::Negate(self.converted(&parts[0])?),
            Op::Not | Op::BitNot => ExprKind::Not(self.converted(&parts[0])?),
            Op::Bool if matches!(parts[0].form, Form::Name(_) | Form::Call(_)) => *self.converted(&parts[0])?.kind,
            Op::Bool => ExprKind::Binary(Binary::Ne, self.converted(&parts[0])?, number(0)),
            Op::Even => ExprKind::Not(node(call("odd", self.all(parts)?))),
            Op::CeilLg => {
                call("bitlen", vec![node(ExprKind::Binary(Binary::Sub, self.converted(&parts[0])?, number(1)))])
            }
            Op::Lg | Op::Sqrt => return Err(refusal::reals(span).help("round it with `floor(...)` or `ceil(...)`")),
            _ => {
                let name = match op {
                    Op::Pow => "pow",
                    Op::Bars => "|x|",
                    Op::Length => "length",
                    Op::FloorLg => "log2",
                    Op::FloorSqrt => "isqrt",
                    Op::Gcd => "gcd",
                    Op::Min => "min",
                    Op::Max => "max",
                    Op::Odd => "odd",
                    _ => return Err(SourceError::new(span, "a clause cannot hold this")),
                };
                call(name, self.all(parts)?)
            }
        })
    }
}
