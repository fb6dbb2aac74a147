//! Clauses in Pascal's notation.

use super::syntax::ast::{self, ExprKind as Written};
use super::syntax::parse_expression;
use crate::contract::{Expr, ExprKind, Notation, Tree};
use crate::source::{Problem, Source, SourceResult, Span, descend};

pub(crate) fn clause(source: &Source, span: Span) -> SourceResult<Tree> {
    let notation = Notation { reads_on_entry: true, ..Notation::default() };
    Ok(Tree { expr: converted(&parse_expression(source, span)?)?, notation })
}

fn converted(expr: &ast::Expr) -> SourceResult<Expr> {
    let of = |child: &ast::Expr| descend(|| converted(child));
    let all = |children: &[ast::Expr]| children.iter().map(of).collect::<SourceResult<Vec<_>>>();
    expr.chained_comparison().map_or(Ok(()), Err)?;
    let kind = match &*expr.kind {
        Written::Number(magnitude) => ExprKind::Number(magnitude.clone().into()),
        Written::Name(name) => ExprKind::Name(name.clone()),
        Written::Negate(operand) => ExprKind::Negate(of(operand)?),
        Written::Not(operand) => ExprKind::Not(of(operand)?),
        Written::Binary(op, _, left, right) => ExprKind::Binary(*op, of(left)?, of(right)?),
        Written::Call(name, arguments) => ExprKind::Call(name.clone(), all(arguments)?),
        Written::Index(array, indices) => ExprKind::Index(of(array)?, all(indices)?),
        Written::Round(items) if items.len() == 1 => *of(&items[0])?.kind,
        _ => return Err(Problem::expected("a number or a boolean", "something else").at(expr.span)),
    };
    Ok(Expr::new(kind, expr.span))
}
